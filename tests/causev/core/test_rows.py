"""Each choice of rows gives a method exactly those rows, in any form of plugin."""

import json

import numpy as np
import pandas as pd
import pytest

from causev import (
    InputError,
    InvalidSampleError,
    MisfitMethod,
    PairwiseCausalMethod,
    TailSample,
    check_method,
    decluster,
    get_method,
)
from causev.core.sample import lend
from tests.support import causal_pair, posix, with_r, write

X, Y = causal_pair()
DAYS = pd.date_range("2001-01-01", periods=len(X))
X_ABOVE, Y_ABOVE = np.quantile(X, 0.9) < X, np.quantile(Y, 0.9) < Y
MASKS = {
    "all": np.ones(len(X), bool),
    "tail": X_ABOVE | Y_ABOVE,
    "joint": X_ABOVE & Y_ABOVE,
    "calm": ~(X_ABOVE | Y_ABOVE),
}


def seen(rows, x=X, y=Y, **settings):
    calls = []

    def spy(x, y):
        calls.append(np.column_stack([x, y]))
        return 1.0

    assert get_method(spy, rows=rows).infer(x, y, 0.9, **settings).rows_seen == rows
    return calls


@pytest.mark.parametrize("rows", MASKS)
def test_a_function_gets_exactly_the_rows_asked_for(rows):
    np.testing.assert_array_equal(seen(rows), [np.column_stack([X, Y])[MASKS[rows]]])


def test_random_rows_are_as_many_as_the_tail_has_and_follow_the_seed_alone():
    (first,), (other,) = seen("random"), seen("random", seed=1)
    assert len(set(first[:, 0])) == len(other) == MASKS["tail"].sum()
    assert set(map(tuple, first)) < set(zip(X, Y, strict=True))
    assert set(first[:, 0]) != set(other[:, 0])
    assert np.isin(first[:, 0], X[MASKS["tail"]]).mean() < 0.25
    (turned,) = seen("random", Y[::-1], X[::-1])
    np.testing.assert_array_equal(turned[::-1, ::-1], first)


@pytest.mark.parametrize("step", ["D", "6h"])
def test_events_are_the_declustered_daily_maxima(step):
    table = pd.DataFrame({"x": X, "y": Y}, pd.date_range("2001-01-01", periods=len(X), freq=step))
    (events,) = seen("events", table["x"], table["y"])
    daily = table.resample("D").max()
    # The order of the columns decides between equal ranks.
    expected = [decluster(daily[order])[["x", "y"]] for order in (["x", "y"], ["y", "x"])]
    assert set(map(tuple, events)) in [set(map(tuple, own.to_numpy())) for own in expected]


def test_each_resample_has_its_own_tail():
    sample, *resamples = seen("joint", bootstrap=20)
    assert len(resamples) == 20 + 2  # And the sample in two other units.
    assert any(not set(own[:, 0]) <= set(sample[:, 0]) for own in resamples)


@pytest.mark.parametrize("before", [0, 1, 3])
def test_a_series_keeps_its_grid_and_the_steps_before_a_chosen_one(before):
    calls = []

    def spy(x, y, time):
        calls.append((x, time))
        return 1.0

    spy.steps_before = before
    result = get_method(spy, rows="tail").infer(X, Y, 0.9, time=DAYS, bootstrap=39)
    shown = [MASKS["tail"][step : step + before + 1].any() for step in range(len(X))]
    np.testing.assert_array_equal(calls[0][0], np.where(shown, X, np.nan))
    np.testing.assert_array_equal(calls[0][1], DAYS)
    assert result.interval.supports(result.score)
    assert not result.significant
    assert "chosen by their values" in result.doubts[0]


def test_the_tail_and_the_calm_add_up_to_the_whole_lead():
    whole, tail, calm = (
        get_method("whole-lead", rows=rows).infer(X, np.roll(Y, 1), 0.9, time=DAYS).score
        for rows in ("all", "tail", "calm")
    )
    assert tail + calm == pytest.approx(whole)
    assert 0 < tail < whole


@pytest.mark.parametrize("rows", ["tail", "calm", "random"])
def test_each_direction_gets_the_rows_of_its_own_cause(rows):
    causes = []

    class Spy(MisfitMethod):
        def misfit(self, cause, effect):
            causes.append(set(cause))
            return cause.max()

    score = get_method(Spy(), rows=rows).infer(X, Y, 0.9).score
    of_x, of_y = sorted(causes, key=lambda cause: not cause <= set(X))
    assert score == max(of_y) - max(of_x)
    if rows == "random":
        assert len(of_x) == 200
        assert of_y == set(Y[np.isin(X, list(of_x))])
        return
    part = slice(800, None) if rows == "tail" else slice(800)
    assert (of_x, of_y) == (set(np.sort(X)[part]), set(np.sort(Y)[part]))


