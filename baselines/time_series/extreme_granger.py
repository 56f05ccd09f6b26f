"""Granger causality in extremes: Bodik and Pasche (2024), arXiv:2407.09632."""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from causev import InvalidSampleError, PairwiseCausalMethod, TailSample, require_integer
from causev.core.result import two_sided

from ..options import require_flag, require_lag, require_share
from .steps import common_period, distribution, fold, lag_steps, window_maxima


class GammaEstimate(NamedTuple):
    """The coefficient Γ of one direction, and its baseline B."""

    gamma: float
    baseline: float

    @property
    def causal(self) -> bool:
        """The authors' decision: whether Γ is nearer to 1 than to B."""
        return self.gamma > (1 + self.baseline) / 2


class ExtremeGranger(PairwiseCausalMethod):
    """Whether an extreme of X in calm times brings one of Y (Bodik and Pasche 2024).

    Times at which Y or a covariate is already high are left out. Γ is the mean of Y's next
    quantile level over the largest remaining X, and B its mean over all remaining times. The score
    is (Γ − B)(X→Y) − (Γ − B)(Y→X). Its own test is the authors' block bootstrap of Γ > B in the
    score's direction, doubled because the data chose that direction. Series that only move
    together pass that both ways, so a resample must also keep the score's sign. It resamples the
    user's blocks, if there are any.

    Parameters
    ----------
    lag : int or str, optional
        Within how many steps, or what span such as ``"36h"``, Y must follow; by default a day.
    z_lag : int
        The steps left out after a high value.
    nu : float
        Sets the number of extremes. The threshold plays no part in the score.
    q_y, q_z : float
        The shares of Y and of each covariate that count as high.
    both_tails : bool
        Whether to measure a series with values of both signs by its distance from its median.
    instant : bool
        Whether Y may follow within the same step.
    draws : int
        The resamples of its test.
    """

    name = "extreme-granger"
    kind = "extreme"
    counterpart = "granger"
    unit_free = True
    needs = ("time",)
    may_use = ("given",)
    honours_blocks = True

    def __init__(
        self,
        *,
        lag: int | str | None = None,
        z_lag: int = 0,
        nu: float = 0.3,
        q_y: float = 0.2,
        q_z: float = 0.1,
        both_tails: bool = True,
        instant: bool = False,
        draws: int = 50,
    ) -> None:
        self.lag, self.z_lag, self.nu, self.q_y, self.q_z = lag, z_lag, nu, q_y, q_z
        self.both_tails, self.instant, self.draws = both_tails, instant, draws

    def validate(self) -> None:
        require_lag("lag", self.lag, 100_000)
        for name, least in ("z_lag", 0), ("draws", 1):
            require_integer(name, getattr(self, name), least, 100_000)
        for name in "nu", "q_y", "q_z":
            require_share(name, getattr(self, name))
        for name in "both_tails", "instant":
            require_flag(name, getattr(self, name))

    def score(self, sample: TailSample) -> float:
        forward, backward = (gamma - baseline for gamma, baseline in self.details(sample))
        return round(forward - backward, 12)

    def details(self, sample: TailSample) -> tuple[GammaEstimate, GammaEstimate]:
        x, y, z, lag = self._series(sample)
        return self._evidence(x, y, z, lag), self._evidence(y, x, z, lag)

    def own_test(self, sample: TailSample) -> float:
        x, y, z, lag = self._series(sample)
        x, y = (x, y) if self.score(sample) > 0 else (y, x)
        gamma, baseline = self._evidence(x, y, z, lag)
        if gamma <= baseline:
            return 1.0
        against = 0
        for rows in itertools.islice(_resamples(sample, len(x), lag), self.draws):
            try:
                gamma, baseline = self._evidence(x[rows], y[rows], z[rows], lag)
                reverse = self._evidence(y[rows], x[rows], z[rows], lag)
                against += gamma - baseline <= max(reverse.gamma - reverse.baseline, 0)
            except InvalidSampleError:
                against += 1
        return two_sided(against, self.draws)

    def least_p_value(self) -> float:
        return two_sided(0, self.draws)

    def _series(self, sample: TailSample) -> tuple[np.ndarray, np.ndarray, np.ndarray, int]:
        period = common_period(sample)
        x, y = (series[period] for series in sample.series)
        z = np.empty((len(x), 0)) if sample.given is None else sample.given[period]
        if self.both_tails:
            x, y, z = (fold(s, sample) if (s < 0).any() and (s > 0).any() else s for s in (x, y, z))
        return x, y, z, lag_steps(self.lag, 1, sample.step_days, len(x))

    def _evidence(self, x: np.ndarray, y: np.ndarray, z: np.ndarray, lag: int) -> GammaEstimate:
        size, q_z = len(x), self.q_z * min(1, 2 / max(z.shape[1], 1))
        masked = np.zeros(size + self.z_lag, bool)
        for series, share in (y, self.q_y), *((column, q_z) for column in z.T):
            count = np.count_nonzero(~np.isnan(series))
            place = max(math.floor(count - share * count) - 1, 0)
            high = ~(series <= np.partition(series, place)[place])  # A gap may hide a high value.
            for later in range(self.z_lag + 1):
                masked[later : later + size] |= high
        maxima = window_maxima(y, 0 if self.instant else 1, lag)
        calm = ~(masked[:size] | np.isnan(x + maxima))
        count = np.count_nonzero(calm) - np.count_nonzero(masked[size:])
        if count < 5:
            raise InvalidSampleError(
                "Hardly any time is calm and free of gaps. Lower z_lag, or bring more rows."
            )
        k, x, maxima = round(count**self.nu), x[calm], maxima[calm]
        largest, median = x >= np.partition(x, -k)[-k], np.median(y[~np.isnan(y)])
        gamma, baseline = (
            float(distribution(y, np.sort(values[values >= median])).sum() / len(values))
            for values in (maxima[largest], maxima)
        )
        return GammaEstimate(gamma, baseline)


def _resamples(sample: TailSample, size: int, lag: int) -> Iterator[np.ndarray]:
    """Draw the steps of resamples: the user's blocks, or moving ones of about √n steps."""
    if sample.blocks is not None:
        labels = sample.blocks[common_period(sample)]
        blocks = [np.flatnonzero(labels == label) for label in np.unique(labels)]
        while True:
            chosen = sample.rng.integers(len(blocks), size=len(blocks))
            yield np.concatenate([blocks[number] for number in chosen])
    length = max(size // math.isqrt(size), min(10 * lag, size // 10))
    while True:
        starts = sample.rng.integers(1, size - length + 1, -(-size // length))
        yield (starts[:, None] + np.arange(length)).ravel()[:size]
