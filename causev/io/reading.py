"""Take files through the stages of reading: bytes, cells, layout, table."""

import functools
import itertools
import logging
import os
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from ..core.errors import InputError
from ..core.options import require_choice, require_integer
from .body import lay_out
from .dates import ORDERS
from .decoding import NoSeriesError, decode
from .frames import frame_cells, is_parquet, parquet_cells
from .joining import REDUCTIONS, join
from .layouts import recognise
from .layouts.general import general_records, needs_rearranging, plain_cells
from .lines import Lines
from .netcdf import is_netcdf, netcdf_records
from .numbers import declared_markers
from .r_data import is_r_data, r_cells
from .records import Record, part_records
from .rows import split_rows
from .sources import Source, sources
from .table import Spelling, Table
from .workbooks import is_workbook

logger = logging.getLogger(__name__)


def read_table(
    path: str | Path | Iterable[str | Path],
    *,
    variable: str | None = None,
    daily: str | None = None,
    missing: Iterable[float | str] | float | str = (),
    decimal: str | None = None,
    encoding: str | None = None,
    header_row: int | None = None,
    sheet: str | None = None,
    date_order: str | None = None,
) -> Table:
    """Read a table, or join the files of several stations on their dates.

    It takes delimited text, the layouts of agencies, xlsx, xls, Parquet, NetCDF and R's files,
    compressed or not. The options after `daily` are needed only when an error asks for one.

    Parameters
    ----------
    path : path or iterable of paths
        Files, folders or zip archives.
    variable : str
        The quantity to take where a file has several; by default flow, else rain, else the close.
    daily : {"max", "mean"}
        How to reduce the rows of each day to one.
    missing : iterable
        Further marks for a gap, such as -999.
    decimal : {".", ","}
        The decimal mark.
    encoding : str
        The code page of a file that is neither UTF-8 nor UTF-16.
    header_row : int
        The number of the row of column names, from 1; 0 if there is none.
    sheet : str
        The worksheet of a workbook, or the object of an R file.
    date_order : {"dmy", "mdy", "ymd"}
        The order of day, month and year.

    Returns
    -------
    Table
        Its ``stations()``, ``numbers(name)``, ``dates()``, ``times()`` and ``labels(name)`` give
        pandas objects with the same rows.
    """
    return Reader.of(
        variable, daily, missing, decimal, encoding, header_row, sheet, date_order
    ).read(path)


def _is_prose(source: Source) -> bool:
    """Tell a document, or a text in which few lines hold anything like a date."""
    if source.path.suffix.lower() in (".pdf", ".png", ".jpg", ".doc", ".docx", ".html", ".md"):
        return True
    lines = source.content[:50_000].splitlines()
    numeric = sum(bool(re.search(rb"\d{4}\W\d|\d\W\d{4}|\d{5}", line)) for line in lines)
    return source.content[:2000].count(0) == 0 and 4 * numeric < len(lines)


def table_of(frame: pd.DataFrame, name: Path) -> Table:
    """Treat a DataFrame as if it had been read from a file."""
    return Table(name, frame_cells(frame, name), Spelling())


