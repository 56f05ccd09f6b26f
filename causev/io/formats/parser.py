"""The one parser of text: Arrow's CSV reader, fed a piece at a time with regular lines.

By itself that reader refuses a row whose last cells are absent, takes no run of spaces as a
separator, and reads a row of totals as data. All three are common in agencies' files.
"""

import io
import itertools
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from threading import current_thread, main_thread
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from ...core.errors import InputError
from ..cells.columns import Cells, as_cells
from ..cells.kinds import evident_mark, is_number, is_value, is_word
from ..cells.names import fold, may_be_labels
from ..options import Options
from ..refusals import NoSeriesError
from ..threads import ahead
from .outline import COMMENT, SPACED_CELL, Outline, split
from .sheet import unique_names

_PADDING = " \t\u00a0\u200b"
_TOTALS = r"(?i)((grand |sub)?totals?|sum(me)?|mean|average|median|min(imum)?|max(imum)?):?"
_ISO = re.compile(r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d)?)?")
_STRING = pa.large_string()
#: Only a piece with a note or a ragged row takes the slow way.
PIECE = 1 << 21


def _joined(parts: tuple[pa.ChunkedArray, ...]) -> Any:
    column = pa.chunked_array([chunk for part in parts for chunk in part.chunks], parts[0].type)
    if column.null_count:
        raise pa.ArrowInvalid("a date is missing")  # As text, its row can be named.
    return pd.arrays.ArrowStringArray(column) if column.type == _STRING else column.to_numpy()


def _any_filled(cells: Any) -> bool:
    return bool((pd.notna(cells) if isinstance(cells, np.ndarray) else cells != "").any())


def _short_within(lengths: np.ndarray, widths: np.ndarray, cells: int) -> np.ndarray:
    """Mark the lines of a fixed-width table that lack a cell though they reach its right edge."""
    full = widths[lengths == cells]
    if 2 * len(full) < len(widths) or np.ptp(full):
        return np.zeros(len(widths), bool)
    return (lengths < cells) & (widths == full[0])


