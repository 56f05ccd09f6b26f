"""Draw a network so that causes stand to the left of their effects."""

from collections import defaultdict
from typing import TYPE_CHECKING, Any

import networkx as nx
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from .style import BLUE, GREY, ORANGE, VERMILION, house_style, literal, shortened

if TYPE_CHECKING:
    from ..networks.network import Network

Links = list[tuple[str, str]]
Places = dict[str, tuple[float, float]]

_STYLES: dict[str, tuple[str, Any, str]] = {
    "edge": (BLUE, "-", "significant edge"),
    "with": (BLUE, "-", "with the known network"),
    "against": (VERMILION, "--", "against it"),
    "outside": (ORANGE, ":", "outside it"),
}
_LONGEST_NAME = 18
_BENDS = (-0.25, 0.25, -0.15, 0.15, -0.35, 0.35, -0.06, 0.06)


def network_figure(network: "Network", truth: Links | None) -> Figure:
    """Draw on a new figure whose size suits the network."""
    columns, rows = np.ptp(list(_layout(network, truth).values()), axis=0) + 1
    letters = min(max(map(len, network.stations)), _LONGEST_NAME)
    size = np.clip([columns * (0.6 + 0.08 * letters), 1.2 + 0.65 * rows], [7, 3.5], 40)
    with house_style():
        figure = Figure(figsize=(size[0], size[1]))
        draw_network(network, figure.subplots(), truth)
    return figure


def draw_network(network: "Network", ax: Axes | None, truth: Links | None) -> Axes:
    """Draw on `ax`, or on a new pyplot figure."""
    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.subplots(figsize=(10, 6))[1]
    places = _layout(network, truth)
    low, high = np.min(list(places.values()), axis=0), np.max(list(places.values()), axis=0)
    ax.set(xlim=(low[0] - 0.6, high[0] + 0.6), ylim=(low[1] - 0.7, high[1] + 1.1))
    on_page = {name: complex(*ax.transData.transform(place)) for name, place in places.items()}
    box = {"boxstyle": "round,pad=0.3", "facecolor": "white", "edgecolor": GREY}
    labels = {
        name: ax.text(
            *place,
            literal(shortened(name, _LONGEST_NAME)),
            bbox=box,
            ha="center",
            va="center",
            zorder=4,
        )
        for name, place in places.items()
    }
    for label in labels.values():
        # Arrows are clipped at boxes drawn before them, and must not cover the names.
        ax.text(
            *label.get_position(), label.get_text(), bbox=box, ha="center", va="center", zorder=6
        )
    for link in truth or []:
        ax.plot(*zip(*map(places.get, link), strict=True), color="#dddddd", linewidth=6, zorder=1)
    edges = network.edges.assign(truth="edge") if truth is None else network.compare(truth)
    for edge in edges.itertuples():
        colour, style, _ = _STYLES[edge.truth]
        bend = _bend(on_page, edge.cause, edge.effect, 0.16 * ax.figure.dpi)
        arrow = {
            "arrowstyle": "-|>",
            "color": colour,
            "linestyle": style,
            "connectionstyle": f"arc3,rad={bend}",
            "linewidth": 0.8,
            "patchA": labels[edge.cause].get_bbox_patch(),
            "patchB": labels[edge.effect].get_bbox_patch(),
            "shrinkA": 6,
            "shrinkB": 4,
        }
        ax.annotate("", places[edge.effect], places[edge.cause], arrowprops=arrow, zorder=5)
    keys = [
        Line2D(
            [], [], color=colour, linestyle=style, label=f"{label} ({sum(edges['truth'] == kind)})"
        )
        for kind, (colour, style, label) in _STYLES.items()
        if (kind == "edge") == (truth is None)
    ]
    if truth is not None:
        keys.append(Line2D([], [], color="#dddddd", linewidth=6, label="known link"))
    ax.legend(handles=keys, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=4, frameon=False)
    ax.set_title(literal(f"{network.method} at threshold {network.threshold:g}"))
    ax.set_axis_off()
    return ax


def _bend(points: dict[str, complex], cause: str, effect: str, room: float) -> float:
    """Choose the curvature with which an arrow keeps clearest of other stations, up to `room`."""
    start, end, t = points[cause], points[effect], np.linspace(0, 1, 60)[:, None]
    others = np.array([point for name, point in points.items() if name not in (cause, effect)])

    def clearance(bend: float) -> float:
        control = (start + end) / 2 - 1j * bend * (end - start)
        curve = (1 - t) ** 2 * start + 2 * t * (1 - t) * control + t**2 * end
        return float(np.abs(curve - others).min(initial=room))

    return max(_BENDS, key=clearance)


def _layout(network: "Network", truth: Links | None) -> Places:
    """Put each station one column left of its nearest effect, and level with its causes."""
    graph = network.graph if truth is None else nx.DiGraph(truth)
    graph.add_nodes_from(network.stations)
    merged = nx.condensation(graph)  # The stations of a cycle share a column.
    generations = nx.topological_generations(merged.reverse())
    depth = {
        name: level
        for level, nodes in enumerate(generations)
        for node in nodes
        for name in merged.nodes[node]["members"]
    }
    columns = defaultdict(list)
    for name in nx.dfs_preorder_nodes(
        graph.subgraph(n for n in graph if graph.degree(n)).reverse()
    ):
        columns[depth[name]].append(name)
    is_forest = all(degree <= 1 for _, degree in graph.out_degree) and len(merged) == len(graph)
    heights = _branch_heights(graph) if is_forest else _column_heights(graph, columns)
    places = {name: (-float(depth[name]), height) for name, height in heights.items()}
    width, floor = max(len(columns), 6), min(heights.values(), default=0) - 1.5
    for number, name in enumerate(nx.isolates(graph)):
        places[name] = (float(number % width + 1 - width), floor - 0.7 * (number // width))
    return places


def _branch_heights(graph: nx.DiGraph) -> dict[str, float]:
    """Give each headwater of a tree a row of its own, so that no links cross."""
    heights: dict[str, float] = {}
    sources = 0
    for mouth in (name for name in graph if graph.in_degree(name) and not graph.out_degree(name)):
        for name in nx.dfs_postorder_nodes(graph.reverse(copy=False), mouth):
            above = [heights[cause] for cause in graph.predecessors(name)]
            sources += not above
            heights[name] = float(np.mean(above)) if above else -float(sources)
    return heights


def _column_heights(graph: nx.DiGraph, columns: dict[int, list[str]]) -> dict[str, float]:
    """Sort each column by its neighbours' mean height a few times, which untangles most edges."""
    tallest = max(map(len, columns.values()))
    heights = {name: float(row) for names in columns.values() for row, name in enumerate(names)}
    for _ in range(10):
        for names in columns.values():
            names.sort(
                key=lambda name: np.mean([heights[n] for n in nx.all_neighbors(graph, name)])
            )
            heights |= {name: (row + 0.5) * tallest / len(names) for row, name in enumerate(names)}
    return heights
