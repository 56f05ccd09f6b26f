"""A ranking's leaderboard, in full for the page and in brief for the terminal."""

import pandas as pd

from causev.plots.names import shortened

from ..summary.findings import Findings
from ..summary.focus import leading
from ..summary.ranking import Ranking
from .tables import BEST, CLOSE, ReportTable, marked
from .wording import NOT_APPLICABLE, area, milliseconds, percent, with_interval

MEANINGS = {
    "Accuracy": "The share of samples in which a method names the true direction. An error, a "
    "time-out, a skipped sample and an undecided answer all count as wrong. It holds for this mix "
    "of scenarios only.",
    "Detection": "The share of the links that a method finds and orients rightly, if it may raise "
    "5% false alarms on pairs that have only a common cause, and are otherwise alike. A rule that "
    "knows nothing has 2.5%. It is of the scenarios that were also run with link=none.",
    "Links found, AUROC": "For networks: the share of the true links that are in the method's "
    "heaviest tree, and how well its weights rank the true links above all other ordered pairs, as "
    "the mean over the networks.",
    "Rows": "What a method sees: all rows; the tail, where a variable is above its threshold; the "
    "joint exceedances, where both are; the ordinary rest; as many random rows as the tail "
    "has; or the maxima of events.",
    "Control": "A naive baseline that knows nothing of causality. A method that does no better has "
    "shown nothing.",
    "Adjusted": "The mean of a method's accuracy where the best control is right and where it is "
    "wrong. That control gets exactly 50%, so whatever lies above it is the method's own.",
    "False positives, with a common cause, power": "How often a method finds a significant "
    "direction where there is none; the same where a third variable drives both; and how often it "
    "finds the true one significant. The first two should be at most 5%, and each pools the nulls "
    "on which the method answers.",
    "Margins swapped": "Accuracy after X and Y have exchanged their values, each keeping its own "
    "ranks. A method that reads only each variable's own distribution then gives the opposite "
    "answer. This also destroys additive noise, so it shows what a method rests on, and does not "
    "rank.",
    "Answers": "The share of samples on which a method named a direction, and did not skip, fail "
    "or stay undecided. Its accuracy among those stands beside it.",
    "AUC": "The area under the ROC curve of the scores. It rewards confidence when right.",
}
_LEADERS = 5
_SHORT_KINDS = {"mean-level": "mean", "unstated": "?"}
_WORDS = ("Method", "Kind", "Rows", "Accuracy", "Links found", "Detection", "Worst family")

Columns = dict[str, list[str]]


def leaderboard(findings: Findings, ranking: Ranking | None, brief: bool = False) -> ReportTable:
    """Rank the methods. The `brief` table fits a terminal, and neither has an empty column."""
    board, caption = findings.leaderboard(ranking), "Rates in %, with 95% intervals."
    accuracy = "Links found" if ranking and ranking.network else "Accuracy"
    if ranking:  # Other methods were not tried here at all.
        board = board[board["method"].isin(ranking.order)]
        counted = f"{board['samples'].max():,.0f} {'links' if ranking.network else 'samples'}"
        caption = (
            f"{accuracy} on the {ranking.title}: {counted} in {ranking.units[0]} units. {caption}"
        )
    rates = _bounded(board, "accuracy", "ci")
    columns = {
        "Method": [marked(ranking, name) for name in board["method"]],
        "Kind": [_SHORT_KINDS.get(kind, kind) if brief else kind for kind in board["kind"]],
        "Rows": list(board["rows"]),
        accuracy: [NOT_APPLICABLE if ranking and cell == "–" else cell for cell in rates],
        "Detection": _bounded(board, "detection", "detection"),
        "Worst family": _worst(board, ranking, brief),
        "AUROC": [area(*row) for row in _with_bounds(board, "auroc", "auroc")],
    }
    columns |= _brief(board, ranking) if brief else _full(findings, board, ranking)
    shown = {title: cells for title, cells in columns.items() if set(cells) - {"–"}}
    return ReportTable(
        f"leaderboard-{ranking.key if ranking else 'nulls'}",
        caption,
        board,
        list(shown),
        [list(row) for row in zip(*shown.values(), strict=True)],
        sum(title in _WORDS for title in shown),
        _emphasis(board, ranking, accuracy) if ranking and not brief else {},
    )


