"""The errors that causev raises on purpose. Each message gives a cause and a cure."""

from collections.abc import Iterable
from difflib import get_close_matches


class CausevError(Exception):
    """Base of every error that is the user's to cure; the command shows it without a traceback.

    Examples
    --------
    >>> issubclass(InputError, CausevError)
    True
    """


class InputError(CausevError, ValueError):
    """A name, option, file or folder cannot be used as given.

    Examples
    --------
    >>> import causev
    >>> causev.get_method("resitt")
    Traceback (most recent call last):
    causev.core.errors.InputError: Unknown method 'resitt'. Did you mean 'resit'? ...
    """


class UnavailableError(InputError):
    """A data set could not be downloaded. A suite goes on with its other scenarios."""


class InvalidSampleError(CausevError, ValueError):
    """A sample cannot be judged. A method raises it to skip a sample with a reason.

    Examples
    --------
    >>> import causev
    >>> causev.get_method("scale-rule").infer([1, 2, 3], [2, 4, 5])
    Traceback (most recent call last):
    causev.core.errors.InvalidSampleError: Only 3 of 3 rows have both values, ...
    """


class PluginError(CausevError, ImportError):
    """A method or scenario exists but could not be loaded.

    Examples
    --------
    >>> import causev
    >>> causev.require_extra("bqcd", "no_such_module")
    Traceback (most recent call last):
    causev.core.errors.PluginError: no_such_module is not installed. ...
    """


class ScoreError(CausevError, ValueError):
    """A method returned something other than a finite number."""


class ForeignError(CausevError, RuntimeError):
    """A method in another language failed. The message is its own."""


def unknown_name(what: str, name: str, known: Iterable[str]) -> InputError:
    """Build the error for a misspelt name, with the nearest match and the choices."""
    choices = list(known)
    folded = {choice.casefold(): choice for choice in choices}
    nearest = get_close_matches(name.casefold(), folded, n=1, cutoff=0.5)
    hint = f" Did you mean '{folded[nearest[0]]}'?" if nearest else ""
    listing = ", ".join(choices[:40]) + (", …" if len(choices) > 40 else "")
    cure = f" Choose from: {listing}." if choices else " There are none: leave it out."
    return InputError(f"Unknown {what} '{name}'.{hint}{cure}")


def describe(error: BaseException) -> str:
    """Put an exception on one line, naming its type unless it is one of ours."""
    text = " ".join(str(error).split())[:1000]
    if isinstance(error, CausevError):
        return text
    return f"{type(error).__name__}: {text}" if text else type(error).__name__
