"""Check that a method keeps the promises of `PairwiseCausalMethod`."""

import math
import pickle
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass

import cloudpickle
import numpy as np

from ..core.errors import InvalidSampleError, describe
from ..core.method import PairwiseCausalMethod, checked_score, ensure_prepared
from ..core.sample import TailSample
from ..core.types import Floats
from .registry import get_method

_THRESHOLD = 0.9
_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Check:
    """One check: its `name`, whether it `passed`, and what it found as `message`."""

    name: str
    passed: bool
    message: str


class _Trial:
    """A method, and some positive, dependent samples that any method should be able to judge."""

    def __init__(self, method: PairwiseCausalMethod) -> None:
        self.method = method
        self.rng = np.random.default_rng(0)
        cause = 2 + self.rng.exponential(size=(4, 1200))
        noise = self.rng.exponential(size=(4, 1200))
        effects = cause[0] ** 2 + noise[0], cause[1] + noise[1], np.log(cause[2]) + noise[2] / 9
        self.samples = [*zip(cause, effects, strict=False), (cause[3] + noise[3] / 2, cause[3])]

    def score(self, x: Floats, y: Floats, method: PairwiseCausalMethod | None = None) -> float:
        method = method or self.method
        ensure_prepared(method)
        return checked_score(method, TailSample(x, y, _THRESHOLD))

    def scored(self) -> Iterator[tuple[Floats, Floats, float]]:
        """Give the samples that the method does not skip, with their scores."""
        reasons = []
        for x, y in self.samples:
            try:
                score = self.score(x, y)
            except InvalidSampleError as error:
                reasons.append(str(error))
            else:
                yield x, y, score
        _expect(len(reasons) < len(self.samples), f"It skips every sample: {reasons[-1:]}")


def _expect(holds: bool, message: str) -> None:
    if not holds:
        raise AssertionError(message)


def _expect_same(first: float, second: float, change: str, cure: str) -> None:
    same = math.isclose(first, second, rel_tol=_TOLERANCE, abs_tol=1e-9)
    _expect(same, f"The score should be {first:.8g} but is {second:.8g} {change}. {cure}")


def _antisymmetry(trial: _Trial) -> str:
    for x, y, score in trial.scored():
        _expect_same(-score, trial.score(y, x), "with X and Y swapped", "Return f(x, y) − f(y, x).")
    return "Swapping X and Y negates the score."


def _row_order(trial: _Trial) -> str:
    for x, y, score in trial.scored():
        rows = trial.rng.permutation(len(x))
        cure = "Sort the rows before any step that depends on their order."
        _expect_same(score, trial.score(x[rows], y[rows]), "with the rows shuffled", cure)
    return "The order of the rows does not matter."


def _repeatability(trial: _Trial) -> str:
    for x, y, score in list(trial.scored()):
        cure = "Draw random numbers from sample.rng, and keep no state between calls."
        _expect_same(score, trial.score(x, y), "on a second call", cure)
    return "A second call gives the same score."


def _pickling(trial: _Trial) -> str:
    copy = pickle.loads(cloudpickle.dumps(trial.method))
    for x, y, score in trial.scored():
        cure = "Let the constructor store plain options."
        _expect_same(score, trial.score(x, y, copy), "after pickling", cure)
    return "A pickled copy gives the same score."


def _unchanged_input(trial: _Trial) -> str:
    for x, y, _ in trial.scored():
        sample = TailSample(x, y, _THRESHOLD)
        checked_score(trial.method, sample)
        same = np.array_equal(sample.x, x) and np.array_equal(sample.y, y)
        _expect(same and sample.threshold == _THRESHOLD, "It changes the sample. Work on a copy.")
    return "The sample is left as it was."


def _awkward(trial: _Trial, samples: list[tuple[Floats, Floats]], change: str) -> None:
    """Insist that each sample gets an antisymmetric score, or is skipped with a reason."""
    for x, y in samples:
        with suppress(InvalidSampleError):
            score = trial.score(x, y)
            _expect_same(-score, trial.score(y, x), change, "Treat X and Y alike.")


def _ties(trial: _Trial) -> str:
    x, y = trial.samples[0]
    tied = [(x.round(), y.round()), (x.round(1), np.maximum(y, np.quantile(y, 0.8))), (x, x)]
    _awkward(trial, tied, "with X and Y swapped, on tied values")
    return "Tied values get a score or a reason."


def _small_samples(trial: _Trial) -> str:
    x, y = trial.samples[0]
    small = [(x[:size], y[:size]) for size in (10, 20, 60, 120)]
    _awkward(trial, small, "with X and Y swapped, on a small sample")
    return "Small samples get a score or a reason."


def _units(trial: _Trial) -> str:
    changed = [
        np.sign(trial.score(x * factor, y)) != np.sign(score)
        for x, y, score in trial.scored()
        for factor in (1e-3, 1e3)
    ]
    if not any(changed):
        return f"The answer is the same in all {len(changed)} changes of units."
    claim = " It claims to be unit-free: set unit_free = False." * trial.method.unit_free
    return (
        f"The answer depends on the units: {sum(changed)} of {len(changed)} changes turn it.{claim}"
    )


_CHECKS: dict[str, Callable[[_Trial], str]] = {
    "antisymmetry": _antisymmetry,
    "row order": _row_order,
    "repeatability": _repeatability,
    "pickling": _pickling,
    "unchanged input": _unchanged_input,
    "ties": _ties,
    "small samples": _small_samples,
    "units": _units,
}


def check_method(
    method: str | PairwiseCausalMethod, *, raise_on_failure: bool = True
) -> list[Check]:
    """Check a method's antisymmetry, row order, repeatability, pickling, unchanged input, and
    its handling of ties and small samples. Report, without failing, whether units matter.

    Parameters
    ----------
    method : str or PairwiseCausalMethod
        The method, by name or as an object.
    raise_on_failure : bool
        Whether to raise `AssertionError`, listing the failures, as a test wants.

    Examples
    --------
    >>> check_method("scale-rule")[-1].message
    'The answer depends on the units: 4 of 8 changes turn it.'
    """
    trial = _Trial(get_method(method))
    checks = []
    for name, check in _CHECKS.items():
        try:
            checks.append(Check(name, True, check(trial)))
        except (Exception, SystemExit) as error:
            message = str(error) if isinstance(error, AssertionError) else describe(error)
            if "read-only" in message:
                message += ". The sample may not be changed: work on a copy."
            checks.append(Check(name, name == "units", message))
    failures = [f"{check.name}: {check.message}" for check in checks if not check.passed]
    if failures and raise_on_failure:
        raise AssertionError("\n".join([f"{trial.method.label} fails these checks:", *failures]))
    return checks
