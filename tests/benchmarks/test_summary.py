import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binomtest, mannwhitneyu, norm
from statsmodels.stats.contingency_tables import mcnemar

from benchmarks.report.wording import with_interval
from benchmarks.summary.confidence import accuracy_by_decision_rate, auc
from benchmarks.summary.contrasts import difference
from benchmarks.summary.paired import compare_methods, standing
from benchmarks.summary.rates import rate, summarise
from scenarios.river_network import simulate_river


def interval(hits, weights):
    table = pd.DataFrame({"weight": weights, "group": 1, "hit": hits})
    return tuple(rate(table, table["hit"], ["group"]).iloc[0])


@given(st.lists(st.booleans(), min_size=1, max_size=60), st.sampled_from([1.0, 0.25]))
def test_intervals_are_scipys_wilson_intervals(hits, weight):
    theirs = binomtest(sum(hits), len(hits)).proportion_ci(method="wilson")
    assert interval(hits, weight) == pytest.approx((np.mean(hits), *theirs), abs=1e-12)


@given(st.integers(0, 999), st.integers(1, 60))
def test_groups_are_pandas_groups_whatever_their_keys(seed, size):
    rng = np.random.default_rng(seed)
    rows = pd.DataFrame(
        {
            "scenario": pd.Categorical(rng.choice(["b", "a"], size), ["unused", "b", "a"]),
            "parameter": rng.choice([2.0, np.nan, 1.0], size),
            "size": pd.array(rng.choice([None, 50, 9], size), "Int32"),
            "status": rng.choice(["ok", "skipped"], size),
            "score": rng.choice([-1, 0, 2, np.nan], size),
            "success": rng.choice([0, 1, np.nan], size),
            "seconds": 1.0,
            "weight": 1.0,
        },
        rng.permutation(size),
    )
    keys = ["scenario", "parameter", "size"]
    groups = rows.groupby(keys, observed=True, dropna=False)
    expected = groups.agg(
        replicates=("score", "size"),
        success_rate=("success", "mean"),
        mean_score=("score", "mean"),
        skipped=("status", lambda own: sum(own == "skipped")),
        x_to_y_rate=("score", lambda own: np.mean(own > 0)),
    ).reset_index()
    pd.testing.assert_frame_equal(summarise(rows, keys)[list(expected)], expected)


def test_unequal_weights_shrink_the_effective_sample():
    share, low, high = interval([True, False, False, False] * 5, [3.0, 1, 1, 1] * 5)
    plain = binomtest(10, 20).proportion_ci(method="wilson")
    assert share == 0.5
    assert low < plain.low < plain.high < high


def test_paired_tests_are_exact_mcnemar_with_holms_correction():
    success = np.random.default_rng(0).random((200, 3)) < [0.8, 0.76, 0.5]
    wide = pd.DataFrame(success, columns=list("abc")).rename_axis("replicate").reset_index()
    results = wide.melt("replicate", var_name="method", value_name="success")
    results = results.assign(sample=results["replicate"], status="ok")
    tests = compare_methods(results.sample(frac=1, random_state=0))
    theirs = [mcnemar(pd.crosstab(wide[a], wide[b])).pvalue for a, b in ("ab", "ac", "bc")]
    np.testing.assert_allclose(tests["p_value"], theirs)
    holm = np.maximum.accumulate(np.sort(theirs) * [3, 2, 1])
    np.testing.assert_allclose(np.sort(tests["p_holm"]), holm)
    assert standing(tests, "b") == {"a": 0, "c": 1}


def test_rounding_never_flatters():
    assert with_interval(0.998, 0.9899, 0.9991) == ">99 (98–100)"
    assert with_interval(0.002, 0.0009, 0.0101) == "<1 (0–2)"


@given(st.lists(st.integers(-3, 3), min_size=2, max_size=40))
def test_the_auc_is_mann_whitneys_with_each_sample_in_both_orders(scores):
    scores = np.array(scores, float)
    theirs = mannwhitneyu(scores, -scores).statistic / len(scores) ** 2
    assert auc(pd.DataFrame({"score": scores, "weight": 1.0})) == pytest.approx(theirs)


