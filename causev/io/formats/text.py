"""Read delimited text: outline its table, keep to the limits, and parse its body."""

import io
import itertools
import re
from collections import Counter
from contextlib import suppress
from pathlib import Path

from ..cells.kinds import is_number, is_value, is_word
from ..cells.names import clean_name, names_time
from ..options import Options
from ..refusals import NoSeriesError, require_size
from ..sources.source import Source, count
from .outline import Outline, outline, split
from .parser import Body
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
    lines, rows = top_lines(source, options), 1
    found = outline(lines, source.path, options.header_row, options.separator)
    width = max(row.length for row in found.sample)
    for piece in source.pieces():  # Counting first keeps a refusal quick.
        rows += count(piece, "\n") or count(piece, "\r")
        require_size(rows - found.start - 100, width, source.path)  # Some lines may be notes.
    if options.header_row is None and (blocks := _blocks(source, options, found, lines)):
        return blocks
    body = Body(found, _names(found, source.path), source, options)
    cells = body.read(rows)
    header = lines[found.header.place] if found.header else ""
    text = lines[: found.start], lines[found.start], header, not header, found.separator
    return [Sheet(cells, {}, *text, body.parsed_mark, _notes(found, body))]


def top_lines(source: Source, options: Options) -> list[str]:
    """Decode the lines that may hold the header and some rows, whatever comments precede them."""
    top, above = next(source.lines(options.encoding), b""), options.header_row or 0
    comments = re.findall(rb"\A(?:#.*\n|[ \t\r]*\n)*+", top)[0].count(b"\n")
    text = b"".join(itertools.islice(io.BytesIO(top), 500 + above + comments))
    return text.replace(b"\r", b"").decode().split("\n") + [""] * above


def _blocks(source: Source, options: Options, found: Outline, top: list[str]) -> list[Sheet]:
    """Read each station's block, if the body has a ZRXP station's number or another header."""
    header = found.header.cells if found.header and found.dates else [""]
    zrxp, named = "|*|" in "".join(top[:30]), len(header[0]) > 3 and is_word(header[0])
    word = b"SANR" if zrxp else header[0].encode() * named
    if not word or sum(piece.count(word) for piece in source.lines(options.encoding)) < 2:
        return []
    text = b"\n" + source.text(options.encoding).encode()
    pattern = re.compile(rb"(?:\n#.*)++" if zrxp else rb"\n" + re.escape(word) + rb".*")
    below = pattern.finditer(text, sum(len(line.encode()) + 1 for line in top[: found.start]))
    others = {match.start(): match[0][1:].decode() for match in below if word in match[0]}
    if all(split(line, found.separator).cells == header for line in others.values()):
        return []
    sheets = []
    for a, b in itertools.pairwise([0, *others, len(text)]):
        part = b"\n" * text.count(b"\n", 0, a) + text[a + 1 : b + 1]  # Rows keep their numbers.
        with suppress(NoSeriesError):  # A station may have no rows.
            own = Options(decimal=options.decimal)
            sheets += text_sheets(Source.holding(part, source.path), own)
    return sheets


def _names(found: Outline, path: Path) -> list[str]:
    """Name each column of the data, by its place if there is no header."""
    if found.header is None:
        return [str(place + 1) for place in range(max(row.length for row in found.sample))]
    names = [clean_name(cell) for cell in found.header.cells]
    names += [""] * (found.header.length - len(names))
    require_size(1, len(names), path)
    # R's write.table leaves no cell above the row names.
    labels, width = [row.cells[0] for row in found.sample], len(names) + 1
    # Under the name of a time, a first cell is that time, unless it is a word or counts from 1.
    labelled = not names_time(names[0]) or labels[0] in ("0", "1") or not is_value(labels[0])
    longer = labelled and all(row.length == width for row in found.sample)
    if longer and any(len(row.cells) == width for row in found.sample):
        counted = all(map(str.isdecimal, labels)) and labels == sorted(labels, key=int)
        if len(set(labels)) == len(labels) and (counted or not any(map(is_number, labels))):
            return ["", *names]
    return names


def _notes(found: Outline, body: Body) -> dict[str, str]:
    """Say what was skipped, and what was doubtful."""
    header = found.header.place + 1 if found.header else 0
    above = [row for row in range(1, found.start + 1) if row != header]
    rows = body.odd | {"skipped": above + body.odd["skipped"], found.warning: [header]}
    subjects = {kind: _listed(sorted(numbers)) for kind, numbers in rows.items() if numbers}
    repeated = (name for name, times in Counter(body.names).items() if name and times > 1)
    subjects["repeated"] = next((name for name in repeated if not names_time(name)), "")
    return {k: f"'{body.path}'{_NOTES[k].format(subjects[k])}" for k in _NOTES if subjects.get(k)}


def _listed(numbers: list[int]) -> str:
    more = f" and {len(numbers) - 8} more" * (len(numbers) > 8)
    return f"row{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers[:8]))}{more}"
