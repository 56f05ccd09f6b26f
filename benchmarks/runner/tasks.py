"""What passes between the runner and its workers."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from causev import Pair
from causev.plugins.parcel import Parcel

from ..plan import Cell


class Call(NamedTuple):
    """One method on one sample."""

    replicate: int
    units: str
    method: str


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


@dataclass(frozen=True, eq=False)
class Task:
    """The calls that a few replicates of one cell still lack, in order of replicate."""

    run: str
    seed: int
    cell: Cell
    resamples: int
    timeout: float | None
    scenario: Parcel | dict[int, Pair]
    methods: dict[str, Parcel]
    calls: list[Call]


#: What a worker says: a kind, its content, and the seconds just spent in a plugin's code. The
#: kinds are ``"phase"`` (it has begun ``drawing``, ``preparing`` or ``scoring``), ``"note"`` (text
#: for the user) and ``"outcome"`` (the fields of one). There is one for each call, and
#: plain tuples pickle much faster than named ones.
Message = tuple[str, Any, float]
