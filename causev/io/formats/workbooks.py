"""The cells of a worksheet as text, from an xlsx or an xls workbook."""

import io
import warnings
from collections.abc import Callable, Iterator
from datetime import date, time
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from ...core import limits
from ...core.errors import CausevError, InputError, describe, unknown_name

_XLS, _XLSX = b"\xd0\xcf\x11\xe0", b"PK\x03\x04"
_HEAD = 400
#: For each sheet, whether it is visible, and how to go through its rows.
_Sheets = dict[str, tuple[bool, Callable[[], Iterator[Any]]]]


def is_workbook(content: bytes) -> bool:
    """Tell a workbook by its first bytes."""
    return content[:4] in (_XLS, _XLSX)


def worksheet_rows(content: bytes, path: Path, sheet: str | None) -> list[list[str]]:
    """Read the named sheet, or the only one that holds a table."""
    old = content[:4] == _XLS
    try:
        with warnings.catch_warnings(action="ignore"):
            sheets = _xls_sheets(content) if old else _xlsx_sheets(content, path)
            return [
                [*map(_cell_text, cells)] for cells in sheets[_choose(sheets, path, sheet)][1]()
            ]
    except CausevError:
        raise
    except Exception as error:  # Both libraries pass on whatever their parsers raise.
        raise InputError(
            f"'{path}' is not a readable {'old .xls' if old else 'xlsx'} workbook "
            f"({describe(error)}). Save it again as xlsx or CSV, without a password."
        ) from None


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
        raise InputError(
            f"'{path}' has tables on the sheets {', '.join(tables)}. Choose with --sheet."
        )
    return next(iter(tables or sheets))


def _cell_text(value: Any) -> str:
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, float):
        # The exponent keeps 1.234 from ever being taken for a grouped thousand.
        return str(int(value)) if value.is_integer() else f"{value:.16e}"
    return "" if value is None else str(value)
