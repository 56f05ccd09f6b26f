"""What a worker does for a benchmark: draw replicates, and let each method judge them."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from causev import InvalidSampleError, NetworkMethod, TailSample
from causev.core.calling import Watch, checked_score, has_own_test, inputs_of
from causev.core.observations import places_in_time
from causev.core.result import decide
from causev.core.seeding import seed_globals
from causev.core.sharing import charged_clock
from causev.core.significance import design_test, examine
from causev.execution.tasks import Call, Task, fault_of
from causev.plugins.parcel import Parcel

from ..plan import Cell
from .replicates import Replicate, make_replicate
from .sketch import sketch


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
    #: JSON: what a scenario drew for the sample, or what became of each link of a network.
    details: str | None = None


def source_of(scenario: Any, number: int) -> Any:
    """Return what a replicate is made from: a model out of its parcel, or one real sample."""
    return scenario.open() if isinstance(scenario, Parcel) else scenario[number]


@dataclass(frozen=True, eq=False, kw_only=True)
class Replicates(Task):
    """Some replicates of one cell. Each call's subject is a replicate, and its part the units.

    An answer is the fields of an `Outcome`, as plain tuples pickle much faster than named ones,
    and then a sketch of the sample if one is `wanted`.
    """

    seed: int
    cell: Cell
    resamples: int
    scenario: Parcel | dict[int, Any]
    wanted: bool = False
    own_tests: bool = False

    def draw(self, subject: int) -> Any:
        return make_replicate(source_of(self.scenario, subject), self.seed, self.cell, subject)

    def answer(self, call: Call, drawn: Any, method: Any, watch: Watch) -> tuple[Any, ...]:
        known: dict[str, Any] = {}
        try:
            known["details"] = drawn.details
            if isinstance(method, NetworkMethod):
                raise InvalidSampleError(f"Not applicable: {method.label} judges whole networks.")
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
                known.update(self._test(method, drawn, sample, score, watch, original.cache))
            outcome = Outcome("ok", score=0.0 - score if drawn.reversed else score, **known)
        except BaseException as error:
            outcome = Outcome(*fault_of(error)[:2], **known)
        return *outcome, sketch(drawn.pair) if self.wanted and call == self.calls[0] else ""

    def _test(
        self,
        method: Any,
        drawn: Replicate,
        sample: TailSample,
        score: float,
        watch: Watch,
        kept: dict[Any, Any],
    ) -> dict[str, Any]:
        steps = partial(places_in_time, drawn.pair.time, len(drawn.pair.x))
        design = design_test(method, sample, self.resamples, steps=steps)
        p_value, interval, _, doubts = examine(method, sample, score, design, watch, kept)
        found: dict[str, Any] = {"significant": decide(score, p_value, interval, doubts)}
        if interval is None:
            return found
        if math.isnan(interval.low):
            raise InvalidSampleError("The method skipped most resamples, so there is no test.")
        return found | {"resamples": interval.resamples, "failed_resamples": interval.failed}
