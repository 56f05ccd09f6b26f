import json
import re
import shutil
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest
from matplotlib.figure import Figure

import benchmarks
from benchmarks import load_run
from benchmarks.report import heat
from benchmarks.report.markup import to_latex
from benchmarks.report.tables import ReportTable
from causev import InputError
from causev.plots import style
from causev.plots.palette import method_styles
from causev.plots.style import literal
from tests.support import HOSTILE, assert_same_results, needs, plugin, small_run, succeed, write

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


@needs("playwright")
@pytest.mark.skipif(not CHROMIUM, reason="Chromium is not on the PATH")
@pytest.mark.parametrize("width", [1280, 375])
def test_the_page_alone_in_a_browser(crowded, browser, width, tmp_path):
    address = Path(shutil.copy(crowded[1] / "report.html", tmp_path)).as_uri()
    faults, requests = [], []
    with closing(browser.new_page(viewport={"width": width, "height": 800})) as page:
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(address)
        sizes = page.evaluate("[...document.images].map(image => image.naturalWidth)")
        assert len(sizes) == len(list(crowded[1].glob("figures/*.png"))) >= 7
        assert min(sizes) > 500
        assert (
            page.evaluate("document.querySelector('.answer').getBoundingClientRect().bottom") < 800
        )
        page.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")
        assert page.locator("svg").count() == 2
        assert page.evaluate("Math.max(...[...document.images].map(i => i.width))") <= width
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.locator("b").count() == 0
        assert all(name in page.inner_text("body") for name in [*HOSTILE, "out of luck"])
    assert not faults
    assert [url for url in requests if not url.startswith("data:")] == [address]


def test_every_figure_and_table_has_its_files(crowded):
    for kind, suffixes in ("figures", {".png", ".pdf"}), ("tables", {".csv", ".md", ".tex"}):
        names = {path.name for path in (crowded[1] / kind).iterdir()} - {"index.md"}
        assert names == {Path(name).stem + suffix for name in names for suffix in suffixes}
        assert f"decisions-simulated{min(suffixes)}" in names


def test_the_pdf_figures_embed_truetype_fonts_as_journals_ask(house_fonts, monkeypatch):
    monkeypatch.setitem(style._STYLE, "pdf.fonttype", house_fonts)
    small_run(replicates=1, out="run", report=True)
    content = b"".join(path.read_bytes() for path in Path("run").glob("figures/*.pdf"))
    assert b"/CIDFontType2" in content
    assert b"/Type3" not in content


@pytest.mark.parametrize(
    ("kind", "first"), [("figures", "options-igci."), ("tables", "paper-simulated.")]
)
def test_an_index_lists_every_file_and_those_for_a_paper_first(crowded, kind, first):
    index = (crowded[1] / kind / "index.md").read_text("utf-8")
    linked = re.findall(r"\]\((.*?)\)", index)
    assert {*linked, "index.md"} == {path.name for path in (crowded[1] / kind).iterdir()}
    assert linked[0].startswith(first)
    assert 0 < index.partition("## The rest")[0].count("\n- ") <= 3
    assert f'href="{kind}/{linked[0]}"' in (crowded[1] / "report.html").read_text("utf-8")


def test_the_files_have_the_promised_columns(crowded):
    results, summary = (pd.read_csv(crowded[1] / name) for name in ("results.csv", "summary.csv"))
    cell = "scenario parameter threshold units method "
    assert {*(cell + "replicate score direction status message seconds").split()} <= {*results}
    rates = "replicates failed success_rate ci_low ci_high x_to_y_rate mean_score"
    assert {*(cell + rates).split()} <= {*summary}
    info = json.loads((crowded[1] / "run.json").read_text("utf-8"))
    assert {"suite", "seed", "versions", "hardware", "format_version"} <= {*info}


def test_names_stay_text_in_every_format(crowded):
    for path in crowded[1].rglob("*.csv"):
        assert "=1+1" not in path.read_text("utf-8").replace("'=1+1", "")
    board = crowded[1] / "tables/leaderboard-simulated"
    assert r"\<b\>a\_b\&\$x\$\</b\>" in board.with_suffix(".md").read_text("utf-8")
    assert r"b\textgreater{}a\_b\&\$x\$" in board.with_suffix(".tex").read_text("utf-8")
    legend = crowded[0].plot("success", Figure().subplots()).get_legend()
    assert {r" <b>a_b&\$x\$</b>", " _hidden"} <= {text.get_text() for text in legend.get_texts()}


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not on the PATH")
def test_the_latex_tables_compile(crowded):
    tables = "\n\n".join(path.read_text("utf-8") for path in crowded[1].glob("tables/*.tex"))
    tables += to_latex(
        ReportTable("a", "", None, ["Δ ≥ 1 m³/s", "Děčín ± ½"], [["流量 Ω ő", "ς →"]])
    )
    assert r"$\Delta$ $\geq$" in tables
    start = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    write("all.tex", f"{start}\n{tables}\n\\end{{document}}")
    assert "Output written" in succeed("pdflatex", "-halt-on-error", "all.tex").stdout


