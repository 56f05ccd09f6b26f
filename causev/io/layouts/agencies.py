"""What the files of some agencies do not say, and the general rule therefore cannot know."""

import logging
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ..cells.kinds import fold
from ..cells.quantities import kind_of, unit_of, usgs_quantity
from ..formats.outline import split
from ..formats.sheet import Sheet

logger = logging.getLogger(__name__)


class Agency(NamedTuple):
    """How to know an agency's file, and what to know about it.

    Attributes
    ----------
    signature : str
        A pattern in the file's top lines, in any case. ``~`` stands for any separator.
    quantity : callable, optional
        Says what a column of this name measures, or gives '' if it is no measurement.
    codes : mapping
        What the codes in a column of quantities stand for.
    gaps : tuple of str
        The codes and words that stand in a value's place.
    ungrouped : bool
        Whether it never groups thousands, so that 1.234 and 1,234 are decimals.
    adapt : callable, optional
        Makes any other change to the sheet.
    """

    name: str
    signature: str
    quantity: Callable[[str], str] | None = None
    codes: Mapping[str, str] = {}
    gaps: tuple[str, ...] = ()
    ungrouped: bool = True
    adapt: Callable[[Sheet, Path], Sheet] | None = None


def _usgs(name: str) -> str:
    match = re.fullmatch(r"\d+_(\d{5})(?:_(\d{5}))?", name)
    peaks = {"peak_va": "peak discharge (ft³/s)", "gage_ht": "gauge height (ft)"}
    return usgs_quantity(match[1], match[2] or "") if match else peaks.get(name, "")


def _grdc(sheet: Sheet, path: Path) -> Sheet:
    """Older files have an original value, a calculated one where that differs, and a flag."""
    cells = sheet.cells.rename(columns=fold)
    name = next((name for name in ("value", "calculated") if name in cells), cells.columns[-1])
    values = cells[name]
    if name == "calculated" and "original" in cells:
        values = (
            values.astype(str)
            .where(~values.astype(str).str.startswith("-999"), cells["original"].astype(str))
            .astype("string[pyarrow]")
        )
    return replace(sheet, cells=cells.iloc[:, :1].assign(discharge=values))


def _ecad(sheet: Sheet, path: Path) -> Sheet:
    """The quality code 9 marks a gap."""
    cells = sheet.cells
    if not (flags := [name for name in cells if name[:2] == "Q_" and name[2:] in cells]):
        return sheet
    name = flags[0][2:]
    kept = cells[name].where(cells[flags[0]] != "9", None if cells[name].dtype == float else "")
    return replace(sheet, cells=cells.assign(**{name: kept}))


def _bom_rain(sheet: Sheet, path: Path) -> Sheet:
    for name in filter(re.compile("Period over which rainfall").match, sheet.cells):
        if summed := sheet.cells[name].astype(str).str.fullmatch(r"([2-9]|\d\d+)(\.0)?").sum():
            logger.warning(
                "'%s': %d amounts are totals of several days, and are read as one day's.",
                path,
                summed,
            )
    return sheet


def _camels(sheet: Sheet, path: Path) -> Sheet:
    """Streamflow has no header. Forcing has its gauge only in its name, and its hour means none."""
    if not sheet.names:
        names = ["station", "year", "month", "day", "streamflow (ft³/s)"]
        return replace(sheet, cells=sheet.cells.iloc[:, :5].set_axis(names, axis=1), names=names)
    gauge = re.findall(r"^\d+(?=_lump)", path.name)
    cells = sheet.cells.drop(columns=sheet.cells.columns[3:4])
    return replace(sheet, cells=cells, preamble=[*(f"station: {name}" for name in gauge), ""])


def _fred(sheet: Sheet, path: Path) -> Sheet:
    name = sheet.names[-1]  # A name such as FLOW identifies nothing.
    return sheet if kind_of(name) else replace(sheet, series={name: (name, "")})


