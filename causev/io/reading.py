"""Take files through the stages of reading, and decide which of a folder's files count."""

import itertools
import logging
import os
import re
from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from pathlib import Path

import pandas as pd

from ..core.errors import InputError
from ..core.time.steps import step_of
from .cells.kinds import TEXT
from .cells.times import parse_moments
from .cells.zones import as_zone
from .formats.choosing import sheets_of
from .formats.outline import outline
from .formats.sheet import Sheet
from .formats.text import top_lines
from .joining import join
from .layouts.laying_out import Layout, layouts_of
from .layouts.records import Record, records_of
from .options import ORDERS, Options
from .refusals import NoSeriesError, UnwantedError
from .sources.finding import sources
from .sources.source import Source
from .table import Table
from .threads import ahead

logger = logging.getLogger(__name__)

_DOCUMENTS = re.compile(
    r"(?i)meta(da|_)|readme|licen[cs]e|^(stations|sources|elements|sites)\.|\.(pdf|png|jpg|docx?|html?|md)$"
)
#: A series has at least this many rows, if it is to count beside longer ones in a folder.
_FEWEST = 10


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
    zone: str | None = None,
    time: str | Iterable[str] = (),
    time_format: str | None = None,
    station: str | None = None,
    value: str | Iterable[str] = (),
    where: str | Iterable[str] | dict[str, object] = (),
    across: str | None = None,
    rows_until: int | str | None = None,
    separator: str = "",
    widths: Iterable[int] = (),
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
    zone : str
        The time zone of the files that state none, such as ``"+01:00"`` or ``"Europe/Berlin"``.
    time, time_format : str or iterable, str
        The columns of the time, and the ``strptime`` format of their cells joined by spaces.
    station, value : str, str or iterable
        The column that names each row's station, and the columns of measurements.
    where : dict, or ``"COLUMN=VALUE"`` or several such
        The rows to keep.
    across : {"stations", "hours", "days", "months", "times"}
        What the columns are: stations; the parts of each row's day, month or year; or times.
    rows_until : int or str
        The number of the last row of a text, or some words of the line that ends its table.
    separator, widths : str, iterable of int
        The character between the cells of a text, or else the width of each column.

    Returns
    -------
    Table
        Its ``stations()``, ``numbers(name)``, ``dates()``, ``times()`` and ``labels(name)`` give
        pandas objects with the same rows.

    Examples
    --------
    >>> _ = Path("flows.csv").write_text("date;upper;lower\\n2010-06-01;1,5;4\\n2010-06-02;2,5;7")
    >>> read_table("flows.csv").stations()
       upper  lower
    2    1.5    4.0
    3    2.5    7.0
    """
    options = locals().copy()
    return read(options.pop("path"), Options(**options))


def read(path: str | Path | Iterable[str | Path], options: Options, by_date: bool = False) -> Table:
    """Read some paths. One wide table keeps its rows as they are, unless asked `by_date`."""
    zone = options.zone
    if zone is not None and as_zone(zone) is None:
        raise InputError(f"Unknown time zone '{zone}'. Try UTC, +01:00 or Europe/Berlin.")
    paths = [Path(path)] if isinstance(path, str | os.PathLike) else [Path(one) for one in path]
    found, daily = sources(paths), options.daily
    first = list(itertools.islice(found, 2))
    if not first:
        raise InputError("There is no file to read. Name at least one.")
    if len(first) > 1:
        name = paths[0] if len(paths) == 1 else Path(f"{paths[0]} and others")
        return join(_several(itertools.chain(first, found), options), name, daily)
    return one_file(sheets_of(first[0], options), first[0], options, by_date)


def one_file(sheets: list[Sheet], source: Source, options: Options, by_date: bool) -> Table:
    """Read the sheets of a file that is by itself."""
    layouts = layouts_of(sheets, source, options, alone=True)
    rearranged = by_date or options.daily or options.variable or options.station
    if len(layouts) == 1 and (layouts[0].counts_steps or (not rearranged and layouts[0].is_wide())):
        return layouts[0].written()
    table = join(_records(layouts, source, options, True), source.path, options.daily)
    table.as_written = None if options.daily else layouts[0].written
    table.layout = layouts[0].understood if len(layouts) == 1 else {}
    return table


def _records(layouts: list[Layout], source: Source, options: Options, alone: bool) -> list[Record]:
    keep_names = alone and len({layout.station for layout in layouts}) == 1
    parts = [p for one in layouts for p in one.parts(None if options.variable else keep_names)]
    return records_of(parts, options.variable, source.path)


def _several(found: Iterable[Source], options: Options) -> list[Record]:
    """Read the series among some files. A faulty one is never passed over."""
    read: list[tuple[bool, list[Record]]] = []
    reasons, largest, unread = [], 0, (0, "")
    for source, sheets in ahead(partial(_sheets, options=options), found):
        try:
            layouts = layouts_of(sheets(), source, options, alone=False)
            read.append((source.found, _records(layouts, source, options, False)))
            largest = max(largest, source.size)
        except InputError as error:
            faulty = not isinstance(error, NoSeriesError)
            if not source.found or (faulty and _is_series(source, options)):
                raise
            reasons.append(str(error))
            numbered = re.findall(rb"(?m)^.{0,40}\d{6}.*\d", source.content[:20_000])
            if not (faulty or isinstance(error, UnwantedError)) and len(numbered) >= 2 * _FEWEST:
                unread = max(unread, (source.size, str(error)))
    if not read or unread[0] > largest:
        fault = "The main series cannot be read." if read else "No file holds a series."
        raise InputError(f"{fault} {unread[1] or reasons[-1]}")
    records, any_steady = [], any(_is_steady(own[0]) for _, own in read)
    for in_folder, own in read:
        if in_folder and any_steady and not _is_steady(own[0]):
            reasons.append(f"'{own[0].path}' has no regular step, and seems to list facts.")
        else:
            records += own
    for reason in reasons:
        logger.warning("Left out: %s", reason.partition(". ")[0].rstrip(".") + ".")
    return records


def _sheets(source: Source, options: Options) -> list[Sheet]:
    if source.found and _DOCUMENTS.search(source.path.name):
        raise UnwantedError(f"'{source.path}' describes the data.")
    return sheets_of(source, options)


def _is_steady(record: Record) -> bool:
    times = record.moments.local
    return len(times) > 2 and bool(step_of(times[:1_000]) or step_of(times))


def _is_series(source: Source, options: Options) -> bool:
    """Tell whether a file that cannot be read has a run of dates with a regular step."""
    try:
        found = outline(top_lines(source.utf8(options.encoding), options), source.path, None)
    except InputError:
        return b"\0" in source.content  # A damaged file of another format may be one.
    if found.dates is None or len(found.sample) < _FEWEST:
        return False
    steps, dates = [], pd.Series([row.cells[found.dates] for row in found.sample], dtype=TEXT)
    for order in ORDERS:
        with suppress(InputError):
            steps.append(step_of(parse_moments(dates, order, "").local))
    return any(steps) or not steps or dates.nunique() < len(dates) / 2
