"""Run a suite, and load, draw and report a run."""

import logging
import shlex
import tempfile
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from dataclasses import asdict, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from causev import InputError, NetworkScenario, PairCollection, Scenario
from causev.core.calling import Method
from causev.execution.parallel import count_jobs
from causev.io.writing import staged, write_csv

from .computing import execute
from .plan import Margins, Plan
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

_FLAGS = {"thresholds": "-u", "sizes": "--size"}


class Run:
    """The results of a benchmark, as `run` and `load_run` return them.

    Attributes
    ----------
    results : DataFrame
        A row for each sample and method, as in ``results.csv``.
    info : dict
        The suite as resolved, the seed, versions and hardware, as in ``run.json``.
    """

    def __init__(
        self, results: "pd.DataFrame", info: dict[str, Any], margins: Margins | None = None
    ) -> None:
        self.results = results
        self.info = info
        self._margins = margins or {}

    def __repr__(self) -> str:
        return f"<Run of '{self.info['suite']['name']}' with {len(self.results):,} results>"

    @cached_property
    def findings(self) -> "Findings":
        """What the report and the command draw on. Its parts are not a public interface."""
        from .summary.findings import Findings

        return Findings(self.results, Plan.from_dict(self.info["suite"]), self._margins)

    @cached_property
    def summary(self) -> "pd.DataFrame":
        """A row for each cell and method, as in ``summary.csv``."""
        return self.findings.summary

    @cached_property
    def leaderboard(self) -> "pd.DataFrame":
        """A row for each method, best first, as in ``leaderboard.csv``."""
        return self.findings.leaderboard(next(iter(self.findings.pools), None))

    @cached_property
    def contrasts(self) -> "pd.DataFrame":
        """Methods on the tail against those on other rows, as in ``contrasts.csv``."""
        import pandas as pd

        from .summary.contrasts import COLUMNS, contrasts

        found = [table for table in map(contrasts, self.findings.pools) if len(table)]
        return pd.concat(found, ignore_index=True) if found else pd.DataFrame(columns=COLUMNS)

    @cached_property
    def fairness(self) -> "pd.DataFrame":
        """How far each ranking can be won from the margins alone, as in ``fairness.csv``."""
        return self.findings.fairness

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

        return draw_panel(self.findings, figure, ax, selection)

    def write_report(self, folder: str | Path) -> Path:
        """Write the CSV files, the figures, the tables and ``report.html``, and return its path."""
        from .report.exports import earlier_files
        from .report.page import write_page

        folder = Path(folder)
        with staged(folder, earlier_files(folder)) as aside:
            for name in "results", "summary", "leaderboard", "contrasts", "fairness":
                write_csv(aside / f"{name}.csv", getattr(self, name))
            write_page(self.findings, self.contrasts, self.info, aside)
        run_folder.export_manifest(folder, self.info)
        return folder / "report.html"


