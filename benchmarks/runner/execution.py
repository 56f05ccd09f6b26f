"""Compute the calls of a plan that the store lacks."""

import logging
import time
import uuid
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from causev.execution.parallel import completed
from causev.execution.progress import progress_bar
from causev.plugins.parcel import Parcel

from ..plan import Cell
from ..store.database import Store
from ..suites.resolve import Resolved
from .supervisor import dismiss, supervise
from .tasks import Task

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
    resolved: Resolved, store: Store, jobs: int, scheduler: str | None, progress: bool
) -> dict[str, Any]:
    """Run what is missing, storing results as they arrive. Return what it took."""
    plan = resolved.plan
    stored = sum(store.count_settled(plan, cell) for cell in plan.cells)
    if stored:
        logger.info("Reusing %s of %s results.", f"{stored:,}", f"{plan.calls:,}")
    run, start, pace = uuid.uuid4().hex, time.perf_counter(), _Pace()
    if stored < plan.calls:
        tasks = _tasks(resolved, store, run, pace)
        try:
            with (
                progress_bar("Calls", plan.calls - stored, progress) as advance,
                completed(
                    supervise, tasks, jobs=jobs, scheduler=scheduler, threads=True
                ) as reports,
            ):
                for report in reports:
                    store.add(plan, report.cell, report.outcomes)
                    pace.busy += report.busy
                    pace.setup += report.setup
                    pace.replicates += len({call.replicate for call in report.outcomes})
                    advance(len(report.outcomes))
        finally:
            dismiss(run)
    return {
        "calls": plan.calls - stored,
        "jobs": None if scheduler else jobs,
        "seconds": round(time.perf_counter() - start, 2),
        "method_seconds": round(pace.busy, 2),
        "setup_seconds": round(pace.setup, 2),
    }


def _tasks(resolved: Resolved, store: Store, run: str, pace: _Pace) -> Iterator[Task]:
    """Go round all cells a few replicates at a time, so that the pace is even throughout."""
    plan = resolved.plan
    stop, most = 0, max(cell.replicates for cell in plan.cells)
    while stop < most:
        start, stop = stop, stop + pace.batch
        for cell in plan.cells:
            replicates = range(start, min(stop, cell.replicates))
            if calls := store.missing(plan, cell, replicates):
                yield Task(
                    run=run,
                    seed=plan.seed,
                    cell=cell,
                    resamples=plan.resamples(cell),
                    timeout=plan.timeout,
                    scenario=_source(resolved, cell, replicates),
                    methods={call.method: resolved.methods[call.method] for call in calls},
                    calls=calls,
                )


def _source(resolved: Resolved, cell: Cell, replicates: range) -> Any:
    source = resolved.scenarios[cell.scenario]
    return source if isinstance(source, Parcel) else {n: source[n] for n in replicates}
