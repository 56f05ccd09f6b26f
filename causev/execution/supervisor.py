"""Carry out a task in worker processes, so that a method's crash or hang costs one row.

`supervise` runs in one of joblib's threads in the command, or on a Dask worker.
"""

import logging
import math
import threading
import time
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..core.errors import InputError
from .sandbox import Sandbox, WorkerLostError
from .tasks import Call, Fault, Report, Task

logger = logging.getLogger(__name__)

#: The least time allowed for a method's imports and compilation, when calls have a time-out.
_PREPARE_SECONDS = 300
_DRAW_SECONDS = 30
_STARTS = 10
_NO_WAIT_SECONDS = 1e-4
_GATHER_SECONDS = 0.05
#: The first worker has this long to finish a small run alone. Starting a second takes as long.
_ALONE_SECONDS = 1.0


class _WorkerPool:
    """The workers that one process keeps for one run.

    A method that has once lost its worker gets workers of its own from then on, so that the
    others do not import their libraries again after each of its faults. So do the plugin files
    of each folder but the first, whose modules may have the same names as another folder's.
    """

    def __init__(self, echo: bool = False) -> None:
        self._echo = echo
        self._first_folder: Path | None = None
        self.apart: set[str] = set()
        self.failed_starts = 0
        self.unpreparable: dict[str, Fault] = {}
        self._idle: dict[Any, list[Sandbox]] = defaultdict(list)
        self._all: set[Sandbox] = set()
        self._lock = threading.Condition()
        self._grows_from = math.inf
        self._dismissed = False

    def lanes(self, task: Task) -> dict[str, Any]:
        """Say, for each method, which workers it may use; None is the common ones."""
        folders = {label: packed.folder for label, packed in task.methods.items()}
        with self._lock:
            self._first_folder = self._first_folder or next(filter(None, folders.values()), None)
        return {
            label: label if label in self.apart else None if at == self._first_folder else at
            for label, at in folders.items()
        }

    @contextmanager
    def sandbox(self, lane: Any) -> Iterator[Sandbox]:
        with self._lock:
            if self._all and lane in self._idle:
                patience = self._grows_from - time.monotonic()
                self._lock.wait_for(lambda: self._idle[lane] or self._dismissed, patience)
            else:
                self._grows_from = min(self._grows_from, time.monotonic() + _ALONE_SECONDS)
            if self._dismissed:
                raise InterruptedError
            while self._idle[lane] and not self._idle[lane][-1].usable:
                self._retire(self._idle[lane].pop())
            waiting = self._idle[lane]
            if not waiting and _spares.get(self._echo):
                waiting = _spares[self._echo]
            sandbox = waiting.pop() if waiting else Sandbox(self._echo)
            self._all.add(sandbox)
        yield sandbox
        with self._lock:
            self._idle[lane].append(sandbox)
            self._lock.notify_all()

    def dismiss(self) -> None:
        with self._lock:
            self._dismissed = True
            for sandbox in self._all:
                sandbox.stop()
            for sandbox in list(self._all):
                self._retire(sandbox)

    def _retire(self, sandbox: Sandbox) -> None:
        sandbox.close()
        self._all.discard(sandbox)


_pools: dict[str, _WorkerPool] = {}
#: Workers that were started ahead of their run, by whether they echo.
_spares: dict[bool, list[Sandbox]] = {}


@contextmanager
def head_start(methods: Iterable[str], echo: bool = False) -> Iterator[None]:
    """Start a worker now, to get ready while a command reads its input.

    Loading CausEV's compiled code takes longest, so it does that if CausEV is among the `methods`.
    """
    expected = ["causev"] if any(name.startswith("causev") for name in methods) else []
    _spares[echo] = [Sandbox(echo, expected)]
    try:
        yield
    finally:
        for unused in _spares.pop(echo):
            unused.close()


def dismiss(run: str) -> None:
    """End the workers that this process keeps for a run."""
    _pools.setdefault(run, _WorkerPool()).dismiss()


def supervise(run: str, echo: bool, task: Task) -> Report:
    """Get an outcome for every call of a task, whatever the plugins do."""
    pool = _pools.setdefault(run, _WorkerPool(echo))
    report = Report(task.tag)
    while True:
        for call in task.calls:
            if call.method in pool.unpreparable:
                report.outcomes.setdefault(call, pool.unpreparable[call.method])
        waiting = [call for call in task.calls if call not in report.outcomes]
        if not waiting:
            return report
        lanes = pool.lanes(task)
        lane = lanes[waiting[0].method]
        calls = [call for call in waiting if lanes[call.method] == lane]
        with pool.sandbox(lane) as sandbox:
            _attend(replace(task, calls=calls), sandbox, pool, report)


def _attend(task: Task, sandbox: Sandbox, pool: _WorkerPool, report: Report) -> None:
    """Collect outcomes until the task is done or the worker is lost."""
    sandbox.send(task)
    phase = "starting"
    for number, call in enumerate(task.calls):
        asked = time.perf_counter()
        try:
            while True:
                kind, content, seconds = sandbox.receive()
                if kind == "outcome":
                    break
                if kind == "note":
                    level, text = content
                    logger.log(min(level, logging.INFO), "%s", text)
                else:
                    phase = content
                    report.setup += seconds
                    sandbox.allow(_allowance(task.timeout, phase))
        except WorkerLostError as loss:
            _record_loss(loss, phase, call, task, pool, report)
            return
        sandbox.allow(None)
        pool.failed_starts = 0
        report.outcomes[call] = content
        report.busy += seconds
        if task.timeout is None and time.perf_counter() - asked > _NO_WAIT_SECONDS:
            # Waking for each answer would take a core from a worker each time, so let some gather.
            remaining = (len(task.calls) - number - 1) * report.busy / len(report.outcomes)
            time.sleep(min(remaining / 4, _GATHER_SECONDS))


def _allowance(timeout: float | None, phase: str) -> float | None:
    if timeout is None or phase == "scoring":
        return timeout
    # The time-out is for methods' scores. The rest gets a generous limit, against hangs only.
    return max(timeout, _PREPARE_SECONDS if phase == "preparing" else _DRAW_SECONDS)


def _record_loss(
    loss: WorkerLostError, phase: str, call: Call, task: Task, pool: _WorkerPool, report: Report
) -> None:
    if phase == "starting":
        pool.failed_starts += 1
        if pool.failed_starts > _STARTS:
            raise InputError(
                f"Worker processes end as soon as they start ({loss}). Check the free memory, "
                "and that causev is installed on every machine."
            )
        return
    culprit = "The scenario" if phase == "drawing" else "The method"
    if loss.overran:
        limit = _allowance(task.timeout, phase)
        outcome = Fault("timeout", f"{culprit} gave no answer within {limit:g} s.", limit)
    else:
        outcome = Fault("error", f"{culprit} killed its worker process ({loss}).")
    if phase == "drawing":
        affected = [other for other in task.calls if other.subject == call.subject]
        report.outcomes.update(dict.fromkeys(affected, outcome._replace(in_scenario=True)))
    elif phase == "preparing":
        pool.unpreparable[call.method] = outcome
    else:
        pool.apart.add(call.method)
        for other in task.calls:
            if other == call or task.gives_up(call, other):
                report.outcomes.setdefault(other, outcome)
