import numpy as np
import pytest
from scipy import stats

from causev import CausEV, InputError, Scenario, TailSample, get_method, get_scenario
from tests.support import SIMULATED


def simulate(name, parameter, size=100_000):
    return get_scenario(name).simulate(size, parameter, np.random.default_rng(0))


def replicates(name, parameter, count=30, threshold=0.95):
    rng = np.random.default_rng(0)
    return [get_scenario(name).draw(parameter, threshold, rng) for _ in range(count)]


@pytest.mark.parametrize("name", [name for name in SIMULATED if not get_scenario(name).sample_size])
@pytest.mark.parametrize("threshold", [0.9, 0.93, 0.95])
def test_every_replicate_has_exactly_55_joint_exceedances(name, threshold):
    for parameter in get_scenario(name).parameters:
        for pair in replicates(name, parameter, 3, threshold):
            x_cutoff, y_cutoff = np.quantile([pair.x, pair.y], threshold, axis=1)
            assert ((pair.x > x_cutoff) & (pair.y > y_cutoff)).sum() == 55


@pytest.mark.parametrize(
    ("name", "parameter", "chi", "causal_score"),
    [
        ("1a", 4, 1.00, 0.90),
        ("1b", 5, 0.82, 0.78),
        ("1b", 20, 0.38, 0.62),
        ("2c", 2.1, 0.94, 0.87),
        ("2d", 1, 0.78, 0.63),
        ("2d", 4, 0.32, 0.52),
        ("3e", 1, 0.69, 0.62),
        ("3e", 4, 0.42, 0.55),
    ],
)
def test_chi_and_the_mean_score_match_an_independent_trial(name, parameter, chi, causal_score):
    assert TailSample(*simulate(name, parameter)).chi == pytest.approx(chi, abs=0.025)
    scores = [CausEV().infer(pair.x, pair.y).score for pair in replicates(name, parameter, 100)]
    assert 0.5 + np.mean(scores) == pytest.approx(causal_score, abs=0.02)


@pytest.mark.parametrize(
    ("name", "parameter", "part", "law"),
    [
        ("1a", 3, lambda x, y: x, stats.genpareto(0.1, 2, 0.3)),
        ("1a", 3, lambda x, y: y - np.log(x + 10) - x**6, stats.t(3)),
        ("1b", 5, lambda x, y: y - x**3 - x, stats.norm(0, 5)),
        ("2c", 3, lambda x, y: x, stats.norm(1, 0.4)),
        ("3e", 1, lambda x, y: x, stats.genextreme(0.1, -2.8)),
        ("logistic", 0.3, lambda x, y: y, stats.gumbel_r()),
        ("logistic", 0.3, np.maximum, stats.gumbel_r(0.3 * np.log(2))),
        ("asymmetric-logistic", 0.4, lambda x, y: y, stats.gumbel_r()),
        ("gaussian", 0.8, np.subtract, stats.norm(0, 0.4**0.5)),
        ("heavy-linear", 0.6, lambda x, y: y - 0.6 * x, stats.t(3)),
        ("max-linear", 1, lambda x, y: x, stats.invweibull(3)),
        ("confounded", 2, lambda x, y: y - 2 * x, stats.norm(0, 5**0.5)),
    ],
)
def test_distributions_are_scipys(name, parameter, part, law):
    assert stats.kstest(part(*simulate(name, parameter)), law.cdf).pvalue > 0.001


def test_the_concave_effect_has_the_narrower_tail():
    for parameter in get_scenario("concave").parameters:
        assert get_method("scale-rule").infer(*simulate("concave", parameter)).direction == "y->x"


def test_the_direction_reverses_between_bulk_and_tail():
    x, y = simulate("tail-reversal", 0.03, 5000)
    bulk, cam = x < 2.4, get_method("cam")
    assert cam.infer(x[bulk], y[bulk], 0).direction == "y->x"
    assert cam.infer(x, y, 0).direction == "y->x"
    assert cam.infer(x, y, 0.9).direction == "x->y"
    assert TailSample(x, y, 0.9).joint_exceedances[0].min() > 2.5


def test_a_parameter_out_of_range_is_refused():
    with pytest.raises(InputError, match="above 0 and at most 1"):
        get_scenario("logistic").validate_parameter(1.5)


def test_a_model_without_joint_exceedances_is_refused():
    class Opposite(Scenario):
        def simulate(self, size, parameter, rng):
            x = rng.normal(size=size)
            return x, -x

    with pytest.raises(InputError, match="does not reach 55"):
        Opposite().draw(1, 0.9, np.random.default_rng(0))


@pytest.mark.parametrize(
    "name", ["1a", "1b", "2c", "2d", "3e", "tail-reversal", "location-scale", "post-nonlinear"]
)
def test_a_twins_effect_has_the_lighter_and_narrower_tail(name):
    for parameter in get_scenario(f"{name}-twin").parameters:
        rows = simulate(f"{name}-twin", parameter)
        assert {
            get_method(rule).infer(*rows).direction for rule in ("scale-rule", "shape-rule")
        } == {"y->x"}


def test_a_twins_noise_is_additive():
    x, y = simulate("2d-twin", 2)
    root = np.sqrt(x**2 / 4 + 1 / 27)
    noise = y - np.cbrt(x / 2 + root) - np.cbrt(x / 2 - root)  # Cardano's inverse of z³ + z
    assert stats.kstest(noise / noise.std(), stats.norm.cdf).pvalue > 0.001
    assert abs(stats.spearmanr(x, np.abs(noise)).statistic) < 0.01
