"""The process in which plugins run. It reads tasks from one pipe and answers on another."""

import atexit
import itertools
import logging
import math
import os
import pickle
import queue
import threading
import time
from collections.abc import Callable
from typing import Any, BinaryIO

from causev import InvalidSampleError, PluginError, TailSample
from causev.core.bootstrap import percentile_interval, resampled_scores, until_settled
from causev.core.errors import describe
from causev.core.method import checked_score, ensure_prepared
from causev.core.sharing import charged_clock
from causev.plugins.parcel import Parcel

from .samples import Replicate, make_replicate, seed_globals
from .tasks import Call, Message, Outcome, Task

#: A worker that no one uses, as on a cluster after a run, ends after this long.
IDLE_SECONDS = 120

Send = Callable[[Message], None]


def main() -> None:
    """Serve tasks until the pipe closes."""
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # What a plugin prints or reads must reach neither the pipes nor the user's terminal.
    void = os.open(os.devnull, os.O_RDWR)
    for descriptor in 0, 1, 2:
        os.dup2(void, descriptor)

    def send(message: Message) -> None:
        answers.write(pickle.dumps(message))
        answers.flush()

    class Forward(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            send(("note", record.getMessage(), 0.0))

    logging.getLogger("causev").addHandler(Forward())
    logging.getLogger("causev").setLevel(logging.INFO)
    tasks: queue.SimpleQueue[Task] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, tasks), daemon=True).start()
    try:
        while True:
            _perform(tasks.get(timeout=IDLE_SECONDS), send)
    except queue.Empty:
        _leave()


def _listen(requests: BinaryIO, tasks: queue.SimpleQueue[Task]) -> None:
    # A thread of its own notices that the runner has gone even while a method hangs.
    try:
        while True:
            tasks.put(pickle.load(requests))
    finally:
        _leave()


def _leave() -> None:
    try:
        atexit._run_exitfuncs()
    finally:
        os._exit(0)


def _perform(task: Task, send: Send) -> None:
    cell = task.cell
    for number, calls in itertools.groupby(task.calls, key=lambda call: call.replicate):
        send(("phase", "drawing", 0.0))
        start = time.perf_counter()
        try:
            scenario = task.scenario
            source = scenario.open() if isinstance(scenario, Parcel) else scenario[number]
            replicate = make_replicate(
                source, task.seed, cell.scenario, cell.parameter, cell.threshold, number
            )
        except BaseException as error:
            outcome = Outcome("error", f"The scenario failed: {describe(error)}")
            for _ in calls:
                send(("outcome", tuple(outcome), 0.0))
            continue
        send(("phase", "scoring", time.perf_counter() - start))
        for call in calls:
            send(_answer(task, call, replicate, send))


def _answer(task: Task, call: Call, replicate: Replicate, send: Send) -> Message:
    known: dict[str, Any] = {}
    busy = 0.0

    def score(sample: TailSample) -> float:
        nonlocal busy
        if task.timeout:
            send(("phase", "scoring", 0.0))  # The time-out is for each call of score().
        start, charged = time.perf_counter(), charged_clock()
        try:
            return checked_score(method, sample)
        finally:
            busy += time.perf_counter() - start
            known.setdefault("seconds", charged_clock() - charged)

    try:
        method = _prepared_method(task.methods[call.method], send)
        sample = replicate.sample(call.units)
        known.update(rows=len(sample), joint_exceedances=sample.joint_count, chi=sample.chi)
        seed_globals(sample.seed)
        value = score(sample._copy())
        if task.resamples:
            known.update(_null_test(score, sample, task.resamples))
        outcome = Outcome("ok", score=0.0 - value if replicate.swapped else value, **known)
    except InvalidSampleError as error:
        outcome = Outcome("skipped", describe(error), **known)
    except BaseException as error:
        outcome = Outcome("error", describe(error), **known)
    return "outcome", tuple(outcome), busy


_ready: dict[tuple[str, str], Any] = {}


def _prepared_method(parcel: Parcel, send: Send) -> Any:
    key = parcel.label, parcel.fingerprint
    if key not in _ready:
        send(("phase", "preparing", 0.0))
        start = time.perf_counter()
        try:
            ensure_prepared(parcel.open())
            _ready[key] = parcel.open()
        except BaseException as error:
            _ready[key] = error
        send(("phase", "scoring", time.perf_counter() - start))
    if isinstance(_ready[key], BaseException):
        raise PluginError(f"The method could not be prepared: {describe(_ready[key])}")
    return _ready[key]


def _null_test(
    score: Callable[[TailSample], float], sample: TailSample, resamples: int
) -> dict[str, Any]:
    scores = until_settled(resampled_scores(score, sample, resamples), resamples)
    interval = percentile_interval(scores)
    if math.isnan(interval.low):
        raise InvalidSampleError("The method skipped most resamples, so there is no test.")
    return {
        "significant": interval.significant,
        "resamples": interval.resamples,
        "failed_resamples": interval.failed,
    }
