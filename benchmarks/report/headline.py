"""The few plain sentences with which the report and the default run open."""

import pandas as pd

from ..summary.contrasts import MEAN
from ..summary.findings import Findings
from ..summary.ranking import Ranking
from . import flaws, sentences
from .answer import why_no_answer, without_rows
from .thresholds import paper_rows
from .wording import Sentence, bounds, few, listed, percent, setting


def question(ranking: Ranking) -> str:
    """Say what was asked of the methods."""
    count = ranking.standings["samples"].max()
    if ranking.network:
        return f"Each method had to find the {count:,} true links of the {ranking.title}."
    return (
        f"Each method saw {count:,} samples of the {ranking.title}, in which one variable causes "
        "the other, and had to say which. Guessing scores 50%."
    )


def further(findings: Findings, ranking: Ranking) -> list[Sentence]:
    """Say how often links are found, how CausEV did, when the extremes help, and for what data."""
    said = [_detection(findings, ranking), _causev(findings, ranking), _extremes(findings, ranking)]
    if not ranking.real:
        said.append("These are simulations. Real data may rank the methods differently.")
    return [Sentence(text) for text in said if text]


def in_brief(findings: Findings, ranking: Ranking) -> list[str]:
    """Give five sentences at most."""
    best, *_ = ranking.rivals
    own, ours = ranking.standings.loc[best], " (our own)" * findings.plan.methods[best].ours
    close = sentences.close_behind(ranking, [best], ranking.rivals)
    behind = f", not significantly ahead of {few(close)}" if close else ""
    first = (
        f"On {own['samples']:,} simulated pairs, where guessing scores 50%, {best}{ours} most "
        f"often named the true cause: {percent(own['success_rate'])}% "
        f"({bounds(own['ci_low'], own['ci_high'])}){behind}."
    )
    last = "Real data may rank the methods differently: try causev run rivers."
    said = _detection(findings, ranking), _causev(findings, ranking), _extremes(findings, ranking)
    return [first, *filter(None, said), last]


def _detection(findings: Findings, ranking: Ranking) -> str:
    board = findings.leaderboard(ranking).dropna(subset="detection")
    board = board[board["method"].isin(ranking.rivals)]
    if board.empty:
        return ""
    best = board.loc[board["detection"].idxmax()]
    return (
        f"Asked to tell a link from a mere common cause, with 5% false alarms, the best method "
        f"({best['method']}) found {percent(best['detection'])}% of the links "
        f"({bounds(best['detection_low'], best['detection_high'])})."
    )


def _causev(findings: Findings, ranking: Ranking) -> str:
    if "causev" not in ranking.rivals or ranking.network:
        return ""
    own, paper = ranking.standings.loc["causev"], paper_rows(findings)
    text = (
        f"CausEV was right in {percent(own['success_rate'])}% "
        f"({bounds(own['ci_low'], own['ci_high'])})"
    )
    rates = paper.groupby(paper["method"].astype(object))["success"].mean()
    if "causev" not in rates or paper["sample"].isin(ranking.ranked["sample"]).any():
        return f"{text}."
    text += f" here, and in {percent(rates['causev'])}% on the scenarios of its paper"
    if "scale-rule" in rates:
        text += f", where a naive rule has {percent(rates['scale-rule'])}%"
    return f"{text}."


def _extremes(findings: Findings, ranking: Ranking) -> str:
    for study in findings.flaw_studies:
        if study.ranking is ranking and len(study.gains):
            return flaws.in_brief(study)
    gains = findings.gains(ranking)
    if why_no_answer(ranking, gains):
        return ""
    gains = gains[gains["against"] == "all"]
    names = set(map(without_rows, gains.loc[gains["extreme"] != MEAN, "extreme"]))
    overall = gains.drop_duplicates("family", keep="last")  # The mean, or the only method.
    clear = overall[(overall["ci_low"] > 0) | (overall["ci_high"] < 0)]
    what = f"the accuracy of {min(names)}"
    if len(names) > 1:
        what = f"the mean accuracy of {len(names)} methods"
    if clear.empty:
        return f"Using only the extremes made no clear difference to {what}."
    rest = (
        ", and otherwise made no clear difference on average" if len(clear) < len(overall) else ""
    )
    changes = listed(_change(row) for _, row in clear.iterrows())
    return f"Using only the extremes took {what} {changes}{rest}."


def _change(row: pd.Series) -> str:
    before, after = percent(row["mean_level_accuracy"]), percent(row["extreme_accuracy"])
    return f"from {before}% to {after}% {setting(row['family'])}"
