"""The UK National River Flow Archive's series: rows of facts, then a date, a value and a flag."""

from ..lines import BETWEEN, Lines
from ..records import Part, has_comma, without_notes


def read(lines: Lines) -> list[Part] | None:
    """Read the rows below the last fact. They have no column names."""
    station = lines.find(rf"station{BETWEEN}id{BETWEEN}\d")
    last = lines.find(rf"data{BETWEEN}last{BETWEEN}")
    if station is None or last is None:
        return None
    cells = without_notes(
        lines.columns(["date", "value", ""], last + 1, like=station), "date", lines.path
    )
    name, unit = (lines.fact(rf"dataType{BETWEEN}{key}") for key in ("parameter", "units"))
    quantity = f"{name or 'value'} ({unit})" if unit else name or "value"
    decimal = None if has_comma(cells["value"]) else "."
    return [Part(cells, {"value": quantity}, lines.cells(station)[2], decimal=decimal)]
