"""A causal network: its pairs, its edges, and how it compares with a known one."""

import itertools
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import networkx as nx
import numpy as np
import pandas as pd

from ..core.types import Floats
from .comparison import known_links, match, recovery
from .files import write_networks

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ..plots.network import Drawing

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
_PATHS = {"right": "with", "indirect": "with", "reversed": "against", "outside": "outside"}
_MEASURES = "score", "low", "high", "stability", "probability", "travel_hours"
Edges = Iterable[tuple[str, str]]


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """What `infer_network` returns.

    Attributes
    ----------
    stations : list of str
        The columns that were judged.
    pairs : DataFrame
        A row for each pair in column order, as in ``pairs.csv``; for a network method, a row for
        each ordered pair.
    method, threshold, resamples, seed, tail
        How they were judged.
    rule : str
        How the edges were chosen.
    weights : ndarray
        Entry (i, j) is the weight, or the score, of a link from station i to station j.
    notes : tuple of str
        What calls for caution.

    Examples
    --------
    >>> import causev
    >>> upper, brook = np.random.default_rng(0).exponential(size=(2, 1000))
    >>> flows = pd.DataFrame({"upper": upper, "lower": 2 * upper + brook})
    >>> found = causev.infer_network(flows, "scale-rule", bootstrap=39, progress=False)
    >>> found.recovery([("upper", "lower")])["recall"]
    1.0
    """

    stations: list[str]
    pairs: pd.DataFrame
    method: str
    threshold: float
    resamples: int
    seed: int = 0
    tail: str = "upper"
    rule: str = ""
    weights: Floats | None = None
    notes: tuple[str, ...] = ()
    #: The edges, unless they are simply the significant pairs.
    links: pd.DataFrame | None = None

    def __repr__(self) -> str:
        return f"<Network of {len(self.stations)} stations and {len(self.edges)} edges>"

    @property
    def edges(self) -> pd.DataFrame:
        """The chosen links, cause first, with their scores in that direction."""
        if self.links is not None:
            return self.links.copy()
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
        ).join(pairs.filter(["p_value", "stability"]))

    @property
    def graph(self) -> nx.DiGraph:
        """Every station as a node, and the edges with their scores and the like."""
        graph = nx.DiGraph(**self.settings)
        graph.add_nodes_from(self.stations)
        for edge in self.edges.filter(["cause", "effect", *_MEASURES]).to_dict("records"):
            if np.isnan(edge.get("travel_hours", 0)):
                del edge["travel_hours"]
            graph.add_edge(edge.pop("cause"), edge.pop("effect"), **edge)
        return graph

    @property
    def settings(self) -> dict[str, Any]:
        """How the network was inferred."""
        names = "method", "threshold", "resamples", "seed", "tail", "rule"
        return {name: getattr(self, name) for name in names}

    @property
    def failure(self) -> str:
        """Why no pair could be judged, or nothing if one could."""
        if (self.pairs["status"] == "ok").any():
            return ""
        return str(self.pairs["message"].iloc[0])

    def cycles(self, most: int = 10) -> list[list[str]]:
        """Find directed cycles. A river has none.

        Parameters
        ----------
        most : int
            How many to look for.

        Returns
        -------
        list of list of str
            The stations of each cycle, in order.
        """
        return list(itertools.islice(nx.simple_cycles(self.graph), most))

    def compare(self, truth: Edges) -> pd.DataFrame:
        """Mark each edge against the links of a known network.

        Parameters
        ----------
        truth : iterable of (str, str)
            The known links, cause first.

        Returns
        -------
        DataFrame
            `edges`, with two more columns. In ``truth``, an edge is ``with`` the known network
            if its effect lies downstream of its cause, ``against`` it if upstream, and
            ``outside`` it if neither. In ``match``, it is ``right`` if it is a known link, and
            else ``indirect``, ``reversed`` or ``outside``.
        """
        edges = self.edges
        found = zip(edges["cause"], edges["effect"], strict=True)
        kinds = pd.Series(match(found, known_links(truth, self.stations)), dtype=object)
        return edges.assign(truth=kinds.map(_PATHS).astype(object), match=kinds)

    def recovery(self, truth: Edges) -> dict[str, Any]:
        """Count how many links of a known network were found.

        Parameters
        ----------
        truth : iterable of (str, str)
            The known links, cause first.

        Returns
        -------
        dict
            This network's row of ``comparison.csv``, with its precision, recall and AUROC.
        """
        weights = (
            np.full((len(self.stations),) * 2, np.nan) if self.weights is None else self.weights
        )
        links = known_links(truth, self.stations)
        return {"method": self.method} | recovery(
            list(self.graph.edges), weights, self.stations, links
        )

    def plot(self, ax: "Axes | None" = None, truth: Edges | None = None) -> "Axes":
        """Draw the edges, with upstream at the top.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw; by default a new pyplot figure.
        truth : iterable of (str, str), optional
            A known network on which to draw them.

        Returns
        -------
        Axes
            The drawing.
        """
        from ..plots.network import draw_network

        return draw_network(self.drawing(truth), ax)

    def drawing(self, truth: Edges | None = None) -> "Drawing":
        """Return what a drawing of this network shows."""
        from ..plots.network import Drawing

        links = None if truth is None else known_links(truth, self.stations)
        edges = self.edges if links is None else self.compare(links)
        return Drawing(
            f"{self.method} at threshold {self.threshold:g}", self.stations, edges, links
        )

    def write(self, folder: str | Path, truth: Edges | None = None) -> None:
        """Write the tables, the drawing, the settings and ``report.html`` into a folder.

        The files of an earlier network there are replaced, with a note that says so.

        Parameters
        ----------
        folder : path
            It is made if need be.
        truth : iterable of (str, str), optional
            A known network to compare with.
        """
        links = None if truth is None else known_links(truth, self.stations)
        write_networks([self], Path(folder), links)
