"""``causev run`` and ``causev report``."""

import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

from causev.cli import options, terminal

if TYPE_CHECKING:
    from ..api import Run


def _many(*names: str, metavar: str, about: str) -> Any:
    return Option(*names, metavar=metavar, help=f"{about} Repeatable.")


def run(
    suite: Annotated[
        str, Argument(metavar="[SUITE]", help="A suite's name, or a TOML file.")
    ] = "quick",
    out: Annotated[
        Path | None, Option(metavar="DIR", help="The run folder; default: runs/SUITE.")
    ] = None,
    methods: Annotated[
        list[str] | None, _many("--method", "-m", metavar="METHOD", about="Instead of the suite's.")
    ] = None,
    add: Annotated[list[str] | None, _many(metavar="METHOD", about="Beside the suite's.")] = None,
    scenarios: Annotated[
        list[str] | None,
        _many("--scenario", "-s", metavar="SCENARIO", about="Instead of the suite's."),
    ] = None,
    thresholds: Annotated[
        list[str] | None, _many("--threshold", "-u", metavar="U", about="A quantile level.")
    ] = None,
    units: Annotated[
        list[str] | None, _many("--units", metavar="UNITS", about="native, random or standardised.")
    ] = None,
    replicates: Annotated[
        int | None, Option(metavar="N", help="Samples in each simulated cell.")
    ] = None,
    bootstrap: Annotated[
        int | None, Option(metavar="B", help="Resamples of the test on nulls (39); 0 for none.")
    ] = None,
    seed: Annotated[int | None, Option(metavar="N", help="Seeds every sample (0).")] = None,
    jobs: options.Jobs = None,
    timeout: Annotated[
        float | None, Option(metavar="SECONDS", help="For each call of a method.")
    ] = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Run a benchmark, or go on with one."""
    out = out or Path("runs", Path(suite).stem)
    try:
        from .. import api

        finished = api.run(
            suite,
            out=out,
            methods=methods or (),
            add=add or (),
            scenarios=scenarios or (),
            thresholds=thresholds or None,
            units=units or None,
            replicates=replicates,
            bootstrap=bootstrap,
            seed=seed,
            timeout=timeout,
            jobs=jobs,
            scheduler=scheduler,
        )
    except KeyboardInterrupt:
        terminal.note(
            f"Stopped. The results so far are in {out}. Repeat the command to resume, or see them "
            f"with: causev report {shlex.quote(str(out))}"
        )
        raise Exit(130) from None
    _show(finished, out)


def report(folder: Annotated[Path, Argument(metavar="DIR", help="A run folder.")]) -> None:
    """Write a run's report again, finished or not."""
    from .. import api

    stored = api.load_run(folder)
    stored.write_report(folder)
    _show(stored, folder)


def _show(finished: "Run", folder: Path) -> None:
    from ..report import sentences, tables

    findings = finished._findings
    shown = [
        (
            tables.null
            if label in findings.nulls and not findings.plan.bootstrap
            else tables.success
        )(findings, label)
        for label in findings.scenarios
    ]
    for table in shown + [tables.leaderboard(findings, pool) for pool in findings.pools]:
        terminal.say(table.caption)
        terminal.show_table(table.header, table.rows, table.labels)
    for paragraph in sentences.notices(findings) + sentences.opening(findings):
        terminal.say(paragraph)
    for failure in findings.failures.drop_duplicates("method").itertuples():
        terminal.say(f"{failure.method}, {failure.calls:,} times: {failure.message}")
    terminal.say()
    terminal.say(f"Report: {folder / 'report.html'}")
