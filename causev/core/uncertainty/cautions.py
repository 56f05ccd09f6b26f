"""Features of a sample under which any method's verdict deserves less trust."""

import math

import numpy as np

from ..margin import Margin
from ..sample import TailSample
from ..types import Floats, Integers
from .markers import likely_markers

FEW_JOINT_EXCEEDANCES = 20


def threshold_caution(threshold: float) -> tuple[str, ...]:
    """Say so if a threshold looks as if it were meant for the lower tail."""
    if not 0 < threshold < 0.5:
        return ()
    return (
        f"Threshold {threshold:g} takes {1 - threshold:.0%} of the values as extreme. For the "
        f'lowest {100 * threshold:g}%, use --tail lower (tail="lower") with threshold '
        f"{1 - threshold:g}.",
    )


def marker_caution(name: str, values: Floats) -> tuple[str, ...]:
    """Say so if a variable seems to hold a code for gaps."""
    return tuple(
        f"{marker:.7g} in {name} looks like a mark for gaps, but is read as a measurement. "
        f"If it is one, add --missing={marker:.7g}, or replace it with NaN."
        for marker in likely_markers(values)
    )


def is_serial(sample: TailSample, steps: Integers | None) -> bool:
    """Tell whether extremes come in runs. `steps` has each row's place in time, if it is known."""
    strengths = []
    for margin in sample.margins:
        margin = margin if margin.level >= 0.5 else Margin(margin.values, 0.8)
        rows = margin.rows[: margin.count]
        runs = np.count_nonzero(np.diff(np.sort(rows if steps is None else steps[rows])) == 1)
        expected = margin.count**2 / len(sample)
        evident = runs > expected + 4 * math.sqrt(expected) + 1
        strengths.append((runs - expected) / (margin.count - expected) if evident else 0.0)
    # Undated rows may be events listed by size, so there the sign must be plain in both.
    return min(strengths) > 0.33 if steps is None else max(strengths) > 0.1


def sample_cautions(sample: TailSample, exact: bool = True) -> tuple[str, ...]:
    """Say what is unusual about a sample; without its `exact` count, to be tallied over many."""
    notes = []
    x, y = sample.names
    if sample.collinear:
        notes.append(
            f"{y} is an exact linear function of {x}, so any direction follows from the units "
            "alone."
        )
    if sample.joint_count < FEW_JOINT_EXCEEDANCES and not sample.timeline:
        few = f"only {sample.joint_count}" if exact else f"fewer than {FEW_JOINT_EXCEEDANCES}"
        notes.append(
            f"There are {few} joint exceedances. Use the bootstrap, or lower the threshold."
        )
    for name, margin in zip(sample.names, sample.margins, strict=True):
        tail = margin.top[: margin.count]
        if len(tail) >= 5 and tail[0] == tail[max(4, len(tail) // 20)]:
            notes.append(
                f"The most extreme values of {name} are tied, as if capped. "
                "Its true tail is hidden: use uncapped values if you can."
            )
        elif np.count_nonzero(tail[1:] == tail[:-1]) > len(tail) / 2:
            notes.append(
                f"Most exceedances of {name} are tied, and the methods assume continuous values. "
                "Use unrounded values if you can."
            )
    return tuple(notes)
