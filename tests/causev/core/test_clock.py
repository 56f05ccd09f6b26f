"""A verdict depends on when things happened, and not on how the times were written down."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from causev import CausevError, TailSample, get_method, infer_network, read_table
from causev.core.time.steps import step_of, step_words
from scenarios.series import remembered

LEAD = get_method("lead")
ZONES = st.sampled_from(["UTC", "Europe/Berlin", "America/New_York", "Asia/Kolkata"])


def gauges(size, step, lag=3, seed=0, memory=0.8):
    rng = np.random.default_rng(seed)
    x, local = (
        remembered((rng.random(size) < (1 - memory) / 2) * rng.gamma(0.7, 8, size), memory)
        for _ in "xy"
    )
    index = pd.date_range("2001-01-01", periods=size, freq=step, name="date")
    return pd.DataFrame({"x": x, "y": np.roll(x, lag) + 0.3 * local}, index).round(4)


HOURLY, DAILY = gauges(4000, "h"), gauges(1500, "D", 1)


def assert_same(result, expected, rel=1e-9):
    assert (result.direction, result.significant) == ("x->y", True)
    assert result.score == pytest.approx(expected.score, rel=rel)


@settings(max_examples=12)
@given(ZONES, ZONES, st.booleans())
def test_the_zone_of_the_same_instants_does_not_matter(first, second, daily):
    table = (DAILY if daily else HOURLY).tz_localize("UTC")
    result = LEAD.infer(table.x.tz_convert(first), table.y.tz_convert(second))
    assert_same(result, LEAD.infer(table.x, table.y), 0.01)


def test_daily_series_are_compared_by_their_local_day():
    expected = LEAD.infer(DAILY.x, DAILY.y)
    for zone in None, "America/Denver":
        assert_same(
            LEAD.infer(DAILY.x.tz_localize("Asia/Tokyo"), DAILY.y.tz_localize(zone)), expected
        )


def test_hours_without_a_zone_beside_hours_with_one_are_refused():
    with pytest.raises(CausevError, match=r"x states its time zone and y does not.*--zone"):
        LEAD.infer(HOURLY.x.tz_localize("UTC"), HOURLY.y)


@settings(max_examples=15)
@given(st.integers(0, 1499), st.integers(1, 59), st.booleans(), st.integers(0, 9))
def test_a_stray_row_is_named_and_the_order_of_rows_does_not_matter(row, minute, daily, seed):
    table = (DAILY if daily else HOURLY).copy()
    expected = LEAD.infer(table.x, table.y)
    stray = table.index[row] + pd.Timedelta(minutes=minute)
    table.loc[stray] = 99.0, 0.0
    table = table.sample(frac=1, random_state=seed)
    result = LEAD.infer(table.x, table.y)
    assert_same(result, expected)
    assert f"{stray:%Y-%m-%d %H:%M}" in " ".join(result.notes)


@pytest.mark.parametrize("method", ["lead", "tail-coefficient"])
@pytest.mark.parametrize("steps", [("h", "h"), ("h", "3h"), ("D", "h")])
def test_one_file_several_pandas_and_xarray_agree(method, steps, cli):
    x, y = (HOURLY[name].resample(step).mean() for name, step in zip("xy", steps, strict=True))
    both = pd.concat([x, y], axis=1, sort=True)
    both.to_csv("both.csv"), x.to_csv("x.csv"), y.to_csv("y.csv")
    cli("table", "x.csv", "y.csv", "--out", "joined.csv")
    scores = [
        json.loads(cli("pair", *files, "-m", method, "-u", 0.8, "--json").stdout)[0]["score"]
        for files in (["both.csv"], ["x.csv", "y.csv"], ["joined.csv"])
    ]
    pairs = [(both.x, both.y), (both.x.to_xarray(), both.y.to_xarray())] + [(x, y)] * (
        method == "lead"
    )
    scores += [get_method(method).infer(*pair, 0.8).score for pair in pairs]
    assert scores == pytest.approx([scores[0]] * len(scores))


@pytest.mark.parametrize(("step", "words"), [("D", "y at 09:00"), ("h", "22 minutes after x")])
def test_records_read_at_different_hours_get_no_significant_verdict(step, words, cli):
    x, y = (DAILY[name].set_axis(pd.date_range("2001", periods=1500, freq=step)) for name in "xy")
    y = y.shift(freq=(pd.Timedelta(1, step) * 3 / 8).floor("min"))
    x.to_csv("x.csv"), y.to_csv("y.csv")
    table = read_table(["x.csv", "y.csv"])
    for result in (
        LEAD.infer(x, y),
        LEAD.infer(table.numbers("x"), table.numbers("y"), time=table.times()),
    ):
        assert (result.p_value < 0.05, result.significant, result.rows) == (True, False, 1500)
        assert words in result.doubts[0]
    assert words in cli("table", "x.csv", "y.csv", "--out", "joined.csv").stderr
    for files in ["x.csv", "y.csv"], ["joined.csv"]:
        assert not json.loads(cli("pair", *files, "-m", "lead", "--json").stdout)[0]["significant"]
    for method, options in ("lead", {"fdr": 0.05}), ("lead", {}), ("tail-graph", {}):
        network = infer_network(
            table.stations(), method, time=table.times(), bootstrap=9, jobs=1, **options
        )
        assert network.edges.empty
        assert words in " ".join(network.notes)


def test_a_step_that_changes_gives_the_usual_one_to_table_and_method(cli):
    fine = gauges(16_000, "15min", 12, memory=0.95)
    mixed = pd.concat([fine[:12_000:4], fine[12_000:]])
    result = LEAD.infer(mixed.x, mixed.y)
    assert_same(result, LEAD.infer(fine.x[::4], fine.y[::4]), 1e-3)
    assert "rows from 2001-05-06 00:15" in " ".join(result.notes)
    mixed.to_csv("a.csv")
    assert cli("table", "a.csv", "--out", "b.csv").stdout.splitlines()[1].split()[5:7] == ["1", "h"]


def test_a_coarse_station_leaves_the_step_of_two_others_alone(cli):
    HOURLY.x.to_csv("x.csv"), HOURLY.y.to_csv("y.csv"), DAILY.x.to_csv("z.csv")
    done = cli("pair", "x.csv", "y.csv", "z.csv", "x", "y", "-m", "lead", "--json")
    assert json.loads(done.stdout)[0]["rows"] == len(HOURLY)


@pytest.mark.parametrize("step", ["10min", "h", "D", "B", "W", "MS", "YE"])
@pytest.mark.parametrize("kept", [1, 0.8, 0.4])
def test_the_usual_step_survives_gaps(step, kept):
    words = {"10min": "10 min", "h": "1 h", "W": "week", "MS": "month", "YE": "year"}
    times = pd.date_range("1800", periods=300, freq=step).to_numpy()
    times = times[np.random.default_rng(0).random(300) < kept]
    assert step_words(step_of(times)) == words.get(step, "day")


@pytest.mark.parametrize(("step", "minutes"), [("h", 2), ("D", 90)])
def test_readings_a_little_early_or_late_keep_their_step(step, minutes):
    late = pd.to_timedelta(np.random.default_rng(0).integers(-minutes, minutes, 1500), "min")
    time = pd.date_range("2001-01-01 08:00", periods=1500, freq=step) + late
    sample = TailSample(DAILY.x.to_numpy(), DAILY.y.to_numpy(), time=time)
    np.testing.assert_array_equal(sample.series, DAILY.T)


@pytest.mark.parametrize(
    "name", ["lead", "whole-lead", "granger", "extreme-granger", "lagged-tail-coefficient"]
)
def test_a_travel_time_of_a_day_is_found_every_quarter_hour_too(name):
    fine = gauges(96 * 1000, "15min", 96, memory=0.99)
    for table in fine.resample("D").mean(), fine:
        assert get_method(name).infer(table.x, table.y).score > 0
    assert get_method(name).infer(fine.x, fine.y).significant


def test_a_network_method_finds_it_too():
    fine = gauges(96 * 500, "15min", 96, memory=0.99)
    weights = infer_network(fine, "tail-graph", bootstrap=0, jobs=1).weights
    assert weights[0, 1] > 2 * weights[1, 0]


def test_a_span_is_so_many_steps():
    span, steps = (get_method(f"granger[lags={lags}]") for lags in ("6h", 6))
    assert span.infer(HOURLY.x, HOURLY.y).score == steps.infer(HOURLY.x, HOURLY.y).score
    with pytest.raises(CausevError, match="such as 36h"):
        get_method("lead[lags=soon]")


@pytest.mark.parametrize("kind", [pd.Series.copy, pd.Series.to_frame, pd.Series.to_xarray])
def test_a_covariate_is_aligned_by_its_dates(kind):
    cause, method = gauges(1500, "D", seed=1).x, get_method("granger")
    x, y = DAILY.x[:-99], DAILY.y[:-99]
    expected = method.infer(x, y, given=cause[99:].reindex(x.index).to_numpy()).score
    for pair in (x, y), (x.to_xarray(), y.to_xarray()):
        assert method.infer(*pair, given=kind(cause[99:])).score == pytest.approx(expected)
    found = method.infer(x.to_numpy(), y.to_numpy(), time=x.index, given=kind(cause[99:]))
    assert found.score == pytest.approx(expected)
