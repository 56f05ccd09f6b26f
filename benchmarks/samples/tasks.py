"""What a worker does for a benchmark: draw replicates, and let each method judge them."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from causev import InputError, InvalidSampleError, NetworkMethod
from causev.core.calling import Watch, has_own_test, inputs_of
from causev.core.judging import Judgement, judge, rows_for
from causev.core.runtime.sharing import charged_clock
from causev.core.uncertainty.significance import is_testable
from causev.core.validation import as_pair
from causev.execution.tasks import Call, Task, fault_of
from causev.plugins.packing import PackedPlugin

from ..plan import Cell
from .margins import describe_margins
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
    #: Whether the method got X and Y in the other order.
    swapped: bool | None = None
    #: That of the sample's values.
    fingerprint: str = ""


def source_of(scenario: Any, number: int) -> Any:
    """Return what a replicate is made from: a packed model, or one real sample."""
    return scenario.open() if isinstance(scenario, PackedPlugin) else scenario[number]


@dataclass(frozen=True, eq=False, kw_only=True)
class Replicates(Task):
    """Some replicates of one cell. A call's subject is a replicate, its part the units and flaw.

    An answer is the fields of an `Outcome`, as plain tuples pickle much faster than named ones,
    then a sketch of the sample if one is `wanted`, and then its margins the first time it is seen.
    """

    seed: int
    cell: Cell
    resamples: int
    scenario: PackedPlugin | dict[int, Any]
    wanted: bool = False
    own_tests: bool = False
    flaws: dict[str, PackedPlugin] = field(default_factory=dict)

    def draw(self, subject: int) -> Any:
        return make_replicate(source_of(self.scenario, subject), self.seed, self.cell, subject)

    def answer(self, call: Call, drawn: Any, method: Any, watch: Watch) -> tuple[Any, ...]:
        known: dict[str, Any] = {"swapped": drawn.reversed, "fingerprint": drawn.fingerprint}
        (units, flaw), clean = call.part, drawn
        try:
            drawn = clean.with_flaw(self.flaws.get(flaw))
        except InputError as error:
            return *Outcome("error", str(error), **known), "", b""
        try:
            known["details"] = drawn.details
            if isinstance(method, NetworkMethod):
                raise InvalidSampleError(f"Not applicable: {method.label} judges whole networks.")
            if self.own_tests and not (has_own_test(method) and is_testable(method)):
                raise InvalidSampleError(f"Not applicable: {method.label} has no test of its own.")
            pair = drawn.observations(units)
            inputs = inputs_of(method, pair.available)
            sample = rows_for(method, pair).sample(drawn.threshold, drawn.seed, inputs)
            known.update(rows=len(sample), joint_exceedances=sample.joint_count, chi=sample.chi)
            tested = self.resamples and is_testable(method)
            start = charged_clock()
            try:
                found = judge(
                    method,
                    pair,
                    drawn.threshold,
                    drawn.seed,
                    watch,
                    self.resamples if tested else None,
                )
            finally:
                known["seconds"] = charged_clock() - start
            known["seconds"] = found.seconds
            if tested:
                known.update(_test_columns(found))
            score = 0.0 - found.score if drawn.reversed else found.score
            outcome = Outcome("ok", score=score, **known)
        except BaseException as error:
            outcome = Outcome(*fault_of(error)[:2], **known)
        picture = sketch(clean.pair) if self.wanted and call == self.calls[0] else ""
        return *outcome, picture, margins_of(drawn, units)


def margins_of(drawn: Replicate, units: str) -> bytes:
    """Describe the margins of a sample, the first time that they are asked for."""
    if units in drawn.described:
        return b""
    drawn.described.add(units)
    try:
        pair = drawn.observations(units)
        x, y = as_pair(pair.x, pair.y)
    except InvalidSampleError:
        return b""
    return describe_margins(y, x) if drawn.reversed else describe_margins(x, y)


def _test_columns(found: Judgement) -> dict[str, Any]:
    columns: dict[str, Any] = {"significant": found.significant}
    interval = found.significance.interval
    if interval is None:
        return columns
    if math.isnan(interval.low):
        raise InvalidSampleError("The method skipped most resamples, so there is no test.")
    return columns | {"resamples": interval.resamples, "failed_resamples": interval.failed}
