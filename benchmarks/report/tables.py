"""The report's tables, each as numbers for programs and as text for people."""

from dataclasses import dataclass

import pandas as pd

from ..summary.findings import Findings, Pool
from ..summary.paired import LEVEL
from .wording import milliseconds, p_value, with_interval

_MESSAGES_A_METHOD = 5


@dataclass(frozen=True, eq=False)
class Table:
    """A table.

    Attributes
    ----------
    name, caption : str
        What its files are called, and what it holds.
    data : DataFrame
        The numbers, for CSV.
    header, rows : list
        The text, for every other format.
    labels : int
        How many columns at the left hold words rather than numbers.
    """

    name: str
    caption: str
    data: pd.DataFrame
    header: list[str]
    rows: list[list[str]]
    labels: int = 1


def _rates(summary: pd.DataFrame, digits: int = 0) -> pd.Series:
    """Write the rate of each summary row; a method that skipped every sample has none to show."""
    return pd.Series(
        [
            "skipped"
            if row.skipped == row.replicates
            else with_interval(row.success_rate, row.ci_low, row.ci_high, digits)
            for row in summary.itertuples()
        ],
        index=summary.index,
    )


def _across(summary: pd.DataFrame, headings: list[str], digits: int = 0) -> pd.DataFrame:
    """Lay out rates with a row for each method, and a column for each distinct heading."""
    long = pd.DataFrame(
        {
            "method": summary["method"].astype(object),
            "heading": headings,
            "text": _rates(summary, digits),
        }
    )
    wide = long.pivot(index="method", columns="heading", values="text")
    return wide.loc[long["method"].unique(), long["heading"].unique()].fillna("–")


def _from_wide(name: str, caption: str, data: pd.DataFrame, wide: pd.DataFrame) -> Table:
    rows = [[str(method), *cells] for method, *cells in wide.itertuples()]
    return Table(name, caption, data, ["Method", *wide.columns], rows)


def leaderboard(findings: Findings, pool: Pool) -> Table:
    """Rank the methods, with each kind of units side by side."""
    board = pool.board
    kinds = {label: method.kind for label, method in findings.plan.methods.items()}
    wide = _across(board, [f"{units.capitalize()} units" for units in board["units"]], 1)
    calls = pool.results.groupby("method", observed=True)
    seconds = (
        pool.results[pool.results["status"] == "ok"]
        .groupby("method", observed=True)["seconds"]
        .mean()
    )
    failed = board.groupby("method", observed=True)["failed"].sum()
    rows = [
        [
            method,
            kinds[method],
            *cells,
            f"{failed[method]:,} of {calls.size()[method]:,}" if failed[method] else "0",
            milliseconds(seconds.get(method, float("nan"))),
        ]
        for method, *cells in wide.itertuples()
    ]
    sizes = board.groupby("units", observed=True)["replicates"].max()
    counted = ", ".join(f"{size:,} in {units} units" for units, size in sizes.items())
    return Table(
        f"leaderboard-{pool.key}",
        f"Success on the {pool.title}, in % with 95% intervals. Samples: {counted}.",
        board.assign(kind=board["method"].astype(object).map(kinds)),
        ["Method", "Kind", *wide.columns, "Failed", "ms a call"],
        rows,
        labels=2,
    )


def success(findings: Findings, scenario: str) -> Table:
    """Give one scenario's success rates by units and threshold, over its parameter's values."""
    summary = findings.by_threshold[findings.by_threshold["scenario"] == scenario]
    headings = [f"{row.units} {row.threshold:g}" for row in summary.itertuples()]
    meaning = "No significant direction" if scenario in findings.nulls else "Success"
    caption = f"{meaning} on {scenario} by units and threshold, in % with 95% intervals."
    return _from_wide(f"success-{scenario}", caption, summary, _across(summary, headings))


def families(findings: Findings, units: str) -> Table:
    """Give the success of each method in each family of scenarios."""
    summary = findings.by_family[findings.by_family["units"] == units]
    caption = f"Success by family in {units} units, in % with 95% intervals."
    return _from_wide(
        f"families-{units}", caption, summary, _across(summary, list(summary["family"]))
    )


def null(findings: Findings, scenario: str) -> Table:
    """Give the false-positive rates and the lean on one null."""
    rates = findings.null_rates[findings.null_rates["scenario"] == scenario]
    columns = {"false_positive": "False positives", "x_to_y": "Says X→Y", "y_to_x": "Says Y→X"}
    columns = {key: title for key, title in columns.items() if f"{key}_rate" in rates}
    rows = [
        [
            row["method"],
            row["units"],
            *(
                "–"
                if row["failed"] == row["replicates"]
                else with_interval(row[f"{key}_rate"], row[f"{key}_low"], row[f"{key}_high"], 1)
                for key in columns
            ),
            f"{row['failed']:,}",
        ]
        for row in rates.to_dict("records")
    ]
    caption = f"Verdicts on the null {scenario}, in % of all samples with 95% intervals."
    header = ["Method", "Units", *columns.values(), "Failed"]
    return Table(f"null-{scenario}", caption, rates, header, rows, labels=2)


def comparisons(pool: Pool, units: str) -> Table:
    """Give the paired test of each two methods, the more often right one first."""
    tests = pool.comparisons[units].copy()
    behind = tests["only_first"] < tests["only_second"]
    for pair in ["first", "second"], ["only_first", "only_second"]:
        tests.loc[behind, pair] = tests.loc[behind, pair[::-1]].to_numpy()
    board = pool.board[pool.board["units"] == units]
    places = {method: place for place, method in enumerate(board["method"])}
    tests = tests.sort_values(["first", "second"], key=lambda names: names.map(places))
    rows = [
        [
            test.first,
            test.second,
            f"{test.only_first:,}",
            f"{test.only_second:,}",
            p_value(test.p_holm),
            "yes" if test.p_holm < LEVEL else "no",
        ]
        for test in tests.itertuples()
    ]
    return Table(
        f"paired-{pool.key}-{units}",
        f"Exact McNemar tests on the {pool.title} in {units} units, Holm-corrected.",
        tests,
        ["Method A", "Method B", "Only A right", "Only B right", "p (Holm)", "Significant"],
        rows,
        labels=2,
    )


def failures(findings: Findings) -> Table:
    """Give each method's commonest reasons for failing. The CSV file has them all."""
    common = findings.failures.groupby("method", observed=True).head(_MESSAGES_A_METHOD)
    rows = [
        [row.method, row.status, row.message, row.scenarios, f"{row.calls:,}"]
        for row in common.itertuples()
    ]
    caption = "Calls that gave no score, with the reason."
    if hidden := len(findings.failures) - len(common):
        caption += f" {hidden:,} rarer messages are in tables/failures.csv."
    header = ["Method", "Status", "Message", "Scenarios", "Calls"]
    return Table("failures", caption, findings.failures, header, rows, labels=4)
