"""What passes between the runner and its workers."""

from dataclasses import dataclass
from typing import NamedTuple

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


class Phase(NamedTuple):
    """A worker's word that it has begun ``drawing``, ``preparing`` or ``scoring``."""

    name: str


class Note(NamedTuple):
    """Something for the user to know, such as that a worker is compiling."""

    text: str


class Finished(NamedTuple):
    """A worker's answer to a call, with the seconds that it really spent in the method."""

    outcome: Outcome
    busy: float = 0.0
