"""The Water Survey of Canada's daily data, for one station or as a long table of several."""

from ..cells import fold
from ..lines import BETWEEN, Lines
from ..records import Part, without_notes

_PARAMETERS = {"1": "flow (m³/s)", "2": "level (m)"}
_COLUMNS = {"id": "station", "param": "parameter", "date": "date"} | dict.fromkeys(
    ("value", "flow", "level"), "value"
)


def read(lines: Lines) -> list[Part] | None:
    """Read each value of PARAM as a quantity. The symbols are flags, and change no value."""
    header = lines.find(rf"(?=.*\bID\b)(?=.*\bSYM\b).*\bPARAM({BETWEEN}|\W*$)")
    if header is None:
        return None
    columns = [_COLUMNS.get(fold(name), "") for name in lines.cells(header)]
    if sorted(filter(None, columns)) != ["date", "parameter", "station", "value"]:
        return None
    cells = lines.columns(columns, header + 1)
    cells = without_notes(cells, "date", lines.path)
    return [
        Part(rows, {"value": _PARAMETERS.get(str(code), f"PARAM {code}")})
        for code, rows in cells.groupby(cells["parameter"].str.removesuffix(".0"))
    ]
