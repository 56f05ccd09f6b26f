"""The plain sentences with which a report opens. Each is computed from the results."""

import math
from collections import defaultdict

import pandas as pd

from causev.core.scenario import MODEL

from ..summary.findings import Findings
from ..summary.identity import unvarying
from ..summary.paired import not_behind, standing
from ..summary.ranking import TRAINED, Ranking
from .wording import Sentence, bounds, few, listed, percent, setting

_MIGHT_WIN = "So a naive rule might win this ranking"
_WHERE_TO_FIND = {
    "time": "These samples have no time. The suites series, rivers and fields have: try "
    "'causev run series'.",
    "given": "These samples have no measured common cause. Try -s measured-confounder-link.",
}


def dependence(ranking: Ranking) -> str:
    """Say what the intervals on real pairs allow for, and what the adjusted accuracy is."""
    text = (
        "Real pairs that share a station are not independent. The intervals and tests allow for "
        "that, which makes them wide. They do not allow for weather that a whole basin shares."
    )
    if ranking.has_several_sets:
        text = "The intervals resample whole data sets, whose pairs have much in common."
    if len(ranking.adjusted) and ranking.real and not ranking.network:
        text += (
            f" Adjusted is the mean of the accuracies where the best control, "
            f"{ranking.best_control}, is right and where it is wrong. Its skips are left out."
        )
    return text


def labels(findings: Findings) -> str:
    """Say how many directions are model-labelled, and what that means."""
    scenarios = [findings.plan.scenarios[label] for label in findings.scenarios]
    labellers = [who for own in scenarios if own.real and not own.null for who in own.labelled_by]
    if MODEL not in labellers:
        return ""
    return (
        f"{labellers.count(MODEL):,} of the {len(labellers):,} real samples are model-labelled: a "
        "language model assigned the direction from the physics or the design, and no expert has "
        "checked it."
    )


def stability(ranking: Ranking, methods: list[str], who: str = "these methods") -> tuple[str, bool]:
    """Say whether real data can rank some methods, and return whether they can."""
    found = ranking.agreement(methods)
    if found is None:
        return "One data set cannot show whether its ranking holds for others.", False
    halves = f"two random halves of the data sets agree on their order at {found.correlation:.2f}"
    if found.can_rank:
        return f"These data can rank {who}: by accuracy among their answers, {halves}.", True
    return f"These data cannot rank {who}: once skipping is set aside, {halves} only.", False


def _stabilities(ranking: Ranking) -> list[Sentence]:
    """Judge the order of all methods and, if that holds, of those that do not use time."""
    if (
        not ranking.real
        or ranking.network
        or not ranking.has_several_sets
        or len(ranking.rivals) < 2
    ):
        return []
    text, can_rank = stability(ranking, ranking.rivals)
    said = [Sentence(text, not can_rank)]
    untimed = [label for label in ranking.rivals if "time" not in ranking.plan.methods[label].needs]
    if can_rank and 2 < len(untimed) < len(ranking.rivals):
        text, can_rank = stability(ranking, untimed, f"the {len(untimed)} methods without time")
        said.append(Sentence(text, not can_rank))
    return said


def not_applicable(findings: Findings) -> list[str]:
    """Say why methods have no accuracy in the first ranking, and what would give them one."""
    if not findings.rankings:
        return []
    first, reasons = findings.rankings[0], defaultdict(list)
    for name in first.standings.index[first.standings["success_rate"].isna()]:
        calls = findings.results[findings.results["method"] == name]
        calls = calls[calls["scenario"].isin(first.results["scenario"].unique())]
        method = findings.plan.methods[name]
        provided = findings.plan.scenarios[calls["scenario"].iloc[0]].provides
        lacking = [need for need in method.needs if need not in provided]
        if method.network and not first.network:
            reason = "It takes whole networks: try 'causev run networks'."
        elif lacking:
            reason = _WHERE_TO_FIND[lacking[0]]
        else:
            reason = f"Every sample was skipped. {calls['message'].mode().iloc[0]}"
        reasons[reason].append(name)
    return [f"Not applicable: {few(names)}. {reason}" for reason, names in reasons.items()]


