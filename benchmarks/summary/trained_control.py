"""The trained control: how far a ranking can be won by a learner that sees only the margins.

Fixed controls find the shortcuts that someone thought of. This one looks for the others.
"""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..plan import Margins, Series
from ..samples.margins import unpack_margins

FEWEST_SAMPLES = 40
#: More samples would hardly change the figure, and would slow every report.
_MOST_SAMPLES = 6_000
_FOLDS = 5
#: Up to this many data sets are left out one by one, or their split would sway the figure.
_MOST_SETS = 25


class Trial(NamedTuple):
    """A row for each sample with the control's ``success``, or the `reason` why there are none."""

    samples: pd.DataFrame | None
    reason: str = ""


def train_control(ranked: pd.DataFrame, margins: Margins) -> Trial:
    """Judge each sample of a ranking by a learner that was trained without it.

    Samples that share a variable or a table are left out together.
    """
    # In this order, nothing depends on names. A real pair is the same at every threshold.
    samples = ranked.sort_values(["sample", "weight"], ascending=[True, False])
    samples = samples.drop_duplicates("fingerprint").reset_index(drop=True)
    if len(samples) < FEWEST_SAMPLES:
        return Trial(
            None, f"it needs {FEWEST_SAMPLES} samples to learn from, and has {len(samples)}"
        )
    if len(samples) > _MOST_SAMPLES:
        samples = samples.sample(_MOST_SAMPLES, random_state=0).sort_index()
    packed = [_packed(sample, margins) for sample in samples.itertuples()]
    samples = samples[[bool(own) for own in packed]]
    if len(samples) < FEWEST_SAMPLES:
        return Trial(None, "the run holds no margins, so repeat its command with --force")
    sets = pd.factorize(samples["related"])[0]
    if len(np.unique(sets)) < 2:
        return Trial(None, "it needs a second data set to learn from")
    leads = _cross_validated(unpack_margins(list(filter(None, packed))), sets)
    # A control that cannot choose is a coin, and must not make a ranking look fairer than that.
    return Trial(samples.assign(success=(1 + np.sign(leads)) / 2))


def _packed(sample: Any, margins: Margins) -> bytes:
    parameter, exceedances, size = (
        None if pd.isna(value) else value
        for value in (sample.parameter, sample.exceedances, sample.size)
    )
    key = Series(
        sample.scenario, parameter, sample.threshold, sample.units, "", "", exceedances, size
    )._replace(flaw=sample.flaw)
    return margins.get(key, {}).get(sample.replicate, b"")


def _cross_validated(margins: np.ndarray, sets: np.ndarray) -> np.ndarray:
    """Return by how much the learner prefers each sample's true order to the reverse."""
    from sklearn.ensemble import HistGradientBoostingClassifier
    from sklearn.model_selection import GroupKFold
    from threadpoolctl import threadpool_limits

    cause, effect = np.nan_to_num(margins[:, 0]), np.nan_to_num(margins[:, 1])
    forward = np.hstack([cause, effect, cause - effect])
    backward = np.hstack([effect, cause, effect - cause])
    leads = np.zeros(len(margins))
    count = len(np.unique(sets))
    folds = GroupKFold(count if count <= _MOST_SETS else _FOLDS)
    with threadpool_limits(1):
        for train, test in folds.split(forward, groups=sets):
            learner = HistGradientBoostingClassifier(
                max_iter=60,
                learning_rate=0.15,
                max_leaf_nodes=12,
                max_bins=63,
                min_samples_leaf=int(np.clip(len(train) // 8, 2, 20)),
                early_stopping=False,
                random_state=0,
            )
            learner.fit(np.vstack([forward[train], backward[train]]), np.repeat([1, 0], len(train)))
            leads[test] = learner.decision_function(forward[test])
            leads[test] -= learner.decision_function(backward[test])
    return leads
