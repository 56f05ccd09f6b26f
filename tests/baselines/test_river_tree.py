import itertools
import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import approx_fprime
from scipy.signal import lfilter
from scipy.special import logsumexp

from baselines.network.forests import link_probabilities
from baselines.network.river_evidence import partial_correlations
from baselines.network.river_tree import FIT
from causev import InvalidSampleError, TailTable, get_method, get_scenario, load_river
from causev.datasets.rivers.facts import rivers
from scenarios.river_network import simulate_flows
from tests.support import small_run
from tools.fitting import tables
from tools.fitting.judging import by_size, judge, measure, record
from tools.fitting.likelihood import Example, Likelihood
from tools.fitting.tables import links_among


def found(frame, flow=False, step_days=1):
    days = (np.arange(len(frame)) * step_days % 365.25).astype(int)
    table = TailTable(frame.to_numpy(float, copy=True), 0.9, 0, days, step_days, flow)
    weights, outflows, _ = get_method("river-tree").river(table)
    names = list(frame)
    return {(names[i], names[j]): weights[i, j] for i, j in enumerate(outflows) if j >= 0}


def simulated(seed, stations=8, days=1500):
    return simulate_flows(stations, days, np.random.default_rng(seed), True)


@given(st.integers(0, 10**6), st.integers(2, 4), st.sampled_from([0.3, 3]))
def test_the_probabilities_are_those_of_counting_all_forests(seed, size, spread):
    scores = np.random.default_rng(seed).normal(0, spread, (size, size))
    forests = []
    for outflows in map(np.array, itertools.product(range(size), repeat=size)):
        ends = outflows
        for _ in range(size):
            ends = outflows[ends]
        if (outflows[ends] == ends).all():  # An outlet flows to itself.
            forests.append(np.eye(size)[outflows] * (1 - np.eye(size)))
    totals = np.tensordot(forests, scores)
    probabilities, total = link_probabilities(scores)
    assert total == pytest.approx(logsumexp(totals), abs=1e-5)
    expected = np.tensordot(np.exp(totals - logsumexp(totals)), forests, 1)
    np.testing.assert_allclose(probabilities, expected, atol=1e-5)


def test_the_likelihoods_gradient_is_its_slope():
    rng = np.random.default_rng(0)
    examples = [Example(rng.normal(size=(n, n, 3)), [(0, 1)], 1 / n) for n in (2, 3, 3, 5)]
    loss, weights = Likelihood(examples, 0.5), rng.normal(0, 0.3, 14)
    slopes = approx_fprime(weights, lambda at: loss(at)[0], 1e-3)
    np.testing.assert_allclose(loss(weights)[1], slopes, atol=0.01)


def test_in_a_subset_a_link_passes_over_the_gauges_that_are_not_chosen():
    edges = [("a", "b"), ("b", "c"), ("c", "d"), ("e", "c")]
    assert links_among(["d", "a", "e", "b"], edges) == [(1, 3), (2, 0), (3, 0)]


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


@pytest.mark.slow
def test_the_stored_weights_hold_on_rivers_left_out_and_on_fresh_subsets(downloads, monkeypatch):
    monkeypatch.setattr(tables, "SIZES", {2: 12, 3: 8, 5: 5, 10: 3})
    monkeypatch.setattr(tables, "MIXED_SIZES", {2: 4})
    stored, rng, samples = json.loads(FIT.read_text()), np.random.default_rng(99), []
    for name in rivers():
        samples += [
            tables.whole(name),
            *tables.direct_links(name),
            *tables.subsets(name, rng, False),
        ]
    rows = judge(map(measure, samples), stored["without"])
    whole = by_size(rows)["whole"]
    assert record(whole[whole["flow"]]) == pytest.approx(stored["record"]["whole"]["flow"], abs=1)
    rows = rows[rows["stated"]]
    for part in map(record, by_size(rows).values()):
        assert part["sure_right"] >= 0.9 * part["sure"] > 0
    kinds = {kind: record(own) for kind, own in rows.groupby("kind")}
    assert kinds["whole"]["right"] >= 245
    assert kinds["link"]["sure_right"] >= 394 / 4
    assert kinds["mixed"]["sure"] <= 0.1 * sum(sample.kind == "mixed" for sample in samples)


def test_the_tables_outside_the_fit_differ_and_have_their_rivers_links(downloads, monkeypatch):
    monkeypatch.setattr(tables, "OUTSIDE_SIZES", {2: 16})
    samples = list(tables.outside(np.random.default_rng(0)))
    assert not {sample.rivers[0] for sample in samples} & set(rivers())
    severn = [sample for sample in samples if sample.rivers == ("severn",)]
    assert len(severn) == 15
    assert sum(len(sample.links) for sample in severn) == 9


def test_water_that_takes_a_day_is_found_in_hours():
    rng, size = np.random.default_rng(0), 24 * 400
    showers = (rng.random((3, size)) < 0.01) * rng.gamma(0.7, 80, (3, size))
    own = lfilter([1], np.poly([0.7, 0.7, 0.97]), showers)
    a = own[0] + 100
    b = np.roll(a, 26) + own[1] / 4
    frame = pd.DataFrame({"a": a, "b": b, "c": np.roll(b, 22) + own[2] / 4})[100:]
    assert set(found(frame, True, 1 / 24)) == {("a", "b"), ("b", "c")}


def test_the_benchmark_judges_it_without_the_river(downloads):
    methods = ["river-tree", "river-tree[without=oder]"]
    rows = small_run(methods=methods, scenarios=["river-network[name=oder]"]).results
    assert rows["details"].nunique() == 1
    table = TailTable(load_river("oder").series.to_numpy(copy=True))
    whole, without = get_method("river-tree"), get_method("river-tree").leaving_out("oder")
    assert without.label == methods[1]
    assert not np.allclose(whole.weights(table), without.weights(table), equal_nan=True)
