"""Gather the rows of data below a file's header, leaving out units, totals and footnotes."""

import itertools
import logging
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path

import pandas as pd

from ..core import limits
from ..core.errors import InputError
from .cells import TEXT, is_number, is_word
from .decoding import NoSeriesError
from .header import Shape, column_names, describes_columns, find_header
from .roles import role_by_name
from .rows import HEAD, Row, Rows

logger = logging.getLogger(__name__)

_CHUNK_CELLS = 500_000
SUMMARY = re.compile(
    r"((grand |sub)?totals?|sum(me)?|mean|average|median|min(imum)?|max(imum)?):?", re.IGNORECASE
)


def lay_out(rows: Rows, path: Path, header_row: int | None) -> pd.DataFrame:
    """Return the text of the data cells, indexed by their rows' numbers in the file."""
    head = list(itertools.islice(rows.filled, HEAD + (header_row or 0)))
    if not head:
        raise NoSeriesError(f"'{path}' is empty. It needs a row of column names, then the values.")
    shape = Shape([row for row in head if row.number > (header_row or 0)] or head)
    limits.enforce(
        shape.width, limits.COLUMNS, f"columns in '{path}'", "Put a station in a column."
    )
    if header_row is None:
        header = find_header(head, rows.comments, shape, path)
    else:
        header = next((row for row in head + rows.comments if row.number == header_row), None)
        if header_row and header is None:
            raise InputError(f"Row {header_row} of '{path}' is empty. Correct --header-row.")
    body = [row for row in head if header is None or row.number > header.number]
    dated = shape.is_dated(header)
    while header and body and describes_columns(body[0], shape, dated):
        del body[0]
    if not body:
        raise NoSeriesError(f"'{path}' has no rows of values. It needs column names, then numbers.")
    skipped = [row.number for row in head if row.number < body[0].number and row is not header]
    names = column_names(header, body, shape.width, path)
    data = _data_rows(itertools.chain(body, rows.filled), header, len(names), rows, path, skipped)
    cells = _gather(_warn_of_undated(data, path) if dated else data, names, path)
    skipped += [row.number for row in rows.comments if row is not header]
    if skipped:
        logger.info("'%s': skipped %s, as titles, units or notes.", path, _listed(sorted(skipped)))
    return cells


def _warn_of_undated(rows: Iterator[Row], path: Path) -> Iterator[Row]:
    undated = []
    for row in rows:
        if row.cells[0][:1].isalpha() and is_word(row.cells[0]):
            undated.append(row.number)
        yield row
    if undated:
        logger.warning(
            "'%s': there is a word instead of a date in %s, whose numbers are read as data. If "
            "they are not, put # before the word.",
            path,
            _listed(undated),
        )


def _data_rows(
    body: Iterable[Row], header: Row | None, width: int, rows: Rows, path: Path, skipped: list[int]
) -> Iterator[Row]:
    """Pass on the rows that hold data, and note the numbers of the others in `skipped`."""
    short = []
    notes: list[Row] = []
    for row in body:
        first = row.cells[0]
        if (header and row.cells == header.cells) or SUMMARY.fullmatch(first):
            skipped.append(row.number)
        elif (
            (len(row.cells) == 1 or row.length != width)
            and is_word(first)
            and (not any(map(is_number, row.cells[1:])) or row.length > width)
        ):
            notes.append(row)  # A footnote, unless more data follows.
        else:
            for kept in (*notes, row):
                if len(kept.cells) > width or (rows.separator == " " and kept.length < width):
                    raise InputError(
                        f"'{path}', row {kept.number}, has {len(kept.cells)} cells for {width} "
                        "column names. Quote any cell that holds the separator, write NA for a "
                        "gap, or give the number of the row of names with --header-row."
                    )
                if rows.separator and kept.length < min(width, len(header.cells) if header else 0):
                    short.append(kept.number)
                yield kept
            notes.clear()
    skipped += [row.number for row in notes]
    if short:
        logger.warning(
            "'%s': the last cells of %s are absent, and read as gaps.", path, _listed(short)
        )


def _gather(rows: Iterator[Row], names: list[str], path: Path) -> pd.DataFrame:
    """Store the rows as Arrow text a chunk at a time, which takes a fifth of Python's memory."""
    chunks, cells = [], 0
    while chunk := list(itertools.islice(rows, _CHUNK_CELLS // len(names))):
        cells += len(chunk) * len(names)
        limits.enforce(
            cells, limits.FILE_CELLS, f"cells in '{path}'", "Keep fewer columns or rows."
        )
        padded = [row.cells + [""] * (len(names) - len(row.cells)) for row in chunk]
        chunks.append(pd.DataFrame(padded, index=[row.number for row in chunk], dtype=TEXT))
    if not chunks:
        raise NoSeriesError(f"'{path}' has no rows of values. It needs column names, then numbers.")
    frame = pd.concat(chunks)
    used = [place for place, name in enumerate(names) if name or (frame[place] != "").any()]
    return frame[used].set_axis(unique_names([names[place] for place in used], path), axis=1)


def unique_names(names: list[str], path: Path) -> list[str]:
    """Tell columns of the same name apart by their places. Only the first may stay unnamed."""
    counts = Counter(names)
    if repeated := [name for name, count in counts.items() if name and count > 1]:
        level = logging.DEBUG if all(map(role_by_name, repeated)) else logging.WARNING
        logger.log(
            level, "'%s': several columns are called '%s'; each gets its place.", path, repeated[0]
        )
    return [
        name
        if (counts[name] == 1 if name else not place)
        else f"{name} (column {place + 1})".strip()
        for place, name in enumerate(names)
    ]


def _listed(numbers: list[int]) -> str:
    shown = ", ".join(map(str, numbers[:8])) + (
        f" and {len(numbers) - 8} more" * (len(numbers) > 8)
    )
    return f"row{'s' * (len(numbers) > 1)} {shown}"
