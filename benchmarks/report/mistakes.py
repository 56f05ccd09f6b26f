"""The most confident mistakes of the method in focus, as pictures."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from causev import CausevError, Pair
from causev.plots.style import BLUE, GREY, literal

from .blocks import Block, Group, Heading, Text
from .exports import Exports
from .figures import Picture
from .panels import name

_SHOWN = 3
_MOST_POINTS = 5_000


class Mistakes(NamedTuple):
    """A method's `Run.failures`, what draws the sample of one, and how to load the run."""

    rows: pd.DataFrame
    sample: Callable[[int], Any]
    loading: str


def section(mistakes: Mistakes, files: Exports) -> Group | None:
    """Show the worst few samples, each with the Python that brings it back."""
    rows = mistakes.rows.drop_duplicates(["scenario", "parameter", "threshold", "replicate"])
    rows = rows.head(_SHOWN)
    if rows.empty:
        return None
    pairs = {}
    for index in rows.index:
        with suppress(CausevError):
            pairs[index] = mistakes.sample(index)
    pairs = {index: pair for index, pair in pairs.items() if isinstance(pair, Pair)}
    blocks: list[Block | None] = [Heading(f"Where {rows['method'].iloc[0]} fails")]
    if pairs:
        figure = Figure(figsize=(2.7 * len(pairs), 2.9))
        panels = figure.subplots(1, len(pairs), squeeze=False)[0]
        for ax, (index, pair) in zip(panels, pairs.items(), strict=True):
            _draw(ax, pair, rows.loc[index])
        caption = (
            "Its most confident mistakes. A positive score would have been right. Blue points "
            "have a value above its threshold."
        )
        blocks.append(files.picture(Picture("focus-failures", caption, figure)))
    lines = ["import benchmarks", f"run = benchmarks.load_run({mistakes.loading})"]
    lines += [f"pair = run.sample({index})  # {row.scenario}" for index, row in rows.iterrows()]
    return Group([*blocks, Text("\n".join(lines), "code")], id="mistakes")


def _draw(ax: Axes, pair: Pair, row: pd.Series) -> None:
    values = np.array([pair.x, pair.y])
    extreme = (values > np.nanquantile(values, row["threshold"], axis=1)[:, None]).any(axis=0)
    for chosen, colour in (~extreme, GREY), (extreme, BLUE):
        x, y = values[:, chosen][:, :_MOST_POINTS]
        ax.scatter(x, y, 3, colour, rasterized=True)
    outcome = row["status"] if pd.isna(row["score"]) else f"score {row['score']:.2g}"
    ax.set_title(f"{name(row['scenario'])}\n{literal(f'row {row.name}, {outcome}')}", fontsize=8)
    ax.set(xlabel="cause", ylabel="effect")
