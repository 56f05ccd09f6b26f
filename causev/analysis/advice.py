"""Which method real data support for a pair, and the sentences that give its verdict."""

from typing import Any, NamedTuple

from ..core.observations import Observations

SUPPORTED = "consensus"
#: The methods that it blends.
MEMBERS = ("whole-lead", "forecast-gain", "granger")


class TrackRecord(NamedTuple):
    """Of some real pairs, how many `SUPPORTED` gets right; and the same of its significant ones."""

    pairs: int
    right: int
    significant: int
    significant_right: int


#: On the direct links of ``causev run rivers``, and the dated pairs of ``causev run fields``.
#: A test computes these anew.
RIVERS = TrackRecord(394, 356, 146, 142)
FIELDS = TrackRecord(62, 52, 33, 31)


def unsupported(pair: Observations) -> str:
    """Say why no method is known to be reliable for a pair, or nothing if `SUPPORTED` is."""
    line = pair.timeline
    if line and line.step_days <= 1 and 5 * len(pair.x) > line.length:
        return ""
    return (
        "No method is reliable without a daily or finer series: on real data, none that ignores "
        "time is shown to beat a rule that only compares sizes."
    )


def answer(verdict: dict[str, Any], members: list[dict[str, Any]], pair: Observations) -> list[str]:
    """Put the verdicts of `SUPPORTED` and its `MEMBERS`, as ``--json`` has them, into sentences."""
    if verdict["direction"] not in ("x->y", "y->x"):
        return [
            f"No method is reliable here, because {SUPPORTED} can give no verdict on this pair."
        ]
    cause, effect = pair.names[:: 1 if verdict["direction"] == "x->y" else -1]
    method = SUPPORTED + " (which ignores --given)" if pair.given is not None else SUPPORTED
    lines = [f"{cause} causes {effect}, says {method}, and that is {_test(verdict)}."]
    opposite = {"x->y": "y->x", "y->x": "x->y"}[verdict["direction"]]
    against = [member["method"] for member in members if member["direction"] == opposite]
    if against:
        verb = "says" if len(against) == 1 else "say"
        lines.append(
            f"The methods that it blends disagree: {' and '.join(against)} {verb} the reverse."
        )
    return [*lines, _record(bool(verdict.get("significant")))]


def _test(verdict: dict[str, Any]) -> str:
    if verdict["doubts"]:
        return "not significant, because of the warning below"
    words = "significant" if verdict.get("significant") else "not significant"
    return f"{words} ({p_words(verdict['p_value'])})" if "p_value" in verdict else words


def _record(significant: bool) -> str:
    """Quote how often verdicts like this one were right, since the two kinds differ much."""
    rivers, fields = (
        f"{r.significant_right} of {r.significant}"
        if significant
        else f"{r.right - r.significant_right} of {r.pairs - r.significant}"
        for r in (RIVERS, FIELDS)
    )
    kind = "significant verdicts" if significant else "verdicts that were not significant"
    return f"Of its {kind}, {rivers} were right on rivers, and {fields} in other fields."


def p_words(p_value: float) -> str:
    """Write a p-value."""
    return "p < 0.001" if p_value < 1e-3 else f"p = {p_value:.3f}"
