"""The public names, flags and scores of the first release keep working."""

import inspect
import json
import re
from importlib import import_module

import pandas as pd
import pytest

import benchmarks
from causev import PluginError
from tests.support import ROOT

RELEASED = json.loads((ROOT / "tests/data/released-0.1.0/interface.json").read_text("utf-8"))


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
