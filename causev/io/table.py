"""A user's table: its stations, its times and its labels."""

import itertools
import logging
import shlex
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..core.errors import InputError
from ..core.observations import DELAYS
from ..core.time.moments import Moments, on_one_clock
from ..core.time.timeline import timeline_if_any
from ..core.uncertainty.cautions import marker_caution
from .cells.columns import Cells, Columns, as_cells
from .cells.kinds import ANY_NUMBER, TEXT
from .cells.names import MINUTE_NAMES, WEEK_NAMES, YEAR_NAMES, bare, find_name, fold
from .cells.order import in_order, require_calendar_years
from .cells.roles import PARTS, TIME_ROLES, format_of_part, is_dotted, measured_too, roles_of
from .cells.times import (
    calendar_days,
    parse_moments,
    week_starts,
    with_clock,
    with_counts,
    with_zones,
)
from .cells.zones import in_zone, zone_in
from .options import Options
from .refusals import NoDatesError

logger = logging.getLogger(__name__)

_MOST_WARNINGS = 10
_COPIES_ON_WRITE = not pd.__version__.startswith("2.")


class Table(Columns):
    """What `read_table` returns. Its columns are indexed by their rows' numbers.

    Attributes
    ----------
    columns : list of str
        The names of all columns.
    units : dict
        The unit of each station that has a known one.
    roles : dict
        For each column, why it is not a station, or '' if it is one.
    """

    def __init__(
        self, path: Path, cells: Cells, options: Options, roles: dict[str, str] | None = None
    ) -> None:
        super().__init__(path, cells, options)
        self.roles = roles or roles_of(self)
        if roles is None:
            self.roles |= dict.fromkeys(measured_too(self, self.roles, flags=False), "")
        self.units: dict[str, str] = {}
        #: For a file that has been rearranged, what gives it with its own columns.
        self.as_written: Callable[[], Table] | None = None
        #: How many seconds after its row's time each station is read, if that differs among them.
        self.delays: dict[str, float] = {}
        #: For records that had to be put on one step, what joins some of them alone.
        self.narrowed: Callable[[list[str]], Table] | None = None
        #: The options that would state the layout in which the file was read.
        self.layout: dict[str, Any] = {}
        self._skips_hours = False
        self._given: Cells = {}

    def holding(self, names: Iterable[str]) -> "Table":
        """Return this table, or the file with its own columns if the names are among those."""
        wanted = set(map(fold, names))
        if self.as_written and not wanted <= set(map(fold, self.columns)):
            with suppress(InputError):
                written = self.as_written()
                if wanted <= set(map(fold, written.columns)):
                    return written
        return self

    def only(self, names: Iterable[str]) -> "Table":
        """Do what `holding` does, with no other station's step or hours deciding the rows."""
        names = list(names)
        table = self.holding(names)
        some = list(dict.fromkeys(map(table._find, names)))
        fewer = 0 < len(some) < len(table.units) and set(some) <= set(table.units)
        return table.narrowed(some) if table.narrowed and fewer else table

    def numbers(self, name: str) -> pd.Series:
        """Return a column as floats, with NaN for gaps."""
        return self.stations([name]).iloc[:, 0]

    def stations(self, names: Iterable[str] = ()) -> pd.DataFrame:
        """Return the named columns, or else all of measurements, saying which are left out."""
        names = list(map(str, names))
        table = self.holding(names)
        chosen = list(dict.fromkeys(map(table._find, names))) or self.measurements()
        columns = {name: table._numbers(name) for name in chosen}
        cautions = [(n, text) for n in chosen for text in marker_caution(n, table.values(n))]
        for _, text in cautions[:_MOST_WARNINGS]:
            logger.warning("%s", text)
        others = dict(cautions[_MOST_WARNINGS:])
        if others:
            logger.warning("Such marks for gaps seem to be in %s too.", ", ".join(others))
        frame = pd.DataFrame(columns, table.rows, copy=not _COPIES_ON_WRITE)
        frame.attrs = {DELAYS: table.delays} if table.delays else {}
        return frame

    def measurements(self, quiet: bool = False) -> list[str]:
        """Name the columns of measurements, saying which others there are, but for the times."""
        dated = self.column_for("date")
        timely = ("time", "time zone", "part of the time") if dated else (*TIME_ROLES, "steps")
        told = [(n, r) for n, r in self.roles.items() if r and r not in timely and n != dated]
        others = [n if fold(n) == role else f"{n or 'unnamed'} ({role})" for n, role in told]
        if others and not quiet:
            logger.info("Columns left out, as they are not stations: %s.", ", ".join(others))
        return [name for name, role in self.roles.items() if not role]

    def dates(self) -> pd.Series:
        """Return each row's day, from the first date column or from year, month and day."""
        if not {"date", "day"} & set(self.roles.values()):
            raise self._no_dates()
        return pd.Series(self.moments.local.astype("M8[D]").astype("M8[us]"), self.rows)

    def times(self) -> pd.Series:
        """Return each row's date with its time of day, or its number in a column such as ``time``.

        Where the offset from UTC is known and changes, the times are in UTC.
        """
        try:
            return pd.Series(on_one_clock([self.moments], [""])[0], self.rows)
        except NoDatesError:
            for name in filter(None, map(self.column_for, ("steps", "time", "day"))):
                with suppress(InputError):
                    steps = self._numbers(name)
                    if self.roles[name] == "steps" and (steps % 1).any():
                        steps = (steps / steps.sort_values().diff().median()).round()
                    if steps.is_unique and not (steps % 1).any():
                        return steps
            raise

    def series_times(self) -> pd.Series | None:
        """Return `times` if they can be read and make a series, and otherwise None."""
        with suppress(InputError):
            times = self.times()
            if timeline_if_any(times, len(times)):
                return times
        return None

    @cached_property
    def moments(self) -> Moments:
        """Each row's moment, put together from all the columns that tell it."""
        name = self.column_for("date")
        if name is not None:
            moments = parse_moments(self.cells[name], self.options.date_order, self.place(name))
        else:
            moments = Moments(self._from_parts().astype("M8[s]"))
        clocks = [n for n, role in self.roles.items() if role in ("time", "time zone")]
        after = self.columns[self.columns.index(name) + 1 :] if name is not None else []
        others = list(itertools.dropwhile(lambda column: self.roles[column] != "date", after))
        clocks = [column for column in clocks if column not in others]  # They are another date's.
        for column in clocks:
            moments = self._with_time(moments, column)
        moments = moments._replace(local=in_order(moments.local, self.rows, f"'{self.path}'"))
        stated = zone_in(" ".join([name or "", *clocks]).replace("_", " "))
        return in_zone(moments, stated or self.options.zone or "", f"'{self.path}'", self._is_empty)

    def _is_empty(self, rows: np.ndarray) -> bool:
        """Tell whether some rows have no measurement, as those of a skipped hour may not."""
        columns = (self.values(name)[rows] for name, role in self.roles.items() if not role)
        self._skips_hours = all(np.isnan(values).all() for values in columns)
        return self._skips_hours

    def has_skipped_hours(self) -> bool:
        """Tell whether it has empty rows for the hours that the clocks skip."""
        on_a_clock = "/" in (zone_in(" ".join(self.columns[:9])) or self.options.zone or "")
        return on_a_clock and self.moments.offsets is not None and self._skips_hours

    def _no_dates(self) -> NoDatesError:
        flags = f"--time {shlex.quote(self.columns[0])} with its --time-format"
        for year, part in itertools.pairwise(self.columns):
            if self.roles[year] == "year" and format_of_part(self.cells[part]):
                flags = f"--time {shlex.quote(year)} --time {shlex.quote(part)}"
        cure = f"Add a column such as 2010-06-30, or name the columns of the time, as in {flags}."
        return NoDatesError(f"'{self.path}' has no dates. {cure}")

    def _with_time(self, moments: Moments, name: str) -> Moments:
        """Add a column of zones, of clock times, or of hours or minutes as numbers."""
        cells, place = self.cells[name], self.place(name)
        if self.roles[name] == "time zone":
            codes, zones = pd.factorize(cells)
            return with_zones(moments, [*zones], codes, place) if cells.dtype == TEXT else moments
        timed = (moments.local != moments.local.astype("M8[D]")).any()
        if cells.dtype == TEXT and (is_dotted(cells) or cells.str.contains(":", regex=False).any()):
            return moments if timed else with_clock(moments, cells, place)
        if bare(name) in (*WEEK_NAMES, "doy", "season") or (
            timed and bare(name) not in MINUTE_NAMES
        ):
            return moments
        stated = name in self.options.time
        return with_counts(moments, np.nan_to_num(self.values(name)), bare(name), stated)

    def _from_parts(self) -> np.ndarray:
        year, month, day = map(self.column_for, PARTS)
        of_year = next((name for name in self.columns if bare(name) == "doy"), None)
        if year and of_year and month is None:
            starts = calendar_days(self.values(year), *np.ones((2, len(self.rows))))
            return starts + (np.nan_to_num(self.values(of_year)) - 1).astype("m8[D]")
        week = next((name for name in self.columns if bare(name) in WEEK_NAMES), None)
        if year and week and month is None:
            return week_starts(self.values(year), self.values(week), self.place(week))
        if year is None or (month is None and (day or not self.cells[year].is_unique)):
            raise self._no_dates()
        if month:
            require_calendar_years(self.values(year), self.values(month), self.place(year))
        ones = np.ones(len(self.rows))
        days = calendar_days(*(self.values(name) if name else ones for name in (year, month, day)))
        if np.isnat(days).any():
            row = self.rows[np.isnat(days).argmax()]
            raise InputError(f"'{self.path}', row {row}, has no real date. Correct it.")
        return days

    def column_for(self, role: str) -> str | None:
        """Name the first column with a role. Of several with dates, the one that varies most."""
        names = [name for name, own in self.roles.items() if own == role]
        if role == "date" and len(names) > 1:
            return max(names, key=lambda name: self.cells[name].nunique())
        return next(iter(names), None)

    def labels(self, name: str) -> pd.Series:
        """Return a column as labels for blocks. Without a column ``year``, the dates give it."""
        if fold(name) == "year" and "year" not in map(fold, self.columns):
            named = [column for column in self.columns if fold(column) in YEAR_NAMES]
            if named:
                name = named[0]
            elif "date" in self.roles.values():
                return self.dates().dt.year
        name = self._find(name)
        cells = self.filled(name)
        if len(cells) < len(self.rows):
            row = self.rows.difference(cells.index)[0]
            raise InputError(f"{self.place(name)}, row {row}, has no label. Fill it in or drop it.")
        # Numbers sort as numbers, so that the resamples do not depend on the file's format.
        text = cells.dtype == TEXT and not cells.str.fullmatch(ANY_NUMBER).all()
        return cells if text or cells.dtype.kind == "M" else self._numbers(name)

    def _numbers(self, name: str) -> pd.Series:
        # While a Series is kept here, pandas copies it for a caller who changes its values.
        if name not in self._given:
            self._given |= as_cells({name: self.values(name)}, self.rows)
        return self._given[name].copy(deep=False)

    def _find(self, name: str) -> str:
        try:
            return find_name(name, self.columns)
        except InputError as error:
            raise InputError(f"{error} If these are not the names, use --header-row.") from None
