"""Spread tasks over this machine's cores or a Dask cluster, through joblib."""

import logging
import math
import numbers
import uuid
import warnings
from collections.abc import Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field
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


@dataclass(frozen=True)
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

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            # joblib warns of unused tasks when a loop is left early, as it is on Ctrl-C.
            stack.enter_context(warnings.catch_warnings(action="ignore", category=UserWarning))
            if self.scheduler:
                stack.enter_context(_cluster(self.scheduler))
                stack.enter_context(joblib.parallel_config("dask", n_jobs=-1))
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
        parallel = joblib.Parallel(return_as="generator_unordered", batch_size=1, max_nbytes=None)
        calls = (joblib.delayed(supervise)(self._run, self.echo, task) for task in tasks)
        return self._stack.enter_context(closing(parallel(calls)))


@contextmanager
def _cluster(address: str) -> Iterator[None]:
    require_extra("dask", "distributed")
    from distributed import Client, KilledWorker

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
            yield
        except (KilledWorker, TimeoutError, CancelledError, ConnectionError) as error:
            raise InputError(
                f"The cluster at '{address}' could not finish ({describe(error)}). Check that its "
                "scheduler and workers are up, then repeat the command."
            ) from None
