"""What the lines above a table say of it: the station, the quantity, its unit, the zone, gaps."""

import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple

from ..cells.kinds import is_word
from ..cells.names import fold, kind_of, unit_of
from ..cells.zones import as_zone, zone_in
from ..formats.outline import split

_PLACE = r"(station|stations|site|gauge|gage|pegel|messstellen?|estação|grdc|hzb)"
# The keys of the facts, without case, spaces and punctuation.
_STATION_CODE = rf"{_PLACE}(id|no|nr|num|number|nummer|code)|sanr|staid|códigodaestação|観測所記号"
_STATION_NAME = rf"{_PLACE}(name|namn)?|sname"
_QUANTITY = r"(datatype)?parameter(typename|name|namn)?|variable|exportzeitreihe|cname"
_UNIT = r"(datatype|c)?units?(ofmeasure|symbol)?|tsunitsymbol|einheit|enhet|unité"
_ZONE = r".*zone|tz|zeitbezug|fuseau.*"
_GAP = re.compile(
    r"(?i)(?:missing|no[-_ ]?data|fill[-_ ]?value|fehlwert|lücke|manquante)[^\d\n+-]{0,150}?"
    r"[\s:=\"',;(]([-−]\d+(?:[.,]\d+)?|9{3,}(?:[.,]\d+)?)(?![-\d])"
)
_OF_TIMES = re.compile(r"(?i)\b(times?|timestamps?|zeit\w*|tid|heures?)\b\D*$|UTC[-+]")


class Facts(NamedTuple):
    """Each is empty if it is not stated. The quantity has its unit in brackets."""

    station: str = ""
    quantity: str = ""
    zone: str = ""
    gaps: tuple[str, ...] = ()


def facts_of(lines: list[str], separator: str) -> Facts:
    """Read the lines above a table's header."""
    lines = [line[:500] for line in lines if line.strip("# \t")]
    pairs = [(re.sub(r"\W", "", fold(k)), v.strip(" \"')")) for k, v in _pairs(lines, separator)]

    def stated(*patterns: str) -> str:
        values = (value for keys in patterns for key, value in pairs if re.fullmatch(keys, key))
        return next((value for value in values if value.strip("*")), "")

    # A title such as "Daily flow [m³/s]" says what the values are.
    titles = (cell for line in lines[::-1] for cell in split(line, separator.strip() or "\t").cells)
    quantity = stated(_QUANTITY) or next((t for t in titles if unit_of(t) and kind_of(t)), "")
    unit = stated(_UNIT)
    if unit:  # It outranks whatever stands in a title's brackets.
        quantity = f"{re.sub(r' *[(].*', '', quantity) or 'value'} ({unit})"
    zone = stated(_ZONE)
    if as_zone(zone) is None:
        zone = zone_in(zone or " ".join(filter(_OF_TIMES.search, lines)))
    gaps = *_GAP.findall("\n".join(lines)), *filter(None, [stated("rinval")])
    return Facts(stated(_STATION_CODE, _STATION_NAME), quantity, zone, gaps)


def _pairs(lines: list[str], separator: str) -> Iterator[tuple[str, str]]:
    """Find keys and values: beside a colon, in neighbouring cells, or one above the other."""
    likely = separator.strip() + "\t;,"
    rows = [split(line, next((s for s in likely if s in line), "\t")).cells for line in lines]
    for line, (cells, below) in zip(lines, itertools.pairwise([*rows, []]), strict=True):
        if "|*|" in line:  # ZRXP writes a value straight after its key.
            yield from re.findall(r"(SANR|SNAME|CNAME|CUNIT|RINVAL|TZ)([^|]*)", line)
            continue
        heading = len(cells) == len(below) >= 3 and cells[0] != below[0] and ":" not in line
        if heading and all(map(is_word, cells)):
            yield from zip(cells, below, strict=True)
        elif len(cells) >= 2:
            yield from [(cells[0], cells[1]), (cells[0] + cells[1], "".join(cells[2:3]))]
        yield from re.findall(r"([^:=#(]+)[:=] *([^;,|\t]+)", line)
