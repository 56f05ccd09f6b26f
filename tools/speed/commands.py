"""Whole commands, from their start to their exit, beside those of another installation."""

import shutil
import subprocess
import sysconfig
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from causev import InputError

from .ratios import Rows, row

_SMALLEST = (
    ("run", "-s", "2d", "-m", "causev", "--replicates", "1"),
    ("pair", "days.csv", "x", "y", "-m", "causev"),
)
_WITH_DEFAULTS = (("run", "-s", "2d", "--replicates", "1"), ("pair", "days.csv", "x", "y"))
_TURNS = 5


def start(scale: float, against: Path | None) -> Rows:
    """Time the smallest ``run`` and ``pair``: with one method, and with their default ones."""
    rows, programs = [], _programs(against)
    for commands in _SMALLEST, _WITH_DEFAULTS:
        times = [_in_turns(programs, words, max(round(_TURNS * scale), 1)) for words in commands]
        rows += [row(" ".join(words), *own) for words, own in zip(commands, times, strict=True)]
        rows.append(row("both together", *np.sum(times, axis=0)))
    return rows


def suites(scale: float, against: Path | None) -> Rows:
    """Time the default run and ``run paper``, once each."""
    rows, programs = [], _programs(against)
    for suite, replicates in ("quick", 10), ("paper", 300):
        words = ["run", suite]
        if scale != 1:
            words += ["--replicates", str(max(round(replicates * scale), 1))]
        rows.append(row(" ".join(words), *_in_turns(programs, words, 1)))
    return rows


def _programs(against: Path | None) -> list[str]:
    """Return our command and the other one, each with its kernels compiled."""
    other = against and shutil.which(against)
    if not other:
        raise InputError("Name the causev command of another installation with --against.")
    programs = [str(Path(sysconfig.get_path("scripts"), "causev")), str(Path(other).absolute())]
    _in_turns(programs, _WITH_DEFAULTS[0], 1)
    return programs


def _in_turns(programs: list[str], words: tuple[str, ...] | list[str], turns: int) -> np.ndarray:
    """Return each program's median seconds. Taking turns lets a slow minute hit them all."""
    x, noise = np.random.default_rng(0).exponential(size=(2, 2_000))
    table = pd.DataFrame({"x": x, "y": x + noise}, pd.date_range("2001", periods=len(x)))
    seconds = np.empty((turns, len(programs)))
    for turn, place in np.ndindex(seconds.shape):
        with tempfile.TemporaryDirectory() as folder:
            table.to_csv(Path(folder, "days.csv"), index_label="date")
            began = time.perf_counter()
            subprocess.run([programs[place], *words], cwd=folder, check=True, capture_output=True)
            seconds[turn, place] = time.perf_counter() - began
    return np.median(seconds, axis=0)
