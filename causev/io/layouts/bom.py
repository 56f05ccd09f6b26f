"""The Australian Bureau of Meteorology's daily climate data, and its Water Data Online."""

import logging

from ..cells import fold
from ..lines import BETWEEN, Lines
from ..records import Part, has_comma, without_notes

logger = logging.getLogger(__name__)


def read(lines: Lines) -> list[Part] | None:
    """Read either kind of file."""
    if (header := lines.find(rf"Product code{BETWEEN}Bureau of Meteorology station")) is not None:
        return _climate(lines, header)
    if (header := lines.find(rf"#Timestamp{BETWEEN}Value")) is not None:
        return _water(lines, header)
    return None


def _climate(lines: Lines, header: int) -> list[Part] | None:
    names = lines.cells(header)
    if len(names) < 6 or fold(names[4]) != "day":
        return None
    columns = ["", "station", "year", "month", "day", "value", "period", *[""] * (len(names) - 7)]
    cells = without_notes(lines.columns(columns, header + 1), "year", lines.path)
    if "rain" in names[5].lower() and (
        summed := cells["period"].str.fullmatch(r"[2-9]|\d\d+").sum()
    ):
        logger.warning(
            "'%s': %d amounts are totals of several days, and are read as one day's.",
            lines.path,
            summed,
        )
    return [Part(cells, {"value": names[5]})]


def _water(lines: Lines, header: int) -> list[Part]:
    columns = ["date", "value", *[""] * (len(lines.cells(header)) - 2)]
    cells = without_notes(lines.columns(columns, header + 1), "date", lines.path)
    name = lines.fact("#parametertype_name|#Parameter Type Name") or "value"
    unit = lines.fact("#ts_unitsymbol|#Unit Symbol")
    decimal = None if has_comma(cells["value"]) else "."
    station = lines.fact("#station_no|#Station Number")
    return [Part(cells, {"value": f"{name} ({unit})" if unit else name}, station, decimal=decimal)]
