"""GHCN-Daily's .dly files: fixed width, with a row for each month and element."""

import logging
import re
from pathlib import Path

import numpy as np

from ..cells.times import calendar_days
from ..refusals import decoding
from .sheet import Sheet, one_series

logger = logging.getLogger(__name__)

_UNITS = {"PRCP": "0.1 mm", "SNOW": "mm", "SNWD": "mm"}
_UNITS |= dict.fromkeys(("TMAX", "TMIN", "TAVG"), "0.1 °C")
_DAY = [("value", "S5"), ("measurement", "S1"), ("quality", "S1"), ("source", "S1")]
_KEY = [("station", "S11"), ("year", "S4"), ("month", "S2"), ("element", "S4")]
_ROW = np.dtype([*_KEY, ("days", _DAY, 31)])
_GAP = -9999


def is_ghcn(head: bytes) -> bool:
    """Tell such a file by its first line, in any encoding."""
    line = re.sub(rb"[^ -~]", b"", head[:1_200])
    return bool(re.match(rb"\s*[A-Z]{2}[\w-]{9}\d{6}[A-Z][A-Z\d*]{3}([ \d-]{4}\d...){27}", line))


def ghcn_sheets(text: str, path: Path) -> list[Sheet]:
    """Read each element. Every row has 31 days, of which those beyond the record are padding."""
    lines = [line.strip().encode("ascii", "replace") for line in text.splitlines() if line.strip()]
    rows = np.array(lines, f"S{_ROW.itemsize}").view(_ROW)
    with decoding(path, "GHCN-Daily file"):
        if not all(re.match(rb".{21}([ \d-]{4}\d.{3}){30}[ \d-]{4}\d", line) for line in lines):
            raise ValueError("a row does not have 31 values")
        values = rows["days"]["value"].astype(int)
        year, month = (rows[part].astype(int)[:, None] for part in ("year", "month"))
    days, sheets = calendar_days(*np.broadcast_arrays(year, month, np.arange(1, 32))), []
    for station, element in dict.fromkeys(rows[["station", "element"]].tolist()):
        own = ((rows["station"] == station) & (rows["element"] == element))[:, None]
        observed = days[own & ~np.isnat(days) & (values != _GAP)]
        if observed.size:
            own = own & (days >= observed.min()) & (days <= observed.max())
            known, name = np.where(values[own] == _GAP, np.nan, values[own]), element.decode()
            quantity = f"{name} ({_UNITS[name]})" if name in _UNITS else name
            sheets.append(one_series(days[own].astype("M8[s]"), known, station.decode(), quantity))
    doubted = np.count_nonzero(np.char.strip(rows["days"]["quality"]))
    if doubted:
        logger.warning("'%s': %d values failed GHCN's quality checks, and are kept.", path, doubted)
    return sheets
