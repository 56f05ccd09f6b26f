"""Direct links between the tails of many series. This method is ours, and unpublished."""

import numpy as np

from causev import InvalidSampleError, NetworkMethod, TailTable

from ..options import require_lag
from ..ranks import rank_excesses
from ..time_series.lead import centred_rises, recent
from .gaps import fill_gaps, periods
from .scales import over_scales

_SAME_GAUGE = 0.9995


class TailGraph(NetworkMethod):
    """What a station's floods add to all the others' in explaining another's; ours, unpublished.

    Each station's rank excess is regressed on its own past, and on the present and past of every
    other station. The strength of i→j is log(RSS without i / RSS with it), halved if `lead` points
    the other way. The weight is its square root, which is about a partial correlation, so that a
    few very strong links cannot outvote the rest in a tree. A gauge that repeats another is linked
    to that one alone.

    Parameters
    ----------
    lags : int or str, optional
        How many past steps enter, or a span such as ``"36h"``; by default 2 steps, and 2 days.
    """

    name = "tail-graph"
    ours = True
    kind = "extreme"
    unit_free = True
    needs = ("time",)

    def __init__(self, *, lags: int | str | None = None) -> None:
        self.lags = lags

    def validate(self) -> None:
        require_lag("lags", self.lags, 10)

    def weights(self, table: TailTable) -> np.ndarray:
        return over_scales(self._weights, table, self.lags, 2)

    def _weights(self, table: TailTable, lags: int) -> np.ndarray:
        if table.day_of_year is None:
            raise InvalidSampleError("This method needs the time of each row.")
        weights = np.full((table.values.shape[1],) * 2, np.nan)
        for steps, stations in periods(~np.isnan(table.values)):
            values, both = (
                table.values[np.ix_(steps, stations)].T.copy(),
                np.ix_(stations, stations),
            )
            # Ranks are taken on these steps alone, so that all stations' refer to the same years.
            excesses = np.array([rank_excesses(row, table.threshold) for row in values])
            follows = np.append(False, np.diff(steps) == 1)
            # A link that any period explains away is not direct.
            weights[both] = np.fmin(
                weights[both], self._period(excesses, follows, table.day_of_year[steps], lags)
            )
        if np.isnan(weights).all():
            raise InvalidSampleError(
                "No two stations have floods in a common stretch of 30 steps without gaps. Lower "
                "the threshold, or bring longer series."
            )
        return np.sqrt(np.maximum(weights, 0))

    def _period(
        self, excesses: np.ndarray, follows: np.ndarray, days: np.ndarray, lags: int
    ) -> np.ndarray:
        weights = np.full((len(excesses),) * 2, np.nan)
        floods = np.flatnonzero(np.count_nonzero(excesses > 0, axis=1) >= 3)
        unbroken = np.convolve(follows, np.ones(lags))[: len(follows)] == lags
        if len(floods) < 2 or np.count_nonzero(unbroken) < 30 - lags:
            return weights
        originals = floods[_originals(excesses[floods])]
        kept = np.unique(originals)
        strengths = self._strengths(fill_gaps(excesses[kept]), np.flatnonzero(unbroken), lags)
        rises = np.array(
            [centred_rises(np.where(follows, excesses[s], np.nan), days) for s in kept]
        )
        leads = np.array([recent(row) for row in rises]) @ rises.T
        weights[np.ix_(kept, kept)] = np.where(leads < leads.T, strengths / 2, strengths)
        copies = originals != floods
        weights[floods[copies], originals[copies]] = -np.log(1 - _SAME_GAUGE**2)
        return weights

    def _strengths(self, series: np.ndarray, steps: np.ndarray, lags: int) -> np.ndarray:
        """Return every log ratio of residual sums of squares, from one inverse."""
        count, span = len(series), lags + 1
        design = np.concatenate([series.take(steps - lag, axis=1) for lag in range(span)])
        # The ridge grows with the number of regressors for each step, and so bears any number.
        ridge = 1e-6 + (len(design) / len(steps)) ** 2
        precision = np.linalg.inv(design @ design.T / len(steps) + ridge * np.eye(len(design)))
        blocks = precision.reshape(span, count, span, count)
        own = np.einsum("aibi->iab", blocks)
        cross = blocks[:, :, 0, :].transpose(1, 0, 2)
        explained = (cross * np.linalg.solve(own, cross)).sum(axis=1) / own[:, 0, 0]
        np.fill_diagonal(explained, 0)
        return -np.log1p(-np.minimum(explained, _SAME_GAUGE**2))


def _originals(excesses: np.ndarray) -> np.ndarray:
    """Return, for each station, the longest record that is the same as its own."""
    observed = ~np.isnan(excesses)
    filled = np.where(observed, excesses, 0)
    squares = filled**2 @ observed.T.astype(float)
    same = filled @ filled.T > _SAME_GAUGE * np.sqrt(squares * squares.T)
    same &= np.minimum(squares, squares.T) > 0.5 * np.minimum.outer(*[squares.diagonal()] * 2)
    originals = np.argmax(same * observed.sum(axis=1), axis=1)
    while (originals != originals[originals]).any():
        originals = originals[originals]
    return originals
