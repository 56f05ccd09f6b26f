"""The published adjustment against its authors' R code, and ours against its promises."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.regression.quantile_regression import QuantReg

from causev import fit_scaled_gpd, get_method, get_scenario
from causev.extremes.adjusted import quantile_residuals
from tests.support import RIVALS, rival_values, with_options

CONFOUNDERS = ["measured", "heavy", "max", "scale"]


def adjusted(table, options, given):
    level = float(options.pop("level", 0.95))
    return with_options("adjusted-tail-coefficient", options).infer(
        table["x"], table["y"], level, given=given
    )


@pytest.mark.parametrize(("file", "options", "expected"), rival_values("lgpd"))
def test_the_coefficients_are_the_authors_to_1e_4_and_the_fit_is_no_worse(file, options, expected):
    table = pd.read_csv(RIVALS / file)
    for name in "xy":
        excesses = (
            table[name] - table[name].quantile(float(options.get("level", 0.95)))
        ).to_numpy()
        scales, shape = fit_scaled_gpd(
            excesses, table[["h"]].to_numpy(), options.get("link", "linear")
        )
        nll = -stats.genpareto.logpdf(excesses, shape, 0, scales)[excesses > 0].sum()
        assert -1e-3 < nll - float(expected[f"nll:{name}"]) < 1e-6
        assert shape == pytest.approx(float(expected[f"xi:{name}"]), abs=2e-3)
    theirs = float(expected["gamma:x>y"]), float(expected["gamma:y>x"])
    assert adjusted(table, options, table["h"]).details[:2] == pytest.approx(theirs, abs=1e-4)


@pytest.mark.parametrize(("file", "options", "expected"), rival_values("permutation"))
def test_the_p_value_is_the_authors_within_sampling_error(file, options, expected):
    table, p = pd.read_csv(RIVALS / file), float(expected["p_value:x>y"])
    result = adjusted(table, options, table.get(options.pop("given", "")))
    assert result.score == pytest.approx(float(expected["delta:x>y"]), abs=1e-4)
    assert result.details.p_forward == pytest.approx(p, abs=4 * (2 * p * (1 - p) / 10_000) ** 0.5)
    assert result.significant == (min(p, 1 - p) < 0.025)


def findings(name, parameter, count, turn=lambda h, rng: h):
    scenario, rng = get_scenario(name), np.random.default_rng(0)
    method = get_method("matched-tail-coefficient", draws=399)
    samples = (scenario.simulate(5000, parameter, rng) for _ in range(count))
    results = [
        method.infer(x, y, given=turn(h, rng), seed=n) for n, (x, y, h) in enumerate(samples)
    ]
    return np.mean([r.significant and (scenario.null or r.score > 0) for r in results])


@pytest.mark.parametrize("kind", CONFOUNDERS)
@pytest.mark.slow
def test_matching_holds_the_level_and_finds_a_link(kind):
    count = 1000 if kind == "measured" else 400
    assert findings(f"{kind}-confounder", 3, count) <= 0.08
    assert findings(f"{kind}-confounder-link", 3, 50) >= 0.9


@pytest.mark.parametrize("seed", range(20))
def test_a_covariate_that_acts_through_low_values_gives_the_same_test(seed):
    x, y, h = get_scenario("measured-confounder").simulate(5000, 3, np.random.default_rng(seed))
    method = get_method("matched-tail-coefficient", draws=399)
    high, low = (method.infer(x, y, given=given, seed=seed) for given in (h, -h))
    assert (low.score, low.p_value) == (high.score, high.p_value)


def test_a_covariate_may_stand_beside_another():
    def beside_noise(h, rng):
        return np.column_stack([rng.random(len(h)), h])

    assert findings("measured-confounder", 3, 1000, beside_noise) <= 0.08


def test_the_moving_threshold_is_statsmodels_quantile_regression():
    x, _, h = get_scenario("scale-confounder").simulate(2001, 3, np.random.default_rng(0))
    design = np.column_stack([np.ones(len(h)), h])
    theirs = QuantReg(x, design).fit(0.9, p_tol=1e-9, max_iter=9999).resid
    np.testing.assert_allclose(quantile_residuals(x, design, 0.9), theirs, atol=1e-3)
