"""Test a verdict: choose between the method's own test and the bootstrap, and voice any doubt."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..calling import (
    Watch,
    as_inputs,
    checked_p_value,
    checked_score,
    has_own_test,
    quietly,
    seen_by,
)
from ..errors import InvalidSampleError
from ..result import Interval, decide
from ..rows import BY_VALUE, rows_of
from ..sample import TailSample
from ..types import Floats, Integers
from .bootstrap import (
    MIN_BLOCKS,
    level_caution,
    percentile_interval,
    resampled_scores,
    sample_blocks,
    stretches,
    until_settled,
)
from .cautions import is_serial
from .series_checks import series_doubts

_SERIAL = "The rows are serially dependent: extremes come in runs. "
_CYCLES = (
    "The lead is not significant once the daily and yearly cycles are taken out. Cycles that peak "
    "at different times pass for a lead, so it is not called significant."
)
#: Resamples are kept for the next method, up to this many rows in all.
_KEPT_ROWS = 2_000_000


class SignificancePlan(NamedTuple):
    """How a sample is to be tested, and whether by the method's `own` test."""

    resamples: int
    blocks: Integers | None
    own: bool
    doubts: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()


class Significance(NamedTuple):
    """What a test found. `scores` are those of the resamples."""

    p_value: float | None
    interval: Interval | None
    scores: Floats
    doubts: tuple[str, ...]


UNTESTED = Significance(None, None, np.empty(0), ())


def is_testable(method: Any) -> bool:
    """Tell whether a method's verdicts can be tested on the rows that it sees."""
    rows = rows_of(method)
    timed = "time" in as_inputs(method.needs) + as_inputs(method.may_use)
    return not timed or rows not in BY_VALUE or rows in method.tested_rows


def plan_test(
    method: Any,
    sample: TailSample,
    resamples: int,
    labels: Any = None,
    steps: Callable[[], Integers | None] = lambda: None,
) -> SignificancePlan:
    """Choose the blocks and the test, and tell the sample of any blocks.

    `labels` are the user's blocks, and `steps` gives each row's place in time if that is known.
    """
    own, doubts = has_own_test(method), sample.doubts
    notes: tuple[str, ...] = ()
    if sample.timeline and not is_testable(method):
        own = False
        doubts += (
            f"With rows={rows_of(method)} the steps are chosen by their values, which can fake a "
            "lead, so the verdict is not called significant. For a test, use rows=all.",
        )
    blocks = sample_blocks(sample, labels) if resamples or labels is not None else None
    if labels is not None:
        sample.blocks = blocks
    elif not sample.timeline:
        places = steps()
        places = None if places is None else places[sample.complete]
        if is_serial(sample, places):
            if places is not None and resamples:
                sample.blocks = blocks = stretches(places)
                notes += (
                    f"{_SERIAL}So the bootstrap resamples stretches of time. A shared season can "
                    "still mislead this method: decluster gives the events of one season.",
                )
            else:
                doubts += (
                    f"{_SERIAL}This method takes rows as independent, so its verdict is not called "
                    "significant. Reduce the series to events with decluster, or resample whole "
                    "years with --bootstrap 300 --block year (blocks= in Python).",
                )
    if own and sample.blocks is not None:
        few = len(set(np.unique(sample.blocks)) - {-1}) < MIN_BLOCKS
        if few or not method.honours_blocks:
            own = False
            note = "Its own test cannot allow for blocks, so the block bootstrap decides."
            if method.honours_blocks:
                note = f"Its own test needs {MIN_BLOCKS} blocks or more. Use shorter ones."
            elif not resamples:
                note += " Add --bootstrap 300."
            notes += (note,)
    return SignificancePlan(
        resamples, blocks, own, doubts, notes + level_caution(resamples, blocks)
    )


def examine(
    method: Any,
    sample: TailSample,
    score: float,
    plan: SignificancePlan,
    watch: Watch,
    kept: dict[Any, Any] | None = None,
) -> Significance:
    """Test a score. A verdict must rest on no failed assumption, nor in time on shared cycles.

    With `kept`, only the verdict matters: no more resamples are drawn than it needs, and they are
    shared by all the methods that are given the same dictionary.
    """
    found = _test(method, sample, score, plan, watch, kept)
    if sample.timeline and decide(score, found.p_value, found.interval, found.doubts):
        found = _without_cycles(method, sample, score, plan, watch, found)
    if not decide(score, found.p_value, found.interval, found.doubts):
        return found
    failed = watch(
        quietly, method, sample.threshold, method.failed_assumptions, seen_by(method, sample)
    )
    return found._replace(doubts=(series_doubts(sample) if sample.timeline else ()) + tuple(failed))


def _without_cycles(
    method: Any,
    sample: TailSample,
    score: float,
    plan: SignificancePlan,
    watch: Watch,
    found: Significance,
) -> Significance:
    """Test a significant verdict again, on the series without the cycles that they share."""
    try:
        plain = sample.without_cycles()
        if plain is None:
            return found
        again = watch(checked_score, method, plain)
        if found.p_value is not None:
            plan = plan._replace(resamples=0)
        second = _test(method, plain, again, plan, watch, {})
        holds = again * score > 0 and decide(again, second.p_value, second.interval)
    except InvalidSampleError:
        return found._replace(doubts=(_CYCLES,))
    if found.p_value is not None:
        larger = max(found.p_value, second.p_value or 0) if again * score > 0 else 1.0
        found = found._replace(p_value=larger)
    return found if holds else found._replace(doubts=(_CYCLES,))


def _test(
    method: Any,
    sample: TailSample,
    score: float,
    plan: SignificancePlan,
    watch: Watch,
    kept: dict[Any, Any] | None,
) -> Significance:
    p_value = watch(checked_p_value, method, sample) if plan.own else None
    resamples, hurry = plan.resamples, kept is not None
    if not resamples or (hurry and p_value is not None):
        return Significance(p_value, None, np.empty(0), plan.doubts)
    kept = kept if len(sample) * resamples <= _KEPT_ROWS else None
    score_of = partial(watch, checked_score, method)
    drawn = resampled_scores(score_of, sample, resamples, plan.blocks, kept)
    scores = np.fromiter(until_settled(drawn, resamples, score) if hurry else drawn, float)
    return Significance(p_value, percentile_interval(scores), scores, plan.doubts)
