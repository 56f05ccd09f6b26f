"""Where the stations of a network stand in a drawing: causes above their effects."""

from collections import defaultdict

import networkx as nx
import numpy as np

Places = dict[str, tuple[float, float]]


def lay_out(stations: list[str], links: list[tuple[str, str]]) -> Places:
    """Put each station a row above its effects, and stations without links below all others."""
    graph = nx.DiGraph(links)
    merged = nx.condensation(graph)  # The stations of a cycle share a row.
    rows = {
        name: row
        for row, nodes in enumerate(nx.topological_generations(merged.reverse()))
        for node in nodes
        for name in merged.nodes[node]["members"]
    }
    is_forest = all(degree <= 1 for _, degree in graph.out_degree) and len(merged) == len(graph)
    across = _branches(graph) if is_forest else _untangled(graph, rows)
    places = {name: (across[name], float(rows[name])) for name in graph}
    left = min(across.values(), default=0)
    width = max(int(max(across.values(), default=0) - left) + 1, 6)
    for number, name in enumerate(name for name in stations if name not in graph):
        places[name] = (left + number % width, -1.2 - 0.7 * (number // width))
    return places


def _branches(graph: nx.DiGraph) -> dict[str, float]:
    """Give each branch of a tree a column, so that the main stem is straight and no links cross."""
    sizes = {name: len(nx.ancestors(graph, name)) for name in graph}
    orders: dict[str, list[str]] = {}
    heads: dict[str, str] = {}
    for name in nx.topological_sort(graph):
        main, *others = sorted(graph.predecessors(name), key=lambda n: -sizes[n]) or [name]
        heads[name], order = heads.get(main, name), orders.get(main, [name])
        for other in others:  # A tributary goes to the side that has fewer.
            left = 2 * order.index(heads[name]) < len(order) - 1
            order = orders[other] + order if left else order + orders[other]
        orders[name] = order
    columns = [head for name in graph if not graph.out_degree(name) for head in orders[name]]
    return {name: float(columns.index(heads[name])) for name in graph}


def _untangled(graph: nx.DiGraph, rows: dict[str, int]) -> dict[str, float]:
    """Sort each row by its neighbours' mean place a few times, which untangles most links."""
    levels = defaultdict(list)
    for name in nx.dfs_preorder_nodes(graph.reverse()):
        levels[rows[name]].append(name)
    widest = max(map(len, levels.values()))
    across = {name: float(n) for names in levels.values() for n, name in enumerate(names)}
    for _ in range(10):
        for names in levels.values():
            names.sort(key=lambda name: np.mean([across[n] for n in nx.all_neighbors(graph, name)]))
            across |= {name: (n + 0.5) * widest / len(names) for n, name in enumerate(names)}
    return across
