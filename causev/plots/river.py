"""Lay a river out with a row for each gauge, so that any number of names stays legible.

``river.html`` draws it. Every gauge stands below all that lie upstream of it, the main stem runs
down the left, and no two links cross.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

ROW, LANE = 22, 13


class Place(NamedTuple):
    """A gauge, its lane from the left, and the gauge that it flows to, if any."""

    name: str
    lane: int
    outflow: str | None


def courses(stations: Sequence[str], outflows: Mapping[str, str]) -> list[Place]:
    """List the gauges from the sources to the outlet, the largest river first."""
    inflows = defaultdict(list)
    for name in stations:
        inflows[outflows.get(name)].append(name)
    order = list(inflows[None])
    for name in order:  # It grows as it is read, and ends with the sources.
        order += inflows[name]
    sizes: dict[str, int] = {}
    for name in reversed(order):
        sizes[name] = 1 + sum(sizes[other] for other in inflows[name])
    # Walking upstream and then reversing puts the largest branch at the top.
    places, waiting = [], [(name, 0) for name in sorted(inflows[None], key=lambda n: -sizes[n])]
    while waiting:
        name, lane = waiting.pop()
        places.append(Place(name, lane, outflows.get(name)))
        branches = sorted(inflows[name], key=lambda other: -sizes[other])
        waiting += [(other, lane + number) for number, other in enumerate(branches)]
    return places[::-1]


class GaugeRow(NamedTuple):
    """A gauge in the drawing: its dot, the SVG path of its link, and that link's CSS class."""

    name: str
    x: int
    y: int
    path: str
    style: str
    remark: str


def drawing(
    stations: Sequence[str], outflows: Mapping[str, str], marks: Mapping[str, tuple[str, str]]
) -> list[GaugeRow]:
    """Lay out the rows. `marks` gives each gauge a CSS class and a remark."""
    places = courses(stations, outflows)
    dots = {p.name: (LANE * p.lane + 7, ROW * n + ROW // 2) for n, p in enumerate(places)}
    rows = []
    for name, _, outflow in places:
        (x, y), path = dots[name], ""
        if outflow is not None:
            across, down = dots[outflow]
            path = f"M{x} {y}V{down - ROW}Q{x} {down - 4} {across} {down}"
        rows.append(GaugeRow(name, x, y, path, *marks.get(name, ("", ""))))
    return rows
