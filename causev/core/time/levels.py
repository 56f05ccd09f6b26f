"""The slow changes of a series' level: its trend, its jumps and its season."""

import numpy as np

from ..types import Floats, Integers
from .cycles import yearly_basis

_MOST_PIECES = 10
_SHORTEST_PIECE = 150
_MOST_JUMPS = 6
_LEAST_CHI_SQUARE = 12


def slow_terms(series: list[Floats], day_of_year: Integers, step_days: float) -> Floats:
    """Return regressors, one a row: a broken line, the season, and each jump of some series."""
    length = len(day_of_year)
    pieces = int(np.clip(length // _SHORTEST_PIECE, 1, _MOST_PIECES))
    places = np.linspace(0, pieces, length)
    terms = [np.maximum(1 - np.abs(places - knot), 0) for knot in range(pieces + 1)]
    if step_days <= 183 and length * step_days >= 365:
        terms += list(yearly_basis()[day_of_year, 1:].T)
    smooth = np.array(terms)
    jumps = sorted({step for values in series for step in _jumps(values, smooth)})
    return np.vstack([smooth, *(np.arange(length) >= step for step in jumps)])


def orthonormal(terms: Floats) -> Floats:
    """Return rows of length 1, at right angles, that span what some `terms` span."""
    terms = terms / np.maximum(np.linalg.norm(terms, axis=1, keepdims=True), 1e-300)
    sizes, axes = np.linalg.eigh(terms @ terms.T)
    spanned = sizes > 1e-10 * sizes[-1]
    return (axes[:, spanned] / np.sqrt(sizes[spanned])).T @ terms


def _jumps(values: Floats, smooth: Floats) -> list[int]:
    """Find the steps at which the level jumps, one by one, each given all that is known so far."""
    steps = np.flatnonzero(~np.isnan(values))
    if len(steps) < _SHORTEST_PIECE:
        return []
    basis, found = orthonormal(smooth[:, steps]), []
    residuals = values[steps] - basis @ values[steps] @ basis
    # For a jump at each place: the square of its length that the regressors do not span.
    free = np.arange(len(steps), 0, -1) - (_sums_from(basis) ** 2).sum(axis=0)
    margin = len(steps) // 50  # Two jumps that are closer would cut out a flood.
    allowed = np.ones(len(steps), bool)
    allowed[:margin] = allowed[-margin:] = False
    for _ in range(_MOST_JUMPS):
        gains = allowed * _sums_from(residuals) ** 2 / np.maximum(free, 1e-6)
        place = int(gains.argmax())
        jump = 1.0 * (np.arange(len(steps)) >= place)
        jump -= basis @ jump @ basis
        jump /= np.linalg.norm(jump) or 1
        residuals = residuals - (jump @ residuals) * jump
        if gains[place] <= _LEAST_CHI_SQUARE * _long_run_variance(residuals) + 1e-9:
            break
        basis = np.vstack([basis, jump])
        free -= _sums_from(jump) ** 2
        allowed[max(place - margin, 0) : place + margin] = False
        found.append(int(steps[place]))
    return found


def _long_run_variance(residuals: Floats) -> float:
    """Return n times the variance of a mean, as for an autoregression of order 1."""
    memory = np.clip(residuals[1:] @ residuals[:-1] / (residuals @ residuals or 1), 0, 0.999)
    return float(residuals.var() * (1 + memory) / (1 - memory))


def _sums_from(values: np.ndarray) -> Floats:
    return values[..., ::-1].cumsum(axis=-1)[..., ::-1]
