"""The rivals against their authors' R code (to 1e-10), and `lead` against its definition."""

import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.tsa.stattools import grangercausalitytests

from baselines.ranks import rank_excesses, ranks
from causev import TailSample, get_method, get_scenario
from causev.datasets.rivers.facts import rivers
from scenarios.series import remembered
from tests.support import RIVALS, rival_values, with_options


def judge(name, table, x="x", y="y", **options):
    names = options.pop("given", "").split()
    covariates = table[names] if names else None
    return with_options(name, options).infer(table[x], table[y], time=table.index, given=covariates)


def simulated(name, parameter, seed=0, size=5000):
    return get_scenario(name).simulate(size, parameter, np.random.default_rng(seed))


@pytest.mark.parametrize(("file", "options", "expected"), rival_values("ts_ctc"))
def test_the_lagged_tail_coefficient_is_the_authors(file, options, expected):
    result = judge("lagged-tail-coefficient", pd.read_csv(RIVALS / file), **options)
    forward, backward = float(expected["gamma:x>y"]), float(expected["gamma:y>x"])
    found = result.score, *result.details[:2]
    assert found == pytest.approx((forward - backward, forward, backward), abs=1e-10)
    assert result.details.verdict == expected["verdict"]


@pytest.mark.parametrize(("file", "options", "expected"), rival_values("granger"))
def test_extreme_granger_is_the_authors(file, options, expected):
    result = judge("extreme-granger", pd.read_csv(RIVALS / file), **options)
    for way, found in zip(("x>y", "y>x"), result.details, strict=True):
        theirs = float(expected[f"gamma:{way}"]), float(expected[f"baseline:{way}"])
        assert found == pytest.approx(theirs, abs=1e-10)
        assert str(found.causal).lower() == expected[f"causal:{way}"]


@pytest.mark.parametrize(("file", "options", "expected"), rival_values("granger_graph"))
def test_its_decisions_give_the_authors_graphs(file, options, expected):
    table = pd.read_csv(RIVALS / file)

    def causal(x, y, parents=()):
        return (
            judge("extreme-granger", table, x, y, given=" ".join(parents), **options)
            .details[0]
            .causal
        )

    first = [edge for edge in itertools.permutations(table, 2) if causal(*edge)]
    kept = [
        (x, y) for x, y in first if causal(x, y, [z for z in table if {(z, x), (z, y)} <= {*first}])
    ]
    assert sorted(map(">".join, kept)) == expected["edges"].split()


def test_extreme_grangers_test_finds_a_link_and_loses_it_given_the_common_cause():
    linked, confounded = (pd.read_csv(RIVALS / f"ts_{k}.csv") for k in ("pareto", "confounded"))
    assert judge("extreme-granger", linked, lag="2").p_value < 0.05
    assert judge("extreme-granger", confounded, given="z").p_value > 0.05


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_granger_is_statsmodels_own_test():
    table = pd.read_csv(RIVALS / "ts_weak.csv")
    theirs = grangercausalitytests(table[["y", "x"]], [2])[2][0]["ssr_ftest"][1]
    assert judge("granger", table, lags="2").details[0][1] == pytest.approx(theirs, rel=1e-6)


@given(st.lists(st.integers(0, 9).map(float) | st.just(np.nan), min_size=1, max_size=60))
def test_ranks_and_rank_excesses_are_scipys(values):
    values, level = np.array(values), 0.7
    theirs = stats.rankdata(values, nan_policy="omit")
    np.testing.assert_array_equal(ranks(values), theirs)
    scaled = stats.expon.ppf(theirs / (np.isfinite(values).sum() + 1)) - stats.expon.ppf(level)
    np.testing.assert_allclose(rank_excesses(values, level), np.maximum(scaled, 0), atol=1e-12)


