"""What the first release offered keeps working, and the packages keep to their borders."""

import ast
import inspect
import json
import re
from importlib import import_module

import pandas as pd
import pytest

import benchmarks
import causev
from causev import PluginError
from tests.support import ROOT, python

RELEASED = json.loads((ROOT / "tests/data/released-0.1.0/interface.json").read_text("utf-8"))
PACKAGES = "causev", "baselines", "scenarios", "benchmarks"


def find(address):
    module, _, path = address.partition(":")
    try:
        found = import_module(module)
    except PluginError as error:
        pytest.skip(str(error))
    for name in path.split("."):
        found = getattr(found, name)
    return found


@pytest.mark.parametrize("address", RELEASED["names"])
def test_each_name_and_address_takes_its_arguments(address):
    found, released = find(address), RELEASED["names"][address]
    if released is None:  # An attribute, which `find` has looked up.
        return
    parameters = inspect.signature(found).parameters
    positional = [name for name, p in parameters.items() if p.kind <= p.POSITIONAL_OR_KEYWORD]
    assert positional[: len(released["positional"])] == released["positional"]
    assert set(released["all"]) <= set(parameters)
    named = [p for p in parameters.values() if p.kind != p.VAR_KEYWORD]
    required = {p.name for p in named if p.default is p.empty}
    assert required <= set(released["required"])


@pytest.mark.parametrize("command", RELEASED["flags"])
def test_each_flag_is_still_there(command, cli):
    assert set(RELEASED["flags"][command]) <= set(
        re.findall(r"-[-\w]+", cli(command, "--help").stdout)
    )


def test_the_released_script_still_starts():
    code = (
        "from causev._installed.benchmarks.cli import main; import sys; "
        "sys.argv[1:] = ['--version']; main()"
    )
    assert python(code) == f"causev {causev.__version__}"


def test_the_quick_suite_gives_the_released_scores():
    released = pd.read_csv(ROOT / "tests/data/released-0.1.0/quick.csv")
    chosen = {key: list(released[key[:-1]].unique()) for key in ("methods", "scenarios")}
    results = benchmarks.run(**chosen, replicates=1, bootstrap=0, progress=False).results
    both = released.merge(results, on=["scenario", "parameter", "threshold", "units", "method"])
    differs = both[(both["score_x"] - both["score_y"]).abs() > 1e-6]
    assert len(both) == len(released)
    # Where ICA does not converge, its answer depends on the processor's rounding.
    assert set(differs["method"]) <= {"lingam"}
    assert len(differs) <= 10


def imports(path):
    package = path.relative_to(ROOT).parts[:-1]
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.ImportFrom):
            base = package[: len(package) - node.level + 1] if node.level else ()
            for alias in node.names:
                yield (*base, *filter(None, (node.module or "").split("."))), alias.name


def test_no_module_uses_another_folders_private_names():
    files = [path for package in PACKAGES for path in (ROOT / package).rglob("*.py")]
    trees = {path: list(ast.walk(ast.parse(path.read_bytes()))) for path in files}
    defined = {}
    for path, nodes in trees.items():
        names = {n.name for n in nodes if isinstance(n, ast.FunctionDef)}
        names |= {
            n.attr for n in nodes if isinstance(n, ast.Attribute) and isinstance(n.ctx, ast.Store)
        }
        names |= {n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)}
        for name in filter(re.compile("_[a-z]").match, names):
            defined.setdefault(name, set()).add(path.parent)
    faults = [
        (path.name, node.attr)
        for path, nodes in trees.items()
        for node in nodes
        if isinstance(node, ast.Attribute)
        and node.attr != "_replace"  # A named tuple's is public.
        and path.parent not in defined.get(node.attr, {path.parent})
    ]
    faults += [
        (path.name, name)
        for path in files
        for _, name in imports(path)
        if re.match("_[A-Za-z]", name)
    ]
    assert not faults


MOVED_IN_THE_CORE = [
    *("bootstrap", "cautions", "compilation", "cycles", "limits", "markers", "moments"),
    *("network_method", "network_scenario", "seeding", "sharing", "significance", "steps"),
    *("timeline", "trees"),
]


@pytest.mark.parametrize("name", MOVED_IN_THE_CORE)
def test_the_modules_of_the_core_answer_at_their_old_addresses(name):
    module = import_module(f"causev.core.{name}")
    assert module is import_module(module.__name__)
    assert module.__name__.count(".") == 3
