"""Check that a method keeps the promises of its interface."""

import pickle
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import cloudpickle
import numpy as np

from ..core.calling import Method, checked_p_value, checked_score, ensure_prepared, inputs_of
from ..core.errors import InvalidSampleError
from ..core.networks.method import NetworkMethod, TailTable, checked_weights
from ..core.observations import Observations
from ..core.rows import rows_of
from ..core.runtime.faults import describe_fault
from ..core.sample import TailSample
from ..core.types import Floats
from .registry import get_method

_THRESHOLD = 0.9
_TOLERANCE = 1e-6
_ROWS = 1200


@dataclass(frozen=True)
class Check:
    """One check: its `name`, whether it `passed`, and what it found as `message`."""

    name: str
    passed: bool
    message: str


@dataclass(frozen=True, eq=False)
class _Case:
    """X, Y and a third variable: a pair's covariate, or a network's third station."""

    values: Floats
    time: np.ndarray
    tail: str = "upper"

    def take(self, rows: Any) -> "_Case":
        return _Case(self.values[rows], self.time[rows])

    def with_pair(self, x: Floats, y: Floats) -> "_Case":
        return replace(self, values=np.column_stack([x, y, self.values[:, 2]]))


class _Trial:
    """A method, and some positive, dependent samples that any method should be able to judge."""

    def __init__(self, method: Any) -> None:
        self.method = method
        self.inputs = inputs_of(method, ("time", "given"))
        self.network = isinstance(method, NetworkMethod)
        self.rng = np.random.default_rng(0)
        cause = 2 + self.rng.exponential(size=(4, _ROWS))
        noise = self.rng.exponential(size=(4, _ROWS))
        past = (cause + np.roll(cause, 1, axis=1)) / 2 if "time" in self.inputs else cause
        effects = past[0] ** 2 + noise[0], past[1] + noise[1], np.log(past[2]) + noise[2] / 9
        pairs = [*zip(cause, effects, strict=False), (past[3] + noise[3] / 2, cause[3])]
        others = 1 + np.random.default_rng(1).exponential(size=(4, _ROWS))
        self.cases = [
            _Case(np.column_stack([x, y, other]), np.arange(_ROWS))
            for (x, y), other in zip(pairs, others, strict=True)
        ]

    def material(self, case: _Case) -> Any:
        if self.network:
            if "time" not in self.inputs:
                return TailTable(case.values.copy(), _THRESHOLD)
            grid = np.full((case.time.max() + 1, 3), np.nan)
            grid[case.time] = case.values
            return TailTable(grid, _THRESHOLD, 0, np.arange(len(grid)) % 365)
        x, y, other = case.values.T
        extras = {"time": case.time, "given": other}
        wanted: dict[str, Any] = {name: extras[name] for name in self.inputs}
        if rows_of(self.method) == "events":
            events = Observations(x, y, case.time, wanted.get("given")).events
            return events.sample(_THRESHOLD, 0, self.inputs)
        return TailSample(x, y, _THRESHOLD, tail=case.tail, **wanted)

    def answer(self, material: Any, method: Any = None) -> Any:
        method = method or self.method
        ensure_prepared(method)
        if self.network:
            return checked_weights(method, material)
        score = checked_score(method, material)
        checked_p_value(method, material)
        return score

    def score(self, case: _Case, method: Any = None) -> Any:
        return self.answer(self.material(case), method)

    def expect_symmetry(self, case: _Case, change: str) -> None:
        score, order = self.score(case), [1, 0, 2]
        swapped = self.score(replace(case, values=case.values[:, order]))
        if self.network:
            _expect_same(score[order][:, order], swapped, change, "Treat all stations alike.")
        else:
            _expect_same(-score, swapped, change, "Return f(x, y) − f(y, x).")

    def scored(self) -> Iterator[tuple[_Case, Any]]:
        """Give the cases that the method does not skip, with their scores."""
        reasons = []
        for case in self.cases:
            try:
                score = self.score(case)
            except InvalidSampleError as error:
                reasons.append(str(error))
            else:
                yield case, score
        _expect(len(reasons) < len(self.cases), f"It skips every sample: {reasons[-1:]}")


