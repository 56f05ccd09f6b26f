"""The opening sentences, on results whose meaning is known."""

import numpy as np
import pandas as pd
import pytest

from benchmarks.plan import Cell, MethodInfo, Plan, ScenarioInfo
from benchmarks.report import sentences
from benchmarks.summary.findings import Findings


def opening(planned=100, **right):
    """Each method is right on its first so many of 100 samples, in native and in random units."""
    units = ["native", "random"]
    rows = [
        {"method": method, "units": kind, "replicate": n, "score": 1.0 if n < count else -1.0}
        for method, counts in right.items()
        for kind, count in zip(units, np.broadcast_to(counts, 2), strict=True)
        for n in range(100)
    ]
    results = pd.DataFrame(rows).assign(scenario="s", parameter=1.0, threshold=0.9, status="ok")
    results = results.assign(success=1.0 * (results["score"] > 0), weight=1.0, seconds=0.0)
    results = results.assign(exceedances=None, size=None, pair="")
    kinds = {name: "control" if name == "control" else "extreme" for name in right}
    methods = {name: MethodInfo(name, kind, False, "", "") for name, kind in kinds.items()}
    scenarios = {"s": ScenarioInfo("s", "s", False, "", "", "", [], [])}
    plan = Plan("test", 0, 0, None, methods, scenarios, [Cell("s", 1, 0.9, units, planned)], [])
    findings = Findings(results, plan)
    verdict = sentences.verdict(findings, findings.rankings[0])
    verdict.append(sentences.elsewhere(findings, findings.rankings[0]))
    return " ".join(sentences.notices(findings) + verdict + sentences.further(findings))


def test_a_clear_lead():
    text = opening(causev=90, cam=60, control=50)
    assert "causev leads with 90.0% (82.5–94.5)" in text
    assert "significantly ahead of every other method." in text
    assert "near chance (50%)" in text
    assert "No method's answers change with the units" in text


def test_a_close_lead_is_not_called_significant():
    text = opening(causev=90, cam=88, igci=40, control=89)
    assert "not significantly ahead of cam" in text
    assert "causev does not significantly beat the control" in text


def test_when_causev_loses_the_report_says_so():
    text = opening(causev=(90, 50), cam=80, control=(100, 50))
    assert "causev loses to the control" in text
    assert "can be won without causality: control is right in 100%" in text
    assert "change with the units for causev (40% of samples) and control (50% of samples)" in text


def test_one_method_has_no_lead():
    text = opening(causev=55)
    assert "lead" not in text
    assert "not shown to be better than a coin" in text
    assert "No control was run" in text


@pytest.mark.parametrize(("right", "warned"), [(39, True), (40, False), (60, False), (61, True)])
def test_a_control_away_from_chance_is_warned_of(right, warned):
    assert ("can be won without causality" in opening(causev=90, control=right)) == warned


def test_an_unfinished_run_gets_its_caution():
    assert "unfinished: it has 200 of 400" in opening(planned=200, causev=90)


def test_a_shared_lead_names_every_leader():
    assert "cam and causev share the lead" in opening(causev=90, cam=90, igci=40)
    assert "cam and causev have the most" in opening(causev=90, cam=90, igci=40)
