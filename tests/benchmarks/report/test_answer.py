"""The answer to "extreme or mean-level?", and the trained control that guards it."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import sem

import benchmarks
from benchmarks.report import answer
from causev import InputError, get_method
from tests.support import plugin, small_run, write

SUITE = """
replicates = 60
thresholds = [0.95]
methods = [
    { name = "tail-resit", rows = ["tail", "all", "random"] },
    "scale-rule", "shape-rule", "spread-rule",
]
scenarios = [{ name = "storms", calm = ["same", "reversed"], sizes = [1000, 2000] }]
"""


def said(run):
    return " ".join(answer.sentences(run.findings, run.findings.rankings[0]))


@pytest.fixture(scope="module")
def storms(tmp_path_factory):
    folder = tmp_path_factory.mktemp("storms")
    suite = write(folder / "suite.toml", SUITE)
    return benchmarks.run(suite, out=folder / "run", jobs=1, progress=False), folder / "run"


def test_a_contrast_is_the_paired_difference_in_one_world(storms):
    run, folder = storms
    rows = run.results[run.results["scenario"] == "storms[calm=reversed]"]
    own = rows[rows["method"].str.startswith("tail-resit")]
    hits = own.pivot(index=["size", "replicate"], columns="rows_seen", values="success")
    contrasts = pd.read_csv(folder / "contrasts.csv").set_index(["family", "against"]).sort_index()
    for other in "all", "random":
        gap, found = hits["tail"] - hits[other], contrasts.loc["calm=reversed", other]
        assert found["difference"] == pytest.approx(gap.mean())
        assert found["ci_high"] - found["ci_low"] == pytest.approx(3.92 * sem(gap), rel=0.05)
    assert re.search(r"run the other way: \d+%, against \d+% from all data, a gain", said(run))
    assert re.search(r"throughout: \d+%, against \d+% from all data, no clear change", said(run))
    drawn = {path.stem for path in folder.glob("figures/*.png")}
    assert {"contrasts", "contrasts-detailed", "contrasts-size-simulated", "size"} <= drawn


def test_every_table_of_methods_says_which_rows_they_saw(storms):
    board = pd.read_csv(storms[1] / "leaderboard.csv", index_col="method")["rows"]
    assert list(board[["tail-resit[rows=random]", "scale-rule"]]) == ["random", "tail"]
    headers = [path.read_text("utf-8").splitlines()[2] for path in storms[1].glob("tables/*.md")]
    assert all("rows" in line.lower() for line in headers if "Method" in line)


def test_the_margins_do_not_win_the_storms_and_a_stored_run_says_the_same(storms):
    run, folder = storms
    written = pd.read_csv(folder / "fairness.csv").iloc[0]
    assert written["ci_low"] < 0.5 < written["ci_high"] < 0.65
    assert written["samples"] == 240
    pd.testing.assert_frame_equal(benchmarks.load_run(folder).fairness, run.fairness)


def test_a_ranking_that_only_the_trained_control_wins_gives_no_answer():
    methods = ["cam[rows=tail]", "cam[rows=all]"]
    run = small_run(methods=methods, scenarios=["random-additive"], replicates=60, out="run")
    assert run.fairness.loc[0, "ci_low"] > 0.8
    assert said(run).endswith("no answer, because they can be won without causality.")
    # The margins were stored with the first method's calls, and serve without them.
    again = small_run(methods=methods[1:], scenarios=["random-additive"], replicates=60, out="run")
    assert again.fairness.equals(run.fairness)


def test_too_few_samples_to_learn_from_are_said_to_be_so():
    run = small_run(methods=["cam[rows=tail]", "cam[rows=all]"], scenarios=["storms[calm=same]"])
    assert np.isnan(run.fairness.loc[0, "margin_accuracy"])
    assert "needs 40 samples to learn from, and has 4" in said(run)


def test_real_pairs_are_judged_by_a_learner_that_has_not_seen_their_set():
    """Each river has its own rule of size, which is of no use on the other."""
    rng, scenarios = np.random.default_rng(0), []
    for name, growth in ("a", 2), ("b", 0.5):
        names = [f"{name}{number}" for number in range(26)]
        table = pd.DataFrame(rng.exponential(size=(200, 26)) * growth ** np.arange(26), None, names)
        table.to_csv(f"{name}.csv", index=False)
        edges = pd.DataFrame({"cause": names[:-1], "effect": names[1:]})
        edges.to_csv(f"{name}-edges.csv", index=False)
        scenarios.append(f"table[file={name}.csv,edges={name}-edges.csv,pairs=direct]")
    assert small_run(scenarios=scenarios).fairness.loc[0, "margin_accuracy"] < 0.2
    alone = small_run(scenarios=[scenarios[0].replace("direct", "connected")]).fairness
    assert "second data set" in alone.loc[0, "not_measured"]


def test_a_method_that_mostly_fails_is_no_evidence():
    def shy(x, y):
        if len(x) < 1000:
            raise RuntimeError("too short")
        return y.std() - x.std()

    methods = [get_method(shy, rows=rows) for rows in ("tail", "all")]
    run = small_run(methods=methods, scenarios=["storms[calm=same]"])
    assert run.contrasts.empty
    assert "shy[rows=tail] failed on most samples" in said(run)


def test_methods_that_the_tail_moves_opposite_ways_are_not_averaged_away():
    def tail_wins(x, y):
        """Reads the direction of a max-linear pair from its ranks, and on few rows only."""
        top = [np.mean(b.argsort().argsort()[a > np.quantile(a, 0.9)]) for a, b in ((x, y), (y, x))]
        return (top[0] - top[1]) * (1 if len(x) < 1000 else -1)

    def tail_loses(x, y):
        return -tail_wins(x, y)

    methods = [
        get_method(f, rows=rows) for f in (tail_wins, tail_loses) for rows in ("tail", "all")
    ]
    run = small_run(
        methods=methods, scenarios=["storms[calm=same,mechanism=maximum]"], replicates=40
    )
    assert "The extremes help tail_wins, and hurt tail_loses" in said(run)


def test_only_the_same_method_is_set_against_itself_whatever_its_label():
    methods = ["igci[rows=tail,label=a]", "igci[rows=all,label=b]", "cam[rows=all]"]
    run = small_run(methods=[*methods, "igci[rows=random,reference=uniform]"])
    own = run.contrasts.query("against != 'best'")
    assert set(zip(own["extreme"], own["mean_level"], strict=True)) == {("a", "b")}
    assert "no method was run on both" in said(small_run(methods=["qtree", "cam[rows=all]"]))


def test_a_plugin_declares_its_counterpart():
    def top(x, y):
        return y.max() - x.max()

    top.kind, top.counterpart = "extreme", plugin("Spread")
    run = small_run(methods=[top, plugin("Spread"), "cam[rows=all]"])
    assert set(run.contrasts.query("against == 'counterpart'")["mean_level"]) == {"Spread"}


def test_size_sets_the_rows_of_any_simulated_scenario(cli):
    names = (
        "storms[calm=same]",
        "2d[parameter=2]",
        "random-maximum",
        "lagged-link",
        "unrelated-gauges",
    )
    results = small_run(scenarios=names, sizes=[300, 500], replicates=1, bootstrap=0).results
    assert (results["rows"] == results["size"]).all()
    assert results.groupby("size")["scenario"].nunique().to_dict() == {300: 5, 500: 5}
    networks = small_run(methods=["size-tree"], scenarios=["simulated-river"], sizes=300).results
    assert set(networks["rows"]) == {300}
    cli("export", "-s", "2d[parameter=2]", "--size", 50, "--replicates", 1, "--out", "out")
    assert len(Path("out/samples/000001.csv").read_text().splitlines()) == 51
    with pytest.raises(InputError, match="Give only one"):
        small_run(sizes=[300], exceedances=[20])
