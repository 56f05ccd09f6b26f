import networkx as nx
import numpy as np
import pandas as pd
import pytest

from causev import (
    InputError,
    InvalidSampleError,
    TailSample,
    check_method,
    get_method,
    get_scenario,
)
from tests.support import EXPECTED, causal_pair, needs, python, reference, river, small_run

with_cdt = needs("cdt")


@pytest.fixture
def bridge():
    from baselines import cdt_bridge

    return cdt_bridge


@with_cdt
@pytest.mark.parametrize("file", EXPECTED.index[2:])
@pytest.mark.parametrize("measure", ["gaussian", "uniform"])
def test_igci_equals_cdts_without_ties(file, measure, bridge):
    x, y = TailSample(*reference(file)).joint_exceedances
    theirs = bridge._pairwise().IGCI().predict_proba((x, y), ref_measure=measure)
    ours = get_method("igci", reference=measure).infer(*reference(file)).score
    assert ours == pytest.approx(theirs, abs=1e-9)


@with_cdt
@pytest.mark.parametrize("model", ["RECI", "IGCI"])
def test_a_cdt_model_gives_its_own_score_and_conforms(model, bridge):
    x, y = causal_pair()
    theirs = getattr(bridge._pairwise(), model)().predict_proba(TailSample(x, y).joint_exceedances)
    assert get_method(f"cdt:{model}").infer(x, y).score == pytest.approx(theirs)
    check_method(f"cdt:{model}")


@with_cdt
def test_cdt_models_run_in_the_benchmark():
    results = small_run(methods=["cdt:RECI", "cdt:IGCI", "igci"]).results
    scores = results.pivot(index="replicate", columns="method", values="score")
    assert set(results["status"]) == {"ok"}
    np.testing.assert_allclose(scores["cdt:IGCI"], scores["igci"])


@with_cdt
def test_a_misspelt_model_gets_the_nearest_match():
    with pytest.raises(InputError, match="Did you mean 'RECI'"):
        get_method("cdt:reci")


@with_cdt
def test_cdts_own_functions_work_with_causev(bridge):
    model, stations = bridge.as_cdt_model("causev", threshold=0.9), river().drop(columns="year")
    a, b = stations["a"].to_numpy(), stations["b"].to_numpy()
    score = get_method("causev").infer(a, b, 0.9).score
    assert model.predict(a, b) == pytest.approx(score, abs=1e-12)
    assert model.predict(pd.DataFrame({"A": [a, b], "B": [b, a]})) == pytest.approx(
        [score, -score], abs=1e-12
    )
    oriented = model.orient_graph(stations, nx.Graph([("c", "b"), ("a", "b")]))
    assert set(oriented.edges) == {("a", "b"), ("b", "c")}


@with_cdt
def test_an_empty_list_of_gpus_does_no_harm():
    code = "import causev; print(causev.get_method('cdt:RECI'))"
    assert python(code, CUDA_VISIBLE_DEVICES="") == "<cdt:RECI>"


def test_without_the_extra_the_error_gives_the_install_command():
    code = """
import sys, causev
sys.modules["cdt"] = None
try:
    causev.get_method("cdt:RECI")
except causev.PluginError as error:
    print(error)
"""
    assert 'pip install ".[cdt]"' in python(code)


@with_cdt
def test_a_real_pair_that_the_method_skips_gets_zero(bridge, data):
    pairs = list(get_scenario("tuebingen", folder=data / "tuebingen").pairs())[:40]
    table = pd.DataFrame({"A": [pair.x for pair in pairs], "B": [pair.y for pair in pairs]})
    method, expected = get_method("causev"), []
    for pair in pairs:
        try:
            expected.append(method.infer(pair.x, pair.y, 0.95).score)
        except InvalidSampleError:
            expected.append(0)
    assert 0 < expected.count(0) < len(pairs)
    assert bridge.as_cdt_model("causev").predict_dataset(table) == expected
