"""The ranking on rivers, and the contrasts between the two kinds of method."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import benchmarks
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
    contrasts = (
        pd.read_csv("run/contrasts.csv").query("family.isna()").set_index(["extreme", "threshold"])
    )
    means = hits.groupby("threshold").mean()
    for level, own in means.iterrows():
        found = contrasts.loc[[("lead", level), ("best", level)], "difference"]
        rivals = own["whole-lead"], own[["whole-lead", "granger"]].max()
        np.testing.assert_allclose(found, own["lead"] - np.array(rivals), atol=1e-12)
    page = Path("run/report.html").read_text("utf-8")
    for text in "Extremes or all data?", "resample whole data sets", "On unconnected neighbours":
        assert text in page


def test_resit_is_the_counterpart_only_on_the_whole_sample():
    run = small_run(methods=["tail-resit", "resit", "resit[rows=all,max_rows=50]"])
    whole = run.contrasts[run.contrasts["family"] == ""]
    assert list(whole["mean_level"]) == ["best", "resit[rows=all,max_rows=50]"]
    assert small_run(methods=["qtree", "scale-rule"]).contrasts.empty


def test_rivers_are_split_by_the_length_of_the_record_and_by_what_it_measures(downloads):
    methods = ["whole-lead", "whole-lead[rows=tail]"]
    run = small_run(methods=methods, scenarios=["brandywine", "red-deer", "oder"])
    rows = run.contrasts.query("against == 'all'").set_index("family")["samples"]
    links = run.results.groupby("scenario", observed=True)["pair"].nunique().to_numpy()
    assert rows["discharge"] == links[0] + links[1]
    assert rows["water level"] == links[2]
    assert rows["under 8 years"] >= links[0]
    assert rows["under 8 years"] + rows["8 years or more"] == links.sum()
    assert 0 < rows["discharge, 8 years or more"] <= links[1]
