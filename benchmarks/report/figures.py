"""The report's figures, each put together from panels."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from causev.plots.palette import CAUSEV_VARIANTS, base_name

from ..summary.findings import Findings, Pool
from . import panels

_WIDTH = 9
_COLUMNS = 3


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


def leaderboard(findings: Findings, pool: Pool) -> Picture:
    """Draw a leaderboard."""
    draw = partial(panels.leaderboard, findings, pool=pool)
    return Picture(
        f"leaderboard-{pool.key}",
        f"Success on the {pool.title}, with 95% intervals. The grey line is a coin's 50%.",
        _grid([draw], 1, 0.3 * len(pool.ranking), 1.1),
    )


def family_map(findings: Findings) -> Picture:
    """Draw the map of methods against families, in each kind of units."""
    kinds = findings.by_family["units"].unique()
    columns = len(kinds) if len(kinds) * findings.by_family["family"].nunique() <= 16 else 1
    draws = [partial(panels.family_map, findings, units=units) for units in kinds]
    return Picture(
        "map",
        "Success of each method in each family of causal scenarios: teal is better than a coin, "
        "brown worse. A star marks a rate with over 5% of failed or skipped calls in it.",
        _grid([*draws], columns, 0.26 * len(findings.plan.methods) + 1.1, 0.1),
    )


def scenario_curves(findings: Findings, scenario: str) -> Picture:
    """Draw a scenario's rates, a row of panels for each kind of units and one a threshold."""
    cells = findings.cells[findings.cells["scenario"] == scenario]
    thresholds, present = (
        sorted(set(cells["threshold"])),
        set(zip(cells["units"], cells["threshold"], strict=True)),
    )
    if scenario not in findings.nulls:
        kinds, caption = [panels.success], f"Success on {scenario}"
    elif findings.plan.bootstrap:
        kinds, caption = [panels.success, panels.lean], f"False positives and lean on {scenario}"
    else:
        kinds, caption = [panels.lean], f"Lean on {scenario}"
    draws = [
        partial(kind, findings, scenario=scenario, threshold=u, units=units)
        if (units, u) in present
        else None
        for kind in kinds
        for units in cells["units"].unique()
        for u in thresholds
    ]
    columns = min(len(thresholds) if len(thresholds) > 1 else len(draws), _COLUMNS + 1)
    methods = len(findings.plan.methods)
    if cells["parameter"].nunique() > 1:
        legend_columns = 4 if max(map(len, findings.plan.methods)) > 16 or columns == 1 else 5
        figure = _grid([*draws], columns, 2.3, 0.2 + 0.2 * math.ceil(methods / legend_columns))
        keys = panels.method_keys(findings)
        figure.legend(*keys, loc="outside lower center", ncols=legend_columns, fontsize=8)
    else:
        figure = _grid([*draws], columns, 0.18 * methods + 0.8, 0.1)
    return Picture(f"success-{scenario}", f"{caption}, with 95% intervals.", figure)


def _by_scenario(findings: Findings, scenarios: list[str], draw: Callable[..., None]) -> Figure:
    draws = [partial(draw, scenario=scenario) for scenario in scenarios]
    figure = _grid([*draws], min(len(draws), _COLUMNS), 2.4)
    keys = panels.threshold_keys(
        findings, findings.cells[findings.cells["scenario"].isin(scenarios)]
    )
    figure.legend(handles=keys, loc="outside lower center", ncols=min(len(keys), 8))
    return figure


def chi(findings: Findings) -> Picture | None:
    """Draw χ against each simulated causal scenario's parameter."""
    tails = findings.causal[findings.causal["threshold"] > 0].dropna(subset=["parameter", "chi"])
    if tails.empty:
        return None
    return Picture(
        "chi",
        "Tail dependence χ(u) against each scenario's parameter: the mean over the samples, and "
        "the range of their middle 95%.",
        _by_scenario(findings, list(tails["scenario"].unique()), partial(panels.chi, findings)),
    )


def score_boxes(findings: Findings, null: bool) -> Picture | None:
    """Draw the scores of CausEV, or of the first method if it is not in the run."""
    rows = findings.cells[findings.cells["scenario"].isin(findings.nulls) == null]
    rows = rows.dropna(subset="mean_score")
    if rows.empty:
        return None
    method = min(rows["method"].unique(), key=lambda label: base_name(label) not in CAUSEV_VARIANTS)
    rows = rows[rows["method"] == method]
    units = rows["units"].drop_duplicates().sort_values().iloc[0]
    scenarios = list(rows.loc[rows["units"] == units, "scenario"].unique())
    meaning = "The grey line is neutral" if null else "Above the grey line is the true direction"
    return Picture(
        "null-scores" if null else "scores",
        f"The score of {method} in {units} units. {meaning}.",
        _by_scenario(
            findings, scenarios, partial(panels.scores, findings, method=method, units=units)
        ),
    )
