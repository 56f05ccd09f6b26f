"""The sample that a method judges."""

from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import InvalidSampleError
from .margin import Margin, read_only
from .rows import chosen_rows, require_enough, with_steps_before
from .time.calendars import on_own_calendar
from .time.timeline import Timeline, delay_doubt, lay_out
from .types import Floats, Integers
from .validation import as_covariates, as_pair, as_threshold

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
    time : array_like, optional
        Each row's date or whole-number step, in any order.
    given : array_like, optional
        Covariates: a vector, a matrix or a DataFrame.
    names : (str, str)
        What messages call the two variables.
    tail : {"upper", "lower"}
        ``"lower"`` says that `x` or `y` or both have been negated, so that their high values stand
        for low ones.

    Attributes
    ----------
    x, y : ndarray
        The complete rows, as read-only float vectors; in order of time, if there is one.
    given : ndarray or None
        A column for each covariate. Its rows are those of `series` if the sample has a time,
        and otherwise those of `x` and `y`.
    blocks : ndarray of int or None
        The user's blocks, for a method's own test: a number for each of the same rows, or −1
        outside the common period.
    selection : str
        The choice of `select` that made this sample, or empty.
    selected : ndarray of bool or None
        After `select`, the steps of `series` that count. Any others are only their past.
    notes, doubts : tuple of str
        What was done to put the rows on one grid of time, and why that grid may mislead.
    dropped : int
        How many rows were missing a value.
    margins : (Margin, Margin)
        Each variable's sorted tail.
    cache : dict
        A place for what a method derives from this sample, under a key of its own.

    Examples
    --------
    >>> sample = TailSample(range(100), range(100, 300, 2), threshold=0.95)
    >>> sample.joint_exceedances[0]
    array([95., 96., 97., 98., 99.])
    """

    given: Floats | None = None
    timeline: Timeline | None = None
    blocks: Integers | None = None
    tail = "upper"
    selection = ""
    selected: NDArray[np.bool_] | None = None
    notes: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    _grid: tuple[Floats, Floats] | None = None
    #: In a resample, the step of the timeline that each step of the series was taken from.
    _origins: Integers | None = None
    #: The sample that this one is a copy of, if it chooses the rows for all its copies.
    _original: Any = None

    def __init__(
        self,
        x: ArrayLike,
        y: ArrayLike,
        threshold: float = DEFAULT_THRESHOLD,
        *,
        seed: int = 0,
        time: ArrayLike | None = None,
        given: ArrayLike | None = None,
        names: tuple[str, str] = ("X", "Y"),
        tail: str = "upper",
    ) -> None:
        level, self.tail = as_threshold(threshold), tail
        first, second = as_pair(x, y, names)
        size = len(first)
        covariates = None if given is None else as_covariates(given, size)
        if time is not None:
            others = [] if covariates is None else list(covariates.T)
            grid = lay_out(time, [first, second, *others], [*names, *["A covariate"] * len(others)])
            self.doubts = delay_doubt(names, grid.delays[:2].tolist(), grid.timeline.step_days)
            grid = on_own_calendar(grid)
            self.timeline, self.notes = grid.timeline, grid.notes
            first, second, *others = grid.columns
            covariates = np.column_stack(others) if others else None
        self._fill(first, second, covariates, level, seed, names, size)
        if self.timeline and covariates is not None:
            known = np.count_nonzero(self.complete & ~np.isnan(covariates).any(axis=1))
            if known < 0.9 * len(self):
                self.notes += (
                    f"The covariates are known at only {known:,} of the {len(self):,} steps, and "
                    "the verdict rests on those.",
                )

    def _fill(
        self,
        x: Floats,
        y: Floats,
        given: Floats | None,
        level: float,
        seed: int,
        names: tuple[str, str],
        size: int,
    ) -> None:
        self.complete: NDArray[np.bool_] = ~(np.isnan(x) | np.isnan(y))
        if self.timeline:
            self._grid = read_only(x), read_only(y)
        elif given is not None:
            self.complete &= ~np.isnan(given).any(axis=1)
            given = given[self.complete]
        self.given = None if given is None else read_only(given)
        rows = int(np.count_nonzero(self.complete))
        if rows < MIN_ROWS:
            raise InvalidSampleError(
                f"Only {rows} of {size} rows have {'both' if given is None else 'all'} values, and "
                f"at least {MIN_ROWS} are needed. Bring more rows, from a period that both records "
                "cover."
            )
        if rows < len(x):
            x, y = x[self.complete], y[self.complete]
        self._set(Margin(x, level), Margin(y, level), seed, names, size - rows)

    @classmethod
    def from_margins(
        cls, x: Margin, y: Margin, seed: int = 0, names: tuple[str, str] = ("X", "Y")
    ) -> Self:
        """Pair two margins of the same rows, without sorting or copying them again."""
        sample = cls.__new__(cls)
        sample._set(x, y, seed, names, 0)
        return sample

    def _set(self, x: Margin, y: Margin, seed: int, names: tuple[str, str], dropped: int) -> None:
        for name, margin in zip(names, (x, y), strict=True):
            if margin.constant:
                raise InvalidSampleError(
                    f"{name} is constant, so it says nothing about direction. "
                    "Choose a column that varies."
                )
        self.margins = x, y
        self.cache: dict[Any, Any] = {}
        self.x, self.y = x.values, y.values
        self.threshold = x.level
        self.seed = seed
        self.names = names
        self.dropped = dropped

    def copy(self) -> Self:
        """Return a sample whose values a method cannot use to change this one's."""
        twin = type(self).__new__(type(self))
        vars(twin).update(vars(self), _joint_rows=self._joint_rows, collinear=self.collinear)
        vars(twin).pop("rng", None)
        x, y = self.margins
        twin._set(x.copy(), y.copy(), self.seed, self.names, self.dropped)
        if self._grid:
            twin._grid = read_only(self._grid[0].copy()), read_only(self._grid[1].copy())
        if self.given is not None:
            twin.given = read_only(self.given.copy())
        return twin

    def resample(self, rows: Integers, seed: int) -> Self:
        """Return the sample of some rows, or of some steps of `series`, with thresholds anew.

        A gap is put between steps that did not follow each other.
        """
        if not self._grid:
            return self._of_rows(rows, self.threshold, seed)
        rows = with_seams(rows)
        first, second = (take_steps(values, rows) for values in self._grid)
        given = None if self.given is None else take_steps(self.given, rows)
        sample = self._with_series(
            first, second, given, self.day_of_year[rows], seed, self.threshold
        )
        # A seam has no values, and the date of the step before it.
        dated = np.where(rows < 0, np.roll(rows, 1), rows)
        sample._origins = dated if self._origins is None else self._origins[dated]
        return sample

    def _of_rows(self, rows: Integers, level: float, seed: int) -> Self:
        x, y = (Margin(values[rows], level) for values in (self.x, self.y))
        sample = self.from_margins(x, y, seed, self.names)
        sample.given = None if self.given is None else read_only(self.given[rows])
        sample.tail = self.tail
        return sample

    def select(self, rows: str, steps_before: int | None = 1) -> Self:
        """Return the sample that a method with this choice of rows sees.

        Parameters
        ----------
        rows : {"all", "tail", "joint", "calm", "random"}
            The choice. ``"events"`` are found before a sample is built, and so change nothing.
        steps_before : int or None
            For a series, how many steps before each chosen one keep their values; None for all.

        Returns
        -------
        TailSample
            The chosen rows at threshold 0, since nothing more is to be cut off. A series keeps
            its grid, and `selected` marks the chosen steps.
        """
        if rows in ("all", "events") or self.selection or (rows == "joint" and not self.threshold):
            return self
        key = "select", rows, steps_before
        borrowed = self._original is not None and self.blocks is self._original.blocks
        if key not in self.cache and borrowed:
            self.cache[key] = self._original.select(rows, steps_before).copy()
        if key not in self.cache:
            chosen = np.flatnonzero(chosen_rows(self, rows))
            require_enough(self.x[chosen], self.y[chosen], rows)
            if self._grid:
                sample = self._of_steps(np.flatnonzero(self.complete)[chosen], steps_before)
            else:
                sample = self._of_rows(chosen, 0.0, self.seed)
                sample.blocks = None if self.blocks is None else self.blocks[chosen]
            sample.selection = rows
            if self.collinear:
                sample.collinear = True
            self.cache[key] = sample
        return self.cache[key]

    def _of_steps(self, steps: Integers, steps_before: int | None) -> Self:
        selected = np.zeros(len(self.complete), bool)
        selected[steps] = True
        if steps_before is None:
            sample = self.copy()
        else:
            shown = with_steps_before(selected, steps_before)
            x, y = (np.where(shown, values, np.nan) for values in self.series)
            sample = self._with_series(x, y, self.given, self.day_of_year, self.seed, 0.0)
            sample.blocks = self.blocks
        sample.selected = selected
        return sample

    def with_series(self, x: Floats, y: Floats, given: Floats | None) -> Self:
        """Return the sample of other series and covariates on the same grid."""
        sample = self._with_series(x, y, given, self.day_of_year, self.seed, self.threshold)
        sample.blocks = self.blocks
        return sample

    def rescaled(self, factor: float) -> Self:
        """Return the sample with X in other units."""
        if self._grid:
            return self.with_series(factor * self._grid[0], self._grid[1], self.given)
        sample = self._of_rows(np.arange(len(self)), self.threshold, self.seed)
        x = Margin(factor * self.x, self.threshold)
        sample._set(x, sample.margins[1], self.seed, self.names, self.dropped)
        sample.blocks = self.blocks
        return sample

    def _with_series(
        self, x: Floats, y: Floats, given: Floats | None, days: Integers, seed: int, level: float
    ) -> Self:
        sample = type(self).__new__(type(self))
        sample.timeline, sample.day_of_year, sample.tail = self.timeline, days, self.tail
        sample._origins = self._origins
        sample._fill(x, y, given, level, seed, self.names, len(x))
        return sample

    def _timeline(self) -> Timeline:
        if self.timeline is None:
            raise InvalidSampleError(
                'This sample has no time. A method gets one if it declares needs = ("time",).'
            )
        return self.timeline

    @property
    def series(self) -> tuple[Floats, Floats]:
        """X and Y on a regular grid of time, each with NaN in its gaps.

        Weekends or nights in which the record always stops are left out.
        """
        self._timeline()
        assert self._grid
        return self._grid

    @property
    def time(self) -> np.ndarray:
        """The date or whole number of each step of `series`. A resample's steps keep theirs."""
        times = self._timeline().times(self._timeline().length)
        return times if self._origins is None else times[self._origins]

    @property
    def step_days(self) -> float:
        """The length of a step of `series` in days. Whole-number steps count as days."""
        return self._timeline().step_days

    @cached_property
    def day_of_year(self) -> Integers:
        """The place in the yearly cycle of each step of `series`, from 0 to 365."""
        return self._timeline().days_of_year()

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
        return self.margins[0].threshold, self.margins[1].threshold

    @cached_property
    def _joint_rows(self) -> Integers:
        if self.threshold == 0:
            return np.arange(len(self))
        x, y = self.margins
        rows = x.rows[: x.count]
        return np.sort(rows[self.y[rows] > y.threshold])

    @property
    def joint_count(self) -> int:
        """How many rows lie strictly above both thresholds."""
        return len(self._joint_rows)

    @property
    def chi(self) -> float:
        """The empirical tail dependence χ(u): the share of exceedances that are joint."""
        exceedances = (self.margins[0].count + self.margins[1].count) / 2
        return min(self.joint_count / exceedances, 1.0) if exceedances else 0.0

    @property
    def excesses(self) -> tuple[Floats, Floats]:
        """The excesses of X and of Y over their own thresholds, each in decreasing order."""
        self.require_exceedances(MIN_EXCEEDANCES)
        return self.margins[0].excesses, self.margins[1].excesses

    @property
    def joint_exceedances(self) -> tuple[Floats, Floats]:
        """X and Y on the rows strictly above both thresholds; every row at threshold 0."""
        self.require_joint_exceedances()
        return self.x[self._joint_rows], self.y[self._joint_rows]

    def require_joint_exceedances(self, minimum: int = MIN_EXCEEDANCES) -> None:
        """Raise `InvalidSampleError` unless enough rows lie above both thresholds.

        Parameters
        ----------
        minimum : int
            How many the method needs.
        """
        self.require_exceedances(max(minimum, MIN_EXCEEDANCES))
        if self.joint_count < minimum:
            raise InvalidSampleError(
                f"The sample has {self.joint_count} joint exceedances at threshold "
                f"{self.threshold:g}, and this method needs {minimum}: {self.names[0]} and "
                f"{self.names[1]} are rarely extreme together. Lower the threshold, or negate one "
                "if its extremes are low values."
            )

    def require_exceedances(self, minimum: int = MIN_EXCEEDANCES) -> None:
        """Raise `InvalidSampleError` unless enough values of each variable exceed its threshold.

        Parameters
        ----------
        minimum : int
            How many the method needs.
        """
        if self.threshold == 0 and len(self) >= minimum:
            return
        for name, margin in zip(self.names, self.margins, strict=True):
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


def lend(sample: TailSample) -> TailSample:
    """Copy a sample for one of several methods, so that each choice of its rows is made once."""
    twin = sample.copy()
    if not sample._grid:
        twin._original = sample
    return twin


def with_seams(steps: Integers) -> Integers:
    """Put −1, which stands for a gap, between steps that do not follow each other."""
    return np.insert(steps, np.flatnonzero(np.diff(steps) != 1) + 1, -1)


def take_steps(values: Floats, steps: Integers) -> Floats:
    """Take some steps of a series, with NaN for −1."""
    taken = values[steps]
    taken[steps < 0] = np.nan
    return taken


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
