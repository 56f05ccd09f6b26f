"""``causev river``."""

import re
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from ..core.errors import InputError, InvalidSampleError
from ..io.writing import require_writable
from ..plots.names import shortened
from ..plugins.registry import get_method
from . import options, terminal
from .inputs import NetworkInput, open_table, reads_files

if TYPE_CHECKING:
    import pandas as pd

    from ..io.table import Table
    from ..networks.river_report import RiverReport

METHOD = "river-tree"
#: Of more gauges than this, the terminal shows those with the most gauges above them.
_MOST_ROWS = 38
_LONGEST_NAME = 28
_DEPTH = r"(0\.1 )?(mm|in|inch|inches)(/.*)?"


@reads_files
def river(
    reading: dict[str, Any],
    files: Annotated[
        list[Path],
        Argument(
            metavar="FILE...", help="Dated files, folders or zip archives; or a river's name."
        ),
    ],
    flow: Annotated[
        bool | None,
        Option(
            "--flow/--no-flow",
            help="Whether the columns are discharge in one unit; default: as the files say.",
            show_default=False,
        ),
    ] = None,
    truth: options.Truth = None,
    out: Annotated[Path, Option(metavar="DIR", help="The folder to write.")] = Path("runs/river"),
    columns: options.Columns = None,
) -> None:
    """Find which gauge feeds which, with each link's probability and travel time."""
    from ..analysis.stations import as_stations
    from ..analysis.units import one_unit
    from ..core.time.timeline import lay_out
    from ..networks import files as saving
    from ..networks.comparison import among
    from ..networks.inference import infer_network
    from ..networks.river_report import RiverReport

    given, method = NetworkInput(files, reading, columns, truth, out), get_method(METHOD)
    if given.data is not None and given.data.edges:
        flow = given.data.flow if flow is None else flow
        method = method.leaving_out(str(files[0]))
    table, time = _dated(files, reading, given.names)
    stations = _without_rain(table.stations(given.names), table.units)
    known = given.known_links(table)
    sizes = one_unit({name: table.units.get(name, "") for name in stations}, flow)
    if sizes.note:
        terminal.note(sizes.note)
    for name, factor in sizes.factors.items():
        stations[name] = stations[name] * factor
    require_writable(out)
    try:
        found = infer_network(stations, method, time=time, flow=sizes.flow, progress=False)
    except InvalidSampleError as error:
        raise InputError(str(error)) from None
    if found.failure:
        raise InputError(found.failure)
    records = as_stations(stations, None, time, "upper")
    grid = lay_out(records.time, records.columns, records.names)
    known = None if known is None else among(known, found.stations)
    record = method.record_for(len(found.stations), sizes.flow)
    report = RiverReport(found, grid, sizes.flow, known, record)
    report.write(out, {"input": ", ".join(map(str, files)), "unit": sizes.unit})
    _show(report)
    terminal.say(f"Page with the floods on each link: {out / saving.REPORT}, beside edges.csv")


def _without_rain(stations: "pd.DataFrame", units: dict[str, str]) -> "pd.DataFrame":
    """Leave out each record that behaves like rain, and whose name or unit says that it is."""
    from ..io.cells.names import kind_of
    from ..networks.screening import looks_like_rain

    rain = [
        name
        for name in stations
        if kind_of(name) == "rain" or re.fullmatch(_DEPTH, units.get(name, ""))
        if looks_like_rain(stations[name].to_numpy())
    ]
    if not rain or len(stations.columns) - len(rain) < 2:
        return stations
    terminal.note(f"Left out, as rain is no part of a river: {', '.join(rain)}.")
    return stations.drop(columns=rain)


def _dated(files: list[Path], reading: dict[str, Any], names: list[str]) -> tuple["Table", Any]:
    """Read the files as ``causev table`` does, and return them with their times."""
    from ..io.refusals import NoDatesError

    try:
        table = open_table(files, reading, days=True, by_date=True).only(names)
        return table, table.times()
    except NoDatesError as error:
        raise InputError(
            f"{error} For a table of events, use: causev network FILE -m qtree-network --tree"
        ) from None


def _show(report: "RiverReport") -> None:
    from ..plots.river import courses

    terminal.say(" ".join(report.summary()))
    if not report.links:
        return
    places = courses(report.network.stations, report.outflows)
    sizes = Counter(place.name for place in places)
    for name, _, outflow in places:
        if outflow is not None:
            sizes[outflow] += sizes[name]
    chances = {name: link["probability"] for name, link in report.links.items()}
    kept = sorted(sizes, key=lambda name: (sizes[name], chances.get(name, 0)))[-_MOST_ROWS:]
    shown = [place for place in places if place.name in kept]
    lanes, depths, rows = {place.name: place.lane for place in places}, Counter[str](), []
    for name, lane, outflow in reversed(places):
        if outflow is not None:
            depths[name] = depths[outflow] + (lane > lanes[outflow])
    for name, _, outflow in shown:
        link = report.links.get(name, {})
        words = [link.get(key, "") for key in ("chance", "travel", "rival", "verdict")]
        goal = f"({report.end(name)})" if outflow is None else shortened(outflow, _LONGEST_NAME)
        rows.append(["  " * depths[name] + shortened(name, _LONGEST_NAME), goal, *words])
    header = ["Gauge", "Flows to", "Prob.", "Travel", "Runner-up", "Known links"]
    used = [n for n in range(len(header)) if any(row[n] for row in rows)]
    terminal.say()
    terminal.show_table(
        [header[n] for n in used], [[row[n] for n in used] for row in rows], len(used), whole=True
    )
    if len(shown) < len(places):
        terminal.say(f"The page has {len(places) - len(shown):,} more gauges, nearer the sources.")
    for line in filter(None, [report.advice(), report.track_record]):
        terminal.say(line)
