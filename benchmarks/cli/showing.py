"""What the terminal shows of a run: one screen, unless more is asked for."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from causev.cli import terminal
from causev.plots.names import shortened

from ..report.wording import listed
from .gate import show_comparison

if TYPE_CHECKING:
    import pandas as pd

    from ..report.tables import ReportTable
    from ..runs import Run
    from ..summary.findings import Findings

_MOST_LINES = 36
_FEWEST_ROWS = 5
_MOST_NOTES = 3
_MOST_RIVALS = 6
_LONGEST_MESSAGE = 200
_KEYS = {
    "Adj": "Adj: with the best control at 50",
    "Right": "Right: among its answers",
    "Null": "Null: false positives",
    "Conf": "Conf: the same with a common cause",
    "Swap": "Swap: accuracy with the two distributions exchanged",
}


def show(
    finished: "Run",
    folder: Path,
    verbose: bool,
    compared: "pd.DataFrame | None" = None,
    problems: Sequence[str] = (),
) -> None:
    """Print the results, then any comparison with a baseline, and last what has gone wrong."""
    findings = finished.findings
    _show_focus(findings, verbose)
    if verbose or not _show_overview(findings, folder):
        _show_leaderboard(findings, folder, verbose)
    if compared is not None:
        show_comparison(compared)
    for problem in problems:
        terminal.say(f"Failed: {problem}")
    broken = findings.always_failed
    if broken:
        terminal.say(f"Every call of {listed(broken)} failed. Run it with -v for the traceback.")


def _show_overview(findings: "Findings", folder: Path) -> bool:
    """Print the short form, if the run has the paper's methods and a fair ranking beside them."""
    from ..report import headline, thresholds
    from ..report.leaderboard import leaders

    first, paper = next(iter(findings.rankings), None), thresholds.paper_five(findings)
    if not first or not paper or not findings.plan.matched_nulls:
        return False
    if first.real or first.trained.reason or not first.controls_near_chance or not first.rivals:
        return False
    for paragraph in *_mishaps(findings, verbose=False), *headline.in_brief(findings, first), "":
        terminal.say(paragraph)
    for table in paper, leaders(findings, first):
        terminal.say(table.caption)
        terminal.show_table(table.header, table.rows, table.labels, whole=True)
    terminal.say(f"Report: {folder / 'report.html'}")
    return True


def _show_leaderboard(findings: "Findings", folder: Path, verbose: bool) -> None:
    from ..report.leaderboard import leaderboard

    if verbose:
        _show_details(findings)
    board = leaderboard(findings, next(iter(findings.rankings), None), brief=not verbose)
    before = _notes(findings, verbose)
    if before:
        before.append("")
    before.append(board.caption)
    keys = [meaning for title, meaning in _KEYS.items() if title in board.header]
    if (board.data["kind"] == "control").any():
        keys.append("control: a naive baseline")
    if keys:
        before.append("; ".join(keys) + ".")
    after = _conclusions(findings, folder)
    room = max(_MOST_LINES - sum(map(terminal.height, before + after)), _FEWEST_ROWS)
    rows = board.rows if verbose else _most_telling(board, room, findings.plan.focus)
    if len(rows) < len(board.rows):
        hidden = len(board.rows) - len(rows)
        after.insert(0, f"{hidden} more methods are in leaderboard.csv, or use --verbose.")
    for paragraph in before:
        terminal.say(paragraph)
    terminal.show_table(board.header, rows, board.labels, whole=not verbose)
    for paragraph in after:
        terminal.say(paragraph)


def _show_focus(findings: "Findings", verbose: bool) -> None:
    from ..report import focus

    focused = focus.find(findings)
    for one in focused if verbose else focused[:1]:
        table = one.table()
        for paragraph in (*one.sentences(), table.caption):
            terminal.say(paragraph)
        rows = table.rows if verbose else table.rows[:_MOST_RIVALS]
        if len(rows) < len(table.rows):
            terminal.say(f"These are the {len(rows)} strongest. The report has them all.")
        terminal.show_table(table.header, rows, table.labels, whole=True)


def _show_details(findings: "Findings") -> None:
    from ..report import tables
    from ..report.leaderboard import leaderboard

    shown = []
    for label in findings.scenarios:
        untested = label in findings.nulls and not findings.plan.bootstrap
        shown.append(tables.null(findings, label) if untested else tables.success(findings, label))
    shown += [leaderboard(findings, ranking) for ranking in findings.rankings[1:]]
    for table in shown:
        table = tables.with_rows(table, findings)
        terminal.say(table.caption)
        terminal.show_table(table.header, table.rows, table.labels)


def _mishaps(findings: "Findings", verbose: bool) -> list[str]:
    """Say what failed, and what is missing."""
    from ..report import sentences

    failures, notices = findings.failures.drop_duplicates("method"), sentences.notices(findings)
    if not verbose:
        failures = failures[failures["status"] != "skipped"].head(_MOST_NOTES)
        notices = notices[:_MOST_NOTES]
    notes = []
    for failure in failures.itertuples():
        message = failure.message if verbose else shortened(failure.message, _LONGEST_MESSAGE)
        notes.append(f"{failure.method}, {failure.calls:,} times: {message}")
    if not verbose and (failures["status"] == "error").any():
        notes[-1] += " Run it with -v for the traceback."
    return notes + notices + sentences.cautions(findings)


def _notes(findings: "Findings", verbose: bool) -> list[str]:
    """Add what the further rankings show."""
    from ..report import sentences

    notes = _mishaps(findings, verbose)
    if verbose or not findings.rankings:
        notes += sentences.further(findings)
    for ranking in findings.rankings[1:][:_MOST_NOTES]:
        apart = sentences.apart(ranking) if ranking.left_out else ""
        notes.append(f"{sentences.elsewhere(findings, ranking)} {apart}".strip())
    notes += [sentences.protocol(findings), sentences.labels(findings)]
    return [note for note in notes if note]


def _conclusions(findings: "Findings", folder: Path) -> list[str]:
    from ..report import answer, flaws, sentences, transfer, tuning
    from ..summary.contrasts import variants

    first, lines = next(iter(findings.rankings), None), []
    if first:
        lines += [text for text, _ in sentences.verdict(findings, first)] + [sentences.apart(first)]
    lines += map(tuning.sentence, findings.choices)
    both = transfer.find(findings)
    if both:
        lines.append(transfer.sentence(both))
    if first and variants(list(findings.plan.methods.values()), "all"):
        opening, *families = answer.sentences(findings, first)
        lines += [f"{answer.QUESTION} {opening}", *(f"  {line}" for line in families)]
    lines += [flaws.in_brief(study) for study in findings.flaw_studies]
    lines.append(f"Report: {folder / 'report.html'}")
    if first and not any(s.pairs or s.provides for s in findings.plan.scenarios.values()):
        lines.append(
            "These are simulations. For real data, which rank differently: causev run rivers"
        )
    return [line for line in lines if line]


def _most_telling(board: "ReportTable", room: int, focus: str) -> list[list[str]]:
    """Keep the best rows that there is room for, and always the method in focus."""
    priorities = []
    for place, (method, rows) in enumerate(board.data[["method", "rows"]].to_numpy()):
        # Methods on random rows serve only the contrasts, so they go first.
        priorities.append((method != focus, rows == "random", place))
    kept = sorted(place for *_, place in sorted(priorities)[:room])
    return [board.rows[place] for place in kept]
