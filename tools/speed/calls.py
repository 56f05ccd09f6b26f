"""The time of a call of every method, and of CausEV beside its plain implementation."""

import statistics
import time
import tracemalloc
from collections.abc import Sequence

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.report.wording import milliseconds
from benchmarks.store.provenance import hardware
from causev import CausevError, PairwiseCausalMethod, get_method, get_scenario
from causev.cli import terminal
from causev.core.calling import ensure_prepared
from causev.plugins.registry import METHODS

from .plain import PlainCausEV

SIZES = (428, 4_280, 42_800, 1_000_000)
_THRESHOLD = 0.9
_SAMPLES = 5

Sample = tuple[np.ndarray, np.ndarray]


def seconds_a_call(method: PairwiseCausalMethod, samples: list[Sample], budget: float) -> float:
    """Return the median time of `infer`, over as many calls as fit in `budget` seconds."""
    ensure_prepared(method)
    times: list[float] = []
    while sum(times) < budget or not times:
        # New rows for each call, so that no method finds a result that it has remembered.
        x, y = samples[len(times) % len(samples)]
        x = x * (1 + 1e-6 * np.random.default_rng().random())
        start = time.perf_counter()
        method.infer(x, y, _THRESHOLD)
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def peak_megabytes(method: PairwiseCausalMethod, sample: Sample) -> float:
    """Return the most memory that one call of `infer` holds."""
    tracemalloc.start()
    try:
        method.infer(*sample, _THRESHOLD)
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def time_calls(sizes: Sequence[int], budget: float) -> None:
    """Time `infer` on one thread, on samples of the scenario max-linear at threshold 0.9."""
    rng, scenario = np.random.default_rng(0), get_scenario("max-linear")
    samples = [[scenario.simulate(size, 1.0, rng) for _ in range(_SAMPLES)] for size in sizes]
    times = {}
    names = [name for name in METHODS.names() if name not in ("cdt", "command")]
    for name in "plain", *names:
        try:
            method = PlainCausEV() if name == "plain" else get_method(name)
            if method.needs:
                continue
            ensure_prepared(method)
            with threadpool_limits(1):
                times[name] = np.array([seconds_a_call(method, group, budget) for group in samples])
        except CausevError as error:
            terminal.note(f"Left out: {error}")
    header = [f"n = {size:,}" for size in sizes]
    terminal.say(f"Median milliseconds a call, on {hardware()['processor']}:")
    terminal.show_table(
        ["Method", *header], [[name, *map(milliseconds, t)] for name, t in times.items()]
    )
    memory = np.array([peak_megabytes(get_method("causev"), group[0]) for group in samples])
    figures = {
        "times as fast as plain": times["plain"] / times["causev"],
        "time over the first size's": times["causev"] / times["causev"][0],
        "peak MB": memory,
        "memory over the first size's": memory / memory[0],
    }
    lines = [[name, *(f"{value:,.2f}" for value in values)] for name, values in figures.items()]
    terminal.show_table(["causev", *header], lines)
