"""Know a variable or a sample by its values, whatever it is called.

A hash of the values themselves would change with their last bits, and those differ between
machines. So a few smooth statistics of all the values are rounded, and hashed instead. Noise in
the last bits changes about one fingerprint in ten million.
"""

import hashlib
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from causev import InvalidSampleError, Pair
from causev.core.validation import as_column, as_covariates, as_pair

_DECIMALS = 6


def _digest(parts: Iterable[object]) -> str:
    # The letter keeps a spreadsheet from taking it for a number.
    return "f" + hashlib.sha256(repr(list(parts)).encode()).hexdigest()[:15]


def _rounded(statistics: Sequence[float]) -> list[float]:
    return (np.round(statistics, _DECIMALS) + 0.0).tolist()  # Adding 0 turns -0.0 into 0.0.


def _standardised(values: np.ndarray) -> tuple[np.ndarray, list[float]]:
    """Return values on a bounded scale that is free of units, and their location and log scale."""
    if not len(values):
        return values, []
    centre = values.mean()
    # The floor keeps rounding errors in a constant column from passing for its shape.
    scale = np.abs(values - centre).mean() + 1e-6 * abs(centre) + 1e-300
    return np.arctan((values - centre) / scale), _rounded(
        [np.arcsinh(centre / scale), np.log(scale)]
    )


def _together(first: np.ndarray, second: np.ndarray) -> list[float]:
    """Describe which values of two standardised columns share a row, in any order of the rows."""
    sums = [np.cos(a * first + b * second).sum() for a, b in ((1, 2), (3, -1), (7, 5))]
    return _rounded(np.divide(sums, max(len(first), 1) ** 0.5))


def _joint(x: np.ndarray, y: np.ndarray) -> list[object]:
    complete = ~np.isnan(x + y)
    (first, x_units), (second, y_units) = _standardised(x[complete]), _standardised(y[complete])
    return [len(first), x_units, y_units, _together(first, second)]


def _course(values: np.ndarray) -> list[object]:
    """Describe a column's values in their order, without its gaps, its units and its sign."""
    known = values[~np.isnan(values)]
    if len(known) < 2 or np.ptp(known) <= 1e-12 * np.abs(known).max():
        return [len(known), *_standardised(known)[1]]
    scaled = _standardised((known - known.mean()) / np.ptp(known))[0]
    return [len(known), _together(scaled[:-1], scaled[1:])]


def variable_fingerprint(values: Any) -> str:
    """Name a variable, in whichever units. It is empty if these are not numbers."""
    with suppress(InvalidSampleError), np.errstate(all="ignore"):
        return _digest(_course(as_column(values, "A variable")))
    return ""


def pair_fingerprint(pair: Pair, signs: tuple[int, int] = (1, 1)) -> str:
    """Name what methods get of a pair. It is empty if they could get nothing.

    Without time, neither incomplete rows nor the order of the rows are any part of that.
    """
    with suppress(InvalidSampleError), np.errstate(all="ignore"):
        x, y = as_pair(pair.x, pair.y)
        parts = _joint(signs[0] * x, signs[1] * y)
        if pair.time is not None:
            parts += [_course(x), _course(y)]
        if pair.given is not None:
            parts += [_joint(x, covariate) for covariate in as_covariates(pair.given, len(x)).T]
        return _digest(parts)
    return ""


def station_fingerprints(series: Any) -> dict[str, tuple[str, list[float]]]:
    """Give each column of a table its `variable_fingerprint`, and its location and log scale."""
    found: dict[str, tuple[str, list[float]]] = {}
    for name, column in series.items():
        found[str(name)] = "", []
        with suppress(InvalidSampleError), np.errstate(all="ignore"):
            values = as_column(column, "A station")
            found[str(name)] = _digest(_course(values)), _standardised(values[~np.isnan(values)])[1]
    return found


def network_fingerprint(stations: dict[str, Any], links: list[tuple[str, str]], tail: str) -> str:
    """Name a network by the `station_fingerprints` of its stations, and by its links."""
    ends = [(stations[cause], stations[effect]) for cause, effect in links]
    return _digest([sorted(stations.values()), ends, tail])
