"""What passes between a command and its workers."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..core.calling import Watch
from ..core.errors import InvalidSampleError
from ..core.runtime.faults import describe_fault
from ..plugins.packing import PackedPlugin


class Call(NamedTuple):
    """One method on one `part` of a `subject`, such as one kind of units of a replicate."""

    subject: int
    part: Any
    method: str


class Fault(NamedTuple):
    """Why a call has no answer. The status is ``skipped``, ``error`` or ``timeout``."""

    status: str
    message: str
    seconds: float | None = None
    in_scenario: bool = False


def fault_of(error: BaseException) -> Fault:
    """Describe what a method raised."""
    status = "skipped" if isinstance(error, InvalidSampleError) else "error"
    return Fault(status, describe_fault(error))


@dataclass(frozen=True, eq=False, kw_only=True)
class Task(ABC):
    """Some calls, in order of subject, and how a worker makes them.

    Attributes
    ----------
    tag : object
        Comes back in the `Report`.
    timeout : float or None
        The seconds allowed for each call of a method's own code.
    """

    calls: list[Call]
    methods: dict[str, PackedPlugin]
    timeout: float | None = None
    tag: Any = None

    def draw(self, subject: int) -> Any:
        """Make what the calls of one subject share."""
        return None

    @abstractmethod
    def answer(self, call: Call, drawn: Any, method: Any, watch: Watch) -> Any:
        """Make a call, passing the method's own code through `watch`."""

    def gives_up(self, lost: Call, other: Call) -> bool:
        """Tell whether a call need not be tried once another has cost a worker."""
        return False


@dataclass
class Report:
    """Each call's answer or `Fault`, and the seconds spent in methods, and drawing or preparing."""

    tag: Any
    outcomes: dict[Call, Any] = field(default_factory=dict)
    busy: float = 0.0
    setup: float = 0.0


#: What a worker says: a kind, its content, and the seconds just spent in a plugin's code. The
#: kinds are ``"phase"`` (it has begun ``drawing``, ``preparing`` or ``scoring``), ``"note"`` (a
#: level of the log, and text for the user) and ``"outcome"``, of which there is one for each call.
Message = tuple[str, Any, float]
