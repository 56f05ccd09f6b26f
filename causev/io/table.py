"""A user's table, with each column read only when it is asked for."""

import logging
import re
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..core.errors import InputError, unknown_name
from ..core.options import require_choice, require_integer
from . import dates, numbers
from .cells import GAPS, clean_name, fold, is_number
from .decoding import read_bytes
from .layout import lay_out
from .parquet import frame_cells, is_parquet, parquet_cells
from .roles import YEAR_NAMES, role_by_name, role_by_values
from .rows import split_rows

logger = logging.getLogger(__name__)


def read_table(
    path: str | Path,
    *,
    missing: Iterable[float | str] | float | str = (),
    decimal: str | None = None,
    encoding: str | None = None,
    header_row: int | None = None,
    sheet: str | None = None,
    date_order: str | None = None,
) -> "Table":
    """Read delimited text, xlsx or Parquet, packed with gzip or not.

    The options are needed only when an error asks for one.

    Parameters
    ----------
    missing : iterable
        Further marks for a gap, such as -999.
    decimal : {".", ","}
        The decimal mark.
    encoding : str
        The code page of a file that is neither UTF-8 nor UTF-16.
    header_row : int
        The number of the row of column names, from 1; 0 if there is none.
    sheet : str
        The worksheet of a workbook.
    date_order : {"dmy", "mdy", "ymd"}
        The order of day, month and year.
    """
    path = Path(path)
    if decimal is not None:
        require_choice("decimal", decimal, (".", ","))
    if date_order is not None:
        require_choice("date-order", date_order, dates.ORDERS)
    if header_row is not None:
        require_integer("header-row", header_row, 0, 100_000)
    content = read_bytes(path)
    if is_parquet(content):
        cells, separator = parquet_cells(content, path), ""
    else:
        rows = split_rows(content, path, encoding, sheet)
        cells, separator = lay_out(rows, path, header_row), rows.separator
    marks = [missing] if isinstance(missing, str) or not isinstance(missing, Iterable) else missing
    return Table(path, cells, separator, [str(mark).strip() for mark in marks], decimal, date_order)


