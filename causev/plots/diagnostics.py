"""Pictures of the evidence about a pair, and of whether CausEV's model suits it."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.ticker import FuncFormatter
from numpy.typing import ArrayLike
from scipy.stats import beta

from ..analysis import advice
from ..analysis.dependence import chi_curve, chi_levels
from ..analysis.lead_lag import around_events
from ..analysis.verdicts import scores_across
from ..core.calling import ensure_prepared
from ..core.errors import InvalidSampleError
from ..core.observations import Observations, observe
from ..core.sample import DEFAULT_THRESHOLD, TailSample
from ..core.types import Floats, Integers
from ..core.uncertainty.bootstrap import sample_blocks
from ..extremes.gpd import GPD
from ..extremes.method import CausEV
from ..extremes.model import TailModel
from ..plugins.registry import METHODS
from .names import shortened
from .palette import method_styles
from .style import BLUE, GREY, ORANGE, VERMILION, house_style, literal

_LEVELS = np.array([0.1, 0.5, 0.9])
_MOST_POINTS = 5_000
_MOST_LINES = 5


def plot_diagnostics(
    x: "ArrayLike",
    y: "ArrayLike",
    threshold: float = DEFAULT_THRESHOLD,
    *,
    methods: Iterable[Any] = ("causev", "causev-unit-free"),
    names: tuple[str, str] | None = None,
    time: "ArrayLike | None" = None,
    given: "ArrayLike | None" = None,
    tail: str | Sequence[str] = "upper",
    blocks: "ArrayLike | None" = None,
    seed: int = 0,
) -> "Figure":
    """Draw six panels about one pair, or eight for a dated series.

    They show the joint tail with conditional quantile curves, the GPD quantile plot of each
    variable, the raw and the valid Pickands function, χ(u) with 95% bootstrap bounds, the score of
    each of `methods` across thresholds, both series around the largest events, and the evidence
    of time in the calm rows and in the tail. Where CausEV cannot be fitted, a series has only the
    last two.

    Parameters
    ----------
    x, y, threshold, time, given, tail, blocks, seed
        As for `PairwiseCausalMethod.infer`.
    methods : iterable
        The methods to follow across thresholds, as `get_method` takes them.
    names : (str, str), optional
        What to call the two variables.

    Returns
    -------
    matplotlib.figure.Figure
        Save it with its ``savefig``.

    Examples
    --------
    >>> x, noise = np.random.default_rng(0).exponential(size=(2, 1000))
    >>> figure = plot_diagnostics(x, x + noise, 0.9, names=("rain", "flow"))
    >>> len(figure.axes)
    6
    """
    judges: list[Any] = [
        METHODS.build(m) for m in ([methods] if isinstance(methods, str) else methods)
    ]
    pair = observe(x, y, time=time, given=given, blocks=blocks, tail=tail)
    levels = score_levels(pair.sample(threshold, seed))
    for judge in judges:
        ensure_prepared(judge)
    curves = {judge.label: scores_across(judge, pair, levels, seed) for judge in judges}
    return diagnostics_figure(pair, threshold, seed, judges, curves, names or pair.names)


def score_levels(sample: TailSample) -> Floats:
    """Return the thresholds at which the figure shows the methods' scores."""
    return np.union1d(chi_levels(sample)[::2], [sample.threshold])


