"""Say which setting of a tuned method was chosen, where, and what the choice was worth."""

import math
from collections import Counter

from ..summary.tuning import Choice
from .wording import few, percent, points


def sentence(choice: Choice) -> str:
    """Set a choice against the mean of the settings, where it was made and where it is ranked."""
    tuning, there = choice.tuning, choice.tuned[choice.best]
    if math.isnan(there) or math.isnan(choice.accuracy):
        return f"{tuning.name} has too few results yet for one of its settings to be chosen."
    gain = f"{percent(there)}%, {points(there - choice.tuned.mean())} points against their mean"
    afterwards = (
        f"{percent(choice.accuracy)}%: {points(choice.accuracy - choice.held_out.mean())} against "
        f"their mean, and {points(choice.accuracy - choice.held_out.max())} against the best in "
        "hindsight"
    )
    count = len(tuning.settings)
    if tuning.leave_out:
        chosen = Counter(choice.by_scenario[label] for label in tuning.scenarios)
        settings = few([f"{label} for {sets}" for label, sets in chosen.most_common()])
        return (
            f"{choice.label} was chosen from {count} settings with each of {len(tuning.scenarios)} "
            f"sets left out: {settings}. A choice that has seen every set has {gain}. With each "
            f"left out, as it is ranked, it has {afterwards}."
        )
    return (
        f"{choice.label} was chosen from {count} settings on {few(tuning.scenarios)}, where no "
        f"method is ranked. There it has {gain}. On the other scenarios it has {afterwards}."
    )
