"""The plain sentences with which a report opens. Each is computed from the results."""

from collections import defaultdict

import pandas as pd

from ..summary.findings import Findings, Pool
from ..summary.paired import compare_methods, standing
from .wording import bounds, listed, percent

DEPENDENCE = (
    "Real pairs that share a station or a source are not independent. The intervals and tests do "
    "not allow for that, so on real data they are too narrow and too quick to find a difference."
)


def notices(findings: Findings) -> list[str]:
    """Say what the report lacks, before anything else."""
    found, plan = len(findings.results), findings.plan
    lines = [f"Left out: {reason}" for reason in plan.left_out]
    if found < plan.calls:
        lines.append(
            f"This run is unfinished: it has {found:,} of {plan.calls:,} results, and the methods "
            "may not have seen the same samples. Repeat its command to finish it."
        )
    return lines


def opening(findings: Findings) -> list[str]:
    """Say who leads, how surely, against the control, and whose answers follow the units."""
    paragraphs = [_lead(findings, pool, units) for pool in findings.pools for units in pool.units]
    if any(pool.real for pool in findings.pools):
        paragraphs.append(DEPENDENCE)
    paragraphs += [_units(findings), _nulls(findings), _failures(findings)]
    return [paragraph for paragraph in paragraphs if paragraph]


def _rate(row: pd.Series) -> str:
    return f"{percent(row['success_rate'], 1)}% ({bounds(row['ci_low'], row['ci_high'], 1)})"


def _lead(findings: Findings, pool: Pool, units: str) -> str:
    board = pool.board[pool.board["units"] == units].set_index("method")
    controls = [name for name in board.index if findings.plan.methods[name].kind == "control"]
    rivals = [name for name in board.index if name not in controls] or controls
    leader, where = rivals[0], f"On the {pool.title} in {units} units"
    best = board.loc[leader]
    if len(rivals) == 1:
        text = f"{where}, {leader} is right in {_rate(best)}."
    elif best["success_rate"] == 0:
        text = f"{where}, no method is ever right."
    else:
        tied = [name for name in rivals if board.loc[name, "success_rate"] == best["success_rate"]]
        verb = "leads" if len(tied) == 1 else "share the lead"
        text = f"{where}, {listed(tied)} {verb} with {_rate(best)}."
        verdicts = standing(pool.comparisons[units], leader)
        if close := [name for name in rivals if name not in tied and verdicts[name] <= 0]:
            text += f" The lead over {listed(close)} is not significant."
        elif len(tied) < len(rivals):
            text += " The lead over every other method is significant."
        text += _by_scenario(pool, units, leader, rivals)
    if best["ci_low"] <= 0.5:
        text += " That is not shown to be better than a coin."
    for control in (name for name in controls if name != leader):
        verdict = standing(pool.comparisons[units], leader)[control]
        verb = ("is not significantly different from", "beats", "loses to")[verdict]
        text += (
            f" {leader} {verb} the control, {control}, which scores {_rate(board.loc[control])}."
        )
    return text if controls else f"{text} No control was run to compare with."


def _by_scenario(pool: Pool, units: str, leader: str, rivals: list[str]) -> str:
    """Name the scenarios in which the overall leader is level with another method, or behind."""
    rows = pool.results[(pool.results["units"] == units) & pool.results["method"].isin(rivals)]
    scenarios = rows.groupby("scenario", observed=True)
    if len(scenarios) < 2:
        return ""
    places = defaultdict(list)
    for label, results in scenarios:
        places[min(standing(compare_methods(results), leader).values(), default=1)].append(label)
    clauses = [
        f"{words} in {listed(places[verdict])}"
        for verdict, words in ((0, "has no significant lead"), (-1, "is significantly behind"))
        if places[verdict]
    ]
    return f" By scenario, {leader} {', and '.join(clauses)}." if clauses else ""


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
    rest = " The other methods' do not." * (len(moved) < len(changes))
    return f"Answers change with the units for {listed(moved)}.{rest}"


def _nulls(findings: Findings) -> str:
    if not findings.nulls:
        return ""
    if not findings.plan.bootstrap:
        return "The nulls were run without the bootstrap, so there are no false-positive rates."
    # A method that fails finds nothing, which must not pass for caution.
    rates = findings.null_rates[
        findings.null_rates["failed"] <= 0.05 * findings.null_rates["replicates"]
    ]
    if rates.empty:
        return ""
    worst = rates.loc[rates["false_positive_rate"].idxmax()]
    return (
        f"Where neither variable causes the other, the highest false-positive rate over a whole "
        "scenario is "
        f"{percent(worst['false_positive_rate'], 1)}% "
        f"({bounds(worst['false_positive_low'], worst['false_positive_high'], 1)}), "
        f"for {worst['method']} on {worst['scenario']}."
    )


def _failures(findings: Findings) -> str:
    failed = (findings.results["status"] != "ok").groupby(findings.results["method"], observed=True)
    shares = [
        f"{name} ({percent(share)}% of calls)" for name, share in failed.mean().items() if share
    ]
    if not shares:
        return ""
    return f"Calls failed or were skipped for {listed(shares)}. Each counts as no success."
