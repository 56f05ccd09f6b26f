"""What the files of some agencies do not say, and the general rule therefore cannot know."""

import logging
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from ..cells.kinds import TEXT
from ..cells.names import fold, kind_of, usgs_quantity
from ..formats.outline import split
from ..formats.sheet import Sheet
from .stated import as_text

logger = logging.getLogger(__name__)


class Agency(NamedTuple):
    """How to know an agency's file, and what to know about it."""

    name: str
    #: A pattern in the file's top lines, in any case. ``~`` stands for any separator.
    signature: str
    #: A pattern of the names of its columns of measurements, if their cells cannot tell them.
    measures: str = ""
    #: What its names of columns, or the codes in a column of quantities, stand for.
    codes: Mapping[str, str] = {}
    #: The codes and words that stand in a value's place.
    gaps: tuple[str, ...] = ()
    #: Whether it never groups thousands, so that 1.234 and 1,234 are decimals.
    ungrouped: bool = True
    #: Makes any other change to the sheet.
    adapt: Callable[[Sheet, Path], Sheet] | None = None

    def quantity(self, name: str) -> str:
        """Say what one of its columns of measurements measures."""
        usgs = re.fullmatch(r"\d+_(\d{5})(?:_(\d{5}))?", name)
        return usgs_quantity(usgs[1], usgs[2] or "") if usgs else self.codes.get(name, name)


def _grdc(sheet: Sheet, path: Path) -> Sheet:
    """Older files have an original value, a calculated one where that differs, and a flag."""
    cells = {fold(name): column for name, column in sheet.cells.items()}
    names = list(cells)
    values = cells.get("value", cells.get("calculated", cells[names[-1]]))
    if "value" not in cells and {"calculated", "original"} <= set(cells):
        values, original = values.astype(str), cells["original"].astype(str)
        values = values.where(~values.str.startswith("-999"), original).astype(TEXT)
    return replace(sheet, cells={names[0]: cells[names[0]], "discharge": values})


def _ecad(sheet: Sheet, path: Path) -> Sheet:
    """The quality code 9 marks a gap."""
    cells = dict(sheet.cells)
    for name in [name for name in cells if f"Q_{name}" in cells][:1]:
        gap = None if cells[name].dtype == float else ""
        cells[name] = cells[name].mask(cells[f"Q_{name}"].astype(str).isin(["9", "9.0"]), gap)
    return replace(sheet, cells=cells)


def _bom_rain(sheet: Sheet, path: Path) -> Sheet:
    for name in filter(re.compile("Period over which rainfall").match, sheet.cells):
        summed = sheet.cells[name].astype(str).str.fullmatch(r"([2-9]|\d\d+)(\.0)?").sum()
        if summed:
            note = "'%s': %d amounts are totals of several days, and are read as one day's."
            logger.warning(note, path, summed)
    return sheet


def _knmi(sheet: Sheet, path: Path) -> Sheet:
    """An amount of -1 is a trace: under half of the unit."""
    names = [name for name in sheet.cells if name in ("RH", "RHX", "SQ")]
    traces = {n: as_text(sheet.cells[n]).astype(TEXT).replace("-1", "0") for n in names}
    return replace(sheet, cells=sheet.cells | traces)


def _ndbc(sheet: Sheet, path: Path) -> Sheet:
    """A gap has as many nines as its column has digits."""
    cells = dict(sheet.cells)
    for name, column in cells.items():
        numbers = pd.to_numeric(column, errors="coerce").astype(float)
        if numbers.max() in (99, 999, 9999) and name != "YY":
            cells[name] = numbers.mask(numbers == numbers.max())
    return replace(sheet, cells=cells)


def _camels(sheet: Sheet, path: Path) -> Sheet:
    """Streamflow has no header. Forcing has its gauge only in its name, and its hour means none."""
    if sheet.headless:
        names = ["station", "year", "month", "day", "streamflow (ft³/s)"]
        cells = dict(zip(names, sheet.cells.values(), strict=False))
        return replace(sheet, cells=cells, headless=False)
    gauge = re.findall(r"^\d+(?=_lump)", path.name)
    cells = {name: column for name, column in sheet.cells.items() if fold(name) != "hr"}
    return replace(sheet, cells=cells, preamble=[*(f"station: {name}" for name in gauge), ""])


def _fred(sheet: Sheet, path: Path) -> Sheet:
    name = list(sheet.cells)[-1]  # A name such as FLOW identifies nothing.
    return sheet if kind_of(name) else replace(sheet, series={name: (name, "")})


