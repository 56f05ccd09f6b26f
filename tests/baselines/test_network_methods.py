"""EASE and QTree against their authors' code, and `tail-graph` on tables as they come."""

import numpy as np
import pandas as pd
import pytest

from baselines.network.ease import causal_order
from baselines.network.tail_graph import TailGraph
from causev import TailTable, get_method, heaviest_tree
from scenarios.river_network import simulate_river
from tests.support import RIVALS, needs, rival_values, with_options


def tree(method, table):
    weights = get_method(method).weights(
        TailTable(table.to_numpy(float, copy=True), 0.9, 0, np.arange(len(table)) % 365)
    )
    return {
        (table.columns[i], table.columns[j]) for i, j in enumerate(heaviest_tree(weights)) if j >= 0
    }


@pytest.mark.parametrize(("file", "options", "expected"), rival_values("ease"))
def test_ease_is_the_authors(file, options, expected):
    table = pd.read_csv(RIVALS / file)
    found = with_options("ease", options).coefficients(table.to_numpy())
    assert " ".join(table.columns[causal_order(found)]) == expected.pop("order")
    for name, value in expected.items():
        assert found[int(name[7]) - 1, int(name[10]) - 1] == pytest.approx(float(value), abs=1e-10)


@pytest.mark.parametrize(("file", "options", "expected"), rival_values("qtree"))
def test_qtree_is_the_authors(file, options, expected, request):
    folder = request.getfixturevalue("data") if "/" in file else RIVALS
    table, method = (
        pd.read_csv(folder / file).drop(columns=["year", "date"], errors="ignore"),
        with_options("qtree-network", options),
    )
    assert set(map(">".join, tree(method, table))) == set(expected.pop("edges").split())
    weights = method.weights(TailTable(table.to_numpy(float, copy=True)))
    for name, value in expected.items():
        assert -weights[int(name[8]) - 1, int(name[11]) - 1] == pytest.approx(
            float(value), rel=1e-9
        )


@pytest.mark.parametrize(("file", "options", "expected"), rival_values("qtree_auto"))
def test_qtrees_automatic_choice_is_the_authors_within_sampling_error(file, options, expected):
    """Their 25 subsamples leave each variability with an error of about 0.07."""
    table, method = pd.read_csv(RIVALS / file), get_method("qtree-network", draws=200)
    for alpha, (variability, _) in method.trials(TailTable(table.to_numpy(copy=True))).items():
        assert variability == pytest.approx(float(expected[f"variability:{alpha}"]), abs=0.2)
    assert len(set(map(">".join, tree(method, table))) & set(expected["edges"].split())) >= 5


def test_one_inverse_gives_the_ratios_of_separate_regressions():
    series = np.random.default_rng(0).normal(size=(3, 20_000))
    series[1, 1:] += 0.6 * series[0, :-1] + 0.3 * series[2, 1:]
    steps = np.arange(2, 20_000)

    def rss(stations):
        design = [series[s, steps - lag] for s in stations for lag in range(s == 1, 3)]
        return np.linalg.lstsq(np.transpose(design), series[1, steps], rcond=None)[1][0]

    expected = np.log([rss([1, 2]) / rss([0, 1, 2]), rss([0, 1]) / rss([0, 1, 2])])
    np.testing.assert_allclose(
        TailGraph()._strengths(series, steps, 2)[[0, 2], 1], expected, rtol=1e-4
    )


@pytest.fixture(scope="module")
def river():
    return simulate_river(8, 7300, np.random.default_rng(1))


def test_tail_graph_finds_most_of_a_simulated_river_and_the_control_does_not():
    rivers = [simulate_river(8, 7300, np.random.default_rng(seed)) for seed in range(10)]
    ours, control = (
        np.mean([len(tree(name, table) & set(edges)) / len(edges) for table, edges in rivers])
        for name in ("tail-graph", "correlation-tree")
    )
    assert control < 0.5 < 0.7 < ours


def test_tail_graph_is_the_same_in_any_units(river):
    table = river[0]
    assert tree("tail-graph", table**3 * np.arange(1, 9)) == tree("tail-graph", table)


@pytest.mark.parametrize("damage", ["gaps", "unequal", "zeros", "dry", "copy"])
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_tail_graph_copes_with_real_tables(river, damage):
    table, rng = river[0], np.random.default_rng(0)
    clean, steps = tree("tail-graph", table), np.arange(len(table))[:, None]
    damaged = {
        "gaps": table.mask(rng.random(table.shape) < 0.03),
        "unequal": table.mask(steps < rng.integers(3500, size=8)),
        "zeros": table.where(table > table.quantile(0.7), 0),
        "dry": table.assign(dry=0.0, empty=np.nan),
        "copy": table.assign(copy=2 * table["g3"]),
    }[damage]
    found = tree("tail-graph", damaged)
    assert len(found & clean) >= (6 if damage in ("gaps", "unequal") else 7)
    assert (("copy", "g3") in found) == (damage == "copy")


def test_tail_graph_bears_more_regressors_than_rows():
    table, _ = simulate_river(80, 200, np.random.default_rng(0))
    assert len(tree("tail-graph", table)) == 79


def on_days(values):
    return TailTable(np.array(values), 0.9, 0, np.arange(len(values)) % 365)


@pytest.fixture(scope="module")
def flows():
    return simulate_river(4, 400, np.random.default_rng(0))[0].to_numpy()


def test_var_is_a_direct_call_of_statsmodels(flows):
    from statsmodels.tsa.api import VAR

    expected = np.abs(VAR(flows).fit(2).coefs).max(axis=0).T
    assert get_method("var[lags=2]").weights(on_days(flows)) == pytest.approx(expected, rel=1e-5)


@needs("tigramite")
def test_pcmci_is_a_direct_call_of_tigramite(flows):
    from tigramite import data_processing, pcmci
    from tigramite.independence_tests.parcorr import ParCorr

    search = pcmci.PCMCI(data_processing.DataFrame(flows), ParCorr())
    found = search.run_pcmciplus(tau_max=2, pc_alpha=0.01)
    values = np.abs(found["val_matrix"]) * (found["graph"] != "<--")
    assert get_method("pcmci").weights(on_days(flows)) == pytest.approx(values.max(axis=2))


def test_cross_correlation_is_the_peak_of_statsmodels_ccf(flows):
    from statsmodels.tsa.stattools import ccf

    weights = get_method("cross-correlation[lags=3]").weights(on_days(flows))
    peaks = [ccf(flows[:, j], flows[:, i], False)[1:4].max() for i, j in ((0, 1), (1, 0))]
    assert sorted([weights[0, 1], weights[1, 0]]) == pytest.approx([min(peaks) - 1, max(peaks)])
    assert (weights[0, 1] > weights[1, 0]) == (peaks[0] > peaks[1])


def test_size_tree_takes_the_most_correlated_larger_gauge(flows):
    table = pd.DataFrame(flows)
    larger = table.corr("spearman").where(np.less.outer(*[flows.mean(axis=0)] * 2))
    assert tree("size-tree", table) == set(larger.dropna(how="all").idxmax(axis=1).items())


@pytest.mark.parametrize("method", ["var", "cross-correlation"])
def test_gaps_and_a_constant_station_cost_only_that_station(method, flows):
    values = np.column_stack([flows, np.full(400, 0.1)])
    values[50:70, 0] = values[:30, 1] = np.nan
    with np.errstate(all="ignore"):
        weights = get_method(method).weights(on_days(values))
    assert np.isfinite(weights[:4, :4]).all()
    assert np.isnan(weights[4]).all()