def protocol(findings: Findings) -> str:
    """Name the methods that see the joint exceedances only."""
    joint = [label for label, method in findings.plan.methods.items() if method.rows == "joint"]
    if not joint:
        return ""
    return f"The paper's protocol gives {listed(joint)} the joint exceedances only."


def cautions(findings: Findings) -> list[str]:
    """Say what would make a figure mislead: scores of one sign, and samples that repeat."""
    lines = []
    for sign, methods in findings.one_sided.groupby(findings.one_sided):
        lines.append(
            f"{few(list(methods.index))} never gave a {'negative' if sign > 0 else 'positive'} "
            "score, and so always named the same column. From a probability, subtract 0.5."
        )
    stuck = unvarying(findings.results, findings.plan)
    if stuck:
        lines.append(
            f"{few(stuck)} drew the same sample in every replicate, which counts once. Take all "
            "random numbers from the argument rng, and set no seed."
        )
    copies = findings.copies[~findings.copies["scenario"].isin(stuck)]
    if len(copies):
        lines.append(
            f"{len(copies):,} sample(s) of {few(list(copies['scenario'].unique()))} stand in this "
            "run more than once. Each counts once."
        )
    return lines


def notices(findings: Findings) -> list[str]:
    """Say what the report lacks, before anything else."""
    found, plan = len(findings.whole.every), findings.whole.plan
    lines = [f"Left out: {reason}" for reason in plan.left_out]
    named = {label for tuning in plan.tunings for label in tuning.scenarios}
    overlapping = sorted(plan.used_for_tuning - named)
    if overlapping:
        lines.append(f"Not ranked, having data in common with the tuning: {few(overlapping)}.")
    if found < plan.calls and not plan.gathered:
        lines.append(
            f"This run is unfinished: it has {found:,} of {plan.calls:,} results, and the methods "
            "may not have seen the same samples. Repeat its command to finish it."
        )
    return lines + not_applicable(findings)


def verdict(findings: Findings, ranking: Ranking) -> list[Sentence]:
    """Say who leads and how surely, where the leader fails, and whether the ranking is fair."""
    stable = _stabilities(ranking)
    if stable and stable[0].warning:
        best = ranking.standings.loc[ranking.rivals[0]]
        said = [
            *stable,
            Sentence(f"The highest accuracy is {_rate(best, ranking)}, of {best.name}."),
        ]
    else:
        said = [
            Sentence(text) for text in (lead(findings, ranking), _when(findings, ranking)) if text
        ]
        said += stable
    return [*said, Sentence(fairness(ranking), not ranking.network and len(ranking.shortcuts) > 0)]


def elsewhere(findings: Findings, ranking: Ranking) -> str:
    """Sum up a further ranking in one sentence."""
    rivals = _rivals(findings, ranking)
    if not rivals:
        return f"On the {ranking.title}, no method applies."
    best = ranking.standings.loc[rivals[0]]
    tied = _tied(ranking, rivals)
    verb = "has" if len(tied) == 1 else "have"
    text = f"On the {ranking.title}, {few(tied)} {verb} the most, {_rate(best, ranking)}"
    if ranking.network and len(ranking.controls):
        return f"{text}; the best control has {percent(ranking.controls.max())}%."
    if ranking.shortcuts.empty:
        return text + "."
    control, accuracy = ranking.shortcuts.index[0], percent(ranking.shortcuts.iloc[0])
    return f"{text}, but that can be won without causality: {control} has {accuracy}%."


def further(findings: Findings) -> list[str]:
    """Say whose answers follow the units, who finds what is not there, and who fails."""
    return [text for text in (_units(findings), _nulls(findings), _failures(findings)) if text]


def _rate(row: pd.Series, ranking: Ranking) -> str:
    text = f"{percent(row['success_rate'], 1)}% ({bounds(row['ci_low'], row['ci_high'], 1)})"
    return f"{text} of the links" if ranking.network else text


