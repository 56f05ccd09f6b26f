"""Pictures that show whether CausEV's model suits a pair."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from ..analysis.dependence import chi_curve
from ..core.bootstrap import as_blocks
from ..core.errors import CausevError
from ..core.method import PairwiseCausalMethod
from ..core.sample import DEFAULT_THRESHOLD, TailSample
from ..core.types import Floats, Integers
from ..extremes.gpd import GPD
from ..extremes.method import CausEV
from ..extremes.model import TailModel
from ..plugins.registry import get_method
from .palette import method_styles
from .style import BLUE, GREY, ORANGE, VERMILION, house_style, literal, shortened

_LEVELS = np.array([0.1, 0.5, 0.9])
_MOST_POINTS = 5_000


def plot_diagnostics(
    x: ArrayLike,
    y: ArrayLike,
    threshold: float = DEFAULT_THRESHOLD,
    *,
    methods: Iterable[str | PairwiseCausalMethod] = ("causev", "causev-unit-free"),
    names: tuple[str, str] = ("X", "Y"),
    blocks: ArrayLike | None = None,
    seed: int = 0,
) -> Figure:
    """Draw six panels about one pair, and return the figure.

    They show the joint tail with conditional quantile curves, the GPD quantile plot of each
    variable, the raw and the valid Pickands function, χ(u) with 95% bootstrap bounds, and the
    score of each of `methods` across thresholds. The other arguments are those of ``infer``.
    """
    judges = [get_method(method) for method in ([methods] if isinstance(methods, str) else methods)]
    fitter = next((judge for judge in judges if isinstance(judge, CausEV)), CausEV())
    model = fitter.infer(x, y, threshold).details.model
    sample = TailSample(x, y, threshold, seed=seed)
    labels = None if blocks is None else as_blocks(blocks, len(sample._complete))[sample._complete]
    x_name, y_name = (literal(shortened(name, 24)) for name in names)
    with house_style():
        figure = Figure(figsize=(11, 7))
        axes = figure.subplots(2, 3).ravel()
        _joint_tail(axes[0], sample, model, x_name, y_name)
        _quantile_plot(axes[1], sample.excesses[0], model.x, x_name)
        _quantile_plot(axes[2], sample.excesses[1], model.y, y_name)
        _pickands(axes[3], model, x_name)
        levels = _chi(axes[4], sample, labels)
        _scores(axes[5], sample, judges, levels, f"{x_name} → {y_name}")
    return figure


def _thinned(size: int) -> Integers:
    """Choose at most `_MOST_POINTS` of some sorted points, densest at the start."""
    if size <= _MOST_POINTS:
        return np.arange(size)
    return np.unique(np.geomspace(1, size, _MOST_POINTS).astype(int) - 1)


def _joint_tail(ax: Axes, sample: TailSample, model: TailModel, x_name: str, y_name: str) -> None:
    x, y = sample.joint_exceedances
    x_cutoff, y_cutoff = sample.cutoffs
    ax.scatter(x, y, s=10, color=GREY, rasterized=len(x) > _MOST_POINTS)
    along_x, along_y = (
        np.linspace(0, top, 200)[1:] for top in (x.max() - x_cutoff, y.max() - y_cutoff)
    )
    given_x, given_y = model.predict(along_x, _LEVELS), model.swapped().predict(along_y, _LEVELS)
    limits = ax.get_xlim(), ax.get_ylim()
    for level, of_y, of_x in zip(_LEVELS, given_x, given_y, strict=True):
        style: dict[str, Any] = {"linestyle": "-" if level == 0.5 else ":", "linewidth": 1.2}
        (forward,) = ax.plot(x_cutoff + along_x, y_cutoff + of_y, color=BLUE, **style)
        (backward,) = ax.plot(x_cutoff + of_x, y_cutoff + along_y, color=VERMILION, **style)
        if level == 0.5:
            ax.legend([forward, backward], [f"{y_name} given {x_name}", f"{x_name} given {y_name}"])
    ax.set(xlim=limits[0], ylim=limits[1], xlabel=x_name, ylabel=y_name)
    ax.set_title(f"{len(x)} joint exceedances; quantiles at 0.1, 0.5, 0.9")


def _quantile_plot(ax: Axes, excesses: Floats, fit: GPD, name: str) -> None:
    places = _thinned(len(excesses))
    expected = fit.threshold + fit.excess(1 - (places + 1) / (len(excesses) + 1))
    ax.scatter(expected, fit.threshold + excesses[places], s=10, color=BLUE)
    ax.axline((fit.threshold, fit.threshold), slope=1, color=GREY, linewidth=0.8)
    ax.set(xlabel="fitted quantile", ylabel="observed")
    ax.set_title(f"GPD of {name}: scale {fit.scale:.3g}, shape {fit.shape:.2f}")


def _pickands(ax: Axes, model: TailModel, x_name: str) -> None:
    pickands, grid = model.pickands, np.linspace(0, 1, 201)
    ax.plot([0, 0.5, 1, 0], [1, 0.5, 1, 1], color=GREY, linewidth=0.8)
    ax.scatter(pickands.directions, pickands.raw, s=3, color=ORANGE, label="raw")
    ax.plot(grid, pickands(grid), color=BLUE, label="valid")
    ax.set(xlabel=f"w, the share of {x_name}", ylabel="A(w)")
    ax.set_title(f"Pickands function: χ = {model.chi:.2f}")
    ax.legend(loc="lower right")


def _chi(ax: Axes, sample: TailSample, blocks: Integers | None) -> Floats:
    levels, chi, resampled = chi_curve(sample, blocks)
    bounds = np.quantile(resampled, [0.025, 0.975], axis=0, method="weibull")
    ax.fill_between(levels, bounds[0], bounds[1], color=BLUE, alpha=0.2, linewidth=0)
    ax.plot(levels, chi, color=BLUE)
    ax.axvline(sample.threshold, color=GREY, linewidth=0.8)
    ax.set(xlabel="threshold u", ylabel="χ(u)", ylim=(0, 1.02))
    ax.set_title("Tail dependence, with 95% bootstrap bounds")
    return levels


def _scores(
    ax: Axes, sample: TailSample, judges: list[PairwiseCausalMethod], levels: Floats, arrow: str
) -> None:
    levels = np.union1d(levels[::2], [sample.threshold])
    styles, lines, labels = method_styles({judge.label for judge in judges}), [], []
    for judge in judges:
        scores = np.array([_score(judge, sample, level) for level in levels])
        largest = np.nanmax(np.abs(np.append(scores, 0.0)))
        # Methods' scores are on different scales, and only a score's sign compares.
        scores /= largest if len(judges) > 1 and largest else 1
        lines += ax.plot(levels, scores, **styles[judge.label])
        labels.append(literal(shortened(judge.label, 30)))
    ax.axhline(0, color=GREY, linewidth=0.8)
    ax.axvline(sample.threshold, color=GREY, linewidth=0.8)
    ax.set(xlabel="threshold u", ylabel="score ÷ its largest size" if len(judges) > 1 else "score")
    ax.set_title(f"Across thresholds; above 0 is {arrow}")
    ax.legend(lines, labels, fontsize=7, ncols=2, loc="upper center", bbox_to_anchor=(0.5, -0.17))


def _score(judge: PairwiseCausalMethod, sample: TailSample, level: float) -> float:
    try:
        return judge.infer(sample.x, sample.y, float(level), seed=sample.seed).score
    except CausevError:
        return np.nan
