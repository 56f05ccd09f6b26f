"""The section on success against the strength of tail dependence."""

import pandas as pd

from ..summary.ranking import CHI_BANDS, Ranking
from .figures import Picture
from .multiples import Curve, multiples
from .tables import ReportTable
from .wording import NOT_APPLICABLE, with_interval

#: Each band's upper end, under its lower one.
_BANDS = dict(zip(CHI_BANDS, (*CHI_BANDS[1:], 1), strict=True))


def working_range(rows: pd.DataFrame) -> str:
    """Name the bands in which a method is significantly better than chance."""
    runs: list[list[float]] = []
    for low, high in _BANDS.items():
        if (rows.loc[rows["chi"] == low, "ci_low"] > 0.5).any():
            if runs and runs[-1][1] == low:
                runs[-1][1] = high
            else:
                runs.append([low, high])
    if runs == [[0, 1]]:
        return "throughout"
    words = (
        f"from {a:g}" if b == 1 else f"{a:g} to {b:g}" if a else f"under {b:g}" for a, b in runs
    )
    return ", ".join(words) or "nowhere"


def _by_method(ranking: Ranking) -> dict[str, pd.DataFrame]:
    groups = dict(list(ranking.by_dependence.groupby("method", observed=True)))
    return {method: groups[method] for method in ranking.order if method in groups}


def table(ranking: Ranking) -> ReportTable:
    """Give each method's success in each band, and where it beats chance."""
    bands, lines = sorted(set(ranking.by_dependence["chi"])), []
    for method, rows in _by_method(ranking).items():
        rates = {
            row.chi: with_interval(row.success_rate, row.ci_low, row.ci_high)
            for row in rows.dropna(subset="success_rate").itertuples()
        }
        lines.append([method, working_range(rows), *(rates.get(b, NOT_APPLICABLE) for b in bands)])
    return ReportTable(
        f"dependence-{ranking.key}",
        f"Success on the {ranking.title} by χ, in % with 95% intervals. A method beats chance in a "
        "band if its interval lies above 50%.",
        ranking.by_dependence,
        ["Method", "Beats chance at χ", *(f"{low:g} to {_BANDS[low]:g}" for low in bands)],
        lines,
        labels=2,
    )


def picture(ranking: Ranking) -> Picture | None:
    """Draw each method's success against χ, if there are two samples for each band."""
    if ranking.standings["samples"].max() < 2 * len(CHI_BANDS):
        return None
    curves = {
        method: {
            "": Curve(
                rows["chi"].clip(lower=0.4).to_numpy() + 0.05,
                *rows[["success_rate", "ci_low", "ci_high"]].to_numpy().T,
            )
        }
        for method, rows in _by_method(ranking).items()
    }
    return Picture(
        f"dependence-{ranking.key}",
        f"Success on the {ranking.title} against the strength of tail dependence, with 95% "
        "intervals. χ is the share of one variable's extremes in which the other is extreme too. "
        "The first point has all samples under 0.5, and the last all from 0.8.",
        multiples(curves, "tail dependence χ of the sample", "accuracy (%)"),
    )
