"""Each adapter against the library, or R, that defines it."""

import lingam
import numpy as np
import pytest
from hyppo.independence import Hsic, dcorr
from pygam import LinearGAM, s
from pygam.utils import b_spline_basis
from scipy.stats import norm, uniform, zscore
from sklearn.decomposition import FastICA

from baselines.mean_level.base import MeanLevelMethod, standardise
from baselines.mean_level.gam import SPLINES, fit_gam, spline_basis
from baselines.mean_level.ica import unmixing_matrix
from baselines.mean_level.resit import hsic
from causev import TailSample, get_method
from tests.support import EXPECTED, causal_pair, needs, reference

each_reference = pytest.mark.parametrize("file", EXPECTED.index)


@pytest.fixture(autouse=True)
def _hyppo_uncompiled(monkeypatch):
    """Compiling hyppo takes half a minute, and its plain Python is quick enough on 55 points."""
    for name, value in vars(dcorr).items():
        if hasattr(value, "py_func"):
            monkeypatch.setattr(dcorr, name, value.py_func)


def tail(file):
    return TailSample(*reference(file)).joint_exceedances


@pytest.mark.parametrize("file", EXPECTED.index[EXPECTED["cam_score"].abs() > 0.1])
def test_cam_has_the_sign_of_mgcv(file):
    """Against mgcv 1.8-41 in R 4.2.2."""
    assert get_method("cam").infer(*reference(file)).score * EXPECTED.loc[file, "cam_score"] > 0


@each_reference
def test_the_closed_form_gam_is_pygams_fit(file):
    x, y = map(standardise, tail(file))
    residuals, penalty = fit_gam(x, y)
    gam = LinearGAM(s(0, n_splines=SPLINES, lam=penalty), fit_intercept=False).fit(x, y)
    np.testing.assert_allclose(residuals, y - gam.predict(x), atol=1e-4)


@each_reference
def test_hsic_is_hyppos(file):
    x, y = map(standardise, tail(file))
    assert hsic(x, y) == pytest.approx(Hsic().statistic(x[:, None], y[:, None]), abs=1e-9)


@pytest.mark.filterwarnings("ignore:FastICA")
@each_reference
def test_the_sign_is_lingams_causal_order(file):
    import lingam  # It takes seconds, which every worker of xdist would spend at the top.

    x, y = tail(file)
    state = int(np.random.default_rng(0).integers(2**32))
    models = {"lingam": lingam.ICALiNGAM(state), "direct-lingam": lingam.DirectLiNGAM()}
    for name, model in models.items():
        score = get_method(name).compare(x, y, np.random.default_rng(0))
        assert (score > 0) == (model.fit(np.column_stack([x, y])).causal_order_[0] == 0)


@each_reference
def test_the_basis_is_pygams(file):
    x = tail(file)[0]
    theirs = b_spline_basis(x, [x.min(), x.max()], SPLINES, sparse=False, periodic=False)
    np.testing.assert_allclose(spline_basis(x), theirs, atol=1e-8)


def lingam_score(x, y, rng):
    """lingam keeps only the order, so take the coefficients on their way to it."""
    model, found = lingam.ICALiNGAM(random_state=int(rng.integers(2**32))), []
    model._estimate_causal_order = found.append
    model._estimate_adjacency_matrix = lambda _: model
    model.fit(np.column_stack([x, y]))
    forward, backward = abs(found[0][1, 0]), abs(found[0][0, 1])
    return (forward - backward) / (forward + backward)


def direct_lingam_score(x, y, rng):
    model, x, y = lingam.DirectLiNGAM(), zscore(x), zscore(y)
    return model._diff_mutual_info(x, y, model._residual(x, y), model._residual(y, x))


def pygam_residuals(cause, effect):
    x, y = zscore(cause), zscore(effect)
    return y - LinearGAM(s(0, 10, lam=fit_gam(x, y)[1]), fit_intercept=False).fit(x, y).predict(x)


def cam_score(x, y, rng):
    return np.log(pygam_residuals(y, x).var() / pygam_residuals(x, y).var())


def resit_score(x, y, rng):
    forward, backward = (
        Hsic().statistic(zscore(cause)[:, None], zscore(pygam_residuals(cause, effect))[:, None])
        for cause, effect in ((x, y), (y, x))
    )
    return backward - forward


@pytest.mark.parametrize(
    ("name", "oracle", "tolerance"),
    [
        ("lingam", lingam_score, 1e-9),
        ("direct-lingam", direct_lingam_score, 1e-9),
        ("cam", cam_score, 1e-3),
        ("resit", resit_score, 1e-4),
    ],
)
@each_reference
def test_the_libraries_give_the_same_score(name, oracle, tolerance, file):
    class Library(MeanLevelMethod):
        compare = staticmethod(oracle)

    ours, theirs = (method.infer(*reference(file)) for method in (get_method(name), Library()))
    assert ours.score == pytest.approx(theirs.score, abs=tolerance)


@pytest.mark.filterwarnings("ignore:FastICA")
def test_ica_is_scikit_learns_even_where_it_does_not_converge():
    steps = []
    for seed in range(40):
        values = np.random.default_rng(seed).normal(size=(55, 2)) @ [[1, 2], [0, 3]]
        theirs = FastICA(max_iter=1000, random_state=seed).fit(values)
        ratios = unmixing_matrix(values, seed) / theirs.components_
        np.testing.assert_allclose(ratios[:, 0], ratios[:, 1], rtol=1e-9)
        steps.append(theirs.n_iter_)
    assert steps.count(1000) >= 3


def test_igci_gives_the_difference_of_known_entropies():
    rng = np.random.default_rng(0)
    score = get_method("igci").infer(rng.normal(size=50_000), rng.random(50_000), 0).score
    assert score == pytest.approx(norm.entropy() - uniform.entropy(scale=12**0.5), abs=0.02)


def test_igci_averages_over_the_distinct_values():
    x, y = causal_pair()
    once, thrice = (get_method("igci").infer(x.repeat(n), y.repeat(n), 0).score for n in (1, 3))
    assert thrice == pytest.approx(once)


@pytest.mark.parametrize(
    ("name", "mechanism"),
    [
        ("lingam", lambda x, noise: x + noise),
        ("direct-lingam", lambda x, noise: x + noise),
        ("cam", lambda x, noise: x**3 + noise / 5),
        ("resit", lambda x, noise: x**3 + noise / 5),
        ("resit[max_rows=200]", lambda x, noise: x**3 + noise / 5),
        ("igci", lambda x, noise: x**3),
        pytest.param("bqcd", lambda x, noise: x**2 + x * noise / 5, marks=needs("pyvinecopulib")),
    ],
)
def test_each_method_is_right_under_its_own_model(name, mechanism):
    x, noise = np.random.default_rng(0).uniform(-1, 1, (2, 800))
    assert get_method(name).infer(x, mechanism(x, noise), 0).direction == "x->y"


def test_the_whole_sample_is_an_option():
    x, y = causal_pair()
    whole = get_method("cam[rows=all]").infer(x, y, 0.9).score
    assert whole == get_method("cam").infer(x, y, 0).score != get_method("cam").infer(x, y).score