def table_of(frame: pd.DataFrame, name: Path) -> "Table":
    """Treat a DataFrame as if it had been read from a file."""
    return Table(name, frame_cells(frame, name), "", [], None, None)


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
    """What `read_table` returns. Its columns are indexed by their rows' numbers in the file."""

    def __init__(
        self,
        path: Path,
        cells: pd.DataFrame,
        separator: str,
        missing: list[str],
        decimal: str | None,
        date_order: str | None,
    ) -> None:
        self._path, self._cells, self._separator = path, cells, separator
        self._decimal, self._date_order = decimal, date_order
        self._gaps = [*GAPS, *(mark.lower() for mark in missing)]
        spelt = (mark.replace(",", ".").replace("−", "-") for mark in missing if is_number(mark))
        self._markers = pd.to_numeric(
            pd.Series(list(spelt), dtype=object), errors="coerce"
        ).dropna()

    @property
    def columns(self) -> list[str]:
        """The names of all columns."""
        return list(self._cells)

    def numbers(self, name: str) -> pd.Series:
        """Return a column as floats, with NaN for gaps."""
        column = self._numbers(self._find(name))
        self._warn_of_markers([column])
        return column

    def stations(self, names: Iterable[str] = ()) -> pd.DataFrame:
        """Return the named columns, or else all of measurements, saying which are left out."""
        chosen = list(dict.fromkeys(map(self._find, names)))
        if not chosen:
            chosen = [name for name, role in self._roles.items() if not role]
            others = [
                name if fold(name) == role else f"{name or 'unnamed'} ({role})"
                for name, role in self._roles.items()
                if role
            ]
            if others:
                logger.info("Columns left out, as they are not stations: %s.", ", ".join(others))
        columns = [self._numbers(name) for name in chosen]
        self._warn_of_markers(columns)
        return pd.DataFrame(dict(zip(chosen, columns, strict=True)), index=self._cells.index)

    def dates(self) -> pd.Series:
        """Return each row's day, from the first date column or from year, month and day."""
        if found := [name for name, role in self._roles.items() if role == "date"]:
            cells = self._cells[found[0]]
            if cells.dtype == float:
                cells = cells.map("{:.0f}".format).astype("string")
            return dates.parse_dates(cells, self._date_order, self._place(found[0]))
        parts = {role: name for name, role in reversed(self._roles.items())}
        if not {"year", "month", "day"} <= parts.keys():
            raise InputError(
                f"'{self._path}' has no dates. Add a column of dates such as 2010-06-30, or the "
                "columns year, month and day."
            )
        days = dates.assemble(*(self._numbers(parts[role]) for role in ("year", "month", "day")))
        if days.isna().any():
            raise InputError(
                f"'{self._path}', row {days.isna().idxmax()}, has no real date. Correct it."
            )
        return days

    def labels(self, name: str) -> pd.Series:
        """Return a column as labels for blocks. Without a column ``year``, the dates give it."""
        if fold(name) == "year" and "year" not in map(fold, self.columns):
            if named := [column for column in self.columns if fold(column) in YEAR_NAMES]:
                name = named[0]
            elif "date" in self._roles.values():
                return self.dates().dt.year
        name = self._find(name)
        cells = self._filled(name)
        if len(cells) < len(self._cells):
            row = self._cells.index.difference(cells.index)[0]
            raise InputError(
                f"{self._place(name)}, row {row}, has no label. Fill it in or drop the row."
            )
        # Numbers sort as numbers, so that the resamples do not depend on the file's format.
        return self._numbers(name) if self._share_of_numbers(cells) == 1 else cells

    def _find(self, name: str) -> str:
        try:
            return find_name(name, self.columns)
        except InputError as error:
            raise InputError(f"{error} If these are not the names, use --header-row.") from None

    def _place(self, name: str) -> str:
        return f"'{self._path}', column '{name}'"

    def _filled(self, name: str) -> pd.Series:
        cells = self._cells[name]
        if cells.dtype == float:
            return cells.dropna()
        return cells[~cells.str.lower().isin(self._gaps)]

    @staticmethod
    def _share_of_numbers(cells: pd.Series) -> float:
        return 1.0 if cells.dtype == float else float(numbers.fits(cells).any(axis=1).mean())

    def _numbers(self, name: str) -> pd.Series:
        cells = values = self._filled(name)
        place = self._place(name)
        if cells.dtype != float:
            mark = self._decimal or numbers.choose_mark(
                cells, self._separator, lambda: self._evident_marks, place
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
        for marker in self._markers:
            values = values[~np.isclose(values, marker, rtol=1e-7, atol=0)]
        return values.reindex(self._cells.index)

    @cached_property
    def _evident_marks(self) -> set[str]:
        texts = (self._cells[name] for name in self.columns if not role_by_name(name))
        fitting = (numbers.fits(cells) for cells in texts if cells.dtype != float)
        return set().union(*map(numbers.evident_marks, fitting))

    @cached_property
    def _roles(self) -> dict[str, str]:
        """Map each column to why it is not a station, or to '' if it is one."""
        roles = {}
        for name in self.columns:
            cells = self._filled(name)
            if cells.empty:
                roles[name] = "empty"
            elif cells.dtype != float and dates.is_date(cells).mean() > 0.9:
                roles[name] = "date"
            elif self._share_of_numbers(cells) < 0.5:
                roles[name] = role_by_name(name) or "text"
            else:
                roles[name] = role_by_name(name) or role_by_values(cells)
        return roles

    def _warn_of_markers(self, columns: list[pd.Series]) -> None:
        found: dict[float, list[str]] = {}
        for column in columns:
            if (marker := numbers.likely_marker(column)) is not None:
                found.setdefault(marker, []).append(str(column.name))
        for marker, names in found.items():
            logger.warning(
                "%.7g in %s looks like a mark for gaps, but is read as a measurement. If it is "
                "one, add --missing=%.7g",
                marker,
                ", ".join(names),
                marker,
            )
