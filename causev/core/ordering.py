"""An order of the rows and columns of a pair that does not depend on how they came."""

import zlib

import numpy as np

from .runtime.sharing import shared
from .types import Floats, Integers


@shared
def canonical_order(x: Floats, y: Floats) -> tuple[bool, Integers]:
    """Return whether X comes first, and the order of the rows, sorted by the first column.

    Random starts and subsamples then cannot break antisymmetry. The first column is chosen by a
    checksum of the ranks, which has nothing to do with the units or with which is the cause.
    """
    by_x, by_y = np.lexsort((y, x)), np.lexsort((x, y))
    x_rank, y_rank = _dense_ranks(x, by_x), _dense_ranks(y, by_y)
    x_key = zlib.crc32(y_rank[by_x].tobytes(), zlib.crc32(x_rank[by_x].tobytes()))
    y_key = zlib.crc32(x_rank[by_y].tobytes(), zlib.crc32(y_rank[by_y].tobytes()))
    if (x_key, x[by_x].tobytes()) <= (y_key, y[by_y].tobytes()):
        return True, by_x
    return False, by_y


def _dense_ranks(values: Floats, order: Integers) -> Integers:
    ordered, ranks = values[order], np.zeros(len(values), "<i8")
    ranks[order[1:]] = (ordered[1:] != ordered[:-1]).cumsum()
    return ranks


def ranks(values: np.ndarray) -> np.ndarray:
    """Rank from 1, with ties averaged and gaps kept as NaN.

    It equals ``scipy.stats.rankdata``, which is slow to import, and slow on a small sample.
    """
    order = values.argsort()
    ordered = values[order]
    starts = np.flatnonzero(np.concatenate([[True], ordered[1:] != ordered[:-1], [True]]))
    ranked = np.empty(len(values))
    ranked[order] = np.repeat((starts[:-1] + starts[1:] + 1) / 2, np.diff(starts))
    ranked[np.isnan(values)] = np.nan
    return ranked


def normal_scores(values: np.ndarray) -> np.ndarray:
    """Give a series the standard normal distribution by its ranks. Gaps stay."""
    from scipy.special import ndtri

    return np.asarray(ndtri(ranks(values) / (np.count_nonzero(~np.isnan(values)) + 1)))
