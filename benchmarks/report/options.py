"""Accuracy against each option that varies."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from causev.plots.names import shortened
from causev.plots.style import GREY, literal

from ..plan import MethodInfo
from ..summary.findings import Findings
from ..summary.options import varying_options, with_options
from ..summary.ranking import answered
from ..summary.rates import in_first_units, summarise
from .figures import Picture
from .tables import ReportTable
from .wording import with_interval

_MOST_NAMED_LINES = 6
_MOST_TICKS = 8


def _accuracies(findings: Findings, name: str) -> tuple[pd.DataFrame, str]:
    """Summarise each setting of a method where it was tuned, or else on its first ranking."""
    whole = findings.whole
    labels = [label for label, method in whole.plan.methods.items() if method.name == name]
    rows, where = whole.causal.iloc[:0], ""
    for ranking in reversed(findings.rankings):
        if ranking.ranked["method"].isin(labels).any():
            rows, where = ranking.ranked, f"the {ranking.title}"
    for choice in findings.choices:
        if choice.best in labels:
            rows = in_first_units(
                whole.causal[whole.causal["scenario"].isin(choice.tuning.scenarios)]
            )
            labels, where = choice.tuning.settings, "the scenarios used for tuning"
    return answered(summarise(rows[rows["method"].isin(labels)], ["method"])), where


def sections(findings: Findings) -> list[tuple[Picture, ReportTable]]:
    """Give a picture and a table for each method that was run in several settings."""
    methods, found = findings.whole.plan.methods, []
    for name in varying_options(methods.values()):
        rates, where = _accuracies(findings, name)
        rates = rates.dropna(subset="success_rate")
        settings = {label: methods[label] for label in rates["method"]}
        options = varying_options(settings.values()).get(name)
        if not options:
            continue
        figure = Figure(figsize=(min(3.6 * len(options) + 1, 9), 3))
        axes = figure.subplots(1, len(options), sharey=True, squeeze=False)[0]
        for ax, option in zip(axes, options, strict=True):
            _draw(ax, rates, settings, option, [other for other in options if other != option])
        axes[0].set_ylabel("accuracy (%)")
        caption = f"The accuracy of each setting of {name} on {where}, with 95% intervals."
        rows = [
            [str(row.method), with_interval(row.success_rate, row.ci_low, row.ci_high, 1)]
            for row in rates.itertuples()
        ]
        data, title = with_options(rates, settings), f"options-{name}"
        table = ReportTable(title, caption, data, ["Method", "Accuracy (%)"], rows)
        found.append((Picture(title, caption, figure), table))
    return found


def _draw(
    ax: Axes, rates: pd.DataFrame, settings: dict[str, MethodInfo], option: str, others: list[str]
) -> None:
    """Draw a line through the settings that differ in nothing but one option."""
    values: list[Any] = list(dict.fromkeys(m.options.get(option) for m in settings.values()))
    numbers = [v for v in values if isinstance(v, int | float) and not isinstance(v, bool)]
    if len(numbers) == len(values):
        values = sorted(numbers)
    several_rows = len({method.rows for method in settings.values()}) > 1
    lines = defaultdict(list)
    for row in rates.itertuples():
        method = settings[row.method]
        fixed = [f"{other}={method.options.get(other)}" for other in others]
        if several_rows:
            fixed.append(f"rows={method.rows}")
        place = values.index(method.options.get(option))
        lines[", ".join(fixed)].append((place, row.success_rate, row.ci_low, row.ci_high))
    for number, (title, points) in enumerate(lines.items()):
        places, *shares = np.array(sorted(points)).T
        rate, low, high = 100 * np.array(shares)
        places = places + 0.2 * (number - (len(lines) - 1) / 2) / len(lines)
        (line,) = ax.plot(
            places, rate, marker="o", markersize=3, label=literal(shortened(title, 30))
        )
        ax.vlines(places, low, high, line.get_color(), linewidth=0.8, alpha=0.5)
    ax.axhline(50, color=GREY, linewidth=0.6)
    ticks = range(0, len(values), -(-len(values) // _MOST_TICKS))
    ax.set_xticks(ticks, [literal(shortened(str(values[tick]), 12)) for tick in ticks])
    ax.set_xlabel(literal(option))
    if 1 < len(lines) <= _MOST_NAMED_LINES:
        ax.legend(fontsize=7)
