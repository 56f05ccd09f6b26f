"""The recent rivals against their authors' code, and on the samples that trip them."""

import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from baselines.mean_level.hsic import hsic
from baselines.mean_level.location_scale import scaled_residuals
from baselines.network.tail_correlation import on_pareto_scale, partial_tail_correlation
from causev import InvalidSampleError, TailTable, get_method
from tests.support import ROOT, causal_pair, needs

RECENT = ROOT / "tests/data/recent"
VALUES = pd.read_csv(RECENT / "values.csv", keep_default_na=False)
NAMES = "grci", "roche", "loci", "heci", "cdci", "reci", "angular-asymmetry", "scaling"


def cases(*methods):
    rows = VALUES[VALUES["method"].isin(methods)].itertuples()
    return pytest.mark.parametrize(
        "case", [pytest.param(row, id=f"{row.method} {row.sample} {row.Index}") for row in rows]
    )


def table(case):
    return pd.read_csv(RECENT / f"{case.sample}.csv")


def stated(text):
    return dict(part.split("=") for part in text.split(";") if "=" in part)


def score(case, spec, threshold=0):
    return get_method(spec).infer(table(case)["x"], table(case)["y"], threshold).score


@cases("grci")
def test_grci(case):
    if case.sample.startswith("s09"):  # The authors' explicit inverse rounds badly there.
        assert score(case, "grci") * case.score > 0
    else:
        assert score(case, "grci") == pytest.approx(case.score, abs=1e-5)


@cases("heci", "reci-cdt")
def test_heci_and_reci(case):
    # The reference values have twelve digits.
    tolerance = 1e-8 if case.method == "heci" else 1e-12
    assert score(case, case.method[:4]) == pytest.approx(case.score, abs=tolerance, rel=1e-11)


@cases("cdci")
def test_cdci(case):
    spec = f"cdci[variant={case.options[:3]}]"
    assert score(case, spec) == pytest.approx(case.score, abs=1e-12, rel=1e-11)


@cases("aac", "aac-gpd")
def test_angular_asymmetry_keeps_the_authors_rows_at_threshold_0(case):
    spec = f"angular-asymmetry[smooth={case.method == 'aac-gpd'}]"
    assert score(case, spec) == pytest.approx(case.score, abs=1e-5)


@cases("scaling")
def test_scaling_keeps_the_rows_that_the_threshold_says(case):
    threshold = 1 - int(stated(case.options)["k"]) / len(table(case))
    assert score(case, "scaling", threshold) == pytest.approx(case.score, abs=1e-12)


@cases("xscm-ptcc")
def test_the_test_of_xscm(case):
    options, values = stated(case.options), table(case)
    values[:] = on_pareto_scale(values.to_numpy())
    names = [*options["pair"], *options["given"]]
    if "[" in options["pair"]:
        before, now = values[:-1].add_suffix("[t-1]"), values[1:].add_suffix("[t]")
        values = pd.concat([before, now.reset_index(drop=True)], axis=1)
        names = [*options["pair"].split(","), options["given"]]
    chosen = values[names].to_numpy()
    found = partial_tail_correlation(*chosen.T[:2], chosen[:, 2:], float(options["percent"]))
    assert found[0] == pytest.approx(case.score, abs=1e-9)
    assert found[1] == pytest.approx(float(stated(case.details)["p_value"]), rel=1e-6)


@needs("tigramite")
def test_xscm_finds_a_lagged_link_between_heavy_tails():
    values = pd.read_csv(RECENT / "s12_lagged_pareto_series.csv").to_numpy()
    weights = get_method("xscm[percent=5]").weights(TailTable(values, 0.9, 0, np.zeros(1, int)))
    assert weights[0, 1] > -np.log10(0.005) > weights[1, 0]
    with pytest.raises(InvalidSampleError, match="raise percent"):
        get_method("xscm").weights(TailTable(values[:500]))


@cases("hsic-loci")
def test_hsic_is_the_authors(case):
    """The bandwidth comes from quantiles, and so differs a little."""
    assert hsic(*table(case).to_numpy().T) == pytest.approx(case.score, rel=0.01)


@given(st.integers(0, 999), st.sampled_from([0, 9]), st.sampled_from([1, 30]))
def test_hsic_is_that_of_the_full_kernel_matrices(seed, digits, freedom):
    x, noise = np.random.default_rng(seed).standard_t(freedom, (2, 90))
    x, y = x.round(digits), (x + noise).round(digits)

    def centred(values):
        squares = (values - values[:, None]) ** 2
        distinct = np.sort(squares[np.triu(squares) > 0])
        kernel = np.exp(-squares / distinct[len(distinct) // 2])
        return kernel - kernel.mean(0) - kernel.mean(1)[:, None] + kernel.mean()

    assert hsic(x, y) == pytest.approx((centred(x) * centred(y)).mean(), abs=1e-5)


@pytest.mark.parametrize("freedom", [4, np.inf])
def test_the_spline_fit_recovers_the_noise_of_a_location_scale_model(freedom):
    rng = np.random.default_rng(0)
    x, noise = rng.normal(size=2000), rng.standard_t(min(freedom, 1e6), 2000)
    residuals = scaled_residuals(x, np.sin(2 * x) + 0.2 * np.exp(x / 2) * noise, freedom < np.inf)
    assert np.median(np.abs(residuals - noise)) < 0.1 * noise.std()


@pytest.mark.parametrize("name", ["loci", "roche"])
@pytest.mark.parametrize(
    "sample", ["s01_additive_gauss", "s03_locscale_gauss", "s05_multiplicative"]
)
def test_the_spline_fits_have_the_sign_of_the_authors_networks_and_are_near(name, sample):
    (case,) = VALUES.query("method == @name + '-hsic' and sample == @sample").itertuples()
    found = score(case, name)
    assert found > 0
    assert found == pytest.approx(case.score, abs=0.0011)


X, Y = causal_pair(400)
TRIPPING = {
    "two values": ((X > 2) * 1.0, Y),
    "nearly constant": ((X.max() == X) * 1.0, Y),
    "constant stretch": (X, np.maximum(Y, np.quantile(Y, 0.9))),
    "isolated maximum": (np.where(X.max() == X, 1e9, X), Y),
    "exact curve": (X, X**3),
    "few rows": (X[:24], Y[:24]),
}


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("kind", TRIPPING)
def test_a_tripping_sample_gets_an_antisymmetric_score_or_a_reason(name, kind):
    def answer(x, y, sign):
        try:
            return sign * get_method(name).infer(x, y, 0.8).score
        except InvalidSampleError as error:
            assert re.search(r"\. (Lower|Bring|Use|Remove|Raise)", str(error))  # noqa: PT017
            return "refused"

    x, y = TRIPPING[kind]
    assert answer(x, y, 1) == pytest.approx(answer(y, x, -1), abs=1e-9)


def test_cdci_does_not_win_with_one_group():
    with pytest.raises(InvalidSampleError, match="two groups of 13 rows"):
        get_method("cdci[rows=tail]").infer(X, Y, 0.97)


def test_cdci_keeps_the_same_groups_however_far_its_cells_reach():
    x, noise = np.random.default_rng(0).uniform(size=(2, 150))  # No value is beyond 3 deviations.
    scores = [get_method("cdci", max_dev=n).infer(x, x + noise, 0).score for n in (3, 5, 10)]
    assert scores == pytest.approx([scores[0]] * 3)
