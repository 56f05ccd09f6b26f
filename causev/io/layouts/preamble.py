"""What the lines above a table say of it: the station, the quantity, its unit, the zone, gaps."""

import itertools
import re
from typing import NamedTuple

from ..cells.kinds import is_word
from ..cells.names import fold, kind_of, unit_of
from ..cells.zones import as_zone, zone_in
from ..formats.outline import split

_PLACE = r"(station|stations|site|gauge|gage|pegel|messstellen?|estação|grdc|hzb)"
#: Each fact's keys, the better first, without case, spaces and punctuation.
_KEYS = {
    "station": (
        rf"{_PLACE}(id|no|nr|num|number|nummer|code)|sanr|staid|códigodaestação|観測所記号",
        rf"{_PLACE}(name|namn)?|sname",
    ),
    "quantity": (r"(datatype)?parameter(typename|name|namn)?|variable|exportzeitreihe|cname",),
    "unit": (r"(datatype|c)?units?(ofmeasure|symbol)?|tsunitsymbol|einheit|enhet|unité",),
    "zone": (r".*(time)?zone|tz|zeitbezug|fuseau.*",),
    "gap": ("rinval",),
}
_GAP = re.compile(
    r"(?:missing|no[-_ ]?data|fill[-_ ]?value|fehlwert|lücke|manquante)[^\d\n+-]{0,40}?[\s:=\"',;(]"
    r"([-−]\d+(?:[.,]\d+)?|9{3,}(?:[.,]\d+)?)(?![-\d])",
    re.IGNORECASE,
)


class Facts(NamedTuple):
    """Each is empty if it is not stated. The quantity has its unit in brackets."""

    station: str = ""
    quantity: str = ""
    zone: str = ""
    gaps: tuple[str, ...] = ()


def facts_of(lines: list[str], separator: str) -> Facts:
    """Read the lines above a table's header."""
    lines = [line[:500] for line in lines if line.strip("# \t")]
    pairs = [
        (re.sub(r"\W", "", fold(key)), value.strip(" \"')"))
        for key, value in _pairs(lines, separator)
    ]
    found = {
        fact: next(
            (v for keys in patterns for k, v in pairs if v.strip("*") and re.fullmatch(keys, k)), ""
        )
        for fact, patterns in _KEYS.items()
    }
    # A title such as "Daily flow [m³/s]" says what the values are.
    titles = (cell for line in lines[::-1] for cell in split(line, separator.strip() or "\t").cells)
    quantity = found["quantity"] or next((t for t in titles if unit_of(t) and kind_of(t)), "")
    if found["unit"] and not unit_of(quantity):
        quantity = f"{quantity or 'value'} ({found['unit']})"
    zone = found["zone"] if as_zone(found["zone"]) is not None else zone_in(found["zone"])
    timely = (
        line
        for line in lines
        if re.search(r"(?i)\b(times?|timestamps?|zeit\w*|tid|heures?)\b\D*$|UTC[-+]", line)
    )
    zone = zone or (zone_in(" ".join(timely)) if not found["zone"] else "")
    return Facts(
        found["station"],
        quantity,
        zone,
        (*_GAP.findall("\n".join(lines)), *filter(None, [found["gap"]])),
    )


def _pairs(lines: list[str], separator: str) -> list[tuple[str, str]]:
    """Find keys and values: beside a colon, in neighbouring cells, or one above the other."""
    pairs = []
    rows = [
        split(line, next((s for s in separator.strip() + "\t;," if s in line), "\t")).cells
        for line in lines
    ]
    for line, (cells, below) in zip(lines, itertools.pairwise([*rows, []]), strict=True):
        if "|*|" in line:  # ZRXP writes a value straight after its key.
            pairs += re.findall(r"(SANR|SNAME|CNAME|CUNIT|RINVAL|TZ)([^|]*)", line)
            continue
        if (
            len(cells) == len(below) >= 3
            and all(map(is_word, cells))
            and cells[0] != below[0]
            and ":" not in line
        ):
            pairs += zip(cells, below, strict=True)
        elif len(cells) >= 2:
            pairs += [(cells[0], cells[1]), (cells[0] + cells[1], "".join(cells[2:3]))]
        pairs += re.findall(r"([^:=#(]+)[:=] *([^;,|\t]+)", line)
    return pairs
