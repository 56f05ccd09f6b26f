"""A causal network: its pairs, its edges, and how it compares with a known one."""

import itertools
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import networkx as nx
import pandas as pd

from ..core.errors import unknown_name
from ..io.writing import printable, replacing, write_csv

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PAIR_COLUMNS: dict[str, Any] = {
    "x": object,
    "y": object,
    "score": float,
    "low": float,
    "high": float,
    "joint_exceedances": "Int64",
    "status": object,
    "message": object,
    "direction": object,
    "significant": bool,
    "failed_resamples": "Int64",
    "rows": "Int64",
    "chi": float,
    "scale_rule": float,
}
FILES = ("pairs.csv", "edges.csv", "network.graphml", "network.png", "network.pdf")
Edges = Iterable[tuple[str, str]]


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """What `infer_network` returns.

    Attributes
    ----------
    stations : list of str
        The columns that were judged.
    pairs : DataFrame
        A row for each pair in column order, as in ``pairs.csv``.
    method, threshold, resamples
        How they were judged.
    """

    stations: list[str]
    pairs: pd.DataFrame
    method: str
    threshold: float
    resamples: int

    def __repr__(self) -> str:
        return f"<Network of {len(self.stations)} stations and {len(self.edges)} edges>"

    @property
    def edges(self) -> pd.DataFrame:
        """The significant pairs, cause first, with the score and its bounds in that direction."""
        pairs = self.pairs[self.pairs["significant"]].reset_index(drop=True)
        forward = pairs["score"] > 0
        return pd.DataFrame(
            {
                "cause": pairs["x"].where(forward, pairs["y"]),
                "effect": pairs["y"].where(forward, pairs["x"]),
                "score": pairs["score"].abs(),
                "low": pairs["low"].where(forward, -pairs["high"]),
                "high": pairs["high"].where(forward, -pairs["low"]),
                "scale_rule_agrees": pairs["score"] * pairs["scale_rule"] > 0,
            }
        )

    @property
    def graph(self) -> nx.DiGraph:
        """Every station as a node, and the edges with their ``score``, ``low`` and ``high``."""
        graph = nx.DiGraph()
        graph.add_nodes_from(self.stations)
        for edge in self.edges.itertuples():
            graph.add_edge(edge.cause, edge.effect, score=edge.score, low=edge.low, high=edge.high)
        return graph

    def cycles(self, most: int = 10) -> list[list[str]]:
        """Return up to `most` directed cycles. A river has none."""
        return list(itertools.islice(nx.simple_cycles(self.graph), most))

    def compare(self, truth: Edges) -> pd.DataFrame:
        """Return `edges` with the column ``truth``, against the links of a known network.

        An edge is ``with`` it if its effect lies downstream of its cause, ``against`` it if
        upstream, and ``outside`` it if neither.
        """
        known = nx.DiGraph([(str(cause), str(effect)) for cause, effect in truth])
        if strangers := [name for name in known if name not in self.stations]:
            raise unknown_name("station in the known network:", strangers[0], self.stations)
        reach = nx.transitive_closure(known)
        edges = self.edges
        verdicts = [
            "with"
            if reach.has_edge(*edge)
            else "against"
            if reach.has_edge(*edge[::-1])
            else "outside"
            for edge in zip(edges["cause"], edges["effect"], strict=True)
        ]
        return edges.assign(truth=pd.Series(verdicts, dtype=object))

    def plot(self, ax: "Axes | None" = None, truth: Edges | None = None) -> "Axes":
        """Draw the edges, on the known network if one is given."""
        from ..plots.network import draw_network

        return draw_network(self, ax, None if truth is None else list(truth))

    def write(self, folder: str | Path, truth: Edges | None = None) -> None:
        """Write ``pairs.csv``, ``edges.csv``, ``network.graphml`` and the drawing."""
        from ..plots.network import network_figure
        from ..plots.style import save_figure

        pairs, edges, graphml, *pictures = (Path(folder, name) for name in FILES)
        links = None if truth is None else list(truth)
        write_csv(pairs, self.pairs)
        write_csv(edges, self.edges if links is None else self.compare(links))
        with replacing(graphml) as temporary:
            nx.write_graphml(nx.relabel_nodes(self.graph, printable), temporary)
        figure = network_figure(self, links)
        for picture in pictures:
            save_figure(figure, picture)
