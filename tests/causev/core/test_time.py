"""Samples with time, covariates and a lower tail."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from causev import InvalidSampleError, PairwiseCausalMethod, TailSample, get_method, get_scenario
from tests.support import causal_pair, plugin

X, Y = get_scenario("lagged-link").simulate(600, 0.6, np.random.default_rng(0))
KEPT = np.r_[:100, 103:600]
CALENDARS = {
    "steps": np.arange(600),
    "seconds": 3600 * np.arange(600.0),
    "days": pd.date_range("2001", periods=600),
    "text": pd.date_range("2001", periods=600).strftime("%Y-%m-%d"),
    "local days": pd.date_range("2001", periods=600, tz="Europe/Berlin"),
    "hours over a clock change": pd.date_range(
        "2001-10-20", periods=600, freq="h", tz="Europe/Berlin"
    ),
    "month starts": pd.date_range("1950", periods=600, freq="MS"),
    "month ends": pd.date_range("1950", periods=600, freq="ME"),
    "periods": pd.period_range("1950", periods=600, freq="M"),
    "years": pd.date_range("1400", periods=600, freq="YS", unit="s"),
}


class Spy(PairwiseCausalMethod):
    def __init__(self, needs=()):
        self.needs, self.seen = needs, []

    def score(self, sample):
        self.seen.append(sample)
        return 1.0


@pytest.mark.parametrize("kind", CALENDARS)
def test_rows_are_sorted_and_missing_steps_are_gaps(kind):
    rows = np.random.default_rng(0).permutation(KEPT)
    series = TailSample(X[rows], Y[rows], time=CALENDARS[kind][rows]).series
    np.testing.assert_array_equal(series, np.where(np.isin(range(600), KEPT), [X, Y], np.nan))


@pytest.mark.parametrize(
    ("time", "message"),
    [
        (CALENDARS["days"].insert(0, "2001-03-01")[:600], "2001-03-01 is repeated"),
        (np.arange(599), "each of the 600 rows"),
        (np.arange(600) / 7, "whole numbers"),
        (["01/02/2001"] * 600, "such as 2010-06-30"),
        (np.arange(600) ** 3, "not evenly spaced"),
        (None, "needs the time"),
    ],
)
def test_a_bad_time_is_explained(time, message):
    with pytest.raises(InvalidSampleError, match=message):
        get_method("lead").infer(X, Y, time=time)


def test_dated_series_bring_their_time_and_are_paired_by_it():
    x, y = (pd.Series(values, CALENDARS["days"]) for values in (X, Y))
    expected = get_method("lead").infer(X[9:], Y[9:], time=x.index[9:]).score
    assert get_method("lead").infer(x, y[9:][::-1]).score == pytest.approx(expected)
    assert get_method("lead").infer(x[9:].to_xarray(), y[9:].to_xarray()).score == expected


def test_a_plugin_that_declares_nothing_sees_no_change():
    spy, covariate = Spy(), np.where(X > 3, np.nan, X)
    result = spy.infer(X, Y, time=np.arange(600)[::-1], given=covariate)
    np.testing.assert_array_equal(spy.seen[0].x, X)
    assert spy.seen[0].given is None
    assert "no use of the covariates" in " ".join(result.notes)


@pytest.mark.parametrize("needs", [("given",), ("time", "given")])
def test_covariates_stay_with_their_rows_in_every_resample(needs):
    spy = Spy(needs)
    spy.infer(X[KEPT], Y[KEPT], time=KEPT, given=np.column_stack([X, Y])[KEPT], bootstrap=3)
    for sample in spy.seen[:4]:  # Any later ones are the checks of a verdict.
        values = sample.series if "time" in needs else (sample.x, sample.y)
        np.testing.assert_array_equal(sample.given.T, values)


def test_resamples_of_a_series_are_stretches_that_never_touch():
    spy = Spy(("time",))
    spy.infer(np.arange(600), Y, time=np.arange(600), bootstrap=5)
    for sample in spy.seen[1:]:
        steps = np.diff(sample.series[0])
        assert set(steps[~np.isnan(steps)]) == {1}
        assert 20 < np.isnan(sample.series[0]).sum() < 30


@pytest.mark.parametrize("time", [None, np.arange(5000)])
def test_serial_dependence_is_warned_of_with_its_cure(time):
    series = lfilter([1], [1, -0.8], np.random.default_rng(0).normal(size=(2, 5000)))

    def notes(x, y, **options):
        return " ".join(get_method("scale-rule").infer(x, y, time=time, **options).notes)

    assert "decluster" in notes(*series)
    assert "decluster" not in notes(*series, blocks=np.arange(5000) // 100) + notes(
        *causal_pair(5000)
    )


def test_the_lower_tail_is_the_upper_one_of_the_negated_values():
    method = get_method("causev")
    assert method.infer(-X, -Y, 0.8, tail="lower") == method.infer(X, Y, 0.8)
    assert "--tail lower" in " ".join(method.infer(X, Y, 0.05).notes)


@pytest.mark.parametrize("tail", ["upper", "lower"])
@pytest.mark.parametrize("marker", [-999, -9999.9, -1, -32768])
def test_a_code_for_gaps_does_not_reach_a_method_unnoticed(marker, tail):
    result = get_method(plugin("Undecided")).infer(np.append(X[1:], marker), Y, tail=tail)
    assert f"{marker} in X looks like a mark" in " ".join(result.notes)
