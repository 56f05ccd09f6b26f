"""Work ahead in threads. Arrow parses without holding Python's lock, so the cores are used."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

_WORKERS = 3


def ahead(work: Callable[[Any], Any], items: Iterable[Any]) -> Iterator[tuple[Any, Future[Any]]]:
    """Give each item in turn with the work's outcome, while the next few are under way."""
    coming: deque[tuple[Any, Future[Any]]] = deque()
    with ThreadPoolExecutor(_WORKERS) as pool:
        for item in items:
            coming.append((item, pool.submit(work, item)))
            if len(coming) > _WORKERS:
                yield coming.popleft()
        yield from coming
