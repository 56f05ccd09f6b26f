"""Read a column of text as numbers, without guessing what 1,234 means."""

import re
from collections.abc import Callable, Iterable

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ...core.errors import InputError
from ...core.types import Floats
from .kinds import GROUPING, NUMBER

_EVIDENT = re.compile(r"^-?(?:\d+([.,])(?:\d\d?|\d{4}.*)|0([.,])\d+)$", re.MULTILINE)


def evident_marks(cells: pd.Series) -> dict[str, int]:
    """Return the decimal marks that some cell cannot do without, each with the first such row."""
    fits = {mark: cells.str.fullmatch(NUMBER[mark]).astype(bool) for mark in NUMBER}
    only = {mark: fits[mark] & ~fits[other] for mark, other in (".,", ",.")}
    return {mark: rows.idxmax() for mark, rows in only.items() if rows.any()}


def choose_mark(
    cells: pd.Series, separator: str, elsewhere: Callable[[], set[str]], place: str
) -> str:
    """Find a column's decimal mark from its own cells, or else from the file's other columns."""
    if len(own := evident_marks(cells)) == 2:
        point, comma = own.values()
        raise InputError(
            f"{place} has a decimal point in row {point} ({cells[point]}) and a decimal comma in "
            f"row {comma} ({cells[comma]}). Use one of them throughout."
        )
    numbers = cells[cells.str.fullmatch(NUMBER["."]).astype(bool)]
    marked = numbers[numbers.str.contains("[.,]")]
    if own or marked.empty:
        return next(iter(own), ".")
    if len(others := elsewhere()) == 1:
        return next(iter(others))
    # Each of these has exactly three digits after its mark. In a comma-separated file a point
    # is decimal by convention, and a comma beside plain whole numbers groups thousands.
    only_points, all_marked = not marked.str.contains(",").any(), len(marked) == len(numbers)
    if separator == "," and (only_points or (not all_marked and len(marked) >= 20)):
        return "."
    if separator != ";" and only_points and all_marked:
        return "."
    raise InputError(
        f"{place}, row {marked.index[0]}: '{marked.iloc[0]}' may be a decimal or a grouped "
        "thousand. Name the decimal mark with --decimal . or --decimal ,"
    )


def convert(text: pa.Array, mark: str) -> Floats:
    """Convert the cells that are numbers under a decimal mark; the others become NaN."""
    text = pc.if_else(pc.match_substring_regex(text, f"^{NUMBER[mark]}$"), text, None)
    for old, new in (GROUPING[mark] + r"|^\+", ""), (",", "."), ("−", "-"):
        text = pc.replace_substring_regex(text, old, new)
    return text.cast(pa.float64()).to_numpy(False)


def evident_mark(cells: Iterable[str], separator: str) -> str:
    """Return the decimal mark if some cell shows that it does not group thousands, or ''."""
    if separator == ",":
        return "."
    found = _EVIDENT.search("\n".join(cells))
    return (found[1] or found[2]) if found else ""


def holds(text: pa.Array, mark: str) -> bool:
    """Tell whether any cell has this mark."""
    return bool(pc.any(pc.match_substring(text, mark)).as_py())


def convert_plain(text: pa.Array, separator: str, mark: str | None) -> Floats | None:
    """Convert a column of plain numbers and nulls quickly, or return None if it holds more."""
    mark = mark or evident_mark(filter(None, text[:200].to_pylist()), separator)
    if mark != "." and holds(text, "."):
        return None
    try:
        points = pc.replace_substring(text, ",", ".") if mark == "," else text
        return points.cast(pa.float64()).to_numpy(False)
    except pa.ArrowInvalid:
        return None
