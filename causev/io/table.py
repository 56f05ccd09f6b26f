"""A user's table, with each column read only when it is asked for."""

import itertools
import logging
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ..core.cautions import marker_caution
from ..core.errors import InputError, InvalidSampleError, unknown_name
from ..core.moments import Moments, on_one_clock
from ..core.observations import DELAYS
from ..core.timeline import as_timeline
from .cells import numbers
from .cells.kinds import GAPS, TEXT, clean_name, fold, is_date, is_number
from .cells.roles import (
    HOUR_NAMES,
    YEAR_NAMES,
    is_calendar,
    names_stations,
    role_by_name,
    role_by_values,
)
from .cells.times import calendar_days, parse_moments, with_clock, with_zones
from .cells.zones import in_zone, zone_in
from .options import Options
from .refusals import NoDatesError

logger = logging.getLogger(__name__)

#: How many cells of a column are looked at to tell text, dates and numbers apart.
_SAMPLED = 50
_MOST_WARNINGS = 10
_CLOCK = re.compile(r"[0-9]{1,2}:[0-9]{2}.*")
_TIME_ROLES = ("date", "year", "month", "day", "time", "time zone")


def find_name(name: Any, names: Iterable[str], what: str = "column") -> str:
    """Find a name as it is spelt, or else in another case or with other spaces."""
    names = list(names)
    if (wanted := clean_name(str(name))) in names:
        return wanted
    matches = [known for known in names if fold(known) == fold(wanted)]
    if len(matches) > 1:
        raise InputError(f"'{name}' could be '{matches[0]}' or '{matches[1]}'. Spell it exactly.")
    if not matches:
        raise unknown_name(what, wanted, filter(None, names))
    return matches[0]


