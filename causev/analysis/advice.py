"""What ``causev pair`` concludes from the verdicts on a pair, in a line that is true by itself."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..core.covariates import without_covariates
from ..core.errors import InvalidSampleError
from ..core.observations import Observations
from ..core.ordering import normal_scores
from ..core.result import Result
from ..core.sample import TailSample
from ..core.time.cleaning import cleaned
from ..core.time.levels import orthonormal
from .projection import correlation, critical_t, project

SUPPORTED = "consensus"
#: The methods that it blends.
MEMBERS = ("whole-lead", "forecast-gain", "granger")
#: One method, whose test holds on either kind of rows, says whether the two tell the same story.
IN_EXTREMES, IN_ORDINARY = "granger[rows=tail]", "granger[rows=calm]"


class TrackRecord(NamedTuple):
    """Of some real pairs, how many `SUPPORTED` gets right; and the same of its significant ones."""

    pairs: int
    right: int
    significant: int
    significant_right: int


#: On the direct links of ``causev run rivers``, and the dated pairs of ``causev run fields``.
#: A test computes these anew.
RIVERS = TrackRecord(394, 356, 136, 132)
FIELDS = TrackRecord(62, 52, 27, 25)
#: The shortest of those records has this many steps.
_SHORTEST_RECORD = 731


class Conclusion(NamedTuple):
    """The opening line, the verdict in whose direction to describe an effect, and a remark."""

    line: str
    verdict: Result | None = None
    remark: str = ""


def is_fine_series(pair: Observations) -> bool:
    """Tell whether a pair is a daily or finer series, as `SUPPORTED` needs."""
    line = pair.timeline
    return bool(line and line.step_days <= 1 and 5 * len(pair.x) > line.length)


def conclude(pair: Observations, results: Mapping[str, Result], given: list[str]) -> Conclusion:
    """Say whether a link was shown, and which way, from the `results` of the methods above."""
    verdict, condition = results.get(SUPPORTED), _condition(pair, given)
    if verdict is None or not verdict.significant:
        return _without_direction(pair, verdict, condition)
    cause, effect = pair.names if verdict.score > 0 else pair.names[::-1]
    forward, backward = f"{cause} causes {effect}", f"{effect} causes {cause}"
    for label, own, other in (
        (IN_EXTREMES, "In ordinary values", "in the extremes"),
        (IN_ORDINARY, "In the extremes", "in ordinary values"),
    ):
        part = results.get(label)
        if part is not None and part.significant and part.direction != verdict.direction:
            return Conclusion(f"{own} {forward}, but {other} {backward}{condition}.", verdict)
    assert verdict.p_value is not None
    test = f"says {SUPPORTED}, and that is significant ({p_words(verdict.p_value)})"
    remark = f"A common cause that reaches {cause} first gives such a verdict too."
    if not condition and verdict.rows >= _SHORTEST_RECORD:
        rivers, fields = (f"{r.significant_right} of {r.significant}" for r in (RIVERS, FIELDS))
        remark += (
            f" Where the link was known to be real, its direction was right in {rivers} pairs on "
            f"rivers, and in {fields} in other fields."
        )
    return Conclusion(f"{forward}, {test}{condition}.", verdict, remark)


def _condition(pair: Observations, given: list[str]) -> str:
    """Write what the conclusion is conditional on, to follow it after a comma."""
    parts = [f", given {' and '.join(given)}"] if given else []
    taken = [name for name, own in zip(pair.described, pair.taken, strict=True) if own]
    if taken:
        parts.append(f", judging the {' and the '.join(taken)}")
    return "".join(parts)


def _without_direction(pair: Observations, verdict: Result | None, condition: str) -> Conclusion:
    both, linked = " and ".join(pair.names), False
    with suppress(InvalidSampleError):
        linked = is_linked(pair)
    if not linked:
        return Conclusion(f"No link was shown between {both}{condition}.")
    line = f"{both} are linked, but the direction is unclear{condition}."
    if not is_fine_series(pair):
        return Conclusion(
            line,
            remark="No method is reliable without a daily or finer series: on real data, none that "
            "ignores time is shown to beat a rule that only compares sizes.",
        )
    has_lean = verdict is not None and verdict.score != 0
    return Conclusion(line, verdict if has_lean else None)


def is_linked(pair: Observations) -> bool:
    """Test at the 5% level whether two variables depend on each other, given any covariates.

    Series are first cleaned of the calendar, and may be linked within a step or at any lag.
    """
    if pair.timeline is not None and 5 * len(pair.x) > pair.timeline.length:
        sample = without_covariates(pair.sample(0.9, 0, pair.available))
        x, y = (
            cleaned(values, sample.time, sample.day_of_year, sample.step_days)[0]
            for values in sample.series
        )
        with suppress(InvalidSampleError):  # A short or broken record is tested row by row.
            return _linked_in_time(sample.with_series(x, y, None))
        return _linked_by_row(TailSample(x, y))
    return _linked_by_row(replace(pair, time=None).sample(0.9, 0, set(pair.available) - {"time"}))


def _linked_in_time(sample: TailSample) -> bool:
    x, y = sample.series
    forward, backward = project(sample), project(sample.with_series(y, x, None))
    slopes = np.concatenate([own.t for p in (forward, backward) for own in (p.bulk, p.tail)])
    # Half of the level goes to the same step, and half to all lags in both directions.
    return bool(
        forward.same_step.t[0] > critical_t(2) or slopes.max() > critical_t(2 * len(slopes))
    )


def _linked_by_row(sample: TailSample) -> bool:
    given = [] if sample.given is None else list(sample.given.T)
    basis = orthonormal(np.array([np.ones(len(sample)), *given, *map(normal_scores, given)]))
    x, y = (values - basis @ values @ basis for values in (sample.x, sample.y))
    return bool(correlation(normal_scores(x), normal_scores(y)).t[0, 0] > critical_t(1))


def p_words(p_value: float) -> str:
    """Write a p-value."""
    return "p < 0.001" if p_value < 1e-3 else f"p = {p_value:.3f}"
