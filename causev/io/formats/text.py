"""Read delimited text: outline its table, keep to the limits, and parse its body."""

import io
import itertools
import re
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from ...core.errors import InputError
from ..cells.kinds import is_date, is_number, is_value, is_word
from ..cells.names import clean_name, names_time
from ..options import Options
from ..refusals import NoSeriesError, require_size
from .outline import UNIT, Outline, outline, split
from .parser import Body
from .sheet import Sheet
from .stated import as_stated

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


def text_sheets(text: bytes, path: Path, options: Options, whole: bool = True) -> list[Sheet]:
    """Read the table of a text in UTF-8, or its tables if it has more than one header."""
    text, options = as_stated(text, path, options, top_lines(text, options))
    lines, rows = top_lines(text, options), text.count(b"\n") + 1
    found = outline(lines, path, options.header_row, options.separator)
    width = max(row.length for row in found.sample)
    require_size(rows - found.start - 100, width, path)  # Some lines may be notes.
    body = Body(text, path, found, _names(found, path), options)
    try:
        cells = body.read(rows)
    except InputError:
        blocks = _blocks(text, path, options, found) if whole else []
        if blocks:
            return blocks
        raise
    interrupted = whole and (body.odd["skipped"] or body.odd["undated"])
    blocks = _blocks(text, path, options, found) if interrupted else []
    if blocks:
        return blocks
    header = lines[found.header.place] if found.header else ""
    about = lines[: found.start], lines[found.start], header, not header, found.separator
    return [Sheet(cells, {}, *about, body.parsed_mark, _notes(found, body), _units(found, lines))]


def top_lines(text: bytes, options: Options) -> list[str]:
    """Return the lines that may hold the header and some rows, whatever comments precede them."""
    above = options.header_row or 0
    comments = re.findall(rb"\A(?:#.*\n|[ \t]*\n)*+", text)[0].count(b"\n")
    top = b"".join(itertools.islice(io.BytesIO(text), 500 + above + comments))
    return top.decode().split("\n") + [""] * above


def _blocks(text: bytes, path: Path, options: Options, found: Outline) -> list[Sheet]:
    """Read each table, if another header follows, or the same one below a title of its own."""
    header = found.header.cells if found.header else []
    words = {cell.lower() for cell in header if is_word(cell)}
    lines, run = text.decode().split("\n"), found.start
    starts: dict[int, int | None] = {0: None}  # Each table's first line, and its header's row.
    known = {"", *map(str.strip, lines[: found.start])}
    for place in range(found.start, len(lines)):
        line = lines[place]
        row = split(line, found.separator)
        cells = [] if row.comment and not (found.header and found.header.comment) else row.cells
        shared = words.intersection(map(str.lower, cells))
        heads = bool(shared) and (2 * len(shared) >= len(words) or any(map(names_time, shared)))
        if "|*|" in line and "SANR" in line:  # ZRXP has no header.
            starts[run] = None
        elif heads and not any(map(is_date, cells)) and len(cells) > 1:
            titles = {title.strip() for title in lines[run:place]} - known
            if (titles and found.dates is not None) or cells != header:
                starts[run], header = place + 1, cells
        elif not row.comment and any(map(is_value, cells[found.dates or 0 :][:1])):
            run = place + 1
    sheets: list[Sheet] = []
    for start, stop in itertools.pairwise([*starts, len(lines)]) if len(starts) > 1 else ():
        part = "\n" * start + "\n".join(lines[start:stop])  # Rows keep their numbers.
        header_row = None if options.header_row is None else starts[start] or options.header_row
        own = replace(options, header_row=header_row)
        with suppress(NoSeriesError):  # A station may have no rows.
            (sheet,) = text_sheets(part.encode(), path, own, whole=False)
            # What a later table does not say of itself is as in the first.
            above = [*filter(None, sheet.preamble), *(sheets[0].preamble if sheets else ())]
            sheets.append(replace(sheet, preamble=above))
    return sheets


def _units(found: Outline, lines: list[str]) -> dict[str, str]:
    """Read a row of units between the header and the data."""
    for line in lines[found.header.place + 1 : found.start] if found.header else ():
        cells = split(line, found.separator).cells
        filled = [cell for cell in cells if cell and not re.fullmatch(r"\d+[sdn]|-+", cell)]
        if found.header and any(map(UNIT.fullmatch, filled)) and not any(map(is_value, filled)):
            pairs = zip(map(clean_name, found.header.cells), cells, strict=False)
            return {name: cell.strip("()[]") for name, cell in pairs if cell in filled}
    return {}


def _names(found: Outline, path: Path) -> list[str]:
    """Name each column of the data, by its place if there is no header."""
    if found.header is None:
        return [str(place + 1) for place in range(max(row.length for row in found.sample))]
    names = [clean_name(cell) for cell in found.header.cells]
    names += [""] * (found.header.length - len(names))
    require_size(1, len(names), path)
    first, dates = found.sample[0], found.dates or 0
    if found.separator == " " and len(names) == first.length + 1 and " " in first.cells[dates]:
        names[dates : dates + 2] = [" ".join(names[dates : dates + 2])]  # A day and its clock time.
    # R's write.table leaves no cell above the row names.
    labels, width = [row.cells[0] for row in found.sample], len(names) + 1
    # Under the name of a time, a first cell is that time, unless it is a word or counts from 1.
    is_time = names_time(names[0]) and is_value(labels[0]) and labels[0] not in ("0", "1")
    longer = not is_time and all(row.length == width for row in found.sample)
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
    more = f" and {len(numbers) - 8} more" if len(numbers) > 8 else ""
    return f"{'rows' if len(numbers) > 1 else 'row'} {', '.join(map(str, numbers[:8]))}{more}"
