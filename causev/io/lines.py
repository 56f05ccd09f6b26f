"""Split a station's file into columns quickly, with Arrow, for a layout that knows its shape."""

import csv
import re
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from ..core import limits
from ..core.errors import InputError
from .cells import is_number

_HEAD_CHARACTERS = 20_000
# The group is atomic: retrying every place of the date in every line takes exponential time.
_DATA = re.compile(r"^(?>[^#\n]{0,30}\d{4}\W?\d\d.*\n){8}", re.MULTILINE)
_PADDING = ' \t"\u00a0\u200b'
#: What may stand between two cells, in a pattern that is to match whatever the separator.
BETWEEN = r"""["']?[\t;,| ]+["']?"""


class Lines:
    """The lines of a text. They are numbered from 0 here, and from 1 in messages."""

    def __init__(self, text: str, path: Path) -> None:
        self.text, self.path = text, path
        data = _DATA.search(text, 0, _HEAD_CHARACTERS)
        #: The top of the text, down to its first few lines of data.
        self.head = text[: data.end() if data else _HEAD_CHARACTERS]
        self._top = self.head.split("\n")
        #: The separator by which `columns` last split them.
        self.used = ""

    @cached_property
    def all(self) -> pa.Array:
        """Every line."""
        lines = pc.split_pattern(pa.array([self.text], pa.large_string()), "\n").values
        limits.enforce(
            len(lines) - 1_000, limits.ROWS, f"rows in '{self.path}'", "Use a shorter period."
        )
        return lines

    def find(self, pattern: str) -> int | None:
        """Return the first line near the top that starts with a pattern, in any case."""
        match = re.search(rf"""^[ \t"']*(?:{pattern})""", self.head, re.MULTILINE | re.IGNORECASE)
        return None if match is None else self.head.count("\n", 0, match.start())

    def fact(self, pattern: str) -> str:
        """Return what follows a pattern in its cell or the next, near the top; or nothing."""
        found = re.search(
            rf"""(?:{pattern})["':=\t;,| ]+([^"\t;,|\n]*)""", self.head, re.IGNORECASE
        )
        return found[1].strip() if found else ""

    def _line(self, number: int) -> str:
        if number < len(self._top) - 1:
            return self._top[number]
        return str(self.all[number].as_py()) if number < len(self.all) else ""

    def separator(self, number: int) -> str:
        """Return the separator of a line. A space stands for any run of white space."""
        line = re.sub(r'"[^"]*"', "", self._line(number)).strip(" ")
        return next((mark for mark in "\t;|," if mark in line), " ")

    def cells(self, number: int) -> list[str]:
        """Split one line, up to its last filled cell."""
        cells = _split(self._line(number), self.separator(number))
        while cells and not cells[-1]:
            cells.pop()
        return cells

    def columns(
        self, names: list[str], start: int, stop: int | None = None, *, like: int | None = None
    ) -> pd.DataFrame:
        """Return the text of the named columns, indexed by line, without comments and notes.

        A column whose name is empty is left out. The separator is that of the line `like`, by
        default the one before `start`.
        """
        self.used = separator = self.separator(start - 1 if like is None else like)
        if stop is None and (regular := self._regular(names, start, separator)) is not None:
            return regular
        lines = self.all[start:stop]
        # A line of data has at least the digits of its year.
        data = pc.match_substring_regex(lines, r"^[^#]*[0-9]{2}").to_numpy(zero_copy_only=False)
        numbers = np.flatnonzero(data)
        lines = lines if data.all() else lines.take(numbers)
        limits.enforce(
            len(lines) * len(names),
            limits.FILE_CELLS,
            f"cells in '{self.path}'",
            "Keep fewer rows.",
        )
        rows = _split_all(lines, separator, '"' in self.text)
        offsets = rows.offsets.to_numpy()
        lengths, values = np.diff(offsets), pc.utf8_trim(rows.values, _PADDING)
        long = np.flatnonzero(lengths > len(names))
        for row in long[pc.not_equal(values.take(offsets[long] + len(names)), "").to_numpy(False)]:
            if any(map(is_number, values[offsets[row] : offsets[row + 1]].to_pylist())):
                raise InputError(
                    f"'{self.path}', row {start + numbers[row] + 1}, has {lengths[row]} cells for "
                    f"{len(names)} column names. Quote any cell that holds the separator."
                )
        columns = {}
        for place, name in enumerate(names):
            if name:
                taken = values.take(pa.array(offsets[:-1] + place, mask=lengths <= place))
                columns[name] = pd.arrays.ArrowStringArray(pc.fill_null(taken, ""))
        return pd.DataFrame(columns, index=start + numbers + 1, copy=False)

    def _regular(self, names: list[str], start: int, separator: str) -> pd.DataFrame | None:
        """Split in one pass, if every line from `start` has just these cells and no quotes."""
        if separator == " " or start >= len(self._top):
            return None
        body = self.text[sum(map(len, self._top[:start])) + start :].rstrip("\n")
        if "#" in body or '"' in body:
            return None
        places = [str(place) for place in range(len(names))]
        wanted = {place: name for place, name in zip(places, names, strict=True) if name}
        try:
            table = pyarrow.csv.read_csv(
                pa.BufferReader(body.encode()),
                pyarrow.csv.ReadOptions(use_threads=False, column_names=places),
                pyarrow.csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
                pyarrow.csv.ConvertOptions(
                    column_types=dict.fromkeys(places, pa.large_string()),
                    include_columns=list(wanted),
                ),
            )
        except pa.ArrowInvalid:
            return None
        limits.enforce(len(table), limits.ROWS, f"rows in '{self.path}'", "Use a shorter period.")
        padded = " " in body or not body.isascii()
        columns = {
            name: pd.arrays.ArrowStringArray(
                pc.utf8_trim(table[place], _PADDING) if padded else table[place]
            )
            for place, name in wanted.items()
        }
        return pd.DataFrame(columns, pd.RangeIndex(start + 1, start + 1 + len(table)), copy=False)


def all_start_with_digits(cells: pd.Series) -> bool:
    """Tell whether every cell starts with a digit, from the first and the last in order."""
    ends = pc.min_max(pa.array(cells)).as_py()
    return len(cells) > 0 and ends["min"] >= "0" and ends["max"] < ":"


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        return [cell.strip('"') for cell in line.split()]
    cells = next(
        csv.reader([line[: csv.field_size_limit()]], delimiter=separator, skipinitialspace=True), []
    )
    return [cell.strip() for cell in cells]


def _split_all(lines: pa.Array, separator: str, quotes: bool) -> pa.Array:
    if separator == " ":
        return pc.utf8_split_whitespace(pc.utf8_trim_whitespace(lines))
    inside = rf'(^|[{separator}]) *"[^"]*[{separator}]'
    if quotes and pc.any(pc.match_substring_regex(lines, inside)).as_py():
        rows = [_split(line, separator) for line in lines.to_pylist()]
        return pa.array(rows, pa.list_(pa.large_string()))
    return pc.split_pattern(lines, separator)
