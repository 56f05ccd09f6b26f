"""The report's tables, each as numbers for programs and as text for people."""

from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from causev.core.result import LEVEL

from ..summary.confidence import DECISION_RATES, accuracy_by_decision_rate
from ..summary.findings import Findings
from ..summary.ranking import Ranking, with_family
from ..summary.rates import rate
from .wording import NOT_APPLICABLE, p_value, percent, with_interval

_MESSAGES_A_METHOD = 5
#: The columns that give a sample's size, and what they count.
SIZES = {"size": "rows", "exceedances": "joint exceedances"}
BEST, CLOSE = "best", "close"
EMPHASIS_KEY = (
    "Bold is the best in its column, and underlined is not significantly behind it (McNemar's test "
    "at the 5% level, Holm-corrected over all pairs of methods, or for a method that was named "
    "beforehand over its own comparisons)."
)


@dataclass(frozen=True, eq=False)
class ReportTable:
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
    emphasis : dict
        For LaTeX, `BEST` or `CLOSE` by the number of a cell's row and the title of its column.
    floats : bool
        Whether its LaTeX is a whole ``table`` with the caption, rather than a ``tabular``.
    """

    name: str
    caption: str
    data: pd.DataFrame
    header: list[str]
    rows: list[list[str]]
    labels: int = 1
    emphasis: dict[tuple[int, str], str] = field(default_factory=dict)
    floats: bool = False


def with_rows(table: ReportTable, findings: Findings) -> ReportTable:
    """Say in a table, beside each method, which rows it saw."""
    header, rows = table.header, table.rows
    places = [p for p, title in enumerate(header) if title in ("Method", "Method A", "Method B")]
    if {"Rows", "Other rows"} & set(header):
        return table
    methods = findings.whole.plan.methods | findings.plan.methods
    seen = {label: method.rows for label, method in methods.items()}
    for place in reversed(places):
        after = place + 1
        header = [*header[:after], header[place].replace("Method", "Rows"), *header[after:]]
        names = [
            row[place] if row[place] in seen else row[place].removesuffix(" †") for row in rows
        ]
        rows = [[*r[:after], seen[name], *r[after:]] for r, name in zip(rows, names, strict=True)]
    data = table.data
    if "method" in data and "rows" not in data:
        data = data.assign(rows=data["method"].astype(object).map(seen))
    return replace(table, data=data, header=header, rows=rows, labels=table.labels + len(places))


def _rates(summary: pd.DataFrame, digits: int = 0) -> pd.Series:
    """Write the rate of each summary row; a method that skipped every sample has none to show."""
    return pd.Series(
        [
            NOT_APPLICABLE
            if row.skipped == row.replicates
            else with_interval(row.success_rate, row.ci_low, row.ci_high, digits)
            for row in summary.itertuples()
        ],
        index=summary.index,
    )


def across(summary: pd.DataFrame, headings: list[str], digits: int = 0) -> pd.DataFrame:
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


def _from_wide(name: str, caption: str, data: pd.DataFrame, wide: pd.DataFrame) -> ReportTable:
    rows = [[str(method), *cells] for method, *cells in wide.itertuples()]
    return ReportTable(name, caption, data, ["Method", *wide.columns], rows)


def marked(ranking: Ranking | None, method: str) -> str:
    """Write a method's name, marked if it has not met every sample."""
    row = ranking.standings.loc[method] if ranking and method in ranking.standings.index else None
    partial = row is not None and not row["comparable"] and not pd.isna(row["success_rate"])
    return f"{method} †" if partial else method


def groups(ranking: Ranking) -> ReportTable:
    """Give the success of each method in each group of real pairs."""
    assert ranking.by_group is not None
    wide = across(ranking.by_group, list(ranking.by_group["group"]))
    caption = f"Success on groups of the {ranking.title}, in % with 95% intervals."
    order = [name for name in ranking.order if name in wide.index]
    return _from_wide(f"groups-{ranking.key}", caption, ranking.by_group, wide.loc[order])


