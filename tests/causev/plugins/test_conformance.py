from importlib.util import find_spec

import pytest

from causev import check_method, get_method
from causev.plugins.registry import METHODS, NETWORKS
from tests.support import PLAIN_METHODS, plugin

NEEDY = [n for n in METHODS.names() if n not in ("cdt", "bqcd") and METHODS.load_class(n).needs]
ABSENT = ["network-command"] if find_spec("tigramite") else ["network-command", "pcmci", "xscm"]
NETWORK_METHODS = [name for name in NETWORKS.names() if name not in ABSENT]


@pytest.mark.parametrize("name", [*PLAIN_METHODS, *NEEDY, *NETWORK_METHODS])
def test_our_methods_conform_and_are_truthful_about_units(name):
    *_, units = check_method(name)
    # QTree depends on them only where there are zeros, and these samples have none.
    assert ("depends on the units" in units.message) != (
        get_method(name).unit_free or name == "qtree-network"
    )


@pytest.mark.parametrize(
    ("faulty", "check"),
    [
        ("FirstColumn", "antisymmetry"),
        ("ByRow", "row order"),
        ("Coin", "repeatability"),
        ("Unpicklable", "pickling"),
        ("Forces", "unchanged input"),
        ("Overwrites", "unchanged input"),
        ("TieShy", "ties"),
        ("NeedsMany", "small samples"),
        ("Skips", "antisymmetry"),
        ("Misshapen", "antisymmetry"),
    ],
)
def test_each_check_can_fail(faulty, check):
    with pytest.raises(AssertionError, match=f"\n{check}: "):
        check_method(plugin(faulty))


@pytest.mark.processes
def test_the_command_exits_1_on_a_failure_but_not_for_units(cli):
    assert "depends on the units" in cli("check", plugin("Spread")).stdout
    assert "FAIL  antisymmetry" in cli("check", plugin("FirstColumn"), status=1).stdout
    assert "killed its worker" in cli("check", plugin("Dies"), status=1).stdout
    assert "FAIL  pickling" in cli("check", plugin("Unpicklable"), status=1).stdout


def test_a_method_with_time_must_cope_with_gaps():
    def follows(x, y, time):
        return x[:-1] @ y[1:] - y[:-1] @ x[1:]

    assert [c.name for c in check_method(follows, raise_on_failure=False) if not c.passed] == [
        "gaps"
    ]
