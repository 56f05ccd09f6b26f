"""Find the weights under which the true links of many tables are likeliest."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from baselines.network.forests import link_probabilities
from baselines.network.link_scores import LinkScores

BENDS = 6
_ITERATIONS = 80


class Example(NamedTuple):
    """The evidence on a table, its true links by column, and how much it counts."""

    evidence: np.ndarray
    links: list[tuple[int, int]]
    weight: float


class Likelihood:
    """Minus the weighted log-likelihood of some examples, plus a penalty on the weights."""

    def __init__(self, examples: Sequence[Example], penalty: float) -> None:
        self._penalty = penalty
        by_size = defaultdict(list)
        for example in examples:
            by_size[len(example.evidence)].append(example)
        ordered = [example for same in by_size.values() for example in same]
        self.terms = ordered[0].evidence.shape[-1]
        evidence = np.concatenate([e.evidence.reshape(-1, self.terms) for e in ordered])
        # The search is quicker on centred terms, and the constant takes the centres back.
        self.centres = evidence.mean(axis=0)
        self._evidence = (evidence - self.centres).astype(np.float32)
        self._truth = np.concatenate([_marked(example).ravel() for example in ordered])
        self._shares = np.concatenate([np.full(len(e.evidence) ** 2, e.weight) for e in ordered])
        self._stacks = [
            (size, np.array([e.weight for e in same])) for size, same in by_size.items()
        ]

    def __call__(self, weights: np.ndarray) -> tuple[float, np.ndarray]:
        """Return the loss and its gradient."""
        model = LinkScores.from_vector(weights.astype(np.float32), self.terms)
        scores, bends = model(self._evidence).astype(float), model.bends(self._evidence)
        loss, expected, start = -(self._shares * self._truth) @ scores, [], 0
        for size, shares in self._stacks:
            stop = start + len(shares) * size**2
            probabilities, totals = link_probabilities(scores[start:stop].reshape(-1, size, size))
            loss += shares @ totals
            expected.append(probabilities.ravel())
            start = stop
        errors = (self._shares * (np.concatenate(expected) - self._truth)).astype(np.float32)
        at_bends = errors[:, None] * (1 - bends**2) * model.outer
        gradient = np.concatenate(
            [
                np.append(errors @ self._evidence, errors.sum()),
                np.vstack([self._evidence.T @ at_bends, at_bends.sum(axis=0)]).ravel(),
                errors @ bends,
            ]
        )
        return loss + self._penalty * weights @ weights, gradient + 2 * self._penalty * weights


def _marked(example: Example) -> np.ndarray:
    truth = np.zeros(example.evidence.shape[:2])
    # Of a gauge with two outflows, a forest can have only one.
    for cause, effect in dict(example.links).items():
        truth[cause, effect] = 1
    return truth


def fit(examples: Sequence[Example], penalty: float) -> list[float]:
    """Return the weights, as `LinkScores.from_vector` takes them."""
    loss = Likelihood(examples, penalty)
    start = np.random.default_rng(0).normal(0, 0.1, (loss.terms + 2) * (BENDS + 1) - 1)
    found = minimize(loss, start, jac=True, method="L-BFGS-B", options={"maxiter": _ITERATIONS}).x
    model = LinkScores.from_vector(found, loss.terms)
    model.linear[-1] -= loss.centres @ model.linear[:-1]
    model.inner[-1] -= loss.centres @ model.inner[:-1]
    return np.concatenate([model.linear, model.inner.ravel(), model.outer]).round(4).tolist()