def diagnostics_figure(
    pair: Observations,
    threshold: float,
    seed: int,
    judges: list[Any],
    curves: dict[str, Floats],
    names: tuple[str, str],
    on_top: Callable[[SubFigure], object] | None = None,
) -> Figure:
    """Draw the panels, given each method's scores at `score_levels`, below any row `on_top`."""
    sample = pair.sample(threshold, seed)
    fitter = next((judge for judge in judges if type(judge) is CausEV), CausEV())
    dated, model = _as_series(pair, threshold), None
    try:
        model = fitter.infer(sample.x, sample.y, threshold).details.model
    except InvalidSampleError:
        if not dated:
            raise
    x_name, y_name = (literal(shortened(name, 24)) for name in names)
    heights = ([0.85] if dated else []) + ([1, 1] if model else [])
    with house_style():
        whole = Figure(figsize=(11, 3.5 * (sum(heights) + (0.85 if on_top else 0))))
        figure: Figure | SubFigure = whole
        if on_top:
            halves = whole.add_gridspec(2, height_ratios=[0.85, sum(heights)])
            on_top(whole.add_subfigure(halves[0]))
            figure = whole.add_subfigure(halves[1])
        grid = figure.add_gridspec(len(heights), 3, height_ratios=heights)
        if model:
            axes = [
                figure.add_subplot(grid[row, column]) for row in (-2, -1) for column in range(3)
            ]
            _joint_tail(axes[0], sample, model, x_name, y_name)
            _quantile_plot(axes[1], sample.excesses[0], model.x, x_name)
            _quantile_plot(axes[2], sample.excesses[1], model.y, y_name)
            _pickands(axes[3], model, x_name)
            _chi(axes[4], sample, sample_blocks(sample, pair.blocks))
            _scores(axes[5], sample, curves, f"{x_name} → {y_name}")
            x_axes = axes[0].xaxis, axes[1].xaxis, axes[1].yaxis
            y_axes = axes[0].yaxis, axes[2].xaxis, axes[2].yaxis
            for sign, own in zip(pair.signs, (x_axes, y_axes), strict=True):
                for axis in own if sign < 0 else ():
                    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{0 - value:g}"))
        if dated:
            _lead_lag(figure.add_subplot(grid[0, 1:]), dated, x_name, y_name)
            _calm_and_tail(figure.add_subplot(grid[0, 0]), dated, f"{x_name} → {y_name}")
    return whole


def _calm_and_tail(ax: Axes, sample: TailSample, arrow: str) -> None:
    """Draw each member's evidence by rows. The tail has few, so its bars tend to be shorter."""
    blend: Any = METHODS.build(advice.SUPPORTED)
    for place, (rows, colour) in enumerate({"calm": BLUE, "tail": VERMILION}.items()):
        with suppress(InvalidSampleError), np.errstate(all="ignore"):
            evidence = blend.details(sample.select(rows, blend.steps_before))
            heights = [evidence.get(name, np.nan) for name in advice.MEMBERS]
            places = np.arange(len(heights)) + 0.36 * (place - 0.5)
            ax.bar(
                places,
                heights,
                0.34,
                color=colour,
                label="ordinary" if rows == "calm" else "extreme",
            )
    ax.axhspan(-2, 2, color="#eeeeee", zorder=0)
    ax.axhline(0, color=GREY, linewidth=0.8)
    ax.set_xticks(range(len(advice.MEMBERS)), advice.MEMBERS)
    ax.set(ylabel="evidence t; grey is weak", title=f"Above 0 is {arrow}")
    ax.margins(y=0.25)
    ax.legend(ncols=2, loc="upper center")


def _as_series(pair: Observations, threshold: float) -> TailSample | None:
    """Return the sample with its time, if most of its rows have a neighbour in time."""
    steps = pair.steps()
    if steps is None or np.mean(np.diff(np.sort(steps)) == 1) < 0.5:
        return None
    return pair.sample(threshold, 0, ["time"])


