import numpy as np
import pytest
from scipy import stats
from scipy.stats import rankdata

from causev import InvalidSampleError, TailSample, get_method, get_scenario
from tests.support import causal_pair


def successes(name, pairs):
    return sum(get_method(name).infer(pair.x, pair.y, 0.9).score > 0 for pair in pairs)


def test_known_counts_on_the_danube(danube):
    pairs = get_scenario("danube").pairs()
    assert len(pairs) == 156
    assert successes("scale-rule", pairs) == 153
    assert successes("qtree", pairs) == 144
    assert abs(successes("tail-coefficient", pairs) - 79) <= 3


@pytest.mark.parametrize(("sector", "count", "right"), [("upper", 21, 19), ("middle", 17, 15)])
def test_known_counts_of_qtree_on_the_colorado(sector, count, right, data):
    file, edges = (data / f"colorado/{sector}{end}.csv" for end in ("", "_edges"))
    pairs = get_scenario("table", file=file, edges=edges).pairs()
    assert (len(pairs), successes("qtree", pairs)) == (count, right)


def test_the_tail_coefficient_is_its_definition():
    x, y = causal_pair()
    forward, backward = (rankdata(b)[a.argsort()[-15:]].mean() / 1000 for a, b in [(x, y), (y, x)])
    assert get_method("tail-coefficient").infer(x, y).score == pytest.approx(forward - backward)


def test_both_tails_see_a_negative_effect():
    x, noise = np.random.default_rng(0).standard_t(1.5, (2, 20_000))
    assert get_method("tail-coefficient[tails=both]").infer(x, noise - x).score > 0.1


def test_qtree_takes_zeros_and_skips_negative_values():
    x, y = get_scenario("max-linear").simulate(2000, 1, np.random.default_rng(0))
    assert get_method("qtree").infer(np.where(x < 0.8, 0, x), y).direction == "x->y"
    with pytest.raises(InvalidSampleError, match="true zero"):
        get_method("qtree").infer(x - 1, y)


def test_the_scale_rule_compares_mean_excesses():
    x, y = np.random.default_rng(0).exponential([[1], [3]], (2, 100_000))
    assert get_method("scale-rule").infer(x, y, 0.5).score == pytest.approx(0.5, abs=0.01)


@pytest.mark.parametrize(
    ("name", "parameter"),
    [
        ("1a", 3),
        ("1b", 10),
        ("2c", 3),
        ("2d", 1),
        ("3e", 1),
        ("heavy-linear", 0.6),
        ("max-linear", 1),
        ("concave", 0.2),
    ],
)
def test_tail_resit_finds_additive_noise_whatever_the_curve(name, parameter):
    rng, scenario = np.random.default_rng(0), get_scenario(name)
    scores = [
        get_method("tail-resit").infer(*scenario.simulate(2000, parameter, rng)).score
        for _ in range(150)
    ]
    assert np.mean(np.array(scores) > 0) >= 0.85


def test_the_shape_rule_compares_scipys_shapes():
    x, y = stats.genpareto([[0.1], [0.4]]).rvs((2, 4000), random_state=0)
    sample = TailSample(np.sort(x), np.sort(y), 0.9)
    theirs = np.diff([stats.genpareto.fit(excesses, floc=0)[0] for excesses in sample.excesses])
    assert get_method("shape-rule").score(sample) == pytest.approx(theirs[0], abs=1e-3)
