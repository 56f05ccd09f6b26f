"""Gauged rivers: pairs of stations with a known direction, or known to have none."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

import causev
from causev import InputError, Pair, PairCollection, require_choice
from causev.datasets.rivers.facts import rivers

from ._reading import ReadsTable

if TYPE_CHECKING:
    import pandas as pd

_FEWEST_ROWS = 30
_LONG_YEARS = 8


class Danube(PairCollection):
    """The 156 flow-connected pairs of the upper Danube's summer events, downloaded on first use."""

    name = "danube"
    family = "danube"
    thresholds = (0.9,)

    def pairs(self) -> list[Pair]:
        danube = causev.load_danube()
        return _labelled(_pairs("danube", danube.events, danube.edges), danube)


class DanubeDaily(PairCollection):
    """The same 156 pairs of the upper Danube, as daily flows from 1900 on."""

    name = "danube-daily"
    thresholds = (0.9,)

    def pairs(self) -> list[Pair]:
        danube = causev.load_danube()
        return _labelled(_pairs("danube", danube.daily, danube.edges, danube.daily.index), danube)


class Severn(PairCollection):
    """The 9 flow-connected pairs of six gauges of the Severn, as daily flows per unit of area."""

    name = "severn"
    thresholds = (0.9,)

    def pairs(self) -> list[Pair]:
        severn = causev.load_severn()
        return _labelled(_pairs("severn", severn.daily, severn.edges, severn.daily.index), severn)


class France(PairCollection):
    """Daily rain and the flow that it causes, in 19 French catchments."""

    name = "france"
    thresholds = (0.9,)

    def pairs(self) -> list[Pair]:
        france = causev.load_france()
        return _labelled(_pairs("france", france.daily, france.edges, france.daily.index), france)


class _ChosenPairs(PairCollection):
    """A river whose option ``pairs`` says which to take. The method has that name already."""

    thresholds = (0.9,)
    renamed_options: ClassVar[dict[str, str]] = {"pairs": "which", "name": "river"}
    which: str

    def validate(self) -> None:
        require_choice("pairs", self.which, ("connected", "direct", "unconnected"))

    @property
    def null(self) -> bool:
        """Whether neither station of a pair lies upstream of the other."""
        return self.which == "unconnected"


class GaugedRiver(_ChosenPairs):
    """One of the twenty real rivers, downloaded on first use: river[name=weser].

    Parameters
    ----------
    name : str
        A river that ``causev list`` shows.
    pairs : {"direct", "connected", "unconnected"}
        The direct links; every pair of which one lies upstream; or, as a null, each gauge with its
        most correlated partner among those that are neither upstream nor downstream.
    """

    name = "river"

    def __init__(self, *, name: str, pairs: str = "direct") -> None:
        self.river, self.which = name, pairs

    @staticmethod
    def names() -> list[str]:
        """List the rivers, each of whose names stands for this scenario."""
        return list(rivers())

    def validate(self) -> None:
        super().validate()
        require_choice("name", self.river, self.names())

    def pairs(self) -> list[Pair]:
        river = causev.load_river(self.river)
        kind = "discharge" if river.flow else "water level"
        vars(self).update(family=kind, credit=river.credit)
        pairs = _pairs(self.river, river.series, river.edges, river.series.index, self.which)
        return [_by_length(pair, kind) for pair in _labelled(pairs, river)]


class EdgeTable(ReadsTable, _ChosenPairs):
    """The pairs of any table with an edge list: table[file=PATH,edges=PATH].

    Parameters
    ----------
    file : path
        A table with a column for each station, or a folder or archive of station files. Its
        dates, if it has any, go to the methods that need time.
    edges : path
        The links of the network, with the columns ``cause`` and ``effect``.
    pairs : {"connected", "direct", "unconnected"}
        Which pairs to take, as for ``river``.
    **reading
        How to read `file`, as for `causev.read_table`.
    """

    name = "table"
    path_options = ("file", "edges")

    def __init__(
        self, *, file: str | Path, edges: str | Path, pairs: str = "connected", **reading: Any
    ) -> None:
        self.file, self.edges, self.which = file, edges, pairs
        self._keep_reading(reading)

    def pairs(self) -> list[Pair]:
        import joblib

        stations, links, times = read_river(self.file, self.edges, self.reading)
        # A path would not do as the table's name, since one file has many.
        return _pairs(joblib.hash(stations.to_numpy(float)), stations, links, times, self.which)


def read_river(
    file: str | Path, edges: str | Path, reading: dict[str, Any]
) -> tuple["pd.DataFrame", list[tuple[str, str]], Any]:
    """Return a user's stations, their links, and their times if they make a series."""
    table = causev.read_table(file, **reading)
    stations = table.stations()
    links = causev.read_edges(edges, stations.columns, encoding=reading.get("encoding"))
    return stations, links, table.series_times()


def _pairs(
    river: str,
    table: "pd.DataFrame",
    edges: list[tuple[str, str]],
    dates: Any = None,
    which: str = "connected",
) -> list[Pair]:
    import networkx as nx

    graph = nx.DiGraph(edges)
    if not nx.is_directed_acyclic_graph(graph):
        cycle = " → ".join(cause for cause, _ in nx.find_cycle(graph))
        raise InputError(f"The edges form a cycle through {cycle}. Remove or reverse one of them.")
    reach = nx.transitive_closure_dag(graph)
    columns = {name: table[name].to_numpy(float) for name in table if name in graph}
    time = None if dates is None else dates.to_numpy()
    if which == "unconnected":
        chosen = _unconnected_neighbours(table[list(columns)], reach)
    else:
        links = graph if which == "direct" else reach
        chosen = [(x, y) for x in columns for y in columns if links.has_edge(x, y)]
    return [
        Pair(columns[x], columns[y], f"{x}->{y}", time=time, variables=(x, y), table=river)
        for x, y in chosen
    ]


def _labelled(pairs: list[Pair], data: causev.Dataset) -> list[Pair]:
    return [replace(pair, labelled_by=data.labelled_by) for pair in pairs]


def _by_length(pair: Pair, kind: str) -> Pair:
    """Put a pair into the group of its record's length, which counts the steps that both have."""
    step = np.median(np.diff(pair.time)) / np.timedelta64(1, "D")
    if np.count_nonzero(~np.isnan(pair.x + pair.y)) * step < _LONG_YEARS * 365:
        return replace(pair, groups=[f"under {_LONG_YEARS} years"])
    long = f"{_LONG_YEARS} years or more"
    return replace(pair, groups=[long, f"{kind}, {long}"] if kind == "discharge" else [long])


def _unconnected_neighbours(table: "pd.DataFrame", reach: Any) -> list[tuple[str, str]]:
    """Pair each gauge with the most rank-correlated one that shares no water with it, once."""
    names, chosen = list(table), set()
    for name, correlations in table.corr("spearman", min_periods=_FEWEST_ROWS).items():
        strangers = correlations.drop([name, *reach.pred[name], *reach.succ[name]]).dropna()
        if len(strangers):
            chosen.add(tuple(sorted(map(names.index, (name, strangers.idxmax())))))
    if not chosen:
        raise InputError(
            "This river has no unconnected pair: of any two gauges with a common record, one lies "
            "upstream of the other. Use a river with branches."
        )
    return [(names[x], names[y]) for x, y in sorted(chosen)]