def test_accuracy_against_decision_rate():
    rows = pd.DataFrame({"score": [9, 8, -7, 6, 5, 4, -3, -2, 0, np.nan], "weight": 1.0})
    assert list(accuracy_by_decision_rate(rows)[[1, 3, 9]]) == pytest.approx([1, 0.75, 0.5])


def with_design(table):
    cause, _, effect = table["pair"].str.partition("->").T.to_numpy()
    return table.assign(dependent=True, cause=cause, effect=effect, data_set=table["scenario"])


@pytest.mark.parametrize("accuracy", [0.6, 0.9])
@pytest.mark.parametrize("shares", [(0, 0), (0.3, 0.3), (0, 0.8)], ids=["none", "both", "effect"])
def test_intervals_cover_when_pairs_share_stations(accuracy, shares):
    """Each station has an effect on its pairs, with these shares of a latent variance."""
    rng = np.random.default_rng(0)
    river = nx.transitive_closure(nx.DiGraph(simulate_river(30, 1, rng)[1]))
    stations = {name: rng.normal(size=300) for name in river}
    hits = [
        np.sqrt([*shares, 1 - sum(shares)]) @ [stations[a], stations[b], rng.normal(size=300)]
        for a, b in river.edges
    ]
    table = pd.DataFrame(
        np.transpose(hits) < norm.ppf(accuracy), columns=list(map("->".join, river.edges))
    )
    table = table.rename_axis("run").reset_index().melt("run", var_name="pair", value_name="hit")
    table = with_design(table.assign(weight=1.0, scenario="s"))

    def coverage(rows):
        found = rate(rows, rows["hit"], ["run"])
        return ((found["low"] <= accuracy) & (accuracy <= found["high"])).mean()

    assert coverage(table) >= 0.91
    assert coverage(table.assign(dependent=False)) < 0.75 or not any(shares)


SIZES = [48, 15, 9, 66, 30, 24, 21, 12, 10, 9, 8, 9, 5, 15, 37, 13, 22, 10, 8, 42]


def links_of_rivers():
    rows = [
        (f"r{n}", i, f"{n}.{i}->{n}.{i + 1}") for n, s in enumerate(SIZES) for i in range(s - 1)
    ]
    table = pd.DataFrame(rows, columns=["scenario", "replicate", "pair"])
    return with_design(table.assign(weight=1.0)), pd.factorize(table["scenario"])[0]


def hits_on(rivers, accuracy, share, rng):
    """Each river has an effect on its links, with this share of a latent variance."""
    latent = share**0.5 * rng.normal(size=20)[rivers]
    return (latent + (1 - share) ** 0.5 * rng.normal(size=len(rivers)) < norm.ppf(accuracy)) * 1.0


@pytest.mark.parametrize("accuracy", [0.6, 0.9])
@pytest.mark.parametrize("share", [0, 0.3])
def test_intervals_cover_when_links_share_rivers(accuracy, share):
    (links, rivers), rng = links_of_rivers(), np.random.default_rng(0)
    table = pd.concat(
        [links.assign(run=run, hit=hits_on(rivers, accuracy, share, rng)) for run in range(300)],
        ignore_index=True,
    )

    def coverage(rows):
        found = rate(rows, rows["hit"], ["run"])
        return ((found["low"] <= accuracy) & (accuracy <= found["high"])).mean()

    assert coverage(table) >= 0.93
    assert coverage(table.assign(dependent=False)) < 0.75 or not share


@pytest.mark.parametrize(("these", "those"), [([0.8], [0.7]), ([0.7] * 6, [0.7, 0.4])])
def test_a_contrasts_interval_covers_though_the_best_is_picked(these, those):
    (links, rivers), rng, covered = links_of_rivers(), np.random.default_rng(0), []
    for _ in range(100):
        sides = (
            pd.DataFrame([hits_on(rivers, accuracy, 0.2, rng) for accuracy in side]).T
            for side in (these, those)
        )
        _, low, high, *_ = difference(*sides, links)
        covered.append(low <= max(these) - max(those) <= high)
    assert np.mean(covered) >= 0.92
