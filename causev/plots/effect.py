"""The picture of an effect against its lag."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.ticker import MaxNLocator

from .names import shortened
from .style import BLUE, GREY, VERMILION, house_style, literal


def effect_figure(effect: Any, figure: Figure | SubFigure | None) -> Figure | SubFigure:
    """Draw a `TailEffect`: its two slopes, and beside them the added risk."""
    x, y = (literal(shortened(name, 24)) for name in effect.names)
    within, beyond = ("below", "above") if effect.tails[0] == "upper" else ("above", "below")
    cutoff = f"{effect.cutoffs[0]:.4g}"
    with house_style():
        figure = figure or Figure(figsize=(11, 3))
        ordinary, extreme, risk = figure.subplots(1, 3)
        _draw(ordinary, effect, "bulk", BLUE)
        _draw(extreme, effect, "tail", VERMILION)
        extreme.plot(effect.table["bulk"], color=BLUE, linewidth=1, label="ordinary, to compare")
        extreme.legend()
        _draw(risk, effect, "risk", VERMILION, 100)
        ordinary.set(
            title=f"Ordinary {x} ({within} {cutoff})", ylabel=f"change in {y}\nper unit of {x}"
        )
        extreme.set(title=f"Extreme {x} ({beyond} {cutoff})")
        risk.set(
            title=f"Risk of extreme {y}, usually {100 * effect.base_rate:.2g}%",
            ylabel=f"points added after\nan extreme {x}",
        )
    return figure


def _draw(ax: Axes, effect: Any, column: str, colour: str, factor: float = 1) -> None:
    table = factor * effect.table
    ax.axhline(0, color=GREY, linewidth=0.8)
    low, high = table[f"{column}_low"], table[f"{column}_high"]
    ax.fill_between(table.index, low, high, color=colour, alpha=0.2, linewidth=0)
    ax.plot(table.index, table[column], "o-", color=colour, markersize=3, linewidth=1.1)
    if effect.lag is not None:
        ax.axvline(effect.lag, color=GREY, linewidth=0.8, linestyle=":")
    unit = f"{effect.step}s" if effect.step.isalpha() else f"steps of {effect.step}"
    ax.set_xlabel(f"{unit} later, with 95% bounds")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