class Body:
    """Reads the rows below a header, leaving out comments, totals and footnotes."""

    def __init__(
        self, text: bytes, path: Path, found: Outline, names: list[str], options: Options
    ) -> None:
        self._text, self.path, self._found, self.names = text, path, found, names
        self._spaced = found.separator == " "
        self._separator = "\t" if self._spaced else found.separator
        #: Whether dated rows have fewer cells than names from the start, so that none is faulty.
        self._ragged = found.dates is not None and any(r.length < len(names) for r in found.sample)
        rows, dates = (row.cells for row in found.sample), found.dates
        columns = list(itertools.zip_longest(*rows, fillvalue=""))[: len(names)]
        mark = options.decimal or evident_mark(itertools.chain(*columns[:50]), self._separator)
        self._mark = "." if mark in ("", self._separator) else mark
        #: The columns that are parsed as floats or times. The others stay text.
        self._kinds: dict[int, pa.DataType] = {}
        plain = re.compile(rf"-?(0|[1-9]\d{{0,6}})([{self._mark}]\d*(e[-+]\d+)?)?|NA|NaN|")
        wide = dates is None or len(set(columns[dates])) == len(columns[dates])
        stated = set(map(fold, options.labels))
        for place, cells in enumerate(columns):
            if place == dates and not stated and all(map(_ISO.fullmatch, cells)):
                self._kinds[place] = pa.timestamp("s")
            elif place != dates and mark == self._mark and all(map(plain.fullmatch, cells)):
                # Whole numbers may be codes, whose spelling matters. Those or their dates repeat.
                measured = len(columns) >= 20 or (wide and len(set(cells)) > 5)
                unpadded = 1 in map(len, cells) or mark in "".join(cells)
                label = may_be_labels(names[place]) or fold(names[place]) in stated
                if (measured or unpadded) and not label:
                    self._kinds[place] = pa.float64()

    def read(self, expected: int) -> Cells:
        """Return the cells, of about the `expected` number of rows."""
        with suppress(pa.ArrowInvalid):
            return self._gather(expected)
        self._kinds = {}  # Some cell is not plain, so all are read as text.
        try:
            return self._gather(expected)
        except pa.ArrowInvalid as error:
            fault = f"'{self.path}' cannot be split ({error!s:.100})"
            raise InputError(f"{fault}. Check its quotes.") from None

    def _pieces(self) -> Iterator[tuple[range, bytes]]:
        """Give the body in pieces, each with the numbers of its lines."""
        stream, number = io.BytesIO(self._text), self._found.start + 1
        for _ in range(self._found.start):
            stream.readline()
        while piece := stream.read(PIECE) + stream.readline():
            if b'"' in piece and piece.count(b'"') % 2:  # A quoted cell may go on.
                piece += stream.read()
            if not piece.endswith(b"\n"):
                piece += b"\n"
            lines = range(number, number + piece.count(b"\n"))
            number = lines.stop
            yield lines, piece

    def _gather(self, expected: int) -> Cells:
        #: The rows that are left out, that lack their last cells, and that have a word for a date.
        self.odd: dict[str, list[int]] = {"skipped": [], "short": [], "undated": []}
        floats = [place for place, kind in self._kinds.items() if kind == pa.float64()]
        #: The decimal mark of the columns that are floats, unless it goes without saying.
        self.parsed_mark = self._mark if floats and self._separator != "," else ""
        others = sorted(set(range(len(self.names))) - set(floats))
        # One large array is much quicker to get from the system than many small ones.
        values, rest, rows, done = np.empty((len(floats), expected)), [], [], 0
        for _, parsed in ahead(self._table, self._pieces()):
            table, numbers = parsed()
            if done + len(table) > values.shape[1]:
                values = np.pad(values, [(0, 0), (0, done + len(table))])
            for batch in filter(len, table.select(floats).to_batches() if floats else ()):
                tensor = batch.to_tensor(null_to_nan=True, row_major=False)
                values[:, done : done + len(batch)] = tensor.to_numpy().T
                done += len(batch)
            rest.append([table[place] for place in others])
            rows.append(numbers)
        index = rows[0].append(rows[1:]) if rows[1:] else rows[0]
        if index.empty:
            raise NoSeriesError(f"'{self.path}' has no rows of values. Check the download.")
        cells = dict(zip(floats, values[:, :done], strict=True))
        cells |= dict(zip(others, map(_joined, zip(*rest, strict=True)), strict=True))
        used = [n for n in sorted(cells) if self.names[n] or _any_filled(cells[n])]
        self.names = [self.names[place] for place in used]
        named = dict(zip(unique_names(self.names), map(cells.get, used), strict=True))
        return as_cells(named, index)

    def _table(self, numbered: tuple[range, bytes]) -> tuple[pa.Table, pd.Index]:
        """Return a piece's cells without padding, and their rows' numbers."""
        lines, piece = numbered
        table, rows = self._regular(piece, len(lines)), pd.RangeIndex(lines.start, lines.stop)
        if table is None:
            table, rows = self._irregular(piece, lines.start)
        padded = b" " in piece or (self._separator != "\t" and b"\t" in piece)
        if len(self._kinds) < len(self.names) and (padded or not piece.isascii()):
            cells = [pc.utf8_trim(c, _PADDING) if c.type == _STRING else c for c in table.columns]
            table = pa.table(cells, table.column_names)
        return table, rows

    def _parse(self, text: bytes, rows: int, length: int, block: int) -> pa.Table:
        kinds = {str(n): self._kinds.get(n, _STRING) for n in range(length)}
        quoting = {"newlines_in_values": True} if b'"' in text else {"quote_char": False}
        gaps = ["", "NA", "NaN"] if b"N" in text else [""]
        table = csv.read_csv(
            pa.BufferReader(text),
            csv.ReadOptions(use_threads=block < len(text), block_size=block, column_names=[*kinds]),
            csv.ParseOptions(delimiter=self._separator, ignore_empty_lines=False, **quoting),
            csv.ConvertOptions(column_types=kinds, null_values=gaps, decimal_point=self._mark),
        )
        if len(table) != rows:
            raise pa.ArrowInvalid("a quote joins some rows")
        return table

    def _regular(self, piece: bytes, rows: int) -> pa.Table | None:
        """Parse lines that all have the same cells, and none of which can be a note."""
        if self._spaced or self._ragged or (b'"' in piece and b' "' in piece):
            return None
        alone = current_thread() is main_thread()  # Else other pieces or files keep the cores busy.
        block = max(80_000, 5_000 * len(self.names)) if alone else len(piece) + 1
        try:
            table = self._parse(piece, rows, len(self.names), block)
        except pa.ArrowInvalid:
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
        return table

    def _irregular(self, piece: bytes, number: int) -> tuple[pa.Table, pd.Index]:
        """Drop the lines that are no data, and give the others the same number of cells."""
        sep, width, s = self._separator, len(self.names), re.escape(self._separator)
        lines = pc.split_pattern(pa.array([piece[:-1]], _STRING), "\n").values
        if self._spaced:
            widths = pc.utf8_length(pc.utf8_rtrim(lines, _PADDING)).to_numpy()
            lines = pc.replace_substring_regex(lines, rf"\s*({SPACED_CELL})\s*", "\\1\t")
            lines = pc.utf8_rtrim(lines, "\t")
        bare = lines
        if b'"' in piece:
            lines = self._closed(lines, number, s)
            bare = pc.replace_substring_regex(lines, f'(^|{s})"([^"]|"")+"', r"\1x")
        lengths = pc.count_substring(bare, sep).to_numpy() + 1
        filled = pc.count_substring(pc.utf8_rtrim(bare, f'{sep}"{_PADDING}'), sep).to_numpy() + 1
        kept = pc.match_substring_regex(lines, f'[^{s}"{_PADDING}]').to_numpy(False, True)
        # Only lines that lack a digit where the data has its dates need a closer look.
        digit = f'^([^{s}#]*{s}){{{self._found.dates or 0}}}[ "]*[-+{self._mark}]?\\d'
        sure = pc.match_substring_regex(lines, digit).to_numpy(False)
        odd, last = np.flatnonzero(kept & ~sure), np.flatnonzero(sure).max(initial=-1)
        for place, line in zip(odd.tolist(), lines.take(odd).to_pylist(), strict=True):
            if self._is_note(line, number + place, place > last):
                kept[place] = False
                self.odd["skipped"].append(number + place)
        # Among spaces, a cell that is absent could be any of them.
        wrong = kept & ((filled > width) | (lengths < width) & (self._spaced and not self._ragged))
        if self._spaced and b"  " in piece:
            wrong |= kept & _short_within(lengths, widths, width)
        if self._found.header is None and self._found.dates is not None:
            # Without a header, only the first rows have said how many cells there are.
            flagged = pc.match_substring_regex(bare, f"^([^{s}]*{s}){{{width}}}[^\\d]*$")
            wrong &= ~flagged.to_numpy(False)
        if wrong.any():
            raise InputError(
                f"'{self.path}', row {number + wrong.argmax()}, has {filled[wrong.argmax()]} cells "
                f"for {width} column names. Quote any cell that holds the separator, and write NA "
                "for a gap. If its columns have fixed widths, give --widths."
            )
        named = len(self._found.header.cells) if self._found.header and not self._ragged else 0
        self.odd["short"].extend(number + np.flatnonzero(kept & (lengths < named)))
        rows, length = np.flatnonzero(kept), int(lengths[kept].max(initial=width))
        padding = pc.binary_repeat(pa.scalar(sep, _STRING), length - lengths[kept])
        padded = pc.binary_join_element_wise(lines.take(rows), padding, pa.scalar("", _STRING))
        text = "\n".join([*padded.to_pylist(), sep * (length - 1), ""]).encode()
        table = self._parse(text, len(padded) + 1, length, len(text) + 1)
        return table[: len(padded)], pd.Index(number + rows)

    def _closed(self, lines: pa.Array, number: int, s: str) -> pa.Array:
        """Join the lines of a quoted cell that has several, and leave empty ones in their place."""
        lines = pc.replace_substring_regex(lines, f'(^|{s}) +"', r'\1"')
        opening = f'^(("([^"]|"")*"[^{s}]*|[^"{s}][^{s}]*|){s})*"([^"]|"")*$'
        starts = np.flatnonzero(pc.match_substring_regex(lines, opening).to_numpy(False))
        texts = lines.to_pylist() if len(starts) else []
        for start in starts:
            end = start + 1
            while texts[start].count('"') % 2 and not COMMENT.match(texts[start]):
                cells = texts[end].split(self._separator) if end < len(texts) else []
                data = len(cells) > 1 and 2 * sum(map(is_value, cells)) >= len(cells)
                if not cells or (data and texts[end].count('"') % 2 == 0):
                    fault = f"row {number + start}, opens a quote that is not closed"
                    raise InputError(f"'{self.path}', {fault}. Close or remove it.")
                texts[start], texts[end], end = f"{texts[start]} {texts[end]}", "", end + 1
        return pa.array(texts, _STRING) if texts else lines

    def _is_note(self, line: str, number: int, at_end: bool) -> bool:
        row, header, dates = split(line, self._separator), self._found.header, self._found.dates
        repeated = header and row.cells == header.cells
        if row.comment or not row.cells or repeated or re.fullmatch(_TOTALS, row.cells[0]):
            return True
        cell = row.cells[dates or 0] if len(row.cells) > (dates or 0) else "absent"
        if not is_word(cell) and (cell or not dates or any(map(is_value, row.cells))):
            return False
        # Without dates, a word can be a label or a fault, unless it ends the file on a line apart.
        apart = at_end and (len(row.cells) == 1 or row.length != len(self.names))
        if any(map(is_number, row.cells[1:])) and not (apart and row.length > len(self.names)):
            if dates == 0 and row.cells[0][:1].isalpha():
                self.odd["undated"].append(number)
            return False
        return apart or dates is not None
