"""How a network's links compare with those of a known one."""

from collections.abc import Iterable
from typing import Any

import networkx as nx
import numpy as np

from ..core.errors import unknown_name
from ..core.types import Floats

Link = tuple[str, str]
MATCHES = ("right", "reversed", "indirect", "outside")


def known_links(truth: Iterable[Any], stations: list[str]) -> list[Link]:
    """Validate the links of a known network."""
    links = list(dict.fromkeys((str(cause), str(effect)) for cause, effect in truth))
    if strangers := [name for link in links for name in link if name not in stations]:
        raise unknown_name("station in the known network:", strangers[0], stations)
    return links


def among(links: list[Link], stations: list[str]) -> list[Link]:
    """Drop the stations that were not judged from a known network, keeping paths through them."""
    for gone in dict.fromkeys(name for link in links for name in link if name not in stations):
        bridges = [(a, d) for a, b in links if b == gone for c, d in links if c == gone and a != d]
        links = [link for link in dict.fromkeys(links + bridges) if gone not in link]
    return links


def match(found: Iterable[Link], truth: list[Link]) -> list[str]:
    """Say of each link whether it is a known one, or runs with, against or outside their paths."""
    reach = nx.transitive_closure(nx.DiGraph(truth))
    return [
        "right"
        if link in truth
        else "indirect"
        if reach.has_edge(*link)
        else "reversed"
        if reach.has_edge(*link[::-1])
        else "outside"
        for link in found
    ]


def recovery(
    found: list[Link], weights: Floats, stations: list[str], truth: list[Link]
) -> dict[str, Any]:
    """Count the links of each kind, and give precision, recall and the AUROC of the weights.

    The AUROC is over all ordered pairs, with the known links as the positives. A link without a
    weight comes last.
    """
    from scipy.stats import rankdata

    kinds = match(found, truth)
    counts = {kind: kinds.count(kind) for kind in MATCHES}
    known = np.zeros(weights.shape, bool)
    for cause, effect in truth:
        known[stations.index(cause), stations.index(effect)] = True
    pairs = ~np.eye(len(stations), dtype=bool)
    ranks, known = rankdata(np.where(np.isnan(weights), -np.inf, weights)[pairs]), known[pairs]
    ranked = known.any() and not known.all() and not np.isnan(weights).all()
    return counts | {
        "missed": len(truth) - counts["right"],
        "precision": counts["right"] / len(found) if found else np.nan,
        "recall": counts["right"] / len(truth) if truth else np.nan,
        "auroc": (ranks[known].mean() - (known.sum() + 1) / 2) / (~known).sum()
        if ranked
        else np.nan,
    }
