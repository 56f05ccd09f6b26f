"""A pair as its owner has it, from which each method gets the sample that it asks for."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .errors import InvalidSampleError
from .sample import MIN_ROWS, TailSample
from .time.aligning import aligned
from .time.calendars import on_own_calendar
from .time.events import event_maxima
from .time.memory import wanders
from .time.moments import as_moments, dated_index, on_one_clock
from .time.timeline import Grid, Timeline, as_timeline, delay_doubt, lay_out, timeline_if_any
from .types import Floats, Integers
from .uncertainty.bootstrap import as_blocks
from .validation import as_covariates, as_pair, tail_signs

#: The key in pandas' ``attrs`` under which a table says when in their step its stations are read.
DELAYS = "causev_delays"


@dataclass(frozen=True, eq=False)
class Observations:
    """Two variables whose extremes are their high values, with whatever else is known by row."""

    x: Floats
    y: Floats
    time: Any = None
    given: Any = None
    blocks: Any = None
    names: tuple[str, str] = ("X", "Y")
    #: For each, −1 if its values have been negated, for the lower tail.
    signs: tuple[int, int] = (1, 1)
    #: How many seconds after its row's time each is read, and what was done to pair the rows.
    delays: tuple[float, float] = (0, 0)
    notes: tuple[str, ...] = ()
    #: Where many methods judge the pair, a place for the samples and resamples that they share.
    kept: dict[Any, Any] | None = None
    #: Whether the two are known to be in one unit, so that their sizes can be compared.
    one_unit: bool = False
    #: For each, ``"changes"`` or ``"returns"`` if it is those of a record.
    taken: tuple[str, ...] = ("", "")

    @property
    def described(self) -> tuple[str, str]:
        """The names, with what has been taken of each record."""
        x, y = (
            f"{own} of {n}" if own else n for n, own in zip(self.names, self.taken, strict=True)
        )
        return x, y

    def swapped(self) -> "Observations":
        """Return the pair with Y first."""
        pairs = {name: getattr(self, name)[::-1] for name in ("names", "signs", "delays", "taken")}
        return replace(self, x=self.y, y=self.x, kept=None, **pairs)

    @cached_property
    def wandering(self) -> tuple[bool, ...]:
        """For each, whether it is a series that wanders as a price or a running total does."""
        if self.timeline is None:
            return False, False
        order = np.argsort(self.timeline.places, kind="stable")
        return wanders(self.x[order]), wanders(self.y[order])

    @property
    def available(self) -> list[str]:
        """Which of ``"time"`` and ``"given"`` there are."""
        return [name for name in ("time", "given") if getattr(self, name) is not None]

    def sample(self, threshold: float, seed: int, inputs: Collection[str] = ()) -> TailSample:
        """Build a sample that carries the named inputs, and no others.

        One that is `kept` is shared, so a method must get a copy of it.
        """
        if self.kept is None:
            return self._build(threshold, seed, inputs)
        key = "sample", threshold, seed, frozenset(inputs)
        if key not in self.kept:
            self.kept[key] = self._build(threshold, seed, inputs)
        return self.kept[key]

    def kept_resamples(
        self, threshold: float, seed: int, inputs: Collection[str]
    ) -> dict[Any, Any] | None:
        """Return the place for the resamples of that sample, if methods share them."""
        if self.kept is None:
            return None
        return self.kept.setdefault(("resamples", threshold, seed, frozenset(inputs)), {})

    def _build(self, threshold: float, seed: int, inputs: Collection[str]) -> TailSample:
        extras = {name: getattr(self, name) for name in inputs}
        tail = "upper" if min(self.signs) > 0 else "lower"
        sample = TailSample(
            self.x, self.y, threshold, seed=seed, names=self.names, tail=tail, **extras
        )
        sample.notes += self.notes
        if sample.timeline and not sample.doubts:
            sample.doubts = delay_doubt(self.names, self.delays, sample.step_days)
        return sample

    def _on_grid(self, x: Floats, y: Floats) -> Grid:
        """Put the two variables, and then any covariates, on the grid of the rows' times."""
        others = [] if self.given is None else list(as_covariates(self.given, len(x)).T)
        return lay_out(self.time, [x, y, *others], [*self.names, *["A covariate"] * len(others)])

    @cached_property
    def events(self) -> "Observations":
        """The maxima of the record's events, in order of time, as rows without a time."""
        grid = self._on_grid(self.x, self.y)
        maxima, steps = event_maxima(grid.timeline.days(), np.column_stack(grid.columns))
        if len(maxima) < MIN_ROWS:
            raise InvalidSampleError(
                f"The record has {len(maxima)} events, and rows=events needs {MIN_ROWS}. Bring a "
                "longer record, or choose other rows."
            )
        blocks = None
        if self.blocks is not None:
            blocks = grid.timeline.on_grid(as_blocks(self.blocks, len(self.x)))[steps]
        return Observations(
            maxima[:, 0],
            maxima[:, 1],
            given=None if self.given is None else maxima[:, 2:],
            blocks=blocks,
            names=self.names,
            signs=self.signs,
            notes=self.notes + grid.notes,
            kept=None if self.kept is None else {},
            one_unit=self.one_unit,
        )

    def differenced(self, logarithms: bool, which: Sequence[bool] = (True, True)) -> "Observations":
        """Take the changes from step to step of `which` variables; with `logarithms`, returns."""
        if self.time is None:
            raise InvalidSampleError(
                "Changes need the order of time, and these rows have no dates. Add them."
            )
        columns = [self.signs[0] * self.x, self.signs[1] * self.y]
        for name, column in zip(self.names, columns, strict=True):
            if logarithms and (column <= 0).any():
                raise InvalidSampleError(
                    f"{name} has values of 0 or less, and so no returns. Use --changes instead."
                )
        grid = on_own_calendar(self._on_grid(*columns))
        x, y = (
            sign * (np.diff(np.log(own) if logarithms else own, prepend=np.nan) if wanted else own)
            for sign, own, wanted in zip(self.signs, grid.columns, which, strict=False)
        )
        word = "returns" if logarithms else "changes"
        taken = tuple(word if wanted else "" for wanted in which)
        line, blocks = grid.timeline, None
        if self.blocks is not None:
            blocks = line.on_grid(as_blocks(self.blocks, len(self.x)))
        given = None if self.given is None else np.column_stack(grid.columns[2:])
        delays = tuple(np.add(self.delays, grid.delays[:2]).tolist())
        time = line.times(line.length)
        return replace(
            self, x=x, y=y, time=time, given=given, blocks=blocks, delays=delays, taken=taken
        )

    @cached_property
    def timeline(self) -> Timeline | None:
        """The grid of the rows' times, if they make a series. It is found once for all methods."""
        return timeline_if_any(self.time, len(self.x))

    def steps(self) -> Integers | None:
        """Return each row's place in time, if the rows make a series."""
        return None if self.timeline is None else self.timeline.places


