"""A flaw in a record must give no significant verdict, and must not hide a true link."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from causev import get_method, get_scenario, infer_network
from causev.core.time.cleaning import survey
from causev.core.time.filling import moving_mean_window, unmeasured
from tests.support import causal_pair

TIMED = "consensus", "forecast-gain", "granger", "whole-lead", "lead", "lagged-tail-coefficient"
DAYS = pd.date_range("2000-01-03", periods=2200)
STEPS, WEEKDAY = np.arange(len(DAYS)), DAYS.day_of_week.to_numpy()


def remembered(rng, memory=0.5):
    return pd.Series(lfilter([1], [1, -memory], rng.normal(size=len(DAYS))), DAYS)


def rain(rng):
    return pd.Series((rng.random(len(DAYS)) < 0.35) * rng.gamma(0.7, 8, len(DAYS)), DAYS)


def significant(name, draw, samples):
    """Return the signs of the significant verdicts on some samples."""
    results = (get_method(name).infer(*draw(np.random.default_rng(n))) for n in range(samples))
    return [np.sign(result.score) for result in results if result.significant]


SHARED = {
    "trend": lambda x, y: (x + 10 * STEPS / len(DAYS), y + 3 * STEPS / len(DAYS)),
    "growth": lambda x, y: ((x + 6) * np.exp(STEPS / 700), (y + 6) * np.exp(STEPS / 2000)),
    "jump": lambda x, y: (x + 10 * (STEPS > 900), y + 3 * (STEPS > 900)),
    "weekend": lambda x, y: (x - 3 * (WEEKDAY > 4), y - (WEEKDAY > 4)),
    "week": lambda x, y: (x + 2.5 * (WEEKDAY == 0), y + 2.5 * (WEEKDAY == 1)),
    "week's spread": lambda x, y: (x * (1 + 2 * (WEEKDAY == 0)), y * (1 + 2 * (WEEKDAY == 1))),
    "fortnight": lambda x, y: (x + 4 * (STEPS % 14 == 0), y + 4 * (STEPS % 14 == 2)),
    "month's end": lambda x, y: (x + 5 * DAYS.is_month_end, y + 5 * DAYS.is_month_start),
}


@pytest.mark.parametrize("flaw", SHARED)
def test_a_shared_trend_or_rhythm_links_nothing(flaw):
    def unrelated(rng):
        return SHARED[flaw](remembered(rng), remembered(rng))

    assert sum(len(significant(name, unrelated, 2)) for name in TIMED) <= 1


@pytest.mark.parametrize("flaw", SHARED)
def test_a_link_is_found_through_them(flaw):
    def linked(rng):
        x = remembered(rng)
        return SHARED[flaw](x, remembered(rng) + np.roll(x, 2))

    assert significant("consensus", linked, 2) == [1, 1]


BADLY_MEASURED = {
    "noisy": lambda x, y, rng: (x + 3 * rng.normal(size=len(x)), y),
    "rounded": lambda x, y, rng: ((x / 3).round(), y),
    "carried forward": lambda x, y, rng: (x.round(1).where(STEPS % 5 == 0).ffill(), y),
    "interpolated": lambda x, y, rng: (x, y.where(STEPS % 7 == 0).interpolate().round(2)),
    "centred mean": lambda x, y, rng: (x, y.rolling(7, center=True).mean()),
    "running total": lambda x, y, rng: (x, (y + 9).cumsum()),
}


@pytest.mark.parametrize("flaw", BADLY_MEASURED)
def test_a_badly_measured_link_is_not_turned_round(flaw):
    def linked(rng):
        x = remembered(rng, 0.9)
        return BADLY_MEASURED[flaw](x, np.roll(x, 1) + 0.5 * remembered(rng, 0), rng)

    assert not any(-1 in significant(name, linked, 2) for name in TIMED)


def test_filled_values_are_found_and_real_ones_left():
    rng = np.random.default_rng(0)
    read = remembered(rng).where(STEPS % 5 == 0)
    for filled in read.ffill(), read.interpolate():
        assert unmeasured(filled.round(3).to_numpy())[read.isna()].mean() > 0.95
    recession = lfilter([1], [1, -0.99], (rng.random(50_000) < 0.005) * rng.gamma(0.7, 8, 50_000))
    for real in rain(rng), remembered(rng, 0.95).round(), remembered(rng).clip(-1, 1), recession:
        assert not unmeasured(np.round(np.asarray(real), 4)).any()


def test_floods_that_last_a_day_are_no_rhythm_of_the_calendar():
    rng, time = np.random.default_rng(0), pd.date_range("2001", periods=96_000, freq="15min")
    flow = lfilter([1], [1, -0.99], (rng.random(len(time)) < 0.005) * rng.gamma(0.7, 8, len(time)))
    assert survey(flow, time.to_numpy(), 1 / 96).rhythms == []


@pytest.mark.parametrize("window", [3, 7, 30])
def test_a_moving_means_window_is_found(window):
    values = remembered(np.random.default_rng(0))
    assert moving_mean_window(values.to_numpy()) == 0
    assert moving_mean_window(values.rolling(window).mean().to_numpy()) == window


def test_a_method_that_ignores_a_named_cause_is_not_significant():
    rng = np.random.default_rng(0)
    cause = remembered(rng)
    x, y = (np.roll(cause, lag) + 0.5 * remembered(rng) for lag in (1, 3))
    assert get_method("lagged-tail-coefficient").infer(x, y).significant
    assert not any(get_method(name).infer(x, y, given=cause).significant for name in TIMED)


def test_a_verdict_that_follows_the_units_is_not_significant():
    x, y = causal_pair()
    results = [get_method("causev").infer(k * x, y, 0.9, bootstrap=39) for k in (0.01, 100)]
    assert {result.direction for result in results} == {"x->y", "y->x"}
    assert all(result.interval.significant and not result.significant for result in results)


@pytest.mark.parametrize("method", ["tail-graph", "river-tree"])
@pytest.mark.parametrize("flaw", ["weekly", "smoothed"])
def test_a_network_has_no_link_from_a_flaw(flaw, method):
    pair = get_scenario(f"flawed-gauges[flaw={flaw}]").draw(6, 0.9, np.random.default_rng(0))
    table = pd.DataFrame({"x": pair.x, "y": pair.y}, pair.time)
    assert infer_network(table, method, jobs=1, progress=False).edges.empty


def test_smooth_recessions_between_showers_are_not_taken_as_filled_in():
    from scipy.signal import lfilter

    rng = np.random.default_rng(0)
    rain = rng.exponential(size=8_000) * (rng.random(8_000) < 0.05)
    assert not unmeasured((lfilter([1], [1, -0.99], rain) + 10).round(2)).any()
