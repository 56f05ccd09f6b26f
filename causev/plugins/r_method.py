"""An R function as a method: ``file.R:function``."""

import inspect
import keyword
import re
import threading
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np

from ..core.calling import Method
from ..core.errors import ForeignError, InputError, InvalidSampleError, unknown_name
from ..core.networks.method import NetworkMethod, TailTable
from ..core.sample import TailSample
from ..core.types import Floats
from .files import restore
from .functions import SUPPLIED, AdaptedMethod, Adapter, Factory, arrays_of, takes_table
from .r_process import ERROR, SKIP, UNKNOWN, Answer, RProcess

_SEEDS = 2**31 - 1
_running: list[RProcess] = []
_lock = threading.Lock()
#: For each file, the sources that the running R has, and where it found them.
_loaded: dict[Path, tuple[dict[Path, bytes], str]] = {}


def _checked(answer: Answer) -> Answer:
    if answer[0] == SKIP:
        raise InvalidSampleError(answer[2])
    if answer[0] == ERROR:
        raise ForeignError(f"Error in R: {answer[2]}")
    return answer


class RFunction(Method, Adapter):
    """A function in an R file. All such methods of a process share one R."""

    def __init__(
        self, path: Path, name: str, sources: dict[Path, bytes], versions: str, options: Any
    ) -> None:
        self.path, self.name, self.options = path, name, options
        #: R's own name for each option, which may hold dots.
        self.spelt: dict[str, str] = {}
        # These two are kept for the fingerprint, and the sources also for other machines.
        self.sources, self.versions = sources, versions

    def prepare(self) -> None:
        self._ask({})

    def _in_r(self) -> dict[str, Any]:
        """Return the options under R's names."""
        return {self.spelt.get(name, name): value for name, value in self.options.items()}

    def _ask(self, values: dict[str, Any]) -> Floats:
        with _lock:
            edited = self.path in _loaded and _loaded[self.path][0] != self.sources
            if _running and (edited or not _running[0].alive):
                _running.pop().close()
                _loaded.clear()
            if not _running:
                _running.append(RProcess())
            if self.path not in _loaded:
                _loaded[self.path] = self.sources, restore(self.path, self.sources).as_posix()
            request = {".file": _loaded[self.path][1], ".name": self.name} | values
            return _checked(_running[0].ask(request))[1]


class RMethod(RFunction, AdaptedMethod):
    """An R function of ``(x, y)``."""

    def score(self, sample: TailSample) -> float:
        seed = sample.seed % _SEEDS
        values: dict[str, Any] = arrays_of(sample) | {"threshold": sample.threshold, "rng": seed}
        supplied = {name: values[name] for name in self.wants if name in values}
        fixed = {".x": values["x"], ".y": values["y"], ".seed": seed}
        return float(self._ask(fixed | supplied | self._in_r())[0])


class RNetworkMethod(RFunction, NetworkMethod):
    """An R function of a table."""

    may_use = ("time",)

    def weights(self, table: TailTable) -> Floats:
        step = None if table.day_of_year is None else table.step_days
        known = {".threshold": table.threshold, ".flow": table.flow, ".step": step}
        fixed = {".table": table.values, ".seed": table.seed % _SEEDS}
        weights = self._ask(fixed | known | self._in_r()).reshape(-1, table.values.shape[1])
        return np.where(np.isnan(weights), np.nan, weights)  # R's NA is a signalling NaN.


def r_sources(path: Path) -> dict[Path, bytes]:
    """Read an R file, and those that it names in calls of source()."""
    sources: dict[Path, bytes] = {}
    waiting = [path]
    while waiting:
        current = waiting.pop()
        if current not in sources and current.is_file():
            sources[current] = current.read_bytes()
            text = sources[current].decode(errors="replace")
            for name in re.findall(r"""\bsource\(\s*(?:file\s*=\s*)?["']([^"'\n]+)""", text):
                beside = path.parent / name
                waiting.append((beside if beside.is_file() else Path(name)).resolve())
    return sources


def r_factory(path: Path, name: str) -> Factory:
    """Ask R for a function's arguments. Those that we do not supply are its options."""
    sources = r_sources(path)
    code = b"\n".join(sources.values()).decode(errors="replace")
    used = re.findall(r"""([\w.]+)::|(?:library|require)\(["']?([\w.]+)""", code)
    request = {".file": path.as_posix(), ".name": name, ".packages": " ".join(map("".join, used))}
    with closing(RProcess()) as process:
        status, _, text = _checked(process.ask(request))
    if status == UNKNOWN:
        raise unknown_name(f"function in {path.name}:", name, text.split())
    versions, *lines = text.splitlines()
    required = {line[:-2]: line.endswith("1") for line in lines if line.strip()}
    network = "..." not in list(required)[:2] and takes_table(required)
    if not network and len(required) < 2 and "..." not in required:
        raise InputError(f"The function {name} must take (x, y) first. Add them.")
    later = dict(list(required.items())[1 if network else 2 :])
    # R's names may hold dots, for which an option has underscores.
    supplied = ["..."] if network else ["...", *SUPPLIED]
    spelt = {key.replace(".", "_"): key for key in later if key not in supplied}
    kind, empty = inspect.Parameter.KEYWORD_ONLY, inspect.Parameter.empty
    options = [
        inspect.Parameter(key, kind, default=empty if later[own] else None)
        for key, own in spelt.items()
        if key.isidentifier() and not keyword.iskeyword(key)
    ]
    if "..." in required or len(options) < len(spelt):
        options.append(inspect.Parameter("_others", inspect.Parameter.VAR_KEYWORD))

    def build(given: dict[str, Any]) -> RFunction:
        method = (RNetworkMethod if network else RMethod)(path, name, sources, versions, given)
        method.spelt = spelt
        if isinstance(method, RMethod):
            method.declare(later)
        return method

    return Factory(build, options, f"The R function {name} of {path.name}.")
