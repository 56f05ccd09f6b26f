"""Read delimited text: outline its table, keep to the limits, and parse its body."""

import io
import itertools
import logging
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from ...core.errors import InputError
from ..cells.kinds import is_number, is_word
from ..cells.names import clean_name, names_time
from ..options import Options
from ..refusals import NoSeriesError, require_size
from ..sources.source import Source
from .outline import Outline, outline
from .parser import Body, Pieces, count_lines
from .sheet import Sheet

_NOTES = {
    "skipped": ": skipped {}, as titles, units or notes.",
    "headless": " seems to have no header, so its columns are called 1, 2 and so on. If it has "
    "one, give its number with --header-row.",
    "digits": ": the numbers in {} are read as column names. If they are values, use "
    "--header-row 0.",
    "repeated": ": several columns are called '{}'; each gets its place.",
    "short": ": the last cells of {} are absent, and read as gaps.",
    "undated": ": there is a word instead of a date in {}, whose numbers are read as data. If "
    "they are not, put # before the word.",
}


def text_sheets(source: Source, options: Options) -> list[Sheet]:
    """Read a text's table, or its tables if each station has a block with its own header."""
    encoding, header_row = options.encoding, options.header_row
    top = next(source.lines(encoding), b"")
    lines = _top_lines(top, header_row)
    found = outline(lines, source.path, header_row, options.separator)
    marker, count, blocks = _marker(found, top), 0, 0
    width = max(row.length for row in found.sample)
    whole = source.is_small and list(_pieces([top], found.start))

    def pieces() -> Pieces:
        return whole or _pieces(source.lines(encoding), found.start)

    for _, piece in pieces():  # Counting first keeps a refusal quick.
        count, blocks = count + count_lines(piece), blocks + (marker in piece if marker else 0)
        require_size(count - 100, width, source.path)  # Some lines may be notes.
    if blocks and header_row is None and (parts := _blocks(source, encoding, marker, found)):
        sheets = []
        for part in parts:
            with suppress(NoSeriesError):  # A station may have no rows.
                sheets += text_sheets(
                    Source.holding(part, source.path), Options(decimal=options.decimal)
                )
        return sheets
    body = Body(found, _names(found, source.path), source.path)
    cells = body.read(pieces, count, options.decimal)
    header = lines[found.header.place] if found.header else ""
    text = lines[: found.start], lines[found.start], header, found.separator
    return [Sheet(cells, {}, *text, body.parsed_mark, _notes(found, body))]


def _top_lines(top: bytes, header_row: int | None) -> list[str]:
    """Decode the lines that may hold the header and some rows, whatever comments precede them."""
    comments = re.match(rb"(?:#.*\n|[ \t]*\n)*+", top)
    count = 500 + (header_row or 0) + (comments[0].count(b"\n") if comments else 0)
    lines = b"".join(itertools.islice(io.BytesIO(top), count)).decode().split("\n")
    return lines + [""] * (header_row or 0)


def _pieces(text: Iterable[bytes], start: int) -> Iterator[tuple[int, bytes]]:
    """Give the text from a line on, in pieces, each with the number of its first line."""
    number = 1
    for piece in text:
        if number <= start:
            *passed, piece = piece.split(b"\n", start + 1 - number)
            number += len(passed)
        if piece:
            yield number, piece
            number += count_lines(piece)


def _marker(found: Outline, top: bytes) -> bytes:
    """Return what would start the block of another station: its number, or another header."""
    if b"|*|" in top[:2_000]:
        return b"SANR"
    first = found.header.cells[0] if found.header and found.dates else ""
    return f"\n{first}".encode() if len(first) > 3 and is_word(first) else b""


def _blocks(source: Source, encoding: str | None, marker: bytes, found: Outline) -> list[bytes]:
    """Cut a text where another block starts, and keep each part's row numbers."""
    text = b"\n" + b"".join(source.lines(encoding))
    pattern = rb"(?:\n#.*)++" if marker == b"SANR" else re.escape(marker) + rb".*"
    skipped = len(text) - len(text.split(b"\n", found.header.place + 1)[-1]) if found.header else 1
    matches = [m for m in re.compile(pattern).finditer(text, skipped - 1) if marker in m[0]]
    if len({match[0] for match in matches}) < 2:
        return []
    cuts = itertools.pairwise([0, *(match.start() for match in matches[1:]), len(text)])
    return [b"\n" * text.count(b"\n", 0, a) + text[a + 1 : b + 1] for a, b in cuts]


def _names(found: Outline, path: Path) -> list[str]:
    """Name each column of the data, by its place if there is no header."""
    if found.header is None:
        return [str(place + 1) for place in range(max(row.length for row in found.sample))]
    names = [clean_name(cell) for cell in found.header.cells]
    names += [""] * (found.header.length - len(names))
    require_size(1, len(names), path)
    labels = [row.cells[0] for row in found.sample]
    longer = all(row.length == len(names) + 1 for row in found.sample)
    if (
        longer
        and any(len(row.cells) > len(names) for row in found.sample)
        and not names_time(names[0])
    ):
        counted = all(map(str.isdecimal, labels)) and sorted({*map(int, labels)}) == [
            *map(int, labels)
        ]
        if counted or (len(set(labels)) == len(labels) and not any(map(is_number, labels))):
            return ["", *names]  # R's write.table leaves no cell above the row names.
    return names


def _notes(found: Outline, body: Body) -> list[tuple[int, str]]:
    """Say what was skipped, and what was doubtful."""
    header, notes = found.header, []
    above = [place + 1 for place in range(found.start) if not header or place != header.place]
    repeated = [name for name, n in Counter(body.names).items() if name and n > 1]
    for kind, subject in {
        "skipped": _listed(above + body.skipped),
        found.warning: f"row {header.place + 1 if header else 0}",
        "repeated": next((name for name in repeated if not names_time(name)), ""),
        "short": _listed(body.short),
        "undated": _listed(body.undated),
    }.items():
        if kind and subject:
            level = logging.INFO if kind == "skipped" else logging.WARNING
            notes.append((level, f"'{body.path}'" + _NOTES[kind].format(subject)))
    return notes


def _listed(numbers: list[int]) -> str:
    more = f" and {len(numbers) - 8} more" * (len(numbers) > 8)
    return f"row{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers[:8]))}{more}" * bool(numbers)


def first_dates(source: Source, encoding: str | None) -> list[str] | None:
    """Return the dates of a text's first rows, if it has any, or None if it is no text."""
    try:
        found = outline(_top_lines(next(source.lines(encoding), b""), None), source.path, None)
    except InputError:
        return None if b"\0" in source.head else []
    return [] if found.dates is None else [row.cells[found.dates] for row in found.sample]
