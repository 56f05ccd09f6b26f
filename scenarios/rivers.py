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


class EdgeTable(PairCollection):
    """The connected pairs of any table with an edge list: table[file=PATH,edges=PATH].

    Parameters
    ----------
    file : path
        A table of events, one column a station.
    edges : path
        The links of the network, with the columns ``cause`` and ``effect``.
    missing, decimal, encoding, header_row, sheet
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
    ) -> None:
        self.file = file
        self.edges = edges
        self.missing = missing
        self.decimal = decimal
        self.encoding = encoding
        self.header_row = header_row
        self.sheet = sheet

    def pairs(self) -> list[Pair]:
        stations = causev.read_table(
            self.file,
            missing=self.missing,
            decimal=self.decimal,
            encoding=self.encoding,
            header_row=self.header_row,
            sheet=self.sheet,
        ).stations()
        edges = causev.read_edges(self.edges, stations.columns, encoding=self.encoding)
        return _connected_pairs(stations, edges)


def _connected_pairs(table: "pd.DataFrame", edges: list[tuple[str, str]]) -> list[Pair]:
    import networkx as nx

    graph = nx.DiGraph(edges)
    if not nx.is_directed_acyclic_graph(graph):
        cycle = " → ".join(cause for cause, _ in nx.find_cycle(graph))
        raise InputError(f"The edges form a cycle through {cycle}. Remove or reverse one of them.")
    reach = nx.transitive_closure_dag(graph)
    columns = {name: table[name].to_numpy(float) for name in table if name in graph}
    return [
        Pair(x, y, f"{cause}->{effect}")
        for cause, x in columns.items()
        for effect, y in columns.items()
        if reach.has_edge(cause, effect)
    ]
