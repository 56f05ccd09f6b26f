"""Find the row of column names among titles, comments and units."""

import itertools
import logging
import re
from pathlib import Path

from ..core import limits
from .cells import clean_name, is_number, is_value, is_word
from .roles import role_by_name
from .rows import Row

logger = logging.getLogger(__name__)

_UNIT = re.compile(
    r"[(\[].*[)\]]|.*\w/\w.*|.*[%°³²].*|\d+[sdn]|[dmy]{2,4}\W.*|units?|-|"
    r"[cmk]?m|ft|feet|met(re|er)s|cfs|cms|cumecs?|kg|m3 ?s-1|days?|years?",
    re.IGNORECASE,
)
_DATE_NAME = re.compile(r"date|datum|time|day|year", re.IGNORECASE)


class Shape:
    """How wide the data rows are, and which of their columns hold values rather than text."""

    def __init__(self, head: list[Row]) -> None:
        wide = [row for row in head if row.length > 1 and any(map(is_value, row.cells))] or head
        sample = wide[len(wide) // 2 :]
        self.width = max(len(row.cells) for row in sample)
        self.length = max(row.length for row in sample)
        self._firsts = [row.cells[0] for row in sample]
        columns = itertools.zip_longest(*(row.cells for row in sample), fillvalue="")
        self._text = {
            place
            for place, cells in enumerate(itertools.islice(columns, limits.COLUMNS))
            if sum(map(is_word, cells)) > sum(map(is_value, cells))
        }
        self.valued = self.width - len(self._text)

    def is_dated(self, header: Row | None) -> bool:
        """Tell whether each data row starts with its date or year."""
        named = header is not None and role_by_name(header.cells[0]) in ("date", "year")
        dates = [cell for cell in self._firsts if is_value(cell) and (named or not is_number(cell))]
        return 2 * len(dates) > len(self._firsts)

    def _cells(self, row: Row) -> list[str]:
        return [cell for place, cell in enumerate(row.cells) if place not in self._text]

    def values(self, row: Row) -> list[str]:
        return [cell for cell in self._cells(row) if is_value(cell)]

    def words(self, row: Row) -> list[str]:
        return [cell for cell in self._cells(row) if is_word(cell)]


def describes_columns(row: Row, shape: Shape, dated: bool) -> bool:
    """Tell whether a row just below the header holds units, or facts such as catchment areas."""
    if dated and is_word(row.cells[0]):
        return True
    dashes = not "".join(row.cells).strip("-")
    return dashes or bool(shape.words(row) and not shape.values(row))


def find_header(head: list[Row], comments: list[Row], shape: Shape, path: Path) -> Row | None:
    """Return the header among the first rows and the comments, or None if there is none."""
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
    # pandas leaves the cell above its index empty, and the stations may have numbers for names.
    top = head[0]
    if not top.cells[0] and len(top.cells) == shape.width and shape.is_dated(None):
        return top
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


def _likeliest(rows: list[Row], shape: Shape) -> Row | None:
    """Choose among the rows above the data: the fullest, neither units nor groups, the lowest."""

    def filled(row: Row) -> int:
        return 1 + sum(map(bool, row.cells[1:]))

    rows = [row for row in rows if filled(row) >= min(shape.width, max(2, shape.width // 2 + 1))]
    rows = [row for row in rows if len(row.cells) <= shape.length] or rows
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


def column_names(header: Row | None, body: list[Row], width: int, path: Path) -> list[str]:
    """Name each column of the data, by its place if there is no header."""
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
