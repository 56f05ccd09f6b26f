"""Features of a sample under which any method's verdict deserves less trust."""

import numpy as np

from .sample import TailSample

FEW_JOINT_EXCEEDANCES = 20


def sample_cautions(sample: TailSample) -> tuple[str, ...]:
    """Describe, in words, what is unusual about a sample."""
    notes = []
    if sample.collinear:
        notes.append(
            "Y is an exact linear function of X, so any direction follows from the units alone."
        )
    if sample.joint_count < FEW_JOINT_EXCEEDANCES:
        notes.append(
            f"There are only {sample.joint_count} joint exceedances. "
            "Use the bootstrap, or lower the threshold."
        )
    for name, margin in zip("XY", sample._margins, strict=True):
        tail = margin.top[: margin.count]
        if len(tail) >= 5 and tail[0] == tail[max(4, len(tail) // 20)]:
            notes.append(
                f"The largest values of {name} are tied at {tail[0]:g}, as if capped. "
                "Its true tail is hidden: use uncapped values if you can."
            )
        elif np.count_nonzero(tail[1:] == tail[:-1]) > len(tail) / 2:
            notes.append(
                f"Most exceedances of {name} are tied, and the methods assume continuous values. "
                "Use unrounded values if you can."
            )
    return tuple(notes)
