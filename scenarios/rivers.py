"""Gauged rivers: every pair of stations of which one lies upstream of the other."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import causev
from causev import InputError, Pair, PairCollection

if TYPE_CHECKING:
    import pandas as pd


class Danube(PairCollection):
    """The 156 flow-connected pairs of the upper Danube's summer events, downloaded on first use."""

    name = "danube"
    family = "danube"
    thresholds = (0.9,)

    def pairs(self) -> list[Pair]:
        danube = causev.load_danube()
        return _connected_pairs(danube.events, danube.edges)


class DanubeDaily(PairCollection):
    """The same 156 pairs of the upper Danube, as daily flows from 1900 on."""

    name = "danube-daily"
    thresholds = (0.9,)

    def pairs(self) -> list[Pair]:
        danube = causev.load_danube()
        return _connected_pairs(danube.daily, danube.edges, danube.daily.index)


class Severn(PairCollection):
    """The 9 flow-connected pairs of six gauges of the Severn, as daily flows per unit of area."""

    name = "severn"
    thresholds = (0.9,)

    def pairs(self) -> list[Pair]:
        severn = causev.load_severn()
        return _connected_pairs(severn.daily, severn.edges, severn.daily.index)


class France(PairCollection):
    """Daily rain and the flow that it causes, in 19 French catchments."""

    name = "france"
    thresholds = (0.9,)

    def pairs(self) -> list[Pair]:
        france = causev.load_france()
        return _connected_pairs(france.daily, france.edges, france.daily.index)


class EdgeTable(PairCollection):
    """The connected pairs of any table with an edge list: table[file=PATH,edges=PATH].

    Parameters
    ----------
    file : path
        A table with a column for each station, or a folder or archive of station files. Its
        dates, if it has any, go to the methods that need time.
    edges : path
        The links of the network, with the columns ``cause`` and ``effect``.
    missing, decimal, encoding, header_row, sheet, date_order, variable, daily
        How to read `file`, as for `causev.read_table`.
    """

    name = "table"
    thresholds = (0.9,)
    path_options = ("file", "edges")
    list_options = ("missing",)

    def __init__(
        self,
        *,
        file: str | Path,
        edges: str | Path,
        missing: Any = (),
        decimal: str | None = None,
        encoding: str | None = None,
        header_row: int | None = None,
        sheet: str | None = None,
        date_order: str | None = None,
        variable: str | None = None,
        daily: str | None = None,
    ) -> None:
        self.file = file
        self.edges = edges
        self.missing = missing
        self.decimal = decimal
        self.encoding = encoding
        self.header_row = header_row
        self.sheet = sheet
        self.date_order = date_order
        self.variable = variable
        self.daily = daily

    def pairs(self) -> list[Pair]:
        table = causev.read_table(
            self.file,
            missing=self.missing,
            decimal=self.decimal,
            encoding=self.encoding,
            header_row=self.header_row,
            sheet=self.sheet,
            date_order=self.date_order,
            variable=self.variable,
            daily=self.daily,
        )
        stations = table.stations()
        edges = causev.read_edges(self.edges, stations.columns, encoding=self.encoding)
        return _connected_pairs(stations, edges, table.series_times())


def _connected_pairs(
    table: "pd.DataFrame", edges: list[tuple[str, str]], dates: Any = None
) -> list[Pair]:
    import networkx as nx

    graph = nx.DiGraph(edges)
    if not nx.is_directed_acyclic_graph(graph):
        cycle = " → ".join(cause for cause, _ in nx.find_cycle(graph))
        raise InputError(f"The edges form a cycle through {cycle}. Remove or reverse one of them.")
    reach = nx.transitive_closure_dag(graph)
    columns = {name: table[name].to_numpy(float) for name in table if name in graph}
    time = None if dates is None else dates.to_numpy()
    return [
        Pair(x, y, f"{cause}->{effect}", time=time)
        for cause, x in columns.items()
        for effect, y in columns.items()
        if reach.has_edge(cause, effect)
    ]
