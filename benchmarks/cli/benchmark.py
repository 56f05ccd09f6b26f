"""``causev run``, ``causev report`` and ``causev export``."""

import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

from causev import InputError
from causev.cli import options, terminal

if TYPE_CHECKING:
    from ..api import Run

_MOST_LINES = 36
_KEYS = {
    "Adj": "Adj: with the best control at 50",
    "Null": "Null: false positives",
    "Conf": "Conf: the same with a common cause",
    "Swap": "Swap: accuracy with swapped margins",
}


def _many(*names: str, metavar: str, about: str) -> Any:
    return Option(*names, metavar=metavar, help=f"{about} Repeatable.")


Suite = Annotated[str, Argument(metavar="[SUITE]", help="A suite's name, or a TOML file.")]
Scenarios = Annotated[
    list[str] | None, _many("--scenario", "-s", metavar="SCENARIO", about="Instead of the suite's.")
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
Verbose = Annotated[bool, Option("--verbose", "-v", help="Print the table of every scenario too.")]


def run(
    suite: Suite = "quick",
    out: Annotated[
        Path | None, Option(metavar="DIR", help="The run folder; default: runs/SUITE.")
    ] = None,
    methods: Annotated[
        list[str] | None, _many("--method", "-m", metavar="METHOD", about="Instead of the suite's.")
    ] = None,
    add: Annotated[list[str] | None, _many(metavar="METHOD", about="Beside the suite's.")] = None,
    scenarios: Scenarios = None,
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
    verbose: Verbose = False,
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
        terminal.note(
            f"Stopped. The results so far are in {out}. Repeat the "
            f"command{' without --force' * force} to resume, or see them "
            f"with: causev report {shlex.quote(str(out))}"
        )
        raise Exit(130) from None
    _show(finished, out, verbose)


def report(
    folders: Annotated[list[Path], Argument(metavar="DIR...", help="Run folders with one seed.")],
    everything: Annotated[
        bool, Option("--all", help="All that a folder holds, not only its last command's.")
    ] = False,
    out: Annotated[Path | None, Option(metavar="DIR", help="Where to write; default: DIR.")] = None,
    verbose: Verbose = False,
) -> None:
    """Write a run's report again, or one that compares runs."""
    from .. import api
    from ..store.folder import require_report_folder

    if out is None and len(folders) > 1:
        raise InputError("A report of several runs needs a folder of its own. Name it with --out.")
    stored, out = api.load_run(folders, everything=everything), out or folders[0]
    if len(folders) > 1 or out.resolve() != folders[0].resolve():
        require_report_folder(out)
    stored.write_report(out)
    _show(stored, out, verbose)


def export(
    out: Annotated[Path, Option(metavar="DIR", help="The folder to write.")],
    suite: Suite = "quick",
    scenarios: Scenarios = None,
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
    from ..suites.file import load_suite
    from ..suites.resolve import resolve

    lists = {"thresholds": thresholds, "units": units, "exceedances": exceedances, "sizes": sizes}
    overrides = {key: value or None for key, value in lists.items()} | {
        "replicates": replicates,
        "seed": seed,
        "tail": tail,
    }
    # The samples do not depend on the methods, so the suite's own need not be loaded.
    count = export_samples(
        resolve(load_suite(suite), ["scale-rule"], [], scenarios or [], overrides), out
    )
    terminal.say(f"Wrote {count:,} samples. {out / INDEX} lists them, with the truth.")


def _show(finished: "Run", folder: Path, verbose: bool) -> None:
    from ..report import answer, sentences, tables, transfer, tuning
    from ..summary.contrasts import variants

    findings = finished.findings
    first, others = next(iter(findings.pools), None), findings.pools[1:]
    if verbose:
        untested = findings.nulls * (not findings.plan.bootstrap)
        shown = [
            (tables.null if label in untested else tables.success)(findings, label)
            for label in findings.scenarios
        ]
        for table in shown + [tables.leaderboard(findings, pool) for pool in findings.pools[1:]]:
            table = tables.with_rows(table, findings)
            terminal.say(table.caption)
            terminal.show_table(table.header, table.rows, table.labels)
    failures = findings.failures.drop_duplicates("method")
    failures = failures if verbose else failures[failures["status"] != "skipped"].head(3)
    before = [
        f"{f.method}, {f.calls:,} times: {f.message[: None if verbose else 200]}"
        for f in failures.itertuples()
    ]
    before += sentences.notices(findings)[: None if verbose else 3] + sentences.further(
        findings
    ) * (verbose or not first)
    before += [sentences.elsewhere(findings, pool) for pool in others[:3]]
    board = tables.leaderboard(findings, first, brief=not verbose)
    keys = [meaning for title, meaning in _KEYS.items() if title in board.header]
    before += filter(None, [sentences.protocol(findings)])
    before += [""] * bool(before) + [board.caption] + ["; ".join(keys) + "."] * bool(keys)
    after = [*sentences.verdict(findings, first), sentences.apart(first)] if first else []
    after += map(tuning.sentence, findings.choices)
    after += [transfer.sentence(both)] if (both := transfer.find(findings)) else []
    if first and variants(list(findings.plan.methods.values()), "all"):
        opening, *families = answer.sentences(findings, first)
        after += [f"{answer.QUESTION} {opening}", *(f"  {line}" for line in families)]
    after = [*filter(None, after), f"Report: {folder / 'report.html'}"]
    if findings.plan.name == "quick" and not any(pool.real for pool in findings.pools):
        after.append(
            "These are simulations. For real data, which rank differently: causev run rivers"
        )
    room = (
        len(board.rows)
        if verbose
        else max(_MOST_LINES - sum(map(terminal.height, before + after)), 5)
    )
    # Where the room is short, methods on random rows go first: they serve only the contrasts.
    places = sorted(range(len(board.rows)), key=lambda p: board.data["rows"].iloc[p] == "random")
    shown_rows = [board.rows[place] for place in sorted(places[:room])]
    if len(board.rows) > room:
        after.insert(
            0, f"{len(board.rows) - room} more methods are in leaderboard.csv, or use --verbose."
        )
    for paragraph in before:
        terminal.say(paragraph)
    terminal.show_table(board.header, shown_rows, board.labels, whole=not verbose)
    for paragraph in after:
        terminal.say(paragraph)