def _rivals(findings: Findings, ranking: Ranking) -> list[str]:
    """List the methods that can be ranked, best first; controls only if there is no other."""
    rows = ranking.standings.dropna(subset="success_rate")
    names = list(rows.index[rows["comparable"]] if rows["comparable"].any() else rows.index[:1])
    return [name for name in names if findings.plan.methods[name].kind != "control"] or names


def leader(findings: Findings, ranking: Ranking) -> str:
    """Name the method that leads, if any applies."""
    return next(iter(_rivals(findings, ranking)), "")


def _tied(ranking: Ranking, rivals: list[str]) -> list[str]:
    rates = ranking.standings["success_rate"]
    return [name for name in rivals if math.isclose(rates[name], rates[rivals[0]])]


def close_behind(ranking: Ranking, best: list[str], rivals: list[str]) -> list[str]:
    """List the rivals that are not significantly behind the best."""
    return not_behind(ranking.comparisons[ranking.units[0]], best, rivals)


def lead(findings: Findings, ranking: Ranking) -> str:
    """Say who leads, and whether significantly."""
    board, rivals, units = ranking.standings, _rivals(findings, ranking), ranking.units[0]
    where = f"On the {ranking.title}"
    if units != "native":
        where += f" in {units} units"
    if not rivals:
        return f"{where}, no method applies."
    leader, best = rivals[0], board.loc[rivals[0]]
    verdicts = standing(ranking.comparisons[units], leader)
    if len(rivals) == 1:
        text = f"{where}, {leader} is right in {_rate(best, ranking)}"
    elif best["success_rate"] == 0:
        return f"{where}, no method is ever right."
    else:
        tied = _tied(ranking, rivals)
        ours = [name for name in tied if findings.plan.methods[name].ours]
        tied_names = [f"{name} (our own)" if name in ours else name for name in tied]
        verb = "leads" if len(tied) == 1 else "share the lead"
        if (ranking.controls > best["success_rate"]).any():
            verb = f"{'is' if len(tied) == 1 else 'are'} below a control, though first of the rest,"
        text = f"{where}, {few(tied_names)} {verb} with {_rate(best, ranking)}"
        close = close_behind(ranking, tied, rivals)
        if close:
            text += f", not significantly ahead of {few(close)}"
        elif len(tied) < len(rivals):
            text += ", significantly ahead of every other method"
    if best["ci_low"] <= 0.5 and not ranking.network:
        text += "; that is not shown to be better than chance"
    for sign, words in (-1, "loses to"), (0, "does not significantly beat"):
        names = [n for n in ranking.controls.index if n != leader and verdicts[n] == sign]
        if names:
            controls = "controls" if len(names) > 1 else "control"
            return f"{text}; {leader} {words} the {controls} {listed(names)}."
    return text + "."


def _when(findings: Findings, ranking: Ranking) -> str:
    """Name the family in which the leader is worst, and the method that is best there."""
    rivals, rates = _rivals(findings, ranking), ranking.by_family.dropna(subset="success_rate")
    if not rivals or rates["family"].nunique() < 2:
        return ""
    worst = rates[rates["method"] == rivals[0]].nsmallest(1, "success_rate").iloc[0]
    if worst["success_rate"] == 1:
        return "It is right throughout every family."
    there = rates[(rates["family"] == worst["family"]) & rates["method"].isin(rivals)]
    best = there.nlargest(1, "success_rate").iloc[0]
    text = f"It is weakest {setting(worst['family'])}, with {percent(worst['success_rate'])}%"
    if best["success_rate"] > worst["success_rate"]:
        text += f", where {best['method']} has {percent(best['success_rate'])}%"
        controls = rates[
            (rates["family"] == worst["family"]) & rates["method"].isin(ranking.controls.index)
        ]
        if (controls["success_rate"] >= best["success_rate"]).any():
            text += " but is no better than a control"
    floors = (
        rates[rates["method"].isin(rivals)].groupby("method", observed=True)["success_rate"].min()
    )
    weak = floors.max() <= 0.5 and not ranking.network
    return text + ("; no method beats chance in every family." if weak else ".")


