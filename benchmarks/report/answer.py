"""The answer to "extremes or all data?" in words: the same method, on other rows."""

import re

import pandas as pd

from ..summary.contrasts import MEAN, mostly_failed, no_answer_shares, variants
from ..summary.findings import Findings
from ..summary.ranking import Ranking
from .wording import listed, percent, point_bounds, setting

QUESTION = "Extremes or all data?"
_MOST_NAMES = 6


def without_rows(label: str) -> str:
    """Take the choice of rows out of a label.

    >>> without_rows("resit[rows=tail]"), without_rows("resit[rows=all,max_rows=500]")
    ('resit', 'resit[max_rows=500]')
    """
    label = re.sub(r"(?<=[\[,])(rows=[a-z]+|sample=whole)(,|(?=\]))", "", label)
    return label.replace(",]", "]").removesuffix("[]")


def why_no_answer(ranking: Ranking, gains: pd.DataFrame) -> str:
    """Say why a ranking cannot answer the question, or nothing if it can."""
    if (gains["against"] == "all").any():
        if len(ranking.shortcuts):
            return "they can be won without causality"
        if ranking.trained.reason:
            return f"it is not known whether a naive rule wins there: {ranking.trained.reason}"
        return ""
    failed = _failed(ranking)
    if failed:
        return f"{listed(failed)} failed on most samples"
    return (
        "no method was run on both the tail and all rows. Add one twice, as in "
        "--add 'cam[rows=tail]' --add 'cam[rows=all]'"
    )


def _failed(ranking: Ranking) -> list[str]:
    """List the methods that would be set against themselves, had they not mostly failed."""
    pairs = variants(list(ranking.plan.methods.values()), "all")
    failed = {name for part in ranking.answering_parts.values() for name in mostly_failed(part)}
    return [name for pair in pairs for name in pair if name in failed]


def sentences(findings: Findings, ranking: Ranking) -> list[str]:
    """Give an opening sentence and then one for each family, or the reason why there are none."""
    gains = findings.gains(ranking)
    reason = why_no_answer(ranking, gains)
    if reason:
        return [f"The {ranking.title} give no answer, because {reason}."]
    own = gains[(gains["against"] == "all") & (gains["extreme"] != MEAN)]
    names = list(dict.fromkeys(map(without_rows, own["extreme"])))
    who = names[0] if len(names) == 1 else f"the mean of {listed(names)}"
    if len(names) > _MOST_NAMES:
        who = f"the mean of {len(names)} methods"
    opening = f"Accuracy on the {ranking.title} from the extremes alone, for {who}:"
    lines = [
        _family(str(family), rows)
        for family, rows in gains.groupby("family", sort=False)
        if (rows["against"] == "all").any()
    ]
    failed = _failed(ranking)
    if failed:
        lines.append(f"Left out where most samples got no answer: {listed(failed)}.")
    unanswered = _unanswered(ranking, gains)
    if unanswered:
        lines.append(f"Some samples got no answer, which counts as wrong: {listed(unanswered)}.")
    return [opening, *lines]


def _unanswered(ranking: Ranking, gains: pd.DataFrame) -> list[str]:
    """List the compared methods with no answer on enough samples to move a contrast."""
    rows = ranking.ranked[ranking.ranked["method"].isin([*gains["extreme"], *gains["mean_level"]])]
    shares = no_answer_shares(rows)
    return [f"{name} ({percent(share)}%)" for name, share in shares[shares > 0.05].items()]


def _family(family: str, rows: pd.DataFrame) -> str:
    against_all, against_random = (rows[rows["against"] == other] for other in ("all", "random"))
    overall, where = against_all.iloc[-1], setting(family)  # The mean, or the only method.
    text = (
        f"{where[0].upper()}{where[1:]}: {percent(overall['extreme_accuracy'])}%, against "
        f"{percent(overall['mean_level_accuracy'])}% from all data, {_effect(overall)}."
    )
    for _, row in against_random[against_random["extreme"] == overall["extreme"]].iterrows():
        text += f" As many random rows give {percent(row['mean_level_accuracy'])}%."
    methods = against_all[against_all["extreme"] != MEAN]
    gaining, losing = (
        [without_rows(label) for label in methods.loc[clear, "extreme"]]
        for clear in (methods["ci_low"] > 0, methods["ci_high"] < 0)
    )
    if len(methods) > 1 and (gaining or losing):  # A mean near 0 must not pass for no effect.
        sides = {"help": gaining, "hurt": losing}
        said = [f"{verb} {listed(names)}" for verb, names in sides.items() if names]
        text += f" The extremes {', and '.join(said)}."
    return text


def _effect(row: pd.Series) -> str:
    """Say what the extremes do. Only an interval that excludes 0 makes a gain or a loss."""
    verdict = "no clear change"
    if row["ci_low"] > 0 or row["ci_high"] < 0:
        verdict = "a gain" if row["difference"] > 0 else "a loss"
    return f"{verdict} ({point_bounds(row['ci_low'], row['ci_high'])} points)"
