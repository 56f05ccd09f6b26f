"""A sheet's columns, each of which is read as numbers only when it is asked for."""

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
from . import numbers
from .kinds import GAPS, TEXT, is_number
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
        marks = pa.array(self.gaps, pa.large_string())
        return pc.is_in(pc.utf8_lower(pa.array(self.cells[name])), marks)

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
        cells, place, options = self.cells[name], self.place(name), self.options
        if cells.dtype.kind == "M":
            raise InputError(f"{place} holds dates. Choose a column of measurements.")
        if cells.dtype.kind == "f":
            values: Any = np.asarray(cells.array)
            wrong = np.isinf(values)
        else:
            text, mark = pc.if_else(self._is_gap(name), None, pa.array(cells)), options.decimal
            if options.ungrouped and not mark:
                mark = "," if numbers.holds(text, ",") else "."
            if (values := numbers.convert_plain(text, options.separator, mark)) is None:
                mark = mark or numbers.choose_mark(
                    self.filled(name), options.separator, lambda: self._evident_marks, place
                )
                values = numbers.convert(text, mark)
            wrong = ~np.isfinite(values) & text.is_valid().to_numpy(False)
        if wrong.any():
            cell = str(cells.iloc[at := wrong.argmax()])[:60]
            fault = "does not fit --decimal" if is_number(cell) else "is not a number"
            if re.fullmatch(r"[-+]?inf(inity)?", cell.lower()) or np.isinf(values[at]):
                fault = "is infinite"
            raise InputError(
                f"{place}, row {self.rows[at]}: '{cell}' {fault}. Correct it, or if it marks a gap "
                f"add --missing '{cell}'."
            )
        return values

    @cached_property
    def _evident_marks(self) -> set[str]:
        texts = (c for name, c in self.cells.items() if c.dtype == TEXT and not role_by_name(name))
        return set(self.options.parsed_mark).union(*map(numbers.evident_marks, texts))
