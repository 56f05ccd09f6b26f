import numpy as np
import pytest

from causev import TailSample, get_scenario, plot_diagnostics
from causev.analysis.dependence import chi_curve, independence_warning
from causev.core.uncertainty.bootstrap import Resampler
from tests.support import causal_pair


def simulated(scenario, parameter, seed, size=3000):
    rows = get_scenario(scenario).simulate(size, parameter, np.random.default_rng(seed))
    return TailSample(*rows, 0.9)


def test_each_resample_of_unequal_blocks_has_the_chi_of_its_own_rows():
    sample = simulated("logistic", 0.5, 0, size=600)
    blocks = np.repeat(np.arange(24), np.tile([10, 40], 12))
    levels, _, curves = chi_curve(sample, blocks)
    for number in range(5):
        rows = Resampler(600, sample.seed, blocks).rows(number)
        x, y = (v[rows, None] > np.quantile(v[rows], levels) for v in (sample.x, sample.y))
        np.testing.assert_allclose(curves[number], 2 * (x & y).sum(0) / (x.sum(0) + y.sum(0)))


def test_the_chi_curve_follows_the_closed_form():
    levels, chi, _ = chi_curve(simulated("logistic", 0.5, 0, size=100_000))
    exact = (1 - 2 * levels + levels ** (2**0.5)) / (1 - levels)
    np.testing.assert_allclose(chi[:12], exact[:12], atol=0.04)


@pytest.mark.parametrize(
    ("scenario", "parameter", "fewest", "most"),
    [("gaussian", 0.6, 7, 10), ("logistic", 1, 10, 10), ("logistic", 0.5, 0, 2)],
)
def test_asymptotic_independence_is_mostly_told_from_dependence(scenario, parameter, fewest, most):
    warned = [independence_warning(simulated(scenario, parameter, seed)) for seed in range(10)]
    assert fewest <= sum(map(bool, warned)) <= most


def test_the_diagnostics_have_six_panels_with_the_pairs_points():
    x, y = causal_pair()
    figure = plot_diagnostics(x, y, 0.9, names=("up", "down"))
    assert len(figure.axes) == 6
    points = figure.axes[0].collections[0].get_offsets().T
    np.testing.assert_array_equal(points, TailSample(x, y, 0.9).joint_exceedances)


def test_dated_series_get_the_picture_of_who_leads_and_the_samples_own_chi():
    x, y = get_scenario("lagged-link").simulate(3000, 1.5, np.random.default_rng(0))
    axes = plot_diagnostics(x, y, 0.9, time=np.arange(3000)).axes
    cause, effect = (line.get_ydata().argmax() for line in axes[6].lines[:2])
    assert effect - cause == 2
    assert [ax.get_title()[-4:] for ax in axes if "χ =" in ax.get_title()] == [
        f"{TailSample(x, y, 0.9).chi:.2f}"
    ]
