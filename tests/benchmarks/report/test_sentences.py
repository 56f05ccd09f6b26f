"""The opening sentences, on results whose meaning is known."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from benchmarks.plan import Cell, MethodInfo, Plan, ScenarioInfo
from benchmarks.report import paper, sentences, tables
from benchmarks.report.leaderboard import leaderboard
from benchmarks.summary.findings import Findings
from benchmarks.summary.focus import against_each
from tests.support import small_run, write


def findings_of(right, planned=100, focus="", wrong=-1.0):
    """Each method is right on its first so many of 100 samples, in native and in random units."""
    units = ["native", "random"]
    rows = [
        {"method": method, "units": kind, "replicate": n, "score": 1.0 if n < count else wrong}
        for method, counts in right.items()
        for kind, count in zip(units, np.broadcast_to(counts, 2), strict=True)
        for n in range(100)
    ]
    results = pd.DataFrame(rows).assign(scenario="s", parameter=1.0, threshold=0.9, status="ok")
    results = results.assign(success=1.0 * (results["score"] > 0), weight=1.0, seconds=0.0)
    results = results.assign(
        exceedances=None, size=None, pair="", fingerprint="", swapped=np.nan, significant=np.nan
    )
    results = results.assign(flaw="none").astype(
        dict.fromkeys(["scenario", "units", "flaw"], "category")
    )
    kinds = {name: "control" if name == "control" else "extreme" for name in right}
    methods = {name: MethodInfo(name, kind, False, "", "") for name, kind in kinds.items()}
    scenarios = {"s": ScenarioInfo("s", "s", False, "", "", "", [], [])}
    plan = Plan("test", 0, 0, None, methods, scenarios, [Cell("s", 1, 0.9, units, planned)], [])
    return Findings.after_tuning(results, replace(plan, focus=focus), {})


def opening(planned=100, wrong=-1.0, **right):
    findings = findings_of(right, planned, wrong=wrong)
    verdict = [text for text, _ in sentences.verdict(findings, findings.rankings[0])]
    verdict.append(sentences.elsewhere(findings, findings.rankings[0]))
    return " ".join(sentences.notices(findings) + verdict + sentences.further(findings))


def test_a_clear_lead():
    text = opening(causev=90, cam=60, control=50)
    assert "causev leads with 90.0% (82.5–94.5)" in text
    assert "significantly ahead of every other method." in text
    assert "No naive rule was found to win: the fixed controls have 50%" in text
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


def test_no_method_leads_below_a_control():
    assert "leads" not in opening(causev=80, cam=60, control=90)


def test_one_method_has_no_lead():
    text = opening(causev=55)
    assert "lead" not in text
    assert "not shown to be better than chance" in text
    assert "No control was run" in text


@pytest.mark.parametrize(("right", "warned"), [(39, True), (40, False), (60, False), (61, True)])
def test_a_control_away_from_chance_is_warned_of(right, warned):
    assert ("can be won without causality" in opening(causev=90, control=right)) == warned


def test_an_unfinished_run_gets_its_caution():
    assert "unfinished: it has 200 of 400" in opening(planned=200, causev=90)


def test_a_shared_lead_names_every_leader():
    assert "cam and causev share the lead" in opening(causev=90, cam=90, igci=40)
    assert "cam and causev have the most" in opening(causev=90, cam=90, igci=40)


def test_a_control_that_gives_no_answer_has_found_no_shortcut_and_ruled_none_out():
    text = opening(causev=90, control=0, wrong=0.0)
    assert "No control answered on most samples" in text
    assert "without causality" not in text
    assert "without causality: control is right in 0%" in opening(causev=90, control=0)


def test_no_shortcut_is_ruled_out_on_too_few_samples_to_show_one():
    (ranking,) = small_run(replicates=3).findings.rankings
    assert "too few independent samples" in sentences.fairness(ranking)


@pytest.mark.parametrize("focus", ["", "best", "eighth", "near1"])
def test_the_sentence_and_every_table_mark_the_same_differences(focus):
    """Eight losses have p = 0.008, which stands a correction over 5 tests, and not over 15."""
    near = {f"near{number}": 99 for number in range(1, 5)}
    findings = findings_of({"best": 100, "eighth": 92} | near, focus=focus)
    (ranking,) = findings.rankings
    behind = focus in ("best", "eighth")
    assert ("eighth" not in sentences.lead(findings, ranking)) == behind
    for table in paper.table(findings, ranking), leaderboard(findings, ranking):
        assert ("eighth" not in [table.rows[row][0] for row, _ in table.emphasis]) == behind
    paired = {tuple(row[:2]): row[-1] for row in tables.comparisons(ranking, "native").rows}
    assert (paired["best", "eighth"] == "yes") == behind
    if behind:
        verdicts = against_each(ranking).set_index("method")["verdict"]
        assert verdicts["eighth" if focus == "best" else "best"] != 0


def test_a_ranking_names_what_it_leaves_out_and_a_null_in_other_units_still_counts():
    scenarios = ["2d[parameter=2]", "gaussian[parameter=0.8]"]
    scenarios += [
        "concave[parameter=0.1,units=standardised]",
        "logistic[parameter=0.5,units=standardised]",
    ]
    run = small_run(scenarios=scenarios, units=None)
    said = sentences.apart(run.findings.rankings[0])
    assert said == "This ranking leaves out what was not run in native units: samples of concave."
    (both,) = run.findings.false_positives(["gaussian", "logistic"])["high"]
    assert both != run.findings.false_positives(["gaussian"])["high"].iloc[0]


@pytest.mark.parametrize(
    ("score", "lacking"),
    [
        ("y.std() / (x.std() + y.std())", "negative"),
        ("-abs(x[0])", "positive"),
        ("y.std() - x.std()", ""),
    ],
)
def test_scores_of_one_sign_are_said_to_be(score, lacking):
    mine = write("mine.py", f"def mine(x, y): return {score}")
    said = sentences.cautions(small_run(methods=[f"{mine}:mine"], replicates=12).findings)
    expected = [f"mine never gave a {lacking}"] if lacking else []
    assert [line.split(" score")[0] for line in said] == expected
