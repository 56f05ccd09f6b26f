"""The section on flawed records."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from causev.core.flaw import CLEAN
from causev.plots.palette import method_styles
from causev.plots.style import BLUE, GREY, VERMILION

from ..summary.contrasts import variants
from ..summary.flaws import FlawStudy
from .answer import without_rows
from .contrasts import draw_families, legend
from .figures import Picture
from .panels import draw_heat, name
from .tables import ReportTable, across
from .wording import listed, percent, points

_SIDES = (("on the tail", VERMILION, "o"), ("on all rows", BLUE, "s"))
_MOST_METHODS = 5


def sentences(study: FlawStudy) -> list[str]:
    """Say of each kind of flaw, at its typical strength, which rows it favours for which method."""
    lines = []
    for flaw in [CLEAN, *study.typical.values()]:
        rows = study.gains[study.gains["flaw"] == flaw]
        if len(rows):
            lines.append(f"{'No flaw' if flaw == CLEAN else flaw}: {_favoured(rows)}.")
    return lines


def in_brief(study: FlawStudy) -> str:
    """Say in one sentence which flaws favour the extremes, for some method, and which all data."""
    gains = _typical_gains(study)
    helped, hurt = (
        list(gains.loc[clear, "kind"].unique())
        for clear in (gains["ci_low"] > 0, gains["ci_high"] < 0)
    )
    if gains.empty:
        return ""
    sides = {"more": helped, "less": hurt}
    said = [
        f"{side} accurate with {listed(f'“{kind}”' for kind in kinds)}"
        for side, kinds in sides.items()
        if kinds
    ]
    if not said:
        return f"On the {study.ranking.title}, no flaw clearly favours the extremes or all data."
    return f"On the {study.ranking.title}, the extremes alone made a method {', and '.join(said)}."


def _typical_gains(study: FlawStudy) -> pd.DataFrame:
    kinds = {CLEAN: "no flaw"} | {flaw: kind for kind, flaw in study.typical.items()}
    gains = study.gains[study.gains["flaw"].isin(kinds)]
    return gains.assign(kind=gains["flaw"].map(kinds))


def answer_picture(studies: list[FlawStudy]) -> Picture | None:
    """Draw what each flaw makes of using only the extremes, where the flaws are the first's."""
    gains = {study: _typical_gains(study) for study in studies if len(study.gains)}
    if not gains:
        return None
    kinds = list(next(iter(gains.values()))["kind"].unique())
    gains = {study: own for study, own in gains.items() if set(own["kind"]) == set(kinds)}
    methods = dict.fromkeys(without_rows(m) for own in gains.values() for m in own["method"])
    styles = {m: style | {"linestyle": "-"} for m, style in method_styles(methods).items()}
    figure = Figure(figsize=(2 + 2.5 * len(gains), 1.5 + 0.36 * len(kinds)))
    axes = figure.subplots(1, len(gains), sharex=True, sharey=True, squeeze=False)[0]
    for ax, (study, own) in zip(axes, gains.items(), strict=True):
        own = own.assign(ranking="", family=own["kind"], extreme=own["method"])
        draw_families(ax, own, [("", kind) for kind in kinds], styles)
        ax.set_title(name(study.ranking.label) + " *" * bool(len(study.ranking.shortcuts)))
        ax.set_xlabel("← all data better   extremes better →", fontsize=8)
    axes[0].set_yticks(range(len(kinds)), [name(kind).replace("[", "\n[") for kind in kinds])
    reach = max(map(abs, axes[0].get_xlim()))
    axes[0].set_xlim(-reach, reach)
    axes[0].set_ylim(len(kinds) - 0.5, -0.5)
    figure.suptitle("Accuracy from the extremes less that from all data (points)", fontsize=10)
    legend(figure, styles)
    caption = (
        "Right of the line, a flaw makes the extremes alone more accurate than all data, for the "
        "same method and samples. Bars are 95% intervals. A star marks data in which the direction "
        "can be guessed from each variable's own distribution."
    )
    return Picture("flaws-answer", caption, figure)


def _favoured(gains: pd.DataFrame) -> str:
    def accuracies(rows: pd.DataFrame, better: str, worse: str) -> str:
        rates = rows[[better, worse]].map(percent).to_numpy()
        names = map(without_rows, rows["method"])
        return listed(f"{n} ({a}% against {b}%)" for n, (a, b) in zip(names, rates, strict=True))

    tail, whole = gains[gains["ci_low"] > 0], gains[gains["ci_high"] < 0]
    clauses = []
    if len(tail):
        clauses.append(
            f"the tail is better for {accuracies(tail, 'tail_accuracy', 'all_accuracy')}"
        )
    if len(whole):
        favoured = accuracies(whole, "all_accuracy", "tail_accuracy")
        clauses.append(f"all rows are better for {favoured}")
    rest = gains.drop([*tail.index, *whole.index])
    if len(rest):
        clauses.append(
            f"neither is shown to be better for {listed(map(without_rows, rest['method']))}"
        )
    return "; ".join(clauses)


