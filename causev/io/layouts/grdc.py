"""The Global Runoff Data Centre's station files, of daily or monthly discharge."""

from ..cells import fold
from ..lines import BETWEEN, Lines
from ..records import Part, has_comma, without_notes


def read(lines: Lines) -> list[Part] | None:
    """Read the value; older files have an original and a calculated one, and a flag."""
    header = lines.find(rf"YYYY-MM(-DD)?{BETWEEN}hh:mm{BETWEEN}")
    if header is None:
        return None
    names = [fold(name) for name in lines.cells(header)[2:]]
    cells = without_notes(lines.columns(["date", "", *names], header + 1), "date", lines.path)
    if len(cells) and cells["date"].iloc[0].endswith("-00"):  # A month has the day 0.
        cells["date"] = cells["date"].str.removesuffix("-00")
    value = next((name for name in ("value", "calculated") if name in names), names[0])
    if value == "calculated" and "original" in names:
        cells[value] = cells[value].where(~cells[value].str.startswith("-999"), cells["original"])
    unit = lines.fact("Unit of measure|Unit") or "m³/s"
    decimal = "," if has_comma(cells[value]) else "."  # Every value has decimals.
    return [
        Part(cells, {value: f"discharge ({unit})"}, lines.fact(r"GRDC-No\."), ("-999",), decimal)
    ]