def by_units(ranking: Ranking) -> ReportTable:
    """Give the success of each method in each kind of units."""
    wide = across(
        ranking.board, [f"{units.capitalize()} units" for units in ranking.board["units"]], 1
    )
    caption = f"Success on the {ranking.title}, in % with 95% intervals."
    return _from_wide(f"units-{ranking.key}", caption, ranking.board, wide)


def decisions(ranking: Ranking) -> ReportTable:
    """Give each method's accuracy on the share of samples with its largest scores."""
    groups = dict(list(ranking.ranked.groupby("method", observed=True)))
    names = ranking.standings.dropna(subset="success_rate").index
    rates = {name: accuracy_by_decision_rate(groups[name]) for name in names}
    data = pd.DataFrame(rates, pd.Index(DECISION_RATES, name="decision_rate")).rename_axis(
        columns="method"
    )
    wide = data.T.map(percent).rename(columns=lambda share: f"{share:.0%}")
    caption = (
        f"Accuracy (%) on the {ranking.title}, if a method answers only where its score is largest."
    )
    return _from_wide(
        f"decisions-{ranking.key}", caption, data.unstack().rename("accuracy").reset_index(), wide
    )


def by_size(summary: pd.DataFrame, column: str) -> ReportTable:
    """Give each method's success by the number of rows, or of joint exceedances."""
    wide = across(summary, [f"{count:,}" for count in summary[column]])
    caption = f"Success by the number of {SIZES[column]}, in % with 95% intervals."
    return _from_wide(column, caption, summary, wide)


def trained_control(findings: Findings) -> ReportTable | None:
    """Give the trained control's accuracy on each ranking, and on each of its families."""
    found: list[tuple[Any, ...]] = []
    for ranking in findings.rankings:
        if ranking.trained.samples is not None:
            found.append((ranking.label, "all", *ranking.margin_accuracy))
            samples = with_family(ranking.trained.samples, ranking.plan)
            rates = rate(samples, samples["success"], ["family"])
            if len(rates) > 1:
                found += [(ranking.label, *row) for row in rates.itertuples()]
    if not found:
        return None
    return ReportTable(
        "trained-control",
        "How often a learner that sees only each variable's own distribution names the true "
        "direction, in % with 95% intervals. It is cross-validated on the whole ranking.",
        pd.DataFrame(found, columns=["ranking", "family", "margin_accuracy", "ci_low", "ci_high"]),
        ["Ranking", "Family", "Accuracy"],
        [[*row[:2], with_interval(*row[2:])] for row in found],
        labels=2,
    )


def success(findings: Findings, scenario: str) -> ReportTable:
    """Give one scenario's success rates by units and threshold, over its parameter's values."""
    summary = findings.by_threshold[findings.by_threshold["scenario"] == scenario]
    headings = [f"{row.units} {row.threshold:g}" for row in summary.itertuples()]
    meaning = "No significant direction" if scenario in findings.nulls else "Success"
    caption = f"{meaning} on {scenario} by units and threshold, in % with 95% intervals."
    return _from_wide(f"success-{scenario}", caption, summary, across(summary, headings))


def families(findings: Findings, units: str) -> ReportTable:
    """Give the success of each method in each family of scenarios."""
    summary = findings.by_family[findings.by_family["units"] == units]
    caption = f"Success by family in {units} units, in % with 95% intervals."
    return _from_wide(
        f"families-{units}", caption, summary, across(summary, list(summary["family"]))
    )


