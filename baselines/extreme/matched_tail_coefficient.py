"""The tail coefficient among rows with a like common cause. It is ours, and unpublished."""

import numpy as np

from causev import InvalidSampleError, TailSample, require_integer
from causev.core.ordering import ranks

from .swap_test import SwapTested

_KEPT = 0.8


class MatchedTailCoefficient(SwapTested):
    """The tail coefficient among rows on which the common cause was alike; ours, unpublished.

    For each covariate, up to three, the fifth of the rows at which it is most extreme is left out,
    because no two of those are alike. The rest are sorted into groups by the covariates, and X and
    Y are replaced by their ranks within the group. Its own test is the two-sided permutation test
    of Pasche et al. (2023).

    Parameters
    ----------
    k : int, optional
        About how many extremes to use; by default ⌊n^0.4⌋ of the n rows kept.
    group : int
        About how many rows a group has.
    draws : int
        The rounds of its test.
    """

    name = "matched-tail-coefficient"
    ours = True
    needs = ("given",)

    def __init__(self, *, k: int | None = None, group: int = 100, draws: int = 10_000) -> None:
        super().__init__(k=k, draws=draws)
        self.group = group

    def validate(self) -> None:
        super().validate()
        require_integer("group", self.group, 10)

    def uniforms(self, sample: TailSample) -> tuple[np.ndarray, np.ndarray]:
        if sample.given is None:
            raise InvalidSampleError("This method needs a measured common cause. Pass given=.")
        x, y, *covariates = (
            ranks(values) - (len(sample) + 1) / 2
            for values in (sample.x, sample.y, *sample.given.T)
        )
        h = np.array(covariates)
        # A covariate that acts through its low values is turned over.
        h *= np.where(h @ (x + y) < 0, -1, 1)[:, None]
        # Random numbers go to the rows in an order that neither a shuffle nor a swap changes.
        order = h[-1].argsort()
        if not np.diff(h[-1][order]).all():  # Only ties need the slow sort by several keys.
            order = np.lexsort((np.abs(x - y), x + y, *h))
        order = order[sample.rng.permutation(len(order))]
        # Unlike h[:, order], this keeps each covariate together in memory, which is quicker.
        x, y, h = x[order], y[order], h.take(order, axis=1)
        relevance = np.abs(h @ x) + np.abs(h @ y)
        highest = h.max(axis=0)
        kept = np.flatnonzero(highest <= np.quantile(highest, _KEPT ** min(len(h), 3)))
        groups = _groups(kept, h * (1 + relevance[:, None]), max(round(len(kept) / self.group), 1))
        jitter = sample.rng.random(len(x))
        u, v = (
            np.concatenate([_uniform(values[rows], jitter[rows]) for rows in groups])
            for values in (x, y)
        )
        return u, v


def _uniform(values: np.ndarray, jitter: np.ndarray) -> np.ndarray:
    return (np.argsort(values, kind="stable").argsort() + jitter) / len(values)


def _groups(rows: np.ndarray, h: np.ndarray, count: int) -> list[np.ndarray]:
    """Halve the rows again and again, each time by the covariate that varies most among them."""
    if count == 1:
        return [np.sort(rows)]
    among = h.take(rows, axis=1)
    widest = among[np.ptp(among, axis=1).argmax()]
    rows = rows[widest.argsort(kind="stable")]
    cut = len(rows) * (count // 2) // count
    return _groups(rows[:cut], h, count // 2) + _groups(rows[cut:], h, count - count // 2)
