"""Read the links of a known network."""

import itertools
import re
from collections.abc import Iterable
from pathlib import Path

from ..core.errors import InputError
from .cells.names import find_name, fold
from .formats.choosing import PARQUET, WORKBOOK
from .formats.frames import parquet_cells
from .formats.outline import Row, separator_of, split
from .formats.workbooks import as_text
from .sources.source import Source

_HEADERS = ("cause effect", "from to", "source target", "upstream downstream", "parent child")
_YES, _NO = {"true", "t", "yes", "y", "1"}, {"false", "f", "no", "n", "0"}
#: The names of a column that says whether a row is a link, and of one whose 0 is an amount.
_VERDICT = "link|edge|caus|tru|connect|exist|present|known|label|value|weight|adjacen"
_AMOUNT = "lag|delay|travel|day|hour|time|dist|km|^id$|index"


def read_edges(
    path: str | Path, stations: Iterable[str], *, encoding: str | None = None
) -> list[tuple[str, str]]:
    """Read the links of a known network.

    Parameters
    ----------
    path : path
        A table with the columns ``cause`` and ``effect`` (or from and to, source and target,
        upstream and downstream, parent and child), or just two columns with the cause first.
    stations : iterable of str
        The names that may occur.
    encoding : str, optional
        As for `read_table`.

    Returns
    -------
    list of (str, str)
        Each link once, cause first, spelt as in `stations`.

    Examples
    --------
    >>> _ = Path("river.csv").write_text("from,to\\nupper,LOWER")
    >>> read_edges("river.csv", ["Upper", "Lower"])
    [('Upper', 'Lower')]
    """
    path, stations = Path(path), list(stations)
    rows = read_rows(path, encoding)
    start, places = _find_columns(rows, stations, path)
    edges = []
    for row in _links(rows, start, places, path):
        cells, where = row.cells + [""] * max(places), f"'{path}', row {row.place + 1}"
        if not all(cells[place] for place in places):
            raise InputError(f"{where}, lacks a station. Fill it in or drop it.")
        try:
            cause, effect = (find_name(cells[place], stations, "station") for place in places)
        except InputError as error:
            raise InputError(f"{where}: {error}") from None
        if cause == effect:
            raise InputError(f"{where}, links '{cause}' to itself. Remove it.")
        edges.append((cause, effect))
    if not edges:
        raise InputError(f"'{path}' holds no edges. Add a row for each, below the header.")
    return list(dict.fromkeys(edges))


def read_rows(path: Path, encoding: str | None = None) -> list[Row]:
    """Read a small table of any format as rows of text."""
    source = Source.of(path)
    if re.match(PARQUET, source.content):
        cells = parquet_cells(source)
        texts = (c.map(lambda x: x if isinstance(x, str) else f"{x:.15g}") for c in cells.values())
        rows = [[*cells], *map(list, zip(*texts, strict=True))]
        return [Row(place, row, len(row)) for place, row in enumerate(rows)]
    workbook = re.match(WORKBOOK, source.content)
    lines = (as_text(source, None) if workbook else source.text(encoding)).split("\n")
    filled = [line for line in lines if line.strip()]
    separator = separator_of(filled[len(filled) // 2 :][:200])
    every = (split(line, separator, place) for place, line in enumerate(lines))
    return [row for row in every if row.cells and not row.comment]


def _links(rows: list[Row], start: int, places: list[int], path: Path) -> list[Row]:
    """Return the rows that are links. Another column may say of each whether it is one."""
    body, header = rows[start:], rows[start - 1].cells if start else []
    columns = itertools.zip_longest(*(row.cells for row in body), fillvalue="")
    names = [""] * (max((row.length for row in body), default=0) - len(header)) + header
    for place, (name, cells) in enumerate(zip(names, columns, strict=False)):
        answers = [cell.lower().removesuffix(".0") for cell in cells]
        if place in places or not set(answers) <= _YES | _NO or not set(answers) & _NO:
            continue
        if re.search(_VERDICT, fold(name)):
            return [row for row, answer in zip(body, answers, strict=True) if answer in _YES]
        if name and not re.search(_AMOUNT, fold(name)):
            raise InputError(
                f"'{path}': the column '{name}' may say that some rows are no links. If it does, "
                "call it 'link'. If not, remove it."
            )
    return body


def _find_columns(rows: list[Row], stations: list[str], path: Path) -> tuple[int, list[int]]:
    """Return where the edges start, and the places of cause and effect in a row."""
    known = set(map(fold, stations))
    for start, row in enumerate(rows):
        names = [fold(cell) for cell in row.cells]
        for header in map(str.split, _HEADERS):
            if set(header) <= set(names):
                # R's write.table leaves no cell above the row names.
                shift = all(len(below.cells) == row.length + 1 for below in rows[start + 1 :])
                return start + 1, [names.index(name) + shift for name in header]
    heads = [fold(row.cells[0]) for row in rows[1:]]
    if len(heads) > 1 and heads == [fold(cell) for cell in rows[0].cells[-len(heads) :]]:
        raise InputError(
            f"'{path}' seems to be a matrix, which does not say whether its rows or its columns "
            "are the causes. List each link in a row, under 'cause' and 'effect'."
        )
    paired = [start for start, row in enumerate(rows) if len(row.cells) > 1]
    first = rows[paired[0]].cells if paired else []
    if len(first) == 2 and known & set(map(fold, first)):
        return paired[0], [0, 1]
    fault = f"It is unclear which column of '{path}' is the cause"
    raise InputError(f"{fault}. Head them 'cause' and 'effect'.")
