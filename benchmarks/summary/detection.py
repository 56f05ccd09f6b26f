"""How often a method finds a link and orients it rightly, at 5% false alarms.

The cut-off is the size that its score exceeds on 5% of the link's matched null, in the same cell.
"""

import numpy as np
import pandas as pd

from causev.core.result import LEVEL

from ..plan import Plan
from .identity import counted_once

#: With fewer samples of a null, even the largest score is exceeded more than 5% of the time.
FEWEST_NULLS = 19
_CELL = ["match", "parameter", "threshold", "exceedances", "size", "units", "flaw"]
_DRAWS = 2_000


def detection(links: pd.DataFrame, results: pd.DataFrame, plan: Plan) -> pd.DataFrame:
    """Give each method's ``rate`` on those `links` that have a matched null among the `results`."""
    matches = {label: scenario.match for label, scenario in plan.scenarios.items()}
    nulls = counted_once(results[results["scenario"].isin(plan.matched_nulls)])
    cells: dict[str, list[tuple[np.ndarray, np.ndarray]]] = {}
    both = pd.concat([links.assign(linked=True), nulls.assign(linked=False)])
    both = both.assign(match=both["scenario"].astype(object).map(matches))
    for (method, *_), rows in both.groupby(["method", *_CELL], observed=True, dropna=False):
        scores, linked = rows["score"].fillna(0).to_numpy(), rows["linked"].to_numpy(bool)
        if linked.any() and np.count_nonzero(~linked) >= FEWEST_NULLS:
            cells.setdefault(method, []).append((scores[linked], scores[~linked]))
    rates = [detection_rate(own) for own in cells.values()]
    return pd.DataFrame(rates, pd.Index(cells, dtype=object), ["rate", "low", "high"], float)


def detection_rate(cells: list[tuple[np.ndarray, np.ndarray]]) -> tuple[float, float, float]:
    """Pool some cells, each with its scores on the links and on the null. Add the 95% bounds.

    A binomial number of the null's sizes lie below its true 0.95-quantile. So that number is drawn
    many times, and the size just above or just below it serves as a cautious cut-off.
    """
    rng = np.random.default_rng(0)
    total, found = 0, 0
    fewest, most = np.zeros((2, _DRAWS))
    for scores, null in cells:
        sizes, scores = np.sort(np.abs(null)), np.sort(scores)
        total += len(scores)
        found += int(np.sum(scores > np.quantile(sizes, 1 - LEVEL, method="weibull")))
        above = len(scores) - np.searchsorted(scores, [0, *sizes, np.inf], side="right")
        below = rng.binomial(len(sizes), 1 - LEVEL, _DRAWS)
        fewest += above[below + 1]
        most += above[below]
    low = np.quantile(rng.beta(fewest + 1e-9, total - fewest + 1), LEVEL / 2)
    high = np.quantile(rng.beta(most + 1, total - most + 1e-9), 1 - LEVEL / 2)
    return found / total, min(float(low), found / total), max(float(high), found / total)
