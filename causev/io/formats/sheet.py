"""What every format gives: cells under names, and the text above them."""

from collections import Counter
from dataclasses import dataclass, field

import pandas as pd


@dataclass(frozen=True, eq=False)
class Sheet:
    """One table of a file.

    Attributes
    ----------
    cells : DataFrame
        Text, floats or dates, indexed by the number of each row in the file.
    names : list of str
        The columns' names as written, which may repeat. A table without a header has none.
    preamble : list of str
        The lines above the data, the header among them.
    series : dict
        Where the format itself says so, each column's station and quantity.
    """

    cells: pd.DataFrame
    names: list[str] = field(default_factory=list)
    preamble: list[str] = field(default_factory=list)
    separator: str = ""
    header: str | None = None
    series: dict[str, tuple[str, str]] = field(default_factory=dict)
    #: What to tell a user who takes the table as it is written, with each note's logging level.
    notes: list[tuple[int, str]] = field(default_factory=list)


def one_series(times: object, values: object, station: str, quantity: str) -> Sheet:
    """Make the sheet of one station's dates and values."""
    cells = pd.DataFrame({"date": times, "value": values})
    return Sheet(cells.set_axis(cells.index + 1), series={"value": (station, quantity)})


def unique_names(names: list[str]) -> list[str]:
    """Tell columns of the same name apart by their places. Only the first may stay unnamed."""
    counts = Counter(names)
    return [
        name
        if (counts[name] == 1 if name else not place)
        else f"{name} (column {place + 1})".strip()
        for place, name in enumerate(names)
    ]
