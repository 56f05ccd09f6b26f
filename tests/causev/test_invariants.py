"""The promises of the interface, for every method on samples of every simulated scenario."""

from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from causev import InvalidSampleError, get_method, get_scenario
from tests.support import SIMULATED, every_method

get_method, get_scenario = cache(get_method), cache(get_scenario)


@cache
def drawn(name, parameter, threshold, seed):
    """Every method meets the same samples, so each is drawn once."""
    return get_scenario(name).draw(parameter, threshold, np.random.default_rng(seed))


@st.composite
def samples(draw, digits=(1, 15)):
    name = draw(st.sampled_from(SIMULATED))
    threshold, seed = draw(st.sampled_from([0.9, 0.95])), draw(st.integers(0, 10**6))
    pair = drawn(name, draw(st.sampled_from(get_scenario(name).parameters)), threshold, seed)
    kept = draw(st.sampled_from(digits))
    return pair.x.round(kept), pair.y.round(kept), threshold


def score(name, x, y, threshold):
    """Return NaN for a skipped sample, so that being skipped must be invariant too."""
    try:
        return get_method(name).infer(x, y, threshold).score
    except InvalidSampleError:
        return np.nan


@every_method
@given(sample=samples())
def test_swapping_negates_the_score_and_row_order_does_not_matter(name, sample):
    x, y, threshold = sample
    before = x.copy(), y.copy()
    expected = pytest.approx(score(name, x, y, threshold), abs=1e-6, nan_ok=True)
    rows = np.random.default_rng(0).permutation(len(x))
    assert -score(name, y, x, threshold) == expected
    assert score(name, x[rows], y[rows], threshold) == expected
    np.testing.assert_array_equal((x, y), before)


@every_method
@settings(max_examples=20)
@given(sample=samples(), x_power=st.floats(-3, 3), y_power=st.floats(-3, 3))
def test_units_matter_only_as_the_method_admits(name, sample, x_power, y_power):
    x, y, threshold = sample
    if not get_method(name).unit_free:
        y_power = x_power
    rescaled = score(name, x * 10**x_power, y * 10**y_power, threshold)
    assert rescaled == pytest.approx(score(name, x, y, threshold), abs=1e-4, nan_ok=True)
