"""The one parser of text: Arrow's CSV reader, fed a piece at a time with regular lines."""

import itertools
import re
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from ...core.errors import InputError
from ..cells.columns import Cells, as_cells
from ..cells.kinds import is_number, is_value, is_word
from ..cells.names import may_be_labels
from ..cells.numbers import evident_mark
from ..refusals import NoSeriesError
from .outline import COMMENT, SPACED_CELL, Outline, split
from .sheet import unique_names

_PADDING = " \t\u00a0\u200b"
_TOTALS = r"(?i)((grand |sub)?totals?|sum(me)?|mean|average|median|min(imum)?|max(imum)?):?"
_ISO = re.compile(r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d)?)?")
_STRING = pa.large_string()
_MANY_CELLS = 1_000_000
#: Some pieces of text, each with the number of its first line.
Pieces = Iterable[tuple[int, bytes]]


def count_lines(piece: bytes) -> int:
    """Count the newlines, several times as fast as ``bytes.count`` does."""
    return int(np.count_nonzero(np.frombuffer(piece, np.uint8) == ord("\n")))


def _ahead(items: Iterator[Any]) -> Iterator[Any]:
    """Make each item in another thread, while the one before it is used."""
    with ThreadPoolExecutor(1) as pool:
        coming = pool.submit(next, items, None)
        while (item := coming.result()) is not None:
            coming = pool.submit(next, items, None)
            yield item


def _any_filled(cells: Any) -> bool:
    return bool((pd.notna(cells) if isinstance(cells, np.ndarray) else cells != "").any())


