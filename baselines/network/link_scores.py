"""From the evidence on a link to its score: a weighted sum, and a few bends."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from .context import with_context

#: Up to this many gauges the weights for small tables hold, and from the second those for large.
_BLENDED = 3, 20


class LinkScores(NamedTuple):
    """The score is e·`linear` + tanh(e·`inner`)·`outer`, where e is the evidence and then 1."""

    linear: np.ndarray
    inner: np.ndarray
    outer: np.ndarray

    @classmethod
    def from_vector(cls, weights: np.ndarray, terms: int) -> "LinkScores":
        """Unpack the weights for some number of `terms`, which come in the order of the fields."""
        bends = (len(weights) - terms - 1) // (terms + 2)
        linear, inner, outer = np.split(weights, [terms + 1, len(weights) - bends])
        return cls(linear, inner.reshape(terms + 1, bends), outer)

    def bends(self, evidence: np.ndarray) -> np.ndarray:
        """Return the value of each bend, for evidence whose last axis has the terms."""
        return np.tanh(evidence @ self.inner[:-1] + self.inner[-1])

    def __call__(self, evidence: np.ndarray) -> np.ndarray:
        return evidence @ self.linear[:-1] + self.linear[-1] + self.bends(evidence) @ self.outer


def blended_scores(weights: Mapping[str, Sequence[float]], evidence: np.ndarray) -> np.ndarray:
    """Score a table's links, passing from the ``small`` weights to the ``large`` with its size."""
    evidence = with_context(evidence)
    count, _, terms = evidence.shape
    small, large = (
        LinkScores.from_vector(np.array(weights[key], evidence.dtype), terms)(evidence)
        for key in ("small", "large")
    )
    share = np.interp(np.log(count), np.log(_BLENDED), [0, 1])
    return (1 - share) * small + share * large
