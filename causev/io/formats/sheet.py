"""What every format gives: cells under names, and the text above them."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from ..cells.columns import Cells, as_cells


@dataclass(frozen=True, eq=False)
class Sheet:
    """One table of a file. The fields after `series` are those of a text."""

    cells: Cells
    #: Where the format itself says so, each column's station and quantity.
    series: dict[str, tuple[str, str]] = field(default_factory=dict)
    #: The lines above the data, the header among them, and the first line of the data.
    preamble: list[str] = field(default_factory=list)
    first: str = ""
    header: str = ""
    headless: bool = False
    separator: str = ""
    parsed_mark: str = ""
    #: What to tell a user who takes the table as it is written. All but "skipped" are doubts.
    notes: dict[str, str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)


def one_series(times: Any, values: Any, station: str, quantity: str, zone: str = "") -> Sheet:
    """Make the sheet of one station's dates and values."""
    cells = as_cells({"date": times, "value": values})
    return Sheet(cells, {"value": (station, quantity)}, [f"zone: {zone}"] if zone else [])


def unique_names(names: list[str]) -> list[str]:
    """Tell columns of the same name apart by their places. Only the first may stay unnamed."""
    counts = Counter(names)
    alone = [counts[name] == 1 if name else not place for place, name in enumerate(names)]
    return [x if alone[n] else f"{x} (column {n + 1})".strip() for n, x in enumerate(names)]
