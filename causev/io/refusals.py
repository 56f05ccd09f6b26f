"""The errors that several stages of reading raise."""

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..core.errors import CausevError, InputError, describe
from ..core.runtime import limits

SMALLER = "Keep only the stations and years that you need."
# Neither the filters of warnings nor every format's library is safe in several threads.
_ONE_AT_A_TIME = threading.RLock()


class NoSeriesError(InputError):
    """A file holds no dated values. Among the files of a folder, it is left out."""


class AmbiguousError(InputError):
    """A table can be read in two ways. The message has the flags for each."""


class NoDatesError(NoSeriesError):
    """A table has no column that tells its rows' dates."""


class UnwantedError(NoSeriesError):
    """A file describes the data, or has other quantities than the one asked for."""


def require_size(rows: int, columns: int, path: Path) -> None:
    """Refuse a table that is past a limit."""
    limits.enforce(rows, limits.ROWS, f"rows in '{path}'", "Use a shorter period.")
    limits.enforce(columns, limits.COLUMNS, f"columns in '{path}'", "Put a station in a column.")
    limits.enforce(rows * columns, limits.FILE_CELLS, f"cells in '{path}'", SMALLER)


@contextmanager
def decoding(path: Path, kind: str, cure: str = "Fetch it again.") -> Iterator[None]:
    """Explain a failure of a format's library. These pass on whatever their parsers raise."""
    try:
        with _ONE_AT_A_TIME, warnings.catch_warnings(action="ignore"):
            yield
    except CausevError:
        raise
    except Exception as error:
        fault = f"'{path}' is damaged, or not a readable {kind} ({describe(error)})"
        raise InputError(f"{fault}. {cure}") from None
