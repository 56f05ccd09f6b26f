"""Make the conformance checks in a worker, where a crash or a hang is a failed check."""

from dataclasses import dataclass
from typing import Any

from ..core.calling import Method, Watch
from ..plugins.conformance import Check, check_names, run_check
from ..plugins.packing import pack
from .parallel import Workers
from .tasks import Call, Fault, Task


@dataclass(frozen=True, eq=False, kw_only=True)
class _Checks(Task):
    def answer(self, call: Call, drawn: Any, method: Any, watch: Watch) -> Check:
        return watch(run_check, method, call.part)

    def gives_up(self, lost: Call, other: Call) -> bool:
        return True


def check_apart(method: Method, timeout: float | None) -> list[Check]:
    """Check a method, showing what it prints."""
    calls = [Call(0, name, method.label) for name in check_names(method)]
    task = _Checks(calls=calls, methods={method.label: pack(method, rebuild=True)}, timeout=timeout)
    return checked(task)


def checked(task: Task) -> list[Check]:
    """Perform a task whose calls are checks."""
    with Workers(echo=True) as workers:
        (report,) = workers.perform([task])
    outcomes = ((call.part, report.outcomes[call]) for call in task.calls)
    return [Check(name, False, o.message) if isinstance(o, Fault) else o for name, o in outcomes]
