"""A ranking as the table of a paper: the best in bold, under a caption that stands alone."""

import pandas as pd

from ..summary.findings import Findings
from ..summary.focus import leading
from ..summary.ranking import Ranking, with_family
from . import sentences
from .tables import BEST, CLOSE, EMPHASIS_KEY, ReportTable, marked
from .wording import few, listed, percent, with_interval

#: More columns would not fit across a page.
_MOST_COLUMNS = 7


def table(findings: Findings, ranking: Ranking) -> ReportTable | None:
    """Give each method's accuracy by family and by threshold, as far as they fit, and overall."""
    standings = ranking.standings.dropna(subset="success_rate")
    if standings.empty:
        return None
    names = list(standings.index)
    rates = {}
    parts: dict[str, pd.DataFrame | None] = {}
    families = with_family(ranking.applicable, ranking.plan).groupby("family", observed=True)
    levels = ranking.applicable.groupby("threshold")
    shown_levels = len(levels) if 1 < len(levels) <= _MOST_COLUMNS else 0
    if 1 < len(families) <= _MOST_COLUMNS - shown_levels:
        for family, rows in families:
            own = ranking.by_family[ranking.by_family["family"] == family]
            rates[str(family)] = own.set_index(own["method"].astype(object))["success_rate"]
            parts[str(family)] = rows
    for level, rows in levels if shown_levels else ():
        own = ranking.by_threshold[ranking.by_threshold["threshold"] == level]
        rates[f"u = {level:g}"] = own.set_index(own["method"].astype(object))["success_rate"]
        parts[f"u = {level:g}"] = rows
    overall = "Overall (95% interval)"
    rates[overall], parts[overall] = standings["success_rate"], None
    data = pd.DataFrame(rates).loc[names]
    cells = data.map(lambda rate: "–" if pd.isna(rate) else percent(rate))
    bounds = standings[["success_rate", "ci_low", "ci_high"]].to_numpy()
    cells[overall] = [with_interval(*row) for row in bounds]
    emphasis: dict[tuple[int, str], str] = {}
    for title, rows in parts.items():
        best, close = leading(ranking, data[title], rows)
        emphasis |= {(names.index(name), title): BEST for name in best}
        emphasis |= {(names.index(name), title): CLOSE for name in close}
    return ReportTable(
        f"paper-{ranking.key}",
        _caption(findings, ranking),
        data.rename_axis("method").reset_index(),
        ["Method", *cells.columns],
        [[marked(ranking, name), *row] for name, *row in cells.itertuples()],
        emphasis=emphasis,
        floats=True,
    )


def _caption(findings: Findings, ranking: Ranking) -> str:
    plan, ranked = ranking.plan, ranking.applicable
    what, unit = "How often each method names the true causal direction", "samples"
    if ranking.network:
        what, unit = "The share of the true links that each method finds", "links"
    scenarios = few([str(label) for label in ranked["scenario"].unique()])
    levels = [f"{level:g}" for level in sorted(ranked["threshold"].unique())]
    thresholds = f"{'thresholds' if len(levels) > 1 else 'threshold'} {listed(levels)}"
    lines = [
        f"{what} (%), on {ranking.standings['samples'].max():,} {unit} of the {ranking.title} "
        f"({scenarios}) in {ranking.units[0]} units, at the quantile {thresholds}.",
        "No answer counts as wrong. Rows names the part of a sample that a method sees.",
        EMPHASIS_KEY,
        sentences.apart(ranking),
    ]
    controls = [name for name in ranking.order if plan.methods[name].kind == "control"]
    if controls:
        lines.append(f"Controls that know nothing of causality: {listed(controls)}.")
    for choice in findings.choices:
        where = f"on {few(choice.tuning.scenarios)}, which is not ranked"
        if choice.tuning.leave_out:
            where = "for each data set on the other sets"
        lines.append(
            f"{choice.label} was chosen from {len(choice.tuning.settings)} settings {where}."
        )
    if len(ranking.shortcuts):
        lines.append(sentences.fairness(ranking))
    return " ".join(filter(None, lines))
