"""The sample that a method judges."""

from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import InvalidSampleError
from .margin import Margin
from .types import Floats, Integers
from .validation import as_pair, as_threshold

DEFAULT_THRESHOLD = 0.95
MIN_ROWS = 10
MIN_EXCEEDANCES = 5


class TailSample:
    """Paired observations, and the level above which they count as extreme.

    Parameters
    ----------
    x, y : array_like
        The two variables. They are copied; rows missing either value are dropped.
    threshold : float
        The quantile level of both variables' thresholds. 0 means the whole sample.
    seed : int
        The seed of `rng`.

    Attributes
    ----------
    x, y : ndarray
        The complete rows, as read-only float vectors.
    dropped : int
        How many rows were missing a value.

    Examples
    --------
    >>> sample = TailSample(range(100), range(100, 300, 2), threshold=0.95)
    >>> sample.joint_exceedances[0]
    array([95., 96., 97., 98., 99.])
    """

    def __init__(
        self, x: ArrayLike, y: ArrayLike, threshold: float = DEFAULT_THRESHOLD, *, seed: int = 0
    ) -> None:
        level = as_threshold(threshold)
        first, second = as_pair(x, y)
        self._complete: NDArray[np.bool_] = ~(np.isnan(first) | np.isnan(second))
        rows = int(np.count_nonzero(self._complete))
        dropped = len(first) - rows
        if rows < MIN_ROWS:
            raise InvalidSampleError(
                f"Only {rows} of {len(first)} rows have both values, and at least {MIN_ROWS} are "
                "needed. Bring more rows, from a period that both records cover."
            )
        if dropped:
            first, second = first[self._complete], second[self._complete]
        self._set(Margin(first, level), Margin(second, level), seed, dropped)

    @classmethod
    def _from_margins(cls, x: Margin, y: Margin, seed: int, dropped: int = 0) -> Self:
        sample = cls.__new__(cls)
        sample._set(x, y, seed, dropped)
        return sample

    def _set(self, x: Margin, y: Margin, seed: int, dropped: int) -> None:
        for name, margin in ("X", x), ("Y", y):
            if margin.constant:
                raise InvalidSampleError(
                    f"{name} is constant, so it says nothing about direction. "
                    "Choose a column that varies."
                )
        self._margins = x, y
        self._cache: dict[Any, Any] = {}
        self.x, self.y = x.values, y.values
        self.threshold = x.level
        self.seed = seed
        self.dropped = dropped

    def _copy(self) -> Self:
        x, y = self._margins
        return self._from_margins(x.copy(), y.copy(), self.seed, self.dropped)

    def _resample(self, rows: Integers) -> Self:
        return self._from_margins(
            Margin(self.x[rows], self.threshold), Margin(self.y[rows], self.threshold), self.seed
        )

    def __len__(self) -> int:
        return len(self.x)

    def __repr__(self) -> str:
        return f"<TailSample of {len(self)} rows at threshold {self.threshold}>"

    @cached_property
    def rng(self) -> np.random.Generator:
        """The random generator for a method that needs one, seeded by the framework."""
        return np.random.default_rng(self.seed)

    @property
    def cutoffs(self) -> tuple[float, float]:
        """The thresholds of X and Y, in their own units."""
        return self._margins[0].threshold, self._margins[1].threshold

    @cached_property
    def _joint_rows(self) -> Integers:
        if self.threshold == 0:
            return np.arange(len(self))
        x, y = self._margins
        rows = x.rows[: x.count]
        return np.sort(rows[self.y[rows] > y.threshold])

    @property
    def joint_count(self) -> int:
        """How many rows lie strictly above both thresholds."""
        return len(self._joint_rows)

    @property
    def chi(self) -> float:
        """The empirical tail dependence χ(u): the share of exceedances that are joint."""
        exceedances = (self._margins[0].count + self._margins[1].count) / 2
        return min(self.joint_count / exceedances, 1.0) if exceedances else 0.0

    @property
    def excesses(self) -> tuple[Floats, Floats]:
        """The excesses of X and of Y over their own thresholds, each in decreasing order."""
        self._require_exceedances(MIN_EXCEEDANCES)
        return self._margins[0].excesses, self._margins[1].excesses

    @property
    def joint_exceedances(self) -> tuple[Floats, Floats]:
        """X and Y on the rows strictly above both thresholds; every row at threshold 0."""
        self.require_joint_exceedances()
        return self.x[self._joint_rows], self.y[self._joint_rows]

    def require_joint_exceedances(self, minimum: int = MIN_EXCEEDANCES) -> None:
        """Raise `InvalidSampleError` unless there are `minimum` joint exceedances."""
        self._require_exceedances(max(minimum, MIN_EXCEEDANCES))
        if self.joint_count < minimum:
            raise InvalidSampleError(
                f"The sample has {self.joint_count} joint exceedances at threshold "
                f"{self.threshold:g}, and this method needs {minimum}: X and Y are rarely large "
                "together. Lower the threshold, or negate one if its extremes are low values."
            )

    def _require_exceedances(self, minimum: int) -> None:
        if self.threshold == 0 and len(self) >= minimum:
            return
        for name, margin in zip("XY", self._margins, strict=True):
            if margin.count < minimum:
                tied = int(np.count_nonzero(margin.values == margin.threshold))
                cause = f" ({tied} are tied at {margin.threshold:g})" if tied > 1 else ""
                raise InvalidSampleError(
                    f"Only {margin.count} of the {len(self)} values of {name} exceed its "
                    f"{self.threshold:g}-quantile{cause}, and this method needs {minimum}. "
                    "Lower the threshold or bring more rows."
                )

    @cached_property
    def collinear(self) -> bool:
        """Whether Y is a·X + b up to rounding: one variable twice, in which no direction shows."""
        # Nearly every sample is told apart by its first rows, which keeps this check cheap.
        return is_line(self.x[:16], self.y[:16]) and is_line(self.x, self.y)


def is_line(x: Floats, y: Floats) -> bool:
    """Tell whether points lie on one straight line, up to the rounding of their values."""
    low, high = x.argmin(), x.argmax()
    run, rise = float(x[high] - x[low]), float(y[high] - y[low])
    if run == 0:
        return True
    gap = np.abs((x - x[low]) * (rise / run) - (y - y[low])).max()
    size = max(abs(y[low]), abs(y[high])) + abs(rise / run) * max(abs(x[low]), abs(x[high]))
    # Values that were stored in single precision carry its rounding.
    return bool(gap <= max(1e-15 * size, min(2e-7 * size, 1e-6 * abs(rise))))
