import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from causev import InputError, decluster


def record(start="2000-01-01", days=1100, seed=0):
    values = np.random.default_rng(seed).exponential(size=(days, 2))
    return pd.DataFrame(values, pd.date_range(start, periods=days), ["a", "b"])


@pytest.mark.parametrize("source", ["daily.csv", "danube"])
def test_the_published_events_exactly(source, danube, cli):
    file = danube / source if source.endswith(".csv") else source
    cli("decluster", file, "--months", "6,7,8", "--years", "1960-2010", "--out", "events.csv")
    published = pd.read_csv(danube / "events.csv")
    pd.testing.assert_frame_equal(
        pd.read_csv("events.csv"), published, check_dtype=False, check_exact=True
    )


@given(st.sampled_from([1, 3, 9, 15]), st.integers(0, 99))
def test_events_are_distinct_hold_the_maximum_and_ignore_row_order(window, seed):
    daily = record(days=366, seed=seed)
    events = decluster(daily, window=window)
    assert events["a"].is_unique
    assert events.iloc[0, 1:].max() in daily.max().to_numpy()
    assert 366 / (2 * window - 1) <= len(events) <= 366 / window + 1
    assert decluster(daily.sample(frac=1, random_state=0), window=window).equals(events)


def test_a_flood_at_new_year_is_one_event_of_the_year_in_which_its_season_starts():
    daily = record()
    daily.loc["2000-12-31", "a"], daily.loc["2001-01-02", "b"] = 50, 60
    events = decluster(daily, months=[12, 1, 2], years=(2000, 2000))
    assert list(events.iloc[0]) == [2000, 50, 60]
    assert (events.iloc[1:, 1:] < 50).all(axis=None)


def test_a_shorter_record_has_gaps_in_the_events():
    daily = record()
    daily.loc[:"2000-12-31", "b"] = np.nan
    events = decluster(daily)
    assert list(events["b"].isna()) == list(events["year"] == 2000)
    assert events["a"].notna().all()


def test_absent_days_are_gaps_and_not_neighbours(caplog):
    daily = pd.DataFrame({"a": [5, 9]}, pd.to_datetime(["2000-06-01", "2000-06-20"]))
    assert list(decluster(daily)["a"]) == [9, 5]
    decluster(record().iloc[::2])
    assert "windows with gaps" in caplog.text


@pytest.mark.parametrize(
    ("daily", "options", "message"),
    [
        (record(), {"window": 8}, "must be odd"),
        (record(), {"months": [13]}, "from 1 to 12"),
        (record(), {"years": (1900, 1910)}, "runs from 2000-01-01"),
        (record().reset_index(), {}, "set_index"),
        (record().iloc[[0, 0, 1]], {}, "several rows for 2000-01-01"),
    ],
)
def test_faults_are_explained(daily, options, message):
    with pytest.raises(InputError, match=message):
        decluster(daily, **options)


def test_the_command_reads_a_winter_and_keeps_its_input(cli):
    record().to_csv("daily.csv")
    cli("decluster", "daily.csv", "--months", "11-2", "--window", 5, "--out", "events.csv")
    expected = decluster(record(), months=[11, 12, 1, 2], window=5)
    pd.testing.assert_frame_equal(pd.read_csv("events.csv"), expected)
    assert "overwrite" in cli("decluster", "daily.csv", "--out", "./daily.csv", status=2).stderr


@pytest.mark.parametrize("months", [None, [10, 11, 12, 1, 2, 3, 4, 5, 6, 7, 8, 9]])
@pytest.mark.parametrize("eve", ["2000-12-31", "2000-09-30"])
def test_a_flood_across_the_turn_of_the_year_is_one_event(months, eve):
    days = pd.date_range("2000-01-01", "2001-12-31")
    flow = pd.Series(np.random.default_rng(0).random(len(days)), days)
    flow[pd.date_range(eve, periods=2)] = 100, 99
    assert (decluster(flow.to_frame("a"), months=months)["a"] > 50).sum() == 1
