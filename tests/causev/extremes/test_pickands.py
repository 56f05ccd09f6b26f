import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import BSpline

from causev import CausEV, get_scenario
from causev.core.margin import Margin
from causev.extremes.copula import conditional_quantiles
from causev.extremes.min_projection import raw_pickands
from causev.extremes.pickands import KNOTS, ROUGHNESS_PENALTY, direction_grid, fit_pickands
from tests.support import EXPECTED, reference
from tools.speed import plain

W = np.linspace(0, 1, 401)


def assert_valid(pickands):
    values = pickands(W)
    assert values[[0, -1]] == pytest.approx([1, 1])
    assert (values >= np.maximum(W, 1 - W) - 1e-9).all()
    assert (np.diff(values, 2) >= -1e-9).all()


def fitted(x, y, threshold=0.95):
    return CausEV().infer(x, y, threshold).details.model.pickands


@given(st.integers(100, 800), st.floats(0.05, 1), st.sampled_from([0.5, 0.9]), st.integers(0, 3))
def test_the_min_projection_is_the_plain_one(size, alpha, level, digits):
    rows = get_scenario("logistic").simulate(size, alpha, np.random.default_rng(size))
    x, y = np.round(rows, 1 + 4 * digits)
    grid = direction_grid(60)
    ours = raw_pickands(Margin(x, level), Margin(y, level), grid)
    np.testing.assert_allclose(ours, plain.raw_pickands(x, y, level, grid), rtol=1e-9)


@given(st.floats(-1, 3), st.floats(0, 0.5), st.floats(0.2, 0.8), st.sampled_from([50, 500]))
def test_any_raw_estimate_gives_a_valid_function_as_good_as_highs(depth, noise, kink, count):
    grid = direction_grid(count)
    raw = 1 - depth * np.minimum(grid / kink, (1 - grid) / (1 - kink)) / 2
    raw += np.random.default_rng(0).normal(0, noise, count)
    pickands = fit_pickands(raw)
    assert_valid(pickands)
    roughness = 2 * pickands.pieces[:, 2].max()
    objective = np.abs(raw - pickands(grid)).sum() / 2 + ROUGHNESS_PENALTY * roughness
    assert objective == pytest.approx(plain.valid_pickands(grid, raw)[1], rel=1e-3, abs=1e-3)


@pytest.mark.parametrize("file", EXPECTED.index)
def test_fits_are_valid_and_their_quantiles_solve_the_copulas_derivative(file):
    pickands = fitted(*reference(file))
    assert_valid(pickands)
    spline = BSpline(np.r_[0, 0, KNOTS, 1, 1], pickands.coefficients, 2)
    np.testing.assert_allclose(pickands(W), spline(W))
    u, levels = np.array([1e-6, 0.01, 0.3, 0.7, 0.99, 1 - 1e-6]), np.array([0.1, 0.5, 0.9])
    expected = [plain.conditional_quantiles(spline, u, level) for level in levels]
    found = conditional_quantiles(pickands, -np.log(u), levels)
    np.testing.assert_allclose(found, expected, atol=1e-7)


@pytest.mark.parametrize("alpha", [0.2, 0.5, 0.8])
def test_a_large_logistic_sample_gives_the_closed_form(alpha):
    sample = get_scenario("logistic").simulate(200_000, alpha, np.random.default_rng(0))
    exact = (W ** (1 / alpha) + (1 - W) ** (1 / alpha)) ** alpha
    np.testing.assert_allclose(fitted(*sample)(W), exact, atol=0.02)


@pytest.mark.parametrize("theta", [0.3, 0.6])
def test_a_large_asymmetric_sample_gives_the_closed_form_and_not_its_mirror(theta):
    sample = get_scenario("asymmetric-logistic").simulate(200_000, theta, np.random.default_rng(0))
    exact = (1 - theta) * (1 - W) + (W**5 + (theta * (1 - W)) ** 5) ** 0.2
    np.testing.assert_allclose(fitted(*sample)(W), exact, atol=0.02)
    np.testing.assert_allclose(fitted(*sample[::-1])(W), exact[::-1], atol=0.02)
    assert np.abs(exact - exact[::-1]).max() > 0.06
