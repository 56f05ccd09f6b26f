"""The JSON and XML of web services: the USGS's, and the Environment Agency's."""

import json
import logging
import re
from collections import defaultdict
from collections.abc import Iterator
from html.parser import HTMLParser
from pathlib import Path
from typing import Any

import pandas as pd

from ...core.errors import InputError, describe
from ..cells.kinds import TEXT
from ..cells.names import usgs_quantity
from ..refusals import NoSeriesError
from ..sources.source import Source
from .sheet import Sheet, one_series

logger = logging.getLogger(__name__)

#: A reading's station, quantity, time and value.
_Reading = tuple[str, str, Any, Any]
_USGS_GAP = -999_999


def markup_of(source: Source) -> str:
    """Tell ``JSON`` and ``XML`` by their first characters, or return ''."""
    head = source.content[:400].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff \t\r\n")
    if re.match(rb'\{\s*["}]|\[\s*[\[{]', head):
        return "JSON"
    return "XML" if re.match(rb"<[?!]|<[\w:]+(\s+[\w:]+=|>\s*<)", head) else ""


def service_sheets(text: str, kind: str, path: Path) -> list[Sheet]:
    """Return a sheet for each station and quantity."""
    series = defaultdict(list)
    try:
        readings = _json(json.loads(text)) if kind == "JSON" else _xml(text)
        for station, quantity, time, value in readings:
            gap = value is None or re.fullmatch(rf"{_USGS_GAP}(\.0*)?", str(value))
            series[str(station), str(quantity)].append((str(time), "" if gap else str(value)))
    except (json.JSONDecodeError, RecursionError, AssertionError) as error:
        raise InputError(
            f"'{path}' is damaged {kind} ({describe(error)}). Fetch it again."
        ) from None
    except (LookupError, TypeError, AttributeError, ValueError):
        series.clear()
    if not series:
        raise NoSeriesError(
            f"'{path}' is {kind} of a kind that causev does not read, or has no readings. It reads "
            "the USGS's JSON and WaterML, and the Environment Agency's JSON. Download CSV instead."
        )
    return [
        one_series(pd.array([r[0] for r in rows], TEXT), pd.array([r[1] for r in rows], TEXT), *key)
        for key, rows in series.items()
    ]


def _longest(sensors: list[list[_Reading]]) -> list[_Reading]:
    """Take the longest of the series that a site has of one quantity."""
    kept, *others = sorted(sensors, key=len, reverse=True) or [[]]
    if others:
        logger.warning(
            "%s has %d series of %s. The longest is taken.", kept[0][0], len(sensors), kept[0][1]
        )
    return kept


def _json(document: Any) -> Iterator[_Reading]:
    for series in document.get("value", {}).get("timeSeries", ()):
        station = series["sourceInfo"]["siteCode"][0]["value"]
        code = series["variable"]["variableCode"][0]["value"]
        quantity = usgs_quantity(code, *series.get("name", "").split(":")[3:4])
        sensors = [
            [(station, quantity, point["dateTime"], point["value"]) for point in sensor["value"]]
            for sensor in series["values"]
        ]
        yield from _longest([readings for readings in sensors if readings])
    if any(link.get("rel") == "next" for link in document.get("links", ())):
        logger.warning("The file is one page of a longer answer. Fetch the next pages too.")
    for feature in document.get("features", ()):
        point = feature["properties"]
        quantity = usgs_quantity(point["parameter_code"], point.get("statistic_id") or "")
        station = point["monitoring_location_id"].removeprefix("USGS-")
        yield station, quantity, point["time"], point["value"]
    for item in document.get("items", ()):
        measure = item["measure"] if isinstance(item["measure"], str) else item["measure"]["@id"]
        name = measure.rpartition("/")[2]
        station, quantity = re.split(r"-(?=flow|level|rainfall|gw)|$", name, maxsplit=1)
        if re.search("m3_?s", quantity):
            quantity += " (m³/s)"
        day = item.get("date") if "-86400-" in name else None  # Those are a day's seconds.
        yield station, quantity, day or item["dateTime"], item.get("value")


def _xml(text: str) -> list[_Reading]:
    parser = _WaterML()
    parser.feed(text)
    if parser.readings and not re.search(r"</[\w:]*(Response|Collection)>\s*$", text[-200:]):
        raise AssertionError("it is cut short")
    return [reading for own in parser.readings.values() for reading in _longest([*own.values()])]


class _WaterML(HTMLParser):
    """Collects the readings of WaterML 1 and 2. It expands no entity that a file defines."""

    def __init__(self) -> None:
        super().__init__()
        #: By station and quantity, and then by sensor.
        self.readings: dict[tuple[str, str], dict[int, list[_Reading]]] = defaultdict(dict)
        self._series = "", ""
        self._tag = self._time = ""
        self._sensors = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._tag = tag.rpartition(":")[2]
        named = {key.rpartition(":")[2]: value or "" for key, value in attrs}
        self._time = named.get("datetime", self._time)
        label = named.get("name") or named.get("id", "")
        match = re.search(r"USGS[:.](\w+)[:.](\d{5})(?:[:.](\d{5}))?", label)
        if match:
            self._series, self._sensors = (match[1], usgs_quantity(match[2], match[3] or "")), 0
        if self._tag == "values":
            self._sensors += 1

    def handle_endtag(self, tag: str) -> None:
        self._tag = ""

    def handle_data(self, data: str) -> None:
        if self._tag == "time":
            self._time = data.strip()
        elif self._tag == "value" and self._time:
            own = self.readings[self._series].setdefault(self._sensors, [])
            own.append((*self._series, self._time, data.strip()))
            self._time = ""
