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
    strangers = [name for link in links for name in link if name not in stations]
    if strangers:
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


def placements(weights: Floats, stations: list[str], truth: list[Link]) -> Floats:
    """Return, for each known link, the share of the other ordered pairs that it outweighs.

    Their mean is the AUROC of the weights. A pair without a weight comes last, and a tie counts
    half.
    """
    places = {name: place for place, name in enumerate(stations)}
    causes, effects = np.array([[places[a], places[b]] for a, b in truth], int).reshape(-1, 2).T
    weights = np.where(np.isnan(weights), -np.inf, weights)
    unknown = ~np.eye(len(stations), dtype=bool)
    unknown[causes, effects] = False
    others, own = np.sort(weights[unknown]), weights[causes, effects]
    below = (others.searchsorted(own, "left") + others.searchsorted(own, "right")) / 2
    return below / (len(others) or np.nan)


def recovery(
    found: list[Link], weights: Floats, stations: list[str], truth: list[Link]
) -> dict[str, Any]:
    """Count the links of each kind, and give precision, recall and the AUROC of the weights."""
    ranked = truth and not np.isnan(weights).all()
    auroc = placements(weights, stations, truth).mean() if ranked else np.nan
    kinds, known = match(found, truth), len(truth)
    counts = {kind: kinds.count(kind) for kind in MATCHES}
    return counts | {
        "missed": known - counts["right"],
        "precision": counts["right"] / len(kinds) if kinds else np.nan,
        "recall": counts["right"] / known if known else np.nan,
        "auroc": auroc,
    }