def _expect(holds: bool, message: str) -> None:
    if not holds:
        raise AssertionError(message)


def _expect_same(first: Any, second: Any, change: str, cure: str) -> None:
    same = np.isclose(first, second, rtol=_TOLERANCE, atol=1e-9, equal_nan=True)
    expected, found = (np.ravel(values)[np.argmin(same)] for values in (first, second))
    _expect(
        bool(same.all()), f"The score should be {expected:.8g} but is {found:.8g} {change}. {cure}"
    )


def _antisymmetry(trial: _Trial) -> str:
    for case, _ in trial.scored():
        trial.expect_symmetry(case, "with X and Y swapped")
    if trial.network:
        return "Swapping two stations swaps their weights."
    return "Swapping X and Y negates the score."


def _row_order(trial: _Trial) -> str:
    for case, score in trial.scored():
        shuffled = case.take(trial.rng.permutation(_ROWS))
        cure = (
            'Sort the rows before any step that depends on their order, or set needs = ("time",).'
        )
        _expect_same(score, trial.score(shuffled), "with the rows shuffled", cure)
    rows = "dated rows" if "time" in trial.inputs else "rows"
    return f"The order of the {rows} does not matter."


def _repeatability(trial: _Trial) -> str:
    for case, score in list(trial.scored()):
        cure = "Draw random numbers from sample.rng, and keep no state between calls."
        _expect_same(score, trial.score(case), "on a second call", cure)
    return "A second call gives the same score."


def _pickling(trial: _Trial) -> str:
    copy = pickle.loads(cloudpickle.dumps(trial.method))
    for case, score in trial.scored():
        cure = "Let the constructor store plain options."
        _expect_same(score, trial.score(case, copy), "after pickling", cure)
    return "A pickled copy gives the same score."


def _contents(material: Any) -> list[Any]:
    if isinstance(material, TailTable):
        return [material.values, material.threshold]
    extras = [material.given, material.series if material.timeline else None]
    return [material.x, material.y, material.threshold, *(e for e in extras if e is not None)]


def _unchanged_input(trial: _Trial) -> str:
    for case, _ in trial.scored():
        material = trial.material(case)
        trial.answer(material)
        same = map(np.array_equal, _contents(material), _contents(trial.material(case)))
        _expect(all(same), "It changes the sample. Work on a copy.")
    return "The sample is left as it was."


def _awkward(trial: _Trial, cases: list[_Case], kind: str) -> None:
    """Insist that each case gets an antisymmetric score, or is skipped with a reason."""
    for case in cases:
        with suppress(InvalidSampleError):
            if trial.network:  # Between equal stations a network method has to choose.
                trial.score(case)
            else:
                trial.expect_symmetry(case, f"with X and Y swapped, on {kind}")


def _ties(trial: _Trial) -> str:
    case = trial.cases[0]
    x, y, _ = case.values.T
    tied = [(x.round(), y.round()), (x.round(1), np.maximum(y, np.quantile(y, 0.8))), (x, x)]
    _awkward(trial, [case.with_pair(*pair) for pair in tied], "tied values")
    return "Tied values get a score or a reason."


def _small_samples(trial: _Trial) -> str:
    _awkward(trial, [trial.cases[0].take(slice(n)) for n in (10, 20, 60, 120)], "a small sample")
    return "Small samples get a score or a reason."


def _gaps(trial: _Trial) -> str:
    case = trial.cases[0].take(np.r_[:400, 450:_ROWS])
    values = np.where(trial.rng.random(case.values.shape) < 0.02, np.nan, case.values)
    _awkward(trial, [replace(case, values=values)], "a record with gaps")
    return "Gaps get a score or a reason."


