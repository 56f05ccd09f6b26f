"""CDCI: Duong and Nguyen (2022), Conference on Causal Learning and Reasoning, 236–252."""

from collections.abc import Callable

import numpy as np

from causev import InvalidSampleError, MisfitMethod, require_choice, require_integer

from .base import standardise

_EPSILON = 1e-8
#: The published method keeps groups of this many rows, whatever `max_dev` is.
_FEWEST_ROWS = 13
#: Each takes the groups' distributions, one a row, and their mean.
_DIVERGENCES: dict[str, Callable[[np.ndarray, np.ndarray], np.ndarray]] = {
    "ctv": lambda p, q: np.abs(p - q).sum(axis=1) / 2,
    "ccs": lambda p, q: ((p - q) ** 2 / (q + _EPSILON)).sum(axis=1),
    "chd": lambda p, q: np.sqrt(((np.sqrt(p) - np.sqrt(q)) ** 2).sum(axis=1)),
    "ckl": lambda p, q: (p * np.log((p + _EPSILON) / (q + _EPSILON))).sum(axis=1),
    "ckm": lambda p, q: np.abs((p - q).cumsum(axis=1)).max(axis=1),
}


class CDCI(MisfitMethod):
    """Whether the effect's law keeps its shape along the cause (Duong and Nguyen 2022).

    The rows are grouped by the cause, and the effect is standardised within each group. The misfit
    is the mean divergence of the groups' histograms from their mean. With one group that would be
    0, and win, so a sample needs two groups in each direction.

    Parameters
    ----------
    variant : {"ctv", "ccs", "chd", "ckl", "ckm"}
        The divergence: total variation, chi-squared, Hellinger, Kullback–Leibler or Kolmogorov.
    max_dev : int
        Cells are half a standard deviation wide, and reach this many deviations from the mean.
    """

    name = "cdci"
    kind = "mean-level"
    unit_free = True

    def __init__(self, *, variant: str = "ctv", max_dev: int = 3) -> None:
        self.variant, self.max_dev = variant, max_dev

    def validate(self) -> None:
        require_choice("variant", str(self.variant).lower(), list(_DIVERGENCES))
        require_integer("max_dev", self.max_dev, 1, 10)

    def misfit(self, cause: np.ndarray, effect: np.ndarray) -> float:
        cause, effect, cells = standardise(cause), standardise(effect), 4 * self.max_dev + 1
        usual = cause[np.abs(cause) < self.max_dev]
        if len(usual):
            cause = (cause - usual.mean()) / (usual.std() + _EPSILON)
        groups = self._cells(cause)
        sizes = np.bincount(groups, minlength=cells)
        divisors = np.maximum(sizes, 1)
        deviations = effect - (np.bincount(groups, effect, cells) / divisors)[groups]
        spreads = np.sqrt(np.bincount(groups, deviations**2, cells) / divisors)
        kept = sizes >= _FEWEST_ROWS
        # Groups in which the effect is constant all look alike, and would win by default.
        if np.count_nonzero(kept & (spreads > _EPSILON)) < 2:
            raise InvalidSampleError(
                f"cdci needs two groups of {_FEWEST_ROWS} rows with like values of one variable, "
                "in which the other varies. Bring more rows, or values that are not rounded."
            )
        places = groups * cells + self._cells(deviations / (spreads[groups] + _EPSILON))
        counts = np.bincount(places, minlength=cells**2).reshape(cells, cells)
        shares = counts[kept] / sizes[kept, None]
        return float(_DIVERGENCES[self.variant.lower()](shares, shares.mean(axis=0)).mean())

    def _cells(self, values: np.ndarray) -> np.ndarray:
        last = 2 * self.max_dev
        return np.clip(np.rint(2 * values), -last, last).astype(np.intp) + last
