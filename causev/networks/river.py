"""Describe the links of a river: how sure each is, its rivals, and its travel time."""

from typing import Any

import numpy as np

from ..core.networks.method import LinkEstimate, TailTable
from .travel import lags

#: The order in time is taken as clear for a link that it alone gives this probability.
_CLEAR = 0.6


def describe_links(
    table: TailTable, names: list[str], estimate: LinkEstimate, jobs: int
) -> dict[str, Any]:
    """Return the columns of a river's edges, in the order of their causes."""
    probabilities, outflows, _ = estimate
    assert outflows is not None
    causes = np.flatnonzero(outflows >= 0)
    effects, rivals = outflows[causes], np.nan_to_num(probabilities[causes])
    rivals[np.arange(len(causes)), effects] = 0
    steps = lags(table.values, table.step_days, outflows, jobs)[causes]
    return {
        "probability": probabilities[causes, effects],
        "travel_hours": np.where(steps > 0, steps * 24 * table.step_days, np.nan).round(4),
        "runner_up": [names[row.argmax()] if row.any() else "" for row in rivals],
        "runner_up_probability": rivals.max(axis=1),
        "reverse_probability": probabilities[effects, causes],
        "none_probability": np.maximum(1 - np.nansum(probabilities[causes], axis=1), 0),
    }


def size_caution(table: TailTable, names: list[str], estimate: LinkEstimate) -> list[str]:
    """Say so if gauges that move first are the larger ones, as they may be in unequal units."""
    if not table.flow or estimate.without_sizes is None:
        return []
    clear, against = np.argwhere(estimate.without_sizes >= _CLEAR), []
    for first, second in clear:
        early, late = table.values[:, first], table.values[:, second]
        both = ~np.isnan(early + late)
        ratio = early[both].sum() / (late[both].sum() or np.nan)
        if ratio > 1.05:
            against.append((ratio, names[first], names[second]))
    # Dams and offtakes do this on a few links, and seldom by much.
    many = 3 * len(against) >= len(clear)
    if not against or max(against)[0] < (10 if not many else 4 if len(against) < 3 else 1.5):
        return []
    ratio, upper, lower = max(against)
    return [
        f"The sizes contradict the order in time on {len(against)} of the {len(clear)} clearest "
        f"links: {upper} moves before {lower}, but is {ratio:,.1f} times as large. Unless a dam or "
        "an offtake explains that, the columns are not discharge in one unit. Then correct the "
        "units, or use --no-flow (flow=False)."
    ]
