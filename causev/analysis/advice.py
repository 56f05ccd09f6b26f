"""Which method real rivers support for a pair, and the sentence that gives its verdict."""

from contextlib import suppress
from typing import Any

from ..core.errors import InvalidSampleError
from ..core.observations import Observations
from ..core.timeline import as_timeline

SUPPORTED = "whole-lead"
#: The direct links in ``causev run rivers``, and the percentage that some methods orient rightly.
#: `lingam` is the best of those that ignore time. A test computes these anew.
LINKS = 394
RIGHT = {SUPPORTED: 88, "lingam": 59, "scale-rule": 73}


def unsupported(pair: Observations) -> str:
    """Say why no method is known to be reliable for a pair, or nothing if `SUPPORTED` is."""
    if pair.sign < 0:
        return "No method is known to be reliable for low values: none was tried on real droughts."
    with suppress(InvalidSampleError):
        line = None if pair.time is None else as_timeline(pair.time, len(pair.x))
        if line and line.step_days <= 1 and 5 * len(pair.x) > line.length:
            return ""
    return (
        f"No method is reliable without a daily or finer series: on {LINKS} links of real rivers "
        f"the best that ignores time is right in {RIGHT['lingam']}%, and a rule that only compares "
        f"sizes in {RIGHT['scale-rule']}%."
    )


def answer(verdict: dict[str, Any], pair: Observations) -> str:
    """Put the verdict of `SUPPORTED`, as ``causev pair --json`` has it, into one sentence."""
    if verdict["direction"] not in ("x->y", "y->x"):
        return f"No method is reliable here, because {SUPPORTED} can give no verdict on this pair."
    cause, effect = pair.names[:: 1 if verdict["direction"] == "x->y" else -1]
    test = "not significant"
    if verdict.get("significant"):
        test = (
            f"significant ({p_words(verdict['p_value'])})"
            if "p_value" in verdict
            else "significant"
        )
    elif verdict["doubts"]:
        test += ", because of the warning below"
    elif "p_value" in verdict:
        test += f" ({p_words(verdict['p_value'])})"
    method = SUPPORTED + " (which ignores --given)" * (pair.given is not None)
    return (
        f"{cause} causes {effect}, says {method}, and that is {test}; on {LINKS} links of real "
        f"rivers it is right in {RIGHT[SUPPORTED]}%."
    )


def p_words(p_value: float) -> str:
    """Write a p-value."""
    return "p < 0.001" if p_value < 1e-3 else f"p = {p_value:.3f}"
