"""Draw a network as a river, with upstream at the top."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch

from .layout import Places, lay_out
from .names import shortened
from .style import BLUE, GREY, VERMILION, house_style, literal

# The dashes differ, so that no reader has to rely on colour.
_STYLES: dict[str, tuple[str, Any]] = {
    "link": (BLUE, "-"),
    "right": (BLUE, "-"),
    "reversed": (VERMILION, (0, (4, 2))),
    "indirect": ("#009E73", (0, (6, 1.5, 1, 1.5))),
    "outside": ("#000000", (0, (1, 1.5))),
}
_MISSED: dict[str, Any] = {"color": "#d4d4d4", "linewidth": 7, "solid_capstyle": "butt"}
_LONGEST_NAME = 18
_BENDS = (-0.2, 0.2, -0.3, 0.3, -0.12, 0.12, -0.45, 0.45)


@dataclass(frozen=True, eq=False)
class Drawing:
    """A network to draw. Its edges have a ``match`` if there is a `truth`."""

    title: str
    stations: list[str]
    edges: pd.DataFrame
    truth: list[tuple[str, str]] | None

    @cached_property
    def links(self) -> list[tuple[str, str]]:
        """The edges, cause first."""
        return list(zip(self.edges["cause"], self.edges["effect"], strict=True))

    @cached_property
    def places(self) -> Places:
        """Where the stations stand: along the known river, if there is one."""
        return lay_out(self.stations, self.links if self.truth is None else self.truth)


def network_figure(drawing: Drawing) -> Figure:
    """Draw on a new figure whose size suits the network."""
    columns, rows = np.ptp(list(drawing.places.values()), axis=0) + 1
    letters = min(max(map(len, drawing.stations)), _LONGEST_NAME)
    size = np.clip([columns * (0.5 + 0.08 * letters), 1.1 + 0.62 * rows], [6.5, 3.5], 30)
    with house_style():
        figure = Figure(figsize=(size[0], size[1]))
        draw_network(drawing, figure.subplots())
    return figure


def draw_network(drawing: Drawing, ax: Axes | None) -> Axes:
    """Draw on `ax`, or on a new pyplot figure."""
    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.subplots(figsize=(8, 9))[1]
    places = drawing.places
    low, high = np.min(list(places.values()), axis=0), np.max(list(places.values()), axis=0)
    ax.set(xlim=(low[0] - 0.7, high[0] + 0.7), ylim=(low[1] - 0.5, high[1] + 0.5))
    on_page = {name: complex(*ax.transData.transform(place)) for name, place in places.items()}
    box = {"boxstyle": "round,pad=0.25", "facecolor": "white", "edgecolor": GREY, "linewidth": 0.6}
    boxes = {}
    for name, place in places.items():
        # Arrows are clipped at boxes drawn before them, and must not cover the names.
        for order in 6, 4:
            text = literal(shortened(name, _LONGEST_NAME))
            label = ax.text(*place, text, bbox=box, ha="center", va="center", zorder=order)
        boxes[name] = label.get_bbox_patch()
    missed = [link for link in drawing.truth or [] if link not in drawing.links]
    for link in missed:
        ax.plot(*zip(*map(places.get, link), strict=True), zorder=1, **_MISSED)
    kinds = list(drawing.edges.get("match", ["link"] * len(drawing.links)))
    stabilities = np.asarray(drawing.edges.get("stability", np.full(len(kinds), np.nan)), float)
    for (cause, effect), kind, stability in zip(drawing.links, kinds, stabilities, strict=True):
        adjacent = abs(places[cause][1] - places[effect][1]) == 1
        straight = kind == "right" or (kind == "link" and adjacent)
        bend = 0 if straight else _bend(on_page, cause, effect, 0.2 * ax.figure.dpi)
        arrow = FancyArrowPatch(
            places[cause],
            places[effect],
            arrowstyle="-|>",
            mutation_scale=9,
            connectionstyle=f"arc3,rad={bend}",
            color=_STYLES[kind][0],
            linestyle=_STYLES[kind][1],
            linewidth=1 if np.isnan(stability) else _width(stability),
            patchA=boxes[cause],
            patchB=boxes[effect],
            shrinkA=0,
            shrinkB=1,
            zorder=5,
        )
        ax.add_artist(arrow)
    keys = [
        Line2D([], [], color=colour, linestyle=dashes, label=f"{kind} ({kinds.count(kind)})")
        for kind, (colour, dashes) in _STYLES.items()
        if (kind == "link") == (drawing.truth is None)
    ]
    if drawing.truth is not None:
        keys.append(Line2D([], [], label=f"missed ({len(missed)})", **_MISSED))
    for share in (0.5, 1) if not np.isnan(stabilities).all() else ():
        keys.append(
            Line2D([], [], color=GREY, linewidth=_width(share), label=f"stability {share:.0%}")
        )
    ax.legend(
        handles=keys,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        ncols=4,
        handlelength=3,
        frameon=False,
    )
    ax.set_title(literal(shortened(drawing.title, 90)))
    ax.set_axis_off()
    return ax


def _width(stability: float) -> float:
    return 0.5 + 2.1 * stability**2


def _bend(points: dict[str, complex], cause: str, effect: str, room: float) -> float:
    """Choose the curvature with which an arrow keeps clearest of other stations, up to `room`."""
    start, end, t = points[cause], points[effect], np.linspace(0, 1, 60)[:, None]
    others = np.array([point for name, point in points.items() if name not in (cause, effect)])

    def clearance(bend: float) -> float:
        control = (start + end) / 2 - 1j * bend * (end - start)
        curve = (1 - t) ** 2 * start + 2 * t * (1 - t) * control + t**2 * end
        return float(np.abs(curve - others).min(initial=room))

    return max(_BENDS, key=clearance)
