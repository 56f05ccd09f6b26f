"""Find the header among titles, comments and units, and gather the rows below it."""

import itertools
import logging
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path

import pandas as pd

from .. import limits
from ..errors import InputError
from .cells import clean_name, is_number, is_value, is_word
from .rows import HEAD, Row, Rows

logger = logging.getLogger(__name__)

TEXT = "string[pyarrow]"
_CHUNK_CELLS = 500_000
_UNIT = re.compile(
    r"[(\[].*[)\]]|.*\w/\w.*|.*[%°³²].*|\d+[sdn]|[dmy]{2,4}\W.*|units?|-|"
    r"[cmk]?m|ft|feet|met(re|er)s|cfs|cms|cumecs?|kg|m3 ?s-1|days?|years?",
    re.IGNORECASE,
)
_SUMMARY = re.compile(
    r"((grand |sub)?totals?|sum(me)?|mean|average|median|min(imum)?|max(imum)?):?", re.IGNORECASE
)
_DATE_NAME = re.compile(r"date|datum|time|day|year", re.IGNORECASE)


def lay_out(rows: Rows, path: Path, header_row: int | None) -> pd.DataFrame:
    """Return the text of the data cells, indexed by their rows' numbers in the file."""
    head = list(itertools.islice(rows.filled, HEAD + (header_row or 0)))
    if not head:
        raise InputError(f"'{path}' is empty. It needs a row of column names, then the values.")
    shape = _Shape([row for row in head if row.number > (header_row or 0)] or head)
    limits.enforce(
        shape.width, limits.COLUMNS, f"columns in '{path}'", "Put a station in a column."
    )
    if header_row is None:
        header = _find_header(head, rows.comments, shape, path)
    else:
        header = next((row for row in head + rows.comments if row.number == header_row), None)
        if header_row and header is None:
            raise InputError(f"Row {header_row} of '{path}' is empty. Correct --header-row.")
    body = [row for row in head if header is None or row.number > header.number]
    while header and body and shape.words(body[0]) and not shape.values(body[0]):
        del body[0]
    if not body:
        raise InputError(f"'{path}' has no rows of values. It needs column names, then numbers.")
    skipped = [row.number for row in head if row.number < body[0].number and row is not header]
    names = _names(header, body, shape.width, path)
    data = _data_rows(itertools.chain(body, rows.filled), header, len(names), rows, path, skipped)
    cells = _gather(data, names, path)
    skipped += [row.number for row in rows.comments if row is not header]
    if skipped:
        logger.info("'%s': skipped %s, as titles, units or notes.", path, _listed(sorted(skipped)))
    return cells


class _Shape:
    """How wide the data rows are, and which of their columns hold values rather than text."""

    def __init__(self, head: list[Row]) -> None:
        wide = [row for row in head if row.length > 1 and any(map(is_value, row.cells))] or head
        sample = wide[len(wide) // 2 :]
        self.width = max(len(row.cells) for row in sample)
        columns = itertools.zip_longest(*(row.cells for row in sample), fillvalue="")
        self._text = {
            place
            for place, cells in enumerate(itertools.islice(columns, limits.COLUMNS))
            if sum(map(is_word, cells)) > sum(map(is_value, cells))
        }
        self.valued = self.width - len(self._text)

    def _cells(self, row: Row) -> list[str]:
        return [cell for place, cell in enumerate(row.cells) if place not in self._text]

    def values(self, row: Row) -> list[str]:
        return [cell for cell in self._cells(row) if is_value(cell)]

    def words(self, row: Row) -> list[str]:
        return [cell for cell in self._cells(row) if is_word(cell)]


def _find_header(head: list[Row], comments: list[Row], shape: _Shape, path: Path) -> Row | None:
    if not shape.valued:
        return head[0]
    least = min(2, shape.valued)
    first = next(
        (r for r in head if len(shape.values(r)) >= least and not shape.words(r)), head[-1]
    )
    above = [row for row in head if row.number < first.number and shape.words(row)]
    if header := _likeliest(above, shape):
        return header
    # NumPy, among others, writes the header as a comment.
    for row in reversed(comments):
        if row.number < first.number and len(row.cells) == shape.width and shape.words(row):
            return row
    values = shape.values(first)
    if all(map(str.isdigit, values)) and len(set(values)) == len(values):
        logger.warning(
            "'%s': the numbers in row %d are read as column names. If they are values, use "
            "--header-row 0.",
            path,
            first.number,
        )
        return first
    logger.warning(
        "'%s' seems to have no header, so its columns are called 1, 2 and so on. If it has one, "
        "give its number with --header-row.",
        path,
    )
    return None


def _likeliest(rows: list[Row], shape: _Shape) -> Row | None:
    """Choose among the rows above the data: the fullest, neither units nor groups, the lowest."""

    def filled(row: Row) -> int:
        return 1 + sum(map(bool, row.cells[1:]))

    rows = [row for row in rows if filled(row) >= min(shape.width, max(2, shape.width // 2 + 1))]
    rows = [r for r in rows if not all(_UNIT.fullmatch(cell) for cell in r.cells if cell)] or rows
    # Below a row of names, a row with numbers is data that holds a stray word.
    distinct = [row for row in rows if len(set(row.cells)) == len(row.cells)]
    rows = [
        row
        for row in rows
        if not (shape.values(row) and (distinct or rows)[0].number < row.number)
        or filled(row) > max(filled(other) for other in rows if other.number < row.number) + 1
    ]
    return max(rows, key=lambda row: (len(set(row.cells) | {""}), row.number), default=None)


def _names(header: Row | None, body: list[Row], width: int, path: Path) -> list[str]:
    if header is None:
        return [str(place + 1) for place in range(max(row.length for row in body))]
    names = [clean_name(cell) for cell in header.cells]
    names += [""] * (header.length - len(names))
    limits.enforce(len(names), limits.COLUMNS, f"columns in '{path}'", "Put a station in a column.")
    if header.length == width - 1 and _has_row_names(body) and not _DATE_NAME.search(names[0]):
        return ["", *names]  # R's write.table leaves no cell above the row names.
    return names


def _has_row_names(body: list[Row]) -> bool:
    labels = [row.cells[0] for row in body]
    if all(map(str.isdecimal, labels)):
        return all(int(a) < int(b) for a, b in itertools.pairwise(labels))
    return len(set(labels)) == len(labels) and not any(map(is_number, labels))


def _data_rows(
    body: Iterable[Row], header: Row | None, width: int, rows: Rows, path: Path, skipped: list[int]
) -> Iterator[Row]:
    """Pass on the rows that hold data, and note the numbers of the others in `skipped`."""
    short = []
    notes: list[Row] = []
    for row in body:
        first = row.cells[0]
        if (header and row.cells == header.cells) or _SUMMARY.fullmatch(first):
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
        raise InputError(f"'{path}' has no rows of values. It needs column names, then numbers.")
    frame = pd.concat(chunks)
    used = [place for place, name in enumerate(names) if name or (frame[place] != "").any()]
    return frame[used].set_axis(unique_names([names[place] for place in used], path), axis=1)


def unique_names(names: list[str], path: Path) -> list[str]:
    """Tell columns of the same name apart by their places. Only the first may stay unnamed."""
    counts = Counter(names)
    if repeated := [name for name, count in counts.items() if name and count > 1]:
        logger.warning(
            "'%s': several columns are called '%s'; each gets its place.", path, repeated[0]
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
