"""Run a suite, and load, draw and report a run."""

import logging
import shlex
import tempfile
from collections.abc import Iterable
from contextlib import ExitStack
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from causev import InputError, PairCollection, PairwiseCausalMethod, Scenario
from causev.execution.parallel import count_jobs
from causev.io.writing import write_csv

from .plan import Plan
from .runner.execution import execute
from .store import folder as run_folder
from .store.provenance import build_manifest
from .suites.file import load_suite
from .suites.resolve import resolve
from .suites.settings import as_list

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

    from .summary.findings import Findings

logger = logging.getLogger(__name__)


class Run:
    """The results of a benchmark, as `run` and `load_run` return them.

    Attributes
    ----------
    results : DataFrame
        A row for each sample and method, as in ``results.csv``.
    info : dict
        The suite as resolved, the seed, versions and hardware, as in ``run.json``.
    """

    def __init__(self, results: "pd.DataFrame", info: dict[str, Any]) -> None:
        self.results = results
        self.info = info

    def __repr__(self) -> str:
        return f"<Run of '{self.info['suite']['name']}' with {len(self.results):,} results>"

    @cached_property
    def _findings(self) -> "Findings":
        from .summary.findings import Findings

        return Findings(self.results, Plan.from_dict(self.info["suite"]))

    @cached_property
    def summary(self) -> "pd.DataFrame":
        """A row for each cell and method, as in ``summary.csv``."""
        from .summary.rates import CELL, summarise

        return summarise(self.results, [*CELL, "method"])

    def plot(self, figure: str, ax: "Axes | None" = None, **selection: Any) -> "Axes":
        """Draw one panel of the report.

        Parameters
        ----------
        figure : {"leaderboard", "map", "success", "lean", "scores", "chi"}
            Which kind of panel.
        ax : Axes, optional
            Where to draw; by default a new pyplot figure.
        **selection
            ``scenario``, ``threshold``, ``units`` and ``method``, as far as the panel needs them.
            Each defaults to the run's first, and the threshold to its highest.
        """
        from .report.panels import draw_panel

        return draw_panel(self._findings, figure, ax, selection)

    def write_report(self, folder: str | Path) -> Path:
        """Write the CSV files, the figures, the tables and ``report.html``, and return its path."""
        from .report.page import write_page

        folder = Path(folder)
        write_csv(folder / "results.csv", self.results)
        write_csv(folder / "summary.csv", self.summary)
        run_folder.export_manifest(folder, self.info)
        return write_page(self._findings, self.info, folder)


def run(
    suite: str | Path = "quick",
    *,
    out: str | Path | None = None,
    methods: Iterable[str | PairwiseCausalMethod] = (),
    add: Iterable[str | PairwiseCausalMethod] = (),
    scenarios: Iterable[str | Scenario | PairCollection] = (),
    thresholds: Iterable[float | str] | None = None,
    units: Iterable[str] | None = None,
    replicates: int | None = None,
    bootstrap: int | None = None,
    seed: int | None = None,
    timeout: float | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    report: bool = True,
    progress: bool = True,
) -> Run:
    """Run a benchmark, or go on with one.

    Parameters
    ----------
    suite : str or path
        A shipped suite's name, or a TOML file. The other arguments override it.
    out : path, optional
        The run folder. Results already there are reused. Without it nothing is kept on disk.
    methods, scenarios : iterable
        Names or objects, to run instead of the suite's.
    add : iterable
        Methods to run beside the suite's.
    thresholds, units : iterable
        Quantile levels, and any of ``"native"``, ``"random"`` and ``"standardised"``.
    replicates, bootstrap, seed : int
        Samples in each simulated cell; resamples of the test on nulls (0 for no test); the seed.
    timeout : float
        The seconds allowed for each call of a method.
    jobs : int
        The number of worker processes; by default one a core.
    scheduler : str
        The address of a Dask scheduler to run on instead.
    report : bool
        Whether to write the CSV files and the report into `out`.
    progress : bool
        Whether to show progress on standard error.
    """
    overrides = {
        "thresholds": None if thresholds is None else as_list(thresholds),
        "units": None if units is None else as_list(units),
        "replicates": replicates,
        "bootstrap": bootstrap,
        "seed": seed,
        "timeout": timeout,
    }
    plugins = {"-m": as_list(methods), "--add": as_list(add), "-s": as_list(scenarios)}
    jobs = count_jobs(jobs)
    resolved = resolve(load_suite(suite), plugins["-m"], plugins["--add"], plugins["-s"], overrides)
    plan = resolved.plan
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()) if out is None else out)
        store = stack.enter_context(run_folder.open_for_run(folder, plan.seed))
        manifest = build_manifest(plan, _command(suite, plugins, overrides), store.manifest())
        run_folder.save_manifest(folder, store, manifest, plan)
        effort = execute(resolved, store, jobs, scheduler, progress)
        if effort["calls"]:
            context = {key: manifest[key] for key in ("date", "command", "versions", "hardware")}
            manifest["computations"].append(effort | context)
            run_folder.save_manifest(folder, store, manifest, plan)
        if (others := store.count() - plan.calls) > 0:
            logger.info("The folder also keeps %s results of other commands.", f"{others:,}")
        finished = _read(store, manifest)
        if out is not None and report:
            finished.write_report(folder)
    return finished


def load_run(folder: str | Path) -> Run:
    """Load the run in a folder, as its last command defined it, finished or not."""
    with run_folder.open_stored(Path(folder)) as (store, manifest):
        loaded = _read(store, manifest)
    if loaded.results.empty:
        raise InputError(f"The run in '{folder}' has no results yet. Repeat its command to go on.")
    return loaded


def _read(store: Any, manifest: dict[str, Any]) -> Run:
    from .store.results import read_results

    return Run(read_results(store, Plan.from_dict(manifest["suite"])), manifest)


def _command(suite: str | Path, plugins: dict[str, list[Any]], overrides: dict[str, Any]) -> str:
    """Write the command that repeats a run."""
    words = ["causev", "run", str(suite)]
    objects = False
    flags = {"-u" if key == "thresholds" else f"--{key}": v for key, v in overrides.items()}
    for flag, values in (plugins | flags).items():
        for value in as_list(values) if values is not None else []:
            objects |= hasattr(value, "label")
            words += [flag, str(getattr(value, "label", value))]
    remark = "  # run from Python with objects: name each as file.py:Class" if objects else ""
    return shlex.join(words) + remark
