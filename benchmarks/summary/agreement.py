"""Whether a ranking on real data agrees with itself. If not, it says nothing of other data."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.stats import rankdata

from causev.core.result import LEVEL

_HALVINGS, _SHUFFLES = 100, 199
_LEAST_CORRELATION = 0.5


class Agreement(NamedTuple):
    """The mean rank correlation between random halves of the data sets, and its test."""

    correlation: float
    p_value: float

    @property
    def can_rank(self) -> bool:
        """Whether the halves agree fairly well, and better than equally good methods would."""
        return self.correlation >= _LEAST_CORRELATION and self.p_value <= LEVEL


def agreement(answers: pd.DataFrame) -> Agreement | None:
    """Order the methods by accuracy among their `answers`, on which skipping has no bearing.

    There is no figure without two data sets and two methods. The test shuffles the methods within
    each set.
    """
    groups = [answers["data_set"], answers["method"].astype(object)]
    hits, totals = (
        values.groupby(groups).sum().unstack(fill_value=0).to_numpy(float)
        for values in (answers["weight"] * answers["success"], answers["weight"])
    )
    if min(hits.shape) < 2:
        return None
    rng = np.random.default_rng(0)
    first = rng.permuted(np.tile(np.arange(len(hits)) % 2, (_HALVINGS, 1)), axis=1)

    def correlation(order: np.ndarray) -> float:
        right, all_answers = (np.take_along_axis(own, order, 1) for own in (hits, totals))
        # A method without an answer in one half has 50% there.
        rates = [
            (half @ right + 5e-13) / (half @ all_answers + 1e-12) for half in (first, 1 - first)
        ]
        these, those = rankdata(np.round(rates, 9), axis=2) - (hits.shape[1] + 1) / 2
        sizes = np.sqrt((these**2).sum(axis=1) * (those**2).sum(axis=1))
        return float(np.mean((these * those).sum(axis=1) / np.maximum(sizes, 1e-12)))

    unshuffled = np.tile(np.arange(hits.shape[1]), (len(hits), 1))
    found = correlation(unshuffled)
    chance = np.array([correlation(rng.permuted(unshuffled, axis=1)) for _ in range(_SHUFFLES)])
    return Agreement(found, (1 + np.count_nonzero(chance >= found - 1e-9)) / (1 + _SHUFFLES))