def test_lead_is_its_formula():
    x, y = simulated("lagged-link", 0.3, size=1500)
    angles = np.outer(2 * np.pi * np.arange(1, 1500) / 365.2425, [1, 2, 3])
    design = np.column_stack([np.ones(1499), np.cos(angles), np.sin(angles)])
    rises = np.maximum(np.diff([rank_excesses(values, 0.9) for values in (x, y)]), 0).T
    a, b = (rises - design @ np.linalg.lstsq(design, rises, rcond=None)[0]).T
    evidence = sum((a[:-lag] @ b[lag:] - b[:-lag] @ a[lag:]) / lag for lag in range(1, 31))
    score = get_method("lead").infer(x, y, 0.9, time=np.arange(1500)).score
    assert score == pytest.approx(evidence / np.sqrt((a @ a) * (b @ b)), rel=2e-3)


def test_lead_is_the_same_after_any_increasing_map():
    (x, y), days = simulated("rain-river", 0.5), np.arange(5000)
    plain, mapped = (
        get_method("lead").infer(*s, 0.9, time=days) for s in ((x, y), (x**3, np.log(y)))
    )
    assert (plain.score, plain.p_value) == (mapped.score, mapped.p_value)


@pytest.mark.parametrize("null", ["unequal-memory", "shared-season"])
@pytest.mark.parametrize("name", ["lead", "whole-lead"])
def test_leads_test_holds_its_level(name, null):
    pairs = (simulated(null, 0.8, seed) for seed in range(400))
    days = np.arange(5000)
    found = [get_method(name).infer(*pair, 0.9, time=days).p_value <= 0.05 for pair in pairs]
    # Under a shared season a verdict must pass twice, so the test is then conservative.
    assert 0.01 * (null != "shared-season") < np.mean(found) <= 0.08


def test_the_smooth_rule_is_a_coin_over_the_series():
    scores = [
        get_method("smooth-rule").infer(*simulated(name, parameter), time=np.arange(5000)).score
        for name in ("lagged-link", "rain-river", "tail-link", "rough-effect")
        for parameter in get_scenario(name).parameters
    ]
    assert np.sign(scores).sum() == 0


@pytest.mark.parametrize(
    ("name", "least", "pairs"), [("danube-daily", 143, 156), ("severn", 9, 9), ("france", 19, 19)]
)
def test_lead_on_real_records(name, least, pairs, downloads):
    scores = [
        get_method("lead").score(TailSample(p.x, p.y, 0.9, time=p.time))
        for p in get_scenario(name).pairs()
    ]
    assert len(scores) == pairs
    assert sum(score > 0 for score in scores) >= least


def test_whole_lead_is_its_formula():
    table = pd.DataFrame(np.transpose(simulated("lagged-link", 0.3)), columns=["x", "y"])
    table.loc[100:200, "x"] = np.nan
    excess = (table - table.quantile(0.01)).clip(lower=0)
    x, y = np.sqrt(excess / excess.mean()).diff().T.to_numpy()
    x, y = pd.Series(x), pd.Series(y)
    theirs = (x.shift().corr(y) - y.shift().corr(x)) / (1 - x.corr(y) ** 2)
    assert judge("whole-lead", table).score == pytest.approx(theirs, rel=0.01)
    assert judge("whole-lead", 7 * table - 100).score == pytest.approx(theirs, rel=0.01)


@pytest.mark.slow
def test_whole_lead_on_the_direct_links_of_the_twenty_rivers(downloads):
    pairs = [pair for name in rivers() for pair in get_scenario(name).pairs()]
    right = [get_method("whole-lead").infer(p.x, p.y, time=p.time).score > 0 for p in pairs]
    assert len(right) == 394
    assert np.mean(right) >= 0.87


@pytest.mark.slow
def test_whole_leads_test_holds_its_level_under_shifted_daily_cycles():
    hours = pd.date_range("2000", periods=24 * 200, freq="h")
    angle, found = 2 * np.pi * np.arange(len(hours)) / 24, []
    for rng in map(np.random.default_rng, range(200)):
        x, y = (
            np.exp(remembered(0.03 * rng.normal(size=len(hours)), 0.99)) * (1 + np.sin(a) / 3)
            for a in (angle, angle - 0.8)
        )
        found.append(get_method("whole-lead").infer(x, y, time=hours).significant)
    assert np.mean(found) <= 0.08
