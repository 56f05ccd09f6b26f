import pytest
from sklearn.base import clone

from causev import InputError, PairwiseCausalMethod, get_method, get_scenario
from causev.plugins.registry import NETWORKS
from tests.support import PLAIN_METHODS, causal_pair, with_r, write


def gap(x, y, power=1, shift=0.0):
    return float(y.max() ** power - x.max() ** power + shift)


class Doubling(PairwiseCausalMethod):
    def __init__(self, k=1):
        self.k, self.twice = k, 2 * k

    def score(self, sample):
        return self.twice


class Forgetful(Doubling):
    def __init__(self, k=1):
        self.twice = 2 * k


@pytest.mark.parametrize("name", [*PLAIN_METHODS, "consensus", "granger", "lead", "river-tree"])
def test_a_clone_set_to_its_own_options_is_the_same_method(name):
    method = get_method(name)
    twin = clone(method).set_params(**method.get_params())
    assert twin is not method
    assert (twin.label, twin.get_params()) == (method.label, method.get_params())
    assert ("rows" in method.get_params()) == (name not in NETWORKS.names())


@pytest.mark.parametrize(
    ("spec", "changes", "same_as"),
    [
        ("resit", {"rows": "all"}, "resit[rows=all]"),
        ("resit[rows=tail]", {"max_rows": 50}, "resit[rows=tail,max_rows=50]"),
        ("causev", {"levels": 1}, "causev[levels=1]"),
    ],
)
def test_changing_a_clone_equals_building_anew_and_spares_the_original(spec, changes, same_as):
    method, (x, y) = get_method(spec), causal_pair()
    before = method.infer(x, y).score
    changed = clone(method).set_params(**changes)
    assert changed.infer(x, y).score == get_method(same_as).infer(x, y).score != before
    assert get_method(changed.label).get_params() == changed.get_params()
    assert (method.label, method.infer(x, y).score) == (spec, before)


def test_a_functions_keywords_are_its_options():
    method, (x, y) = get_method(gap, power=2), causal_pair()
    assert method.get_params() == {"power": 2, "shift": 0.0, "rows": "all"}
    changed = clone(method).set_params(shift=1.0)
    assert changed.infer(x, y).score == gap(x, y, 2, 1.0)
    assert (changed.label, method.label) == ("gap[power=2,shift=1.0]", "gap[power=2]")


@with_r
def test_an_r_functions_arguments_are_its_options():
    write("gap.R", "gap <- function(x, y, by.much = 1) by.much")
    method = get_method("gap.R:gap")
    assert method.set_params(**method.get_params()).infer(*causal_pair()).score == 1
    assert clone(method).set_params(by_much=3).infer(*causal_pair()).score == 3


def test_what_a_constructor_derives_follows_the_option():
    assert Doubling().set_params(k=4).infer(*causal_pair()).score == 8
    with pytest.raises(InputError, match=r"self\.k"):
        Forgetful().get_params()


@pytest.mark.parametrize("changes", [{"level": 2}, {"levels": 0}, {"rows": "calm"}])
def test_a_refused_option_changes_nothing(changes):
    method = get_method("causev[levels=5]")
    with pytest.raises(InputError):
        method.set_params(**changes)
    assert method.get_params() == get_method("causev[levels=5]").get_params()


def test_scenarios_have_options_too():
    assert (
        clone(get_scenario("storms")).set_params(calm="reversed").label == "storms[calm=reversed]"
    )
