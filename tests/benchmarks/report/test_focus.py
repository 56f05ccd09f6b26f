import itertools
import shutil
from pathlib import Path

import pandas as pd
import pytest
from scipy.stats import binomtest
from statsmodels.stats.multitest import multipletests

from benchmarks import load_run
from causev import InputError
from tests.support import HOSTILE, small_run, succeed, write

RIVALS = ["igci", "tail-coefficient", "scale-rule", "shape-rule"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("focus")
    mine = write(folder / "mine.py", "def mine(x, y, note=''): return x.max() - y.max()")
    added = {"name": f"{mine}:mine", "note": HOSTILE[0]}
    scenarios = ["2d[parameter=2]", "concave[parameter=0.5]"]
    small_run(
        methods=RIVALS, add=[added], scenarios=scenarios, replicates=30, out=folder, report=True
    )
    return folder


def test_the_added_method_is_tested_against_each_rival_and_corrected_over_those_only(folder):
    run, tests = load_run(folder), pd.read_csv(folder / "tables/focus-simulated.csv")
    success = run.results.pivot(index=["scenario", "replicate"], columns="method", values="success")
    gaps = success[tests["method"]].rsub(success[run.info["suite"]["focus"]], axis=0)
    exact = [binomtest((gap > 0).sum(), (gap != 0).sum()).pvalue for _, gap in gaps.items()]
    assert sorted(tests["method"]) == sorted(RIVALS)
    assert list(tests["difference"]) == pytest.approx(list(gaps.mean()))
    assert list(tests["p_holm"]) == pytest.approx(multipletests(exact, method="holm")[1])


def test_it_leads_the_page_and_stays_text(folder):
    page = (folder / "report.html").read_text("utf-8")
    assert page.index('id="focus"') < page.index('id="findings"')
    assert HOSTILE[0] not in page
    parts = pd.read_csv(folder / "tables/focus-parts-simulated.csv", index_col="place")
    assert parts.loc["additive-noise", "ci_high"] < 0
    assert "clearly loses on additive-noise" in page


def test_a_report_can_choose_methods_and_its_focus_but_keeps_the_controls(folder, cli):
    said = cli("report", folder, "-m", "mine.py:mine", "--focus", "igci", "--out", "few").stdout
    assert said.startswith("igci has ")
    names = pd.read_csv("few/leaderboard.csv")["method"].str.partition("[")[0]
    assert sorted(names) == ["igci", "mine", "scale-rule", "shape-rule"]
    with pytest.raises(InputError, match="Did you mean 'igci'"):
        load_run(folder, focus="igcl")


def test_several_settings_are_no_focus():
    grid = {"name": "igci", "reference": ["gaussian", "uniform"]}
    assert small_run(add=[grid]).info["suite"]["focus"] == ""
    with pytest.raises(InputError, match="2 settings"):
        small_run(add=[grid], focus="igci")


def test_the_papers_table_bolds_the_best_and_underlines_those_close_to_it(folder):
    run, text = load_run(folder), (folder / "tables/paper-simulated.tex").read_text("utf-8")
    success = run.results.pivot(index=["scenario", "replicate"], columns="method", values="success")
    best, *others = run.leaderboard["method"]
    pairs = list(itertools.combinations([best, *others], 2))
    gaps = [success[first] - success[second] for first, second in pairs]
    exact = [binomtest((gap > 0).sum(), max((gap != 0).sum(), 1)).pvalue for gap in gaps]
    behind = multipletests(exact, method="holm")[0][: len(others)]
    overall = [row.split(" & ")[-1] for row in text.split("midrule\n")[1].splitlines()[:5]]
    assert overall[0].startswith(r"\textbf")
    assert [not cell.startswith("\\") for cell in overall[1:]] == list(behind)
    assert "60 samples" in text.partition(r"\caption")[2]
    if shutil.which("pdflatex"):
        opening = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
        write("paper.tex", opening + text + r"\end{document}")
        succeed("pdflatex", "-halt-on-error", "-interaction=batchmode", "paper.tex")
        assert Path("paper.pdf").exists()
