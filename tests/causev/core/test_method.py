import dataclasses
import warnings

import numpy as np
import pytest

import causev
from causev import CausevError, InvalidSampleError, PairwiseCausalMethod, get_method
from tests.support import causal_pair, plugin, python


@pytest.mark.parametrize(("value", "direction"), [(2, "x->y"), (-0.1, "y->x"), (0, "undecided")])
def test_the_sign_gives_the_direction(value, direction):
    assert get_method(plugin("Returns"), value=value).infer(*causal_pair()).direction == direction


@pytest.mark.parametrize("value", [np.nan, np.inf, "x->y", None, True, [1, 2]])
def test_a_score_must_be_a_finite_number(value):
    with pytest.raises(CausevError, match="not a finite number"):
        get_method(plugin("Returns"), value=value).infer(*causal_pair())


def test_the_result_counts_rows_and_is_immutable():
    x, y = causal_pair()
    x[:10] = np.nan
    result = get_method("scale-rule").infer(x, y)
    assert (result.rows, result.dropped) == (990, 10)
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.score = 0


def test_warnings_of_libraries_are_silenced(recwarn):
    class Noisy(PairwiseCausalMethod):
        def score(self, sample):
            warnings.warn("did not converge", stacklevel=1)
            return float(np.isinf(np.log(0.0)))

    assert Noisy().infer(*causal_pair()).score == 1
    assert not recwarn


def test_methods_for_extremes_skip_the_whole_sample():
    with pytest.raises(InvalidSampleError, match="for extremes"):
        get_method("causev").infer(*causal_pair(), 0)


def test_every_public_name_exists():
    assert all(getattr(causev, name) for name in causev.__all__)


def test_the_package_and_the_command_import_no_heavy_library():
    heavy = {"pandas", "scipy", "numba", "matplotlib", "torch", "dask"}
    assert python(f"import sys, benchmarks.cli; print(sys.modules.keys() & {heavy})") == "set()"


@pytest.mark.filterwarnings("error")
def test_a_missing_value_of_r_is_a_gap_and_no_warning():
    x, y = causal_pair()
    x.view(np.uint64)[0] = 0x7FF00000000007A2
    assert get_method("scale-rule").infer(x, y).dropped == 1


def test_the_label_follows_an_option_that_is_changed_later():
    method = get_method("igci[reference=gaussian]")
    method.reference = "uniform"
    assert method.infer(*causal_pair(), 0.9).method == "igci[reference=uniform]"
    method.reference = "gaussian"
    assert method.label == "igci[reference=gaussian]"
