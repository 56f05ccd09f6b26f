"""Spread tasks over this machine's cores or a Dask cluster, through joblib."""

import logging
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError
from contextlib import ExitStack, closing, contextmanager
from typing import Any

import joblib

from ..core import limits
from ..core.errors import InputError, describe
from ..core.options import require_extra, require_integer

logger = logging.getLogger(__name__)

_CONNECT_SECONDS = 10
_WORKER_SECONDS = 3600


def count_jobs(jobs: int | None) -> int:
    """Resolve a number of jobs; None or -1 means every core."""
    if jobs is None or jobs == -1:
        return int(joblib.cpu_count())
    return require_integer("jobs", jobs, 1, limits.JOBS)


@contextmanager
def completed(
    function: Callable[[Any], Any],
    tasks: Iterable[Any],
    *,
    jobs: int,
    scheduler: str | None = None,
    threads: bool = False,
) -> Iterator[Iterator[Any]]:
    """Apply `function` to each task, and give the results as they arrive.

    Tasks are drawn only a little ahead of the workers, so memory does not grow with their number.
    `threads` suits a function that only waits for a process of its own.
    """
    with ExitStack() as stack:
        # joblib warns of unused tasks when a loop is left early, as it is on Ctrl-C.
        stack.enter_context(warnings.catch_warnings(action="ignore", category=UserWarning))
        if scheduler:
            stack.enter_context(_cluster(scheduler))
            stack.enter_context(joblib.parallel_config("dask", n_jobs=-1))
        elif threads:
            stack.enter_context(joblib.parallel_config("threading", n_jobs=jobs))
        else:
            stack.enter_context(
                joblib.parallel_config("loky", n_jobs=jobs, inner_max_num_threads=1)
            )
        parallel = joblib.Parallel(return_as="generator_unordered", batch_size=1, max_nbytes=None)
        try:
            yield stack.enter_context(closing(parallel(joblib.delayed(function)(t) for t in tasks)))
        except BrokenExecutor:
            raise InputError(
                "A worker process died: the method crashed it, or the memory ran out. Try the "
                "method with 'causev check', or use fewer --jobs."
            ) from None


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
