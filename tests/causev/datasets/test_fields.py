import shutil

import numpy as np
import pandas as pd
import pytest

from causev import InputError, get_method, get_scenario, load_dataset
from causev.analysis import advice
from causev.datasets.fields.facts import experiments, fields
from causev.datasets.rivers.facts import rivers
from tests.support import python, small_run, write


@pytest.fixture(scope="module")
def cache(data, tmp_path_factory):
    """One cache for all these tests, so that each source is parsed once."""
    folder = tmp_path_factory.mktemp("cache")
    for file in data.glob("*/source/*"):
        shutil.copy(file, folder)
    return folder


@pytest.mark.parametrize("name", fields())
def test_each_loader_reproduces_its_series_and_pairs(name, data, cache, monkeypatch):
    monkeypatch.setenv("CAUSEV_DATA", str(cache))
    loaded, expected = load_dataset(name), pd.read_csv(data / f"fields/{name}/series.csv.gz")
    stated = pd.read_csv(data / "fields/sets.csv", index_col="name").loc[name]
    times = expected.pop("time") if "time" in expected else None
    assert list(loaded.series) == list(expected)
    pd.testing.assert_frame_equal(load_dataset(name).series, loaded.series, check_freq=False)
    np.testing.assert_allclose(loaded.series, expected, rtol=1e-6, atol=1e-9)
    assert (loaded.time is None) == (stated["time"] == "none")
    if stated["time"] == "dates":
        np.testing.assert_array_equal(loaded.time, pd.to_datetime(times))
    pairs = pd.read_csv(data / "fields/pairs.csv").query("name == @name")
    pairs["tail_only"] = pairs["tail_only"] == "yes"
    assert loaded.pairs == list(pairs.iloc[:, 1:6].itertuples(index=False))
    assert stated["credit"] in loaded.credit
    assert stated["licence"] in loaded.credit


@pytest.mark.parametrize("name", experiments())
def test_each_experiment_reproduces_its_series_and_pairs(name, data, cache, monkeypatch):
    monkeypatch.setenv("CAUSEV_DATA", str(cache))
    loaded, expected = load_dataset(name), pd.read_csv(data / f"experiments/{name}/series.csv.gz")
    pairs = pd.read_csv(data / "experiments/pairs.csv").query("name == @name")
    assert [pair[:4] for pair in loaded.pairs] == list(pairs.iloc[:, 1:5].itertuples(index=False))
    assert (loaded.labelled_by == "experiment") == (pairs["labelled_by"] == "makers").all()
    if "time" in expected:
        np.testing.assert_array_equal(loaded.time, pd.to_datetime(expected.pop("time")))
    assert set(loaded.series) == set(expected)
    for columns in map(list, loaded.edges):
        ours, theirs = loaded.series[columns], expected[columns]
        if name == "light-tunnel-shifts":  # Its rows are shuffled.
            ours, theirs = ours.sort_values(columns), theirs.sort_values(columns)
        np.testing.assert_allclose(ours, theirs, rtol=1e-6, atol=1e-9)


@pytest.mark.parametrize(
    ("scenario", "names", "quoted"),
    [("river", rivers(), advice.RIVERS), ("dataset", fields(), advice.FIELDS)],
    ids=["rivers", "fields"],
)
@pytest.mark.slow
def test_the_record_that_pair_quotes_is_the_benchmarks(scenario, names, quoted, cache, monkeypatch):
    monkeypatch.setenv("CAUSEV_DATA", str(cache))
    pairs = [pair for name in names for pair in get_scenario(scenario, name=name).pairs()]
    method = get_method(advice.SUPPORTED)
    results = [
        method.infer(pair.x, pair.y, time=pair.time, tail=pair.tail or "upper")
        for pair in pairs
        if pair.time is not None
    ]
    right, significant = np.transpose([(r.score > 0, r.significant) for r in results])
    assert (len(right), right.sum(), significant.sum(), (right & significant).sum()) == quoted


def test_a_package_registers_a_data_set(tmp_path):
    write(
        "site/lakes.py",
        "import causev, pandas\n"
        "def load():\n"
        "    table = pandas.DataFrame({'rain': [1.0, 2.0], 'level': [2.0, 3.0]})\n"
        "    return causev.Dataset(table, [('rain', 'level')], 'lakes')\n",
    )
    write("site/lakes-1.dist-info/METADATA", "Name: lakes\nVersion: 1\n")
    write("site/lakes-1.dist-info/entry_points.txt", "[causev.datasets]\nlakes = lakes:load\n")
    code = "import causev; print(causev.get_scenario('dataset[name=lakes]').pairs()[0].name)"
    assert python(code, PYTHONPATH=str(tmp_path / "site")) == "lakes rain->lakes level"


def test_the_older_sets_are_in_the_same_registry(downloads):
    for name, links in ("oder", 7), ("danube", 30), ("severn", 5):
        loaded = load_dataset(name)
        assert (loaded.field, len(loaded.pairs), loaded.member) == ("rivers", links, "gauge")
    with pytest.raises(InputError, match="Did you mean 'chicago-deaths'"):
        load_dataset("chicago-death")


def test_a_set_weighs_one_and_a_source_that_is_gone_is_named(downloads, tmp_path, caplog):
    (tmp_path / "cache/uk-demand-UKload.RData").unlink()
    names = [f"dataset[name={name}]" for name in ("uk-demand", "chicago-deaths", "london-deaths")]
    results = small_run(methods=["forecast-gain"], scenarios=names).results
    assert list(results.groupby("scenario", observed=True)["weight"].sum()) == pytest.approx([1, 1])
    assert "Left out: The uk-demand data could not be downloaded" in caplog.text