def _lower_tail(trial: _Trial) -> str:
    """Give the same droughts twice, with floods that run one way and then the other."""
    turned = []
    for case in trial.cases:
        low = case.values - case.values.max(axis=0) - 1  # As a record is once it is negated.
        calm = (low[:, :2] < np.median(low[:, :2], axis=0)).all(axis=1)
        rows = np.flatnonzero(calm[:-1] & calm[1:])[::3]
        sizes = 20 * np.abs(low).max() * (1 + trial.rng.exponential(size=len(rows)))
        scores = []
        for first, second in (0, 1), (1, 0):
            values = low.copy()
            values[rows, first] -= sizes
            values[rows + ("time" in trial.inputs), second] -= sizes**1.5
            with suppress(InvalidSampleError):
                scores.append(trial.score(_Case(values, case.time, "lower")))
        if len(scores) == 2:
            a, b = (score[0, 1] - score[1, 0] if trial.network else score for score in scores)
            turned.append(a * b < 0)
    if 2 * sum(turned) <= len(turned):
        return 'With tail="lower", the highest values do not decide.'
    message = 'With tail="lower", the highest values decide its verdict, and not the lowest.'
    _expect(
        trial.method.kind != "extreme",
        f"{message} The sample is negated then: use its upper tail alone, without absolute values.",
    )
    return f"{message} That would fail a method for extremes."


def _units(trial: _Trial) -> str:
    def verdict(score: Any) -> Any:
        if not trial.network:
            return np.sign(score)
        weights = np.where(np.isnan(score), -np.inf, score)  # A link ruled out loses to any other.
        return weights > weights.T

    changed = [
        np.any(
            verdict(trial.score(replace(case, values=case.values * [f, 1, 1]))) != verdict(score)
        )
        for case, score in trial.scored()
        for f in (1e-3, 1e3)
    ]
    if not any(changed):
        return f"The answer is the same in all {len(changed)} changes of units."
    message = f"The answer depends on the units: {sum(changed)} of {len(changed)} changes turn it."
    if trial.method.unit_free:
        message += " It claims to be unit-free: set unit_free = False."
    return message


_CHECKS: dict[str, Callable[[_Trial], str]] = {
    "antisymmetry": _antisymmetry,
    "row order": _row_order,
    "repeatability": _repeatability,
    "pickling": _pickling,
    "unchanged input": _unchanged_input,
    "ties": _ties,
    "small samples": _small_samples,
    "gaps": _gaps,
    "lower tail": _lower_tail,
    "units": _units,
}


def check_names(method: Method) -> list[str]:
    """List the checks that apply to a method. Only series and tables have gaps in them."""
    gaps = isinstance(method, NetworkMethod) or "time" in inputs_of(method, ("time", "given"))
    return [name for name in _CHECKS if gaps or name != "gaps"]


def run_check(method: Method, name: str) -> Check:
    """Make one check."""
    try:
        return Check(name, True, _CHECKS[name](_Trial(method)))
    except (Exception, SystemExit) as error:
        message = str(error) if isinstance(error, AssertionError) else describe_fault(error)
        if "read-only" in message:
            message += ". The sample may not be changed: work on a copy."
        return Check(name, name == "units", message)


def check_method(method: Any, *, raise_on_failure: bool = True) -> list[Check]:
    """Check that a method keeps the promises of its interface.

    The checks are antisymmetry, row order, repeatability, pickling, unchanged input, and the
    handling of ties, small samples, gaps and the lower tail. The last says,
    without failing, whether units matter.

    Parameters
    ----------
    method : str, function or method
        Anything that `get_method` takes.
    raise_on_failure : bool
        Whether to raise `AssertionError`, listing the failures, as a test wants.

    Returns
    -------
    list of Check
        The ``name`` of each check, whether it ``passed``, and its ``message``.

    Examples
    --------
    >>> check_method("scale-rule")[-1].message
    'The answer depends on the units: 4 of 8 changes turn it.'
    """
    built = get_method(method)
    checks = [run_check(built, name) for name in check_names(built)]
    failures = [f"{check.name}: {check.message}" for check in checks if not check.passed]
    if failures and raise_on_failure:
        raise AssertionError("\n".join([f"{built.label} fails these checks:", *failures]))
    return checks