def _lead_lag(ax: Axes, sample: TailSample, x_name: str, y_name: str) -> None:
    courses, events = around_events(sample)
    steps = np.arange(courses.shape[1]) - courses.shape[1] // 2
    lines = ax.plot(steps, courses[0], "o-", color=BLUE, markersize=4)
    lines += ax.plot(steps, courses[1], "s--", color=VERMILION, markersize=4)
    ax.axvline(0, color=GREY, linewidth=0.8)
    ax.set(
        xticks=steps[::2],
        xlabel="steps from the event's peak",
        ylabel="mean on the\nexponential scale",
    )
    ax.set_title(f"Around the {events} largest events; the series that rises first leads")
    ax.legend(lines, [f" {x_name}", f" {y_name}"])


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
    # The quantile level of each order statistic has a beta distribution.
    shapes = len(excesses) - places, places + 1
    low, high = (fit.threshold + fit.excess(beta.ppf(level, *shapes)) for level in (0.025, 0.975))
    ax.fill_between(expected, low, high, color=BLUE, alpha=0.15, linewidth=0)
    ax.set_ylim(
        fit.threshold - 0.05 * excesses[0], max(fit.threshold + 1.3 * excesses[0], expected[0])
    )
    ax.scatter(expected, fit.threshold + excesses[places], s=10, color=BLUE)
    ax.axline((fit.threshold, fit.threshold), slope=1, color=GREY, linewidth=0.8)
    ax.set(xlabel="fitted quantile", ylabel="observed, with a 95% band")
    ax.set_title(f"GPD of {name}: scale {fit.scale:.3g}, shape {fit.shape:.2f}")


def _pickands(ax: Axes, model: TailModel, x_name: str) -> None:
    pickands, grid = model.pickands, np.linspace(0, 1, 201)
    ax.plot([0, 0.5, 1, 0], [1, 0.5, 1, 1], color=GREY, linewidth=0.8)
    ax.scatter(pickands.directions, pickands.raw, s=3, color=ORANGE, label="raw")
    ax.plot(grid, pickands(grid), color=BLUE, label="valid")
    ax.set(xlabel=f"w, the share of {x_name}", ylabel="A(w)")
    ax.set_title("Pickands function")
    ax.legend(loc="lower right")


def _chi(ax: Axes, sample: TailSample, blocks: Integers | None) -> None:
    try:
        levels, chi, resampled = chi_curve(sample, blocks)
    except InvalidSampleError:  # There are too few blocks to resample.
        levels, chi, resampled = chi_curve(sample)
    bounds = np.quantile(resampled, [0.025, 0.975], axis=0, method="weibull")
    ax.fill_between(levels, bounds[0], bounds[1], color=BLUE, alpha=0.2, linewidth=0)
    ax.plot(levels, chi, color=BLUE)
    ax.axvline(sample.threshold, color=GREY, linewidth=0.8)
    ax.set(xlabel="threshold u", ylabel="χ(u)", ylim=(0, 1.02))
    ax.plot(sample.threshold, sample.chi, "o", color=BLUE, markersize=4)
    ax.set_title(f"Tail dependence with 95% bounds: χ = {sample.chi:.2f}")


def _scores(ax: Axes, sample: TailSample, curves: dict[str, Floats], arrow: str) -> None:
    levels, labels = score_levels(sample), [literal(shortened(label, 30)) for label in curves]
    ax.axvline(sample.threshold, color=GREY, linewidth=0.8)
    if len(curves) > _MOST_LINES:  # So many lines could not be told apart.
        for row, scores in enumerate(curves.values()):
            for sign, marker, colour in (1, "^", BLUE), (-1, "v", VERMILION):
                shown = levels[np.sign(scores) == sign]
                ax.plot(shown, np.full(len(shown), -row), marker, color=colour, markersize=4)
        ax.set_yticks(-np.arange(len(labels)), labels, fontsize=8)
        ax.set(xlabel="threshold u", title=f"▲ is {arrow}")
        return
    styles, lines = method_styles(curves), []
    for label, scores in curves.items():
        largest = np.nanmax(np.abs(np.append(scores, 0.0)))
        # Methods' scores are on different scales, and only a score's sign compares.
        lines += ax.plot(
            levels, scores / (largest if len(curves) > 1 and largest else 1), **styles[label]
        )
    ax.axhline(0, color=GREY, linewidth=0.8)
    ax.set(xlabel="threshold u", ylabel="score ÷ its largest size" if len(curves) > 1 else "score")
    ax.set_title(f"Above 0 is {arrow}")
    ax.legend(lines, labels, fontsize=7, ncols=2, loc="upper center", bbox_to_anchor=(0.5, -0.17))
