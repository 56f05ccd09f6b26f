"""Tables such as users bring, cut from rivers whose links are known."""

import itertools
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from causev import TailTable, load_danube, load_river, load_severn
from causev.analysis.stations import as_stations
from causev.datasets.rivers.facts import rivers
from causev.networks.tables import tail_table
from scenarios.river_network import simulate_flows

#: The numbers of gauges that are drawn from a river, and how many tables of each.
SIZES = {2: 60, 3: 30, 4: 10, 5: 16, 7: 8, 10: 8, 15: 4}
#: Those that are drawn from it and a neighbouring basin together.
MIXED_SIZES = {2: 16, 3: 4, 5: 4, 10: 2}
_SIMULATED_SIZES = {2: 120, 3: 120, 4: 40, 5: 40, 7: 15}
_SHORTEST_DAYS = 120
#: The numbers of gauges that are drawn from a river outside the fit, and the most tables of each.
OUTSIDE_SIZES = {2: 120, 3: 60, 5: 30}


class Sample(NamedTuple):
    """Some gauges, their true links by column, and the `rivers` that they are from."""

    table: TailTable
    links: list[tuple[int, int]]
    rivers: tuple[str, ...]
    kind: str


@cache
def _river(name: str) -> tuple[pd.DataFrame, list[tuple[str, str]], bool]:
    river = load_river(name)
    return river.series, river.edges, river.flow


def neighbours(name: str) -> list[str]:
    """List the rivers that come from the same source, and so share their days and storms."""
    return [
        other
        for other, facts in rivers().items()
        if other != name and facts.source == rivers()[name].source
    ]


def links_among(gauges: list[str], edges: list[tuple[str, str]]) -> list[tuple[int, int]]:
    """Link each gauge to the first of the `gauges` that its water reaches."""
    links = []
    for place, gauge in enumerate(gauges):
        below = [effect for cause, effect in edges if cause == gauge]
        for lower in below:
            if lower in gauges:
                links.append((place, gauges.index(lower)))
            else:
                below += [effect for cause, effect in edges if cause == lower]
    return list(dict.fromkeys(links))


def sample(series: pd.DataFrame, names: tuple[str, ...], flow: bool, kind: str) -> Sample:
    """Lay out some gauges of one or two rivers as the command does."""
    edges = [edge for name in names for edge in _river(name)[1]]
    return Sample(_laid_out(series, flow), links_among(list(series), edges), names, kind)


def whole(name: str) -> Sample:
    """Return a river with all its gauges."""
    series, _, flow = _river(name)
    return sample(series, (name,), flow, "whole")


def direct_links(name: str) -> Iterator[Sample]:
    """Give the two ends of each link of a river."""
    series, edges, flow = _river(name)
    for edge in edges:
        yield sample(series[list(edge)], (name,), flow, "link")


def subsets(name: str, rng: np.random.Generator, untidy: bool) -> Iterator[Sample]:
    """Draw gauges at random from a river, and from it and a neighbour together.

    If `untidy`, a third of the tables lose ``flow`` and a third are cut short.
    """
    series, _, flow = _river(name)

    def finished(chosen: pd.DataFrame, names: tuple[str, ...], kind: str) -> Sample:
        if untidy and rng.random() < 1 / 3:
            chosen = _shortened(chosen, rng)
        return sample(chosen, names, flow and not (untidy and rng.random() < 1 / 3), kind)

    for size, count in SIZES.items():
        for _ in range(count if size <= series.shape[1] else 0):
            yield finished(_some(series, size, rng), (name,), "subset")
    for _ in range(4 if untidy else 0):
        yield finished(series, (name,), "whole")
    for size, count in MIXED_SIZES.items():
        for _ in range(count if neighbours(name) else 0):
            other = str(rng.choice(neighbours(name)))
            own = int(rng.integers(1, size))
            both = [_some(series, own, rng), _some(_river(other)[0], size - own, rng)]
            yield finished(pd.concat(both, axis=1, sort=True), (name, other), "mixed")


def outside(rng: np.random.Generator) -> Iterator[Sample]:
    """Draw different sets of gauges from the Danube and the Severn, which no fit sees."""
    for name, river, flow in ("danube", load_danube(), True), ("severn", load_severn(), False):
        gauges = sorted({gauge for edge in river.edges for gauge in edge})
        for size, count in OUTSIDE_SIZES.items():
            possible = list(itertools.combinations(gauges, size))
            for place in rng.permutation(len(possible))[:count]:
                chosen = list(possible[place])
                table = _laid_out(river.series[chosen], flow)
                yield Sample(table, links_among(chosen, river.edges), (name,), "subset")


def simulated(rng: np.random.Generator) -> Iterator[Sample]:
    """Simulate small rivers, where fronts of rain make gauges that share no water rise in turn."""
    for size, count in _SIMULATED_SIZES.items():
        for _ in range(count):
            gauges = size + int(rng.integers(size + 1))
            series, travel = simulate_flows(gauges, int(rng.integers(400, 3_000)), rng, True)
            chosen, flow = _some(series, size, rng), bool(rng.random() < 0.6)
            links = links_among(list(chosen), list(travel))
            yield Sample(_laid_out(chosen, flow), links, (), "subset")


def _laid_out(series: pd.DataFrame, flow: bool) -> TailTable:
    return tail_table(as_stations(series, None, None, "upper", flow), True, 0.9, 0).table


def _some(series: pd.DataFrame, count: int, rng: np.random.Generator) -> pd.DataFrame:
    return series.iloc[:, rng.permutation(series.shape[1])[:count]]


def _shortened(series: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """Keep a stretch of a log-uniform length, unless that leaves a gauge with next to nothing."""
    if series.index[-1] - series.index[0] < pd.Timedelta(days=2 * _SHORTEST_DAYS):
        return series
    length = int(_SHORTEST_DAYS * (len(series) / _SHORTEST_DAYS) ** rng.random())
    part = series.iloc[rng.integers(len(series) - length + 1) :][:length]
    return part if part.count().min() >= _SHORTEST_DAYS / 2 else series