class Rows(NamedTuple):
    """Records whose values belong together row by row."""

    columns: list[Floats]
    time: Any
    blocks: Any
    delays: list[float]
    notes: tuple[str, ...] = ()


def paired(
    columns: list[Floats], names: Sequence[str], time: Any, blocks: Any, origins: Sequence[Any]
) -> Rows:
    """Leave the rows as they are, unless the records have different steps or hours.

    `origins` are the objects that the columns came from, which may state their `DELAYS`.
    """
    stated = [getattr(origin, "attrs", {}).get(DELAYS, {}) for origin in origins]
    delays = [own.get(name, 0.0) for own, name in zip(stated, names, strict=True)]
    if time is not None and any(np.isnan(column).any() for column in columns):
        with suppress(InvalidSampleError):  # A method that needs the time will say what is wrong.
            grid = lay_out(time, columns, names)
            if grid.repaired:
                line = grid.timeline
                labels = None if blocks is None else line.on_grid(as_blocks(blocks, len(time)))
                delays = (grid.delays + delays).tolist()
                return Rows(grid.columns, line.times(line.length), labels, delays, grid.notes)
    return Rows(columns, time, blocks, delays)


def observe(
    x: Any,
    y: Any,
    *,
    time: Any = None,
    given: Any = None,
    blocks: Any = None,
    tail: Any = "upper",
    join: bool = False,
) -> Observations:
    """Validate a user's arguments. With `join`, dated Series of unequal span are paired by date."""
    signs = tail_signs(tail)
    x, y, given, blocks = map(_as_pandas, (x, y, given, blocks))
    first_name, second_name = getattr(x, "name", None), getattr(y, "name", None)
    named = isinstance(first_name, str) and isinstance(second_name, str)
    names = (
        (str(first_name), str(second_name)) if named and first_name != second_name else ("X", "Y")
    )
    origins = [x, y]
    dated = all(dated_index(values) is not None for values in (x, y))
    joined = join and dated and time is None and not x.index.equals(y.index)
    if hasattr(given, "iloc") and hasattr(x, "iloc") and not given.index.equals(x.index):
        if not (dated and dated_index(given) is not None and time is None):
            given = _reindexed(given, x.index)
        elif joined or x.index.equals(y.index):
            x, y, given, blocks = _on_all_dates([x, y, given], [*names, "The covariate"], blocks)
            joined = False
    elif dated_index(given) is not None and time is not None and dated_index(x) is None:
        given = _reindexed(given, time)
    if joined:
        parts = [x, y] if not hasattr(given, "iloc") else [x, y, given]
        x, y, *rest, blocks = _on_all_dates(parts, [*names, "The covariate"], blocks)
        given = rest[0] if rest else given
    columns = list(as_pair(x, y, names))
    if time is None:
        time = dated_index(x) if dated_index(x) is not None else dated_index(y)
    if given is not None and time is not None:
        columns += list(as_covariates(given, len(columns[0])).T)
    extra = len(columns) - 2
    rows = paired(
        columns, [*names, *["A covariate"] * extra], time, blocks, origins + [None] * extra
    )
    first, second, *others = rows.columns
    if signs != (1, 1):
        first, second = signs[0] * first, signs[1] * second
    given = np.column_stack(others) if others else given
    delays = rows.delays[0], rows.delays[1]
    return Observations(
        first, second, rows.time, given, rows.blocks, names, signs, delays, rows.notes
    )


