"""Put dated rows on one regular grid, on which a missing day is a gap and never a neighbour.

This is the one clock: files, pandas, xarray and the benchmark's samples all go through `lay_out`.
pandas' ``resample`` would put readings a minute late and a minute early into one step, and leave
the next one empty. Nor can it leave out the hours at which a record is closed.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import InvalidSampleError
from ..runtime import limits
from ..types import Floats, Integers
from .moments import as_moments, on_one_clock
from .steps import (
    DAY,
    HOUR,
    MINUTE,
    MONTH,
    YEAR_DAYS,
    months,
    phase_of,
    step_words,
    ticks,
    usual_step,
)

#: A grid with fewer than one step in this many filled is not a series.
_SPARSEST = 50
_MOST_SHOWN = 3


@dataclass(frozen=True, eq=False)
class Timeline:
    """Where each row lies on a grid that goes from `start` in equal steps.

    Attributes
    ----------
    start, step
        A date and a duration, or whole numbers.
    places : ndarray of int
        Each row's number of steps from the start.
    length : int
        The number of steps in the grid.
    open_steps : ndarray of int or None
        On a record's own calendar, the steps of that grid which count. The methods of this class
        then speak of those alone, and a day has `steps_a_day` of them if it has fewer than usual.
    """

    start: Any
    step: Any
    places: Integers
    length: int
    open_steps: Integers | None = None
    steps_a_day: int | None = None

    @property
    def step_days(self) -> float:
        """The length of a step in days. Whole-number steps count as days."""
        return 1 / self.steps_a_day if self.steps_a_day else self._grid_days

    @property
    def step_name(self) -> str:
        """What to call a step, such as ``day`` or ``15 min``."""
        if not isinstance(self.step, np.timedelta64):
            return "step"
        if np.datetime_data(self.step.dtype)[0] == "M":
            return step_words(MONTH * int(self.step.astype(int)))
        length = int(self.step.astype("m8[us]").astype(int))
        return "hour" if length == HOUR else step_words(length)

    @property
    def _steps(self) -> Integers:
        return np.arange(self.length) if self.open_steps is None else self.open_steps

    @property
    def _grid_days(self) -> float:
        if not isinstance(self.step, np.timedelta64):
            return 1.0
        return float(self.step.astype("m8[us]") / np.timedelta64(1, "D"))

    def times(self, length: int) -> np.ndarray:
        """Return the first `length` times of the grid."""
        return self.start + self.step * self._steps[:length]

    def days(self) -> Integers:
        """Return the number of each step's day. Whole-number steps count as days."""
        if not isinstance(self.start, np.datetime64):
            return self._steps
        return self.times(self.length).astype("M8[D]").astype(int)

    def days_of_year(self) -> Integers:
        """Return each step's place in the yearly cycle, from 0 to 365."""
        dated = isinstance(self.start, np.datetime64)
        first = self.start.astype("M8[D]").astype(int) if dated else 0
        years = (first + self._grid_days * self._steps) / YEAR_DAYS
        return ((years - np.floor(years)) * YEAR_DAYS + 1e-6).astype(np.intp)

    def on_grid(self, labels: np.ndarray) -> np.ndarray:
        """Give each step the label of its row, or of the last row before it."""
        order = np.argsort(self.places, kind="stable")
        latest = np.searchsorted(self.places[order], self._steps, "right") - 1
        return labels[order[latest]]


@dataclass(frozen=True, eq=False)
class Grid:
    """Some records on one timeline.

    Attributes
    ----------
    columns : list of ndarray
        Each record's value at each step, or NaN.
    delays : ndarray
        How many seconds after its step each record is read, on average.
    notes : tuple of str
        What had to be done to the rows.
    repaired : bool
        Whether values of different rows now stand together, so that the rows were no pairs.
    """

    timeline: Timeline
    columns: list[Floats]
    delays: Floats
    notes: tuple[str, ...] = ()
    repaired: bool = False


def harmless_delay(step_days: float) -> float:
    """Return by how many seconds two records' readings of one step may differ."""
    tenth = 8_640 * step_days
    return min(tenth, 1_740) if step_days <= 1 else tenth


def delay_doubt(names: Sequence[str], delays: Sequence[float], step_days: float) -> tuple[str, ...]:
    """Say so if records are read at different moments of their step."""
    early, late = int(np.argmin(delays)), int(np.argmax(delays))
    apart = delays[late] - delays[early]
    if apart < harmless_delay(step_days):
        return ()
    if step_days == 1:
        first, last = (divmod(round(delays[one] / 60) % 1_440, 60) for one in (early, late))
        when = "{} is read at {:02}:{:02} and {} at {:02}:{:02}"
        when = when.format(names[early], *first, names[late], *last)
        cure = "for the same hour, or if both are means of the same day, add --daily mean"
    else:
        span = f"{apart / 60:.0f} minutes" if apart < 7_200 else f"{apart / 3_600:.0f} hours"
        when, cure = f"{names[late]} is read {span} after {names[early]}", "for the same times"
    return (
        f"{when}. That offset can fake or reverse a lead, so no verdict that uses time is called "
        f"significant. Fetch records {cure}.",
    )


