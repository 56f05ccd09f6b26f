"""Costs, each beside its baseline. Every function returns the rows of a table."""

import subprocess
import sys
import tempfile
import time
import timeit
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import rankdata
from threadpoolctl import threadpool_limits

import causev
from scenarios.river_network import simulate_river

Rows = list[list[str]]


def _seconds(action: Callable[[], Any], repeats: int = 1) -> float:
    return min(timeit.repeat(action, number=1, repeat=repeats, timer=time.perf_counter))


def row(what: str, measured: float, baseline: float, unit: str = "s") -> list[str]:
    """Write a cost, its baseline and their ratio."""
    return [what, f"{measured:.3g} {unit}", f"{baseline:.3g} {unit}", f"{measured / baseline:.3g}"]


def lead(scale: float) -> Rows:
    """Time `lead` with its test against SciPy's ranking and itself, and `whole-lead` against it."""
    method, rows, times = causev.get_method("lead"), [], []
    for size in max(int(20_000 * scale), 300), max(int(200_000 * scale), 3_000):
        x, y = causev.get_scenario("lagged-link").simulate(size, 0.6, np.random.default_rng(0))
        days = np.datetime64("1500-01-01") + np.arange(size)
        times.append(_seconds(partial(method.infer, x, y, 0.9, time=days), 9))
        ranking = sum(_seconds(partial(rankdata, values), 9) for values in (x, y))
        rows.append(
            row(f"{size:,} days, against ranking both", 1e3 * times[-1], 1e3 * ranking, "ms")
        )
        whole = _seconds(partial(causev.get_method("whole-lead").infer, x, y, 0.9, time=days), 9)
        rows.append(
            row(f"{size:,} days, whole-lead against lead", 1e3 * whole, 1e3 * times[-1], "ms")
        )
    return [*rows, row("ten times the days", 1e3 * times[1], 1e3 * times[0], "ms")]


def network(scale: float) -> Rows:
    """Time `tail-graph` on the Danube against the pairwise default, and weigh a large table."""
    danube, resamples = causev.load_danube(), max(round(100 * scale), 2)
    infer = partial(causev.infer_network, progress=False)
    pairwise = _seconds(lambda: infer(danube.events, blocks="year", bootstrap=3 * resamples))
    at_once = _seconds(lambda: infer(danube.daily, "tail-graph", bootstrap=resamples))
    stations = max(round(300 * scale), 5)
    values = simulate_river(stations, 10_000, np.random.default_rng(0))[0].to_numpy(copy=True)
    table = causev.TailTable(values, 0.9, 0, np.arange(len(values)) % 365)
    tracemalloc.start()
    causev.heaviest_tree(causev.get_method("tail-graph").weights(table))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return [
        row("tail-graph with stabilities, against causev's pairs", at_once, pairwise),
        row(
            f"peak for {stations} stations × 10,000 days, against the table",
            peak / 1e6,
            values.nbytes / 1e6,
            "MB",
        ),
    ]


_STATION_FILES: dict[str, tuple[str, str, dict[str, Any]]] = {
    "plain CSV": ("date,flow\n", "{day},{value}\n", {}),
    "USGS": (
        "agency_cd\tsite_no\tdatetime\t1_00060_00003\t1_00060_00003_cd\n5s\t15s\t20d\t14n\t10s\n",
        "USGS\tSTATION\t{day}\t{value}\tA\n",
        {"sep": "\t", "skiprows": [1]},
    ),
    "GRDC": (
        "# GRDC-No.: STATION\nYYYY-MM-DD;hh:mm; Value\n",
        "{day};--:--;{value:11.3f}\n",
        {"sep": ";", "skiprows": 1},
    ),
}


def _against_pandas(what: str, files: list[Path], turns: float, **options: Any) -> list[str]:
    """Take turns with ``pandas.read_csv``, so that a slow minute of the machine hits both."""
    ours, theirs = [], []
    for _ in range(max(round(turns), 1)):
        ours.append(_seconds(partial(_stations, files)))
        theirs.append(sum(_seconds(partial(pd.read_csv, file, **options)) for file in files))
    return row(what, float(np.median(ours)), float(np.median(theirs)))


def reading(scale: float) -> Rows:
    """Time `read_table` against ``pandas.read_csv`` on stations' files, and on a wide table."""
    days, rows = pd.date_range("1970", "2019-12-31").strftime("%Y-%m-%d"), []
    values = np.random.default_rng(0).lognormal(3, 1, len(days)).round(2)
    for name, (head, line, options) in _STATION_FILES.items():
        text = head + "".join(
            line.format(day=d, value=v) for d, v in zip(days, values, strict=True)
        )
        with tempfile.TemporaryDirectory() as folder:
            files = [Path(folder, f"{n:08d}.txt") for n in range(max(round(500 * scale), 2))]
            for file in files:
                file.write_text(text.replace("STATION", file.stem), encoding="utf-8")
            rows.append(_against_pandas(f"{len(files)} files: {name}", files, 5 * scale, **options))
            for count, word in (1, "one"), (2, "two"):
                rows.append(
                    _against_pandas(f"{word} of them", files[:count], 101 * scale, **options)
                )
    return rows + _wide(scale) + _tall(scale)


def wide_file(path: Path, stations: int, size: int) -> None:
    """Write the quarter hours of some gauges, each of which follows the one before."""
    import pyarrow
    import pyarrow.csv
    from scipy.signal import lfilter

    rng, flow = np.random.default_rng(0), np.zeros(size)
    columns = {"date": np.datetime64("2019-01-01", "s") + 900 * np.arange(size)}
    for number in range(stations):
        rain = rng.exponential(size=size) * (rng.random(size) < 0.003)
        inflow = np.roll(flow, 9) if number % 20 else 0  # Every twentieth gauge is a source.
        flow = inflow + lfilter([1], [1, -0.99], rain) + 1
        columns[f"s{number}"] = flow.round(2)
    pyarrow.csv.write_csv(pyarrow.table(columns), path)