@dataclass(frozen=True)
class Reader:
    """The options of `read_table`."""

    spelling: Spelling
    variable: str | None
    daily: str | None
    encoding: str | None
    header_row: int | None
    sheet: str | None

    @classmethod
    def of(
        cls,
        variable: str | None = None,
        daily: str | None = None,
        missing: Iterable[float | str] | float | str = (),
        decimal: str | None = None,
        encoding: str | None = None,
        header_row: int | None = None,
        sheet: str | None = None,
        date_order: str | None = None,
    ) -> "Reader":
        """Validate them."""
        for name, value, choices in (
            ("decimal", decimal, (".", ",")),
            ("date-order", date_order, ORDERS),
            ("daily", daily, REDUCTIONS),
        ):
            if value is not None:
                require_choice(name, value, choices)
        if header_row is not None:
            require_integer("header-row", header_row, 0, 100_000)
        marks = (
            [missing] if isinstance(missing, str) or not isinstance(missing, Iterable) else missing
        )
        spelling = Spelling(tuple(str(mark).strip() for mark in marks), decimal, date_order)
        return cls(
            spelling,
            None if variable is None else str(variable),
            daily,
            encoding,
            header_row,
            sheet,
        )

    def read(self, path: str | Path | Iterable[str | Path], by_date: bool = False) -> Table:
        """Read some paths. One wide table keeps its rows as they are, unless asked `by_date`."""
        paths = [Path(path)] if isinstance(path, str | os.PathLike) else [Path(one) for one in path]
        found = sources(paths)
        if not (first := list(itertools.islice(found, 2))):
            raise InputError("There is no file to read. Name at least one.")
        if len(first) == 1:
            return self._alone(first[0], by_date)
        records, reasons = [], []
        for source in itertools.chain(first, found):
            try:
                lines = self._lines(source)
                records += self._known(source, lines) or general_records(
                    self._table(source, lines, hurry=True), source.stem, self.variable, alone=False
                )
            except InputError as error:
                # A folder may hold notes and pictures too. A faulty series is never passed over.
                if not source.found or not (isinstance(error, NoSeriesError) or _is_prose(source)):
                    raise
                reasons.append(str(error))
        if not records:
            raise InputError(f"No file holds a series. {reasons[0]}")
        for reason in reasons:
            logger.warning("Left out: %s", reason.partition(". ")[0] + ".")
        return join(
            records, paths[0] if len(paths) == 1 else Path(f"{paths[0]} and others"), self.daily
        )

    def _alone(self, source: Source, by_date: bool) -> Table:
        lines = self._lines(source)
        written = functools.cache(functools.partial(self._table, source, lines))
        if not (records := self._known(source, lines)):
            if not (by_date or self.daily or self.variable or needs_rearranging(written())):
                return written()
            records = general_records(written(), source.stem, self.variable, alone=True)
        table = join(records, source.path, self.daily)
        table.as_written = None if self.daily else written
        return table

    def _lines(self, source: Source) -> Lines | None:
        """Decode a file, if it is text."""
        if any(test(source.content) for test in (is_parquet, is_r_data, is_workbook, is_netcdf)):
            return None
        return Lines(decode(source.content, source.path, self.encoding), source.path)

    def _known(self, source: Source, lines: Lines | None) -> list[Record]:
        """Return the records of a file in a known layout, and none for any other."""
        if is_netcdf(source.content):
            records = netcdf_records(source, self.variable)
            marks = pd.to_numeric(pd.Series(self.spelling.missing, dtype=object), errors="coerce")
            return [
                replace(r, values=np.where(np.isin(r.values, marks), np.nan, r.values))
                for r in records
            ]
        if lines is None or self.header_row is not None or (layout := recognise(lines)) is None:
            return []
        logger.info("Recognised the layout of %s.", layout[0])
        spelling = self._spelling(lines, lines.used)
        return part_records(layout[1], source.path, source.stem, spelling, self.variable)

    def _spelling(self, lines: Lines | None, separator: str) -> Spelling:
        declared = declared_markers(lines.head) if lines else []
        return replace(
            self.spelling, missing=(*self.spelling.missing, *declared), separator=separator
        )

    def _table(self, source: Source, lines: Lines | None, hurry: bool = False) -> Table:
        """Read a file with its own rows and columns."""
        path, content = source.path, source.content
        if is_parquet(content):
            return Table(path, parquet_cells(content, path), self.spelling)
        if is_r_data(content):
            return Table(path, r_cells(content, path, self.sheet), self.spelling)
        if (
            hurry
            and lines
            and self.header_row is None
            and (cells := plain_cells(lines)) is not None
        ):
            return Table(path, cells, self._spelling(lines, lines.used))
        rows = split_rows(lines.text if lines else content, path, self.sheet)
        return Table(
            path, lay_out(rows, path, self.header_row), self._spelling(lines, rows.separator)
        )
