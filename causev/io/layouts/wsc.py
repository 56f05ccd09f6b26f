"""The Water Survey of Canada's daily data, for one station or as a long table of several."""

from ..lines import BETWEEN, Lines
from ..records import Part, without_notes

_PARAMETERS = {"1": "flow (m³/s)", "2": "level (m)"}


def read(lines: Lines) -> list[Part] | None:
    """Read each value of PARAM as a quantity. The symbols are flags, and change no value."""
    header = lines.find(
        rf"ID{BETWEEN}PARAM{BETWEEN}Date{BETWEEN}(Value|Flow|Level){BETWEEN}SYM\W*$"
    )
    if header is None:
        return None
    cells = lines.columns(["station", "parameter", "date", "value", ""], header + 1)
    cells = without_notes(cells, "date", lines.path)
    return [
        Part(rows, {"value": _PARAMETERS.get(str(code), f"PARAM {code}")})
        for code, rows in cells.groupby("parameter")
    ]
