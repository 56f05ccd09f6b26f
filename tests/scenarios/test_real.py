import hashlib
from importlib import import_module

import numpy as np
import pandas as pd
import pytest

from causev import InputError, get_method, get_scenario, load_river
from causev.datasets.rivers.facts import rivers
from tests.support import needs, river, small_run, write


def test_a_table_gives_every_connected_pair_cause_first():
    river().to_csv("events.csv", index=False)
    edges = write("edges.csv", "cause,effect\nb,c\na,b\n")
    pairs = get_scenario("table", file="events.csv", edges=edges).pairs()
    assert [pair.name for pair in pairs] == ["a->c", "a->b", "b->c"]
    np.testing.assert_array_equal(pairs[2].x, river()["b"])
    write(edges, "cause,effect\na,b\nb,a\n")
    with pytest.raises(InputError, match="cycle"):
        get_scenario("table", file="events.csv", edges=edges).pairs()


def test_a_tuebingen_folder_is_oriented_and_weighted_and_extreme_methods_skip_it():
    write("pairs/pairmeta.txt", "0001 1 1 2 2 0.75\n0002 2 2 1 1 0.25\n0003 1 2 3 3 1\n")
    for number in 1, 2:
        np.savetxt(f"pairs/pair000{number}.txt", river()[["a", "b"]])
    run = small_run(
        scenarios=["tuebingen[folder=pairs]"], methods=["scale-rule", "qtree"], thresholds=None
    )
    assert list(run.summary["success_rate"]) == [0.75, 0]
    assert list(run.summary["skipped"]) == [0, 2]


def test_a_missing_tuebingen_folder_is_explained():
    with pytest.raises(InputError, match=r"pairmeta\.txt"):
        get_scenario("tuebingen", folder="absent").pairs()


@pytest.fixture(scope="module")
def tuebingen(data):
    pairs = get_scenario("tuebingen", folder=data / "tuebingen").pairs()
    return pairs, pd.read_csv(data / "tuebingen/published_scores.csv")


def test_the_usual_99_pairs_and_their_weights(tuebingen):
    pairs, published = tuebingen
    assert [int(pair.name[4:]) for pair in pairs] == list(published["pair"])
    weights = [pair.weight for pair in pairs]
    assert np.average(published["bqcd"] > 0, weights=weights) == pytest.approx(0.771, abs=1e-3)


@pytest.mark.parametrize("name", ["cam", pytest.param("bqcd", marks=needs("pyvinecopulib"))])
def test_accuracy_on_tuebingen_is_within_005_of_the_published(name, tuebingen):
    pairs, published = tuebingen
    weights = [pair.weight for pair in pairs]
    right = [get_method(name).infer(pair.x, pair.y, 0).score > 0 for pair in pairs]
    theirs = np.average(published[name] > 0, weights=weights)
    assert np.average(right, weights=weights) == pytest.approx(theirs, abs=0.05)


def test_a_table_passes_its_dates_on():
    river().set_axis(pd.date_range("2000", periods=1000)).to_csv("daily.csv")
    (pair,) = get_scenario(
        "table", file="daily.csv", edges=write("e.csv", "cause,effect\na,b")
    ).pairs()
    assert pair.time[1] == np.datetime64("2000-01-02")


@pytest.mark.parametrize("name", ["severn", "france"])
def test_the_downloads_equal_their_published_tables_and_checksums(name, downloads):
    module = import_module(f"causev.datasets.{name}")
    loaded, daily = (
        getattr(module, f"load_{name}")(),
        pd.read_csv(downloads / name / "daily.csv", index_col=0),
    )
    np.testing.assert_allclose(loaded.daily[daily.columns], daily)
    assert list(loaded.daily.index.strftime("%Y-%m-%d")) == list(daily.index)
    assert set(loaded.edges) == set(
        pd.read_csv(downloads / name / "edges.csv").itertuples(index=False)
    )
    digests = {
        hashlib.sha256(file.read_bytes()).hexdigest() for file in (downloads / name).rglob("*.rda")
    }
    assert digests == (set(module.SHA256.values()) if name == "france" else {module.SHA256})


def test_offline_a_suite_goes_on_without_its_downloads():
    run = small_run(scenarios=["severn", "2d[parameter=2]"])
    assert "offline" in run.info["suite"]["left_out"][0]
    assert len(run.results) == 4


ALBERTA = "bow", "oldman", "red-deer", "north-saskatchewan"
LEVELS = "weser", "main", "moselle-saar", "saale", "oder"


@pytest.mark.parametrize("name", rivers())
def test_each_river_equals_its_published_tables_and_checksums(name, data, monkeypatch):
    monkeypatch.setenv("CAUSEV_DATA", str(data / "rivers/source"))
    loaded, folder, facts = load_river(name), data / "rivers" / name, rivers()[name]
    series = pd.read_csv(folder / "series.csv", index_col=0, parse_dates=True)
    np.testing.assert_allclose(loaded.series, series)
    assert list(loaded.series.index) == list(series.index)
    assert list(loaded.series) == list(series)
    assert loaded.edges == list(pd.read_csv(folder / "edges.csv", dtype=str).itertuples(False))
    sources = pd.read_csv(data / "rivers/sources.csv").query("river == @name")
    ours = {
        (facts.source.file.format(part), facts.source.url.format(part), digest)
        for part, digest in facts.files or [("", facts.source.sha256)]
    }
    assert ours == set(sources[["file", "url", "sha256"]].itertuples(False))
    assert ("model-labelled" in loaded.credit) == (name in ALBERTA + LEVELS)
    assert loaded.flow == (name not in LEVELS)


def test_the_three_kinds_of_pairs():
    table = river().assign(d=lambda t: t["a"] + np.random.default_rng(1).random(len(t)) / 9)
    table.assign(e=np.random.default_rng(2).random(len(table))).to_csv("events.csv", index=False)
    edges = write("edges.csv", "cause,effect\nb,c\na,b\nd,c\ne,c\n")

    def names(which):
        scenario = get_scenario("table", file="events.csv", edges=edges, pairs=which)
        assert scenario.null == (which == "unconnected")
        return [pair.name for pair in scenario.pairs()]

    assert names("direct") == ["a->b", "b->c", "d->c", "e->c"]
    assert set(names("connected")) == {*names("direct"), "a->c"}
    assert [name for name in names("unconnected") if "e" not in name] == ["a->d", "b->d"]
    assert len(names("unconnected")) == 3
    with pytest.raises(InputError, match="Did you mean 'direct'"):
        names("directs")


def test_a_rivers_name_works_wherever_the_danubes_does(downloads, cli):
    assert get_scenario("bow").label == type(get_scenario("bow"))(name="bow").label
    assert "Water Survey of Canada" in cli("list").stdout
    assert "5,479 rows of 5" in cli("table", "red-deer", "--out", "t.csv").stdout
    assert "causes" in cli("pair", "oder", "KIETZ", "KIENITZ", "-m", "whole-lead").stdout
    assert "Known network" in cli("network", "red-deer", "-m", "lead", "--bootstrap", 0).stdout
    run = small_run(suite="rivers", scenarios=["oder"], thresholds=None)
    assert list(run.results.groupby("threshold").size()) == [7, 7, 7, 7]
    with pytest.raises(InputError, match="no unconnected pair"):
        small_run(suite="rivers", scenarios=["oder[pairs=unconnected]"])
