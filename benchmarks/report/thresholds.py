"""Success across thresholds, as the source paper shows it (Mhalla et al. 2020)."""

import pandas as pd
from matplotlib.figure import Figure

from ..summary.findings import Findings
from ..summary.ranking import Ranking, answered
from ..summary.rates import in_first_units, rate, summarise
from . import panels
from .figures import Picture
from .tables import ReportTable, across
from .wording import percent

PAPER_METHODS = {
    "causev": "CausEV", "lingam": "LiNGAM", "igci": "IGCI", "cam": "CAM", "resit": "RESIT",
}  # fmt: skip
PAPER_SCENARIOS = ("1a", "1b", "2c", "2d", "3e")
_PAPER_NULLS = ("logistic", "asymmetric-logistic", "gaussian")
_CONTROL = {"scale-rule": "Wider tail is the effect (naive)"}
_MOST_PANELS, _MOST_LINES = 6, 7


def paper_rows(findings: Findings, scenarios: tuple[str, ...] = PAPER_SCENARIOS) -> pd.DataFrame:
    """Return the results of the paper's methods, and of a naive rule, on some of its scenarios."""
    rows = findings.results.dropna(subset="success")
    rows = rows[rows["scenario"].isin(scenarios) & rows["method"].isin(PAPER_METHODS | _CONTROL)]
    return in_first_units(rows)


def paper_five(findings: Findings) -> ReportTable | None:
    """Give the paper's five methods by threshold, if the run has them on its scenarios."""
    causal, nulls = paper_rows(findings), paper_rows(findings, _PAPER_NULLS)
    if not set(PAPER_METHODS) <= set(causal["method"]):
        return None
    by = ["method", "threshold"]
    parts = {"Right": rate(causal, causal["success"], by)}
    if len(nulls):
        parts["False alarms"] = rate(nulls, nulls["significant"].fillna(0), by)
    data = pd.concat(parts, names=["measure"]).reset_index().astype({"method": object})
    wide = data.pivot(index="method", columns=["measure", "threshold"], values="rate")
    names = {
        label: name for label, name in (PAPER_METHODS | _CONTROL).items() if label in wide.index
    }
    header = ["The paper's methods"]
    for measure, level in wide.columns:
        is_first = level == wide[measure].columns[0]
        header.append(f"{measure}, u = {level:g}" if is_first else f"{level:g}")
    cells = wide.map(lambda share: "–" if pd.isna(share) else percent(share))
    sizes = [rows.groupby(by, observed=True).size().max() for rows in (causal, nulls)]
    caption = f"By threshold u, in %: right on the paper's scenarios ({sizes[0]:,} samples each)"
    caption += f", false alarms on its nulls ({sizes[1]:,} each)." if len(nulls) else "."
    rows = [[name, *cells.loc[label]] for label, name in names.items()]
    return ReportTable("paper-methods", caption, data, header, rows)


def _scenarios(ranking: Ranking) -> list[str]:
    """List a ranking's scenarios that were run at several thresholds, if they are few."""
    levels = ranking.ranked.groupby("scenario", observed=True)["threshold"].nunique()
    varied = list(levels.index[levels > 1])
    return varied if len(varied) <= _MOST_PANELS and not ranking.network else []


def table(ranking: Ranking) -> ReportTable | None:
    """Give each method's success in each scenario at each threshold."""
    rows = ranking.ranked[ranking.ranked["scenario"].isin(_scenarios(ranking))]
    if rows.empty:
        return None
    summary = answered(summarise(rows, ["method", "threshold", "scenario"]))
    columns, lines = list(summary["scenario"].unique()), []
    for level, own in summary.groupby("threshold"):
        wide = across(own, list(own["scenario"])).reindex(columns=columns, fill_value="–")
        lines += [[str(method), f"{level:g}", *cells] for method, *cells in wide.itertuples()]
    lines.sort(key=lambda line: ranking.order.index(line[0]))
    caption = f"Success on the {ranking.title} by threshold u, in % with 95% intervals."
    return ReportTable(
        f"thresholds-{ranking.key}", caption, summary, ["Method", "u", *columns], lines
    )


def picture(findings: Findings, ranking: Ranking) -> Picture | None:
    """Draw success against the threshold in each scenario, for the methods of most interest."""
    scenarios = _scenarios(ranking)
    if not scenarios or all(cell.replicates == 1 for cell in findings.plan.cells):
        return None
    wanted = dict.fromkeys([findings.plan.focus, *PAPER_METHODS, *ranking.order])
    methods = [label for label in wanted if label in ranking.order][:_MOST_LINES]
    figure = Figure()
    panels.draw_thresholds(findings, figure, scenarios, ranking.units[0], methods)
    caption = (
        f"How often each method names the true direction on the {ranking.title} as the threshold "
        "rises, with 95% intervals. Guessing scores 50%."
    )
    return Picture(f"thresholds-{ranking.key}", caption, figure)