def _wide(scale: float) -> Rows:
    stations, size = max(round(200 * scale), 2), 100_000
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "wide.csv")
        wide_file(path, stations, size)
        other = Path(folder, "other.csv")
        pd.read_csv(path, usecols=[0, 1], skiprows=range(1, size // 2)).to_csv(
            other, header=["date", "flow"], index=False
        )
        rows = [
            _against_pandas(f"one file of {stations} stations × {size:,} rows", [path], 15 * scale),
            _against_pandas("beside a station's file of half its time", [path, other], 15 * scale),
        ]
        tracemalloc.start()
        values = _stations([path]).memory_usage().sum()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    return [*rows, row("its peak memory, against its values", peak / 1e6, values / 1e6, "MB")]


def _tall(scale: float) -> Rows:
    """Time a file that is mostly times, which pandas leaves as text unless it is asked."""
    size = max(round(1_000_000 * scale), 1_000)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "tall.csv")
        wide_file(path, 3, size)
        return [
            _against_pandas(f"one file of 3 stations × {size:,} rows", [path], 31 * scale),
            _against_pandas(
                "if pandas reads its times too", [path], 5 * scale, parse_dates=["date"]
            ),
        ]


def river(scale: float) -> Rows:
    """Time `river-tree` against `pcmci` on the Weser, and ``causev river`` on a very large file."""
    infer = partial(causev.infer_network, causev.load_river("weser").series, progress=False)
    ours, limit = _seconds(partial(infer, "river-tree")), 300 * scale
    theirs = _seconds(partial(infer, "pcmci", bootstrap=0, tree=True, timeout=limit))
    stopped = ", which was stopped" if theirs > limit else ""
    stations, size = max(round(666 * scale), 2), 175_296
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "wide.csv")
        wide_file(path, stations, size)
        words = [
            sys.executable,
            "-c",
            "from benchmarks.cli import main; main()",
            "river",
            str(path),
        ]
        words += ["--flow", "--out", str(Path(folder, "out"))]
        whole = _seconds(partial(subprocess.run, words, check=True, capture_output=True))
        plain = _seconds(partial(pd.read_csv, path))
    return [
        row(f"the Weser, river-tree against pcmci{stopped}", ours, theirs),
        row(f"{stations} gauges × {size:,} rows, the command against read_csv", whole, plain),
    ]


def _stations(files: list[Path]) -> pd.DataFrame:
    return causev.read_table(files).stations()


def r(scale: float) -> Rows:
    """Time a run of 1,000 samples through a trivial function in R against the same in Python."""
    sources = {
        "gap.py": "def gap(x, y):\n    return y.max() - x.max()\n",
        "gap.R": "gap <- function(x, y) max(y) - max(x)\n",
    }
    count, times = max(round(1000 * scale), 2), []
    code = (
        "import causev, sys; causev.load_package('benchmarks').run(methods=[sys.argv[1]], "
        "units='native',"
        f" scenarios='2d[parameter=2]', thresholds=0.9, replicates={count}, progress=False)"
    )
    with tempfile.TemporaryDirectory() as folder:
        for name, source in sources.items():
            Path(folder, name).write_text(source, encoding="utf-8")
            spec = f"{Path(folder, name)}:gap"
            causev.get_method(spec)
            times.append(
                _seconds(partial(subprocess.run, [sys.executable, "-c", code, spec], check=True))
            )
    return [row(f"{count:,} samples, R against Python, with start-up", times[1], times[0])]


def rivals(scale: float) -> Rows:
    """Time the recent rivals against RESIT on all rows, and against themselves on fewer rows."""
    size, rng = max(int(1_000 * scale), 200), np.random.default_rng(0)
    scenario = causev.get_scenario("storms")
    small, large = ([scenario.simulate(n, 0.85, rng) for _ in range(7)] for n in (size, 10 * size))

    def milliseconds(name: str, samples: list[Any]) -> float:
        method = causev.get_method(name)
        with threadpool_limits(1):
            return 1e3 * float(
                np.median([_seconds(partial(method.infer, *s, 0.9)) for s in samples])
            )

    rows, baseline = [], milliseconds("resit[rows=all]", small)
    for name in "grci", "roche", "loci", "heci", "cdci", "reci", "angular-asymmetry", "scaling":
        few, many = milliseconds(name, small), milliseconds(name, large)
        rows.append(row(f"{name} on {size:,} rows, against resit", few, baseline, "ms"))
        rows.append(row(f"{name} on ten times the rows", many, few, "ms"))
    return rows


def consensus(scale: float) -> Rows:
    """Time `consensus` with its test against `granger`, and against itself on fewer days."""
    times, days = {}, max(int(20_000 * scale), 300)
    for name, size in ("granger", days), ("consensus", days), ("consensus", 10 * days):
        x, y = causev.get_scenario("lagged-link").simulate(size, 0.6, np.random.default_rng(0))
        dates = np.datetime64("1500-01-01") + np.arange(size)
        with threadpool_limits(1):
            call = partial(causev.get_method(name).infer, x, y, 0.9, time=dates)
            times[name, size] = 1e3 * _seconds(call, 5)
    own = times["consensus", days]
    return [
        row(f"consensus on {days:,} days, against granger", own, times["granger", days], "ms"),
        row("consensus on ten times the days", times["consensus", 10 * days], own, "ms"),
    ]
