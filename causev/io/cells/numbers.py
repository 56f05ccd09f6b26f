"""Read a column of text as numbers, without guessing what 1,234 means."""

import re
from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ...core.errors import InputError
from .kinds import GROUPING, NUMBER


def fits(cells: pd.Series) -> pd.DataFrame:
    """Tell, for each decimal mark, which cells are numbers under it."""
    return pd.DataFrame({mark: cells.str.fullmatch(NUMBER[mark]).astype(bool) for mark in NUMBER})


def evident_marks(fitting: pd.DataFrame) -> set[str]:
    """Return the decimal marks that some cell cannot do without."""
    only_one = fitting[fitting["."] != fitting[","]]
    return {mark for mark in NUMBER if only_one[mark].any()}


def choose_mark(
    cells: pd.Series, separator: str, elsewhere: Callable[[], set[str]], place: str
) -> str:
    """Find a column's decimal mark from its own cells, or else from the file's other columns."""
    fitting = fits(cells)
    own = evident_marks(fitting)
    if len(own) == 2:
        point, comma = (fitting.index[fitting[a] & ~fitting[b]][0] for a, b in (".,", ",."))
        raise InputError(
            f"{place} has a decimal point in row {point} ({cells[point]}) and a decimal comma in "
            f"row {comma} ({cells[comma]}). Use one of them throughout."
        )
    numbers = cells[fitting["."]]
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


def convert(cells: pd.Series, mark: str) -> pd.Series:
    """Convert the cells that are numbers under a decimal mark; the others become NaN."""
    text = cells.where(cells.str.fullmatch(NUMBER[mark]).astype(bool))
    text = text.str.replace(GROUPING[mark], "", regex=True).str.replace(",", ".")
    text = text.str.replace("−", "-").str.lstrip("+")
    values = text.astype("float64[pyarrow]").to_numpy(float, na_value=np.nan)
    return pd.Series(values, index=cells.index, name=cells.name)


def evident_mark(cells: Iterable[str], separator: str) -> str:
    """Return the decimal mark if some cell shows that it does not group thousands, or ''."""
    if separator == ",":
        return "."
    found = re.search(
        r"^-?(?:\d+([.,])(?:\d\d?|\d{4}.*)|0([.,])\d+)$", "\n".join(cells), re.MULTILINE
    )
    return (found[1] or found[2]) if found else ""


def convert_plain(text: pa.Array, separator: str, mark: str | None) -> np.ndarray | None:
    """Convert a column of plain numbers and nulls quickly, or return None if it holds more."""
    mark = mark or evident_mark(filter(None, text[:200].to_pylist()), separator)
    if not mark and pc.any(pc.match_substring_regex(text, "[.,]")).as_py():
        return None
    if mark == ",":
        if pc.any(pc.match_substring(text, ".")).as_py():
            return None
        text = pc.replace_substring(text, ",", ".")
    try:
        values = pc.cast(text, pa.float64()).to_numpy(zero_copy_only=False)
    except pa.ArrowInvalid:
        return None
    return values if np.count_nonzero(~np.isfinite(values)) == text.null_count else None
