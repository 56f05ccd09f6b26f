"""Flaws as an axis of a run, and detection against a matched null."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.ensemble import HistGradientBoostingClassifier
from sklearn.model_selection import cross_val_score

import benchmarks
from benchmarks.samples.flawed import flawed
from benchmarks.summary.detection import detection_rate
from causev import InputError, Pair, get_scenario
from causev.plugins.registry import FLAWS
from tests.support import ROOT, assert_same_results, small_run, write

X, Y = np.random.default_rng(0).lognormal(size=(2, 20_000))
NOISE = "noise[on=cause,strength=0.5]"


def recorded(spec, signs=(1, 1)):
    pair = flawed(Pair(signs[0] * X, Y), FLAWS.build(spec), signs, 0)
    return signs[0] * pair.x, pair.y


def test_each_flaw_has_the_size_that_the_manual_gives():
    spread, top = stats.iqr(X), np.quantile(X, 0.98)
    x, y = recorded("noise[on=cause,strength=2]")
    assert ((x - X).std(), list(y)) == (pytest.approx(2 * spread, rel=0.02), list(Y))
    x, y = recorded("hidden-driver[on=effect,ratio=2]")
    np.testing.assert_allclose((y - Y) / stats.iqr(Y), 2 * (x - X) / spread, atol=1e-9)
    assert np.abs(recorded("rounded[on=both]")[0] - X).max() == pytest.approx(spread / 2, rel=0.01)
    for signs in (1, 1), (-1, 1):
        assert recorded("capped[on=cause]", signs)[0].max() == pytest.approx(top)
    excess = np.array([recorded("peak-error[on=cause]")[0], X]) - np.quantile(X, 0.9)
    assert np.log(np.divide(*excess[:, excess[1] > 0])).std() == pytest.approx(0.7, rel=0.05)
    assert (recorded("spikes[on=cause]")[0] != X).mean() == pytest.approx(0.01, rel=0.2)
    lost = np.isnan(recorded("lost-peaks[on=cause]")[0])
    assert (lost.mean(), X[lost].min() > top) == (pytest.approx(0.01, rel=0.2), True)
    np.testing.assert_array_equal(recorded("carried-forward[on=cause]")[0], X[::5].repeat(5))
    mean = pd.Series(X).rolling(7, center=True, min_periods=1).mean()
    np.testing.assert_allclose(recorded("smoothed[on=cause]")[0], mean)
    x, y = recorded("weekly[on=cause]")
    np.testing.assert_array_equal((x > X)[:-1], (y > Y)[1:])


@pytest.mark.slow
def test_strength_0_is_the_clean_sample_and_each_flaw_changes_the_same_ones():
    flaws = [f"{name}[strength={strength}]" for name in FLAWS.names() for strength in (0, 1)]

    def checksum(x, y):
        return (x @ np.arange(len(x)) + y @ np.arange(len(y))) / 1e6

    results = small_run(methods=[checksum], flaws=["none", *flaws]).results
    scores = results.pivot(index="replicate", columns="flaw", values="score")
    assert list(scores["none"]) == list(small_run(methods=[checksum]).results["score"])
    for flaw in flaws:
        assert scores[flaw].equals(scores["none"]) == flaw.endswith("=0]")
    assert results["fingerprint"].nunique() == 4


@pytest.mark.parametrize(("on", "low", "high"), [("either", 0.42, 0.58), ("cause", 1, 1)])
def test_blaming_the_flawed_variable_is_a_guess_unless_its_side_is_fixed(on, low, high):
    def blame(x, y):
        return len(set(y)) - len(set(x))

    run = small_run(methods=[blame], flaws=[f"rounded[on={on}]"], replicates=300, sizes=[100])
    assert low <= run.leaderboard["accuracy"][0] <= high
    assert "with the flaw rounded" in run.leaderboard["ranked_on"][0]


def test_flawed_runs_resume_merge_repeat_export_and_import(cli):
    write("mine.py", "def negate(values, rng):\n    return -values\n")
    flaws = ["none", NOISE, "mine.py:negate"]
    small_run(flaws=flaws[:2], out="run", replicates=2)
    whole = small_run(flaws=flaws, out="run")
    assert whole.info["computations"][-1]["calls"] == 8
    assert list(whole.summary["flaw"]) == ["none", NOISE, "negate"]
    assert whole.leaderboard["samples"][0] == 4

    small_run(flaws=["capped"], out="other")
    cli("report", "run", "other", "--out", "all")
    assert len(benchmarks.load_run("all").results) == 16
    Path("mine.py").unlink()
    assert_same_results(benchmarks.run("run", jobs=1, progress=False).results, whole.results)

    cli("export", "run", "--out", "samples")
    index = pd.read_csv("samples/index.csv")
    index["score"] = [np.subtract(*pd.read_csv(f"samples/{f}").max()[::-1]) for f in index["file"]]
    index[["file", "score"]].to_csv("scores.csv", index=False)
    cli("import", "scores.csv", "--into", "run", "--name", "outside")
    imported = benchmarks.load_run("run").results.query("method == 'outside'")
    assert list(imported.groupby("flaw", observed=True)["score"].nunique()) == [4, 4, 4]
    assert imported["score"].nunique() > 8


def test_an_edited_flaw_is_computed_again():
    for factor in 2, 3:
        write("mine.py", f"def stretch(values):\n    return {factor} * values\n")
        assert (
            small_run(flaws=["mine.py:stretch"], out="run").info["computations"][-1]["calls"] == 4
        )
    assert len(benchmarks.load_run("run", everything=True).results) == 4


@pytest.mark.parametrize(
    ("flaw", "words"),
    [
        ("nois", "noise"),
        ("noise[strength=-1]", "from 0 up"),
        ("noise[on=x]", "either"),
        (lambda values: values[1:], "499 value"),
        (lambda values: 1 / 0, "ZeroDivisionError"),
        (lambda values: values + np.random.default_rng().random(), "argument rng"),
    ],
)
def test_a_bad_flaw_is_refused_and_nothing_is_lost(flaw, words):
    before = small_run(out="run").results
    with pytest.raises(InputError, match=words):
        small_run(out="run", flaws=["none", flaw])
    assert_same_results(benchmarks.load_run("run").results, before)


@pytest.mark.parametrize("version", [1, 4])
def test_older_folders_have_no_flaw(version):
    shutil.copytree(ROOT / f"tests/data/run-format-{version}", "run")
    assert set(benchmarks.load_run("run").results["flaw"]) == {"none"}


def test_the_report_says_which_rows_a_flaw_favours(cli):
    methods = ["tail-resit", "tail-resit[rows=all]"]
    flaws = ["none", {"name": "noise", "on": "cause", "strength": [1, 2]}, "capped[on=cause]"]
    settings = {"scenarios": ["heavy-chain"], "thresholds": [0.95], "replicates": 25, "out": "run"}
    small_run(methods=methods, flaws=flaws, **settings)
    brief = "more accurate with “noise[on=cause]”, and less accurate with “capped[on=cause]”."
    assert brief in cli("report", "run").stdout
    said = Path("run/report.html").read_text("utf-8")
    assert "noise[on=cause,strength=1]: the tail is better for tail-resit" in said
    assert "capped[on=cause]: all rows are better for tail-resit" in said
    assert "No flaw: neither" in said


@pytest.mark.parametrize("name", ["storms", "heavy-chain"])
@pytest.mark.slow
def test_dependence_and_margins_hardly_tell_a_link_from_its_null(name):
    def features(link, seed):
        scenario = get_scenario(name, link=link)
        pair = scenario.draw(0.85, 0.95, np.random.default_rng([seed, len(link)]))
        values = np.array([pair.x, pair.y])
        u, v = stats.rankdata(values, axis=1) / len(pair.x)
        shapes = np.quantile(stats.zscore(values, axis=1), [0.01, 0.5, 0.99], axis=1).ravel()
        return [np.mean(v[u > 0.95] > 0.95), np.corrcoef(u, v)[0, 1], *shapes]

    table = [features(link, seed) for link in ("direct", "none") for seed in range(200)]
    learner = HistGradientBoostingClassifier(max_iter=40)
    assert cross_val_score(learner, table, np.repeat([0, 1], 200), scoring="roc_auc").mean() < 0.68


@pytest.mark.parametrize(("cells", "nulls", "shift"), [(1, 400, 2), (4, 25, 2), (12, 75, 0)])
def test_the_interval_of_the_detection_rate_covers(cells, nulls, shift):
    rng, truth = np.random.default_rng(0), stats.norm.sf(stats.norm.ppf(0.975) - shift)
    found = np.array(
        [
            detection_rate([(a + shift, b) for a, b in rng.normal(size=(cells, 2, nulls))])
            for _ in range(150)
        ]
    )
    assert np.mean((found[:, 1] <= truth) & (truth <= found[:, 2])) >= 0.92
    assert truth - 2 / nulls < found[:, 0].mean() < truth + 0.01  # Few nulls never flatter.


def test_the_leaderboard_has_detection_from_one_call_a_sample():
    scenarios = ["heavy-chain", "heavy-chain[link=none]"]
    run = small_run(methods=["scaling"], scenarios=scenarios, replicates=39)
    links, nulls = (rows["score"] for _, rows in run.results.groupby("scenario", observed=True))
    assert run.results["resamples"].isna().all()
    assert run.leaderboard["detection"][0] == (links > np.sort(nulls.abs())[37]).mean()
    assert run.leaderboard["samples"][0] == 39