def _as_pandas(values: Any) -> Any:
    """Turn xarray's coordinates into indexes, to be compared."""
    if not type(values).__module__.startswith("xarray"):
        return values
    if hasattr(values, "data_vars"):
        return values.reset_coords(drop=True).to_dataframe()
    index = dated_index(values)
    if values.ndim == 2 and index is not None:
        return values.transpose(index.name, ...).to_pandas()
    return values.to_series()


def _reindexed(given: Any, rows: Any) -> Any:
    if dated_index(given) is None or as_moments(rows).local.dtype.kind != "M":
        raise InvalidSampleError(
            "The covariates have another index than the variables. Pair them by label with "
            ".reindex(x.index), or by position with .to_numpy()."
        )
    as_timeline(given.index, len(given))  # Repeated dates cannot be matched.
    wanted, own = on_one_clock([as_moments(rows), as_moments(given.index)], ["X", "The covariate"])
    return given.set_axis(own).reindex(wanted).to_numpy()


def _on_all_dates(parts: list[Any], names: list[str], blocks: Any) -> list[Any]:
    """Give pandas objects, and then the blocks of the first one's rows, the rows of all."""
    import pandas as pd

    for part in parts:
        as_timeline(part.index, len(part))  # Repeated dates cannot be joined.
    times, places = aligned([as_moments(part.index) for part in parts], names)
    rows = np.arange(len(times))
    if blocks is not None and len(blocks) == len(parts[0]):
        labels = pd.Series(np.asarray(blocks), rows[places[0]])
        blocks = labels.reindex(rows).ffill().bfill().to_numpy()
    joined = [
        part.set_axis(rows[own]).reindex(rows) for part, own in zip(parts, places, strict=True)
    ]
    return [*(part.set_axis(pd.DatetimeIndex(times)) for part in joined), blocks]