def leaders(findings: Findings, ranking: Ranking) -> ReportTable:
    """Give the most accurate few, and the method in focus, with their accuracy and detection."""
    board = findings.leaderboard(ranking)
    board = board[board["method"].isin([*ranking.rivals[:_LEADERS], findings.plan.focus])]
    columns = _bounded(board, "accuracy", "ci"), _bounded(board, "detection", "detection")
    caption = (
        f"The leaders on the {ranking.title}, which no naive rule wins, in % with 95% intervals."
    )
    header = ["Method", "Accuracy", "Detection at 5% false alarms"]
    rows = [list(row) for row in zip(board["method"], *columns, strict=True)]
    return ReportTable("leaders", caption, board, header, rows)


def _brief(board: pd.DataFrame, ranking: Ranking | None) -> Columns:
    is_adjusted = ranking and ranking.real and not ranking.network
    return {
        "Adj": _plain(board["adjusted_accuracy"]) if is_adjusted else [],
        "Answers": _plain(board["answer_rate"]) if is_adjusted else [],
        "Right": _plain(board["answered_accuracy"]) if is_adjusted else [],
        "Power": _plain(board["power"]),
        "Null": _plain(board["false_positive_rate"]),
        "Conf": _plain(board["confounded_false_positive_rate"]),
        "Swap": _plain(board["swapped_accuracy"]),
        "ms": [*map(milliseconds, board["seconds"].astype(float))],
    }


def _full(findings: Findings, board: pd.DataFrame, ranking: Ranking | None) -> Columns:
    columns = {
        "Adjusted": _bounded(board, "adjusted_accuracy", "adjusted"),
        "Power": _bounded(board, "power", "power"),
    }
    if ranking is None or ranking is findings.rankings[0]:  # The nulls stand once.
        real = any(findings.plan.scenarios[label].real for label in findings.nulls_beside(ranking))
        nulls = "Significant if unconnected" if real else "False positives"
        columns[nulls] = _bounded(board, "false_positive_rate", "false_positive")
        confounded = _bounded(board, "confounded_false_positive_rate", "confounded")
        columns["With a common cause"] = confounded
    skips = (board["answer_rate"] < 1).any()
    return columns | {
        "Margins swapped": _plain(board["swapped_accuracy"]),
        "AUC": ["–" if pd.isna(value) else f"{value:.2f}" for value in board["auc"]],
        "Answers": _plain(board["answer_rate"]) if skips else [],
        "Right among those": _bounded(board, "answered_accuracy", "answered") if skips else [],
        "ms a call": [*map(milliseconds, board["seconds"].astype(float))],
    }


def _plain(rates: pd.Series) -> list[str]:
    return ["–" if pd.isna(rate) else percent(rate) for rate in rates]


def _with_bounds(board: pd.DataFrame, name: str, prefix: str) -> list[list[float]]:
    return list(board[[name, f"{prefix}_low", f"{prefix}_high"]].astype(float).to_numpy())


def _bounded(board: pd.DataFrame, name: str, prefix: str) -> list[str]:
    return [with_interval(rate, low, high) for rate, low, high in _with_bounds(board, name, prefix)]


def _worst(board: pd.DataFrame, ranking: Ranking | None, brief: bool) -> list[str]:
    if ranking is None or ranking.network or ranking.by_family["family"].nunique() < 2:
        return []
    cells = []
    for share, name in zip(_plain(board["worst_accuracy"]), board["worst_family"], strict=True):
        if pd.isna(name):
            cells.append("–")
        else:
            cells.append(f"{share:>3} {shortened(name, 24)}" if brief else f"{share} in {name}")
    return cells


def _emphasis(board: pd.DataFrame, ranking: Ranking, title: str) -> dict[tuple[int, str], str]:
    best, close = leading(ranking, ranking.standings["success_rate"])
    marks = dict.fromkeys(close, CLOSE) | dict.fromkeys(best, BEST)
    return {(n, title): marks[name] for n, name in enumerate(board["method"]) if name in marks}
