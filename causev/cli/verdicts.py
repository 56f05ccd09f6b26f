"""The table and the cautions of ``causev pair``."""

import math
import re
import sys
from dataclasses import asdict
from typing import Any

import numpy as np

from ..analysis.advice import p_words
from ..core.observations import Observations
from ..core.rows import rows_seen
from ..core.sample import TailSample
from ..core.uncertainty.significance import UNITS
from ..core.validation import as_covariates
from . import terminal

#: What ``--json`` prints of one method.
Entry = dict[str, Any]
_BRIEF = 2


def as_entry(method: Any, outcome: Any) -> Entry:
    """Describe a method's verdict, or its fault, as plain data."""
    entry: Entry = {"method": method.label, "score": None, "direction": None, "notes": []}
    entry["rows_seen"] = rows_seen(method)
    if not hasattr(outcome, "result"):
        return entry | {"status": outcome.status, "message": outcome.message}
    result = outcome.result
    entry.update(score=result.score, direction=result.direction, status="ok", message="")
    for name in "threshold", "rows", "dropped", "joint_exceedances", "chi":
        entry[name] = getattr(result, name)
    entry["notes"] = [*result.notes]
    if result.interval:
        interval = asdict(result.interval)
        entry["failed_resamples"] = interval.pop("failed")
        entry |= {key: None if math.isnan(value) else value for key, value in interval.items()}
    if result.p_value is not None:
        entry["p_value"] = result.p_value
    if result.interval or result.p_value is not None:
        entry["significant"] = result.significant
    return entry | {"kind": method.kind, "doubts": [*result.doubts]}


def show(verdicts: list[Entry], sample: TailSample, pair: Observations, answered: bool) -> None:
    """Print the sample's size, and a row for each verdict.

    Where an opening sentence has `answered` already, the rows have arrows. A control or a forced
    choice that points the other way must not read as a second answer.
    """
    x, y = sample.names
    dropped = f" ({sample.dropped:,} more lack a value)" if sample.dropped else ""
    if pair.given is not None:
        known = sample.complete & ~np.isnan(as_covariates(pair.given, len(pair.x))).any(axis=1)
        dropped += (
            f", {known.sum():,} of them with the covariates" if known.sum() < len(sample) else ""
        )
    sides = {
        (1, 1): f"above both {sample.threshold:g}-quantiles",
        (-1, -1): f"below both {1 - sample.threshold:g}-quantiles",
    }
    side = sides.get(pair.signs, "in both tails")
    joint = f", {sample.joint_count:,} {side}, χ = {sample.chi:.2f}" if sample.threshold else ""
    terminal.say(f"{' and '.join(pair.described)}: {len(sample):,} rows{dropped}{joint}.")
    terminal.say()
    verb = "→" if answered else "causes"
    words = {"x->y": f"{x} {verb} {y}", "y->x": f"{y} {verb} {x}", "undecided": "undecided"}
    rows = [_row(verdict, words) for verdict in verdicts]
    titles = (
        "Method",
        "Rows",
        "Says",
        "Score",
        "95% interval",
        "Own test",
        "Significant",
        "Failed resamples",
    )
    header = [title for title in titles if any(title in row for row in rows)]
    terminal.show_table(
        header, [[row.get(title, "") for title in header] for row in rows], labels=3
    )
    if any(verdict["status"] == "ok" and "significant" not in verdict for verdict in verdicts):
        which = "The untested verdicts" if "Significant" in header else "These"
        terminal.say(
            f"{which} are forced choices. Add --bootstrap 300 to see which are significant."
        )


def _row(verdict: Entry, words: dict[str, str]) -> dict[str, str]:
    row = {"Method": verdict["method"], "Rows": verdict["rows_seen"]}
    if verdict.get("kind") == "control":
        row["Method"] += " (control)"
    row["Says"] = words.get(verdict["direction"], f"no answer ({verdict['status']})")
    if UNITS in verdict.get("doubts", ()):
        row["Says"] += " (not in other units)"
    row["Score"] = "" if verdict["score"] is None else f"{verdict['score']:+.3g}"
    if "resamples" in verdict:
        bounds = verdict["low"], verdict["high"]
        row["95% interval"] = "none" if None in bounds else "{:+.3g} to {:+.3g}".format(*bounds)
        row["Failed resamples"] = f"{verdict['failed_resamples']} of {verdict['resamples']}"
    if "p_value" in verdict:
        row["Own test"] = p_words(verdict["p_value"])
    if "significant" in verdict:
        row["Significant"] = "yes" if verdict["significant"] else "no"
    return row


def warn(verdicts: list[Entry], brief: bool) -> None:
    """Give each caution once, naming the methods unless it holds for all that answered.

    Doubts about the first verdict come first. If `brief`, there are at most two cautions, and only
    those doubts are given in full.
    """
    answered = [verdict for verdict in verdicts if verdict["status"] == "ok"]
    cautions: dict[str, list[str]] = {}
    for verdict in verdicts:
        for text in verdict["notes"] if verdict in answered else [verdict["message"]]:
            cautions.setdefault(text, []).append(verdict["method"])
    doubts = verdicts[0].get("doubts", [])
    texts = [text for text in cautions if not terminal.was_noted(text)]
    lines, shortened = [], brief and len(texts) > _BRIEF
    for text in sorted(texts, key=lambda text: text not in doubts)[: _BRIEF if brief else None]:
        methods = cautions[text]
        who = "" if methods == [verdict["method"] for verdict in answered] else ", ".join(methods)
        if brief and len(methods) > 2 and who:
            who = f"{len(methods)} of the methods"
        first_sentence = re.split(r"(?<=[a-z)]\.) ", text)[0]
        if brief and text not in doubts and first_sentence != text:
            text, shortened = first_sentence, True
        lines.append(f"Warning for {who}: {text}" if who else f"Warning: {text}")
    sys.stdout.flush()
    if shortened:
        lines[-1] += " (--verbose has more.)"
    if lines:
        terminal.note("\n".join(lines))
