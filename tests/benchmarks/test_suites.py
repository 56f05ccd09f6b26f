import pytest

from benchmarks.suites.file import load_suite
from benchmarks.suites.resolve import resolve
from causev import InputError
from tests.support import PLUGINS, river, write

PAPERS_SCENARIOS = {"1a", "1b", "2c", "2d", "3e", "logistic", "asymmetric-logistic", "gaussian"}
SUITE = """
description = "Für später"
replicates =\xa03
thresholds = ["95%"]
methods = [
    { name = "causev", levels = [1, 3], directions = [100, 200] },
    { name = "mine.py:Spread", label = "mine" },
]
scenarios = [{ name = "2d", parameter = [1, 2], replicates = 5 }, "gaussian[parameter=0.8]"]
"""


def plan_of(suite, scenarios=(), **overrides):
    return resolve(load_suite(suite), [], [], list(scenarios), overrides).plan


@pytest.mark.parametrize("name", ["quick", "paper"])
def test_the_shipped_suites_cover_the_paper(name):
    plan = plan_of(name)
    assert set(plan.scenarios) >= PAPERS_SCENARIOS
    assert name == "quick" or set(plan.scenarios) == PAPERS_SCENARIOS
    wanted = {"causev", "causev-unit-free", "lingam", "igci", "cam", "resit", "scale-rule"}
    assert wanted <= set(plan.methods)
    assert {cell.threshold for cell in plan.cells} == {0.9, 0.93, 0.95}
    causal = [cell for cell in plan.cells if cell.scenario in ("1a", "1b", "2c", "2d", "3e")]
    assert all(cell.units[:2] == ["native", "random"] for cell in causal)
    assert plan.bootstrap == 39


def test_the_paper_suite_has_54_cells_at_3_thresholds():
    assert [cell.replicates for cell in plan_of("paper").cells] == [300] * 54 * 3


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_suite_from_any_editor_with_grids_and_paths_relative_to_itself(encoding):
    write("study/mine.py", PLUGINS.read_text())
    plan = plan_of(write("study/a.toml", SUITE.replace("\n", "\r\n").encode(encoding)))
    assert list(plan.methods)[1::3] == ["causev[levels=1,directions=200]", "mine"]
    cells = [(cell.parameter, cell.threshold, cell.replicates) for cell in plan.cells]
    assert cells == [(1, 0.95, 5), (2, 0.95, 5), (0.8, 0.95, 3)]


def test_flags_override_the_suite_and_a_named_scenario_keeps_its_parameters():
    cells = plan_of("quick", ["2d"], replicates=7, thresholds=[0.8]).cells
    assert [(c.parameter, c.threshold, c.replicates) for c in cells] == [
        (parameter, 0.8, 7) for parameter in (0.5, 2, 4)
    ]


def test_a_table_in_a_suite_has_a_replicate_for_each_pair():
    write("study/events.csv", river().to_csv(index=False))
    write("study/edges.csv", "cause,effect\na,b\nb,c\n")
    entry = '{ name = "table", file = "events.csv", edges = "edges.csv", missing = [-999, -9] }'
    (cell,) = plan_of(write("study/a.toml", f"scenarios = [{entry}]")).cells
    assert (cell.replicates, cell.threshold) == (3, 0.9)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("replicats = 3", "'replicats'. Did you mean 'replicates'"),
        ("replicates = 'ten'", "'replicates' must be a whole number"),
        ("thresholds = [1.5]", "'thresholds'"),
        ("thresholds = 0,95", "thresholds = 0,95.*decimal point"),
        ("units = ['natve']", "'units'.*Did you mean 'native'"),
        ("methods = [“cam”]", "methods = .*straight quotes"),
        ('methods = ["C:\\Users\\m.py:M"]', "single quotes"),
        ("methods = ['camm']", "key 'methods'.*Did you mean 'cam'"),
        ("methods = [{ levels = 1 }]", "'name' is missing"),
        ("methods = [{ name = 'causev', levels = [] }]", "'levels' is empty"),
        ("methods = [{ name = 'cam', label = 'igci' }, 'igci']", "Two different plugins"),
        ("scenarios = [{ name = '2d', parameters = 1 }]", "Did you mean 'parameter'"),
        ("scenarios = [{ name = '2d', parameter = -1 }]", "key 'scenarios'.*out of range"),
        ("scenarios = [3]", "key 'scenarios'"),
        ("scenarios = ['2d']\nrankings = { mine = ['2e'] }", "ranking 'mine'.*Did you mean '2d'"),
        ("", "no scenario"),
    ],
)
def test_an_error_names_the_key(text, message):
    text += "\nscenarios = ['2d']" * text.startswith("methods")
    with pytest.raises(InputError, match=message):
        plan_of(write("a.toml", text))


def test_a_method_may_be_kept_to_some_scenarios_unless_the_caller_names_others():
    text = "scenarios = ['2d', '1a']\nmethods = ['igci', { name = 'cam', only_on = '2d' }]"
    plan = plan_of(write("a.toml", text), replicates=2)
    methods = {cell.scenario: [m.label for m in plan.methods_on(cell)] for cell in plan.cells}
    assert methods == {"2d": ["igci", "cam"], "1a": ["igci"]}
    assert plan.calls == 2 * sum(len(methods[cell.scenario]) for cell in plan.cells)
    chosen = plan_of("a.toml", ["1a"])
    assert len(chosen.methods_on(chosen.cells[0])) == 2


def test_the_default_run_ranks_on_the_four_worlds_and_keeps_the_papers_protocol():
    plan = plan_of("quick")
    families = [plan.scenarios[label].family for label in next(iter(plan.rankings.values()))]
    assert families == 2 * [f"calm={c}" for c in ("same", "unrelated", "confounded", "reversed")]
    assert {plan.methods[name].rows for name in ("lingam", "igci", "cam", "resit")} == {"joint"}
    assert len(plan_of("storms").scenarios) == 24
