"""The report's figures, each put together from panels."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from causev.plots.palette import CAUSEV_VARIANTS, base_name

from ..summary.confidence import DECISION_RATES
from ..summary.findings import Findings
from ..summary.ranking import Ranking
from ..summary.rates import in_first_units
from . import panels
from .multiples import Curve, multiples
from .tables import SIZES

_WIDTH = 9
_COLUMNS = 3
_MOST_LINES = 4
#: Tail dependence and scores are drawn for this many scenarios, the paper's first among them.
_MOST_SCENARIOS = 6


@dataclass(frozen=True, eq=False)
class Picture:
    """A figure, with the name of its files and its caption."""

    name: str
    caption: str
    figure: Figure


def _grid(
    draws: list[Callable[[Axes], None] | None], columns: int, height: float, extra: float = 0.4
) -> Figure:
    rows = math.ceil(len(draws) / columns)
    figure = Figure(figsize=(_WIDTH if columns > 1 else 7, rows * height + extra))
    for place, draw in enumerate(draws):
        if draw:
            ax = figure.add_subplot(rows, columns, place + 1)
            draw(ax)
            if place % columns and draws[place - 1]:
                ax.set_ylabel("")
                if ax.yaxis_inverted():  # Its rows are methods, which the first panel names.
                    ax.tick_params(labelleft=False)
    return figure


def family_map(findings: Findings) -> Picture:
    """Draw the map of methods against families, in the units that rank."""
    draw = partial(panels.family_map, findings, units=findings.rankings[0].units[0])
    return Picture(
        "map",
        "Success of each method in each family of causal scenarios: teal is over 50%, and "
        "brown under. A star marks a rate with over 5% of failed or skipped calls in it.",
        _grid([draw], 1, 0.26 * len(findings.plan.methods) + 1.3, 0.1),
    )


def _is_trial(findings: Findings) -> bool:
    """Tell whether each cell has a single sample, and so neither a rate nor a spread to draw."""
    return all(cell.replicates == 1 for cell in findings.plan.cells)


def _curve(rows: pd.DataFrame, x: str, flip: bool = False) -> Curve:
    rows = rows.sort_values(x)
    rates = rows[["success_rate", "ci_low", "ci_high"]].to_numpy().T
    return Curve(rows[x].to_numpy(float), *(1 - rates[[0, 2, 1]] if flip else rates))


def scenario_curves(findings: Findings, scenario: str) -> Picture | None:
    """Draw each method's rates against a scenario's parameter, if it has several values."""
    cells = findings.cells[findings.cells["scenario"] == scenario]
    cells = in_first_units(cells)
    if cells["parameter"].nunique() < 2 or _is_trial(findings):
        return None
    null, label = scenario in findings.nulls, "success (%)"
    if null and findings.plan.bootstrap:
        label = "significant or failed (%)"
    elif null:
        null, label = False, "says X→Y (%)"
        cells = cells.assign(
            success_rate=cells["x_to_y_rate"],
            ci_low=cells["x_to_y_low"],
            ci_high=cells["x_to_y_high"],
        )
    levels = np.unique(cells["threshold"])
    levels = levels[np.unique(np.linspace(0, len(levels) - 1, _MOST_LINES).round().astype(int))]
    curves: dict[str, dict[str, Curve]] = defaultdict(dict)
    for (method, level), rows in cells[cells["threshold"].isin(levels)].groupby(
        ["method", "threshold"], observed=True
    ):
        curves[method][f"u = {level:g}"] = _curve(rows, "parameter", null)
    return Picture(
        f"success-{scenario}",
        f"Each method on {scenario} in {cells['units'].iloc[0]} units, with 95% intervals.",
        multiples(
            curves, findings.plan.scenarios[scenario].parameter_name, label, 0.05 if null else 0.5
        ),
    )


def decisions(ranking: Ranking, rates: pd.DataFrame) -> Picture | None:
    """Draw accuracy against decision rate, if there is a sample for each rate."""
    if ranking.standings["samples"].max() < len(DECISION_RATES):
        return None
    curves = {
        str(method): {
            "": Curve(100 * rows["decision_rate"].to_numpy(), rows["accuracy"].to_numpy())
        }
        for method, rows in rates.groupby("method", sort=False)
    }
    caption = (
        f"Accuracy on the {ranking.title} against decision rate. A curve that falls to the right "
        "means that a larger score deserves more trust."
    )
    label = "share of samples answered, largest scores first (%)"
    return (
        Picture(f"decisions-{ranking.key}", caption, multiples(curves, label, "accuracy (%)"))
        if curves
        else None
    )


def by_size(summary: pd.DataFrame, column: str) -> Picture:
    """Draw accuracy against the number of rows, or of joint exceedances."""
    curves = {m: {"": _curve(rows, column)} for m, rows in summary.groupby("method", observed=True)}
    figure = multiples(curves, SIZES[column], "accuracy (%)", log=True)
    return Picture(column, "Accuracy against sample size, with 95% intervals.", figure)


def _by_scenario(findings: Findings, scenarios: list[str], draw: Callable[..., None]) -> Figure:
    draws = [partial(draw, scenario=scenario) for scenario in scenarios[:_MOST_SCENARIOS]]
    figure = _grid([*draws], min(len(draws), _COLUMNS), 2.4)
    keys = panels.threshold_keys(
        findings, findings.cells[findings.cells["scenario"].isin(scenarios)]
    )
    figure.legend(handles=keys, loc="outside lower center", ncols=min(len(keys), 8))
    return figure


def _varied(rows: pd.DataFrame) -> pd.DataFrame:
    """Keep the scenarios that were run at several values of their parameter, if there are any."""
    varied = rows.groupby("scenario", observed=True)["parameter"].transform("nunique") > 1
    return rows[varied] if varied.any() else rows


def chi(findings: Findings) -> Picture | None:
    """Draw χ against each simulated causal scenario's parameter."""
    tails = findings.causal[findings.causal["threshold"] > 0].dropna(subset=["parameter", "chi"])
    tails = _varied(tails)
    if tails.empty or _is_trial(findings):
        return None
    return Picture(
        "chi",
        "Tail dependence χ(u) against the parameter, in the first scenarios: the mean over the "
        "samples, and the range of their middle 95%.",
        _by_scenario(findings, list(tails["scenario"].unique()), partial(panels.chi, findings)),
    )


def score_boxes(findings: Findings, null: bool) -> Picture | None:
    """Draw the scores of CausEV, or of the first method if it is not in the run."""
    rows = findings.cells[findings.cells["scenario"].isin(findings.nulls) == null]
    rows = rows[~rows["scenario"].isin(findings.networks)].dropna(subset="mean_score")
    if rows.empty or _is_trial(findings):
        return None
    method = min(rows["method"].unique(), key=lambda label: base_name(label) not in CAUSEV_VARIANTS)
    rows = rows[rows["method"] == method]
    units = rows["units"].drop_duplicates().sort_values().iloc[0]
    scenarios = list(_varied(rows[rows["units"] == units])["scenario"].unique())
    meaning = "The grey line is neutral" if null else "Above the grey line is the true direction"
    return Picture(
        "null-scores" if null else "scores",
        f"The score of {method} in {units} units. {meaning}.",
        _by_scenario(
            findings, scenarios, partial(panels.scores, findings, method=method, units=units)
        ),
    )
