"""The settings of a suite, each with the one function that validates it."""

import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from causev import InputError, require_choice, require_integer
from causev.core.runtime import limits
from causev.core.sample import MIN_ROWS
from causev.core.uncertainty.bootstrap import as_resamples
from causev.core.validation import as_threshold, tail_signs
from causev.execution.parallel import as_timeout

from ..samples.replicates import UNITS

DEFAULTS: dict[str, Any] = {
    "seed": 0,
    "replicates": 100,
    "thresholds": [0.9, 0.93, 0.95],
    "units": ["native"],
    "bootstrap": 39,
    "timeout": None,
    "exceedances": [None],
    "sizes": [None],
    "tail": None,
    "power": False,
}


def as_list(value: Any) -> list[Any]:
    """Take a single value for a list of one."""
    single = isinstance(value, str | Mapping) or not isinstance(value, Iterable)
    return [value] if single else list(value)


def as_number(name: str, value: Any) -> float:
    """Return a finite float, or raise `InputError`."""
    if isinstance(value, str | bool) or not hasattr(value, "__float__") or not math.isfinite(value):
        raise InputError(f"'{name}' must be a number, not {value!r}.")
    return float(value)


def distinct(name: str, values: Any, read: Callable[[Any], Any]) -> list[Any]:
    """Read one value or several, and drop repeats."""
    found = list(dict.fromkeys(map(read, as_list(values))))
    if not found:
        raise InputError(f"'{name}' is empty. Give at least one value.")
    return found


def _units(value: Any) -> str:
    name = "standardised" if value == "standardized" else value
    require_choice("units", name, UNITS)
    return str(name)


def _exceedances(value: Any) -> int:
    return require_integer("exceedances", value, 5, 100_000)


def _size(value: Any) -> int:
    return require_integer("sizes", value, MIN_ROWS, limits.ROWS)


def _tail(value: Any) -> str:
    names = ["upper" if sign > 0 else "lower" for sign in tail_signs(value)]
    return ",".join(dict.fromkeys(names))


def _power(value: Any) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"'power' must be true or false, not {value!r}.")
    return value


_READERS: dict[str, Callable[[Any], Any]] = {
    "seed": lambda value: require_integer("seed", value, 0),
    "replicates": lambda value: require_integer("replicates", value, 1, limits.SUITE_CALLS),
    "thresholds": lambda value: distinct("thresholds", value, as_threshold),
    "units": lambda value: distinct("units", value, _units),
    "bootstrap": as_resamples,
    "timeout": as_timeout,
    "exceedances": lambda value: distinct("exceedances", value, _exceedances),
    "sizes": lambda value: distinct("sizes", value, _size),
    "tail": _tail,
    "power": _power,
}


def read_settings(values: Mapping[str, Any]) -> dict[str, Any]:
    """Validate the settings that are given among `values`."""
    settings = {}
    for key, read in _READERS.items():
        if values.get(key) is not None:
            try:
                settings[key] = read(values[key])
            except InputError as error:
                named = f"'{key}'" in str(error)
                raise InputError(str(error) if named else f"'{key}': {error}") from None
    if settings.keys() >= {"sizes", "exceedances"}:
        raise InputError("--size and --exceedances both set the size of a sample. Give only one.")
    return settings