def _methods(study: FlawStudy) -> list[str]:
    present = set(study.rates.dropna(subset="success_rate")["method"])
    return [label for label in study.plan.methods if label in present]


def overview(study: FlawStudy) -> Picture:
    """Draw the accuracy of each method under each kind of flaw, at its typical strength."""
    flaws = [flaw for flaw in [CLEAN, *study.typical.values()] if flaw in set(study.rates["flaw"])]
    methods = _methods(study)
    figure = Figure(figsize=(max(3.2 + 0.55 * len(flaws), 5), 1.5 + 0.26 * len(methods)))
    rates = study.rates[study.rates["flaw"].isin(flaws)]
    kinds = list(rates.set_index("flaw").loc[flaws, "kind"].unique())
    draw_heat(figure.subplots(), rates, "kind", kinds, methods, study.plan)
    caption = (
        f"Accuracy (%) on the {study.ranking.title} under each flaw. Teal is better than chance, "
        "and brown is worse. A star marks a rate with over 5% of failed or skipped calls in it."
    )
    if any(study.plan.flaws[flaw].on != "either" for flaw in study.typical.values()):
        caption += " A flaw that is always on the cause or the effect gives the direction away."
    return Picture(f"flaws-{study.ranking.key}", caption, figure)


def curves(study: FlawStudy) -> Picture | None:
    """Draw accuracy against each flaw's strength, with a column of panels for each method."""
    rates, present = study.rates, _methods(study)
    columns = [
        own for own in variants(list(study.plan.methods.values()), "all") if own[0] in present
    ]
    kinds = list(study.typical)
    if not kinds or rates.groupby("kind")["strength"].nunique().max() < 2:
        return None
    panels = {without_rows(own[0]): list(own) for own in columns[:_MOST_METHODS]}
    paired = {label for own in columns for label in own}
    for label in (label for label in present if label not in paired):
        if len(panels) < _MOST_METHODS and study.plan.methods[label].kind != "control":
            panels[label] = [label]
    panels = panels or {label: [label] for label in present[:_MOST_METHODS]}
    figure = Figure(figsize=(1.6 + 1.5 * len(panels), 1.1 + 0.95 * len(kinds)))
    axes = figure.subplots(len(kinds), len(panels), sharex=True, sharey=True, squeeze=False)
    keys = {}
    for (row, column), ax in np.ndenumerate(axes):
        title, labels = list(panels.items())[column]
        ax.axhline(50, color=GREY, linewidth=0.5)
        for label in labels:
            words, colour, marker = _SIDES[study.plan.methods[label].rows == "all"]
            own = rates[(rates["method"] == label) & rates["kind"].isin([kinds[row], CLEAN])]
            own = own.sort_values("strength")
            rate, low, high = 100 * own[["success_rate", "ci_low", "ci_high"]].to_numpy().T
            ax.fill_between(own["strength"], low, high, color=colour, alpha=0.2, linewidth=0)
            (keys[words],) = ax.plot(own["strength"], rate, color=colour, marker=marker, ms=3)
        ax.set(ylim=(-4, 104), yticks=[0, 50, 100], title=name(title) if row == 0 else "")
        if column == 0:
            ax.set_ylabel(name(kinds[row]).replace("[", "\n["), rotation=0, ha="right", va="center")
    for ax in axes[-1]:
        ax.set_xlabel("strength")
    figure.legend(keys.values(), keys, loc="outside lower center", ncols=2)
    return Picture(
        f"flaw-strengths-{study.ranking.key}",
        f"Accuracy (%) on the {study.ranking.title} against each flaw's strength, with 95% "
        "intervals. Where one curve lies above the other, the flaw favours its rows.",
        figure,
    )


def tables(study: FlawStudy) -> list[ReportTable]:
    """Give the accuracies under every flaw, and the gains of the tail."""
    where, wide = study.ranking, across(study.rates, list(study.rates["flaw"]))
    caption = f"Accuracy on the {where.title} under each flaw, in % with 95% intervals."
    rows = [[str(flaw), *cells] for flaw, *cells in wide.T.itertuples()]
    found = [ReportTable(f"flaws-{where.key}", caption, study.rates, ["Flaw", *wide.index], rows)]
    if len(study.gains):
        caption = f"The tail less all rows on the {where.title}, in points with 95% intervals."
        rows = [
            [row.flaw, without_rows(row.method), points(row.difference, row.ci_low, row.ci_high)]
            for row in study.gains.itertuples()
        ]
        header = ["Flaw", "The same method", "Difference"]
        found.append(ReportTable(f"flaw-gains-{where.key}", caption, study.gains, header, rows, 2))
    return found
