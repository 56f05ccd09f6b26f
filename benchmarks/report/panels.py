"""One panel of a figure, drawn on given axes."""

import inspect
import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from causev import InputError, require_choice
from causev.core.errors import unknown_name
from causev.core.validation import as_threshold
from causev.plots.names import shortened
from causev.plots.palette import CAUSEV_VARIANTS, base_name, method_styles
from causev.plots.style import GREY, house_style, literal

from ..plan import Plan
from ..summary.findings import Findings
from ..summary.ranking import Ranking
from .wording import NOT_APPLICABLE, percent

_RULE: dict[str, Any] = {"color": "#bbbbbb", "linewidth": 0.8, "zorder": 0}
_UNITS_MARKERS = {"native": "o", "random": "s", "standardised": "^", "swapped": "D"}


def name(label: str) -> str:
    """Make a method's or scenario's label fit a figure."""
    return literal(shortened(label, 34))


def _chosen(table: pd.DataFrame, **values: Any) -> pd.DataFrame:
    for column, value in values.items():
        table = table[table[column] == value]
    if table.empty:
        raise InputError(f"The run has no results for {values}. Choose among those in its summary.")
    return table


def _method_rows(ax: Axes, methods: list[str], reference: float = 50) -> None:
    ax.set_yticks(range(len(methods)), map(name, methods))
    ax.set(ylim=(len(methods) - 0.5, -0.5), xlim=(-2, 102))
    ax.axvline(reference, **_RULE)


def leaderboard(findings: Findings, ax: Axes, ranking: Ranking) -> None:
    """Draw each method's overall success in each kind of units."""
    styles = method_styles(findings.plan.methods)
    keys = []
    for number, units in enumerate(ranking.units):
        shift = 0.26 * (number - (len(ranking.units) - 1) / 2)
        shape: dict[str, Any] = {"marker": _UNITS_MARKERS[units], "markersize": 5}
        shape["markerfacecolor"] = "white" if number else None
        for row in _chosen(ranking.board, units=units).itertuples():
            if np.isnan(row.success_rate) and not number:
                ax.text(2, ranking.order.index(row.method), NOT_APPLICABLE, color=GREY, va="center")
            height, colour = ranking.order.index(row.method) + shift, styles[row.method]["color"]
            ax.plot([100 * row.ci_low, 100 * row.ci_high], [height] * 2, color=colour)
            ax.plot(100 * row.success_rate, height, color=colour, **shape)
        keys.append(Line2D([], [], color=GREY, linestyle="", label=f"{units} units", **shape))
    controls = [m for m in ranking.order if findings.plan.methods[m].kind == "control"]
    _method_rows(ax, [f"{m} (control)" if m in controls else m for m in ranking.order])
    ax.grid(axis="y", color="#eeeeee")
    ax.set_xlabel(literal(f"success on the {ranking.title} (%)"))
    ax.legend(handles=keys, loc="lower left", bbox_to_anchor=(0, 1), ncols=4, frameon=False)


def draw_heat(
    ax: Axes, rates: pd.DataFrame, key: str, columns: list[str], methods: list[str], plan: Plan
) -> None:
    """Draw the success of some methods for some values of `key`."""
    grid = np.full((len(methods), len(columns)), np.nan)
    for row in rates[rates[key].isin(columns) & rates["method"].isin(methods)].itertuples():
        down, across = methods.index(row.method), columns.index(getattr(row, key))
        skipped = row.skipped == row.replicates
        grid[down, across] = np.nan if skipped else row.success_rate
        text = "n/a" if skipped else percent(row.success_rate)
        if not skipped and row.failed > 0.05 * row.replicates:
            text += "*"
        colour = "white" if abs(grid[down, across] - 0.5) > 0.35 else "black"
        ax.text(across, down, text, color=colour, ha="center", va="center", fontsize=8)
    ax.imshow(grid, cmap="BrBG", vmin=-0.05, vmax=1.05, aspect="auto")
    slant: dict[str, Any] = {"rotation": 30, "ha": "right"} if len(columns) > 2 else {}
    ax.set_xticks(range(len(columns)), map(name, columns), **slant)
    labels = [name(m) + " (control)" * (plan.methods[m].kind == "control") for m in methods]
    ax.set_yticks(range(len(methods)), labels)


def family_map(findings: Findings, ax: Axes, units: str) -> None:
    """Draw the success of each method in each family, from brown (0) over white to teal (100)."""
    rows = _chosen(findings.by_family, units=units)
    order = dict.fromkeys([*findings.rankings[0].order, *rows["method"]])
    methods = [m for m in order if m in set(rows["method"])]
    draw_heat(ax, rows, "family", list(rows["family"].unique()), methods, findings.plan)
    ax.set_title(f"success (%) in {units} units")


