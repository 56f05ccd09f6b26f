"""Checks that a plugin can use on its options and its environment."""

import importlib.util
import numbers
from collections.abc import Sequence
from typing import Any

from .errors import InputError, PluginError, unknown_name


def require_integer(name: str, value: Any, low: int, high: int | None = None) -> int:
    """Raise `InputError` unless an option is a whole number in a range.

    Parameters
    ----------
    name : str
        The option's name, for the message.
    value : object
        What the user gave.
    low, high : int
        The least and the greatest value allowed. Without `high` there is no greatest.

    Returns
    -------
    int
        The value.

    Examples
    --------
    >>> require_integer("lags", 3, 1, 10)
    3
    """
    whole = isinstance(value, numbers.Integral) and not isinstance(value, bool)
    if not whole or int(value) < low or (high is not None and int(value) > high):
        span = f"of at least {low}" if high is None else f"from {low} to {high:,}"
        raise InputError(f"'{name}' must be a whole number {span}, not {value!r}.")
    return int(value)


def require_choice(name: str, value: Any, choices: Sequence[str]) -> None:
    """Raise `InputError`, with the nearest match, unless an option is one of some choices.

    Parameters
    ----------
    name : str
        The option's name, for the message.
    value : object
        What the user gave.
    choices : sequence of str
        The values allowed.

    Examples
    --------
    >>> require_choice("fit", "lin", ["line"])
    Traceback (most recent call last):
    causev.core.errors.InputError: Unknown value for 'fit': 'lin'. Did you mean 'line'? ...
    """
    if value not in choices:
        raise unknown_name(f"value for '{name}':", str(value), choices)


def require_extra(extra: str, *modules: str) -> None:
    """Raise `PluginError`, with the command that installs an extra, if a module is missing.

    Parameters
    ----------
    extra : str
        The extra of causev that brings the modules.
    *modules : str
        Their names. They are not imported.

    Examples
    --------
    >>> require_extra("netcdf", "no_such_module")
    Traceback (most recent call last):
    causev.core.errors.PluginError: no_such_module is not installed. ...
    """
    for module in modules:
        if importlib.util.find_spec(module) is None:
            raise PluginError(
                f"{module} is not installed. It comes with the extra causev[{extra}]: in the "
                f'folder of causev\'s source, run pip install ".[{extra}]"'
            )
