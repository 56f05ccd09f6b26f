"""The causal tail coefficient for time series: Bodik, Paluš and Pawlas (2024), Extremes 27."""

from typing import NamedTuple

import numpy as np

from causev import InvalidSampleError, PairwiseCausalMethod, TailSample, require_integer

from ..options import require_flag, require_share
from .steps import common_period, distribution, fold, window_maxima


class Coefficients(NamedTuple):
    """Γ(X→Y) and Γ(Y→X), and what the authors' rule of thumb makes of them."""

    forward: float
    backward: float
    verdict: str


class LaggedTailCoefficient(PairwiseCausalMethod):
    """Whether an extreme of X is followed by one of Y, more than the reverse (Bodik et al. 2024).

    Γ(X→Y) is the mean, over the ⌊n^nu⌋ largest X, of Y's distribution function at its maximum in
    the next `q` steps. The score is Γ(X→Y) − Γ(Y→X). A time whose window has a gap is skipped.

    Parameters
    ----------
    q : int
        The extremal delay. An effect within the same step is missed.
    nu : float
        Sets the number of extremes. The threshold plays no part in the score.
    both_tails : bool
        Whether to measure each series by its distance from its median.
    """

    name = "lagged-tail-coefficient"
    kind = "extreme"
    unit_free = True
    needs = ("time",)

    def __init__(self, *, q: int = 3, nu: float = 0.5, both_tails: bool = False) -> None:
        self.q = q
        self.nu = nu
        self.both_tails = both_tails

    def validate(self) -> None:
        require_integer("q", self.q, 1, 10_000)
        require_share("nu", self.nu)
        require_flag("both_tails", self.both_tails)

    def score(self, sample: TailSample) -> float:
        forward, backward, _ = self.details(sample)
        return round(forward - backward, 12)

    def details(self, sample: TailSample) -> Coefficients:
        period = common_period(sample)
        x, y = (fold(s[period]) if self.both_tails else s[period] for s in sample.series)
        forward, backward = self._coefficient(x, y), self._coefficient(y, x)
        return Coefficients(forward, backward, _verdict(forward, backward))

    def _coefficient(self, cause: np.ndarray, effect: np.ndarray) -> float:
        maxima = window_maxima(effect, 1, self.q)
        usable = ~np.isnan(cause + maxima)
        if np.count_nonzero(usable) < 10:
            raise InvalidSampleError("Nearly every window has a gap. Lower q, or fill the gaps.")
        cause, maxima = cause[usable], maxima[usable]
        k = int(len(cause) ** self.nu + 1e-9)
        return float(distribution(effect, maxima[cause >= np.partition(cause, -k)[-k]]).mean())


def _verdict(forward: float, backward: float) -> str:
    if min(forward, backward) > 0.9:
        return "both"
    if max(forward, backward) < 0.85:
        return "none"
    if abs(forward - backward) <= 0.05:
        return "unclear"
    word = "forward" if forward > backward else "backward"
    return word if max(forward, backward) > 0.9 else f"weak_{word}"
