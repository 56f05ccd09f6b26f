import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from causev import InputError, InvalidSampleError, Margin, TailSample, TailTable
from causev.core.validation import as_threshold
from tests.support import causal_pair


@given(st.integers(150, 900), st.sampled_from([0.5, 0.8, 0.9]), st.sampled_from([1, 12]))
def test_thresholds_and_exceedances_are_numpys(size, level, digits):
    x, y = (values.round(digits) for values in causal_pair(size, seed=size))
    sample = TailSample(x, y, level)
    cutoffs = np.quantile([x, y], level, axis=1)
    joint = (x > cutoffs[0] + 1e-11) & (y > cutoffs[1] + 1e-11)
    np.testing.assert_allclose(sample.cutoffs, cutoffs)
    np.testing.assert_array_equal(sample.joint_exceedances, (x[joint], y[joint]))


def test_rows_missing_either_value_are_dropped_and_counted():
    x, y = causal_pair()
    x[:3], y[2:7] = np.nan, np.nan
    sample = TailSample(x, y)
    assert sample.dropped == 7
    np.testing.assert_array_equal(sample.y, y[7:])


@pytest.mark.parametrize("gap", [None, pd.NA, np.nan])
def test_any_kind_of_gap_is_missing(gap):
    x, y = causal_pair()
    assert TailSample([gap, *x[1:]], y).dropped == 1


def test_masked_values_are_missing():
    x, y = causal_pair()
    assert TailSample(np.ma.masked_greater(x, 4), y).dropped == (x > 4).sum()


def test_the_sample_is_a_read_only_copy():
    x, y = causal_pair()
    sample = TailSample(x, y)
    x[0] = -1
    assert sample.x[0] > 0
    assert not sample.x.flags.writeable


def test_threshold_0_is_the_whole_sample():
    x, y = causal_pair()
    np.testing.assert_array_equal(TailSample(x, y, 0).joint_exceedances, (x, y))


@pytest.mark.parametrize(
    "x", [["a"] * 20, np.ones((20, 2)), np.arange(20) * 1j, pd.date_range("2000", periods=20), 3.0]
)
def test_what_is_not_a_column_of_numbers_is_refused(x):
    with pytest.raises(InvalidSampleError, match=r"^X"):
        TailSample(x, range(20))


@pytest.mark.parametrize("typed", [95, "95", "95%", "95 %", "0,95", " .95", np.float32(0.95)])
def test_ways_to_type_a_threshold(typed):
    assert as_threshold(typed) == 0.95


@pytest.mark.parametrize("typed", [1, 1.0, 5, 100, -0.1, "high", "", np.nan, np.inf, None, True])
def test_what_is_not_a_threshold_is_refused(typed):
    with pytest.raises(InputError, match=r"such as 0\.95"):
        as_threshold(typed)


def test_the_callers_arrays_stay_writeable():
    table, column = np.random.default_rng(0).random((10, 3)), np.arange(100.0)
    shown = TailTable(table).values, Margin(column, 0.9).values
    assert [values.flags.writeable for values in (table, column)] == [True, True]
    assert [values.flags.writeable for values in shown] == [False, False]


def test_each_step_of_a_resample_keeps_its_date():
    days = np.datetime64("2000-01-01") + np.arange(100)
    sample = TailSample(np.arange(100), np.arange(100) ** 2, 0.9, time=days)
    once = sample.resample(np.r_[60:90, 10:40], 0)
    for resample in once, once.resample(np.r_[35:55, 0:20], 0):
        x = resample.series[0]
        observed = ~np.isnan(x)
        np.testing.assert_array_equal(resample.time[observed], days[x[observed].astype(int)])
