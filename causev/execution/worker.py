"""The process in which plugins run. It reads tasks from one pipe and answers on another."""

import atexit
import itertools
import logging
import os
import pickle
import queue
import signal
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, BinaryIO

from ..core.calling import ensure_prepared
from ..core.errors import PluginError
from ..core.runtime.faults import describe_fault
from ..plugins.packing import PackedPlugin
from ..plugins.registry import get_method
from .garbage import collect_less_often
from .tasks import Call, Fault, Message, Task, fault_of

#: A worker that no one uses, as on a cluster after a run, ends after this long.
IDLE_SECONDS = 120

Send = Callable[[Message], None]


def main(echo: bool, expected: list[str]) -> None:
    """Serve tasks until the pipe closes. With `echo`, what plugins print goes to standard error."""
    collect_less_often()
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # What a plugin prints or reads must never reach the pipes.
    void = os.open(os.devnull, os.O_RDWR)
    for descriptor in (0,) if echo else (0, 2):
        os.dup2(void, descriptor)
    os.dup2(2, 1)
    sys.stdout = sys.stderr

    def send(message: Message) -> None:
        answers.write(pickle.dumps(message))
        answers.flush()

    class Forward(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            send(("note", (record.levelno, record.getMessage()), 0.0))

    logging.getLogger("causev").addHandler(Forward())
    logging.getLogger("causev").setLevel(logging.DEBUG)
    tasks: queue.SimpleQueue[Task] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, tasks), daemon=True).start()
    for name in expected:
        with suppress(Exception):  # The task that needs it will report the fault.
            ensure_prepared(get_method(name))
    try:
        while True:
            perform(tasks.get(timeout=IDLE_SECONDS), send)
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
        if sys.platform != "win32":
            os.killpg(os.getpid(), signal.SIGKILL)  # Whatever plugins started goes with us.
    finally:
        os._exit(0)


def perform(task: Task, send: Send) -> None:
    """Make a task's calls, and `send` word of each phase and each outcome."""
    for subject, calls in itertools.groupby(task.calls, key=lambda call: call.subject):
        send(("phase", "drawing", 0.0))
        start = time.perf_counter()
        try:
            drawn = task.draw(subject)
        except BaseException as error:
            fault = Fault(
                "error", f"The scenario failed: {describe_fault(error)}", in_scenario=True
            )
            for _ in calls:
                send(("outcome", fault, 0.0))
            continue
        send(("phase", "scoring", time.perf_counter() - start))
        for call in calls:
            send(_answer(task, call, drawn, send))


def _answer(task: Task, call: Call, drawn: Any, send: Send) -> Message:
    busy = 0.0

    def watch(function: Callable[..., Any], *arguments: Any) -> Any:
        nonlocal busy
        if task.timeout:
            send(("phase", "scoring", 0.0))  # The time-out starts again.
        start = time.perf_counter()
        try:
            return function(*arguments)
        finally:
            busy += time.perf_counter() - start

    try:
        outcome = task.answer(call, drawn, _prepared_method(task.methods[call.method], send), watch)
    except BaseException as error:
        outcome = fault_of(error)
    return "outcome", outcome, busy


_ready: dict[tuple[str, str], Any] = {}


def _prepared_method(packed: PackedPlugin, send: Send) -> Any:
    key = packed.label, packed.fingerprint
    if key not in _ready:
        send(("phase", "preparing", 0.0))
        start = time.perf_counter()
        try:
            ensure_prepared(packed.open())
            _ready[key] = packed.open()
        except BaseException as error:
            _ready[key] = error
        send(("phase", "scoring", time.perf_counter() - start))
    if isinstance(_ready[key], BaseException):
        raise PluginError(f"The method could not be prepared: {describe_fault(_ready[key])}")
    return _ready[key]
