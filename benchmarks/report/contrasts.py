"""The section "Extreme or mean-level?": its sentence, its figure and its table."""

import math
import re

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from causev.plots.style import BLUE, GREY, VERMILION

from ..summary.contrasts import BEST
from .figures import Picture
from .panels import name
from .tables import Table
from .wording import listed

_MOST_PANELS = 5


def sentence(contrasts: pd.DataFrame) -> str:
    """Answer for the first ranking among some contrasts, by the best method of each kind."""
    if contrasts.empty:
        return "No ranking here has both kinds of method on the same samples, so it cannot tell."
    rows = first_ranking(contrasts)
    rows = rows[rows["extreme"] == BEST]
    where = f"the {rows['ranking'].iloc[0]}"
    extreme, mean_level = (
        f"({' or '.join(rows[column].unique())})"
        for column in ("extreme_method", "mean_level_method")
    )
    extreme = f"the best method for extremes {extreme}"
    mean_level = f"the best mean-level method {mean_level}"
    ahead, behind = rows[rows["ci_low"] > 0], rows[rows["ci_high"] < 0]
    if len(ahead) and len(behind):
        return (
            f"On {where}, it depends: {extreme} is significantly better {_at(ahead, rows)}, and "
            f"{mean_level} {_at(behind, rows)}."
        )
    if len(ahead):
        return (
            f"Looking at the tail helps on {where}: {extreme} beats {mean_level} by "
            f"{_points(ahead['difference'])}, significantly {_at(ahead, rows)}."
        )
    if len(behind):
        return (
            f"Looking at the tail does not help on {where}: {mean_level} beats {extreme} by "
            f"{_points(-behind['difference'])}, significantly {_at(behind, rows)}."
        )
    gaps = rows["difference"].round(9)
    lean = "is about level with"
    if (gaps > 0).all() or (gaps < 0).all():
        lean = f"is {_points(gaps.abs())} {'ahead of' if gaps.iloc[0] > 0 else 'behind'}"
    return (
        f"Neither kind is shown to be better on {where}: {extreme} {lean} {mean_level}, which is "
        "within chance."
    )


def first_ranking(contrasts: pd.DataFrame) -> pd.DataFrame:
    """Keep the contrasts of the first ranking that has any."""
    return contrasts[contrasts["ranking"].isin(contrasts["ranking"].iloc[:1])]


def _points(differences: pd.Series) -> str:
    low, high = (f"{100 * value:.0f}" for value in (differences.min(), differences.max()))
    return (low if low == high else f"{low} to {high}") + " point" + "s" * (high != "1")


def _at(some: pd.DataFrame, rows: pd.DataFrame) -> str:
    if len(some) == len(rows) > 1:
        return "at every threshold"
    return f"at threshold{'s' * (len(some) > 1)} {listed(f'{u:g}' for u in some['threshold'])}"


def picture(contrasts: pd.DataFrame) -> Picture | None:
    """Draw each contrast of the first ranking across thresholds."""
    if contrasts.empty:
        return None
    rows = first_ranking(contrasts)
    panels = list(rows.groupby(["extreme", "mean_level"], sort=False))[:_MOST_PANELS]
    figure = Figure(figsize=(9, 1.85))
    slots = figure.subplots(1, max(len(panels), 3), sharey=True)
    reach = 1.35 * max(100 * rows[["ci_low", "ci_high"]].abs().max().max(), 10)
    for ax in slots[len(panels) :]:
        ax.set_axis_off()
    for ax, ((extreme, mean_level), own) in zip(slots, panels, strict=False):
        places = np.arange(len(own))
        colours = np.select([own["ci_low"] > 0, own["ci_high"] < 0], [VERMILION, BLUE], GREY)
        ax.axhline(0, color="#bbbbbb", linewidth=0.8, zorder=0)
        ax.vlines(places, 100 * own["ci_low"], 100 * own["ci_high"], list(colours))
        ax.scatter(places, 100 * own["difference"], 22, list(colours), zorder=3)
        ticks = [f"{u:g}" for u in own["threshold"]]
        every = math.ceil(len(ticks) / 4)
        ax.set_xticks(places[::every], ticks[::every])
        ax.set(xlim=(-0.6, len(own) - 0.4), ylim=(-reach, reach), xlabel="threshold")
        title = f"{name(extreme)} against\n{name(re.sub(r',.*', ', …]', mean_level))}"
        ax.set_title("the best of\neach kind" if extreme == BEST else title, fontsize=8)
    slots[0].set_ylabel("difference (points)")
    for height, text, colour, side in (
        (1, "extreme better", VERMILION, "top"),
        (0.02, "mean-level better", BLUE, "bottom"),
    ):
        slots[0].text(
            0.03, height, text, color=colour, va=side, transform=slots[0].transAxes, size=7
        )
    return Picture(
        "contrasts",
        f"Accuracy of a method for extremes less that of its mean-level counterpart, on the "
        f"{rows['ranking'].iloc[0]}, with 95% intervals. Grey is not significant. The interval for "
        "the best of each kind allows for having picked them.",
        figure,
    )


def table(contrasts: pd.DataFrame) -> Table:
    """Give every contrast of every ranking."""
    rows = [
        [
            row.ranking,
            row.extreme_method + " (best)" * (row.extreme == BEST),
            row.mean_level_method + " (best)" * (row.extreme == BEST),
            f"{row.threshold:g}",
            f"{100 * row.difference:+.0f} "
            f"({math.floor(100 * row.ci_low):+d} to {math.ceil(100 * row.ci_high):+d})",
        ]
        for row in contrasts.itertuples()
    ]
    return Table(
        "contrasts",
        "Differences in accuracy, in points with 95% intervals. Positive favours the extremes.",
        contrasts,
        ["Ranking", "For extremes", "Mean-level", "Threshold", "Difference"],
        rows,
        labels=3,
    )
