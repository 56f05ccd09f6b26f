"""Granger causality in extremes: Bodik and Pasche (2024), arXiv:2407.09632."""

import math
from typing import NamedTuple

import numpy as np

from causev import InvalidSampleError, PairwiseCausalMethod, TailSample, require_integer

from ..options import require_flag, require_share
from .steps import common_period, distribution, fold, window_maxima


class Evidence(NamedTuple):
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
    score's direction, doubled because the data chose that direction.

    Parameters
    ----------
    lag, z_lag : int
        The steps within which Y must follow, and those left out after a high value.
    nu : float
        Sets the number of extremes. The threshold plays no part in the score.
    q_y, q_z : float
        The shares of Y and of each covariate that count as high.
    both_tails : bool
        Whether to measure a series with negative values by its distance from its median.
    instant : bool
        Whether Y may follow within the same step.
    draws : int
        The resamples of its test.
    """

    name = "extreme-granger"
    kind = "extreme"
    unit_free = True
    needs = ("time",)
    may_use = ("given",)

    def __init__(
        self,
        *,
        lag: int = 1,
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
        for name, least in ("lag", 1), ("z_lag", 0), ("draws", 1):
            require_integer(name, getattr(self, name), least, 100_000)
        for name in "nu", "q_y", "q_z":
            require_share(name, getattr(self, name))
        for name in "both_tails", "instant":
            require_flag(name, getattr(self, name))

    def score(self, sample: TailSample) -> float:
        forward, backward = (gamma - baseline for gamma, baseline in self.details(sample))
        return round(forward - backward, 12)

    def details(self, sample: TailSample) -> tuple[Evidence, Evidence]:
        x, y, z = self._series(sample)
        return self._evidence(x, y, z), self._evidence(y, x, z)

    def own_test(self, sample: TailSample) -> float:
        x, y, z = self._series(sample)
        x, y = (x, y) if self.score(sample) > 0 else (y, x)
        gamma, baseline = self._evidence(x, y, z)
        if gamma <= baseline:
            return 1.0
        size, against = len(x), 0
        length = size // math.isqrt(size)
        for _ in range(self.draws):
            starts = sample.rng.integers(1, size - length + 1, -(-size // length))
            rows = (starts[:, None] + np.arange(length)).ravel()[:size]
            try:
                gamma, baseline = self._evidence(x[rows], y[rows], z[rows])
            except InvalidSampleError:
                gamma = baseline
            against += gamma <= baseline
        return min(1.0, 2 * against / self.draws)

    def _series(self, sample: TailSample) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        period = common_period(sample)
        x, y = (series[period] for series in sample.series)
        z = np.empty((len(x), 0)) if sample.given is None else sample.given[period]
        if self.both_tails:
            x, y = (fold(series) if (series < 0).any() else series for series in (x, y))
            z = np.abs(z - np.nanmedian(z, axis=0)) if (z < 0).any() else z
        return x, y, z

    def _evidence(self, x: np.ndarray, y: np.ndarray, z: np.ndarray) -> Evidence:
        size, q_z = len(x), self.q_z * min(1, 2 / max(z.shape[1], 1))
        masked = np.zeros(size + self.z_lag, bool)
        for series, share in (y, self.q_y), *((column, q_z) for column in z.T):
            count = np.count_nonzero(~np.isnan(series))
            place = max(math.floor(count - share * count) - 1, 0)
            high = ~(series <= np.partition(series, place)[place])  # A gap may hide a high value.
            for lag in range(self.z_lag + 1):
                masked[lag : lag + size] |= high
        maxima = window_maxima(y, 0 if self.instant else 1, self.lag)
        calm = ~(masked[:size] | np.isnan(x + maxima))
        if (count := np.count_nonzero(calm) - np.count_nonzero(masked[size:])) < 5:
            raise InvalidSampleError(
                "Hardly any time is calm and free of gaps. Lower z_lag, or bring more rows."
            )
        k, x, maxima = round(count**self.nu), x[calm], maxima[calm]
        largest, median = x >= np.partition(x, -k)[-k], np.median(y[~np.isnan(y)])
        gamma, baseline = (
            float(distribution(y, np.sort(values[values >= median])).sum() / len(values))
            for values in (maxima[largest], maxima)
        )
        return Evidence(gamma, baseline)
