"""Spread tasks over this machine's cores, through joblib, or over a Dask cluster."""

import itertools
import logging
import math
import numbers
import uuid
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Self

import joblib

from ..core.errors import InputError, describe
from ..core.options import require_extra, require_integer
from ..core.runtime import limits
from .supervisor import dismiss, supervise
from .tasks import Report, Task

logger = logging.getLogger(__name__)

_CONNECT_SECONDS = 10
_WORKER_SECONDS = 3600
_RECOUNT_SECONDS = 1


def count_jobs(jobs: int | None) -> int:
    """Resolve a number of jobs; None or -1 means every core."""
    if jobs is None or jobs == -1:
        return int(joblib.cpu_count())
    return require_integer("jobs", jobs, 1, limits.JOBS)


def as_timeout(value: Any) -> float | None:
    """Validate the seconds allowed for a call; None is no limit."""
    if value is None:
        return None
    if (
        isinstance(value, bool)
        or not isinstance(value, numbers.Real)
        or not 0 < float(value) < math.inf
    ):
        raise InputError(f"'timeout' must be a positive number of seconds, not {value!r}.")
    return float(value)


@dataclass
class Workers:
    """Processes that run methods in isolation, kept until the ``with`` block ends.

    Attributes
    ----------
    jobs : int
        How many work at once on this machine.
    scheduler : str, optional
        The address of a Dask scheduler to run on instead.
    echo : bool
        Whether what methods print goes to standard error, rather than nowhere.
    """

    jobs: int = 1
    scheduler: str | None = None
    echo: bool = False
    _run: str = field(default_factory=lambda: uuid.uuid4().hex)
    _stack: ExitStack = field(default_factory=ExitStack)
    _client: Any = None

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            # joblib warns of unused tasks when a loop is left early, as it is on Ctrl-C.
            stack.enter_context(warnings.catch_warnings(action="ignore", category=UserWarning))
            if self.scheduler:
                self._client = stack.enter_context(_cluster(self.scheduler))
            else:  # A thread is enough to wait for a process.
                stack.enter_context(joblib.parallel_config("threading", n_jobs=self.jobs))
            self._stack.push(stack.pop_all())
        return self

    def __exit__(self, *failure: Any) -> None:
        dismiss(self._run)
        self._stack.__exit__(*failure)

    def perform(self, tasks: Iterable[Task]) -> Iterator[Report]:
        """Give the report of each task as it arrives.

        Tasks are drawn only a little ahead of the workers, so memory does not grow with them.
        """
        if self._client:
            jobs = (partial(supervise, self._run, self.echo, task) for task in tasks)
            return _on_cluster(self._client, jobs)
        parallel = joblib.Parallel(return_as="generator_unordered", batch_size=1, max_nbytes=None)
        calls = (joblib.delayed(supervise)(self._run, self.echo, task) for task in tasks)
        return self._stack.enter_context(closing(parallel(calls)))


def _on_cluster(client: Any, jobs: Iterator[Callable[[], Report]]) -> Iterator[Report]:
    """Keep two tasks out for each core that the cluster has at the moment.

    joblib's backend for Dask counts the cores only once, and with one it works on this machine.
    """
    from distributed import wait

    pending: set[Any] = set()
    while True:
        room = 2 * max(sum(client.nthreads().values()), 1) - len(pending)
        for job in itertools.islice(jobs, max(room, 0)):
            pending.add(client.submit(job, key=f"causev-{uuid.uuid4().hex}"))
        if not pending:
            return
        try:
            done, pending = wait(pending, _RECOUNT_SECONDS, "FIRST_COMPLETED")
        except TimeoutError:
            continue
        yield from client.gather(list(done))


@contextmanager
def _cluster(address: str) -> Iterator[Any]:
    require_extra("dask", "distributed")
    from distributed import Client, KilledWorker
    from distributed.comm import CommClosedError

    try:
        client = Client(address, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at '{address}' ({describe(error)}). Start one with "
            "'dask scheduler', and give the address that it prints."
        ) from None
    with client:
        if not client.nthreads():
            logger.info("Waiting for a worker to join the cluster.")
        try:
            client.wait_for_workers(1, timeout=_WORKER_SECONDS)
            yield client
        except (
            KilledWorker,
            TimeoutError,
            CancelledError,
            ConnectionError,
            CommClosedError,
        ) as error:
            raise InputError(
                f"The cluster at '{address}' could not finish ({describe(error)}). Check that its "
                "scheduler and workers are up, then repeat the command."
            ) from None
