"""Sizes past which causev refuses at once, rather than running out of memory later."""

from ..errors import InputError

ROWS = 10_000_000
COLUMNS = 2_000
FILE_CELLS = 200_000_000
FILE_BYTES = 4_000_000_000
FILES = 10_000
RESAMPLES = 100_000
STATIONS = 1_000
NETWORK_SCORES = 100_000_000
SUITE_CALLS = 10_000_000
SUITE_CELLS = 100_000
GRID = 1_000
JOBS = 1_024


def enforce(amount: int, limit: int, what: str, cure: str) -> None:
    """Raise `InputError` if `amount` is past `limit`."""
    if amount > limit:
        raise InputError(f"Too many {what}: {amount:,}, and the limit is {limit:,}. {cure}")
