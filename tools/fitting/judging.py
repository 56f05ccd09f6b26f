"""Fit the weights without a river, and count how often the links that they find there are right."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from baselines.network.context import with_context
from baselines.network.forests import link_probabilities
from baselines.network.link_scores import blended_scores
from baselines.network.related import related_groups
from baselines.network.river_evidence import IN_TIME, Records, evidence
from baselines.network.river_tree import likeliest_outflows

from .likelihood import Example, fit
from .tables import Sample

SURE = 0.9
#: The sizes of table for which the command quotes a record.
QUOTED = (2, 3, 5, 10)
_LARGEST_SMALL, _SMALLEST_LARGE = 5, 7
_PENALTIES = {"small": 3.0, "large": 40.0}
#: A table of n gauges counts √(2/n), since its links are not independent. These count otherwise.
_SHARES = {"link": 0.7, "whole": 4.0}


class Measured(NamedTuple):
    """A `Sample` with its evidence in place of its table, and its groups of related gauges."""

    evidence: np.ndarray
    groups: np.ndarray
    links: list[tuple[int, int]]
    rivers: tuple[str, ...]
    kind: str
    flow: bool


def measure(sample: Sample) -> Measured:
    """Gather the evidence on a table."""
    records = Records(sample.table)
    return Measured(evidence(records), related_groups(records), *sample[1:], sample.table.flow)


def fit_weights(tables: Sequence[Measured], without: str = "") -> dict[str, list[float]]:
    """Fit the weights for small and for large tables, on those that have no gauge of a river."""
    small, large = [], []
    for table in tables:
        if without in table.rivers:
            continue
        count = len(table.evidence)
        example = Example(with_context(table.evidence), table.links, np.sqrt(2 / count))
        weighted = example._replace(weight=_SHARES.get(table.kind, example.weight))
        if count <= _LARGEST_SMALL:
            small.append(weighted if table.kind == "link" else example)
        if count >= _SMALLEST_LARGE:
            large.append(weighted)
    return {"small": fit(small, _PENALTIES["small"]), "large": fit(large, _PENALTIES["large"])}


def judge(tables: Iterable[Measured], without: Mapping[str, Any]) -> pd.DataFrame:
    """Give a row to each gauge of each table, judged by the weights fitted `without` its river.

    A table of discharge is judged with ``flow`` and again without. ``stated`` marks the rows in
    which ``flow`` is as the river's files state it.
    """
    rows = []
    for number, table in enumerate(tables):
        terms, count = table.evidence.copy(), len(table.evidence)
        for flow in (True, False) if table.flow else (False,):
            if not flow:
                terms[:, :, len(IN_TIME) :] = 0
            probabilities = link_probabilities(blended_scores(without[table.rivers[0]], terms))[0]
            facts = number, table.rivers[0], table.kind, count, flow, flow == table.flow
            for gauge, outflow in enumerate(likeliest_outflows(probabilities, table.groups)):
                probability = probabilities[gauge, outflow] if outflow >= 0 else np.nan
                links = sum(cause == gauge for cause, _ in table.links)
                rows.append((*facts, probability, (gauge, outflow) in table.links, links))
    columns = [
        "table",
        "river",
        "kind",
        "gauges",
        "flow",
        "stated",
        "probability",
        "right",
        "links",
    ]
    return pd.DataFrame(rows, columns=columns)


def by_size(rows: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Split the rows of tables from one river by their size."""
    subsets = rows[rows["kind"] == "subset"]
    parts = {str(size): subsets[subsets["gauges"] == size] for size in QUOTED}
    return parts | {"whole": rows[rows["kind"] == "whole"]}


def record(rows: pd.DataFrame) -> dict[str, int]:
    """Count the true links, those that were found, the sure ones, and the right ones of those."""
    sure = rows[rows["probability"] >= SURE]
    return {
        "links": int(rows["links"].sum()),
        "right": int(rows["right"].sum()),
        "sure": len(sure),
        "sure_right": int(sure["right"].sum()),
    }
