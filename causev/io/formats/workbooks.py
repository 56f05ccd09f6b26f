"""Write a worksheet of an xlsx or an xls workbook as text, so that it is read as any text is."""

import io
import re
from collections.abc import Callable, Iterator
from datetime import date, time
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from ...core.errors import InputError, unknown_name
from ...core.runtime import limits
from ..refusals import decoding
from ..sources.source import Source

_HEAD = 400
#: For each sheet, whether it is visible, and how to go through its rows.
_Sheets = dict[str, tuple[bool, Callable[[], Iterator[Any]]]]


def as_text(workbook: Source, sheet: str | None) -> Source:
    """Give the named sheet, or the only one that holds a table, with tabs between its cells."""
    content, path, new = workbook.content, workbook.path, workbook.head.startswith(b"PK")
    kind = "xlsx workbook" if new else "old .xls workbook"
    with decoding(path, kind, "Save it again as xlsx or CSV, without a password."):
        sheets = _xlsx_sheets(content, path) if new else _xls_sheets(content)
        rows = [[*map(_cell_text, cells)] for cells in sheets[_choose(sheets, path, sheet)][1]()]
    width = max(map(len, rows), default=0)
    lines = ("\t".join(row + [""] * (width - len(row))) for row in rows)
    return Source.holding("\n".join(lines).encode(), path)


def _xlsx_sheets(content: bytes, path: Path) -> _Sheets:
    import openpyxl

    size = sum(member.file_size for member in ZipFile(io.BytesIO(content)).infolist())
    limits.enforce(size, limits.FILE_BYTES, f"bytes in '{path}' once unpacked", "Save it as CSV.")

    def rows(sheet: Any) -> Iterator[Any]:
        sheet.reset_dimensions()  # Some programs declare the size wrongly.
        return sheet.iter_rows(values_only=True)

    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    return {s.title: (s.sheet_state == "visible", partial(rows, s)) for s in book.worksheets}


def _xls_sheets(content: bytes) -> _Sheets:
    import xlrd

    book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO())

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            stamp = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return stamp.time() if cell.value < 1 else stamp
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        return None if cell.value == "" else cell.value

    def rows(sheet: Any) -> Iterator[Any]:
        return ([*map(value, row)] for row in sheet.get_rows())

    return {sheet.name: (not sheet.visibility, partial(rows, sheet)) for sheet in book.sheets()}


def _choose(sheets: _Sheets, path: Path, name: str | None) -> str:
    if name is not None:
        if name not in sheets:
            raise unknown_name("sheet", name, sheets)
        return name
    tables = [
        title
        for title, (visible, rows) in sheets.items()
        if visible and any(sum(c is not None for c in row) > 1 for row in islice(rows(), _HEAD))
    ]
    if len(tables) > 1:
        fault = f"'{path}' has tables on the sheets {', '.join(tables)}"
        raise InputError(f"{fault}. Choose with --sheet.")
    return next(iter(tables or sheets))


def _cell_text(value: Any) -> str:
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, float):
        # The exponent keeps 1.234 from ever being taken for a grouped thousand.
        return str(int(value)) if value.is_integer() else f"{value:.16e}"
    return "" if value is None else re.sub(r"[\t\r\n\0]", " ", str(value)).lstrip(' "')
