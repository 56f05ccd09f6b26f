import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from causev import InputError, InvalidSampleError, PairwiseCausalMethod, get_method
from causev.core.uncertainty.bootstrap import Resampler, percentile_interval, until_settled
from tests.support import causal_pair, plugin


class MeanGap(PairwiseCausalMethod):
    def score(self, sample):
        return np.mean(sample.y - sample.x)


def test_the_interval_agrees_with_scipys():
    x, y = causal_pair(300)
    interval = MeanGap().infer(x, y, bootstrap=4000).interval
    theirs = stats.bootstrap([y - x], np.mean, method="percentile", random_state=0)
    tolerance = 0.2 * theirs.standard_error
    assert (interval.low, interval.high) == pytest.approx(theirs.confidence_interval, abs=tolerance)


def test_blocks_of_ten_equal_rows_widen_the_interval_by_the_root_of_ten():
    x, y = np.repeat(causal_pair(100), 10, axis=1)
    rows, blocks = (
        MeanGap().infer(x, y, bootstrap=1000, blocks=labels).interval
        for labels in (None, np.arange(1000) // 10)
    )
    assert (blocks.high - blocks.low) / (rows.high - rows.low) == pytest.approx(10**0.5, rel=0.15)


def test_blocks_are_drawn_whole():
    blocks = np.array([0, 1, 2, 3, 4] * 3 + [0])
    counts = np.bincount(Resampler(16, 0, blocks).rows(3), minlength=16)
    assert all(len(set(counts[blocks == block])) == 1 for block in range(5))


def test_swapping_mirrors_the_interval():
    x, y = causal_pair()
    forward = get_method("scale-rule").infer(x, y, bootstrap=50).interval
    backward = get_method("scale-rule").infer(y, x, bootstrap=50).interval
    assert (forward.low, forward.high) == (-backward.high, -backward.low)


def test_resamples_that_cannot_be_judged_are_counted():
    assert percentile_interval([1, 2, 3, math.nan]).failed == 1
    mostly_failed = percentile_interval([1, math.nan, math.nan])
    assert math.isnan(mostly_failed.low)
    assert not mostly_failed.significant


@given(st.sampled_from([39, 60, 199]), st.floats(-3, 3), st.integers(0, 1000))
def test_stopping_early_gives_the_same_decision(resamples, centre, seed):
    scores = np.random.default_rng(seed).normal(centre, size=resamples)
    for observed in -1e-300, 0.0, 2.0:
        early = percentile_interval(until_settled(scores, resamples, observed))
        assert early.supports(observed) == percentile_interval(scores).supports(observed)


def test_resampling_stops_once_enough_resamples_contradict_the_score():
    scores = [-1.0, -2.0, 3.0, -4.0, 5.0, 6.0]
    assert list(until_settled(scores, 39, 1.0)) == [-1]
    assert list(until_settled(scores, 39, -1.0)) == [-1, -2, 3]
    assert list(until_settled(scores, 79, -1.0)) == [-1, -2, 3, -4, 5]


def test_too_few_resamples_get_a_caution():
    assert "level 80%, not 95%" in MeanGap().infer(*causal_pair(), bootstrap=9).notes[-1]


def test_bad_blocks_are_refused():
    x, y = causal_pair()
    with pytest.raises(InputError, match="one label for each"):
        MeanGap().infer(x, y, bootstrap=5, blocks=[1, 2])
    with pytest.raises(InvalidSampleError, match="at least 5 blocks"):
        MeanGap().infer(x, y, bootstrap=5, blocks=np.arange(1000) % 2)


@pytest.mark.parametrize("sizes", [[40] * 5, [60, 60, 60] + [2] * 10])
def test_few_or_unequal_blocks_keep_the_level(sizes):
    rng, labels = np.random.default_rng(0), np.repeat(np.arange(len(sizes)), sizes)
    found = 0
    for _ in range(200):
        x, y = rng.normal(size=(2, len(sizes)))[:, labels] + rng.normal(size=(2, len(labels)))
        found += MeanGap().infer(x, y, 0.5, bootstrap=39, blocks=labels).interval.significant
    assert found <= 16  # Without the widening, five blocks give 15%.


@pytest.mark.parametrize("name", ["Noise", "Coin"])
def test_each_resample_has_random_numbers_of_its_own(name):
    state = np.random.get_state()[1].copy()  # noqa: NPY002
    first, again, other = (
        get_method(plugin(name)).infer(*causal_pair(), bootstrap=39, seed=s) for s in (1, 1, 2)
    )
    assert first.interval.low < 0 < first.interval.high
    assert first == again != other
    assert (np.random.get_state()[1] == state).all()  # noqa: NPY002
