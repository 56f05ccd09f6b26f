"""Has a method become worse than in an earlier run, on the same samples?"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from causev import InputError
from causev.core.result import LEVEL

from .clustering import Design
from .findings import Findings
from .identity import counted_once
from .links import by_link
from .paired import mcnemar

ALL = "all causal scenarios"
COLUMNS = [
    "method", "scenario", "units", "flaw", "samples", "before", "now", "gained", "lost",
    "p_value", "verdict",
]  # fmt: skip
_SAME = ["fingerprint", "threshold", "units", "flaw", "link"]


def compare(now: Findings, before: Findings) -> pd.DataFrame:
    """Test the method in focus, or else each method, overall and in each scenario.

    The overall tests share half of the level and the others the rest, by Bonferroni's rule. A test
    in which no sample differs cannot reject, and takes no share.
    """
    new, old = _outcomes(now), _outcomes(before)
    rows = []
    for method, earlier in _matches(now, before).items():
        theirs = old.loc[old["method"] == earlier, [*_SAME, "success"]].drop_duplicates(_SAME)
        both = new[new["method"] == method].merge(theirs, on=_SAME, suffixes=("", "_before"))
        for place, part in _places(both, now):
            gap = (part["success"] - part["success_before"]).to_numpy()
            rates = [
                np.average(part[column], weights=part["weight"])
                for column in ("success_before", "success")
            ]
            test = mcnemar(gap, Design.of(part.assign(weight=1.0)))
            rows.append((method, *place, len(part), *rates, *test, ""))
    if not rows:
        raise InputError(
            "The baseline has no result of the same method on the same samples. Give both runs "
            "the same scenarios and seed, and the method the same name."
        )
    table = pd.DataFrame(rows, columns=COLUMNS)
    overall = table["scenario"] == ALL
    tests = (table["gained"] + table["lost"] > 0).groupby(overall).transform("sum")
    table["p_value"] = (table["p_value"] * 2 * tests.clip(lower=1)).clip(upper=1)
    direction = np.where(table["gained"] > table["lost"], "better", "worse")
    table["verdict"] = np.where(table["p_value"] < LEVEL, direction, "no clear change")
    return table


def _matches(now: Findings, before: Findings) -> dict[str, str]:
    """Map each method that is compared to its label in the baseline."""
    focus = now.plan.focus
    if focus:
        return {focus: focus if focus in before.plan.methods else before.plan.focus}
    return {label: label for label in now.plan.methods if label in before.plan.methods}


def _outcomes(findings: Findings) -> pd.DataFrame:
    rows = counted_once(by_link(findings.every, findings.plan)).dropna(subset="success")
    rows = rows.astype(dict.fromkeys(("scenario", "units", "flaw", "method"), str))
    return rows.assign(link=rows.groupby([*_SAME[:-1], "method"]).cumcount())


def _places(rows: pd.DataFrame, now: Findings) -> Iterator[tuple[tuple[str, ...], pd.DataFrame]]:
    """Split some results so that no part has a sample twice."""
    nulls = [label for label, scenario in now.plan.scenarios.items() if scenario.null]
    for (units, flaw), same in rows.groupby(["units", "flaw"], sort=False):
        causal = same[~same["scenario"].isin(nulls)]
        if causal["scenario"].nunique() > 1:
            yield (ALL, units, flaw), causal
        for scenario, part in same.groupby("scenario", sort=False):
            yield (scenario, units, flaw), part
