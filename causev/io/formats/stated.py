"""Cut a text down to the table that its user has described, before anything is guessed."""

import itertools
import re
import sys
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from ...core.errors import InputError
from ..cells.names import fold
from ..options import Options
from .outline import split


def as_stated(text: bytes, path: Path, options: Options, top: list[str]) -> tuple[bytes, Options]:
    """End the text at ``rows_until``, find the header by its stated names, and apply ``widths``."""
    if options.widths:
        cuts = [0, *itertools.accumulate(map(int, options.widths))]
        text, options = _rewritten(text, path, options, partial(_cut_at, cuts))
        top = [line.decode() for line in text.split(b"\n", 500)[:500]]
    named = {fold(name) for name in (*options.labels, *options.value) if not name.isdecimal()}
    rows = [
        (split(line, separator, place), separator)
        for place, line in enumerate(top if named else ())
        for separator in options.separator or "\t;|, "
        if options.header_row in (None, place + 1)
    ]
    matches = [len(named.intersection(map(fold, row.cells))) for row, _ in rows]
    cells_of: Callable[[str], list[str]] | None = None
    if any(matches):
        header, separator = rows[matches.index(max(matches))]
        options = replace(options, header_row=header.place + 1, separator=separator)
        lines = [line for line in top[header.place : _last_row(top, options)] if line.strip()]
        evenly_spaced = len({len(line.split()) for line in lines}) == 1
        if separator == " " and evenly_spaced and len(options.time) > 1 and '"' not in lines[0]:
            cells_of = str.split  # No clock time is joined to the cell before it.
        elif separator == " " and not evenly_spaced:
            cells_of = _cut_under_names(lines)
    if cells_of is None and options.rows_until is None:
        return text, options
    return _rewritten(text, path, options, cells_of)


def _rewritten(
    text: bytes, path: Path, options: Options, cells_of: Callable[[str], list[str]] | None
) -> tuple[bytes, Options]:
    """Drop the rows after the last, and put tabs between the cells of each line."""
    lines = text.decode().split("\n")
    last = _last_row(lines, options)
    if last is None and options.rows_until is not None:
        raise InputError(f"No line of '{path}' holds '{options.rows_until}'. Correct --rows-until.")
    options = replace(options, rows_until=None, widths=())
    if cells_of:
        lines = ["\t".join(cells_of(line)) for line in lines]
        options = replace(options, separator="\t")
    return "\n".join(lines[:last]).encode(), options


def _cut_at(cuts: list[int], line: str) -> list[str]:
    return [line[start:stop].strip() for start, stop in itertools.pairwise(cuts)]


def _last_row(lines: list[str], options: Options) -> int | None:
    until = str(options.rows_until or "\n")
    if until.isdecimal():
        return int(until)
    return next((n for n in range(options.header_row or 1, len(lines)) if until in lines[n]), None)


def _cut_under_names(lines: list[str]) -> Callable[[str], list[str]] | None:
    """Cut fixed-width lines before each name, at the last place where every row has a space."""
    names, cuts = list(re.finditer(r"\S+", lines[0])), [0]
    even = len({split(line, " ").length for line in lines}) == 1
    if even or len({len(line.rstrip()) for line in lines[1:]}) > 3 or '"' in lines[0]:
        return None  # The cells are only parted by spaces.
    for before, name in itertools.pairwise(names):
        places = range(name.start(), before.end() - 1, -1)
        free = (at for at in places if all(not line[at : at + 1].strip() for line in lines[1:]))
        cuts.append(next(free, name.start()))
    return partial(_cut_at, [*cuts, sys.maxsize])
