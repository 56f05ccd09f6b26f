"""What a worker does for a benchmark: draw replicates, and let each method judge them."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from causev import InvalidSampleError, Pair, TailSample
from causev.core.bootstrap import (
    percentile_interval,
    resampled_scores,
    sample_blocks,
    until_settled,
)
from causev.core.calling import Watch, inputs_of
from causev.core.method import checked_p_value, checked_score, has_own_test
from causev.core.result import LEVEL
from causev.core.seeding import seed_globals
from causev.core.sharing import charged_clock
from causev.execution.tasks import Call, Task, fault_of
from causev.plugins.parcel import Parcel

from ..plan import Cell
from .replicates import Replicate, make_replicate
from .sketch import sketch

#: Resamples are kept for the next method, up to this many rows in all.
_KEPT_ROWS = 2_000_000


class Outcome(NamedTuple):
    """What came of a call. `score` is in the scenario's own order of X and Y."""

    status: str
    message: str = ""
    score: float | None = None
    seconds: float | None = None
    significant: bool | None = None
    resamples: int | None = None
    failed_resamples: int | None = None
    rows: int | None = None
    joint_exceedances: int | None = None
    chi: float | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Replicates(Task):
    """Some replicates of one cell. Each call's subject is a replicate, and its part the units.

    An answer is the fields of an `Outcome`, as plain tuples pickle much faster than named ones,
    and then a sketch of the sample if one is `wanted`.
    """

    seed: int
    cell: Cell
    resamples: int
    null: bool
    scenario: Parcel | dict[int, Pair]
    wanted: bool = False
    own_tests: bool = False

    def draw(self, subject: int) -> Replicate:
        source = (
            self.scenario.open() if isinstance(self.scenario, Parcel) else self.scenario[subject]
        )
        return make_replicate(source, self.seed, self.cell, subject)

    def answer(self, call: Call, drawn: Replicate, method: Any, watch: Watch) -> tuple[Any, ...]:
        known: dict[str, Any] = {}
        try:
            if self.own_tests and not has_own_test(method):
                raise InvalidSampleError(f"Not applicable: {method.label} has no test of its own.")
            original = drawn.sample(call.part, inputs_of(method, drawn.available))
            known.update(
                rows=len(original), joint_exceedances=original.joint_count, chi=original.chi
            )
            seed_globals(original.seed)
            sample, start = original.copy(), charged_clock()
            try:
                score = watch(checked_score, method, sample)
            finally:
                known["seconds"] = charged_clock() - start
            if self.resamples:
                p_value = watch(checked_p_value, method, sample)
                if p_value is None:
                    known.update(self._bootstrap(method, original, score, watch))
                else:
                    known["significant"] = p_value <= LEVEL and score != 0
            outcome = Outcome("ok", score=0.0 - score if drawn.reversed else score, **known)
        except BaseException as error:
            outcome = Outcome(*fault_of(error)[:2], **known)
        return *outcome, sketch(drawn.pair) if self.wanted and call == self.calls[0] else ""

    def _bootstrap(
        self, method: Any, sample: TailSample, score: float, watch: Watch
    ) -> dict[str, Any]:
        kept = sample.cache if len(sample) * self.resamples <= _KEPT_ROWS else None
        blocks = sample_blocks(sample) if sample.timeline else None
        scores = resampled_scores(
            partial(watch, checked_score, method), sample, self.resamples, blocks, kept
        )
        interval = percentile_interval(until_settled(scores, self.resamples))
        if math.isnan(interval.low):
            raise InvalidSampleError("The method skipped most resamples, so there is no test.")
        return {
            # On a null, an interval on either side of 0 is a false finding.
            "significant": interval.significant if self.null else interval.supports(score),
            "resamples": interval.resamples,
            "failed_resamples": interval.failed,
        }
