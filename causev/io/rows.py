"""Split delimited text, or a worksheet, into rows of text cells."""

import csv
import io
import itertools
import re
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple
from zipfile import ZipFile

from ..core import limits
from ..core.errors import CausevError, InputError, describe, unknown_name
from .cells import is_number, is_value, is_word
from .decoding import decode

#: How many rows are looked at to find the separator and the header.
HEAD = 400
_SEPARATORS = "\t;|, "
# Spreadsheets' error values, such as #N/A, start like comments.
_COMMENT = re.compile(r'\s*"?(#(?!N/A|NV\b|[A-Z/0]+[!?])|//)')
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


def split_rows(content: bytes, path: Path, encoding: str | None, sheet: str | None) -> Rows:
    """Split a file by what it holds, whatever its name."""
    if content[:4] == b"\xd0\xcf\x11\xe0":
        raise InputError(
            f"'{path}' is an old .xls workbook, or has a password. Save it as plain xlsx or CSV."
        )
    if content[:4] == b"PK\x03\x04":
        return Rows(row for row in _worksheet_rows(content, path, sheet) if row.cells)
    text = decode(content, path, encoding)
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
    filled = (line for line in _lines(text) if line.strip() and not _COMMENT.match(line))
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
        if _COMMENT.match(line):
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


def _worksheet_rows(content: bytes, path: Path, sheet: str | None) -> Iterator[Row]:
    import openpyxl

    try:
        size = sum(member.file_size for member in ZipFile(io.BytesIO(content)).infolist())
        limits.enforce(
            size, limits.FILE_BYTES, f"bytes in '{path}' once unpacked", "Save it as CSV."
        )
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            worksheet = _choose_sheet(book, path, sheet)
            worksheet.reset_dimensions()  # Some programs declare the size wrongly.
            rows = enumerate(worksheet.iter_rows(values_only=True), 1)
            found = [Row.of(number, map(_cell_text, cells)) for number, cells in rows]
    except CausevError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise.
        raise InputError(
            f"'{path}' is not a readable xlsx workbook ({describe(error)}). Unpack it if it is a "
            "zip archive, or save it again as xlsx or CSV."
        ) from None
    return iter(found)


def _choose_sheet(book: Any, path: Path, name: str | None) -> Any:
    sheets = {sheet.title: sheet for sheet in book.worksheets}
    if name is not None:
        if name not in sheets:
            raise unknown_name("sheet", name, sheets)
        return sheets[name]
    tables = [
        title
        for title, sheet in sheets.items()
        if sheet.sheet_state == "visible"
        and any(
            sum(cell is not None for cell in row) > 1
            for row in sheet.iter_rows(max_row=HEAD, values_only=True)
        )
    ]
    if len(tables) > 1:
        raise InputError(
            f"'{path}' has tables on the sheets {', '.join(tables)}. Choose with --sheet."
        )
    return sheets[tables[0]] if tables else book.worksheets[0]


def _cell_text(value: Any) -> str:
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, float):
        # The exponent keeps 1.234 from ever being taken for a grouped thousand.
        return str(int(value)) if value.is_integer() else f"{value:.16e}"
    return "" if value is None else str(value)
