"""EASE: Gnecco, Meinshausen, Peters and Engelke (2021), Annals of Statistics 49, 1755–1778."""

import itertools

import numpy as np

from causev import InvalidSampleError, NetworkMethod, TailTable, require_integer

from ..options import require_flag


class EASE(NetworkMethod):
    """A causal order from the tail coefficients of all pairs (Gnecco et al. 2021).

    It gives an order, not a graph. As our weights, a link that follows the order has its
    coefficient, and one against it is ruled out. Each pair uses the rows that both have.

    Parameters
    ----------
    k : int, optional
        How many extremes to use; by default ⌊n^0.4⌋. The threshold plays no part.
    both_tails : bool
        Whether half of them come from the lower tail.
    """

    name = "ease"
    kind = "extreme"
    unit_free = True

    def __init__(self, *, k: int | None = None, both_tails: bool = True) -> None:
        self.k = k
        self.both_tails = both_tails

    def validate(self) -> None:
        require_flag("both_tails", self.both_tails)
        if self.k is not None:
            require_integer("k", self.k, 2)

    def weights(self, table: TailTable) -> np.ndarray:
        coefficients = self.coefficients(table.values)
        if np.isnan(coefficients).all():
            raise InvalidSampleError("No two stations share enough rows. Bring more, or lower k.")
        places = np.argsort(causal_order(coefficients))
        return np.where(places[:, None] < places, coefficients, np.nan)

    def coefficients(self, values: np.ndarray) -> np.ndarray:
        """Return the matrix whose entry (i, j) is near 1 if station i causes station j."""
        count, observed = values.shape[1], ~np.isnan(values)
        found = np.full((count, count), np.nan)
        kinds: dict[bytes, list[int]] = {}
        for station in range(count):
            kinds.setdefault(observed[:, station].tobytes(), []).append(station)
        for first, second in itertools.combinations_with_replacement(kinds.values(), 2):
            stations = first if first is second else first + second
            rows = observed[:, first[0]] & observed[:, second[0]]
            block = self._complete(values[np.ix_(rows, stations)])
            found[np.ix_(first, second)] = block[: len(first), -len(second) :]
            found[np.ix_(second, first)] = block[-len(second) :, : len(first)]
        np.fill_diagonal(found, np.nan)
        return found

    def _complete(self, values: np.ndarray) -> np.ndarray:
        size, count = values.shape
        k = int(size**0.4 + 1e-9) if self.k is None else int(self.k)
        k -= k % 2 * self.both_tails
        if not 1 < k < size:
            return np.full((count, count), np.nan)
        ranks = values.argsort(axis=0, kind="stable").argsort(axis=0) + 1.0
        if self.both_tails:
            extreme = (ranks > size - k / 2) | (ranks <= k / 2)
            return extreme.T @ np.abs(2 * ranks - (size + 1)) / (k * size)
        return (ranks > size - k).T @ ranks / (k * size)


def causal_order(coefficients: np.ndarray) -> list[int]:
    """Take, again and again, the station that the remaining ones seem to cause least."""
    known = np.nan_to_num(coefficients)
    order, remaining = [], list(range(len(known)))
    while remaining:
        order.append(remaining.pop(known[np.ix_(remaining, remaining)].max(axis=0).argmin()))
    return order
