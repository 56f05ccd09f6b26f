import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from causev import TailSample, get_scenario
from scenarios.mechanisms import KINDS, Mechanism, draw_mechanism
from tests.support import small_run

FAMILIES = [f"random-{kind}" for kind in KINDS]


@pytest.mark.parametrize("family", FAMILIES)
def test_the_noise_gives_the_tail_dependence_asked_for(family):
    rng, misses = np.random.default_rng(0), []
    for chi in np.linspace(0.4, 0.85, 12):
        mechanism = draw_mechanism(family.removeprefix("random-"), chi, rng)
        misses.append(TailSample(*mechanism.simulate(50_000, rng), 0.95).chi - chi)
    assert np.median(np.abs(misses)) < 0.04


@pytest.mark.parametrize(
    ("kind", "noise"),
    [
        ("additive", lambda f, y: y - f),
        ("location-scale", lambda f, y: (y - f) / f**0.5),
        ("multiplicative", lambda f, y: np.log(y / f)),
        ("post-nonlinear", lambda f, y: np.sign(y) * y**2 - f),
    ],
)
@pytest.mark.parametrize("convex", [True, False])
def test_each_kind_is_its_formula(kind, noise, convex):
    mechanism = Mechanism(kind, "gamma", 3, 2, convex, "laplace", None, 0.5, 0, 0.7, 4)
    x, y = mechanism.simulate(5000, np.random.default_rng(0))
    assert stats.kstest(x if convex else x**0.5, stats.gamma(3).cdf).pvalue > 0.001
    residuals = noise(x ** (2 if convex else 0.5), y / 4)
    assert stats.kstest(residuals, stats.laplace(0, 0.7).cdf).pvalue > 0.001


def test_each_sample_has_a_mechanism_of_its_own():
    rng = np.random.default_rng(0)
    drawn = pd.DataFrame(get_scenario(FAMILIES[0]).draw(0.85, 0.9, rng).details for _ in range(60))
    assert drawn["power"].nunique() > 55
    assert list(drawn[["law", "noise", "convex"]].nunique()) == [4, 5, 2]


def test_the_controls_cannot_win_the_first_ranking():
    methods = ["scale-rule", "shape-rule", "spread-rule"]
    rows = small_run(methods=methods, scenarios=FAMILIES, replicates=300, seed=7, jobs=2).results
    rates = rows.pivot_table("success", "scenario", "method", observed=True)
    assert rates.stack().between(0.35, 0.65).all()
    assert rates.mean().between(0.44, 0.56).all()


def test_what_was_drawn_is_stored_and_exported(cli):
    stored = small_run(scenarios=FAMILIES[:1]).results["details"]
    words = "-s", FAMILIES[0], "-u", 0.9, "--units", "native", "--replicates", 4
    cli("export", *words, "--out", "samples")
    assert list(pd.read_csv("samples/index.csv")["details"]) == list(stored)
    assert {"law", "power", "noise", "sigma", "chi"} <= set(json.loads(stored[0]))
