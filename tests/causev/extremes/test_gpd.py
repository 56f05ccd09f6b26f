import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import genpareto

from causev import TailSample
from causev.extremes.gpd import fit_gpd
from tests.support import EXPECTED, reference
from tools.speed import plain


def nll(excesses, shape, scale):
    return -genpareto.logpdf(excesses, shape, scale=scale).sum()


@pytest.mark.parametrize("file", EXPECTED.index)
def test_no_fit_is_worse_than_rs(file):
    """Against evd 2.3-6.1 in R 4.2.2, whose values have seven figures."""
    for name, excesses in zip("xy", TailSample(*reference(file)).excesses, strict=True):
        fit, theirs = fit_gpd(excesses, 0.0), EXPECTED.loc[file, f"{name}_nll"]
        assert fit.nll == pytest.approx(nll(excesses, fit.shape, fit.scale))
        assert fit.nll <= theirs + 1e-6 * max(abs(theirs), 10)


@given(st.floats(-0.9, 3), st.integers(15, 300), st.integers(-12, 12))
def test_no_fit_is_worse_than_scipys_in_any_units(shape, size, power):
    excesses = genpareto.rvs(shape, scale=10.0**power, size=size, random_state=size)
    fit, theirs = fit_gpd(excesses, 0.0), plain.fit_gpd(excesses)
    assert fit.shape >= -1
    rival = nll(excesses, *theirs) if theirs[0] >= -1 else size * np.log(excesses.max())
    assert fit.nll <= rival + 1e-6


@pytest.mark.parametrize("shape", [-1, -0.5, 0, 0.3, 1, 2])
def test_a_large_sample_gives_the_truth_and_scipys_functions(shape):
    fit = fit_gpd(genpareto.rvs(shape, scale=3, size=20_000, random_state=0), 0.0)
    assert fit.shape == pytest.approx(shape, abs=0.05)
    assert fit.scale == pytest.approx(3, rel=0.05)
    levels = np.array([0.01, 0.5, 0.99])
    quantiles = genpareto.ppf(levels, fit.shape, scale=fit.scale)
    np.testing.assert_allclose(fit.excess(levels), quantiles)
    np.testing.assert_allclose(fit.exponentials(quantiles), -np.log(levels))
