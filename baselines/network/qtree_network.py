"""QTree: Tran, Buck and Klüppelberg (2024), JRSS B 86(3), 771–792."""

import numpy as np

from causev import InvalidSampleError, NetworkMethod, TailTable, heaviest_tree, require_integer

from ..options import require_share

ALPHAS = np.linspace(0.7, 0.9, 9).round(3)
_ZERO = 0.001


class QTreeNetwork(NetworkMethod):
    """Links along which log flow has a sharp lower bound, as a tree (Tran et al. 2024).

    With D = log x_j − log x_i on the rows where x_i is at least its `alpha`-quantile, the authors'
    weight is (mean D − `r`-quantile of D)² over the number of values of x_j. Ours is its negative.
    As the authors do, it reads a zero as 0.001, unless the station has smaller values. Only through
    that do the units matter.

    Parameters
    ----------
    alpha : float or "auto"
        By default 0.8. With ``"auto"``, or with `draws` alone, it is the value from 0.7 to 0.9
        whose tree varies least over subsamples. A link's weight is then its share of those trees.
    r : float
        The level of the lower bound. The threshold plays no part.
    draws : int, optional
        The subsamples of the automatic choice; by default 1,000.
    """

    name = "qtree-network"
    kind = "extreme"

    def __init__(
        self, *, alpha: float | str | None = None, r: float = 0.05, draws: int | None = None
    ) -> None:
        self.alpha, self.r, self.draws = alpha, r, draws
        self._automatic = alpha == "auto" or (alpha is None and draws is not None)
        if self._automatic:  # It resamples by itself, and doing that a hundred times takes long.
            vars(self)["resamples"] = 0

    def validate(self) -> None:
        require_share("r", self.r)
        if self.alpha not in (None, "auto"):
            require_share("alpha", self.alpha)
        if self.draws is not None:
            require_integer("draws", self.draws, 2, 100_000)

    def weights(self, table: TailTable) -> np.ndarray:
        logarithms = _logarithms(table.values)
        if not self._automatic:
            return _weights(logarithms, float(self.alpha or 0.8), self.r)
        return min(self.trials(table).values(), key=lambda trial: trial[0])[1]

    def trials(self, table: TailTable) -> dict[float, tuple[float, np.ndarray]]:
        """Give, for each alpha, the variability of its trees and each link's share of them."""
        logarithms = _logarithms(table.values)
        logarithms = logarithms[np.lexsort(np.sort(np.nan_to_num(logarithms), axis=1).T)]
        size, count = logarithms.shape
        draws = self.draws or 1000
        links, paths = np.zeros((2, len(ALPHAS), count, count))
        for _ in range(draws):
            rows = table.rng.choice(size, round(0.75 * size), replace=False)
            for place, alpha in enumerate(ALPHAS):
                tree = _links_and_paths(_weights(logarithms[rows], alpha, self.r))
                links[place] += tree[0] / draws
                paths[place] += tree[1] / draws
        found = {}
        for alpha, *shares in zip(ALPHAS.tolist(), links, paths, strict=True):
            weights = np.where(shares[0] > 0, shares[0], np.nan)
            # The mean size of a symmetric difference follows from each element's share.
            variability = sum(
                np.abs(centroid - share).sum() / max(centroid.sum(), 1)
                for centroid, share in zip(_links_and_paths(weights), shares, strict=True)
            )
            found[alpha] = round(float(variability), 12), weights
        return found


def _logarithms(values: np.ndarray) -> np.ndarray:
    if (values < 0).any():
        raise InvalidSampleError(
            "QTree takes logarithms, and a station has negative values. Use measurements with a "
            "true zero, such as discharge."
        )
    smallest = np.where(values > 0, values, np.inf).min(axis=0)
    floor = np.where(smallest >= _ZERO, _ZERO, smallest / 2)
    return np.log(np.maximum(values, np.where(smallest < np.inf, floor, np.nan)))


def _quantiles(values: np.ndarray, level: float) -> np.ndarray:
    """Return each column's quantile, leaving out NaN, in one sort rather than one a column."""
    ordered, last = np.sort(values, axis=0), np.maximum((~np.isnan(values)).sum(axis=0) - 1, 0)
    position, columns = last * level, np.arange(values.shape[1])
    below = position.astype(int)
    low, high = ordered[below, columns], ordered[np.minimum(below + 1, last), columns]
    return low + (position - below) * (high - low)


def _weights(logarithms: np.ndarray, alpha: float, r: float) -> np.ndarray:
    count = logarithms.shape[1]
    weights = np.full((count, count), np.nan)
    for station, high in enumerate((logarithms >= _quantiles(logarithms, alpha)).T):
        if high.any():
            differences = logarithms[high] - logarithms[high, station][:, None]
            known = ~np.isnan(differences)
            mean = differences.sum(axis=0, where=known) / known.sum(axis=0)
            weights[station] = (mean - _quantiles(differences, r)) ** 2
    # A weight of 0 comes from a single row or a copy, and says nothing.
    return np.where(weights > 1e-24, -weights / (~np.isnan(logarithms)).sum(axis=0), np.nan)


def _links_and_paths(weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    outflows = heaviest_tree(weights)
    links, paths = np.zeros((2, *weights.shape))
    stations = np.flatnonzero(outflows >= 0)
    reached = outflows[stations]
    links[stations, reached] = 1
    while len(stations):
        paths[stations, reached] = 1
        onward = outflows[reached]
        stations, reached = stations[onward >= 0], onward[onward >= 0]
    return links, paths