def fairness(ranking: Ranking) -> str:
    """Say whether a ranking can be won without causality."""
    controls = ranking.every_control
    if ranking.network and controls.empty:
        return f"No control was run. {_MIGHT_WIN}: add size-tree."
    if ranking.network:
        return (
            f"The best control, {controls.idxmax()}, knows nothing of causality and finds "
            f"{percent(controls.max())}%. Only what lies above that is a method's own."
        )
    if len(ranking.shortcuts):
        shown = listed(f"{name} is right in {percent(v)}%" for name, v in ranking.shortcuts.items())
        return f"This ranking can be won without causality: {shown}, where chance is 50%."
    trained = f"the trained control has no figure, since {ranking.trained.reason}"
    if not ranking.trained.reason:
        accuracy, least, most = ranking.margin_accuracy
        trained = f"{TRAINED} has {percent(accuracy)}% ({bounds(least, most)})"
    if controls.empty and ranking.trained.reason:
        if any(ranking.plan.methods[label].kind == "control" for label in ranking.order):
            return f"No control answered on most samples, and {trained}. {_MIGHT_WIN}."
        return (
            f"No control was run, and {trained}. {_MIGHT_WIN}: add scale-rule, shape-rule and "
            "spread-rule."
        )
    if not ranking.can_beat_chance:
        return "There are too few independent samples to tell whether a naive rule wins."
    if controls.empty:
        return f"No naive rule was found to win: {trained}."
    low, high = percent(controls.min()), percent(controls.max())
    rates = f"have {low}–{high}%" if low != high else f"have {low}%"
    if ranking.controls.empty:
        rates += " on the samples that they met"
    if not ranking.controls_near_chance:
        return (
            f"A naive rule may win here, though these samples are too few to show it: the fixed "
            f"controls {rates}, and {trained}."
        )
    return f"No naive rule was found to win: the fixed controls {rates}, and {trained}."


def apart(ranking: Ranking) -> str:
    """Name the methods and the scenarios that are not ranked with the others, and say why."""
    rows, lines = ranking.standings.dropna(subset="success_rate"), []
    if not rows["comparable"].all():
        names = few(list(rows.index[~rows["comparable"]]))
        lines.append(
            f"† Judged on other or fewer samples, and so not ranked with the rest: {names}."
        )
    if ranking.left_out:
        lines.append(
            f"This ranking leaves out what was not run in {ranking.units[0]} units: samples of "
            f"{few(ranking.left_out)}."
        )
    return " ".join(lines)


def _units(findings: Findings) -> str:
    changes = findings.unit_changes
    if changes.empty:
        return "No sample was judged in two kinds of units, so dependence on them is untested."
    moved = [
        f"{row.Index} ({percent(row.changed / row.compared)}% of samples)"
        for row in changes.itertuples()
        if row.changed
    ]
    if not moved:
        return "No method's answers change with the units."
    rest = " The other methods' do not." if len(moved) < len(changes) else ""
    return f"Answers change with the units for {listed(moved)}.{rest}"


def _nulls(findings: Findings) -> str:
    if not findings.nulls:
        return ""
    if not findings.plan.bootstrap:
        return "The nulls were run without the bootstrap, so there are no false-positive rates."
    rates = findings.null_rates.dropna(subset="false_positive_rate")
    real = rates[[findings.plan.methods[name].kind != "control" for name in rates["method"]]]
    if rates.empty:
        return ""
    worst = (real if len(real) else rates).nlargest(1, "false_positive_rate").iloc[0]
    return (
        "Where neither variable causes the other, the highest false-positive rate over a whole "
        f"scenario is {percent(worst['false_positive_rate'], 1)}% "
        f"({bounds(worst['false_positive_low'], worst['false_positive_high'], 1)}), "
        f"for {worst['method']} on {worst['scenario']}."
    )


def _failures(findings: Findings) -> str:
    rows = findings.every[findings.applicable]
    failed = (rows["status"] != "ok").groupby(rows["method"], observed=True)
    shares = [
        f"{name} ({percent(share)}% of calls)" for name, share in failed.mean().items() if share
    ]
    if not shares:
        return ""
    return f"Calls failed or were skipped for {listed(shares)}. Each counts as no success."
