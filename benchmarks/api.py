"""Run a suite."""

import logging
import shlex
import tempfile
from collections.abc import Callable, Iterable
from contextlib import ExitStack, suppress
from dataclasses import asdict, replace
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

from causev import Dataset, Flaw, InputError
from causev.core.calling import Method
from causev.core.plugin import Plugin
from causev.core.spec import format_spec
from causev.execution.parallel import count_jobs

from .computing import execute
from .plan import Plan
from .repeating import is_run_folder, load_suites, note_differences, place_for
from .report.wording import few
from .runs import Run, load_run, merge_runs
from .store import folder as run_folder
from .store.database import Store
from .store.provenance import build_manifest
from .suites.file import Entry
from .suites.resolve import Resolved, resolve
from .suites.settings import as_list

__all__ = ["Run", "load_run", "run"]

logger = logging.getLogger(__name__)

_FLAGS = {"thresholds": "-u", "sizes": "--size"}


def run(
    suite: str | Path = "quick",
    *,
    out: str | Path | None = None,
    methods: Iterable[str | Method | Callable[..., Any] | dict[str, Any]] = (),
    add: Iterable[str | Method | Callable[..., Any] | dict[str, Any]] = (),
    scenarios: Iterable[str | Plugin | Dataset | Callable[..., Any] | dict[str, Any]] = (),
    flaws: Iterable[str | Flaw | Callable[..., Any] | dict[str, Any]] = (),
    focus: str | None = None,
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
        A shipped suite's name, a TOML file, or a run folder to repeat, which runs the code in it.
        The other arguments override it.
    out : path, optional
        The run folder. Results already there are reused. Without it nothing is kept on disk.
        A repeat reuses nothing: if `out` holds results, it goes to ``OUT-2``, ``OUT-3`` and so on.
    methods, scenarios : iterable
        Names, objects or functions, to run instead of the suite's. Each may also stand in a table,
        as in a suite file: ``{"name": function, "label": "mine"}``. A `causev.Dataset` is a
        scenario too.
    add : iterable
        Methods to run beside the suite's.
    flaws : iterable
        Flaws to give the samples, named as methods are. ``"none"`` stands for the clean samples.
    focus : str
        The method to set against all the others; by default the one in `add`, if it has one.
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

    Returns
    -------
    Run
        The results, with their summaries.

    Examples
    --------
    >>> def wider(x, y):
    ...     return y.std() - x.std()
    >>> done = run(methods=[wider], scenarios=["2d"], replicates=2, progress=False)
    >>> list(done.leaderboard["method"])
    ['wider']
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
    plugins["--flaw"] = as_list(flaws)
    jobs = count_jobs(jobs)
    out = None if out is None else place_for(suite, Path(out))
    suites = load_suites(suite)
    command = _command(suite, plugins, overrides | {"focus": focus})
    before = None
    if is_run_folder(suite):
        with suppress(InputError):  # It may have no results yet.
            before = load_run(suite)
    # The report's libraries take a second to load, which the first worker needs anyway.
    reported = out is not None and report
    meanwhile = partial(import_module, ".report.page", __package__) if reported else None
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()) if out is None else out)
        places = [folder]
        if len(suites) > 1:
            run_folder.require_no_outputs(folder)
            places = [folder / "parts" / str(number + 1) for number in range(len(suites))]
        for part, place in zip(suites, places, strict=True):
            resolved = resolve(
                part,
                plugins["-m"],
                plugins["--add"],
                plugins["-s"],
                overrides,
                focus,
                plugins["--flaw"],
            )
            store = stack.enter_context(run_folder.open_for_run(place, resolved.plan.seed))
            compute = partial(execute, resolved, store, jobs, scheduler, progress, meanwhile)
            finished = _run_in(place, store, resolved, command, force, compute)
        if len(suites) > 1:
            merge_runs(places, folder)
            finished = load_run(folder)
        if before:
            finished.differences = note_differences(before, finished)
        if reported:
            finished.write_report(folder)
    return finished


def _run_in(
    folder: Path,
    store: Store,
    resolved: Resolved,
    command: str,
    force: bool,
    compute: Callable[[], dict[str, Any]],
) -> Run:
    """Describe a run in its folder, `compute` what that lacks, and read the results."""
    plan, earlier = resolved.plan, store.manifest()
    if force:
        _require_all_replicates(store, plan, folder)
    _keep_sketches(plan, earlier)
    manifest = build_manifest(plan, resolved.recipe(), command, earlier, resolved.packages)
    run_folder.save_code(folder, resolved.attachments.code)
    run_folder.save_manifest(folder, store, manifest, plan)
    if force:
        store.forget(plan)
    _note_changes(plan, earlier)
    effort = compute()
    if effort["calls"]:
        context = {key: manifest[key] for key in ("date", "command", "versions", "hardware")}
        manifest["computations"].append(effort | context)
        manifest["suite"] = asdict(plan)  # It has gained the scenarios' sketches.
        run_folder.save_manifest(folder, store, manifest, plan)
    if earlier:
        _note_others(store, manifest, plan, folder)
    return _read(store, manifest, resolved)


def _require_all_replicates(store: Store, plan: Plan, folder: Path) -> None:
    """Refuse to compute some replicates again: the others would be either stale or lost."""
    held = store.holdings()
    for cell in plan.cells:
        most = max((held[series][1] for series in plan.series(cell) if series in held), default=0)
        if most > cell.replicates:
            raise InputError(
                f"'{folder}' holds {most:,} replicates of {cell.scenario}, and --force would "
                f"delete all but {cell.replicates:,}. Give --replicates {most}, or another --out."
            )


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
        for kind in ("methods", "scenarios", "flaws")
        for label, info in (earlier["suite"].get(kind, {}) if earlier else {}).items()
        if label in getattr(plan, kind)
        and getattr(plan, kind)[label].fingerprint != info["fingerprint"]
    ]
    if changed:
        logger.info(
            "The code, libraries or data have changed for %s, so stored results of them are "
            "not used.",
            few(changed),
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


def _read(store: Any, manifest: dict[str, Any], resolved: Resolved) -> Run:
    from .recalling import Origins
    from .store.results import read_margins, read_results

    plan = Plan.from_dict(manifest["suite"])
    origins = Origins(resolved.scenarios, resolved.flaws)
    return Run(read_results(store, plan), manifest, read_margins(store, plan), origins)


def _command(suite: str | Path, plugins: dict[str, list[Any]], overrides: dict[str, Any]) -> str:
    """Write the command that repeats a run."""
    words = ["causev", "run", str(suite)]
    objects = False
    flags = {_FLAGS.get(key, f"--{key}"): v for key, v in overrides.items()}
    for flag, values in (plugins | flags).items():
        for value in as_list(values) if values is not None else []:
            if isinstance(value, dict):
                entry = Entry.read(value)
                objects |= not isinstance(entry.source, str)
                value = format_spec(_name(entry.source), entry.values)
            objects |= isinstance(value, Plugin | Dataset) or callable(value)
            if value is True:
                words.append(flag)
            elif value is not False:
                words += [flag, _name(value)]
    remark = "  # run from Python with objects: name each as file.py:Class" if objects else ""
    return shlex.join(words) + remark


def _name(value: Any) -> str:
    value = "your-data" if isinstance(value, Dataset) else getattr(value, "func", value)
    return str(getattr(value, "label", getattr(value, "__name__", value)))
