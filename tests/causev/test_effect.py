import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.signal import lfilter

from causev import InputError, InvalidSampleError, tail_effect

SIZE = 4000
DAYS, STEPS = pd.date_range("2000-01-03", periods=SIZE), np.arange(SIZE)
#: The effect of X three days later, its kind, and its slope in the tail.
PLANTED = {
    "linear": (lambda x: 0.3 * x, "alike", 0.3),
    "negative": (lambda x: -0.3 * x, "alike", -0.3),
    "in the tail": (lambda x: 1.5 * np.maximum(x - np.quantile(x, 0.95), 0), "stronger", 1.5),
    "in the bulk": (lambda x: 0.8 * np.minimum(x, np.quantile(x, 0.8)), "weaker", 0),
    "none": (lambda x: 0 * x, "none", 0),
}


def planted(case, seed=0):
    rng = np.random.default_rng(seed)
    x = lfilter([1], [1, -0.6], rng.normal(size=SIZE))
    y = lfilter([1], [1, -0.3], rng.normal(size=SIZE) + np.roll(PLANTED[case][0](x), 3))
    return pd.Series(x, DAYS, name="heat"), pd.Series(y, DAYS, name="deaths")


@pytest.mark.parametrize("jump", [0, 5])
@pytest.mark.parametrize("case", PLANTED)
def test_a_planted_effect_has_its_kind_its_lag_and_its_size(case, jump):
    _, where, slope = PLANTED[case]
    level = jump * (STEPS > 1700) * (case == "none") + jump * (STEPS % 7 == 0) / 50
    effects = [tail_effect(*(s + level for s in planted(case, n))) for n in range(8)]
    assert sum(effect.where == where for effect in effects) >= 6
    assert sum(effect.lag == (None if case == "none" else 3) for effect in effects) >= 7
    rows = [effect.table.loc[3] for effect in effects]
    assert sum(row["tail_low"] <= slope <= row["tail_high"] for row in rows) >= 7


def test_the_added_risk_is_that_of_a_bivariate_normal():
    x, noise = np.random.default_rng(0).normal(size=(2, 60_000))
    effect = tail_effect(x, 0.6 * np.roll(x, 1) + 0.8 * noise, 0.9)
    both = stats.multivariate_normal(cov=[[1, 0.6], [0.6, 1]]).cdf([stats.norm.ppf(0.1)] * 2)
    row = effect.table.loc[1]
    assert row["risk_low"] < both / 0.1 - (0.1 - both) / 0.9 < row["risk_high"]
    assert row["risk_high"] - row["risk_low"] < 0.06
    assert effect.base_rate == pytest.approx(0.1, abs=1e-3)


def test_slopes_are_in_the_datas_units_and_keep_their_sign_in_a_lower_tail():
    x, y = planted("in the tail")
    plain, turned = tail_effect(x, y), tail_effect(32 - 2 * x, 10 * y, tail=("lower", "upper"))
    for slope in "bulk", "tail":
        np.testing.assert_allclose(turned.table[slope], -5 * plain.table[slope], atol=1e-6)
    assert turned.cutoffs[0] == pytest.approx(32 - 2 * plain.cutoffs[0])
    assert "in heat below" in str(turned)


def test_gaps_leave_the_lag_as_it_is():
    x, y = planted("linear")
    kept = np.random.default_rng(0).random(SIZE) > 0.1
    assert tail_effect(x[kept], y[::-1]).lag == 3


def test_a_given_cause_takes_the_effect_away():
    rng = np.random.default_rng(0)
    cause, *noise = rng.normal(size=(3, SIZE))
    x, y = np.roll(cause, 1) + noise[0], np.roll(cause, 3) + noise[1]
    assert (tail_effect(x, y).lag, tail_effect(x, y, given=cause).lag) == (2, None)


def test_dependence_within_a_step_is_shown_apart():
    x, noise = np.random.default_rng(0).normal(size=(2, SIZE))
    effect = tail_effect(x, 0.6 * x + 0.8 * noise)
    assert effect.where == "none"
    assert effect.same_step[1] < 0.6 < effect.same_step[2]


def test_what_cannot_be_estimated_is_refused():
    x, y = planted("linear")
    with pytest.raises(InvalidSampleError, match="longer record"):
        tail_effect(x[:120], y[:120])
    with pytest.raises(InputError, match="no tail"):
        tail_effect(x, y, 0)


def test_pair_says_draws_and_exports_the_effect(cli):
    x, y = planted("linear")
    pd.concat([y, x], axis=1).rename_axis("date").to_csv("a.csv")
    effect = tail_effect(x, y, 0.95)
    said = " ".join(cli("pair", "a.csv", "-u", 0.95, "--plot", "a.svg").stdout.split())
    assert said.startswith("heat causes deaths")
    assert str(effect) in said
    assert "later" in Path("a.svg").read_text("utf-8")
    entries = json.loads(cli("pair", "a.csv", "-u", 0.95, "--json").stdout)
    (found,) = [entry["effect"] for entry in entries if entry["method"] == "consensus"]
    assert found == json.loads(json.dumps(effect.to_dict()))
