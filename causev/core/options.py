"""Checks that a plugin can use on its options and its environment."""

import importlib.util
import numbers
from collections.abc import Sequence
from typing import Any

from .errors import InputError, PluginError, unknown_name


def require_integer(name: str, value: Any, low: int, high: int | None = None) -> int:
    """Return `value` as an int, or raise `InputError` unless it is a whole number in range."""
    whole = isinstance(value, numbers.Integral) and not isinstance(value, bool)
    if not whole or int(value) < low or (high is not None and int(value) > high):
        span = f"of at least {low}" if high is None else f"from {low} to {high:,}"
        raise InputError(f"'{name}' must be a whole number {span}, not {value!r}.")
    return int(value)


def require_choice(name: str, value: Any, choices: Sequence[str]) -> None:
    """Raise `InputError`, with the nearest match, unless `value` is one of `choices`."""
    if value not in choices:
        raise unknown_name(f"value for '{name}':", str(value), choices)


def require_extra(extra: str, *modules: str) -> None:
    """Raise `PluginError`, with the command that installs our `extra`, if a module is missing."""
    for module in modules:
        if importlib.util.find_spec(module) is None:
            raise PluginError(
                f"{module} is not installed. It comes with the extra causev[{extra}]: in the "
                f'folder of causev\'s source, run pip install ".[{extra}]"'
            )