def _curves(
    findings: Findings,
    ax: Axes,
    cells: pd.DataFrame,
    columns: list[str],
    label: str,
    flip: bool = False,
) -> None:
    """Draw a rate with its interval against the parameter, or by method if there is one value."""
    styles = method_styles(findings.plan.methods)
    methods, parameters = list(cells["method"].unique()), np.unique(cells["parameter"])
    for number, method in enumerate(methods):
        rows = cells[cells["method"] == method].sort_values("parameter")
        rate, low, high = 100 * (1 - rows[columns] if flip else rows[columns]).to_numpy().T
        style = styles[method]
        if len(parameters) == 1:
            ax.plot([low[0], high[0]], [number] * 2, color=style["color"])
            ax.plot(rate, [number], **style)
        else:
            # A small shift keeps equal rates from hiding one another.
            shift = np.ptp(parameters) * 0.04 * ((number + 0.5) / len(methods) - 0.5)
            ax.vlines(
                rows["parameter"] + shift, low, high, style["color"], alpha=0.35, linewidth=0.8
            )
            ax.plot(rows["parameter"] + shift, rate, **style)
    reference = 5 if flip else 50
    if len(parameters) == 1:
        _method_rows(ax, methods, reference)
        ax.set_xlabel(label)
    else:
        ax.axhline(reference, **_RULE)
        ax.set(ylim=(-3, 103), ylabel=label, xlabel=_parameter_name(findings, cells))


def _parameter_name(findings: Findings, rows: pd.DataFrame) -> str:
    return literal(findings.plan.scenarios[rows["scenario"].iloc[0]].parameter_name)


def success(findings: Findings, ax: Axes, scenario: str, threshold: float, units: str) -> None:
    """Draw each method's success; on a null, its false positives and failures."""
    cells = _chosen(findings.cells, scenario=scenario, threshold=threshold, units=units)
    null = scenario in findings.nulls
    if null and not findings.plan.bootstrap:
        raise InputError("Without the bootstrap a null has no success rate. Draw 'lean' instead.")
    label = "significant or failed (%)" if null else "success (%)"
    _curves(findings, ax, cells, ["success_rate", "ci_low", "ci_high"], label, flip=null)
    if null and cells["parameter"].nunique() > 1:
        # Rates near 5% need a finer scale, which all panels of the scenario share.
        top = max(12, 103 * (1 - _chosen(findings.cells, scenario=scenario)["ci_low"].min()))
        ax.set_ylim(-0.03 * top, top)
    ax.set_title(f"{units} units, u = {threshold:g}")


def threshold(
    findings: Findings, ax: Axes, scenario: str, units: str, methods: list[str] | None = None
) -> None:
    """Draw each method's success against the threshold, over all values of the parameter."""
    rates = _chosen(findings.by_threshold, scenario=scenario, units=units)
    styles = method_styles(findings.plan.methods)
    for method, rows in rates.groupby("method", observed=True):
        if methods is None or method in methods:
            rate, low, high = 100 * rows[["success_rate", "ci_low", "ci_high"]].to_numpy().T
            ax.vlines(rows["threshold"], low, high, styles[method]["color"], alpha=0.35, lw=0.8)
            ax.plot(rows["threshold"], rate, **styles[method])
    ax.axhline(95 if scenario in findings.nulls else 50, **_RULE)
    ax.set(ylim=(-3, 103), xticks=np.unique(rates["threshold"]), title=name(scenario))
    ax.set(xlabel="threshold u", ylabel="success (%)")


