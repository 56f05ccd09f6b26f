"""The figures and tables of the section "Extremes or all data?"."""

import math
import textwrap
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from causev.plots.palette import method_styles

from ..summary.contrasts import BEST, COUNTERPART, MEAN, OTHER_ROWS
from ..summary.findings import Findings
from ..summary.ranking import ALL_PAIRS, Ranking
from .answer import why_no_answer, without_rows
from .figures import Picture
from .panels import name
from .tables import ReportTable
from .wording import SETTINGS, percent, points

_MOST_METHODS = 6
_TITLES = {"all": "Extremes against all data", "random": "Against as many random rows"}
_AXES = {"threshold": "threshold", "size": "rows in a sample"}
_RULE: dict[str, Any] = {"color": "#999999", "linewidth": 0.8, "zorder": 0}


def pictured(findings: Findings) -> list[Ranking]:
    """List the rankings that can answer the question, and the real ones, which are all we have."""
    return [
        ranking
        for ranking in findings.rankings
        if (findings.gains(ranking)["against"] == "all").any()
        and (ranking.real or not why_no_answer(ranking, findings.gains(ranking)))
    ]


def _of_best(gains: pd.DataFrame) -> pd.DataFrame:
    """Keep the mean, and the methods that are most often right on both kinds of rows together."""
    own = gains[(gains["extreme"] != MEAN) & (gains["against"] == "all")]
    right = (own["extreme_accuracy"] + own["mean_level_accuracy"]).groupby(own["extreme"]).mean()
    return gains[gains["extreme"].isin([*right.nlargest(_MOST_METHODS).index, MEAN])]


def _styles(gains: pd.DataFrame) -> dict[str, dict[str, Any]]:
    names = dict.fromkeys(without_rows(label) for label in gains["extreme"] if label != MEAN)
    own = method_styles(names)
    styles = {method: own[method] | {"linestyle": "-"} for method in names}
    if (gains["extreme"] == MEAN).any():
        styles[MEAN] = {"color": "black", "marker": "D", "markersize": 5.5, "linewidth": 2.2}
    return styles


def legend(figure: Figure, styles: dict[str, dict[str, Any]], columns: int = 5) -> None:
    """Name the methods below a figure."""
    handles = [Line2D([], [], **style) for style in styles.values()]
    labels = [f" {name(method)}" for method in styles]
    figure.legend(handles, labels, loc="outside lower center", ncols=min(len(labels), columns))


