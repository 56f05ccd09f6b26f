"""Judge a pair. Python, every command and every benchmark come here for a method's verdict."""

from typing import Any, NamedTuple

from .calling import Watch, checked_score, ensure_prepared, inputs_of, seen_by, unwatched
from .observations import Observations
from .result import Result, decide
from .rows import rows_of, rows_seen
from .runtime.seeding import seed_globals
from .runtime.sharing import charged_clock
from .sample import TailSample, lend
from .uncertainty.cautions import marker_caution, sample_cautions, threshold_caution
from .uncertainty.significance import UNTESTED, Significance, examine, plan_test


class Judgement(NamedTuple):
    """A method's score of a sample, the seconds that it took, and what its test found."""

    sample: TailSample
    score: float
    seconds: float
    significance: Significance
    notes: tuple[str, ...]

    @property
    def significant(self) -> bool:
        """Whether the test supports the direction."""
        p_value, interval, _, doubts = self.significance
        return decide(self.score, p_value, interval, doubts)


def rows_for(method: Any, pair: Observations) -> Observations:
    """Return the rows from which a method's sample is built: the pair's own, or its events."""
    return pair.events if rows_of(method) == "events" else pair


def judge(
    method: Any,
    pair: Observations,
    threshold: float,
    seed: int,
    watch: Watch = unwatched,
    resamples: int | None = None,
) -> Judgement:
    """Build the sample that a method asks for, score it, and test the score.

    With `resamples` None there is no test, and with 0 only the method's own. The global
    generators are seeded, so a caller in the user's own process must restore them.
    """
    inputs = inputs_of(method, pair.available)
    pair = rows_for(method, pair)
    sample = pair.sample(threshold, seed, inputs)
    if pair.kept is not None:
        sample = lend(sample)
    plan = None
    if resamples is not None:
        plan = plan_test(method, sample, resamples, pair.blocks, pair.steps)
        plan = plan._replace(one_unit=pair.one_unit)
    ensure_prepared(method)
    seen_by(method, sample)  # Methods share this step, so the first must not be charged for it.
    seed_globals(seed)
    start = charged_clock()
    score = watch(checked_score, method, sample)
    seconds = charged_clock() - start
    if plan is None:
        return Judgement(sample, score, seconds, UNTESTED, ())
    kept = pair.kept_resamples(threshold, seed, inputs)
    significance = examine(method, sample, score, plan, watch, kept)
    return Judgement(sample, score, seconds, significance, plan.notes)


def explain(
    method: Any, pair: Observations, judgement: Judgement, watch: Watch = unwatched
) -> Result:
    """Add what a user should know beside a verdict: the cautions, and the method's details."""
    sample, significance = judgement.sample, judgement.significance
    details = watch(method.details, seen_by(method, sample))
    doubts = significance.doubts
    if pair.given is not None and sample.given is None:
        doubts += (
            "This method makes no use of the covariates, so no verdict of it is significant.",
        )
    notes = doubts + judgement.notes + sample.notes
    notes += sample_cautions(sample) + threshold_caution(sample.threshold)
    for name, sign, values in zip(pair.names, pair.signs, (pair.x, pair.y), strict=True):
        notes += marker_caution(name, sign * values)
    return Result(
        method=method.label,
        score=judgement.score,
        threshold=sample.threshold,
        rows=len(sample),
        dropped=sample.dropped,
        joint_exceedances=sample.joint_count,
        chi=sample.chi,
        seconds=judgement.seconds,
        interval=significance.interval,
        notes=notes,
        details=details,
        p_value=significance.p_value,
        doubts=doubts,
        rows_seen=rows_seen(method),
    )
