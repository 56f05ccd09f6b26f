"""Count how often ``causev.tail_effect`` recovers a planted effect, for the manual's table."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import causev

RECORDS, SIZE, DELAY = 100, 4000, 3
STEPS, DAYS = np.arange(SIZE), pd.date_range("2000-01-03", periods=SIZE)
#: The effect of X on Y, its kind, and its slope in the tail.
EFFECTS = {
    "Linear": (lambda x: 0.3 * x, "alike", 0.3),
    "Linear, negative": (lambda x: -0.3 * x, "alike", -0.3),
    "Only above the 0.95-quantile": (
        lambda x: 1.2 * np.maximum(x - np.quantile(x, 0.95), 0),
        "stronger",
        1.2,
    ),
    "Only below the 0.8-quantile": (
        lambda x: 0.6 * np.minimum(x, np.quantile(x, 0.8)),
        "weaker",
        0.0,
    ),
}
#: What is added to X and to Y where there is no effect.
SHARED = {
    "None": (0, 0),
    "None, with trends": (10 * STEPS / SIZE, 3 * STEPS / SIZE),
    "None, with weekly peaks": (2.5 * (STEPS % 7 == 0), 2.5 * (STEPS % 7 == 1)),
    "None, with a shared jump": (10 * (STEPS > 1700), 3 * (STEPS > 1700)),
}


def trial(case: str, seed: int) -> dict[str, bool]:
    """Draw one record, and say what was estimated rightly."""
    effect, where, slope = EFFECTS.get(case, (np.zeros_like, "none", 0.0))
    x_level, y_level = SHARED.get(case, (0, 0))
    shocks, noise = np.random.default_rng(seed).normal(size=(2, SIZE))
    x = lfilter([1], [1, -0.6], shocks)
    y = lfilter([1], [1, -0.3], noise + np.roll(effect(x), DELAY))
    found = causev.tail_effect(x + x_level, y + y_level, 0.95, time=DAYS)
    row = found.table.loc[DELAY]
    return {
        "kind": found.where == where,
        "lag": found.lag == (None if where == "none" else DELAY),
        "covered": row["tail_low"] <= slope <= row["tail_high"],
    }


if __name__ == "__main__":
    counts = {
        case: pd.DataFrame(trial(case, seed) for seed in range(RECORDS)).sum()
        for case in [*EFFECTS, *SHARED]
    }
    print(pd.DataFrame(counts).T)
