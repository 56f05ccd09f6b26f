"""Progress with time remaining on standard error: a bar on a terminal, lines in a log."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

_LOG_SECONDS = 15


@contextmanager
def progress_bar(what: str, total: int, shown: bool) -> Iterator[Callable[[int], None]]:
    """Give a function to call with the amount of work just finished."""
    console = Console(stderr=True)
    if not shown or not total:
        yield lambda _: None
    elif console.is_terminal or console.is_jupyter:
        columns = what, BarColumn(), MofNCompleteColumn(), TimeRemainingColumn(), "remaining"
        with Progress(*columns, console=console, speed_estimate_period=300) as bar:
            task = bar.add_task(what, total=total)
            yield lambda amount: bar.advance(task, amount)
    else:
        yield _logger(what, total)


def _logger(what: str, total: int) -> Callable[[int], None]:
    start = last = 0.0
    done = first = 0

    def advance(amount: int) -> None:
        nonlocal start, last, done, first
        now = time.monotonic()
        if not done:  # The wait for the first results is mostly imports and compilation.
            start, last, first = now, now, amount
        done += amount
        if now - last >= _LOG_SECONDS or done == total:
            last = now
            left = timedelta(seconds=round((now - start) * (total - done) / max(done - first, 1)))
            print(f"{what} {done}/{total} ({done / total:.0%}), {left} remaining", file=sys.stderr)

    return advance
