"""The CAMELS data set's streamflow files, and its basin-mean forcing files."""

import re

from ..lines import BETWEEN, Lines
from ..records import Part, without_notes

_FLOW = (
    rf"\d{{7,9}}{BETWEEN}\d{{4}}{BETWEEN}\d\d?{BETWEEN}\d\d?{BETWEEN}"
    rf"-?\d+[.,]?\d*{BETWEEN}[AMP][:a-z<>]*\W*$"
)


def read(lines: Lines) -> list[Part] | None:
    """Read either kind. A forcing file has its gauge only in its name."""
    if (first := lines.find(_FLOW)) is not None and not any(
        "year" in name.lower() for row in range(first) for name in lines.cells(row)
    ):
        cells = lines.columns(["station", "year", "month", "day", "value", ""], first, like=first)
        return [
            Part(
                without_notes(cells, "year", lines.path),
                {"value": "streamflow (ft³/s)"},
                missing=("-999",),
            )
        ]
    if (header := lines.find(rf"Year{BETWEEN}Mnth{BETWEEN}Day{BETWEEN}Hr{BETWEEN}")) is None:
        return None
    names = lines.cells(header)[4:]
    cells = lines.columns(["year", "month", "day", "", *names], header + 1)
    gauge = re.match(r"\d+(?=_lump)", lines.path.name)
    quantities = {name: name for name in names}
    return [
        Part(
            without_notes(cells, "year", lines.path),
            quantities,
            gauge[0] if gauge else "",
            ("-999",),
        )
    ]
