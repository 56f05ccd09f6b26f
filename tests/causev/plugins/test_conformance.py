import pytest

from causev import check_method, get_method
from tests.support import every_method, plugin


@every_method
def test_our_methods_conform_and_are_truthful_about_units(name):
    *_, units = check_method(name)
    assert ("depends on the units" in units.message) != get_method(name).unit_free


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
    ],
)
def test_each_check_can_fail(faulty, check):
    with pytest.raises(AssertionError, match=f"\n{check}: "):
        check_method(plugin(faulty))


def test_the_command_exits_1_on_a_failure_but_not_for_units(cli):
    assert "depends on the units" in cli("check", plugin("Spread")).stdout
    assert "FAIL  antisymmetry" in cli("check", plugin("FirstColumn"), status=1).stdout