def null(findings: Findings, scenario: str) -> ReportTable:
    """Give the false-positive rates and the lean on one null."""
    rates = findings.null_rates[findings.null_rates["scenario"] == scenario]
    columns = {"false_positive": "False positives", "x_to_y": "Says X→Y", "y_to_x": "Says Y→X"}
    columns = {key: title for key, title in columns.items() if f"{key}_rate" in rates}
    rows = [
        [
            row["method"],
            row["units"],
            *(
                NOT_APPLICABLE
                if row["skipped"] == row["replicates"]
                else with_interval(row[f"{key}_rate"], row[f"{key}_low"], row[f"{key}_high"], 1)
                for key in columns
            ),
            f"{row['failed']:,}" if row["skipped"] < row["replicates"] else "–",
        ]
        for row in rates.to_dict("records")
    ]
    caption = f"Verdicts on the null {scenario}, in % of all samples with 95% intervals."
    header = ["Method", "Units", *columns.values(), "Failed"]
    return ReportTable(f"null-{scenario}", caption, rates, header, rows, labels=2)


def unconnected(findings: Findings, nulls: list[str]) -> ReportTable:
    """Give each tested method's rate of significant verdicts over some real nulls."""
    rates = findings.false_positives(nulls).dropna().rename_axis("method").reset_index()
    pairs = sum(len(findings.plan.scenarios[label].pairs) for label in nulls)
    rows = [
        [method, findings.plan.methods[method].kind, with_interval(*values)]
        for method, *values in rates.itertuples(index=False)
    ]
    caption = (
        f"Significant verdicts on {pairs:,} pairs of neighbours that share no water, in % with 95% "
        "intervals. Such a verdict comes from the weather, which reaches one gauge first."
    )
    return ReportTable(
        "unconnected", caption, rates, ["Method", "Kind", "Significant"], rows, labels=2
    )


def answering(ranking: Ranking) -> ReportTable:
    """Give how often each method answers, apart from how often its answers are right."""
    data = ranking.answering.reindex(ranking.order).dropna(subset="answer_rate")
    rows = [
        [
            str(name),
            percent(own[0]),
            with_interval(*own[1:4]),
            percent(own[4]),
            with_interval(*own[5:]),
        ]
        for name, *own in data.itertuples()
    ]
    return ReportTable(
        f"answering-{ranking.key}",
        f"Answers and right answers on the {ranking.title}, in % with 95% intervals. The last two "
        "columns give a method, on each pair, the highest threshold at which it could answer.",
        data.rename_axis("method").reset_index(),
        ["Method", "Answers", "Right among those", "At some threshold", "Right there"],
        rows,
    )


def comparisons(ranking: Ranking, units: str, answered: bool = False) -> ReportTable:
    """Give the paired test of each two methods: on all samples, or those that both `answered`."""
    tests = (ranking.answered_comparisons if answered else ranking.comparisons[units]).copy()
    behind = tests["only_first"] < tests["only_second"]
    for pair in ["first", "second"], ["only_first", "only_second"]:
        tests.loc[behind, pair] = tests.loc[behind, pair[::-1]].to_numpy()
    board = ranking.board[ranking.board["units"] == units]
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
    caption = f"McNemar tests on the {ranking.title} in {units} units, Holm-corrected."
    if answered:
        caption += " Each is of the samples on which both methods named a direction."
    if ranking.plan.focus in places:
        caption += f" Those of {ranking.plan.focus} are corrected over its own comparisons only."
    return ReportTable(
        f"paired-{ranking.key}-{'answered' if answered else units}",
        caption,
        tests,
        ["Method A", "Method B", "Only A right", "Only B right", "p (Holm)", "Significant"],
        rows,
        labels=2,
    )


def failures(findings: Findings) -> ReportTable:
    """Give each method's commonest reasons for failing. The CSV file has them all."""
    common = findings.failures.groupby("method", observed=True).head(_MESSAGES_A_METHOD)
    rows = [
        [row.method, row.status, row.message, row.scenarios, f"{row.calls:,}"]
        for row in common.itertuples()
    ]
    caption = "Calls that gave no score, with the reason."
    hidden = len(findings.failures) - len(common)
    if hidden:
        caption += f" {hidden:,} rarer messages are in tables/failures.csv."
    header = ["Method", "Status", "Message", "Scenarios", "Calls"]
    return ReportTable("failures", caption, findings.failures, header, rows, labels=4)