def draw_thresholds(
    findings: Findings, figure: Figure, scenarios: list[str], units: str, methods: list[str]
) -> None:
    """Fill a figure with a `threshold` panel for each scenario."""
    columns = min(len(scenarios), 3)
    rows = math.ceil(len(scenarios) / columns)
    figure.set_size_inches(max(2.6 * columns, 6), 2.3 * rows + 0.7 + 0.2 * (len(methods) // 4))
    for place, scenario in enumerate(scenarios):
        threshold(findings, figure.add_subplot(rows, columns, place + 1), scenario, units, methods)
    keys = method_keys(findings, methods)
    figure.legend(*keys, loc="outside lower center", ncols=min(len(methods), 4), fontsize=8)


def lean(findings: Findings, ax: Axes, scenario: str, threshold: float, units: str) -> None:
    """Draw how often each method says X→Y."""
    cells = _chosen(findings.cells, scenario=scenario, threshold=threshold, units=units)
    _curves(findings, ax, cells, ["x_to_y_rate", "x_to_y_low", "x_to_y_high"], "says X→Y (%)")
    ax.set_title(f"{units} units, u = {threshold:g}")


def threshold_shades(findings: Findings) -> dict[float, str]:
    """Give each threshold a grey, darker as it rises; colours are kept for methods."""
    thresholds = sorted({cell.threshold for cell in findings.plan.cells})
    greys = np.linspace(0.15, 0.75, len(thresholds))[::-1]
    return {threshold: f"{grey:.2f}" for threshold, grey in zip(thresholds, greys, strict=True)}


def threshold_keys(findings: Findings, rows: pd.DataFrame) -> list[Patch]:
    """Build the legend of the thresholds in some rows."""
    shades = threshold_shades(findings)
    return [Patch(color=shades[u], label=f"u = {u:g}") for u in np.unique(rows["threshold"])]


def scores(findings: Findings, ax: Axes, scenario: str, method: str, units: str) -> None:
    """Draw box plots of a method's score by parameter and threshold; for CausEV, of S."""
    rows = _chosen(findings.results, scenario=scenario, method=method, units=units)
    neutral = 0.5 if base_name(method) in CAUSEV_VARIANTS else 0.0
    parameters, thresholds = np.unique(rows["parameter"]), list(np.unique(rows["threshold"]))
    width, shades = 0.8 / len(thresholds), threshold_shades(findings)
    for place, (_, cell) in enumerate(rows.groupby("parameter", dropna=False)):
        for threshold, values in cell.groupby("threshold")["score"]:
            ax.boxplot(
                values.dropna().to_numpy() + neutral,
                positions=[place - 0.4 + width * (thresholds.index(threshold) + 0.5)],
                widths=0.75 * width,
                manage_ticks=False,
                patch_artist=True,
                showcaps=False,
                boxprops={"facecolor": shades[threshold], "linewidth": 0},
                medianprops={"color": "white"},
                whiskerprops={"linewidth": 0.6},
                flierprops={"markersize": 1.2, "markeredgewidth": 0.4},
            )
    ax.axhline(neutral, **_RULE)
    ticks = ["all pairs" if np.isnan(value) else f"{value:g}" for value in parameters]
    ax.set_xticks(range(len(ticks)), ticks, fontsize=8 if len(ticks) < 8 else 7)
    ax.set(xlim=(-0.6, len(ticks) - 0.4), xlabel=_parameter_name(findings, rows))
    ax.set(title=name(scenario), ylabel="causal score S" if neutral else "score")


def chi(findings: Findings, ax: Axes, scenario: str) -> None:
    """Draw the mean of χ(u) over the samples, with the range of their middle 95%."""
    rows = _chosen(findings.results, scenario=scenario).dropna(subset="chi")
    samples = rows.drop_duplicates(["parameter", "threshold", "replicate"]).fillna({"parameter": 0})
    for threshold, cell in samples.groupby("threshold"):
        values, shade = cell.groupby("parameter")["chi"], threshold_shades(findings)[threshold]
        mean = values.mean()
        ax.vlines(mean.index, values.quantile(0.025), values.quantile(0.975), shade, linewidth=0.8)
        ax.plot(mean.index, mean, "o-", color=shade, markersize=3, linewidth=1.1)
    ax.set(ylim=(0, 1.03), ylabel="χ(u)", title=name(scenario))
    ax.set_xlabel(literal(findings.plan.scenarios[scenario].parameter_name))


_PANELS: dict[str, Callable[..., None]] = {
    "leaderboard": leaderboard,
    "map": family_map,
    "success": success,
    "threshold": threshold,
    "lean": lean,
    "scores": scores,
    "chi": chi,
}


def draw_panel(findings: Findings, kind: str, ax: Axes | None, selection: dict[str, Any]) -> Any:
    """Draw a panel for a user, filling in what they have not selected."""
    require_choice("figure", kind, list(_PANELS))
    needed = list(inspect.signature(_PANELS[kind]).parameters)[2:]
    needed = [key for key in needed if key != "methods"]
    rows = findings.causal if kind in ("leaderboard", "map") else findings.results
    if rows.empty:
        raise InputError(f"The {kind} needs a causal scenario, and the run has none. Add one.")
    known = ["scenario"] if kind == "leaderboard" else needed
    for key, value in selection.items():
        if key not in known:
            raise unknown_name(f"selection for '{kind}':", key, known)
        rows = _chosen(rows, **{key: as_threshold(value) if key == "threshold" else value})
    first = rows.iloc[0].to_dict()
    first["threshold"] = rows.loc[rows["scenario"] == first["scenario"], "threshold"].max()
    first["ranking"] = next(
        (
            ranking
            for ranking in findings.rankings
            if (ranking.results["scenario"] == first["scenario"]).any()
        ),
        None,
    )
    with house_style():
        if ax is None:
            import matplotlib.pyplot as plt

            if kind == "threshold":
                figure = plt.figure()
                plt.close(figure)  # A notebook shows what is returned, and would show it twice.
                methods = list(rows.loc[rows["scenario"] == first["scenario"], "method"].unique())
                draw_thresholds(findings, figure, [first["scenario"]], first["units"], methods)
                return figure
            ax = plt.subplots()[1]
        _PANELS[kind](findings, ax, **{key: first[key] for key in needed})
        if kind in ("scores", "chi"):
            ax.legend(handles=threshold_keys(findings, rows[rows["scenario"] == first["scenario"]]))
        elif kind in ("success", "lean", "threshold") and ax.get_ylabel():
            ax.legend(*method_keys(findings, list(findings.plan.methods)), fontsize=7)
    return ax.figure if kind == "threshold" else ax


def method_keys(findings: Findings, methods: list[str]) -> tuple[list[Line2D], list[str]]:
    """Build the handles and labels of a legend of the methods."""
    styles = method_styles(findings.plan.methods)
    # The space keeps matplotlib from dropping a label that starts with an underscore.
    return [Line2D([], [], **styles[m]) for m in methods], [f" {name(m)}" for m in methods]
