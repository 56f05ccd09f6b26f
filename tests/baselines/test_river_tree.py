import itertools
import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import logsumexp

from baselines.network.river_evidence import partial_correlations
from baselines.network.river_tree import FIT, link_probabilities
from benchmarks.fitting import refit
from causev import InvalidSampleError, TailTable, get_method, get_scenario, load_river
from scenarios.river_network import simulate_flows
from tests.support import small_run


def found(frame, flow=False, step_days=1):
    days = (np.arange(len(frame)) * step_days % 365.25).astype(int)
    table = TailTable(frame.to_numpy(float, copy=True), 0.9, 0, days, step_days, flow)
    weights, outflows, _ = get_method("river-tree").river(table)
    names = list(frame)
    return {(names[i], names[j]): weights[i, j] for i, j in enumerate(outflows) if j >= 0}


def simulated(seed, stations=8, days=1500):
    return simulate_flows(stations, days, np.random.default_rng(seed), True)


@given(st.integers(0, 10**6), st.integers(2, 5), st.sampled_from([0.3, 3]))
def test_the_probabilities_are_those_of_counting_all_trees(seed, size, spread):
    scores = np.random.default_rng(seed).normal(0, spread, (size, size))
    trees = []
    for outflows in itertools.product(range(size), repeat=size):  # An outlet flows to itself.
        ends = np.array(outflows)
        for _ in range(size):
            ends = np.array(outflows)[ends]
        if len(set(ends)) == 1:
            trees.append(np.eye(size)[list(outflows)] * (1 - np.eye(size)))
    totals = np.tensordot(trees, scores)
    probabilities, total = link_probabilities(scores)
    assert total == pytest.approx(logsumexp(totals), abs=1e-5)
    expected = np.tensordot(np.exp(totals - logsumexp(totals)), trees, 1)
    np.testing.assert_allclose(probabilities, expected, atol=1e-5)


def test_a_partial_correlation_is_that_of_the_residuals():
    series = np.random.default_rng(0).normal(size=(3, 20_000))
    series[1, 1:] += series[0, :-1] + series[2, 1:]
    lagged = np.column_stack([np.roll(row, lag) for lag in range(3) for row in series])
    pair, others = lagged[:, [3, 1]], np.delete(lagged, [3, 1], axis=1)
    residuals = pair - others @ np.linalg.lstsq(others, pair)[0]
    assert partial_correlations(series, 0)[1, 0, 1] == pytest.approx(
        np.corrcoef(residuals.T)[0, 1], abs=2e-3
    )


def test_the_links_depend_on_neither_the_order_nor_the_units():
    frame, truth = simulated(0)
    links = found(frame)
    assert len(links.keys() & truth.keys()) >= 5
    other = found((frame * 10.0 ** np.arange(8) + 300).iloc[:, ::-1])
    assert other == pytest.approx(links, abs=1e-6)
    assert found(frame * 35.3, True) == pytest.approx(found(frame, True), abs=1e-6)


@pytest.mark.parametrize(
    ("feature", "step"),
    [("memory", "day"), ("seasons", "day"), ("zeros", "day"), ("daily-cycles", "hour")],
)
def test_unrelated_gauges_get_a_link_in_few_tables(feature, step):
    scenario, slots = (
        get_scenario(f"unrelated-gauges[{feature=!s},{step=!s}]"),
        24 ** (step == "hour"),
    )
    rng, tables = np.random.default_rng(0), 0
    for _ in range(50):
        columns = [gauge for _ in range(3) for gauge in scenario.simulate(2200, 10, rng)]
        tables += bool(found(pd.DataFrame(np.column_stack(columns)), True, 1 / slots))
    assert tables <= 5


def test_a_sharp_shared_thaw_gives_no_link():
    rng, days = np.random.default_rng(0), np.arange(3650)[:, None]
    thaw = 1 + 20 * np.exp(8 * (np.sin(2 * np.pi * days / 365.25) - 1))
    tables = (thaw * np.exp(0.05 * rng.normal(size=(3650, 8))) for _ in range(30))
    assert sum(bool(found(pd.DataFrame(table))) for table in tables) <= 3


def test_separate_basins_are_separate_trees_and_dead_gauges_stay_alone():
    first, second = simulated(1)[0], simulated(2)[0].add_prefix("other ")
    links = found(first.join(second).assign(stuck=2.0, empty=np.nan), True)
    assert len(links) == 14
    assert all(cause.startswith("other") == effect.startswith("other") for cause, effect in links)


def test_a_gauge_from_other_years_than_most_is_still_placed():
    frame, truth = simulated(3, days=4000)
    source = next(cause for cause, effect in found(frame, True) if (cause, effect) in truth)
    outflow = dict(list(truth))[source]
    frame.iloc[:1000, ~frame.columns.isin([source, outflow])] = np.nan
    frame.loc[frame.index[1000:], source] = np.nan
    assert (source, outflow) in found(frame, True)


def test_a_short_record_is_refused():
    with pytest.raises(InvalidSampleError, match="needs 40"):
        found(simulated(0)[0].iloc[:30])


def test_the_stored_weights_are_the_fit_and_hold_on_rivers_left_out(downloads):
    stored, (fitted, links) = json.loads(FIT.read_text()), refit()
    assert fitted["record"] == pytest.approx(stored["record"], abs=1)
    for name, weights in fitted["without"].items():
        assert weights == pytest.approx(stored["without"][name], abs=0.01)
    assert fitted["weights"] == pytest.approx(stored["weights"], abs=0.01)
    assert links["right"].sum() >= 230
    assert links["right"][links["probability"] >= 0.9].mean() >= 0.9


def test_the_benchmark_judges_it_without_the_river(downloads):
    methods = ["river-tree", "river-tree[without=oder]"]
    rows = small_run(methods=methods, scenarios=["river-network[name=oder]"]).results
    assert rows["details"].nunique() == 1
    table = TailTable(load_river("oder").series.to_numpy(copy=True))
    whole, without = get_method("river-tree"), get_method("river-tree").leaving_out("oder")
    assert without.label == methods[1]
    assert not np.allclose(whole.weights(table), without.weights(table), equal_nan=True)
