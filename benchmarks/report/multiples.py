"""Small multiples: a little panel for each method, so that no panel has more than a few lines.

All panels share one Axes, because a report has hundreds of them, and each Axes is slow to draw.
"""

import math
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from causev.plots.names import shortened
from causev.plots.style import BLUE, GREY, ORANGE, literal

_COLUMNS = 5
#: A panel's width and height, and the distances between panels, in inches.
_WIDTH, _HEIGHT, _ACROSS, _DOWN = 1.5, 0.8, 1.68, 1.08
_LEFT, _BELOW = 0.62, 0.78
_STYLES = (("#000000", "o"), (BLUE, "s"), (ORANGE, "^"), ("#009E73", "D"), ("#CC79A7", "v"))


class Curve(NamedTuple):
    """Rates from 0 to 1 against x, with their bounds if they have any."""

    x: np.ndarray
    rate: np.ndarray
    low: np.ndarray | None = None
    high: np.ndarray | None = None


def multiples(
    panels: dict[str, dict[str, Curve]],
    xlabel: str,
    ylabel: str,
    reference: float = 0.5,
    log: bool = False,
) -> Figure:
    """Draw a panel for each title, with a line for each of its keys."""
    columns, rows = min(len(panels), _COLUMNS), math.ceil(len(panels) / _COLUMNS)
    width, height = max(_LEFT + columns * _ACROSS, 5), _BELOW + rows * _DOWN
    figure = Figure(figsize=(width, height))
    figure.set_layout_engine("none")
    ax = figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(0, height))
    ax.set_axis_off()
    curves = [curve for own in panels.values() for curve in own.values()]
    values = np.unique(np.concatenate([curve.x for curve in curves]))
    scale = np.log if log else np.asarray
    keys = list(dict.fromkeys(key for own in panels.values() for key in own))
    top = 1.0
    if reference < 0.5:  # Rates near the nominal one need a finer scale.
        highest = np.nanmax(
            [0, *(v for c in curves for v in (c.rate if c.high is None else c.high))]
        )
        top = next(bound for bound in (0.2, 0.5, 1.0) if highest <= bound)

    def across(x: np.ndarray) -> np.ndarray:
        return _WIDTH * np.interp(scale(x), scale(values[[0, -1]]), [0.08, 0.92])

    frames, rules, small = [], [], {"fontsize": 7, "color": "#444444"}
    points: dict[str, list[Any]] = defaultdict(list)
    bars: dict[str, list[Any]] = defaultdict(list)
    for place, (title, own) in enumerate(panels.items()):
        left = _LEFT + place % columns * _ACROSS
        floor = _BELOW + (rows - 1 - place // columns) * _DOWN
        frames.append([(left, floor + _HEIGHT), (left, floor), (left + _WIDTH, floor)])
        rules += [
            [(left, y), (left + _WIDTH, y)]
            for y in (floor + _HEIGHT * reference / top, floor + _HEIGHT)
        ]
        ax.text(left, floor + _HEIGHT + 0.07, literal(shortened(title, 25)), fontsize=8)
        if all(np.isnan(curve.rate).all() for curve in own.values()):
            ax.text(left + 0.35, floor + 0.5, "not applicable", small)
        for level in (0, reference, top) if place % columns == 0 else ():
            ax.text(
                left - 0.05,
                floor + _HEIGHT * level / top,
                f"{100 * level:g}",
                small,
                ha="right",
                va="center",
            )
        if place >= len(panels) - columns:
            for value in values if len(values) <= 4 else values[[0, len(values) // 2, -1]]:
                ax.text(
                    left + float(across(value)),
                    floor - 0.04,
                    f"{value:g}",
                    small,
                    ha="center",
                    va="top",
                )
        for key, curve in own.items():
            x = left + across(curve.x) + 0.035 * (keys.index(key) - (len(keys) - 1) / 2)
            low, high = (None if r is None else floor + _HEIGHT * r / top for r in curve[2:])
            points[key] += [
                *np.column_stack([x, floor + _HEIGHT * curve.rate / top]),
                (np.nan, np.nan),
            ]
            if low is not None and high is not None:
                bars[key] += [[(a, b), (a, c)] for a, b, c in zip(x, low, high, strict=True)]
    ax.add_collection(LineCollection(frames, colors=GREY, linewidths=0.6))
    ax.add_collection(LineCollection(rules, colors="#d8d8d8", linewidths=0.6))
    lines = []
    for number, key in enumerate(keys):
        colour, marker = _STYLES[number % len(_STYLES)]
        ax.add_collection(LineCollection(bars[key], colors=colour, linewidths=0.7, alpha=0.4))
        lines += ax.plot(
            *np.transpose(points[key]), color=colour, marker=marker, markersize=2.6, linewidth=1
        )
    ax.text(_LEFT + (columns * _ACROSS - 0.2) / 2, 0.4, literal(xlabel), ha="center")
    ax.text(0.08, (height + _BELOW) / 2 - 0.1, ylabel, rotation=90, va="center")
    if any(keys):
        ax.legend(lines, keys, loc="lower center", ncols=len(keys), fontsize=8)
    return figure
