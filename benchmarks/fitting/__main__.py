"""Refit `river-tree` on the twenty rivers, and judge it with each river left out of the fit.

``python -m benchmarks.fitting`` prints the weights and the calibration, and stores them.
"""

import json
import sys
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from baselines.network.related import related_groups
from baselines.network.river_evidence import TERMS, Records, evidence
from baselines.network.river_tree import FIT, infer_tree, link_probabilities
from causev import CausevError, load_river
from causev.analysis.stations import as_stations
from causev.cli import terminal
from causev.datasets.rivers.facts import rivers
from causev.io.writing import write_text
from causev.networks.tables import tail_table

_PENALTY = 0.02
#: A river with n links counts √(this/n) if it has more, since its links are not independent.
_FULL_WEIGHT = 8
_BANDS = (0, 0.3, 0.5, 0.7, 0.9, np.inf)


class Example(NamedTuple):
    """A river's evidence, its groups of related gauges, and its true links by column."""

    terms: np.ndarray
    groups: np.ndarray
    links: list[tuple[int, int]]


def example(name: str) -> Example:
    """Load a river, and gather its evidence."""
    river = load_river(name)
    stations = as_stations(river.series, None, None, "upper", river.flow)
    records, place = Records(tail_table(stations, True, 0.9, 0).table), stations.names.index
    links = [(place(cause), place(effect)) for cause, effect in river.edges]
    return Example(evidence(records), related_groups(records), links)


def fit(examples: Iterable[Example]) -> list[float]:
    """Return the weights under which the true trees are likeliest, less a small penalty."""
    # Of a gauge with two outflows, a tree can have only one.
    trees = [(one.terms, np.array(list(dict(one.links).items())).T) for one in examples]

    def loss(weights: np.ndarray) -> tuple[float, np.ndarray]:
        value, slope = _PENALTY * weights @ weights, 2 * _PENALTY * weights
        for terms, (causes, effects) in trees:
            probabilities, total = link_probabilities(np.tensordot(weights, terms, 1))
            seen, share = terms[:, causes, effects].sum(axis=1), _FULL_WEIGHT / len(causes)
            value += min(share, 1) ** 0.5 * (total - weights @ seen)
            slope = slope + min(share, 1) ** 0.5 * (np.tensordot(terms, probabilities) - seen)
        return value, slope

    return minimize(loss, np.zeros(len(TERMS)), jac=True).x.round(3).tolist()


def refit() -> tuple[dict[str, Any], pd.DataFrame]:
    """Return what `river-tree` stores, and the links that it finds in rivers left out."""
    examples, without, rows = {name: example(name) for name in rivers()}, {}, []
    for name, own in examples.items():
        weights = fit(other for other in examples.values() if other is not own)
        without[name] = dict(zip(TERMS, weights, strict=True))
        chances, outflows = infer_tree(weights, own.terms, own.groups)
        rows += [
            (name, chances[i, j], (i, j) in own.links) for i, j in enumerate(outflows) if j >= 0
        ]
    links = pd.DataFrame(rows, columns=["river", "probability", "right"])
    sure = links["right"][links["probability"] >= 0.9]
    record = {
        "links": sum(len(one.links) for one in examples.values()),
        "right": int(links["right"].sum()),
        "sure": len(sure),
        "sure_right": int(sure.sum()),
    }
    whole = dict(zip(TERMS, fit(examples.values()), strict=True))
    return {"weights": whole, "record": record, "without": without}, links


def main() -> None:
    """Refit, store and print."""
    terminal.set_up()
    try:
        stored, links = refit()
        write_text(FIT, json.dumps(stored, indent=1) + "\n")
    except CausevError as error:
        sys.exit(f"Error: {error}")
    terminal.say("With each river left out: {right} of {links} links.".format(**stored["record"]))
    terminal.say()
    terminal.show_table(["Term", "Weight"], [[t, f"{w:.1f}"] for t, w in stored["weights"].items()])
    bands = links.groupby(pd.cut(links["probability"], _BANDS, right=False), observed=True)
    terminal.show_table(
        ["Probability", "Links", "Mean probability", "Right"],
        [
            [
                f"{band.left:g} to {min(band.right, 1):g}",
                f"{len(own)}",
                f"{own['probability'].mean():.0%}",
                f"{own['right'].mean():.0%}",
            ]
            for band, own in bands
        ],
    )
    right = links.groupby("river")["right"].sum()
    terminal.show_table(
        ["River", "Right", "Of"],
        [[name, f"{right.get(name, 0)}", f"{len(own.links)}"] for name, own in rivers().items()],
    )


if __name__ == "__main__":
    main()
