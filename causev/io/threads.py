"""Work ahead in threads. Arrow parses without holding Python's lock, so the cores are used."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

# The first items are not worth the millisecond that it takes to start threads.
_FIRST, _WORKERS = 2, 3
_Pending = tuple[Any, Callable[[], Any]]


def ahead(work: Callable[[Any], Any], items: Iterable[Any]) -> Iterator[_Pending]:
    """Give each item with a call that returns its work, while that of the next few is under way."""
    coming: deque[_Pending] = deque()
    with ThreadPoolExecutor(_WORKERS) as pool:
        for n, item in enumerate(items):
            outcome = partial(work, item) if n < _FIRST else pool.submit(work, item).result
            coming.append((item, outcome))
            if len(coming) > _WORKERS:
                yield coming.popleft()
        yield from coming
