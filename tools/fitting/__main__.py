"""``python -m tools.fitting`` stores the weights of `river-tree`, and prints their record."""

import json
import sys
from pathlib import Path
from typing import Annotated

import joblib
import numpy as np
import pandas as pd
import typer
from matplotlib.figure import Figure

from baselines.network.river_tree import FIT
from causev import CausevError
from causev.cli import terminal
from causev.datasets.rivers.facts import rivers
from causev.io.writing import write_text
from causev.plots.style import BLUE, GREY, ORANGE, house_style, save_figure

from .judging import SURE, Measured, by_size, fit_weights, judge, measure, record
from .tables import direct_links, outside, simulated, subsets, whole

_BANDS = (0, 0.1, 0.3, 0.5, 0.7, 0.9, 1.01)
_FEWEST_IN_A_BAND = 10


def _tables(number: int, name: str) -> tuple[list[Measured], list[Measured]]:
    """Return a river's tables to fit to, and others to judge by."""
    both = [measure(sample) for sample in (whole(name), *direct_links(name))]
    fitted, judged = (
        [measure(sample) for sample in subsets(name, np.random.default_rng([seed, number]), untidy)]
        for seed, untidy in enumerate([True, False])
    )
    return both + fitted, both + judged


def main(
    plot: Annotated[
        Path | None, typer.Option(help="Save stated against observed probability.")
    ] = None,
) -> None:
    """Refit river-tree, and judge it with each river left out of the fit."""
    terminal.set_up()
    parallel, names = joblib.Parallel(n_jobs=-1), list(rivers())
    try:
        drawn = parallel(joblib.delayed(_tables)(*river) for river in enumerate(names))
        fitted, judged = (
            [table for own in part for table in own] for part in zip(*drawn, strict=True)
        )
        fitted += map(measure, simulated(np.random.default_rng(2)))
        weights, *others = parallel(joblib.delayed(fit_weights)(fitted, n) for n in ["", *names])
        without = dict(zip(names, others, strict=True))
        rows = judge(judged, without)
        records = {
            size: {"flow": record(part[part["flow"]]), "no flow": record(part[~part["flow"]])}
            for size, part in by_size(rows).items()
        }
        _store({"record": records, "weights": weights}, without)
        _show(rows)
        _show_outside(weights)
        if plot:
            with house_style():
                save_figure(_calibration(rows), plot)
    except CausevError as error:
        sys.exit(f"Error: {error}")


def _store(head: dict[str, object], without: dict[str, object]) -> None:
    """Write a line for each fit."""

    def lines(values: dict[str, object]) -> str:
        return ",\n".join(
            f'"{key}":{json.dumps(v, separators=(",", ":"))}' for key, v in values.items()
        )

    write_text(FIT, f'{{{lines(head)},\n"without":{{\n{lines(without)}}}}}\n')


def _show(rows: pd.DataFrame) -> None:
    lines = []
    for size, part in by_size(rows).items():
        for title, chosen in {
            "as stated": part["stated"],
            "yes": part["flow"],
            "no": ~part["flow"],
        }.items():
            lines.append([size, title, *map(str, record(part[chosen]).values())])
    terminal.show_table(["Gauges", "Flow", "Links", "Found", "Sure", "Sure and right"], lines, 2)
    pairs = rows[(rows["gauges"] == 2) & rows["stated"]]
    for kind, words in ("link", "direct links"), ("mixed", "pairs from two basins"):
        own = pairs[pairs["kind"] == kind]
        sure = own[own["probability"] >= SURE]
        terminal.say(
            f"Of {own['table'].nunique()} {words}, {len(sure)} get a sure link, and "
            f"{sure['right'].sum()} of those are right."
        )


def _show_outside(weights: dict[str, list[float]]) -> None:
    tables = [measure(sample) for sample in outside(np.random.default_rng(3))]
    rows = judge(tables, {table.rivers[0]: weights for table in tables})
    lines = [
        [str(river), "yes" if flow else "no", str(gauges), *map(str, record(part).values())]
        for (river, flow, gauges), part in rows.groupby(["river", "flow", "gauges"])
    ]
    header = ["Outside the fit", "Flow", "Gauges", "Links", "Found", "Sure", "Sure and right"]
    terminal.show_table(header, lines, 2)


def _calibration(rows: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(9, 2.5))
    parts = by_size(rows)
    axes = figure.subplots(1, len(parts), sharex=True, sharey=True)
    for ax, (size, part) in zip(axes, parts.items(), strict=True):
        ax.plot([0, 1], [0, 1], color=GREY, linewidth=0.6)
        for flow, colour, label in (True, BLUE, "with --flow"), (False, ORANGE, "without"):
            links = part[part["flow"] == flow]
            bands = links.groupby(pd.cut(links["probability"], _BANDS, right=False), observed=True)
            means = bands[["probability", "right"]].mean()[bands.size() >= _FEWEST_IN_A_BAND]
            ax.plot(*means.to_numpy().T, color=colour, marker="o", markersize=3, label=label)
        ax.set(
            title=f"{size} gauges" if size.isdigit() else "Whole rivers",
            aspect=1,
            xticks=[0, 0.5, 1],
        )
    axes[0].set_ylabel("share that is right")
    axes[0].legend(fontsize=7, loc="upper left")
    figure.supxlabel("stated probability of a link", fontsize=9)
    return figure


if __name__ == "__main__":
    typer.run(main)
