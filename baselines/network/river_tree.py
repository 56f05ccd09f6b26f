"""A river's tree, with a probability for each link. This method is ours, and unpublished."""

import json
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from causev import InvalidSampleError, TailTable, heaviest_tree, require_choice
from causev.core.network_method import TreeMethod, Weighing

from .related import related_groups
from .river_evidence import TERMS, Records, evidence

#: ``python -m benchmarks.fitting`` writes this file.
FIT = Path(__file__).with_name("river_tree.json")
#: A link with less evidence than this is no likelier than an outlet, and parts two basins.
_OUTLET = 1.0
_FEWEST_STEPS = 40


@cache
def _fit() -> dict[str, Any]:
    return json.loads(FIT.read_bytes())


class RiverTree(TreeMethod):
    """A probability for each link, from evidence weighted on real rivers; ours, unpublished.

    A tree's probability is proportional to exp(the sum of its links' weighted evidence). The
    answer is the tree with the most links expected to be right, cut where gauges are unrelated.

    Parameters
    ----------
    without : str, optional
        Take the weights as they are when fitted without this one of the twenty rivers.
    """

    name = "river-tree"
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
    def track_record(self) -> str:  # type: ignore[override]
        record = _fit()["record"]
        return (
            f"On {len(_fit()['without'])} real rivers, each left out of its fit, {self.name} finds "
            f"{record['right'] / record['links']:.0%} of the links. Of those that it gives 0.9 "
            f"or more, {record['sure_right'] / record['sure']:.0%} are right."
        )

    def leaving_out(self, river: str) -> "RiverTree":
        return RiverTree(without=river) if river in _fit()["without"] else self

    def river(self, table: TailTable) -> Weighing:
        if len(table.values) < _FEWEST_STEPS:
            raise InvalidSampleError(
                f"The record has {len(table.values)} steps, and {self.name} needs "
                f"{_FEWEST_STEPS}. Bring a longer one."
            )
        fitted = _fit()["without"].get(self.without, _fit()["weights"])
        weights, terms = [fitted[term] for term in TERMS], evidence(records := Records(table))
        in_time = link_probabilities(np.tensordot(weights[:2], terms[:2], 1))[0]
        return Weighing(*infer_tree(weights, terms, related_groups(records)), in_time)


def infer_tree(
    weights: Sequence[float], terms: np.ndarray, groups: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return each link's probability and each gauge's outflow, which lies within its group."""
    scores = np.tensordot(weights, terms, 1)
    probabilities = link_probabilities(scores)[0]
    np.fill_diagonal(probabilities, np.nan)
    basins = _basins(np.where(groups[:, None] == groups, scores, np.nan))
    return probabilities, heaviest_tree(np.where(basins[:, None] == basins, probabilities, np.nan))


def _basins(scores: np.ndarray) -> np.ndarray:
    """Label each gauge by its outlet, in the heaviest forest in which an outlet has `_OUTLET`."""
    sea = len(scores)
    with_sea = np.pad(scores, (0, 1), constant_values=np.nan)
    with_sea[:sea, sea] = _OUTLET
    outflows = heaviest_tree(with_sea)[:sea]
    outlets = np.where(outflows == sea, np.arange(sea), outflows)
    for _ in range(sea.bit_length()):
        outlets = outlets[outlets]
    return outlets


def link_probabilities(scores: np.ndarray) -> tuple[np.ndarray, float]:
    """Return each link's probability, and the log of the sum of exp(score) over all trees.

    This is the matrix-tree theorem for trees with one outlet (Koo et al. 2007).
    """
    scores = np.where(np.eye(len(scores), dtype=bool), -np.inf, scores)
    tops = scores.max(axis=1)
    # The floor keeps the matrix invertible where two groups have next to no link between them.
    links = np.maximum(np.exp(scores - tops[:, None]), 1e-11)
    np.fill_diagonal(links, 0)
    laplacian = np.diag(links.sum(axis=1)) - links
    laplacian[:, 0] = np.exp(tops.min() - tops)
    inverse = np.linalg.inv(laplacian)
    inverse[0] = 0
    probabilities = np.clip(links * (np.diag(inverse)[:, None] - inverse.T), 0, 1)
    return probabilities, float(np.linalg.slogdet(laplacian)[1] + tops.sum() - tops.min())
