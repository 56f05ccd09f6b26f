"""A record without what can fake a lead: values that were not measured, and the calendar."""

from typing import NamedTuple

import numpy as np

from ..ordering import normal_scores
from ..types import Floats, Integers
from .cycles import without_daily_cycle
from .filling import moving_mean_window, unmeasured
from .levels import orthonormal, slow_terms
from .memory import wanders
from .rhythms import Rhythm, without_rhythms

#: A record is left as it is if its level explains less than this share of it, and of its spread.
_NEGLIGIBLE = 0.02


class Survey(NamedTuple):
    """What is known of one record.

    Attributes
    ----------
    measured : ndarray
        Its values, with gaps where they were `filled` in.
    filled : int
        How many those are.
    scores : ndarray
        The normal scores of the measured values, without the `rhythms`.
    window : int
        Over how many steps it is a moving mean, or 0.
    """

    measured: Floats
    filled: int
    scores: Floats
    rhythms: list[Rhythm]
    window: int


def survey(values: Floats, time: np.ndarray | None, step_days: float) -> Survey:
    """Look for the flaws and the rhythms of a series."""
    filled = unmeasured(values)
    measured = np.where(filled, np.nan, values)
    scores, rhythms = without_rhythms(normal_scores(measured), time, step_days)
    steady = measured
    for rhythm in rhythms:
        steady = rhythm.removed(steady)
    return Survey(measured, int(filled.sum()), scores, rhythms, moving_mean_window(steady))


def cleaned(
    values: Floats, time: np.ndarray | None, day_of_year: Integers, step_days: float
) -> tuple[Floats, Survey]:
    """Rearrange a series' measured values so that no time stands out, in level or in spread.

    Its normal scores lose their rhythms, trend, jumps and season, and their new ranks pick its
    values. A series that wanders has no level to return to, and gives its changes.
    """
    if wanders(values):
        values = np.diff(values, prepend=np.nan)
    found = survey(values, time, step_days)
    steps = np.flatnonzero(~np.isnan(found.measured))
    if len(steps) < 2:
        return found.measured, found
    scores = without_daily_cycle(found.scores, step_days)
    basis = orthonormal(slow_terms([scores], day_of_year, step_days)[:, steps])
    level = basis @ scores[steps] @ basis
    residuals = scores[steps] - level
    spread = basis @ np.abs(residuals) @ basis
    least = max(_NEGLIGIBLE, 3 * len(basis) / len(steps))
    steady = (
        level.var() < least * scores[steps].var() and spread.var() < least * np.abs(residuals).var()
    )
    if steady and not found.rhythms and step_days >= 1:
        return found.measured, found
    order = np.argsort(residuals / np.maximum(spread, 0.3 * spread.mean() or 1), kind="stable")
    plain = found.measured.copy()
    plain[steps[order]] = np.sort(found.measured[steps])
    return plain, found