def run(
    suite: str | Path = "quick",
    *,
    out: str | Path | None = None,
    methods: Iterable[str | Method | Callable[..., Any]] = (),
    add: Iterable[str | Method | Callable[..., Any]] = (),
    scenarios: Iterable[
        str | Scenario | PairCollection | NetworkScenario | Callable[..., Any]
    ] = (),
    thresholds: Iterable[float | str] | None = None,
    units: Iterable[str] | None = None,
    exceedances: Iterable[int] | None = None,
    sizes: Iterable[int] | None = None,
    tail: str | Iterable[str] | None = None,
    power: bool | None = None,
    force: bool = False,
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
        Names, objects or functions, to run instead of the suite's.
    add : iterable
        Methods to run beside the suite's.
    thresholds, units : iterable
        Quantile levels, and any of ``"native"``, ``"random"``, ``"standardised"`` and
        ``"swapped"``.
    exceedances : iterable of int
        The numbers of joint exceedances in each simulated sample; by default 55.
    sizes : iterable of int
        The numbers of rows in each simulated sample, in place of `exceedances`.
    tail : {"upper", "lower"}, or a pair of them
        Where the extremes lie: of both variables, or of the cause and of the effect. By default
        each scenario says.
    power : bool
        Whether to test the causal samples too, which takes up to 40 times as long.
    force : bool
        Whether to compute again what the folder holds, after a change that causev cannot see.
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
        "exceedances": None if exceedances is None else as_list(exceedances),
        "sizes": None if sizes is None else as_list(sizes),
        "tail": None if tail is None else ",".join(map(str, as_list(tail))),
        "power": power,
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
        _keep_sketches(plan, earlier := store.manifest())
        manifest = build_manifest(plan, _command(suite, plugins, overrides), earlier)
        run_folder.save_manifest(folder, store, manifest, plan)
        if force:
            store.forget(plan)
        _note_changes(plan, earlier)
        effort = execute(resolved, store, jobs, scheduler, progress)
        if effort["calls"]:
            context = {key: manifest[key] for key in ("date", "command", "versions", "hardware")}
            manifest["computations"].append(effort | context)
            manifest["suite"] = asdict(plan)  # It has gained the scenarios' sketches.
            run_folder.save_manifest(folder, store, manifest, plan)
        if earlier:
            _note_others(store, manifest, plan, folder)
        finished = _read(store, manifest)
        if out is not None and report:
            finished.write_report(folder)
    return finished


def _keep_sketches(plan: Plan, earlier: dict[str, Any] | None) -> None:
    known = (
        earlier.get("earlier", {}).get("scenarios", {}) | earlier["suite"]["scenarios"]
        if earlier
        else {}
    )
    for label, info in plan.scenarios.items():
        if known.get(label, {}).get("fingerprint") == info.fingerprint:
            plan.scenarios[label] = replace(info, sketch=known[label].get("sketch", ""))


def _note_changes(plan: Plan, earlier: dict[str, Any] | None) -> None:
    changed = [
        label
        for kind in ("methods", "scenarios")
        for label, info in (earlier["suite"][kind] if earlier else {}).items()
        if label in getattr(plan, kind)
        and getattr(plan, kind)[label].fingerprint != info["fingerprint"]
    ]
    if changed:
        names = ", ".join(changed[:5]) + f" and {len(changed) - 5} more" * (len(changed) > 5)
        logger.info(
            "The code, libraries or data have changed for %s, so stored results of them are "
            "not used.",
            names,
        )


def _note_others(store: Any, manifest: dict[str, Any], plan: Plan, folder: Path) -> None:
    from .store.gathering import current_holdings

    held = sum(count for count, _ in current_holdings(store, manifest)[1].values())
    if held > plan.calls:
        logger.warning(
            "results.csv and the report leave out %s stored results of earlier commands. To have "
            "them too: causev report --all %s",
            f"{held - plan.calls:,}",
            shlex.quote(str(folder)),
        )


def load_run(folder: str | Path | Iterable[str | Path], *, everything: bool = False) -> Run:
    """Load a run, finished or not, or put several with the same seed together.

    Parameters
    ----------
    folder : path or iterable of paths
        The run folders.
    everything : bool
        Whether to take all that a folder holds, rather than what its last command defined.
    """
    from .store import gathering
    from .store.results import read_margins, read_results

    runs, infos = {}, []
    margins: Margins = {}
    for path in map(Path, as_list(folder)):
        with run_folder.open_stored(path) as (store, manifest):
            plan = Plan.from_dict(manifest["suite"])
            runs[str(path)] = (
                gathering.everything(store, manifest)
                if everything
                else (read_results(store, plan), plan)
            )
            for samples, stored in read_margins(store, runs[str(path)][1]).items():
                margins.setdefault(samples, {}).update(stored)
        if runs[str(path)][0].empty:
            raise InputError(
                f"The run in '{path}' has no results yet. Repeat its command to go on."
            )
        infos.append(manifest)
    if not runs:
        raise InputError("There is no run to load. Name its folder.")
    results, plan = gathering.combined(runs) if len(runs) > 1 else next(iter(runs.values()))
    steps = [step for info in infos for step in info["computations"]]
    commands = [step["command"] for step in steps] * everything + [
        info["command"] for info in infos
    ]
    return Run(
        results,
        infos[0]
        | {
            "suite": asdict(plan),
            "computations": steps,
            "command": "\n".join(dict.fromkeys(commands)),
        },
        margins,
    )


def _read(store: Any, manifest: dict[str, Any]) -> Run:
    from .store.results import read_margins, read_results

    plan = Plan.from_dict(manifest["suite"])
    return Run(read_results(store, plan), manifest, read_margins(store, plan))


def _command(suite: str | Path, plugins: dict[str, list[Any]], overrides: dict[str, Any]) -> str:
    """Write the command that repeats a run."""
    words = ["causev", "run", str(suite)]
    objects = False
    flags = {_FLAGS.get(key, f"--{key}"): v for key, v in overrides.items()}
    for flag, values in (plugins | flags).items():
        for value in as_list(values) if values is not None else []:
            objects |= hasattr(value, "label") or callable(value)
            shown = getattr(value, "label", getattr(value, "__name__", value))
            words += [flag] * value if isinstance(value, bool) else [flag, str(shown)]
    remark = "  # run from Python with objects: name each as file.py:Class" if objects else ""
    return shlex.join(words) + remark