@pytest.mark.parametrize("kind", ["leaderboard", "map", "success", "lean", "scores", "chi"])
def test_a_loaded_run_draws_on_given_axes(crowded, kind):
    loaded, ax = load_run(crowded[1]), Figure().subplots()
    assert_same_results(loaded.results, crowded[0].results)
    assert loaded.plot(kind, ax) is ax
    assert ax.has_data()


def test_the_curves_are_the_summarys_rates(crowded):
    ax = crowded[0].plot("success", Figure().subplots(), scenario="2d", units="random")
    rows = crowded[0].summary.query("scenario == '2d' and units == 'random' and method == 'causev'")
    assert list(ax.lines[0].get_ydata()) == pytest.approx(list(100 * rows["success_rate"]))
    with pytest.raises(InputError, match="no results for"):
        crowded[0].plot("success", ax, threshold=0.5)


def test_the_rule_on_a_null_is_at_the_nominal_rate(crowded):
    ax = crowded[0].plot("success", Figure().subplots(), scenario="gaussian")
    assert list(ax.lines[-1].get_xdata()) == [5, 5]


def test_a_method_keeps_its_colour_in_any_company(crowded):
    styles = method_styles(crowded[0].summary["method"].unique())
    assert all(method_styles([m])[m]["color"] == style["color"] for m, style in styles.items())
    assert len({str(style) for style in styles.values()}) == 15


@pytest.mark.parametrize(
    ("settings", "present", "absent"),
    [
        ({}, "scale-rule is right in", 'id="nulls"'),
        ({"methods": [plugin("Raises")]}, "out of luck", 'id="paired"'),
        (
            {"scenarios": ["asymmetric-logistic[parameter=0.5]"], "bootstrap": 0},
            "close to a max-linear",
            'id="leaderboard"',
        ),
    ],
)
def test_a_sparse_run_has_only_the_sections_that_it_can_fill(settings, present, absent):
    small_run(out="run", report=True, **settings)
    page = Path("run/report.html").read_text("utf-8")
    assert present in page
    assert absent not in page
    assert ">nan" not in page


def test_a_new_report_removes_its_stale_files_and_none_of_the_users(monkeypatch):
    monkeypatch.setattr(Figure, "savefig", lambda _, path, **__: path.touch())
    small_run(out="run", report=True, scenarios=["2d"])
    assert Path("run/figures/success-2d.png").exists()
    mine = write("run/figures/mine.png", "")
    small_run(out="run", report=True, scenarios=["1a[parameter=3]"])
    assert mine.exists()
    assert not Path("run/figures/success-2d.png").exists()


def test_a_method_that_skips_everything_is_not_applicable_and_not_wrong(crowded):
    board = pd.read_csv(crowded[1] / "leaderboard.csv").set_index("method")
    assert board.loc["Skips", ["accuracy", "false_positive_rate"]].isna().all()
    assert board.loc["Raises", "accuracy"] == 0
    assert "| Skips | unstated | all | not applicable |" in (
        crowded[1] / "tables/leaderboard-simulated.md"
    ).read_text("utf-8")


def test_a_name_that_the_font_lacks_is_spelt_out_with_a_warning(caplog):
    assert literal("流 Δ") == "[6D41] Δ"
    assert "cannot draw" in caplog.text


def test_no_name_is_taken_for_mathematics_or_for_a_heading_of_ours():
    """Matplotlib raises an error wherever it reads this text as mathematics."""
    text = "$1_% to $"
    families = ["method", "Rows", "Overall", "Overall (95% interval)", text]
    model = "def model(size, rng, parameter=1):\n    x = rng.exponential(size=size)\n"
    write("mine.py", f"{model}    return x, x + x[::-1] / 9\nmodel.parameter_name = '{text}'")
    scenarios = [
        f"{{name='mine.py:model', parameter=[1, 2], label='{text}{n}', family='{family}'}}"
        for n, family in enumerate(families)
    ]
    suite = write(
        "study.toml",
        f"replicates = 2\nthresholds = [0.9]\nscenarios = [{', '.join(scenarios)}]\n"
        f"focus = '{text}'\nmethods = [{{name='igci', label='{text}'}}, 'scale-rule']\n"
        f"rankings = {{'{text}' = {[f'{text}{n}' for n in range(5)]}}}",
    )
    run = benchmarks.run(suite, out="run", jobs=1, progress=False)
    (paper,) = Path("run/tables").glob("paper-*.csv")
    assert len(pd.read_csv(paper).columns) == len(families) + 3
    assert len(heat.family_map(run.findings, run.findings.rankings[0]).header) == len(families) + 1
