"""The heaviest tree in which every station but one has a single outflow."""

import numpy as np

from ..types import Floats, Integers


def heaviest_tree(weights: Floats) -> Integers:
    """Find the tree of greatest total weight in which each station has one outflow.

    This is the algorithm of Chu, Liu and Edmonds; the one in networkx is too slow for thousands
    of resamples.

    Parameters
    ----------
    weights : ndarray
        Entry (i, j) is the weight of a link from i to j, and NaN rules it out. Where that leaves
        no single tree, there are as few as can be.

    Returns
    -------
    ndarray of int
        Each station's outflow, or −1 at a mouth.

    Examples
    --------
    >>> heaviest_tree(np.array([[0, 3, 1], [2, 0, 2.5], [0, 1, 0]]))
    array([ 1,  2, -1])
    """
    size = len(weights)
    # Every station may flow into the sea, at a cost that no other choice of links makes up for.
    current = np.full((size + 1, size + 1), -np.inf)
    current[:size, :size] = np.where(np.isnan(weights), -np.inf, weights)
    np.fill_diagonal(current, -np.inf)
    allowed = current[np.isfinite(current)]
    current[:size, size] = -3 * size * (np.abs(allowed).max(initial=0) or 1)
    merges = []
    while True:
        outflows = current.argmax(axis=1)
        cycle = _find_cycle(outflows.tolist())
        if not cycle:
            break
        # The cycle becomes its first station, whose link out replaces one link of the cycle.
        gains = current[cycle] - current[cycle, outflows[cycle]][:, None]
        inflows = current[:, cycle]
        merges.append((cycle, outflows[cycle], gains.argmax(axis=0), inflows.argmax(axis=1)))
        current[:, cycle], current[cycle] = -np.inf, -np.inf
        current[:, cycle[0]], current[cycle[0]] = inflows.max(axis=1), gains.max(axis=0)
        current[np.ix_(cycle, cycle)] = -np.inf
        current[cycle[1:], cycle[0]], current[cycle[1:], size] = -np.inf, 0
    for cycle, inner, leaving, entering in reversed(merges):
        target, into = outflows[cycle[0]], outflows == cycle[0]
        outflows[into] = np.array(cycle)[entering[into]]
        outflows[cycle] = inner
        outflows[cycle[leaving[target]]] = target
    return np.where(outflows == size, -1, outflows)[:size]


def _find_cycle(outflows: list[int]) -> list[int]:
    seen = {len(outflows) - 1: -1}
    for start in range(len(outflows)):
        station = start
        while station not in seen:
            seen[station], station = start, outflows[station]
        if seen[station] == start:
            cycle = [station]
            while outflows[cycle[-1]] != station:
                cycle.append(outflows[cycle[-1]])
            return cycle
    return []