@posix
@pytest.mark.parametrize("language", [pytest.param("R", marks=with_r), "shell"])
def test_other_languages_get_the_same_rows(language):
    write("count.R", "count <- function(x, y) length(x)")
    write("count.sh", "tail -n +2 | wc -l")
    spec = "count.R:count" if language == "R" else 'command[run="sh count.sh"]'
    for rows, mask in MASKS.items():
        assert get_method(spec, rows=rows).infer(X, Y, 0.9).score == mask.sum()


def test_each_method_has_its_own_default():
    def score(spec):
        return get_method(spec).infer(X, Y, 0.9).score

    assert score("resit") == score("resit[rows=joint]") != score("resit[rows=all]")
    assert score("tail-resit") == score("tail-resit[rows=tail]")
    for name in "resit", "igci", "tail-resit":
        assert get_method(name).score(TailSample(X, Y, 0.9)) == score(name)


def test_a_plugin_is_refused_for_an_option_or_attribute_of_that_name():
    def function(x, y, rows=3):
        return len(x) + (rows == "tail")

    class Own(PairwiseCausalMethod):
        def __init__(self, rows="tail"):
            self.rows = rows

        def score(self, sample):
            return len(sample)

    class Attribute(Own):
        def __init__(self):
            self.rows = 7

    for plugin, name in (function, "function"), (Own(), "Own"), (Attribute(), "Attribute"):
        with pytest.raises(InputError, match=f"{name} has its own 'rows'"):
            get_method(plugin)


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("resit[rows=tial]", "Did you mean 'tail'"),
        ("resit[row=tail]", "Did you mean 'rows'"),
        ("causev[rows=tail]", "finds the tail itself.*Use rows=all or rows=events"),
        ("granger[rows=events]", "unbroken series.*Leave rows out"),
        ("var[rows=tail]", "whole networks"),
    ],
)
def test_a_choice_that_a_method_cannot_take_is_explained(spec, message):
    with pytest.raises(InputError, match=message):
        get_method(spec)


@pytest.mark.parametrize(
    ("spec", "settings", "message"),
    [
        ("igci[rows=tail]", {"threshold": 0.995}, "would see . rows.*Lower the threshold"),
        ("cam[rows=calm]", {"threshold": 0.5}, "would see 0 rows.*Raise the threshold"),
        ("cam[rows=tail]", {"threshold": 0}, "no tail.*Give a threshold"),
        ("causev[rows=events]", {}, "Not applicable.*dates"),
        ("cam[rows=events]", {"time": DAYS[0] + (DAYS - DAYS[0]) / 24}, "events.*longer record"),
    ],
)
def test_a_choice_that_leaves_too_few_rows_is_explained(spec, settings, message):
    with pytest.raises(InvalidSampleError, match=message):
        get_method(spec).infer(X, Y, **settings)


@pytest.mark.parametrize(
    "spec", ["igci[rows=random]", "cam[rows=tail]", "cam[rows=events]", "granger[rows=random]"]
)
def test_a_choice_keeps_the_promises_of_the_interface(spec):
    assert all(check.passed for check in check_method(spec))


def test_the_command_says_which_rows_each_method_saw(cli):
    pd.DataFrame({"a": X, "b": Y}, DAYS.rename("date")).to_csv("a.csv")
    specs = "cam", "cam[rows=calm]", "cam[rows=events]", "causev"
    words = [word for spec in specs for word in ("-m", spec)]
    verdicts = json.loads(cli("pair", "a.csv", *words, "--json").stdout)
    assert [verdict["rows_seen"] for verdict in verdicts] == ["joint", "calm", "events", "tail"]
    for spec, verdict in zip(specs, verdicts, strict=True):
        assert verdict["score"] == pytest.approx(get_method(spec).infer(X, Y, time=DAYS).score)


def test_methods_that_share_a_choice_of_rows_get_equal_values_and_their_own_memory():
    x, noise = np.random.default_rng(0).exponential(size=(2, 500))
    sample = TailSample(x, x + noise, 0.8)
    first, second, blocked = (lend(sample) for _ in range(3))
    blocked.blocks = np.arange(500) // 10
    np.testing.assert_array_equal(first.select("joint").y, sample.joint_exceedances[1])
    assert not np.shares_memory(first.select("joint").y, second.select("joint").y)
    assert len(blocked.select("joint").blocks) == sample.joint_count
