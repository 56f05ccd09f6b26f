"""Success by tail dependence, and simulation against real data."""

import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from benchmarks.report.dependence import working_range
from benchmarks.report.transfer import rank_correlation
from scenarios.river_network import simulate_river
from tests.support import small_run

METHODS = ["reci", "igci", "cam", "direct-lingam", "tail-coefficient", "scale-rule"]


def test_a_simulated_and_a_real_run_are_set_against_each_other(cli):
    table, edges = simulate_river(20, 1500, np.random.default_rng(0))
    table.to_csv("flows.csv")
    pd.DataFrame(edges, columns=["cause", "effect"]).to_csv("edges.csv", index=False)
    simulated = small_run(methods=METHODS, scenarios=["random-maximum"], replicates=60, out="a")
    real = small_run(
        methods=[*METHODS[1:], "reci[rows=all]", "reci[rows=tail]", "whole-lead"],
        scenarios=["table[file=flows.csv,edges=edges.csv]"],
        out="b",
    )
    printed = cli("report", "a", "b", "--out", "both").stdout
    shown = pd.read_csv("both/tables/transfer.csv", index_col="method")
    assert set(shown.index) == set(METHODS[:-1])
    for run, column in (simulated, "accuracy"), (real, "adjusted_accuracy"):
        board = run.leaderboard.set_index("method").rename({"reci[rows=all]": "reci"})
        expected = board[column][shown.index]
        np.testing.assert_allclose(shown[column], expected)
    assert "One data set cannot show whether its ranking holds" in printed
    assert "rank correlation" not in printed
    assert Path("both/figures/transfer.png").exists()
    bands = pd.read_csv("both/tables/dependence-simulated.csv").set_index(["method", "chi"])
    rows = simulated.results.query("method == 'cam' and 0.6 <= chi < 0.7")
    assert bands.loc[("cam", 0.6), "success_rate"] == pytest.approx(rows["success"].mean())
    assert bands.loc["cam", "replicates"].sum() == 60


@pytest.mark.parametrize(
    ("lows", "words"),
    [
        ([0.6] * 5, "throughout"),
        ([0.4, 0.5, 0.6, 0.6, 0.6], "from 0.6"),
        ([0.6, 0.4, 0.6, 0.4, np.nan], "under 0.5, 0.6 to 0.7"),
        ([0.5] * 5, "nowhere"),
    ],
)
def test_a_method_works_where_its_interval_is_above_a_half(lows, words):
    assert working_range(pd.DataFrame({"chi": [0, 0.5, 0.6, 0.7, 0.8], "ci_low": lows})) == words


@pytest.mark.parametrize("count", [5, 6, 7])
def test_a_perfect_order_has_the_p_value_of_two_among_all_orders(count):
    rates = pd.Series(range(count)) / 10
    assert rank_correlation(rates, rates**2) == pytest.approx((1, 2 / math.factorial(count)))
