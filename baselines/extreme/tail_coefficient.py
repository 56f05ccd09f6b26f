"""The causal tail coefficient.

Gnecco, Meinshausen, Peters and Engelke (2021), Annals of Statistics 49, 1755–1778.
"""

import numpy as np

from causev import (
    InvalidSampleError,
    PairwiseCausalMethod,
    TailSample,
    require_choice,
    require_integer,
)
from causev.core.ordering import ranks


class TailCoefficient(PairwiseCausalMethod):
    """Whether extremes of X bring extremes of Y more surely than the reverse (Gnecco et al. 2021).

    Γ(X→Y) is the mean of rank(Y)/n over the k largest X, and the score is Γ(X→Y) − Γ(Y→X). Ties
    share their ranks and their place among the k largest, so the order of rows cannot matter.

    Parameters
    ----------
    k : int, optional
        How many extremes to use; by default ⌊n^0.4⌋. The threshold plays no part in the score.
    tails : {"upper", "both"}
        With both, k/2 come from each tail, and |2·rank(Y)/n − 1| is averaged.
    """

    name = "tail-coefficient"
    kind = "extreme"
    unit_free = True

    def __init__(self, *, k: int | None = None, tails: str = "upper") -> None:
        self.k = k
        self.tails = tails

    def validate(self) -> None:
        require_choice("tails", self.tails, ("upper", "both"))
        if self.k is not None:
            require_integer("k", self.k, 2)

    def score(self, sample: TailSample) -> float:
        size = len(sample)
        k = int(size**0.4 + 1e-9) if self.k is None else int(self.k)
        if size < max(2 * k, 30):
            raise InvalidSampleError(
                f"{size} rows are too few to take {k} extremes from. Bring more rows, or lower k."
            )
        if self.tails == "upper":
            sample.require_joint_exceedances(1)
        if sample.collinear:
            return 0.0
        x, y = ranks(sample.x), ranks(sample.y)
        # Sums of ranks often tie exactly; rounding keeps that from becoming a verdict.
        return round(self._coefficient(x, y, k) - self._coefficient(y, x, k), 12)

    def _coefficient(self, cause: np.ndarray, effect: np.ndarray, k: int) -> float:
        if self.tails == "upper":
            return _mean_at_largest(effect / len(effect), cause, k)
        distance = np.abs(2 * effect / len(effect) - 1)
        return sum(_mean_at_largest(distance, sign * cause, k // 2) for sign in (1, -1)) / 2


def _mean_at_largest(values: np.ndarray, key: np.ndarray, k: int) -> float:
    last = np.partition(key, -k)[-k]
    above = values[key > last]
    return float(above.sum() + (k - len(above)) * values[key == last].mean()) / k