def picture(findings: Findings, detailed: bool = False) -> Picture | None:
    """Draw how much the tail gains or costs in each family.

    The plain picture is narrow enough for a phone. It sets the tail against all rows, and where
    there are several rankings it takes a real one as a whole. The `detailed` one has the rest too.
    """
    rankings = pictured(findings)
    if not rankings:
        return None
    every = {ranking: findings.gains(ranking) for ranking in rankings}
    gains = pd.concat(map(_of_best, every.values()), ignore_index=True)
    some_left_out = len(gains) < sum(map(len, every.values()))
    doubted = [ranking.label for ranking, own in every.items() if why_no_answer(ranking, own)]
    if not detailed:
        gains = gains[gains["against"] == "all"]
    if not detailed and len(rankings) > 1:
        real = gains["ranking"].isin([ranking.label for ranking in rankings if ranking.real])
        gains = gains[~real | (gains["family"] == ALL_PAIRS)]
    families = list(dict.fromkeys(zip(gains["ranking"], gains["family"], strict=True)))
    others = [rows for rows in OTHER_ROWS if (gains["against"] == rows).any()]
    styles = _styles(gains)
    band = min(0.2 + 0.09 * len(styles), 0.6)
    width, columns = (7.5, 5) if detailed else (5, 3)
    height = 1.15 + band * len(families) + 0.2 * (len(styles) // columns)
    figure = Figure(figsize=(width, height))
    panels = figure.subplots(1, len(others), sharex=True, sharey=True, squeeze=False)[0]
    for ax, rows in zip(panels, others, strict=True):
        draw_families(ax, gains[gains["against"] == rows], families, styles)
        ax.set(title=_TITLES[rows], xlabel="← worse      change in accuracy (points)      better →")
    labels = [
        textwrap.fill(name(SETTINGS.get(family, family)), 20)
        + (" *" if title in doubted else "")
        + ("\n" + textwrap.fill(f"({name(title)})", 20) if len(rankings) > 1 else "")
        for title, family in families
    ]
    panels[0].set_yticks(range(len(families)), labels)
    panels[0].set_ylim(len(families) - 0.5, -0.5)
    legend(figure, styles, columns)
    caption = (
        "Right of the line, a method is more accurate on the extremes alone than on other rows of "
        "the same samples. Bars are 95% intervals."
    )
    if "random" in others:
        caption += " Random rows show what is lost by having fewer rows alone."
    if some_left_out:
        caption += (
            f" The best {_MOST_METHODS} methods of a ranking are shown, and the mean is of all."
        )
    if doubted:
        caption += (
            " * Here the direction can, or may, be guessed from each variable's own distribution, "
            "so a difference need not be about causality."
        )
    return Picture("contrasts-detailed" if detailed else "contrasts", caption, figure)


def draw_families(
    ax: Axes, gains: pd.DataFrame, families: list[tuple[str, str]], styles: dict[str, Any]
) -> None:
    """Draw each method's gain with its interval, in a band for each ranking and family."""
    ax.axvline(0, **_RULE)
    ax.tick_params(axis="y", length=0)
    for place, (title, family) in enumerate(families):
        if place % 2 == 0:
            ax.axhspan(place - 0.5, place + 0.5, color="#f3f3f3", zorder=-1, linewidth=0)
        rows = gains[(gains["ranking"] == title) & (gains["family"] == family)]
        offsets = np.linspace(-0.5, 0.5, len(rows) + 2)[1:-1]
        for offset, row in zip(offsets, rows.itertuples(), strict=True):
            style = styles[without_rows(row.extreme)]
            bounds = 100 * row.ci_low, 100 * row.ci_high
            ax.plot(bounds, [place + offset] * 2, **style | {"marker": ""})
            ax.plot(100 * row.difference, place + offset, **style)


def curves(findings: Findings, ranking: Ranking, by: str) -> Picture | None:
    """Draw the tail's gain over all rows against the ``threshold`` or the ``size``."""
    if ranking.ranked[by].nunique() < 2:
        return None
    gains = _of_best(findings.gains(ranking, by))
    gains = gains[gains["against"] == "all"]
    if gains.empty:
        return None
    families, styles = list(gains.groupby("family", sort=False)), _styles(gains)
    values = sorted(gains[by].unique())
    columns = min(len(families), 4)
    lines = math.ceil(len(families) / columns)
    figure = Figure(figsize=(8, 0.9 + 2 * lines))
    panels = figure.subplots(lines, columns, sharey=True, squeeze=False)
    for ax in panels.flat[len(families) :]:
        ax.set_axis_off()
    for ax, (family, rows) in zip(panels.flat, families, strict=False):
        ax.axhline(0, **_RULE)
        methods = list(rows.groupby("extreme", sort=False))
        for number, (label, own) in enumerate(methods):
            style = styles[without_rows(str(label))]
            places = own[by].map(values.index) + 0.4 * ((number + 0.5) / len(methods) - 0.5)
            low, high = 100 * own["ci_low"], 100 * own["ci_high"]
            ax.vlines(places, low, high, style["color"], alpha=0.35, linewidth=0.9)
            ax.plot(places, 100 * own["difference"], **style)
        ax.set_xticks(range(len(values)), [f"{value:,g}" for value in values])
        ax.set(title=name(str(family)), xlabel=_AXES[by], xlim=(-0.5, len(values) - 0.5))
    for ax in panels[:, 0]:
        ax.set_ylabel("tail less all rows (points)")
    legend(figure, styles)
    return Picture(
        f"contrasts-{by}-{ranking.key}",
        f"What the tail gains over all rows on the {ranking.title}, by {by}, with 95% intervals.",
        figure,
    )


def _numbers(row: Any) -> list[str]:
    rates = map(percent, (row.extreme_accuracy, row.mean_level_accuracy))
    return [*rates, points(row.difference, row.ci_low, row.ci_high)]


def gains_table(findings: Findings, ranking: Ranking) -> ReportTable:
    """Give the picture's numbers for one ranking."""
    gains = findings.gains(ranking)
    rows = [
        [row.family, without_rows(row.extreme), row.against, *_numbers(row)]
        for row in gains.itertuples()
    ]
    return ReportTable(
        f"gains-{ranking.key}",
        f"Accuracy (%) of the same method on the tail and on other rows of the {ranking.title}, "
        "over all thresholds, and the difference in points with its 95% interval.",
        gains,
        ["Family", "Method", "Other rows", "On the tail", "On those", "Difference"],
        rows,
        labels=3,
    )


def table(findings: Findings, contrasts: pd.DataFrame) -> ReportTable | None:
    """Give the contrasts between different methods, on each whole ranking."""
    shown = contrasts[contrasts["against"].isin([BEST, COUNTERPART]) & (contrasts["family"] == "")]
    if shown.empty:
        return None

    def described(label: str, against: str) -> str:
        best = ", best" if against == BEST else ""
        return f"{label} ({findings.plan.methods[label].rows}{best})"

    rows = [
        [
            row.ranking,
            described(row.extreme_method, row.against),
            described(row.mean_level_method, row.against),
            f"{row.threshold:g}",
            _numbers(row)[-1],
        ]
        for row in shown.itertuples()
    ]
    return ReportTable(
        "contrasts",
        "Methods on the extremes against other methods on all rows: differences in accuracy, in "
        "points with 95% intervals. These differ in more than their rows, so they do not show what "
        "the tail does. Brackets hold each method's rows.",
        shown,
        ["Ranking", "On the extremes", "On all rows", "Threshold", "Difference"],
        rows,
        labels=3,
    )
