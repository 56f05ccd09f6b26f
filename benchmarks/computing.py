"""Compute the calls of a plan that the store lacks."""

import logging
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from causev import InputError
from causev.execution.parallel import Workers
from causev.execution.progress import progress_bar
from causev.execution.tasks import Call, Fault, Report
from causev.plugins.packing import PackedPlugin
from causev.plugins.registry import guarded

from .plan import Cell, Plan
from .samples.tasks import Outcome, Replicates, source_of
from .store.database import Store
from .suites.resolve import Resolved

logger = logging.getLogger(__name__)

#: A task should be long enough to hide the cost of passing it, and short enough to lose little.
_TASK_SECONDS = 1.0
_MOST_REPLICATES = 100


@dataclass
class _Pace:
    """The replicates computed so far, and the seconds that plugins have spent on them."""

    replicates: int = 0
    busy: float = 0.0
    setup: float = 0.0

    @property
    def batch(self) -> int:
        """How many replicates the next tasks should hold. It grows as the evidence does."""
        fitting = int(_TASK_SECONDS * self.replicates / max(self.busy, 1e-9))
        return max(1, min(fitting, self.replicates // 4, _MOST_REPLICATES))


def execute(
    resolved: Resolved,
    store: Store,
    jobs: int,
    scheduler: str | None,
    progress: bool,
    meanwhile: Callable[[], object] | None = None,
) -> dict[str, Any]:
    """Run what is missing, storing results as they arrive. Return what it took.

    `meanwhile` is called once the workers have their first tasks.
    """
    plan = resolved.plan
    stored = sum(store.count_settled(plan, cell) for cell in plan.cells)
    if stored:
        logger.info("Reusing %s of %s results.", f"{stored:,}", f"{plan.calls:,}")
    start, pace = time.perf_counter(), _Pace()
    if stored < plan.calls:
        with (
            progress_bar("Calls", plan.calls - stored, progress) as advance,
            Workers(jobs, scheduler) as workers,
        ):
            reports = workers.perform(_tasks(resolved, store, pace))
            if meanwhile:
                meanwhile()
            for report in reports:
                _keep(report, resolved, store)
                pace.busy += report.busy
                pace.setup += report.setup
                pace.replicates += len({call.subject for call in report.outcomes})
                advance(len(report.outcomes))
    return {
        "calls": plan.calls - stored,
        "jobs": None if scheduler else jobs,
        "seconds": round(time.perf_counter() - start, 2),
        "method_seconds": round(pace.busy, 2),
        "setup_seconds": round(pace.setup, 2),
    }


def _keep(report: Report, resolved: Resolved, store: Store) -> None:
    plan, cell, outcomes, margins = resolved.plan, report.tag, {}, {}
    for call, answer in report.outcomes.items():
        if isinstance(answer, Fault):
            links = _lost_links(resolved, cell, call.subject, answer)
            outcomes[call] = Outcome(*answer[:2], seconds=answer.seconds, details=links)
        else:
            *outcome, sketch, described = answer
            outcomes[call] = Outcome(*outcome)
            if described and not plan.scenarios[cell.scenario].null:
                margins[call] = described
            if sketch:
                plan.scenarios[cell.scenario] = replace(
                    plan.scenarios[cell.scenario], sketch=sketch
                )
    if not plan.scenarios[cell.scenario].pairs:
        _require_same_draws(store, plan, cell, outcomes)
    store.add(plan, cell, outcomes, margins)


def _require_same_draws(
    store: Store, plan: Plan, cell: Cell, outcomes: dict[Call, Outcome]
) -> None:
    """Refuse results on another sample than the other methods got for the same replicate."""
    numbers = [call.subject for call in outcomes]
    draws = store.fingerprints(plan, cell, range(min(numbers), max(numbers) + 1))
    draws |= {(call.subject, outcome.fingerprint) for call, outcome in outcomes.items()}
    known = [number for number, fingerprint in draws if fingerprint]
    if len(known) > len(set(known)):
        raise InputError(
            f"{cell.scenario} has drawn two different samples from the same seed, so its methods "
            "could not be compared. Let it take all its random numbers from the argument rng. If "
            "it reads a file that has changed, add --force."
        )


def _lost_links(resolved: Resolved, cell: Cell, number: int, fault: Fault) -> str | None:
    """Describe a network that cost its method a worker, since its links stay in the denominator."""
    plan = resolved.plan
    if not plan.scenarios[cell.scenario].network or fault.in_scenario:
        return None
    from .samples.networks import NetworkReplicate

    source = source_of(resolved.scenarios[cell.scenario], number)
    return guarded(
        cell.scenario, lambda: NetworkReplicate(source, plan.seed, cell, number).details()
    )


def _kind_of_task(network: bool) -> type[Replicates]:
    if not network:
        return Replicates
    from .samples.networks import NetworkReplicates  # It brings pandas to the workers.

    return NetworkReplicates


def _tasks(resolved: Resolved, store: Store, pace: _Pace) -> Iterator[Replicates]:
    """Go round all cells a few replicates at a time, so that the pace is even throughout."""
    plan = resolved.plan
    own = {
        label: [cell for cell in plan.cells if cell.scenario == label] for label in plan.scenarios
    }
    pictured = [cells[len(cells) // 2] for cells in own.values() if cells]
    stop, most = 0, max(cell.replicates for cell in plan.cells)
    while stop < most:
        start, stop = stop, stop + pace.batch
        for cell in plan.cells:
            replicates = range(start, min(stop, cell.replicates))
            calls = store.missing(plan, cell, replicates)
            if calls:
                scenario = plan.scenarios[cell.scenario]
                yield _kind_of_task(scenario.network)(
                    calls=calls,
                    methods={call.method: resolved.methods[call.method] for call in calls},
                    timeout=plan.timeout,
                    tag=cell,
                    seed=plan.seed,
                    cell=cell,
                    resamples=plan.resamples(cell),
                    scenario=_source(resolved, cell, replicates),
                    wanted=not scenario.sketch and cell in pictured,
                    own_tests=scenario.own_tests,
                    flaws={k: flaw for k, flaw in resolved.flaws.items() if k in cell.flaws},
                )


def _source(resolved: Resolved, cell: Cell, replicates: range) -> Any:
    source = resolved.scenarios[cell.scenario]
    return source if isinstance(source, PackedPlugin) else {n: source[n] for n in replicates}
