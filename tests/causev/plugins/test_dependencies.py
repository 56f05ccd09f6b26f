"""A plugin runs its own neighbours, and its fingerprint sees whatever its results depend on."""

import os
import sys

import pytest

from causev import get_method
from causev.plugins.sources import DependencyFinder
from tests.support import causal_pair, python, small_run, write

pytestmark = pytest.mark.processes
IMPORTS = {
    "at the top": "import utils\ndef sign(): return utils.SIGN",
    "in a function": "def sign():\n    from utils import SIGN\n    return SIGN",
    "from a package": "import helpers.inner\ndef sign(): return helpers.inner.SIGN",
    "by name": "import importlib\ndef sign(): return importlib.import_module('utils').SIGN",
}
METHOD = """
import causev
class {}(causev.PairwiseCausalMethod):
    def score(self, sample):
        return sign() * (sample.y.max() - sample.x.max())
"""


@pytest.fixture(autouse=True)
def _own_path(monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))


def version(folder, name, sign, how):
    write(f"{folder}/utils.py", f"SIGN = {sign}")
    write(f"{folder}/helpers/inner.py", "from utils import SIGN")
    return f"{write(f'{folder}/m.py', IMPORTS[how] + METHOD.format(name))}:{name}"


@pytest.mark.parametrize("how", IMPORTS)
def test_two_folders_each_run_their_own_utils(how):
    methods = version("v1", "Old", 1, how), version("v2", "New", -1, how)
    assert list(small_run(methods=methods).summary["success_rate"]) == [1, 0]
    if how != "by name":
        assert [get_method(m).infer(*causal_pair()).direction for m in methods] == ["x->y", "y->x"]


@pytest.mark.parametrize("how", IMPORTS)
def test_an_edited_neighbour_is_seen_in_the_same_process(how, monkeypatch):
    monkeypatch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
    for sign, rate in ("+1", 1), ("-1", 0):
        method = version("v", "M", sign, how)
        os.utime("v/utils.py", (1e9, 1e9))  # As if it had been edited within the same second.
        assert small_run(methods=[method], out="run").summary["success_rate"][0] == rate


def test_a_class_that_a_file_takes_from_its_neighbour():
    version("v", "M", 1, "at the top")
    assert (
        small_run(methods=[f"{write('v/front.py', 'from m import M')}:M"]).summary["success_rate"][
            0
        ]
        == 1
    )


def distribution(name, number, modules=(), requires=""):
    folder = f"site-packages/{name}-0.dist-info"
    write(
        f"{folder}/METADATA", f"Metadata-Version: 2.1\nName: {name}\nVersion: {number}\n{requires}"
    )
    write(f"{folder}/RECORD", "".join(f"{module},,\n" for module in modules))
    return folder


def fingerprints(*names):
    code = "import causev; from causev.plugins.packing import pack;"
    code += f"print(*(pack(causev.get_method(name)).fingerprint for name in {names}))"
    return python(code, PYTHONPATH="site-packages", PYTHONDONTWRITEBYTECODE="1").split()


@pytest.mark.parametrize("change", ["own module", "own version", "library", "its library"])
def test_a_packaged_plugins_fingerprint(change):
    def install(changed):
        write("site-packages/outsider/__init__.py", "")
        write(
            "site-packages/outsider/helper.py",
            f"def sign(): return {1 + (changed == 'own module')}",
        )
        write(
            "site-packages/outsider/method.py",
            "import lib\nfrom outsider.helper import sign" + METHOD.format("M"),
        )
        write("site-packages/lib.py", "")
        folder = distribution("other_name", int(changed == "own version"), ["outsider/method.py"])
        write(f"{folder}/entry_points.txt", "[causev.methods]\nmine = outsider.method:M")
        distribution("lib_name", int(changed == "library"), ["lib.py"], "Requires-Dist: deep>=0")
        distribution("deep", int(changed == "its library"))
        return fingerprints("mine", "scale-rule")

    before, after = install(None), install(change)
    assert (before[0] == after[0], before[1] == after[1]) == (False, True)


def test_a_library_that_is_installed_later_is_seen_in_the_same_process(monkeypatch):
    def versions():
        return DependencyFinder().find("__main__", write("user.py", "import late")).versions

    write("site-packages/late.py", "")
    monkeypatch.syspath_prepend("site-packages")
    assert versions() == {}
    distribution("other_name", 7, ["late.py"])
    os.utime("site-packages", (1, 1))  # Some file systems stamp a folder only to the second.
    assert versions() == {"other-name": "7"}


def test_an_upgrade_of_lingam_concerns_its_method_and_not_the_control():
    before = fingerprints("var-lingam", "scale-rule")
    distribution("lingam", 99)
    after = fingerprints("var-lingam", "scale-rule")
    assert [a == b for a, b in zip(before, after, strict=True)] == [
        False,
        True,
    ]
