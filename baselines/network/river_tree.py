"""A river's tree, with a probability for each link. This method is ours, and unpublished."""

import json
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from causev import InvalidSampleError, TailTable, heaviest_tree, require_choice
from causev.core.networks.method import LinkEstimate, TreeMethod

from .context import first_guess
from .forests import link_probabilities
from .link_scores import blended_scores
from .related import related_groups
from .river_evidence import Records, evidence

#: ``python -m tools.fitting`` writes this file.
FIT = Path(__file__).with_name("river_tree.json")
#: A link that is less probable than this is not drawn.
_FAINTEST = 0.02
#: A finer record is also judged in daily means, if it has this many days.
_FEWEST_DAYS = 100
_FEWEST_STEPS = 40


@cache
def _fit() -> dict[str, Any]:
    return json.loads(FIT.read_bytes())


class RiverTree(TreeMethod):
    """A probability for each link, from evidence weighted on real rivers; ours, unpublished.

    Each gauge has one outflow or none, and a choice of them is as probable as exp(the sum of its
    links' scores). The answer is the one with the most links expected to be right.

    Parameters
    ----------
    without : str, optional
        Take the weights as they are when fitted without this one of the twenty rivers.
    """

    name = "river-tree"
    ours = True
    kind = "mean-level"
    unit_free = True

    def __init__(self, *, without: str | None = None) -> None:
        self.without = without

    def validate(self) -> None:
        if self.without is not None:
            require_choice("without", self.without, list(_fit()["without"]))

    def prepare(self) -> None:
        import scipy.ndimage
        import scipy.special  # noqa: F401

    @property
    def track_record(self) -> str:
        """A sentence on how often its links are right on whole rivers."""
        return self.record_for(10**6, True)

    def record_for(self, gauges: int, flow: bool) -> str:
        """Quote the record on the tables that are most like one of some number of `gauges`."""
        sizes = [int(size) for size in _fit()["record"] if size.isdigit()]
        size = str(min(sizes, key=lambda own: abs(np.log(own / gauges))))
        tables = f"tables of {size} gauges from {len(_fit()['without'])} real rivers"
        if gauges > 1.5 * max(sizes):
            size, tables = "whole", f"{len(_fit()['without'])} whole rivers"
        record = _fit()["record"][size]["flow" if flow else "no flow"]
        return (
            f"On {tables}, each left out of its fit and {'with' if flow else 'without'} --flow, "
            f"{record['sure_right'] / record['sure']:.0%} of the links that {self.name} calls sure "
            f"are right. It is sure of {record['sure_right'] / record['links']:.0%} of the true "
            "links."
        )

    def leaving_out(self, river: str) -> "RiverTree":
        return RiverTree(without=river) if river in _fit()["without"] else self

    def river(self, table: TailTable) -> LinkEstimate:
        if len(table.values) < _FEWEST_STEPS:
            raise InvalidSampleError(
                f"The record has {len(table.values)} steps, and {self.name} needs "
                f"{_FEWEST_STEPS}. Bring a longer one."
            )
        count = table.values.shape[1]
        varying = np.flatnonzero([_varies(column) for column in table.values.T])
        probabilities, in_time = np.zeros((2, count, count))
        outflows = np.full(count, -1)
        if len(varying) > 1:
            if len(varying) < count:
                table = replace(table, values=table.values[:, varying])
            scores, without_sizes, groups = self._scores(table)
            block = np.ix_(varying, varying)
            probabilities[block] = link_probabilities(scores)[0]
            in_time[block] = without_sizes
            found = likeliest_outflows(probabilities[block], groups)
            outflows[varying] = np.where(found >= 0, varying[found], -1)
        np.fill_diagonal(probabilities, np.nan)
        return LinkEstimate(probabilities, outflows, in_time)

    def _scores(self, table: TailTable) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return the scores, a guess without the gauges' sizes, and the groups of related gauges.

        Water may take hours or days. So each pair is judged at the step that ties it more closely.
        """
        weights = _fit()["without"].get(self.without, _fit()["weights"])
        day, steps = round(1 / table.step_days), [Records(table)]
        if steps[0].step_days < 0.75 and len(table.values) >= _FEWEST_DAYS * day:
            steps.append(Records(table, day))
        found = []
        for records in steps:
            terms = evidence(records)
            scores = np.where(records.overlap(), blended_scores(weights, terms), -np.inf)
            found.append(np.array([scores, first_guess(terms, with_sizes=False)]))
        fine, coarse = (np.maximum(own[0], own[0].T) for own in (found[0], found[-1]))
        scores, without_sizes = np.where(fine >= coarse, found[0], found[-1])
        return scores, without_sizes, related_groups(*steps)


def _varies(column: np.ndarray) -> bool:
    return bool(np.fmax.reduce(column) > np.fmin.reduce(column))


def likeliest_outflows(probabilities: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """Return each gauge's outflow within its group, or −1, with the most links expected right."""
    sea = len(probabilities)
    within = np.where(groups[:, None] == groups, probabilities, np.nan)
    with_sea = np.pad(within, (0, 1), constant_values=np.nan)
    with_sea[:sea, sea] = _FAINTEST
    outflows = heaviest_tree(with_sea)[:sea]
    return np.where(outflows == sea, -1, outflows)
