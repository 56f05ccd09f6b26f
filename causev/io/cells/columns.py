"""Read a sheet's columns as numbers when they are asked for, without guessing what 1,234 means."""

import re
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ...core.errors import InputError
from ...core.types import Floats
from ..options import Options
from .kinds import GAPS, GROUPING, NUMBER, SYMBOLS, TEXT, evident_mark, is_number
from .names import role_by_name

#: Columns of text, floats or dates, by name, each indexed by the numbers of the file's rows.
#: A DataFrame of them would cost a station's file as much time as parsing it does.
Cells = dict[str, pd.Series]


def as_cells(columns: dict[str, Any], rows: pd.Index | None = None) -> Cells:
    """Index some arrays by their rows' numbers, which start from 1 unless they are given."""
    rows = pd.RangeIndex(1, len(next(iter(columns.values()))) + 1) if rows is None else rows
    return {name: pd.Series(array, rows, name=name, copy=False) for name, array in columns.items()}


class Columns:
    """The cells of one table, with what is known of their spelling."""

    def __init__(self, path: Path, cells: Cells, options: Options) -> None:
        self.path, self.cells, self.options = path, cells, options
        self.columns, self.rows = list(cells), next(iter(cells.values())).index
        self.gaps = GAPS.union(map(str.lower, options.missing))
        self._read: dict[str, Floats] = {}

    def place(self, name: str) -> str:
        """Name a column in a message."""
        return f"'{self.path}', column '{name}'"

    def filled(self, name: str) -> pd.Series:
        """Return the cells of a column that are not gaps."""
        cells = self.cells[name]
        return cells.dropna() if cells.dtype != TEXT else cells[~self._is_gap(name).to_numpy(False)]

    def _is_gap(self, name: str) -> pa.Array:
        return pc.is_in(pc.utf8_lower(pa.array(self.cells[name])), pa.array(self.gaps))

    def values(self, name: str) -> Floats:
        """Read the column of exactly this name as floats, with NaN for gaps."""
        if name not in self._read:
            values = self._converted(name)
            for mark in filter(is_number, dict.fromkeys(self.options.missing)):
                with suppress(ValueError):
                    marker = float(mark.replace(",", ".").replace("−", "-"))
                    values = np.where(np.abs(values - marker) <= 1e-7 * abs(marker), np.nan, values)
            self._read[name] = np.require(values, requirements="W")
        return self._read[name]

    def _converted(self, name: str) -> Floats:
        cells, place = self.cells[name], self.place(name)
        if cells.dtype.kind == "M":
            raise InputError(f"{place} holds dates. Choose a column of measurements.")
        if cells.dtype.kind == "f":
            values = np.asarray(cells.array)
            wrong = np.isinf(values)
        else:
            text = pc.if_else(self._is_gap(name), None, pa.array(cells))
            values = self._from_text(text, name).to_numpy(False)
            wrong = ~np.isfinite(values) & text.is_valid().to_numpy(False)
        if wrong.any():
            at = wrong.argmax()
            cell = str(cells.iloc[at])[:60]
            fault = "does not fit --decimal" if is_number(cell) else "is not a number"
            if re.fullmatch(r"[-+]?inf(inity)?", cell.lower()) or np.isinf(values[at]):
                fault = "is infinite"
            cure = f"Correct it, or if it marks a gap add --missing '{cell}'."
            if wrong.mean() > 0.1 and not self.options.value:
                cure += " If the column holds no measurements, name those that do with --value."
            raise InputError(f"{place}, row {self.rows[at]}: '{cell}' {fault}. {cure}")
        return values

    def _from_text(self, text: pa.Array, name: str) -> pa.Array:
        """Convert the cells that are numbers under the column's decimal mark; others are null."""
        mark = self.options.decimal
        if not mark and self.options.ungrouped:
            mark = "," if pc.any(pc.match_substring(text, ",")).as_py() else "."
        likely = mark or evident_mark(filter(None, text[:200].to_pylist()), self.options.separator)
        if likely == "." or not pc.any(pc.match_substring(text, ".")).as_py():
            with suppress(pa.ArrowInvalid):  # Plain numbers need no patterns.
                return (pc.replace_substring(text, ",", ".") if likely == "," else text).cast("f8")
        mark = mark or self._decimal_mark(self.filled(name), self.place(name))
        text = pc.if_else(pc.match_substring_regex(text, f"^{NUMBER[mark]}$"), text, None)
        ignored = rf"{GROUPING[mark]}|{SYMBOLS}|^\+|\)"
        for old, new in (ignored, ""), (",", "."), ("[−(]", "-"):
            text = pc.replace_substring_regex(text, old, new)
        return text.cast("f8")

    def _decimal_mark(self, cells: pd.Series, place: str) -> str:
        """Find a column's decimal mark from its own cells, or else from the other columns."""
        own = _needed_marks(cells)
        if len(own) == 2:
            point, comma = own.values()
            raise InputError(
                f"{place} has a decimal point in row {point} ({cells[point]}) and a decimal comma "
                f"in row {comma} ({cells[comma]}). Use one of them throughout."
            )
        numbers = cells[cells.str.fullmatch(NUMBER["."]).astype(bool)]
        marked, separator = numbers[numbers.str.contains("[.,]")], self.options.separator
        known = own or ("." if marked.empty else self._all_marks)
        if len(known) == 1:
            return next(iter(known))
        # Each of these has exactly three digits after its mark. In a comma-separated file a point
        # is decimal by convention, and a comma beside plain whole numbers groups thousands.
        only_points, all_marked = not marked.str.contains(",").any(), len(marked) == len(numbers)
        grouped = separator == "," and (only_points or (not all_marked and len(marked) >= 20))
        if grouped or (separator != ";" and only_points and all_marked):
            return "."
        raise InputError(
            f"{place}, row {marked.index[0]}: '{marked.iloc[0]}' may be a decimal or a grouped "
            "thousand. Name the decimal mark with --decimal . or --decimal ,"
        )

    @cached_property
    def _all_marks(self) -> set[str]:
        texts = (c for name, c in self.cells.items() if c.dtype == TEXT and not role_by_name(name))
        return set(self.options.parsed_mark).union(*map(_needed_marks, texts))


def _needed_marks(cells: pd.Series) -> dict[str, int]:
    """Return the decimal marks that some cell cannot do without, each with the first such row."""
    fits = {mark: cells.str.fullmatch(NUMBER[mark]).astype(bool) for mark in NUMBER}
    only = {mark: fits[mark] & ~fits[other] for mark, other in (".,", ",.")}
    return {mark: rows.idxmax() for mark, rows in only.items() if rows.any()}
