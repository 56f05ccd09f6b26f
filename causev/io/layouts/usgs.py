"""The U.S. Geological Survey's RDB files of daily or instantaneous values."""

import itertools
import re

import numpy as np
import pyarrow.compute as pc

from ..cells import fold
from ..lines import BETWEEN, Lines, all_start_with_digits
from ..records import Part, without_notes

_HEADER = rf"agency_cd{BETWEEN}site_no{BETWEEN}date"
_PARAMETERS = {
    "00060": "discharge {} (ft³/s)",
    "00065": "gauge height {} (ft)",
    "00045": "precipitation {} (in)",
    "00010": "water temperature {} (°C)",
}
_VALUES = re.compile(r"\d+_\d{5}(_\d{5})?")
_MEAN = "00003"
#: The words that stand in a value's place, and the code for one that is lacking.
_GAPS = (
    "Ice", "Eqp", "Bkw", "Ssn", "Dis", "Rat", "Mnt", "Fld", "Dry", "Pr", "Tst", "ZFl", "Pmp", "***",
    "***  Temporarily unavailable", "_", "-999999",
)  # fmt: skip
_COLUMNS = {"siteno": "station", "datetime": "date", "tzcd": "zone"}


def read(lines: Lines) -> list[Part] | None:
    """Read each site's block, which has a header of its own and then a row of column widths."""
    if not re.search("site_no|USGS|Geological Survey", lines.head, re.IGNORECASE):
        return None
    starts: list[int | None] = [lines.find(_HEADER)]
    parts = []
    if starts[0] is None or lines.text.count("agency_cd") != 1:
        headers = pc.match_substring_regex(lines.all, rf"^[ \t\"']*{_HEADER}", ignore_case=True)
        starts = [*np.flatnonzero(headers.to_numpy(False)).tolist()]
    for start, stop in itertools.pairwise([*starts, None]):
        assert start is not None
        names = lines.cells(start)
        quantities: dict[str, str] = {}
        # The daily mean comes first, and so is the usual choice. So does a site's first sensor.
        for name in sorted(
            filter(_VALUES.fullmatch, names), key=lambda name: not name.endswith(_MEAN)
        ):
            code = name.partition("_")[2]
            quantity = _PARAMETERS.get(code[:5], "{}").format(code)
            quantities[name] = quantity if quantity not in quantities.values() else name
        columns = [_COLUMNS.get(fold(n), n if n in quantities else "") for n in names]
        widths = all(re.fullmatch(r"\d+[sdn]", cell) for cell in lines.cells(start + 1))
        cells = lines.columns(columns, start + 1 + widths, stop, like=start)
        if not all_start_with_digits(cells["date"]) or not widths:
            cells = without_notes(cells[~cells["date"].str.fullmatch(r"\d+d")], "date", lines.path)
        station = cells["station"].iloc[0] if len(cells) else ""
        parts.append(Part(cells, quantities, station, _GAPS))
    return parts or None
