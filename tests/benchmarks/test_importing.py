from pathlib import Path

import pandas as pd
import pytest

from benchmarks import load_run
from benchmarks.store import database
from tests.support import HOSTILE, small_run, write

SCENARIOS = ["2d[parameter=2]", "gaussian[parameter=0.8]"]


def scored(folder="exported"):
    index = pd.read_csv(f"{folder}/index.csv")
    samples = [pd.read_csv(Path(folder, file)) for file in index["file"]]
    return index.assign(score=[sample["y"].max() - sample["x"].max() for sample in samples])


@pytest.fixture
def scores(cli):
    write("mine.py", "def gap(x, y): return y.max() - x.max()")
    settings = {"units": ["native", "random"], "exceedances": [55, 20], "bootstrap": 0}
    small_run(out="run", methods=["mine.py:gap"], scenarios=SCENARIOS, **settings)
    cli("export", "run", "--out", "exported")
    return scored()


def bring(cli, table, status=0, name="theirs", into="run", **written):
    table.to_csv("scores.csv", index=False, **written)
    return cli("import", "scores.csv", "--into", into, "--name", name, status=status)


def assert_as_computed_here(folder="run", name="theirs"):
    keys = ["scenario", "exceedances", "units", "replicate"]
    both = load_run(folder).results.pivot(index=keys, columns="method", values="score")
    assert list(both[name]) == pytest.approx(list(both["gap"]))


def test_imported_scores_equal_those_of_the_same_method_in_the_run(scores, cli):
    assert bring(cli, scores.sample(frac=1, random_state=0)).stdout.startswith("theirs has")
    assert_as_computed_here()
    bring(cli, scores[["file", "score"]], name=HOSTILE[0], sep=";", decimal=",")
    assert_as_computed_here(name=HOSTILE[0])
    assert HOSTILE[0] not in Path("run/report.html").read_text("utf-8")
    assert "unfinished" not in bring(cli, scores.assign(score=None)).stdout
    results = load_run("run").results
    assert set(results.loc[results["method"] == "theirs", "success"].dropna()) == {0}


def test_missing_repeated_and_foreign_samples_are_refused_by_name(scores, cli):
    before = Path("run/results.sqlite").read_bytes()
    cli("export", "run", "--seed", 1, "--out", "other-seed")
    cli("export", "run", "--tail", "lower", "-s", "2d", "--out", "other-tail")
    cases = {
        "replicate 1)": scores.drop(index=2),
        "repeats samples/000003.csv": pd.concat([scores, scores[2:3]]),
        "lacks: samples/000001.csv": scored("other-seed"),
        "16 score(s) of samples": scored("other-tail"),
        "samples/000001.csv is 'inf'": scores.assign(score=float("inf")),
        "--index": scores[["file", "score"]],
        "no column 'score'": scores.drop(columns="score"),
    }
    for words, table in cases.items():
        assert words in bring(cli, table, status=2).stderr
    assert "another --name" in bring(cli, scores, status=2, name="gap").stderr
    assert Path("run/results.sqlite").read_bytes() == before


def test_an_import_that_is_cut_short_stores_nothing_and_can_be_repeated(scores, cli, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(database, "_ADD_RESULT", "the disk is gone")
        bring(cli, scores, status=2)
    assert list(load_run("run").info["suite"]["methods"]) == ["gap"]
    bring(cli, scores)
    assert_as_computed_here()


def test_scores_enter_a_pool_of_seeds(scores, cli):
    cli("run", "run", "--seed", 3, "--out", "more", "--jobs", 1)
    cli("report", "run", "more", "--out", "pool")
    cli("export", "pool", "--out", "exported")
    bring(cli, scored(), into="pool")
    assert_as_computed_here("pool")


def test_a_folder_without_a_run_is_left_alone(scores, cli):
    assert "no run" in bring(cli, scores, status=2, into="nowhere").stderr
    assert not Path("nowhere").exists()


@pytest.mark.parametrize("columns", [["seed"], ["checksum"], ["fingerprint"], []])
def test_scores_of_another_export_are_refused_under_an_index(columns, scores, cli):
    cli("export", "run", "--seed", 1, "--out", "other")
    other = scored("other")
    if not columns:  # Then only the files themselves can tell.
        other["file"] = "other/" + other["file"]
    other[["file", "score", *columns]].to_csv("scores.csv", index=False)
    words = "import", "scores.csv", "--into", "run", "--name", "x", "--index", "exported/index.csv"
    assert "is not of the export" in cli(*words, status=2).stderr


def test_samples_with_the_same_margins_and_seeds_but_other_values_are_foreign(scores, cli):
    assert "lacks: samples" in bring(cli, scores.assign(fingerprint="f0"), status=2).stderr


def test_imported_probabilities_are_said_to_be_of_one_sign(scores, cli):
    probabilities = scores.assign(score=0.5 + 0.4 * (scores["truth"] == "x->y"))
    assert "theirs never gave a negative score" in bring(cli, probabilities).stdout