def lay_out(time: Any, columns: Sequence[Floats], names: Sequence[str]) -> Grid:
    """Put records, which have a value or NaN for each of some times in any order, on one grid.

    Its step is the coarsest of the records' usual steps. A step takes the reading nearest to it,
    and a day or a month the mean of a finer record.
    """
    stamps = _stamps(time, len(columns[0]))
    dated, times, order = stamps.dtype.kind == "M", ticks(stamps), None
    gaps = np.diff(times)
    if gaps.min() <= 0:
        order = np.argsort(times, kind="stable")
        times = times[order]
        gaps = np.diff(times)
        if not gaps.all():
            raise InvalidSampleError(
                f"The time {_shown(times[gaps.argmin()], dated)} is repeated. Keep one row for "
                "each date, such as its maximum. If the clocks went back then, name the zone with "
                "--zone."
            )
    ordered = columns if order is None else [column[order] for column in columns]
    overall = usual_step(times, dated)
    steps = []
    for column in ordered:
        absent = np.isnan(column)
        steps.append(usual_step(times[~absent], dated) if absent.any() else overall)
    step = max(filter(None, steps), default=None) or _common_divisor(times, gaps, dated)
    if gaps.min() == gaps.max() == step:
        places: Integers = np.arange(len(times))
        grid: tuple[Any, ...] = list(ordered), np.zeros(len(columns)), (), False
        start = times[0]
    else:
        slots = _Slots(times, step, dated, ordered, steps)
        places, start = slots.places, slots.start
        if places[-1] >= min(limits.ROWS, _SPARSEST * len(times) + 1_000):
            raise InvalidSampleError(
                f"The times from {_shown(times[0], dated)} to {_shown(times[-1], dated)} are not "
                "evenly spaced, or nearly all missing. Use a series with a fixed step, such as "
                "daily maxima (--daily)."
            )
        grid = slots.fill(names)
    length = len(grid[0][0])
    if order is not None:
        places[order] = places.copy()
    return Grid(Timeline(*_typed(start, step, stamps.dtype), places, length), *grid)


def as_timeline(time: Any, size: int) -> Timeline:
    """Find the grid of `size` dates or whole numbers."""
    return lay_out(time, [np.zeros(size)], ["The record"]).timeline


def timeline_if_any(time: Any, size: int) -> Timeline | None:
    """Find that grid, if there is a time and it makes a series."""
    if time is not None:
        with suppress(InvalidSampleError):
            return as_timeline(time, size)
    return None


