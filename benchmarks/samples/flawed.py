"""Give a sample a flaw. Its random numbers follow from the sample alone, so results are paired."""

from dataclasses import replace

import numpy as np

from causev import Flaw, InputError, Pair
from causev.core.flaw import Record
from causev.core.runtime.faults import describe_fault
from causev.core.runtime.seeding import seed_globals
from causev.core.time.moments import as_moments
from causev.core.validation import as_pair


def flawed(pair: Pair, flaw: Flaw, signs: tuple[int, int], seed: int) -> Pair:
    """Return a pair as it is recorded, or raise `InputError` if the flaw's code is at fault."""
    if flaw.strength == 0:
        return pair
    columns = np.array(as_pair(pair.x, pair.y))
    time = np.arange(len(pair.x)) if pair.time is None else as_moments(pair.time).local
    order = np.argsort(time, kind="stable")
    either = int(np.random.default_rng([seed, 3]).integers(2))
    chosen = {"either": [either], "cause": [0], "effect": [1], "both": [0, 1]}[flaw.on]
    for side in (0, 1) if flaw.shared else chosen:
        rng = np.random.default_rng([seed, 4, 0 if flaw.shared else side])
        seed_globals(int(rng.integers(2**32)))
        record = Record(time[order], signs[side], side in chosen)
        columns[side, order] = _recorded(flaw, columns[side, order], rng, record)
    return replace(pair, x=columns[0], y=columns[1])


def _recorded(
    flaw: Flaw, values: np.ndarray, rng: np.random.Generator, record: Record
) -> np.ndarray:
    try:
        with np.errstate(all="ignore"):
            recorded = np.asarray(flaw.apply(values.copy(), rng, record), float)
    except (Exception, SystemExit) as error:
        raise InputError(f"The flaw {flaw.label} failed: {describe_fault(error)}") from error
    if recorded.shape != values.shape:
        raise InputError(
            f"The flaw {flaw.label} returned {recorded.size:,} value(s) for {len(values):,}. Let "
            "it return an array of the same length, with NaN for a lost value."
        )
    if np.isinf(recorded).any():
        raise InputError(f"The flaw {flaw.label} returned an infinite value. Make it weaker.")
    return recorded


def try_flaw(flaw: Flaw) -> None:
    """Apply a flaw to an ordinary sample, so that a fault in it stops a run before its start."""
    x, noise = np.random.default_rng(0).lognormal(size=(2, 500))
    first, second = (flawed(Pair(x, x + noise), flaw, (1, 1), 0) for _ in range(2))
    if not np.array_equal([first.x, first.y], [second.x, second.y], equal_nan=True):
        raise InputError(
            f"The flaw {flaw.label} changes one sample in two ways, so methods could not be "
            "compared. Let it take all its random numbers from the argument rng."
        )
