"""``causev run``, ``causev report`` and ``causev export``."""

import shlex
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

from causev import InputError
from causev.cli import options, terminal

from . import gate
from .showing import show


def _many(*names: str, metavar: str, about: str) -> Any:
    return Option(*names, metavar=metavar, help=f"{about} Repeatable.")


Suite = Annotated[
    str,
    Argument(
        metavar="[SUITE]", help="A suite's name, a TOML file, or a run folder, whose code runs."
    ),
]
Scenarios = Annotated[
    list[str] | None, _many("--scenario", "-s", metavar="SCENARIO", about="Instead of the suite's.")
]
Flaws = Annotated[
    list[str] | None, _many("--flaw", metavar="FLAW", about="Of the records; none for clean ones.")
]
Thresholds = Annotated[
    list[str] | None, _many("--threshold", "-u", metavar="U", about="A quantile level.")
]
Units = Annotated[
    list[str] | None,
    _many("--units", metavar="UNITS", about="native, random, standardised or swapped."),
]
Exceedances = Annotated[
    list[int] | None, _many(metavar="N", about="Joint exceedances in a sample (55).")
]
Sizes = Annotated[
    list[int] | None, _many("--size", metavar="N", about="Rows in a simulated sample.")
]
Tail = Annotated[
    str | None,
    Option(metavar="TAIL", help="upper, lower, or the cause's and the effect's: lower,upper."),
]
Replicates = Annotated[int | None, Option(metavar="N", help="Samples in each simulated cell.")]
Seed = Annotated[int | None, Option(metavar="N", help="Seeds every sample (0).")]
Focus = Annotated[
    str | None, Option(metavar="METHOD", help="Set it against the rest; default: the one added.")
]
Verbose = Annotated[bool, Option("--verbose", "-v", help="Print every table, and tracebacks.")]


def run(
    suite: Suite = "quick",
    out: Annotated[
        Path | None, Option(metavar="DIR", help="The run folder; default: runs/SUITE.")
    ] = None,
    methods: Annotated[
        list[str] | None, _many("--method", "-m", metavar="METHOD", about="Instead of the suite's.")
    ] = None,
    add: Annotated[list[str] | None, _many(metavar="METHOD", about="Beside the suite's.")] = None,
    focus: Focus = None,
    scenarios: Scenarios = None,
    flaws: Flaws = None,
    thresholds: Thresholds = None,
    units: Units = None,
    exceedances: Exceedances = None,
    sizes: Sizes = None,
    tail: Tail = None,
    replicates: Replicates = None,
    bootstrap: Annotated[
        int | None, Option(metavar="B", help="Resamples of the test on nulls (39); 0 for none.")
    ] = None,
    power: Annotated[bool, Option("--power", help="Test the causal samples too; slow.")] = False,
    seed: Seed = None,
    force: Annotated[bool, Option("--force", help="Compute stored results again.")] = False,
    jobs: options.Jobs = None,
    timeout: options.Timeout = None,
    scheduler: options.Scheduler = None,
    strict: Annotated[
        bool, Option("--strict", help="Exit with 1 if a call fails or a repeat differs.")
    ] = False,
    baseline: Annotated[
        Path | None, Option(metavar="DIR", help="Exit with 1 if significantly worse than this run.")
    ] = None,
    as_json: Annotated[bool, Option("--json", help="Print the result as JSON.")] = False,
    verbose: Verbose = False,
) -> None:
    """Run a benchmark, or go on with one."""
    from causev.execution.supervisor import head_start

    terminal.show_tracebacks(verbose)
    out = out or Path("runs", Path(suite).stem)
    try:
        with nullcontext() if scheduler else head_start(methods or ["causev"]):
            from .. import api
            from ..repeating import place_for

            out = place_for(suite, out)
            if baseline and baseline.resolve() == out.resolve():
                raise InputError(
                    f"This run would replace its baseline, '{out}'. Give another --out."
                )
            before = api.load_run(baseline) if baseline else None
            finished = api.run(
                suite,
                out=out,
                methods=methods or (),
                add=add or (),
                focus=focus,
                scenarios=scenarios or (),
                flaws=flaws or (),
                thresholds=thresholds or None,
                units=units or None,
                exceedances=exceedances or None,
                sizes=sizes or None,
                tail=tail,
                power=power or None,
                force=force,
                replicates=replicates,
                bootstrap=bootstrap,
                seed=seed,
                timeout=timeout,
                jobs=jobs,
                scheduler=scheduler,
            )
    except KeyboardInterrupt:
        command = "command without --force" if force else "command"
        terminal.note(
            f"Stopped. The results so far are in {out}. Repeat the {command} to resume, or see "
            f"them with: causev report {shlex.quote(str(out))}"
        )
        raise Exit(130) from None
    compared = finished.compare(before) if before else None
    problems = gate.faults(finished) if strict else []
    problems += [] if compared is None else gate.losses(compared)
    if as_json:
        gate.show_json(finished, out, compared, problems)
    else:
        show(finished, out, verbose, compared, problems)
    if problems:
        raise Exit(1)


