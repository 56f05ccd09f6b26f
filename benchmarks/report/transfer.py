"""The section on whether a method's accuracy in simulation foretells that on real data."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from causev.plots.style import BLUE, GREY, VERMILION

from ..summary.findings import Findings
from ..summary.ranking import Ranking
from .figures import Picture
from .panels import name
from .sentences import stability
from .tables import ReportTable
from .wording import with_interval

_COLOURS = {"extreme": VERMILION, "mean-level": BLUE}
_FEWEST_METHODS = 5


class Transfer(NamedTuple):
    """A simulated and a real ranking, and a row for each method that is in both."""

    simulated: Ranking
    real: Ranking
    rows: pd.DataFrame
    #: Each method's mean accuracy over the kinds of flaw, if the simulation had any.
    flawed: pd.Series | None = None


def find(findings: Findings) -> Transfer | None:
    """Set the first simulated ranking of pairs against the first real one that has a control."""
    rankings = [ranking for ranking in findings.rankings if not ranking.network]
    simulated = next((ranking for ranking in rankings if not ranking.real), None)
    real = next((ranking for ranking in rankings if ranking.real and len(ranking.adjusted)), None)
    if simulated is None or real is None:
        return None
    own = simulated.standings
    rows = own.loc[own["comparable"], ["success_rate", "ci_low", "ci_high"]]
    adjusted = _as_in_simulation(real, list(rows.index))
    rows = rows.set_axis(["accuracy", "ci_low", "ci_high"], axis=1).join(
        adjusted.drop(columns="label").set_axis(
            ["adjusted_accuracy", "adjusted_low", "adjusted_high"], axis=1
        ),
        how="inner",
    )
    rows.insert(0, "kind", [findings.plan.methods[method].kind for method in rows.index])
    rows = rows[rows["kind"] != "control"].sort_values("accuracy", ascending=False, kind="stable")
    flawed = None
    for study in (study for study in findings.flaw_studies if study.ranking is simulated):
        typical = study.rates[study.rates["flaw"].isin(study.typical.values())]
        flawed = typical.groupby("method")["success_rate"].mean().reindex(rows.index)
    return Transfer(simulated, real, rows.rename_axis("method"), flawed) if len(rows) > 1 else None


def _as_in_simulation(real: Ranking, labels: list[str]) -> pd.DataFrame:
    """Return the adjusted accuracies among the answers, under the names among `labels`.

    Two runs may spell one method differently, as in ``tail-resit`` and ``tail-resit[rows=tail]``.
    """

    def identity(label: str) -> tuple[str, str]:
        method = real.plan.methods[label]
        return method.variant_of or label, method.rows

    adjusted = real.adjust(real.answers)
    unmatched = {identity(label): label for label in labels if label not in adjusted.index}
    renamed = {
        label: unmatched.pop(identity(label), label)
        for label in adjusted.index
        if label not in labels
    }
    return adjusted.assign(label=adjusted.index).rename(index=renamed)


def rank_correlation(first: pd.Series, second: pd.Series) -> tuple[float, float]:
    """Return Spearman's ρ and its p-value by permutation, which is exact for up to seven methods.

    The usual approximation by Student's t gives p-values that so few ranks cannot reach.
    """
    from scipy.stats import permutation_test, rankdata, zscore

    these, those = (zscore(rankdata(values.round(12))) for values in (first, second))
    test = permutation_test(
        (these,),
        lambda ranks, axis: (ranks * those).mean(axis=axis),
        permutation_type="pairings",
        random_state=0,
    )
    return float(test.statistic), float(test.pvalue)


def sentence(transfer: Transfer) -> str:
    """Say how well the one ranking foretells the other, and what becomes of its winner."""
    simulated, real, rows, flawed = transfer
    if len(rows) < _FEWEST_METHODS or (rows[["accuracy", "adjusted_accuracy"]].nunique() < 2).any():
        return f"Only {len(rows)} methods are in both rankings, too few to compare the two."
    adjusted = _as_in_simulation(real, list(rows.index))
    who = f"the {len(rows)} methods that were also simulated"
    text, can_rank = stability(real, list(adjusted.loc[rows.index, "label"]), who)
    if not can_rank:
        return f"{text} So there is no real ranking for a simulation to foretell."
    rho, p_value = rank_correlation(rows["accuracy"], rows["adjusted_accuracy"])
    verb = "foretells" if rho > 0 and p_value <= 0.05 else "is not shown to foretell"
    text += (
        f" Accuracy on the {simulated.title} {verb} accuracy on the {real.title}: their rank "
        f"correlation is {rho:.2f} (p = {p_value:.2g})."
    )
    if flawed is not None and flawed.notna().all() and flawed.nunique() > 1:
        rho, p_value = rank_correlation(flawed, rows["adjusted_accuracy"])
        text += f" With flawed simulations it is {rho:.2f} (p = {p_value:.2g})."
    return text


def picture(transfer: Transfer) -> Picture:
    """Draw each method's adjusted accuracy on real data against its accuracy in simulation."""
    simulated, real, rows, _ = transfer
    figure = Figure(figsize=(7.5, 4.8))
    ax = figure.add_subplot()
    ax.axhline(50, color="#bbbbbb", linewidth=0.8, zorder=0)
    ax.axvline(50, color="#bbbbbb", linewidth=0.8, zorder=0)
    # The names stand in a column beside the points, in the order of their heights.
    rows = rows.sort_values("adjusted_accuracy", kind="stable")
    for place, (method, row) in enumerate(rows.iterrows()):
        x, left, right, y, low, high = 100 * row.iloc[1:].to_numpy(float)
        colour = _COLOURS.get(row["kind"], GREY)
        ax.plot([left, right, np.nan, x, x], [y, y, np.nan, low, high], color=colour, alpha=0.35)
        ax.plot(x, y, "o" if row["kind"] == "extreme" else "s", color=colour, markersize=5)
        ax.annotate(
            name(str(method)),
            (x, y),
            (1.02, (place + 0.5) / len(rows)),
            textcoords="axes fraction",
            color=colour,
            va="center",
            arrowprops={
                "arrowstyle": "-",
                "color": "#cccccc",
                "linewidth": 0.5,
                "relpos": (0, 0.5),
            },
        )
    ax.set_xlabel(f"accuracy on the {name(simulated.title)} (%)")
    ax.set_ylabel(f"adjusted accuracy on the\n{name(real.title)} (%)")
    return Picture(
        "transfer",
        "Each method in simulation and on real data, with 95% intervals. Orange circles are "
        "methods for extremes, and blue squares mean-level ones. The grey lines are chance, 50%.",
        figure,
    )


def table(transfer: Transfer) -> ReportTable:
    """Give the figure's numbers."""
    rows = transfer.rows.reset_index()
    return ReportTable(
        "transfer",
        "Accuracy in simulation, and adjusted accuracy among the answers on real data, in % with "
        "95% intervals.",
        rows,
        ["Method", "Simulated", "Real, adjusted"],
        [[row[0], with_interval(*row[2:5]), with_interval(*row[5:])] for row in rows.to_numpy()],
    )
