"""What the other links of a river say of each link, by a first and rough guess at them all."""

import numpy as np

from .forests import link_probabilities
from .river_evidence import TERMS

#: The weights of the first guess.
_ROUGH = {"follows": 4, "leads": 2, "exceeds": -2, "brook": 1}
#: A gauge is taken to have at least this share of its flow to spare, for errors of measurement.
_LEAST_ROOM = 0.03


def first_guess(evidence: np.ndarray, with_sizes: bool = True) -> np.ndarray:
    """Return each link's probability by a few terms, with round weights."""
    weights = _ROUGH if with_sizes else {name: _ROUGH[name] for name in ("follows", "leads")}
    scores = sum(weight * evidence[:, :, TERMS.index(name)] for name, weight in weights.items())
    return link_probabilities(np.asarray(scores))[0]


def with_context(evidence: np.ndarray) -> np.ndarray:
    """Add, to the evidence on each link from i to j, the terms that rest on the other links."""
    term = dict(zip(TERMS, np.moveaxis(evidence, -1, 0), strict=True))
    guess = first_guess(evidence)
    others = guess.sum(axis=0) - guess
    two_steps = guess @ guess
    # The share of j's mean flow that i would bring, and what its other inflows leave.
    share = np.exp(-np.sign(term["grows"]) * np.expm1(term["brook"]), dtype=float)
    brought = guess * np.minimum(share, 1)
    room = np.clip(1 - (brought.sum(axis=0) - brought), 0, 1) + _LEAST_ROOM
    context = [
        np.tanh(2 * others),
        np.tanh(2 * others.T),
        np.tanh(np.maximum(others - 1, 0)),
        2 * two_steps,
        2 * two_steps.T,
        term["flow"] * np.log(room) / 2,
        term["flow"] * np.tanh(np.log(room / share)),
    ]
    return np.concatenate([evidence, np.stack(context, axis=-1)], axis=-1, dtype=evidence.dtype)