def report(
    folders: Annotated[list[Path], Argument(metavar="DIR...", help="Run folders.")],
    everything: Annotated[
        bool, Option("--all", help="All that a folder holds, not only its last command's.")
    ] = False,
    out: Annotated[Path | None, Option(metavar="DIR", help="Where to write; default: DIR.")] = None,
    methods: Annotated[
        list[str] | None,
        _many("--method", "-m", metavar="METHOD", about="Only it, and the controls."),
    ] = None,
    focus: Focus = None,
    verbose: Verbose = False,
) -> None:
    """Write a run's report again, or merge runs into one."""
    from ..runs import load_run, merge_runs
    from ..store.folder import require_report_folder

    if out is None and len(folders) > 1:
        raise InputError("A report of several runs needs a folder of its own. Name it with --out.")
    out = out or folders[0]
    if len(folders) > 1:
        merge_runs(folders, out, everything)
        folders, everything = [out], False
    stored = load_run(folders, everything=everything, methods=methods or (), focus=focus)
    if out.resolve() != folders[0].resolve():
        require_report_folder(out, stored.info)
    stored.write_report(out)
    show(stored, out, verbose)


def import_scores(
    scores: Annotated[Path, Argument(metavar="SCORES", help="A CSV file with a column 'score'.")],
    into: Annotated[Path, Option(metavar="DIR", help="The run folder.")],
    name: Annotated[str, Option("--name", metavar="NAME", help="The method's name in the run.")],
    index: Annotated[
        Path | None,
        Option(metavar="FILE", help="The export's index.csv, if SCORES names only files."),
    ] = None,
    kind: Annotated[
        str, Option("--kind", metavar="KIND", help="extreme or mean-level.")
    ] = "unstated",
    verbose: Verbose = False,
) -> None:
    """Add scores that were computed elsewhere on exported samples."""
    from ..importing import add_scores
    from ..runs import load_run

    add_scores(scores, into, name, index, kind)
    stored = load_run(into)
    stored.write_report(into)
    show(stored, into, verbose)


def export(
    out: Annotated[Path, Option(metavar="DIR", help="The folder to write.")],
    suite: Suite = "quick",
    scenarios: Scenarios = None,
    flaws: Flaws = None,
    thresholds: Thresholds = None,
    units: Units = None,
    exceedances: Exceedances = None,
    sizes: Sizes = None,
    tail: Tail = None,
    replicates: Replicates = None,
    seed: Seed = None,
) -> None:
    """Write a suite's samples as CSV files, with the truth."""
    from ..export import INDEX, export_samples
    from ..repeating import load_suites
    from ..suites.resolve import resolve

    lists = {"thresholds": thresholds, "units": units, "exceedances": exceedances, "sizes": sizes}
    overrides = {key: value or None for key, value in lists.items()} | {
        "replicates": replicates,
        "seed": seed,
        "tail": tail,
    }
    # The samples do not depend on the methods, so the suite's own need not be loaded.
    parts = [
        resolve(
            replace(part, focus=""),
            ["scale-rule"],
            [],
            scenarios or [],
            overrides,
            None,
            flaws or (),
        )
        for part in load_suites(suite)
    ]
    count = export_samples(parts, out)
    terminal.say(f"Wrote {count:,} samples. {out / INDEX} lists them, with the truth.")