def _yahoo(sheet: Sheet, path: Path) -> Sheet:
    """One row of names has the prices, and another their tickers."""
    lines = (split(line, sheet.separator).cells for line in sheet.preamble)
    rows = {cells[0]: cells[1:] for cells in lines if cells}
    pairs = zip(rows.get("Ticker", ()), rows.get("Price", ()), strict=False)
    return replace(sheet, series=dict(zip(list(sheet.cells)[1:], pairs, strict=False)))


_ECAD = {"RR": "RR (0.1 mm)", "SD": "SD (cm)", "PP": "PP (0.1 hPa)"}
_ECAD |= {name: f"{name} (0.1 °C)" for name in ("TX", "TN", "TG")}
_PEAKS = {"peak_va": "peak discharge (ft³/s)", "gage_ht": "gauge height (ft)"}
_HYDAT = {"1": "flow (m³/s)", "2": "level (m)"}
_KNMI = {"RH": "RH rain (0.1 mm)", "Q": "global radiation", "P": "air pressure"}
_DWD = {name: f"{name} rain (mm)" for name in ("RS", "RSK", "R1", "RWS_10", "MO_RR")}
_USGS_GAPS = (
    "Ice", "Eqp", "Bkw", "Ssn", "Dis", "Rat", "Mnt", "Fld", "Dry", "Pr", "Tst", "ZFl", "Pmp", "***",
    "***  Temporarily unavailable", "_", "-999999",
)  # fmt: skip
_USGS = r"site_no.*(datetime|peak_dt)|datetime.*site_no", r"\d+(_\d{5}){1,2}|peak_va|gage_ht"
_CAMELS_FLOW = r"\A\W*\d{7,9}~\d{4}~\d\d?~\d\d?~-?[\d.,]+~[AMP][:a-z<>]*\W*$"
AGENCIES = (
    Agency("USGS", *_USGS, _PEAKS, _USGS_GAPS, ungrouped=False),
    Agency("GRDC", r"^\W*YYYY-MM(-DD)?~hh:mm~", gaps=("-999",), adapt=_grdc),
    Agency("NRFA", r"^\W*station~id~\d"),
    Agency("HYDAT", r"^(?=.*\bID\b)(?=.*\bSYM\b).*\bPARAM\b", codes=_HYDAT, ungrouped=False),
    Agency("the BoM", r"Product code~Bureau of Met", r".*[(\[](?!days.$).+[)\]]", adapt=_bom_rain),
    Agency("KiWIS, which the BoM and others use", r"^\W*#Timestamp~Value", "Value"),
    Agency("ECA&D", r"^\W*(STAID~)?SOUID~.*\bQ_", "..", _ECAD, gaps=("-9999",), adapt=_ecad),
    Agency("GKD Bayern", r"^\W*Messstellen-Nr\."),
    Agency("CAMELS", rf"^\W*Year~Mnth~Day~Hr~|{_CAMELS_FLOW}", gaps=("-999",), adapt=_camels),
    Agency("Yahoo", r"^\W*(Price|Ticker)~.*\n\W*(Price|Ticker)~", adapt=_yahoo, ungrouped=False),
    Agency("FRED", r"\A(?-i:(DATE|observation_date),[A-Z][A-Z\d_]+)$", adapt=_fred),
    Agency("KNMI", r"^\W*STN~YYYYMMDD~", ".+", _KNMI, adapt=_knmi),
    Agency("DWD", r"STATIONS_ID~MESS_DATUM", "(?!QN|eor$).+", _DWD, gaps=("-999",)),
    Agency("", r"^#YY~MM~DD~hh~", gaps=("MM",), adapt=_ndbc),  # A buoy's columns keep their names.
    Agency("SILSO", r"\A\d{4};\d\d;\d\d;\d{4}\.\d{3};", "5", {"5": "sunspots"}, ("-1",)),
    Agency("NVE", r"^\W*\d{8}/\d{4}~", gaps=("-9999",)),
)
NO_AGENCY = Agency("", "")
_SEPARATOR = r"""["']?[\t;,| ]+["']?"""
_SIGNATURES = [(re.compile("(?im)" + a.signature.replace("~", _SEPARATOR)), a) for a in AGENCIES]


def agency_of(sheet: Sheet) -> Agency:
    """Know a sheet by the lines above it or, if it has no header, by its first row."""
    lines = filter(None, [*sheet.preamble[-200:], sheet.first if sheet.headless else ""])
    top = "\n".join(line[:1_000] for line in lines)
    return next((agency for signature, agency in _SIGNATURES if signature.search(top)), NO_AGENCY)