class Table:
    """What `read_table` returns. Its columns are indexed by their rows' numbers.

    Attributes
    ----------
    units : dict
        The unit of each station that has a known one.
    """

    def __init__(
        self,
        path: Path,
        cells: pd.DataFrame,
        options: Options,
        roles: dict[str, str] | None = None,
    ) -> None:
        self.path, self.cells, self.options = path, cells, options
        self.units: dict[str, str] = {}
        #: For a file that has been rearranged, what gives it with its own columns.
        self.as_written: Callable[[], Table] | None = None
        #: How many seconds after its row's time each station is read, if that differs among them.
        self.delays: dict[str, float] = {}
        #: For records that had to be put on one step, what joins some of them alone.
        self.narrowed: Callable[[list[str]], Table] | None = None
        if roles is not None:
            self.roles = roles
        self._read: dict[str, pd.Series] = {}

    @property
    def columns(self) -> list[str]:
        """The names of all columns."""
        return self.cells.columns.tolist()

    def holding(self, names: Iterable[str]) -> "Table":
        """Return this table, or the file with its own columns if the names are among those."""
        wanted = set(map(fold, names))
        if self.as_written and not wanted <= set(map(fold, self.columns)):
            with suppress(InputError):
                if wanted <= set(map(fold, (written := self.as_written()).columns)):
                    return written
        return self

    def only(self, names: Iterable[str]) -> "Table":
        """Do what `holding` does, with no other station's step or hours deciding the rows."""
        table = self.holding(names := list(names))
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
        columns = {name: table.values(name) for name in chosen}
        cautions = (
            text for name in chosen for text in marker_caution(name, columns[name].to_numpy())
        )
        for text in itertools.islice(cautions, _MOST_WARNINGS):
            logger.warning("%s", text)
        frame = pd.DataFrame(columns, index=table.cells.index, copy=False)
        if table.delays:
            frame.attrs[DELAYS] = table.delays
        return frame

    def measurements(self, quiet: bool = False) -> list[str]:
        """Name the columns of measurements, saying which others there are, but for the times."""
        others = [
            name if fold(name) == role else f"{name or 'unnamed'} ({role})"
            for name, role in self.roles.items()
            if role and not (role in _TIME_ROLES and self._tells_time(name))
        ]
        if others and not quiet:
            logger.info("Columns left out, as they are not stations: %s.", ", ".join(others))
        return [name for name, role in self.roles.items() if not role]

    def _tells_time(self, name: str) -> bool:
        role, dated = self.roles[name], self.column_for("date")
        return name == dated or role in ("time", "time zone") or (not dated and role != "date")

    def constant(self, name: str) -> bool:
        """Tell whether a column has one value throughout."""
        cells = self.cells[name]
        return len(set(pc.min_max(pa.array(cells)).as_py().values())) == 1

    def dates(self) -> pd.Series:
        """Return each row's day, from the first date column or from year, month and day."""
        if not (self.column_for("date") is not None or self.column_for("day") is not None):
            raise self._undated()
        return pd.Series(self.moments.local.astype("M8[D]").astype("M8[us]"), self.cells.index)

    def times(self) -> pd.Series:
        """Return each row's date with its time of day, or its number in a column such as ``time``.

        Where the offset from UTC is known and changes, the times are in UTC.
        """
        try:
            moments = self.moments
        except NoDatesError:
            for name in filter(None, map(self.column_for, ("time", "day"))):
                with suppress(InputError):
                    if (steps := self.values(name)).is_unique and not (steps % 1).any():
                        return steps
            raise
        return pd.Series(on_one_clock([moments], [""])[0], self.cells.index)

    def series_times(self) -> pd.Series | None:
        """Return `times` if they can be read and make a series, and otherwise None."""
        with suppress(InputError, InvalidSampleError):
            as_timeline(times := self.times(), len(times))
            return times
        return None

    @cached_property
    def moments(self) -> Moments:
        """Each row's moment, put together from all the columns that tell it."""
        if (name := self.column_for("date")) is not None:
            moments = parse_moments(self.cells[name], self.options.date_order, self._place(name))
        else:
            moments = Moments(self._from_parts().astype("M8[s]"))
        clocks = [n for n, role in self.roles.items() if role in ("time", "time zone")]
        after = self.columns[self.columns.index(name) + 1 :] if name is not None else []
        others = list(itertools.dropwhile(lambda column: self.roles[column] != "date", after))
        clocks = [column for column in clocks if column not in others]  # They are another date's.
        for column in clocks:
            moments = self._with_time(moments, column)
        stated = zone_in(" ".join([name or "", *clocks]).replace("_", " "))
        return in_zone(moments, stated or self.options.zone or "", f"'{self.path}'")

    def _with_time(self, moments: Moments, name: str) -> Moments:
        """Add a column of zones, of clock times, or of hours or minutes as numbers."""
        cells, place = self.cells[name], self._place(name)
        if cells.dtype == TEXT and self.roles[name] == "time zone":
            codes, zones = pd.factorize(cells)
            return with_zones(moments, list(zones), codes, place)
        timed = (moments.local != moments.local.astype("M8[D]")).any()
        if cells.dtype == TEXT and cells.str.contains(":", regex=False).any():
            return moments if timed else with_clock(moments, cells, place)
        word = fold(re.sub(r" *[(\[].*", "", name))
        if (
            word in ("week", "doy", "season")
            or self.roles[name] != "time"
            or (timed and word != "minute")
        ):
            return moments
        values = np.nan_to_num(self.values(name).to_numpy())
        hours = word in HOUR_NAMES or pd.Index(moments.local).has_duplicates
        if word == "minute":
            seconds = 60 * values
        elif hours and values.max() <= 24:
            seconds = 3600 * values
        elif hours and values.max() <= 2400 and (values % 100 < 60).all():
            seconds = 3600 * (values // 100) + 60 * (values % 100)
        else:
            return moments
        return moments._replace(local=moments.local + seconds.astype(np.int64))

    def _from_parts(self) -> np.ndarray:
        year, month, day = map(self.column_for, ("year", "month", "day"))
        if year is None or (month is None and (day or not self.cells[year].is_unique)):
            raise self._undated()
        ones = np.ones(len(self.cells))
        days = calendar_days(
            *(self.values(n).to_numpy() if n else ones for n in (year, month, day))
        )
        if np.isnat(days).any():
            row = self.cells.index[np.isnat(days).argmax()]
            raise InputError(f"'{self.path}', row {row}, has no real date. Correct it.")
        return days

    def _undated(self) -> NoDatesError:
        return NoDatesError(
            f"'{self.path}' has no dates. Add a column of dates such as 2010-06-30, or the "
            "columns year, month and day."
        )

    def column_for(self, role: str) -> str | None:
        """Name the first column with a role. Of several with dates, the one that varies most."""
        names = [name for name, own in self.roles.items() if own == role]
        if role == "date" and len(names) > 1:
            return max(names, key=lambda name: self.cells[name].nunique())
        return next(iter(names), None)

    def labels(self, name: str) -> pd.Series:
        """Return a column as labels for blocks. Without a column ``year``, the dates give it."""
        if fold(name) == "year" and "year" not in map(fold, self.columns):
            if named := [column for column in self.columns if fold(column) in YEAR_NAMES]:
                name = named[0]
            elif "date" in self.roles.values():
                return self.dates().dt.year
        name = self._find(name)
        cells = self.filled(name)
        if len(cells) < len(self.cells):
            row = self.cells.index.difference(cells.index)[0]
            raise InputError(
                f"{self._place(name)}, row {row}, has no label. Fill it in or drop the row."
            )
        # Numbers sort as numbers, so that the resamples do not depend on the file's format.
        return (
            self.values(name)
            if cells.dtype.kind != "M" and _share_of_numbers(cells) == 1
            else cells
        )

    def _find(self, name: str) -> str:
        try:
            return find_name(name, self.columns)
        except InputError as error:
            raise InputError(f"{error} If these are not the names, use --header-row.") from None

    def _place(self, name: str) -> str:
        return f"'{self.path}', column '{name}'"

    @cached_property
    def _marks(self) -> frozenset[str]:
        return GAPS | {mark.lower() for mark in self.options.missing}

    def _gaps(self, cells: pd.Series) -> pa.Array:
        marks = pa.array(list(self._marks), pa.large_string())
        return pc.is_in(pc.utf8_lower(pa.array(cells)), marks)

    def filled(self, name: str) -> pd.Series:
        """Return the cells of a column that are not gaps."""
        cells = self.cells[name]
        if cells.dtype.kind in "fM":
            return cells.dropna()
        gaps = self._gaps(cells).to_numpy(zero_copy_only=False)
        return cells[~gaps] if gaps.any() else cells

    def values(self, name: str) -> pd.Series:
        """Read the column of exactly this name as floats."""
        if name not in self._read:
            values = self._converted(name)
            for mark in filter(is_number, dict.fromkeys(self.options.missing)):
                with suppress(ValueError):
                    marker = float(mark.replace(",", ".").replace("−", "-"))
                    values = np.where(np.abs(values - marker) <= 1e-7 * abs(marker), np.nan, values)
            self._read[name] = pd.Series(values, self.cells.index, name=name, copy=False)
        return self._read[name]

    def _converted(self, name: str) -> np.ndarray:
        cells, place, options = self.cells[name], self._place(name), self.options
        if cells.dtype.kind == "M":
            raise InputError(f"{place} holds dates. Choose a column of measurements.")
        if cells.dtype != float:
            text = pa.array(cells)
            if options.ungrouped and not options.decimal:
                comma = pc.any(pc.match_substring(text, ",")).as_py()
                options = replace(options, decimal="," if comma else ".")
            # Most columns have no gaps but empty cells, which are much quicker to find.
            for gaps in partial(pc.equal, text, ""), partial(self._gaps, cells):
                known = pc.if_else(marks, None, text) if pc.any(marks := gaps()).as_py() else text
                plain = numbers.convert_plain(known, options.separator, options.decimal)
                if plain is not None:
                    return plain
        elif not np.isinf(cells.to_numpy()).any():
            return cells.to_numpy()
        cells = values = self.filled(name)
        if cells.dtype != float:
            mark = options.decimal or numbers.choose_mark(
                cells, options.separator, lambda: self._evident_marks, place
            )
            values = numbers.convert(cells, mark)
        if not (finite := np.isfinite(values)).all():
            row = finite.idxmin()
            cell = str(cells[row])[:60]
            if re.fullmatch(r"[-+]?inf(inity)?", cell.lower()) or np.isinf(values[row]):
                fault = "is infinite"
            else:
                fault = "does not fit --decimal" if is_number(cell) else "is not a number"
            raise InputError(
                f"{place}, row {row}: '{cell}' {fault}. Correct it, or if it marks a gap add "
                f"--missing '{cell}'."
            )
        return values.reindex(self.cells.index).to_numpy()

    @cached_property
    def _evident_marks(self) -> set[str]:
        texts = (self.cells[name] for name in self.columns if not role_by_name(name))
        fitting = (numbers.fits(cells) for cells in texts if cells.dtype == TEXT)
        return set().union(
            *map(numbers.evident_marks, fitting), filter(None, [self.cells.attrs.get("decimal")])
        )

    @cached_property
    def roles(self) -> dict[str, str]:
        """For each column, why it is not a station, or '' if it is one."""
        roles = {name: self._role(name) for name in self.columns}
        if "date" not in roles.values() and not {"year", "month", "day"} <= set(roles.values()):
            for names in zip(self.columns, self.columns[1:], self.columns[2:], strict=False):
                with suppress(InputError):
                    parts = (self.values(name).to_numpy() for name in names)
                    if 1600 < self.values(names[0]).iloc[0] < 2200 and is_calendar(*parts):
                        roles |= dict(zip(names, ("year", "month", "day"), strict=True))
                        break
        last = max(
            (n for n, role in enumerate(roles.values()) if role in ("date", "day")), default=-2
        )
        for name in self.columns[last + 1 : last + 2] * (last >= 0):
            if roles[name] in ("", "flag") and self._counts_hours(name, self.columns[last]):
                roles[name] = "time"
        return roles

    def _counts_hours(self, name: str, day: str) -> bool:
        """Tell whether a column, whatever its name, counts the hours of the day before it."""
        days = self.cells[day].array
        if len(days) < 24 or days[1] not in (days[0], days[2]):
            return False
        hours = pd.to_numeric(self.cells[name].iloc[:_SAMPLED], errors="coerce").astype(float)
        whole = hours.isin(range(25)).all() and hours.max() >= 18 and not names_stations(name)
        return bool(whole and (hours.diff() % 24).value_counts(normalize=True).max() > 0.9)

    def _role(self, name: str) -> str:
        cells, named = self.cells[name], role_by_name(name)
        if cells.dtype.kind == "M":
            return "date"
        if cells.dtype == float:
            if np.isnan(cells.to_numpy()[0]) and cells.isna().all():
                return "empty"
        else:
            sample = cells.array[:: len(cells) // _SAMPLED + 1].tolist()
            sample = [cell for cell in sample if cell.lower() not in self._marks]
            if len(sample) < _SAMPLED // 5:
                sample = (filled := self.filled(name)).iloc[:: len(filled) // _SAMPLED + 1].tolist()
            if not sample:
                return "empty"
            for role, pattern in ("date", is_date), ("time", _CLOCK.fullmatch):
                if sum(map(bool, map(pattern, sample))) > 0.9 * len(sample):
                    return role
            if sum(map(is_number, sample)) < 0.5 * len(sample):
                return named or "text"
        if not named:
            with suppress(InputError):  # The fault is reported when the column is asked for.
                values = self.values(name).to_numpy()
                return role_by_values(name, values, self.cells.columns)
        return named


def _share_of_numbers(cells: pd.Series) -> float:
    return 1.0 if cells.dtype == float else float(numbers.fits(cells).any(axis=1).mean())
