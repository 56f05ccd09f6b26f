"""Test a verdict: choose between the method's own test and the bootstrap, and voice any doubt."""

from collections.abc import Callable, Iterable
from contextlib import suppress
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
from ..runtime.seeding import seed_globals
from ..sample import TailSample
from ..time.memory import wanders
from ..types import Floats, Integers
from .bootstrap import (
    MIN_BLOCKS,
    level_caution,
    percentile_interval,
    resampled_scores,
    sample_blocks,
    stretches,
    until_settled,
    widened,
    widening,
)
from .cautions import is_serial
from .series_checks import series_doubt

_SERIAL = "The rows are serially dependent: extremes come in runs. "
UNITS = "The direction turns round in other units, so the verdict is not called significant."
_UNITS_FACTOR = 100
#: Resamples are kept for the next method, up to this many rows in all.
_KEPT_ROWS = 2_000_000


class SignificancePlan(NamedTuple):
    """How a sample is to be tested, and whether by the method's `own` test."""

    resamples: int
    blocks: Integers | None
    own: bool
    doubts: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    #: Whether the two variables are known to be in one unit, so that neither can be rescaled.
    one_unit: bool = False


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
        if places is not None and any(wanders(v[places.argsort()]) for v in (sample.x, sample.y)):
            doubts += (
                "A series wanders, so its extremes are one stretch of the record, and the verdict "
                "is not called significant. Judge its changes from step to step.",
            )
        elif is_serial(sample, places):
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
    return SignificancePlan(resamples, blocks, own, doubts, notes + level_caution(resamples))


def examine(
    method: Any,
    sample: TailSample,
    score: float,
    plan: SignificancePlan,
    watch: Watch,
    kept: dict[Any, Any] | None = None,
) -> Significance:
    """Test a score. A verdict must rest on no failed assumption, and on no flaw in a record.

    With `kept`, only the verdict matters: no more resamples are drawn than it needs, and they are
    shared by all the methods that are given the same dictionary.
    """
    found = _test(method, sample, score, plan, watch, kept)
    if sample.timeline and decide(score, found.p_value, found.interval, found.doubts):
        found = _checked_in_time(method, sample, score, plan, watch, found)
    if not decide(score, found.p_value, found.interval, found.doubts):
        return found
    return found._replace(doubts=objections(method, sample, score, plan.one_unit, watch))


def objections(
    method: Any, sample: TailSample, score: float, one_unit: bool, watch: Watch
) -> tuple[str, ...]:
    """Give a method's failed assumptions, and say so if its verdict turns round with the units."""
    seen = seen_by(method, sample)
    failed = tuple(watch(quietly, method, sample.threshold, method.failed_assumptions, seen))
    if not one_unit and follows_units(method, sample, score, watch):
        return (*failed, UNITS)
    return failed


def follows_units(method: Any, sample: TailSample, score: float, watch: Watch) -> bool:
    """Tell whether a direction is lost in units that make X far wider than Y, or far narrower."""
    if method.unit_free or method.kind == "control" or score == 0:
        return False
    ratio = sample.y.std() / sample.x.std()
    for factor in ratio * _UNITS_FACTOR, ratio / _UNITS_FACTOR:
        seed_globals(sample.seed)
        with suppress(InvalidSampleError):
            if watch(checked_score, method, sample.rescaled(factor)) * score <= 0:
                return True
    return False


def _checked_in_time(
    method: Any,
    sample: TailSample,
    score: float,
    plan: SignificancePlan,
    watch: Watch,
    found: Significance,
) -> Significance:
    """Put a significant verdict through the checks of series, and keep the largest p-value."""
    score_of, p_values = partial(watch, checked_score, method), [found.p_value or 0.0]
    if found.p_value is not None:
        plan = plan._replace(resamples=0)

    def holds_on(other: TailSample) -> bool:
        again = score_of(other)
        if again * score <= 0:
            p_values.append(1.0)
            return False
        second = _test(method, other, again, plan, watch, {})
        p_values.append(second.p_value or 0.0)
        return decide(again, second.p_value, second.interval)

    doubt = series_doubt(sample, score, holds_on, score_of)
    p_value = None if found.p_value is None else max(p_values)
    return found._replace(p_value=p_value, doubts=(doubt,) if doubt else ())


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
    drawn: Iterable[float] = resampled_scores(score_of, sample, resamples, plan.blocks, kept)
    drawn = map(partial(widened, score=score, factor=widening(plan.blocks)), drawn)
    scores = np.fromiter(until_settled(drawn, resamples, score) if hurry else drawn, float)
    return Significance(p_value, percentile_interval(scores), scores, plan.doubts)
