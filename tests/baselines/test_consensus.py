"""forecast-gain and consensus, on the links and the records that fooled the older methods."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter
from scipy.stats import norm, rankdata
from statsmodels.regression.linear_model import OLS

from causev import TailSample, check_method, get_method, get_scenario
from causev.core.time.memory import SPANS

DAYS = pd.date_range("2001-01-01", periods=3000)
TIMED = "consensus", "forecast-gain", "whole-lead", "granger", "lead", "lagged-tail-coefficient"


def flow(rng, memory=0.6, size=3000):
    return 1 + lfilter(
        [1 - memory], [1, -memory], (rng.random(size) < 0.3) * rng.gamma(0.7, 8, size)
    )


def verdicts(name, link, count=6, time=DAYS):
    pairs = (link(np.random.default_rng(seed)) for seed in range(count))
    return [get_method(name).infer(x, y, time=time) for x, y in pairs]


def negative(rng):
    x = lfilter([1], [1, -0.5], rng.standard_t(4, 3000))
    return x, -0.8 * np.roll(x, 1) + rng.normal(size=3000)


def travelling(steps):
    def link(rng):
        x = flow(rng)
        arrived = np.roll(x, steps - 1) + 2 * np.roll(x, steps) + np.roll(x, steps + 1)
        return x, arrived / 4 + 0.3 * flow(rng)

    return link


def beyond_a_threshold(rng):
    x = lfilter([1], [1, -0.8], rng.normal(size=3000))
    return x, 3 * np.roll(np.maximum(x - np.quantile(x, 0.9), 0), 2) + rng.normal(size=3000)


LINKS = {"negative": negative, "threshold": beyond_a_threshold}
LINKS |= {f"{steps} steps": travelling(steps) for steps in (2, 3, 5, 7, 10)}


@pytest.mark.parametrize("link", LINKS)
def test_consensus_is_right_and_whole_lead_is_never_surely_wrong(link):
    found = verdicts("consensus", LINKS[link])
    assert {result.direction for result in found} == {"x->y"}
    assert sum(result.significant for result in found) >= 3
    assert not any(r.significant and r.score < 0 for r in verdicts("whole-lead", LINKS[link]))


@pytest.mark.parametrize("feature", ["memory", "seasons", "zeros", "ties"])
def test_consensus_keeps_its_level(feature):
    scenario, method = get_scenario("unrelated-gauges", feature=feature), get_method("consensus")
    pairs = (scenario.draw(10, 0.9, np.random.default_rng(seed)) for seed in range(60))
    assert sum(method.infer(p.x, p.y, time=p.time).significant for p in pairs) <= 6


def test_forecast_gain_is_its_regressions_in_statsmodels():
    x, y = (values[:300] for values in negative(np.random.default_rng(0)))
    a, b = (pd.Series(norm.ppf(rankdata(values) / 301)) for values in (x, y))

    def past(series):
        means = [sum(series.shift(lag, fill_value=0) for lag in range(i, j + 1)) for i, j in SPANS]
        return np.transpose(means)[1:]

    def gain(cause, effect):
        own = np.column_stack([np.ones(299), past(effect)])
        first, second = (OLS(effect[1:], d).fit() for d in (own, np.hstack([own, past(cause)])))
        added = second.get_influence().hat_matrix_diag - first.get_influence().hat_matrix_diag
        return (first.ssr - second.ssr - added @ first.resid**2) / first.ssr

    score = get_method("forecast-gain").infer(x, y, time=np.arange(300)).score
    assert score == pytest.approx(gain(a, b) - gain(b, a), abs=1e-9)


@pytest.mark.parametrize("name", ["consensus", "forecast-gain"])
def test_each_passes_the_checks(name):
    assert all(check.passed for check in check_method(name))


def test_the_cleaner_of_two_instruments_is_not_called_the_cause():
    def site(rng):
        true = flow(rng, 0.8)
        return true * rng.lognormal(0, 0.02, 3000), true * rng.lognormal(0, 0.1, 3000)

    for result in verdicts("forecast-gain", site):
        assert result.p_value < 0.05
        assert not result.significant
    assert sum(result.significant for result in verdicts("consensus", site, 12)) <= 1


@pytest.mark.parametrize("name", TIMED[:4])
@pytest.mark.parametrize("kind", ["rating curve", "filled weekends"])
def test_a_lead_that_the_record_fakes_is_not_significant(name, kind):
    def faked(rng):
        true = flow(rng, 0.8)
        if kind == "rating curve":
            return true.round(2), (50 * true**0.4).round()
        manual = pd.Series(true * rng.lognormal(0, 0.05, 3000)).mask(DAYS.day_of_week > 4).ffill()
        return manual.to_numpy(), true * rng.lognormal(0, 0.05, 3000)

    assert not any(result.significant for result in verdicts(name, faked, 4))


@pytest.mark.parametrize("name", TIMED)
def test_trading_days_are_judged_as_consecutive_ones(name):
    x, y = travelling(2)(np.random.default_rng(0))
    result = get_method(name).infer(x, y, time=pd.bdate_range("2005-01-03", periods=3000))
    assert result.score == pytest.approx(get_method(name).infer(x, y, time=DAYS).score, rel=0.05)
    assert "stops on some days of the week" in " ".join(result.notes)


def test_a_record_that_stops_at_night_keeps_its_own_times():
    hours = pd.date_range("2013-01-01", periods=3000, freq="h")
    x, y = travelling(2)(np.random.default_rng(0))
    y[(hours.hour < 5) & (hours.day_of_year != 100)] = np.nan
    sample = TailSample(x, y, time=hours)
    np.testing.assert_array_equal(sample.time, hours[hours.hour >= 5])
    np.testing.assert_array_equal(sample.series[0], x[hours.hour >= 5])
    assert sample.step_days == 1 / 19
    for name in TIMED:
        result = get_method(name).infer(
            x, y, time=hours, bootstrap=2, blocks=hours.day_of_year // 7
        )
        assert result.rows == len(sample)


def test_times_that_are_off_by_nanoseconds_are_the_same_times():
    rng, hours = np.random.default_rng(0), pd.date_range("2013-01-01", periods=3000, freq="h")
    x, y = travelling(2)(rng)
    jittered = pd.Series(x, hours + pd.to_timedelta(rng.integers(-400, 401, 3000), "ns"))
    method = get_method("whole-lead")
    assert method.infer(jittered, pd.Series(y, hours)).score == method.infer(x, y, time=hours).score