def _yahoo(sheet: Sheet, path: Path) -> Sheet:
    """One row of names has the prices, and another their tickers."""
    rows = {
        row[0]: row[1:] for line in sheet.preamble if (row := split(line, sheet.separator).cells)
    }
    pairs = zip(rows.get("Ticker", ()), rows.get("Price", ()), strict=False)
    return replace(sheet, series=dict(zip(sheet.cells.columns[1:], pairs, strict=False)))


def _bom(name: str) -> str:
    return name if unit_of(name) not in ("", "days") else ""


def _ecad_element(name: str) -> str:
    units = {"RR": "0.1 mm", "SD": "cm", "PP": "0.1 hPa"} | dict.fromkeys(
        ("TX", "TN", "TG"), "0.1 °C"
    )
    return f"{name} ({units[name]})" if name in units else name * (len(name) == 2)


_HYDAT = {"1": "flow (m³/s)", "2": "level (m)"}
_KNMI = {"RH": "RH rain (0.1 mm)", "Q": "global radiation", "P": "air pressure"}
_USGS_GAPS = (
    "Ice", "Eqp", "Bkw", "Ssn", "Dis", "Rat", "Mnt", "Fld", "Dry", "Pr", "Tst", "ZFl", "Pmp", "***",
    "***  Temporarily unavailable", "_", "-999999",
)  # fmt: skip
_CAMELS_FLOW = r"\A\W*\d{7,9}~\d{4}~\d\d?~\d\d?~-?[\d.,]+~[AMP][:a-z<>]*\W*$"
AGENCIES = (
    Agency("USGS", r"site_no.*(datetime|peak_dt)|datetime.*site_no", _usgs, {}, _USGS_GAPS, False),
    Agency("GRDC", r"^\W*YYYY-MM(-DD)?~hh:mm~", gaps=("-999",), adapt=_grdc),
    Agency("NRFA", r"^\W*station~id~\d"),
    Agency("HYDAT", r"^(?=.*\bID\b)(?=.*\bSYM\b).*\bPARAM\b", codes=_HYDAT, ungrouped=False),
    Agency("the BoM", r"Product code~Bureau of Met", _bom, adapt=_bom_rain),
    Agency("the BoM", r"^\W*#Timestamp~Value", lambda name: name * (name == "Value")),
    Agency("ECA&D", r"^\W*(STAID~)?SOUID~.*\bQ_", _ecad_element, gaps=("-9999",), adapt=_ecad),
    Agency("GKD Bayern", r"^\W*Messstellen-Nr\."),
    Agency("CAMELS", rf"^\W*Year~Mnth~Day~Hr~|{_CAMELS_FLOW}", gaps=("-999",), adapt=_camels),
    Agency("Yahoo", r"^\W*(Price|Ticker)~.*\n\W*(Price|Ticker)~", adapt=_yahoo, ungrouped=False),
    Agency("FRED", r"\A(?-i:(DATE|observation_date),[A-Z][A-Z\d_]+)$", adapt=_fred),
    Agency("KNMI", r"^\W*STN~YYYYMMDD~", lambda name: _KNMI.get(name, name)),
    Agency(
        "DWD", r"STATIONS_ID~MESS_DATUM", lambda n: re.sub("^QN.*|^eor$", "", n), gaps=("-999",)
    ),
    Agency("NVE", r"^\d{8}/\d{4}\s", gaps=("-9999",)),
)
_SIGNATURES = [
    re.compile(
        agency.signature.replace("~", r"""["']?[\t;,| ]+["']?"""), re.IGNORECASE | re.MULTILINE
    )
    for agency in AGENCIES
]


def agency_of(sheet: Sheet) -> Agency | None:
    """Know a sheet by the lines above it or, if it has no header, by its first row."""
    first = [] if sheet.names else [" ".join(map(str, sheet.cells.iloc[0]))]
    top = "\n".join(line[:1_000] for line in [*filter(None, sheet.preamble[-200:]), *first])
    return next(
        (a for a, mark in zip(AGENCIES, _SIGNATURES, strict=True) if mark.search(top)), None
    )
