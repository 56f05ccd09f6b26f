"""The four rules of a fair benchmark."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import benchmarks
from benchmarks.plan import Cell
from benchmarks.samples.replicates import make_replicate, with_margin
from causev import PairwiseCausalMethod, get_method, get_scenario
from tests.support import assert_same_results, plugin, small_run


def replicate(number, seed=0):
    return make_replicate(get_scenario("2d"), seed, Cell("2d", 2.0, 0.9, [], 1), number)


@pytest.mark.processes
def test_results_do_not_depend_on_jobs_order_or_what_else_is_run():
    methods = ["causev", "lingam", "resit", "cam", plugin("Coin")]
    scenarios = ["2d[parameter=2]", "logistic[parameter=0.5]"]
    alone = small_run(methods=methods, scenarios=scenarios).results
    crowded = small_run(
        methods=["scale-rule", *methods[::-1]],
        scenarios=["1a", *scenarios[::-1]],
        thresholds=[0.95, 0.9],
        units=["random", "native"],
        replicates=5,
        jobs=2,
    ).results
    keys = ["scenario", "parameter", "threshold", "units", "replicate", "method"]
    assert set(alone["status"]) == {"ok"}
    assert_same_results(alone, alone[keys].merge(crowded))


def test_scores_are_in_the_scenarios_own_order():
    pairs = [replicate(number).pair for number in range(8)]
    expected = [get_method("scale-rule").infer(pair.x, pair.y, 0.9).score for pair in pairs]
    assert list(small_run(replicates=8).results["score"]) == expected


def test_the_seed_changes_the_samples():
    assert replicate(0).pair.x[0] != replicate(0, seed=1).pair.x[0]


def test_the_first_column_is_a_coin_and_no_row_leaves_a_denominator():
    methods = [plugin(name) for name in ("FirstColumn", "Undecided", "Raises", "Skips")]
    summary = small_run(methods=methods, replicates=400).summary
    assert summary["success_rate"][0] == pytest.approx(0.5, abs=0.08)
    assert list(summary["success_rate"][1:]) == [0, 0, 0]
    assert list(summary["replicates"]) == [400] * 4
    assert list(summary["failed"]) == [0, 0, 400, 400]


def test_units_rescale_the_same_samples():
    powers = []
    for drawn in map(replicate, range(150)):
        native, random, standardised = map(drawn.sample, ("native", "random", "standardised"))
        np.testing.assert_allclose(standardised.y, native.y / native.y.std())
        np.testing.assert_allclose(random.x, native.x * random.x[0] / native.x[0])
        powers.append(np.log10([random.x[0] / native.x[0], random.y[0] / native.y[0]]))
    assert stats.kstest(np.ravel(powers), stats.uniform(-3, 6).cdf).pvalue > 0.01
    assert stats.pearsonr(*np.transpose(powers)).pvalue > 0.01


def test_the_control_under_random_units_follows_its_closed_form():
    """With tails r decades apart, it is right with probability 1 − (6 − r)²/72: not ½."""
    results = small_run(scenarios=["1a[parameter=3]"], units=["native", "random"], replicates=400)
    native, random = (rows for _, rows in results.results.groupby("units", observed=True))
    decades = np.log10((1 + native["score"]) / (1 - native["score"]))
    expected = (1 - (6 - decades) ** 2 / 72).mean()
    assert random["success"].mean() == pytest.approx(expected, abs=0.05)


@pytest.mark.slow
def test_the_null_test_is_the_range_of_39_resamples_and_keeps_its_level():
    class MeanGap(PairwiseCausalMethod):
        def score(self, sample):
            return np.mean(sample.y - sample.x)

    methods = [MeanGap(), plugin("FirstColumn"), plugin("Raises")]
    run = small_run(methods=methods, scenarios=["gaussian[parameter=0.8]"], replicates=300)
    assert list(run.summary["success_rate"]) == pytest.approx([0.95, 0, 0], abs=0.04)
    tested = run.results[run.results["method"] == "MeanGap"]
    assert set(tested.loc[tested["significant"] == 1, "resamples"]) == {39}
    assert tested["resamples"].median() < 39


def test_without_the_bootstrap_a_null_has_a_lean_but_no_success_rate():
    run = small_run(scenarios=["gaussian[parameter=0.8]"], bootstrap=0, replicates=15)
    assert pd.isna(run.summary["success_rate"][0])
    assert run.summary["x_to_y_rate"][0] == pytest.approx((run.results["score"] > 0).mean())


def test_swapped_margins_keep_ranks_and_ties():
    values, other = np.array([3.0, 1, 3, 2, 9]), np.array([10.0, 50, 20, 40, 30])
    assert list(with_margin(values, other)) == [35, 10, 35, 20, 50]


def test_over_native_and_swapped_margins_every_control_is_a_coin():
    methods = ["scale-rule", "shape-rule", "spread-rule", "tail-coefficient"]
    run = small_run(methods=methods, scenarios=["1b", "3e-twin"], units=["native", "swapped"])
    native, swapped = (
        rows.reset_index() for _, rows in run.results.groupby("units", observed=True)
    )
    ranks_only = native["method"] == "tail-coefficient"
    assert list(native["score"][ranks_only]) == list(swapped["score"][ranks_only])
    assert set((native["success"] + swapped["success"])[~ranks_only]) == {1}


@pytest.mark.slow
def test_on_the_balanced_set_the_controls_are_near_chance_and_a_real_method_is_not():
    methods = ["scale-rule", "shape-rule", "spread-rule", "tail-resit"]
    settings = {"units": "native", "replicates": 8, "bootstrap": 0, "seed": 1, "progress": False}
    run = benchmarks.run("extended", methods=methods, **settings)
    accuracy = run.leaderboard.set_index("method")["accuracy"]
    assert accuracy[methods[:3]].between(0.4, 0.6).all()
    assert accuracy["tail-resit"] >= 0.75
    assert set(run.leaderboard["ranked_on"]) == {"balanced set"}


def test_a_method_that_needs_time_is_not_applicable_without_it_and_is_ranked_apart():
    run = small_run(methods=["lead", "scale-rule"], scenarios=["2d[parameter=2]", "lagged-link"])
    summary = run.summary.query("method == 'lead'").set_index("scenario")["success_rate"]
    assert np.isnan(summary["2d"])
    board = run.leaderboard.set_index("method")
    assert list(board.index) == ["scale-rule", "lead"]
    assert list(board.loc["lead", ["accuracy", "samples", "comparable"]]) == [1, 8, False]
    assert np.isnan(small_run(methods=["lead"]).leaderboard["accuracy"][0])


def test_sample_sizes_and_power():
    run = small_run(exceedances=[20, 55], power=True, methods=["scale-rule", plugin("Noise")])
    assert list(run.results["joint_exceedances"]) == list(run.results["exceedances"])
    usual = run.results.query("exceedances == 55 and method == 'scale-rule'")
    assert list(usual["score"]) == list(small_run().results["score"])
    assert list(run.leaderboard["power"]) == [1, 0]


def test_a_method_with_its_own_test_is_not_resampled():
    results = small_run(methods=["lead"], scenarios=["common-driver"]).results
    assert results["resamples"].isna().all()
    assert results["significant"].all()
