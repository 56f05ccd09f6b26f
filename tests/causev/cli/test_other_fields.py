"""A tail for each variable, prices, and the check on one's own data."""

import json
import shlex

import numpy as np
import pandas as pd
import pytest

from causev import InputError, get_method, get_scenario
from tests.support import causal_pair, small_run

DAYS = pd.bdate_range("2001-01-01", periods=1500, name="date")


@pytest.fixture
def prices():
    """Two prices, of which the second follows the first one's fall of the day before."""
    first, noise = 0.01 * np.random.default_rng(0).standard_t(4, (2, len(DAYS)))
    returns = pd.DataFrame({"lead": first, "follow": noise + 0.5 * np.roll(first, 1)}, DAYS)
    table = 100 * np.exp(returns.cumsum())
    table.to_csv("prices.csv")
    return table


def test_each_variable_has_its_own_tail(cli):
    x, y = causal_pair()
    expected = get_method("tail-resit").infer(x, y, 0.9).score
    assert get_method("tail-resit").infer(-x, y, 0.9, tail=("lower", "upper")).score == expected
    pd.DataFrame({"a": x, "b": -y}).to_csv("a.csv", index=False)
    words = "pair", "a.csv", "-m", "tail-resit", "-u", 0.9, "--tail"
    assert json.loads(cli(*words, "upper,lower", "--json").stdout)[0]["score"] == pytest.approx(
        expected
    )
    assert "one for each variable" in cli(*words, "upper,lower,upper", status=2).stderr


def test_a_run_takes_the_tails_of_cause_and_effect():
    def cold(size, rng):
        x = rng.exponential(size=size)
        return -x, x**2 + rng.exponential(size=size)

    settings = {"methods": ["tail-resit"], "scenarios": [cold], "replicates": 8, "out": "run"}
    results = small_run(**settings, tail=("lower", "upper")).results
    assert set(results["joint_exceedances"]) == {55}
    assert results["success"].all()
    assert set(small_run(**settings | {"replicates": 1}).results["status"]) == {"error"}


def test_prices_are_judged_by_their_changes_or_their_returns(prices, cli):
    levels = cli("pair", "prices.csv", "--verbose", "--tail", "lower")
    assert "judging the changes of follow" in levels.stdout.splitlines()[0]
    assert "drought" not in levels.stdout + levels.stderr
    done = cli("pair", "prices.csv", "--returns", "--tail", "lower", "--verbose", "--plot", "a.png")
    assert done.stdout.startswith("lead causes follow, says consensus, and that is significant")
    assert done.stdout.count(" causes ") == 1  # No row of the table reads as a second answer.
    assert "wanders" not in done.stderr
    (verdict,) = json.loads(
        cli("pair", "prices.csv", "--changes", "-m", "granger", "--json").stdout
    )
    changes = prices.diff()
    expected = get_method("granger").infer(changes["lead"], changes["follow"])
    assert verdict["score"] == pytest.approx(expected.score)
    (-prices).to_csv("debts.csv")
    assert "Use --changes" in cli("pair", "debts.csv", "--returns", status=2).stderr


def test_pair_prints_a_command_that_gives_power_and_false_alarms(prices, cli):
    printed = cli("pair", "prices.csv", "--returns").stdout
    command = shlex.split(printed.partition("data like these: causev ")[2].splitlines()[0])
    cli(*command, "-m", "consensus", "--replicates", 12, "--jobs", 1)
    board = pd.read_csv("runs/planted/leaderboard.csv").iloc[0]
    assert board["power"] > 0.3
    assert board["false_positive_rate"] < 0.2


@pytest.mark.parametrize("effect", ["all", "tail", "none"])
def test_a_planted_sample_keeps_each_margin_and_the_calendar(prices, effect):
    scenario = get_scenario("planted", file="prices.csv", x="lead", y="follow", effect=effect)
    pairs = [scenario.draw(0.3, 0.95, np.random.default_rng(seed)) for seed in range(12)]
    assert {pair.details["cause"] for pair in pairs} == {"lead", "follow"}
    assert scenario.null == (effect == "none")
    for pair in pairs:
        names = sorted(prices, key=lambda name: name != pair.details["cause"])
        kept = prices[: pair.time[-1]]
        for values, name in zip((pair.x, pair.y), names, strict=True):
            np.testing.assert_array_equal(
                np.isnan(values), ~np.is_busday(pair.time.astype("M8[D]"))
            )
            np.testing.assert_allclose(np.sort(values[~np.isnan(values)]), np.sort(kept[name]))


def test_planting_needs_a_series():
    pd.DataFrame(np.transpose(causal_pair()), columns=["a", "b"]).to_csv("a.csv", index=False)
    with pytest.raises(InputError, match="needs a series"):
        get_scenario("planted[file=a.csv,x=a,y=b]")
