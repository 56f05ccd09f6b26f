import shutil
from pathlib import Path

import pytest

from causev import CausEV, InputError, PluginError, get_method, get_scenario, require_extra
from causev.plugins.packing import pack
from tests.support import PLUGINS, causal_pair, plugin, python, write

HELPED = """
import causev, helper
class Helped(causev.PairwiseCausalMethod):
    def score(self, sample):
        return helper.VALUE
"""


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("lingham", "Did you mean 'lingam'"),
        ("CausEV", "Did you mean 'causev'"),
        ("causev[level=1]", "Did you mean 'levels'"),
        ("igci[reference=unifrom]", "Did you mean 'uniform'"),
        ("scale-rule[k=1]", "Choose from: rows"),
        ("absent.py:Mine", "no plugin file"),
        (plugin("Sprad"), "Did you mean 'Spread'"),
        (str(PLUGINS), "Name the class"),
        (plugin("BrokenScenario"), "is not a method"),
        (plugin("PairwiseCausalMethod"), r"lacks score\(\)"),
        (CausEV, "an instance"),
    ],
)
def test_a_mistake_in_naming_gets_a_cure(spec, message):
    with pytest.raises(InputError, match=message):
        get_method(spec)


def test_a_misspelt_scenario_gets_the_nearest_match():
    with pytest.raises(InputError, match="Did you mean 'gaussian'"):
        get_scenario("gausian")


@pytest.mark.parametrize("source", ["import absent_library", "def (", "raise SystemExit"])
def test_a_file_that_fails_to_import_is_reported(source):
    with pytest.raises(PluginError, match="could not be loaded"):
        get_method(f"{write('broken.py', source)}:Mine")


def test_labels_show_the_options():
    assert CausEV(levels=1).label == "causev[levels=1]"
    assert get_method(plugin("Spread[nap=0.5]")).label == "Spread[nap=0.5]"


def test_a_missing_extra_gives_the_install_command():
    with pytest.raises(PluginError, match=r'pip install "\.\[cdt\]"'):
        require_extra("cdt", "absent_library")


def test_the_fingerprint_follows_options_and_neighbouring_files():
    assert pack(CausEV()).fingerprint == pack(CausEV()).fingerprint
    assert pack(CausEV()).fingerprint != pack(CausEV(levels=1)).fingerprint
    write("mine.py", HELPED)
    code = (
        "import causev; from causev.plugins.packing import pack;"
        "print(pack(causev.get_method('mine.py:Helped')).fingerprint)"
    )
    prints = [write("helper.py", f"VALUE = {value}") and python(code) for value in (1, 1, 22)]
    assert prints[0] == prints[1] != prints[2]


def test_a_file_plugin_and_its_neighbour_reach_a_process_without_the_files():
    write("home/mine.py", HELPED)
    write("home/helper.py", "VALUE = 7")
    Path("packed").write_text(
        python(
            "import causev, pickle; from causev.plugins.packing import pack;"
            "print(pickle.dumps(pack(causev.get_method('home/mine.py:Helped'))).hex())"
        )
    )
    shutil.rmtree("home")
    code = (
        "import pickle; print(pickle.loads(bytes.fromhex(open('packed').read())).open().score(0))"
    )
    assert python(code) == "7"


def test_an_edited_file_is_loaded_anew():
    for value in 1, 2:
        write("edited.py", HELPED.replace(", helper", "").replace("helper.VALUE", str(value)))
        assert get_method("edited.py:Helped").infer(*causal_pair()).score == value


def test_a_function_scenario_takes_every_mark_of_a_class():
    def common(size, rng):
        z = rng.exponential(size=size)
        return z + rng.random(size), z + rng.random(size)

    common.null = common.confounded = True
    common.joint_exceedances = 30
    scenario = get_scenario(common)
    assert (scenario.null, scenario.confounded, scenario.joint_exceedances) == (True, True, 30)