class Body:
    """Reads the rows below a header, leaving out comments, totals and footnotes.

    Attributes
    ----------
    skipped, short, undated : list of int
        The rows that were left out, that lack their last cells, and that have a word for a date.
    """

    def __init__(self, found: Outline, names: list[str], path: Path) -> None:
        self.names, self.path, self._found = names, path, found
        self._spaced = found.separator == " "
        self._separator = "\t" if self._spaced else found.separator
        #: Whether dated rows have fewer cells than names from the start, so that none is faulty.
        self._ragged = found.dates is not None and any(r.length < len(names) for r in found.sample)
        self._mark = "."
        #: The columns that are parsed as floats or times. The others stay text.
        self._kinds: dict[int, pa.DataType] = {}

    def read(self, pieces: Callable[[], Pieces], most: int, decimal: str | None) -> Cells:
        """Return up to `most` rows. Columns of plain numbers or ISO dates are read as such."""
        rows = (row.cells for row in self._found.sample)
        columns = list(itertools.zip_longest(*rows, fillvalue=""))[: len(self.names)]
        mark = decimal or evident_mark(itertools.chain(*columns[:50]), self._separator)
        self._mark = "." if mark in ("", self._separator) else mark
        plain = re.compile(rf"-?(0|[1-9]\d{{0,6}})([{self._mark}]\d*(e[-+]\d+)?)?|NA|NaN|")
        for place, cells in enumerate(columns):
            if place == self._found.dates:
                self._kinds |= {place: pa.timestamp("s")} if all(map(_ISO.fullmatch, cells)) else {}
            # Whole numbers may be codes, whose spelling matters, unless a table is full of them.
            elif mark == self._mark and (len(columns) >= 20 or mark in "".join(cells)):
                numeric = all(map(plain.fullmatch, cells)) and not may_be_labels(self.names[place])
                self._kinds |= {place: pa.float64()} if numeric else {}
        while True:
            try:
                return self._gather(pieces(), most)
            except pa.ArrowInvalid as error:
                if not self._kinds:
                    raise InputError(
                        f"'{self.path}' cannot be split ({error!s:.100}). Check its quotes."
                    ) from None
                self._kinds = {}

    def _gather(self, pieces: Pieces, most: int) -> Cells:
        self.skipped: list[int] = []
        self.short: list[int] = []
        self.undated: list[int] = []
        kinds = [self._kinds.get(place) for place in range(len(self.names))]
        # One large array is much quicker to get from the system than many small ones.
        spare = iter(np.empty((len(self._kinds), most)))
        cells: list[Any] = [
            [] if kind is None else next(spare).view(float if kind == pa.float64() else "M8[s]")
            for kind in kinds
        ]
        rows, done = [], 0
        parsed = itertools.starmap(self._table, pieces)
        for table, numbers, padded in _ahead(parsed) if most * len(kinds) > _MANY_CELLS else parsed:
            for kept, column in zip(cells, table.columns, strict=False):
                if isinstance(kept, list):
                    kept += (pc.utf8_trim(column, _PADDING) if padded else column).chunks
                elif kept.dtype != float and column.null_count:
                    raise pa.ArrowInvalid("A date is missing.")  # As text, its row can be named.
                else:
                    parts = [chunk.to_numpy(False) for chunk in column.chunks] or [kept[:0]]
                    np.concatenate(parts, out=kept[done : done + len(table)])
            rows.append(numbers)
            done += len(table)
        if not done:
            raise NoSeriesError(f"'{self.path}' has no rows of values. Check the download.")
        cells = [
            pd.arrays.ArrowStringArray(pa.chunked_array(c, _STRING))
            if isinstance(c, list)
            else c[:done]
            for c in cells
        ]
        used = [n for n, c in enumerate(cells) if self.names[n] or _any_filled(c)]
        self.names = [self.names[place] for place in used]
        named = dict(zip(unique_names(self.names), (cells[place] for place in used), strict=True))
        return as_cells(named, pd.Index(np.concatenate(rows)))

    @property
    def parsed_mark(self) -> str:
        """The decimal mark of the columns that are floats, unless it goes without saying."""
        return self._mark * (pa.float64() in self._kinds.values() and self._separator != ",")

    def _table(self, number: int, piece: bytes) -> tuple[pa.Table, np.ndarray, bool]:
        """Return a piece's cells, their rows' numbers, and whether any cell may be padded."""
        tabs = self._separator != "\t" and b"\t" in piece
        padded = tabs or b" " in piece or not piece.isascii()
        return *(self._regular(piece, number) or self._irregular(piece, number)), padded

    def _parse(self, text: bytes, length: int) -> pa.Table:
        kinds = {str(n): self._kinds.get(n, _STRING) for n in range(length)}
        # Small blocks stay in the processor's cache, and are parsed side by side.
        block = len(text) + 1 if b'"' in text else max(1 << 18, 5_000 * length)
        gaps = ["", "NA", "NaN"] if b"N" in text else [""]
        return pyarrow.csv.read_csv(
            pa.BufferReader(text),
            pyarrow.csv.ReadOptions(
                use_threads=block < len(text),
                block_size=block,
                column_names=list(kinds),
            ),
            pyarrow.csv.ParseOptions(delimiter=self._separator, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(
                check_utf8=False,
                column_types=kinds,
                null_values=gaps,
                decimal_point=self._mark,
            ),
        )

    def _regular(self, piece: bytes, number: int) -> tuple[pa.Table, np.ndarray] | None:
        """Parse lines that all have the same cells, and none of which can be a note."""
        quotes = b'"' in piece
        if self._spaced or self._ragged or (quotes and b' "' in piece):
            return None
        try:
            table = self._parse(piece, len(self.names))
        except pa.ArrowInvalid:
            return None
        if quotes and len(table) != count_lines(piece):
            return None
        for place in {0, self._found.dates or 0} & set(range(len(self.names))):
            if place in self._kinds:
                plain = not table[place].null_count
            else:  # The least and the greatest cell show whether any is empty or a word.
                ends = [cell.strip() for cell in pc.min_max(table[place]).as_py().values()]
                one_word = self._found.dates and ends[0] == ends[1] and not COMMENT.match(ends[0])
                plain = all(end[:1].isdigit() for end in ends) or bool(ends[0] and one_word)
            if not plain:
                return None
        return table, np.arange(number, number + len(table))

    def _irregular(self, piece: bytes, number: int) -> tuple[pa.Table, np.ndarray]:
        """Drop the lines that are no data, and give the others the same number of cells."""
        sep, width, s = self._separator, len(self.names), self._separator.replace("|", r"\|")
        lines = pc.split_pattern(pa.array([piece[:-1]], _STRING), "\n").values
        if self._spaced:
            lines = pc.replace_substring_regex(lines, rf"\s*({SPACED_CELL})\s*", "\\1\t")
            lines = pc.utf8_rtrim(lines, "\t")
        bare = lines
        if b'"' in piece:
            lines = self._closed(
                pc.replace_substring_regex(lines, f'(^|{s}) +"', r'\1"'), number, s
            )
            bare = pc.replace_substring_regex(lines, f'(^|{s})"([^"]|"")+"', r"\1x")
        lengths, filled = (
            pc.count_substring(some, sep).to_numpy() + 1
            for some in (bare, pc.utf8_rtrim(bare, f'{sep}"{_PADDING}'))
        )
        kept = pc.match_substring_regex(lines, f'[^{s}"{_PADDING}]').to_numpy(False, True)
        # Only lines that lack a digit where the data has its dates need a closer look.
        digit = f'^([^{s}#]*{s}){{{self._found.dates or 0}}}[ "]*[-+.,]?\\d'
        sure = pc.match_substring_regex(lines, digit).to_numpy(False)
        odd, last = np.flatnonzero(kept & ~sure), np.flatnonzero(sure).max(initial=-1)
        for place, line in zip(odd.tolist(), lines.take(odd).to_pylist(), strict=True):
            if self._is_note(line, number + place, place > last):
                kept[place] = False
                self.skipped.append(number + place)
        # Among spaces, a cell that is absent could be any of them.
        wrong = kept & ((filled > width) | (lengths < width) & (self._spaced and not self._ragged))
        if wrong.any():
            raise InputError(
                f"'{self.path}', row {number + wrong.argmax()}, has {filled[wrong.argmax()]} cells "
                f"for {width} column names. Quote any cell that holds the separator, and write NA "
                "for a gap."
            )
        named = len(self._found.header.cells) if self._found.header and not self._ragged else 0
        self.short += (number + np.flatnonzero(kept & (lengths < named))).tolist()
        length = int(lengths[kept].max(initial=width))
        padding = pc.binary_repeat(pa.scalar(sep, _STRING), length - lengths[kept])
        padded = pc.binary_join_element_wise(lines.filter(kept), padding, pa.scalar("", _STRING))
        text = "\n".join([*padded.to_pylist(), sep * (length - 1), ""]).encode()
        return self._parse(text, length)[: len(padded)], number + np.flatnonzero(kept)

    def _closed(self, lines: pa.Array, number: int, s: str) -> pa.Array:
        """Join the lines of a quoted cell that has several, and leave empty ones in their place."""
        opening = f'^(("([^"]|"")*"[^{s}]*|[^"{s}][^{s}]*|){s})*"([^"]|"")*$'
        starts = np.flatnonzero(pc.match_substring_regex(lines, opening).to_numpy(False))
        texts = lines.to_pylist() if len(starts) else []
        for start in starts:
            end = start + 1
            while texts[start].count('"') % 2 and not COMMENT.match(texts[start]):
                cells = texts[end].split(self._separator) if end < len(texts) else []
                data = len(cells) > 1 and 2 * sum(map(is_value, cells)) >= len(cells)
                if not cells or (data and texts[end].count('"') % 2 == 0):
                    raise InputError(
                        f"'{self.path}', row {number + start}, opens a quote that is not closed. "
                        "Close or remove it."
                    )
                texts[start], texts[end], end = f"{texts[start]} {texts[end]}", "", end + 1
        return pa.array(texts, _STRING) if texts else lines

    def _is_note(self, line: str, number: int, at_end: bool) -> bool:
        row, header, dates = split(line, self._separator), self._found.header, self._found.dates
        repeated = header and row.cells == header.cells
        if row.comment or not row.cells or repeated or re.fullmatch(_TOTALS, row.cells[0]):
            return True
        if len(row.cells) > (dates or 0) and not is_word(row.cells[dates or 0]):
            return False
        # Without dates, a word can be a label or a fault, unless it ends the file on a line apart.
        apart = at_end and (len(row.cells) == 1 or row.length != len(self.names))
        if any(map(is_number, row.cells[1:])) and not (apart and row.length > len(self.names)):
            self.undated += [number] * (dates == 0 and row.cells[0][:1].isalpha())
            return False
        return apart or dates is not None
