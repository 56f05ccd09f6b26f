"""One variable above its threshold."""

import math
from typing import Any

import numpy as np

from .types import Floats


def quantile_position(size: int, level: float) -> tuple[int, float]:
    """Locate a quantile among `size` sorted values, as an index and a fraction of the next gap.

    This is NumPy's default rule. A position within rounding of a whole number is taken as
    whole, so that rounding never decides whether a value exceeds the quantile.
    """
    position = round((size - 1) * level, 7)
    index = math.floor(position)
    return index, position - index


def read_only(values: Floats) -> Floats:
    """Return a view through which an array cannot be changed. Its owner's stays as it is."""
    view = values.view()
    view.flags.writeable = False
    return view


class Margin:
    """The upper tail of one variable, sorted once and shared by every pair that it is part of.

    Parameters
    ----------
    values : ndarray
        The whole variable, without gaps. It is kept read-only.
    level : float
        The quantile level of the threshold.

    Attributes
    ----------
    rows, top : ndarray
        The rows of the largest values, and those values, in decreasing order. They reach a
        little below the threshold, as far as the min-projection looks.
    threshold : float
        The empirical quantile at `level`.
    count : int
        How many values lie strictly above the threshold.
    cache : dict
        A place for what a method derives from this variable alone, under a key of its own.

    Examples
    --------
    >>> margin = Margin(np.arange(101.0), 0.97)
    >>> margin.threshold, margin.excesses
    (97.0, array([3., 2., 1.]))
    """

    def __init__(self, values: Floats, level: float) -> None:
        self.values = read_only(values)
        self.level = level
        self.cache: dict[str, Any] = {}
        start = max(quantile_position(len(values), level)[0] - 2, 0)
        rows = values.argpartition(start)[start:]
        self.rows = rows[values[rows].argsort()[::-1]]
        self.top = values[self.rows]
        self.threshold = self.quantile(level)
        self.count = int(np.count_nonzero(self.top > self.threshold))
        self.constant = bool(self.top[0] == self.top[-1] and self.top[0] == values.min())

    def copy(self) -> "Margin":
        """Return a margin that shares no memory and no cache with this one, without sorting."""
        twin = Margin.__new__(Margin)
        twin.__dict__ = self.__dict__ | {"cache": {}}
        twin.values, twin.rows, twin.top = self.values.copy(), self.rows.copy(), self.top.copy()
        twin.values.flags.writeable = False
        return twin

    def position(self, level: float) -> tuple[int, float]:
        """Locate a quantile among the sorted values: an index, and a fraction of the next gap."""
        return quantile_position(len(self.values), level)

    def quantile(self, level: float) -> float:
        """Return the empirical quantile at a level from the margin's own upward."""
        index, fraction = self.position(min(level, 1.0))
        place = len(self.values) - 1 - index
        lower = float(self.top[place])
        return lower + fraction * (float(self.top[place - 1]) - lower) if fraction else lower

    @property
    def excesses(self) -> Floats:
        """By how much each exceedance passes the threshold, in decreasing order."""
        return self.top[: self.count] - self.threshold
