"""A run scores the method that the user has, and not the one that is on disk."""

import functools
import json
import pickle
import sys
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import pytest

from causev import InputError, PluginError, get_method
from causev.plugins.packing import pack
from tests.causev.plugins.test_dependencies import distribution
from tests.support import COMMAND, causal_pair, python, small_run, succeed, write

MINE = """
import functools, threading, time
import causev
import settings_of_mine as settings

GAIN, TABLE, LOCK, STARTED = 1, {"gain": 1}, threading.Lock(), time.time()

@functools.cache
def cached():
    return settings.GAIN

def helper(gain=1):
    return gain

def gain(x, y):
    with LOCK:
        return GAIN * TABLE["gain"] * cached() * helper() * (STARTED > 0)

class Mine(causev.PairwiseCausalMethod):
    factor = 1

    def score(self, sample):
        return self.factor * gain(sample.x, sample.y)
"""


@pytest.fixture
def mine(monkeypatch):
    write("module_of_mine.py", MINE)
    write("settings_of_mine.py", "GAIN = 1")
    monkeypatch.syspath_prepend(Path.cwd())
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    yield import_module("module_of_mine")
    del sys.modules["module_of_mine"], sys.modules["settings_of_mine"]


def scores(*methods, **settings):
    return list(small_run(methods=methods, replicates=1, **settings).results["score"].abs())


@pytest.mark.processes
def test_whatever_was_changed_in_a_module_reaches_the_workers_and_the_fingerprint(mine):
    assert scores(mine.Mine(), out="run") == [1]
    mine.GAIN, mine.TABLE["gain"], mine.settings.GAIN, mine.Mine.factor = 2, 3, 5, 7
    mine.helper.__defaults__ = (11,)
    assert get_method(mine.Mine()).infer(*causal_pair()).score == 2310
    assert scores(mine.Mine(), mine.gain, out="run") == [2310, 330]


@pytest.mark.processes
def test_a_file_that_was_edited_since_its_import_is_run_as_it_was_imported(mine):
    write("module_of_mine.py", MINE.replace("return GAIN *", "return 9 * GAIN *"))
    mine.helper = lambda: 4
    assert scores(mine.gain) == [4]


def test_an_unchanged_module_sends_nothing_though_it_holds_the_time(mine):
    assert pack(mine.Mine()).changed == b""


def test_a_worker_passes_over_another_module_of_the_same_name(mine):
    write("packed", pickle.dumps(pack(get_method(mine.gain))))
    write("elsewhere/module_of_mine.py", "def gain(x, y): return 9")
    code = "import pickle; print(pickle.load(open('packed', 'rb')).open().function(0, 0))"
    assert python(f"import sys; sys.path[0] = 'elsewhere'; {code}") == "1"


def test_a_worker_with_another_release_is_refused():
    packed = replace(pack(get_method("igci")), label="other", packages=(("causev", "0.0.1"),))
    with pytest.raises(PluginError, match=r"started with 0\.0\.1"):
        packed.open()


@pytest.mark.processes
def test_a_plugin_file_can_hand_its_helpers_to_processes_of_its_own():
    write("neighbour.py", "def double(v): return 2 * v")
    write(
        "mine.py",
        "from joblib import Parallel, delayed\nimport neighbour\n"
        "def own(v): return neighbour.double(v)\n"
        "def both(x, y): return sum(Parallel(2)(delayed(f)(1) for f in (own, neighbour.double)))",
    )
    assert scores("mine.py:both") == [4]


def test_a_run_records_the_version_of_each_plugins_package():
    write("site-packages/outsider.py", "def wider(x, y): return y.std() - x.std()")
    folder = distribution("wider_method", "7.31", ["outsider.py"])
    write(f"{folder}/entry_points.txt", "[causev.methods]\nwider = outsider:wider")
    words = "run", "-m", "wider", "-s", "2d[parameter=1]", "-u", 0.9, "--replicates", 1, "-j", 1
    succeed(COMMAND, *words, "--out", "run", PYTHONPATH="site-packages")
    assert json.loads(Path("run/run.json").read_bytes())["versions"]["wider_method"] == "7.31"


def test_the_advice_for_two_plugins_of_one_name_works():
    def wider(x, y, gain):
        return gain

    first, second = (functools.partial(wider, gain=gain) for gain in (2, 3))
    with pytest.raises(InputError, match="'name': plugin, 'label': 'other'"):
        scores(first, second)
    assert scores({"name": first, "label": "other"}, second) == [2, 3]
    method = get_method("igci")
    small_run(methods=[{"name": method, "label": "other"}])
    assert method.label == "igci"