class _Slots:
    """The step of the grid that each of some increasing times belongs to."""

    def __init__(
        self,
        times: Integers,
        step: int,
        dated: bool,
        columns: Sequence[Floats],
        steps: list[int | None],
    ) -> None:
        self.times, self.step, self.dated = times, step, dated
        self.columns, self.steps = columns, steps
        self.monthly, self.daily = dated and step % MONTH == 0, dated and step == DAY
        # The records that have the grid's own step decide when in a step it is read.
        leading = [column for column, own in zip(columns, steps, strict=True) if own == step]
        observed = [~np.isnan(column) for column in leading] or [np.ones(len(times), bool)]
        if self.monthly:
            self.size, self.counts = step // MONTH, months(times)
            self.phase = phase_of(self.counts[observed[0]], self.size)
        else:
            self.size, self.counts = step, times
            self.phase = min(phase_of(times[rows], step) for rows in observed)
        # A day starts at midnight, whatever the hour of reading.
        slots = times // DAY if self.daily else self._slots(self.counts, self.phase, self.monthly)
        self.first = slots[0]
        self.places: Integers = slots - self.first
        self.start = self.first * self.size + self.phase

    def _slots(self, counts: Integers, phase: int, floor: bool) -> Integers:
        return (counts - phase + (0 if floor else self.size // 2)) // self.size

    def fill(self, names: Sequence[str]) -> tuple[list[Floats], Floats, tuple[str, ...], bool]:
        """Return the fields of a `Grid` that follow its timeline."""
        columns, delays, notes = [], [], []
        length = int(self.places[-1]) + 2  # The last reading may be early for the next day.
        used, filled = np.zeros(len(self.times), bool), np.zeros(length, bool)
        lost: list[Integers] = []
        for name, column, own in zip(names, self.columns, self.steps, strict=True):
            rows, finer = np.flatnonzero(~np.isnan(column)), bool(own and own < self.step)
            grid = np.full(length, np.nan)
            places, offsets = self._place(rows, own)
            first = np.append(True, places[1:] != places[:-1])[: len(places)]
            chosen: Integers
            if first.all():
                grid[places], chosen = column[rows], np.arange(len(rows))
            else:
                usual = np.median(offsets[first]) if self.daily else 0
                chosen = np.lexsort((np.abs(offsets - usual), places))[first]
                grid[places[chosen]] = column[rows[chosen]]
                if not finer:
                    lost.append(np.delete(rows, chosen))
                if self.daily or self.monthly:
                    chosen = self._average(grid, rows, column[rows], places[chosen], chosen, finer)
            columns.append(grid)
            delays.append(offsets[chosen].mean() / 1e6 if len(chosen) and self.dated else 0.0)
            used[rows[chosen]], filled[places[chosen]] = True, True
            if finer:
                notes.append(self._coarsened(name, own, names))
        if lost:
            notes.append(self._strays(np.unique(np.concatenate(lost))))
        if all(np.isnan(grid[-1]) for grid in columns):
            columns = [grid[:-1] for grid in columns]
        repaired = len(set(filter(None, self.steps))) > 1 or used.sum() > 1.05 * filled.sum()
        if len(notes) > _MOST_SHOWN:
            notes[1:-1] = [f"The same holds for {len(notes) - 2} other records."]
        return columns, np.array(delays), tuple(notes), bool(repaired and any(self.steps))

    def _place(self, rows: Integers, own: int | None) -> tuple[Integers, Integers]:
        """Return the steps of a record's rows, and how long after them they were read."""
        times = self.times[rows]
        if self.monthly:
            return self.places[rows], np.zeros(len(rows), np.int64)
        if self.daily and len(rows):
            if own == DAY:  # A daily reading belongs to the day whose usual hour is nearest.
                slots = self._slots(times, phase_of(times, DAY), floor=False)
            else:
                slots = self._slots(times, 0, floor=True)
            slots = np.maximum(slots, self.first)
            return slots - self.first, times - slots * DAY
        return self.places[rows], times - self.start - self.places[rows] * self.step

    def _average(
        self,
        grid: Floats,
        rows: Integers,
        values: Floats,
        places: Integers,
        chosen: Integers,
        finer: bool,
    ) -> Integers:
        """Give its mean to each day or month with many readings, and return the other readings."""
        whole = self.places[rows]
        counts, sums = (np.bincount(whole, weights, len(grid)) for weights in (None, values))
        many = counts >= (1 if finer else 3)
        grid[many] = sums[many] / counts[many]
        return chosen[~many[places]]

    def _coarsened(self, name: str, own: int | None, names: Sequence[str]) -> str:
        if not self.dated:
            return f"{name} has a finer step than the others, and is put on theirs."
        how = "its mean in" if self.daily or self.monthly else "its reading nearest to"
        return (
            f"{name} has a value each {step_words(own)}, and {names[self.steps.index(self.step)]} "
            f"each {step_words(self.step)}. All go to that coarser step: {name} gives {how} each."
        )

    def _strays(self, rows: Integers) -> str:
        shown = [_shown(time, self.dated) for time in self.times[rows[[0, -1]]]]
        which = f"{len(rows):,} rows from {shown[0]} to {shown[1]}"
        if len(rows) <= _MOST_SHOWN:
            which = ", ".join(_shown(time, self.dated) for time in self.times[rows])
        step = step_words(self.step) if self.dated else self.step
        fate = "the nearest reading"
        if self.daily or self.monthly:
            fate += ", or the mean of three or more"
        return f"Some rows lie between the usual steps ({step}): {which}. Each step takes {fate}."


def _stamps(time: Any, size: int) -> np.ndarray:
    stamps = on_one_clock([as_moments(time)], [""])[0]
    if stamps.shape != (size,):
        raise InvalidSampleError(f"The time needs one date or step for each of the {size} rows.")
    if stamps.dtype.kind == "M" and np.isnat(stamps).any():
        row = np.isnat(stamps).argmax() + 1
        raise InvalidSampleError(f"Row {row} has no date. Fill it in, or drop the row.")
    if size < 2:
        raise InvalidSampleError("A series needs more than one row. Bring more rows.")
    return stamps


def _common_divisor(times: Integers, gaps: Integers, dated: bool) -> int:
    """Return a step for times that keep to none: months or days, where each has its own."""
    if dated and gaps.min() >= 25 * DAY and np.diff(months(times)).all():
        return MONTH * int(np.gcd.reduce(np.diff(months(times))))
    if dated and gaps.min() >= 18 * HOUR and np.diff(times // DAY).all():
        return DAY * int(np.gcd.reduce(np.diff(times // DAY)))
    return int(np.gcd.reduce(gaps))


def _typed(start: Any, step: int, kind: np.dtype) -> tuple[Any, Any]:
    """Return a grid's start and step as dates in the unit that they came in, or as numbers."""
    if kind.kind != "M":
        return np.int64(start), np.int64(step)
    if step % MONTH == 0:
        return np.datetime64(int(start), "M"), np.timedelta64(step // MONTH, "M")
    unit = kind.str.replace("M8", "m8")
    return np.datetime64(int(start), "us").astype(kind), np.timedelta64(step, "us").astype(unit)


def _shown(time: Any, dated: bool) -> str:
    if not dated:
        return str(time)
    unit = "D" if time % DAY == 0 else "m" if time % MINUTE == 0 else "auto"
    return np.datetime_as_string(np.datetime64(int(time), "us"), unit).replace("T", " ")  # type: ignore[call-overload]
