"""The ranking on rivers, and the contrasts between the two kinds of method."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import benchmarks
from benchmarks.report.contrasts import sentence
from benchmarks.summary.contrasts import COLUMNS
from scenarios.river_network import simulate_river
from tests.support import small_run, write


def test_a_run_on_rivers_of_ones_own():
    entries = []
    for number in range(5):
        table, edges = simulate_river(7, 800, np.random.default_rng(number))
        table.to_csv(f"{number}.csv")
        pd.DataFrame(edges, columns=["cause", "effect"]).to_csv(f"e{number}.csv", index=False)
        entry = f'name = "table", file = "{number}.csv", edges = "e{number}.csv"'
        entries += [f'{{{entry}, pairs = "direct", thresholds = [0.8, 0.9]}}']
        entries += [f'{{{entry}, pairs = "unconnected", tests = "own"}}']
    methods = '["lead", "whole-lead", "granger", "scale-rule"]'
    suite = write("own.toml", f"methods = {methods}\nscenarios = [{', '.join(entries)}]")
    results = benchmarks.run(suite, out="run", progress=False).results
    direct = results[results["scenario"].str.contains("direct")]
    hits = direct.pivot(index=["scenario", "threshold", "pair"], columns="method", values="success")
    board = pd.read_csv("run/leaderboard.csv", index_col="method")
    adjusted = hits.groupby(hits["scale-rule"].to_numpy()).mean().mean()
    np.testing.assert_allclose(board["adjusted_accuracy"], adjusted[board.index])
    assert adjusted["scale-rule"] == 0.5
    tested = results.drop(direct.index).groupby("method", observed=True)["significant"].mean()
    assert board.loc["granger", "false_positive_rate"] == pytest.approx(tested["granger"])
    assert np.isnan(board.loc["scale-rule", "false_positive_rate"])
    contrasts = pd.read_csv("run/contrasts.csv").set_index(["extreme", "threshold"])
    means = hits.groupby("threshold").mean()
    for level, own in means.iterrows():
        found = contrasts.loc[[("lead", level), ("best", level)], "difference"]
        rivals = own["whole-lead"], own[["whole-lead", "granger"]].max()
        np.testing.assert_allclose(found, own["lead"] - np.array(rivals), atol=1e-12)
    page = Path("run/report.html").read_text("utf-8")
    for text in "Extreme or mean-level?", "resample whole rivers", "On unconnected neighbours":
        assert text in page


def test_resit_is_the_counterpart_only_on_the_whole_sample():
    run = small_run(methods=["tail-resit", "resit", "resit[sample=whole,max_rows=50]"])
    assert list(run.contrasts["mean_level"]) == ["best", "resit[sample=whole,max_rows=50]"]
    assert small_run(methods=["qtree", "scale-rule"]).contrasts.empty


@pytest.mark.parametrize(
    ("differences", "words"),
    [
        ([0.2, 0.3], "tail helps on the set: the best method for extremes (a) beats"),
        ([-0.2, -0.05], "does not help on the set: the best mean-level method (b) beats"),
        ([-0.2, -0.05], "by 20 points, significantly at threshold 0.9."),
        ([0.2, -0.2], "it depends"),
        ([-0.05, -0.05], "Neither kind is shown to be better on the set"),
    ],
)
def test_the_sentence_follows_the_intervals(differences, words):
    rows = [
        ("best", "best", "set", level, d, d - 0.1, d + 0.1, "a", "b", 0.5 + d, 0.5, 99)
        for level, d in zip([0.9, 0.95], differences, strict=True)
    ]
    assert words in sentence(pd.DataFrame(rows, columns=COLUMNS))
