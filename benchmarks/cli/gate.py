"""What ``--strict``, ``--baseline`` and ``--json`` make of a run."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

from causev.cli import terminal

from ..report.wording import few, percent

if TYPE_CHECKING:
    import pandas as pd

    from ..runs import Run

_MOST_PLACES = 8


def faults(finished: "Run") -> list[str]:
    """List the reasons for which a strict run fails."""
    failed = finished.results[finished.results["status"].isin(["error", "timeout"])]
    counts = failed.groupby(["method", "status"], observed=True).size()
    return [
        *(f"{method}: {n:,} call(s) with the status {s}." for (method, s), n in counts.items()),
        *(f"Left out: {reason}" for reason in finished.findings.plan.left_out),
        *finished.differences,
    ]


def losses(compared: "pd.DataFrame") -> list[str]:
    """Say where a method is significantly worse than in the baseline."""
    worse = compared[compared["verdict"] == "worse"].groupby("method", sort=False)["scenario"]
    return [
        f"{method} is significantly worse than in the baseline on {few(list(places.unique()))}."
        for method, places in worse
    ]


def show_comparison(compared: "pd.DataFrame") -> None:
    """Print where a method gained and lost, the clearest changes first."""
    changed = compared[compared["gained"] + compared["lost"] > 0].sort_values("p_value")
    if changed.empty:
        methods = few(list(compared["method"].unique()))
        terminal.say(f"Against the baseline: the same samples are right and wrong for {methods}.")
        return
    shown = max(_MOST_PLACES, (changed["verdict"] != "no clear change").sum())
    rows = [
        [
            *(row.method, row.scenario, row.units, row.flaw, row.verdict),
            *(percent(row.before), percent(row.now), f"{row.gained:,}", f"{row.lost:,}"),
        ]
        for row in changed.head(shown).itertuples()
    ]
    terminal.say("Against the baseline: success (%) on the same samples, and how many changed.")
    header = ["Method", "Scenario", "Units", "Flaw", "Verdict", "Before", "Now", "Gained", "Lost"]
    terminal.show_table(header, rows, 5, whole=True)


def show_json(
    finished: "Run", folder: Path, compared: "pd.DataFrame | None", problems: list[str]
) -> None:
    """Print the result for a program."""
    content = {
        "passed": not problems,
        "problems": problems,
        "leaderboard": _records(finished.leaderboard),
        "failures": _records(finished.findings.failures),
        "baseline": None if compared is None else _records(compared),
        "report": str(folder / "report.html"),
    }
    print(json.dumps(content, indent=2))


def _records(table: "pd.DataFrame") -> Any:
    return json.loads(table.to_json(orient="records"))
