"""Compute the calls of a plan that the store lacks."""

import logging
import time
import uuid
from collections.abc import Iterator
from typing import Any

from causev.parallel import completed
from causev.plugins.parcel import Parcel
from causev.progress import progress_bar

from ..plan import Cell
from ..store.database import Store
from ..suites.resolve import Resolved
from .supervisor import dismiss, supervise
from .tasks import Task

logger = logging.getLogger(__name__)

#: Replicates in a task: enough to hide the cost of passing it, few enough to lose little.
_BATCH = 5


def execute(
    resolved: Resolved, store: Store, jobs: int, scheduler: str | None, progress: bool
) -> dict[str, Any]:
    """Run what is missing, storing results as they arrive. Return what it took."""
    plan = resolved.plan
    stored = sum(store.count_settled(plan, cell) for cell in plan.cells)
    if stored:
        logger.info("Reusing %s of %s results.", f"{stored:,}", f"{plan.calls:,}")
    run, start, busy = uuid.uuid4().hex, time.perf_counter(), 0.0
    if stored < plan.calls:
        tasks = _tasks(resolved, store, run)
        try:
            with (
                progress_bar("Calls", plan.calls - stored, progress) as advance,
                completed(
                    supervise, tasks, jobs=jobs, scheduler=scheduler, threads=True
                ) as reports,
            ):
                for report in reports:
                    store.add(plan, report.cell, report.outcomes)
                    busy += report.busy
                    advance(len(report.outcomes))
        finally:
            dismiss(run)
    return {
        "calls": plan.calls - stored,
        "jobs": None if scheduler else jobs,
        "seconds": round(time.perf_counter() - start, 2),
        "method_seconds": round(busy, 2),
    }


def _tasks(resolved: Resolved, store: Store, run: str) -> Iterator[Task]:
    """Go round all cells a few replicates at a time, so that the pace is even throughout."""
    plan = resolved.plan
    for first in range(0, max(cell.replicates for cell in plan.cells), _BATCH):
        for cell in plan.cells:
            replicates = range(first, min(first + _BATCH, cell.replicates))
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
