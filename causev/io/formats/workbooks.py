"""Write a worksheet as text, so that its titles, header and notes are found as any text's are."""

import io
import re
from datetime import date, time
from typing import Any
from zipfile import ZipFile

import pandas as pd

from ...core.errors import InputError, unknown_name
from ...core.runtime import limits
from ..cells.kinds import is_value
from ..refusals import decoding
from ..sources.source import Source

_HEAD = 400
#: Beside a sheet with this many rows of values, a shorter one is a page of contents or notes.
_FEWEST = 10


def as_text(workbook: Source, sheet: str | None) -> str:
    """Give the named sheet, or the only one that holds a table, with tabs between its cells."""
    path, new = workbook.path, workbook.content.startswith(b"PK")
    kind, stream = "xlsx workbook" if new else "old .xls workbook", io.BytesIO(workbook.content)
    with decoding(path, kind, "Save it again as xlsx or CSV, without a password."):
        if new:
            size = sum(member.file_size for member in ZipFile(stream).infolist())
            what = f"bytes in '{path}' once unpacked"
            limits.enforce(size, limits.FILE_BYTES, what, "Save it as CSV.")
            book = pd.ExcelFile(stream, "openpyxl")
            visible = [own.title for own in book.book.worksheets if own.sheet_state == "visible"]
        else:
            book = pd.ExcelFile(stream, "xlrd", engine_kwargs={"logfile": io.StringIO()})
            visible = [own.name for own in book.book.sheets() if not own.visibility]
        if sheet is not None and sheet not in book.sheet_names:
            raise unknown_name("sheet", sheet, book.sheet_names)
        tables = [sheet] if sheet else _tables(book, visible or book.sheet_names)
        if len(tables) > 1:
            fault = f"'{path}' has tables on the sheets {', '.join(tables)}"
            raise InputError(f"{fault}. Choose with --sheet.")
        return "\n".join(map("\t".join, _rows(book, tables[0])))


def _rows(book: pd.ExcelFile, sheet: str, most: int | None = None) -> list[list[str]]:
    cells = book.parse(sheet, header=None, nrows=most, dtype=object, na_filter=False)
    return [[_cell_text(cell) for cell in row] for row in cells.to_numpy()]


def _tables(book: pd.ExcelFile, sheets: list[str]) -> list[str]:
    """Name the sheets with rows of values, or else those with rows of words, or else the first."""
    if len(sheets) == 1:
        return sheets
    rows = {name: [r for r in _rows(book, name, _HEAD) if sum(map(bool, r)) > 1] for name in sheets}
    long = [name for name in sheets if sum(any(map(is_value, r)) for r in rows[name]) >= _FEWEST]
    return long or [name for name in sheets if rows[name]] or sheets[:1]


def _cell_text(value: Any) -> str:
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, float):
        # The exponent keeps 1.234 from ever being taken for a grouped thousand.
        return str(int(value)) if value.is_integer() else f"{value:.16e}"
    return re.sub(r"[\t\r\n\0]", " ", str(value)).lstrip(' "')
