"""The causal tail coefficient for time series: Bodik, Paluš and Pawlas (2024), Extremes 27."""

from typing import NamedTuple

import numpy as np

from causev import InvalidSampleError, PairwiseCausalMethod, TailSample

from ..options import require_flag, require_lag, require_share
from .block_test import block_p_value
from .steps import common_period, distribution, fold, lag_steps, window_maxima


class Coefficients(NamedTuple):
    """Γ(X→Y) and Γ(Y→X), and what the authors' rule of thumb makes of them."""

    forward: float
    backward: float
    verdict: str


class LaggedTailCoefficient(PairwiseCausalMethod):
    """Whether an extreme of X is followed by one of Y, more than the reverse (Bodik et al. 2024).

    Γ(X→Y) is the mean, over the ⌊n^nu⌋ largest X, of Y's distribution function at its maximum in
    the delay `q`. The score is Γ(X→Y) − Γ(Y→X). A time whose window has a gap is skipped.
    Unequal memory alone moves that score from 0. So its own test, which is ours, first takes from
    each Γ its mean over all times, and is then a t test over 30 blocks.

    Parameters
    ----------
    q : int or str, optional
        The extremal delay, in steps or as a span such as ``"36h"``; by default 3 days. An effect
        within the same step is missed.
    nu : float
        Sets the number of extremes. The threshold plays no part in the score.
    both_tails : bool
        Whether to measure each series by its distance from its median.
    """

    name = "lagged-tail-coefficient"
    kind = "extreme"
    unit_free = True
    needs = ("time",)
    honours_blocks = True

    def __init__(
        self, *, q: int | str | None = None, nu: float = 0.5, both_tails: bool = False
    ) -> None:
        self.q = q
        self.nu = nu
        self.both_tails = both_tails

    def validate(self) -> None:
        require_lag("q", self.q, 10_000)
        require_share("nu", self.nu)
        require_flag("both_tails", self.both_tails)

    def score(self, sample: TailSample) -> float:
        forward, backward, _ = self.details(sample)
        return round(forward - backward, 12)

    def own_test(self, sample: TailSample) -> float:
        (_, forward), (_, backward) = self._both(sample)
        terms = forward - backward
        return block_p_value(terms, sample) if terms.sum() * self.score(sample) > 0 else 1.0

    def details(self, sample: TailSample) -> Coefficients:
        (forward, _), (backward, _) = self._both(sample)
        return Coefficients(forward, backward, _verdict(forward, backward))

    def _both(self, sample: TailSample) -> list[tuple[float, np.ndarray]]:
        key = (type(self), repr(vars(self)))
        if key not in sample.cache:
            period = common_period(sample)
            x, y = (
                fold(s[period], sample) if self.both_tails else s[period] for s in sample.series
            )
            q = lag_steps(self.q, 3, sample.step_days, len(x))
            # A flood lasts many fine steps, so extremes are counted as on a record of days.
            unit = 1 if isinstance(self.q, int) or sample.step_days >= 1 else max((q + 1) // 4, 1)
            sample.cache[key] = [self._coefficient(*pair, q, unit) for pair in ((x, y), (y, x))]
        return sample.cache[key]

    def _coefficient(
        self, cause: np.ndarray, effect: np.ndarray, q: int, unit: int
    ) -> tuple[float, np.ndarray]:
        """Return Γ, and each step's part in its excess over the mean at any time."""
        maxima = window_maxima(effect, 1, q)
        usable = np.flatnonzero(~np.isnan(cause + maxima))
        if len(usable) < 10:
            raise InvalidSampleError("Nearly every window has a gap. Lower q, or fill the gaps.")
        k, maxima = int(unit * (len(usable) / unit) ** self.nu + 1e-9), maxima[usable]
        k = min(k, len(usable) // 2)  # Few windows without a gap may be less than one day's.
        largest = cause[usable] >= np.partition(cause[usable], -k)[-k]
        levels, terms = distribution(effect, maxima[largest]), np.zeros(len(cause))
        terms[usable[largest]] = (levels - distribution(effect, np.sort(maxima)).mean()) / len(
            levels
        )
        return float(levels.mean()), terms


def _verdict(forward: float, backward: float) -> str:
    if min(forward, backward) > 0.9:
        return "both"
    if max(forward, backward) < 0.85:
        return "none"
    if abs(forward - backward) <= 0.05:
        return "unclear"
    word = "forward" if forward > backward else "backward"
    return word if max(forward, backward) > 0.9 else f"weak_{word}"
