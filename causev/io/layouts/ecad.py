"""The station series of the European Climate Assessment & Dataset."""

from ..cells import fold
from ..lines import BETWEEN, Lines
from ..records import Part, without_notes

_UNITS = {
    "RR": "0.1 mm",
    "TX": "0.1 °C",
    "TN": "0.1 °C",
    "TG": "0.1 °C",
    "SD": "cm",
    "PP": "0.1 hPa",
}


def read(lines: Lines) -> list[Part] | None:
    """Read the element after the date. Its quality code 9 marks a gap, as −9999 does."""
    header = lines.find(rf"(STAID{BETWEEN})?SOUID{BETWEEN}DATE{BETWEEN}\w+{BETWEEN}Q_")
    if header is None:
        return None
    *identifiers, _, element, _ = lines.cells(header)
    columns = ["station" * (fold(name) == "staid") for name in identifiers]
    cells = lines.columns([*columns, "date", "value", "quality"], header + 1)
    cells = without_notes(cells, "date", lines.path)
    cells = cells.assign(value=cells["value"].where(cells["quality"] != "9", ""))
    quantity = f"{element} ({_UNITS[element]})" if element in _UNITS else element
    station = "" if "station" in columns else lines.fact(r"\(STAID").rstrip(")")
    return [Part(cells, {"value": quantity}, station, ("-9999",))]
