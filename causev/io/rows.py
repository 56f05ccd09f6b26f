"""Split delimited text, or a worksheet, into rows of text cells."""

import csv
import itertools
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from ..core import limits
from ..core.errors import InputError
from .cells import is_number, is_value, is_word
from .workbooks import worksheet_rows

#: How many rows are looked at to find the separator and the header.
HEAD = 400
_SEPARATORS = "\t;|, "
# Spreadsheets' error values, such as #N/A, start like comments.
COMMENT = re.compile(r'\s*"?(#(?!N/A|NV\b|[A-Z/0]+[!?])|//)')
_SPACED_CELL = re.compile(r'"([^"]*)"|([\d./-]+ \d{1,2}:\d\d\S*|\S+)')


class Row(NamedTuple):
    """The cells of a row up to its last filled one, its number, and its length as written."""

    number: int
    cells: list[str]
    length: int

    @classmethod
    def of(cls, number: int, cells: Iterable[str]) -> "Row":
        """Trim the cells, and drop the empty ones at the end."""
        trimmed = [cell.strip() for cell in cells]
        length = len(trimmed)
        while trimmed and not trimmed[-1]:
            trimmed.pop()
        return cls(number, trimmed, length)


@dataclass
class Rows:
    """A file's filled rows. `comments` grows as they are read; a worksheet has no separator."""

    filled: Iterator[Row]
    separator: str = ""
    comments: list[Row] = field(default_factory=list)


def split_rows(text: str | bytes, path: Path, sheet: str | None = None) -> Rows:
    """Split a text, or the bytes of a workbook."""
    if isinstance(text, bytes):
        rows = enumerate(worksheet_rows(text, path, sheet), 1)
        return Rows(row for row in itertools.starmap(Row.of, rows) if row.cells)
    limits.enforce(
        text.count("\n") - HEAD, limits.ROWS, f"rows in '{path}'", "Use a shorter period."
    )
    if hint := re.match(r'"?sep=(.)"?[,;\t]*\n', text):
        separator, text = hint[1], text[hint.end() - 1 :]
    else:
        separator = _find_separator(text)
    comments: list[Row] = []
    return Rows(_text_rows(text, separator, path, comments), separator, comments)


def _lines(text: str) -> Iterator[str]:
    return (match[0] for match in re.finditer(r"[^\n]*\n|[^\n]+", text))


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        return [quoted or bare for quoted, bare in _SPACED_CELL.findall(line)]
    cells = next(csv.reader([line[: csv.field_size_limit()]], delimiter=separator), [])
    return [cell.strip() for cell in cells]


def _find_separator(text: str) -> str:
    """Choose the separator that splits the rows after any title into the fewest words."""
    filled = (line for line in _lines(text) if line.strip() and not COMMENT.match(line))
    lines = list(itertools.islice(filled, HEAD))
    lines = lines[len(lines) // 2 :]
    merits: dict[str, float] = {}
    for separator in _SEPARATORS:
        rows = [_split(line, separator) for line in lines]
        cells = [cell for row in rows if len(row) > 1 for cell in row if cell]
        if not cells or 2 * sum(len(row) > 1 for row in rows) < len(rows):
            continue
        # Spaces occur inside names, dates and numbers, so they are the last resort.
        if separator == " " and merits:
            commas = [cell for cell in cells if "," in cell]
            if list(merits) != [","] or not all(map(is_number, commas)):
                continue
        merits[separator] = round(1 - sum(map(is_word, cells)) / len(cells), 1)
    return max(merits, key=lambda separator: merits[separator], default=",")


def _text_rows(text: str, separator: str, path: Path, comments: list[Row]) -> Iterator[Row]:
    lines = enumerate(_lines(text), 1)
    for number, line in lines:
        if COMMENT.match(line):
            comments.append(Row.of(number, _split(line.lstrip(" #/"), separator)))
            continue
        if separator == " ":
            cells = _split(line, separator)
        elif '"' in line:
            rest = (following for _, following in lines)
            cells = _quoted_cells(itertools.chain([line], rest), separator, path, number)
        else:
            cells = line.split(separator)
        if (row := Row.of(number, cells)).cells:
            yield row


def _quoted_cells(lines: Iterator[str], separator: str, path: Path, number: int) -> list[str]:
    """Read one record, which goes on over further lines while a quote is open."""
    try:
        cells = next(csv.reader(lines, delimiter=separator, skipinitialspace=True))
        inside = (line.split(separator) for cell in cells for line in cell.split("\n")[1:])
        if not any(len(row) > 1 and 2 * sum(map(is_value, row)) >= len(row) for row in inside):
            return cells
    except csv.Error:
        pass
    raise InputError(
        f"'{path}', row {number}, opens a quote that is not closed. Close or remove it."
    )
