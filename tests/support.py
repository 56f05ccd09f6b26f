"""What several test files share."""

import os
import shutil
import subprocess
import sys
import sysconfig
import time
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest

import benchmarks
from causev import InputError, Scenario, get_method
from causev.plugins.registry import METHODS, SCENARIOS

ROOT = Path(__file__).parents[1]
REFERENCE = ROOT / "tests/data/reference"
EXPECTED = pd.read_csv(REFERENCE / "expected.csv", index_col="file")
PLUGINS = ROOT / "tests/plugins.py"
COMMAND = str(Path(sysconfig.get_path("scripts"), "causev"))
HOSTILE = ["<b>a_b&$x$</b>", "[red]", "=1+1"]
AGENCY, RIVALS = ROOT / "tests/data/agency", ROOT / "tests/data/rivals"
#: The scenarios of independent rows.
SIMULATED = [
    name
    for name in SCENARIOS.names()
    if issubclass(SCENARIOS.load_class(name), Scenario) and not SCENARIOS.load_class(name).provides
]
#: The methods that need nothing but such rows.
PLAIN_METHODS = [
    name
    for name in METHODS.names()
    if name not in ("cdt", "command", *["bqcd"] * (not find_spec("pyvinecopulib")))
    and not METHODS.load_class(name).needs
]
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals, locks or a shell")
with_r = pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")


def needs(module):
    return pytest.mark.skipif(find_spec(module) is None, reason=f"{module} is not installed")


every_method = pytest.mark.parametrize("name", PLAIN_METHODS)


def reference(file):
    return tuple(np.loadtxt(REFERENCE / file, delimiter=",", skiprows=1).T)


def rival_values(*methods):
    """Give the file, the options and the quantities of each case that the authors' code ran."""
    table = pd.read_csv(RIVALS / "expected.csv", dtype=str, keep_default_na=False)
    cases = table[table["method"].isin(methods)].groupby(["file", "method", "options"])
    return [
        pytest.param(
            file,
            dict(option.split("=") for option in options.split(";") if option),
            dict(zip(rows["quantity"], rows["value"], strict=True)),
            id=f"{file} {method} {options}",
        )
        for (file, method, options), rows in cases
    ]


def with_options(name, options):
    return get_method(f"{name}[{','.join(map('='.join, options.items()))}]")


def alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE


def causal_pair(size=1000, seed=0):
    """Positive values in which X causes Y, and Y has the wider tail."""
    rng = np.random.default_rng(seed)
    x = 1 + rng.exponential(size=size)
    return x, x**2 + rng.exponential(size=size)


def river(size=1000):
    """Events at three stations, a → b → c, over 20 years."""
    rng = np.random.default_rng(0)
    a = 1 + rng.exponential(size=size)
    b = 4 * a + rng.exponential(size=size)
    c = 4 * b + 4 * rng.exponential(size=size)
    return pd.DataFrame({"year": 1990 + np.arange(size) * 20 // size, "a": a, "c": c, "b": b})


def write(name, content):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def plugin(name):
    return f"{PLUGINS}:{name}"


def small_run(**changes):
    """Run one cell with one quick method, unless told otherwise."""
    settings = {
        "methods": ["scale-rule"],
        "scenarios": ["2d[parameter=2]"],
        "thresholds": [0.9],
        "units": ["native"],
        "replicates": 4,
        "jobs": 1,
        "report": False,
        "progress": False,
    }
    return benchmarks.run(**settings | changes)


def stored():
    """Count the results that the folder `run` holds so far."""
    with suppress(InputError):
        return len(benchmarks.load_run("run").results)
    return 0


def assert_same_results(first, second):
    pd.testing.assert_frame_equal(
        *(table.drop(columns="seconds").reset_index(drop=True) for table in (first, second)),
        check_categorical=False,
        check_dtype=False,
        check_exact=True,
    )


def succeed(*words, **environment):
    """Run a program in a process of its own, and return it once it has succeeded."""
    done = subprocess.run(
        list(map(str, words)),
        capture_output=True,
        encoding="utf-8",
        env=os.environ | environment,
        timeout=600,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done


def python(code, **environment):
    return succeed(sys.executable, "-c", code, **environment).stdout.strip()


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "It did not happen in time."
        time.sleep(0.05)
