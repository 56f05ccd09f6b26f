"""Read a column of text as numbers, without guessing what 1,234 means."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from ..core.errors import InputError
from .cells import GROUPING, NUMBER

_MARKER = re.compile(r"-99+(\.9+)?|9{3,}\.9+|9{4,}")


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


def likely_marker(values: pd.Series) -> float | None:
    """Return a value such as −999 that lies far outside the rest, as a mark for gaps does."""
    for extreme in values.min(), values.max():
        if _MARKER.fullmatch(f"{extreme:.7g}"):
            rest = values[(values != extreme) & values.notna()]
            nearest = rest.min() if extreme < 0 else rest.max()
            repeated = (values == extreme).sum() > 1
            if repeated or not nearest / extreme > 0.5:
                return float(extreme)
    return None
