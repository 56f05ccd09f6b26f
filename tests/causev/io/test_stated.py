"""Tables in random layouts: right if the layout is stated, and otherwise right or refused."""

import inspect
import shlex
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from causev import InputError, read_table
from causev.io.options import READING, Options
from causev.io.reading import read
from causev.plugins.registry import SCENARIOS
from tests.support import AGENCY, write

#: The columns of a time, each with its format.
DAYS = [
    {"Date": "%Y-%m-%d"},
    {"when": "%d.%m.%Y"},
    {"t": "%d%b%Y"},
    {"stamp": "%Y%j"},
    {"Year": "%Y", "Month": "%m", "Day": "%d"},
    {"dd": "%d", "mo": "%m", "yyyy": "%Y"},
    {"yr": "%Y", "DOY": "%j"},
]
HOURS = [
    {"time": "%Y-%m-%dT%H:%M"},
    {"Datum": "%d.%m.%Y", "Zeit": "%H:%M"},
    {"obs": "%Y%m%d%H"},
    {"day": "%Y/%m/%d", "hhmm": "%H%M"},
]


@st.composite
def layouts(draw):
    """Return a text, the options that state its layout, and the table that it holds."""
    rng = np.random.default_rng(draw(st.integers(0, 99)))
    parts = draw(st.sampled_from(DAYS + HOURS))
    times = pd.date_range("2001-02-11", periods=60, freq="h" if parts in HOURS else "D")
    names = draw(st.sampled_from([["Upper", "Lower"], ["0071", "0125", "9"]]))
    truth = pd.DataFrame(rng.lognormal(3, 1, (60, len(names))).round(2), times, names)
    truth.iloc[7, 0] = np.nan
    gap = draw(st.sampled_from(["NA", "-999", "M"]))
    cells = truth.map(lambda value: gap if np.isnan(value) else f"{value:.2f}")
    clock = pd.DataFrame({name: times.strftime(form) for name, form in parts.items()}, times)
    stated = {"time": list(parts), "time_format": " ".join(parts.values()), "missing": gap}
    if draw(st.booleans()):
        key = draw(st.sampled_from(["Station", "who"]))
        rows = pd.concat(clock.assign(**{key: name}, amount=cells[name]) for name in names)
        stated |= {"station": key, "value": "amount"}
        if draw(st.booleans()):
            other = rows.assign(param="level", amount=rng.random(len(rows)).round(2).astype(str))
            rows = pd.concat([rows.assign(param="flow"), other])
            stated["where"] = {"param": "flow"}
    else:
        rows = pd.concat([clock, cells], axis=1)
        stated["value"] = names
    if draw(st.booleans()):
        rows = rows.assign(quality=rng.choice(["A", "P"], len(rows)))
    if draw(st.booleans()):
        rows = rows[draw(st.permutations(list(rows)))]
    separator = draw(st.sampled_from([",", ";", "\t", "|", " ", "widths"]))
    lines = [list(rows), *rows.to_numpy().tolist()]
    if separator == "widths":
        stated["widths"] = [max(map(len, column)) for column in zip(*lines, strict=True)]
        lines = [list(map(str.rjust, line, stated["widths"])) for line in lines]
    lines = [separator.replace("widths", "").join(line) for line in lines]
    title = draw(st.sampled_from([[], ["Invented gauges", ""], ["# Made in 2020", "# by a test"]]))
    if draw(st.booleans()):
        lines += ["", "Summary of the record", "mean 12.5 30.1"]
        stated["rows_until"] = "Summary"
    return "\n".join([*title, *lines]) + "\n", stated, truth


@settings(max_examples=150)
@given(layout=layouts())
def test_a_stated_layout_is_read_rightly(layout, tmp_path_factory):
    text, stated, truth = layout
    table = read_table(write(tmp_path_factory.getbasetemp() / "stated.txt", text), **stated)
    found = table.stations().set_axis(table.times())
    assert sorted(found) == sorted(truth)
    assert list(found.index) == list(truth.index)
    np.testing.assert_array_equal(found[list(truth)], truth)


@settings(max_examples=150)
@given(layout=layouts())
def test_a_layout_that_is_not_stated_is_read_rightly_or_refused(layout, tmp_path_factory):
    text, stated, truth = layout
    path = write(tmp_path_factory.getbasetemp() / "guessed.txt", text)
    with suppress(InputError):
        table = read(path, Options(missing=stated["missing"]), by_date=True)  # As `causev table`.
        found = table.stations().set_axis(table.times())
        assert list(found.index) == list(truth.index)
        assert sorted(found) == sorted(truth)
        np.testing.assert_array_equal(found[list(truth)], truth)


@pytest.mark.parametrize("file", ["wsc_long/Daily_ddf.csv", "plain.csv"])
def test_the_guess_that_is_shown_reads_the_same_table(file, cli):
    write(
        "plain.csv",
        "Title\nYear,Month,Day,a,b\n"
        + "".join(f"2001,1,{n},{n / 2},{n / 4}\n" for n in range(1, 30)),
    )
    path = AGENCY / file if "/" in file else file
    shown = cli("table", path, "--out", "guessed.csv").stdout
    flags = shlex.split(shown.partition("Read as: ")[2].splitlines()[0])
    assert "--time" in flags
    cli("table", path, *flags, "--out", "stated.csv")
    pd.testing.assert_frame_equal(pd.read_csv("stated.csv"), pd.read_csv("guessed.csv"))


def test_every_way_in_takes_every_option_for_reading(cli):
    scenarios = map(SCENARIOS.load_class, ["table", "table-network", "planted"])
    for function in read_table, *scenarios:
        taken = inspect.signature(function).parameters
        assert {name: taken[name].default for name in READING} == READING
    for command in "table", "pair", "river", "network", "decluster":
        flags = set(cli(command, "--help").stdout.split())
        assert {f"--{name.replace('_', '-')}" for name in READING} <= flags


@pytest.mark.parametrize(("ending", "header"), [("", "timestamp,q\n"), ("000", ""), (".0", "")])
def test_unix_time_is_refused_until_it_is_stated_and_is_then_in_utc(ending, header):
    hours = pd.date_range("2011-01-01", periods=40, freq="h")
    rows = [f"{t.timestamp():.0f}{ending},{n / 4}\n" for n, t in enumerate(hours)]
    path = write("t.csv", header + "".join(rows))
    with pytest.raises(InputError, match="--time-format"):
        read_table(path).times()
    stated = {"time": "timestamp" if header else "1", "time_format": "%s"}
    table = read_table(path, **stated, zone="+05:00")
    assert (list(table.times()), set(table.moments.offsets)) == (list(hours), {0})
    with pytest.raises(InputError, match="'1e99' does not fit"):
        read_table(write("t.csv", header + "".join(rows) + "1e99,1\n"), **stated)


@pytest.mark.parametrize(("name", "form", "step"), [("mm", "%m", "MS"), ("yday", "%j", "D")])
def test_the_flags_that_a_refusal_proposes_for_a_year_and_its_part_work(name, form, step, cli):
    times = pd.date_range("2001", periods=400, freq=step)
    rows = [f"{t:%Y},{t:{form}},{n / 4}" for n, t in enumerate(times)]
    write("t.csv", "\n".join([f"year,{name},rain", *rows]))
    proposed = " ".join(cli("table", "t.csv", status=2).stderr.split()).rpartition("as in ")[2]
    cli("table", "t.csv", *shlex.split(proposed.rstrip(".")), "--out", "out.csv")
    assert list(pd.read_csv("out.csv", parse_dates=["date"])["date"]) == list(times)


@pytest.mark.parametrize(("form", "day"), [("%G %V", "MON"), ("%Y %U", "SUN"), ("%Y %W", "MON")])
def test_the_numbering_of_weeks_can_be_stated(form, day):
    weeks = pd.date_range("2020-01-04", periods=120, freq=f"W-{day}")
    rows = [f"{t:{form}} {n / 4}" for n, t in enumerate(weeks)]
    path, time = write("t.txt", "\n".join(["YEAR WEEK cases", *rows])), ["YEAR", "WEEK"]
    assert list(read_table(path, time=time, time_format=form).times()) == list(weeks)


def test_a_year_a_day_and_a_stations_number_are_no_date():
    days = pd.date_range("2001-02-11", periods=60)
    rows = [f"{n / 4},{t:%Y,%d},{site},{t:%m}" for site in ("0071", 9) for n, t in enumerate(days)]
    rows[7] = "NA,2001,18,0071,02"
    path = write("t.csv", "\n".join(["amount,Year,Day,Station,Month", *rows]))
    table = read_table(path, time=["Year", "Month", "Day"], station="Station")
    assert dict(table.stations().count()) == {"0071": 59, "9": 60}


@pytest.mark.parametrize("fraction", [0, 0.5])
def test_a_value_before_a_clock_time_is_no_day(fraction):
    rows = [f"{n + fraction} {n:02d}:00 11.02.2001" for n in range(24)]
    table = read_table(write("t.txt", "\n".join(["q Zeit Datum", *rows])), time=["Datum", "Zeit"])
    assert list(table.numbers("q")) == [n + fraction for n in range(24)]


def test_cells_that_touch_are_refused_until_their_widths_are_given():
    days = pd.date_range("2001-02-11", periods=30)
    rows = [f"{t:%F}{s:>7}{4.0 * n:6.2f}" for s in ("Upper", "Lower") for n, t in enumerate(days)]
    path = write("t.txt", "\n".join(["      DateStationamount", *rows[::-1]]))
    with pytest.raises(InputError, match="--widths"):
        read_table(path)
    assert list(read_table(path, widths=[10, 7, 6]).stations().max()) == [116, 116]


def test_fixed_widths_are_cut_under_the_names():
    rows = [f"200101{n:02d} {'2-3 4+' if n % 2 else '1 2 3 '}{n:4d}" for n in range(1, 29)]
    table = read_table(write("kp.txt", "\n".join(["YYYYMMDD Kp[3]   Ap", *rows])), value="Ap")
    assert list(table.numbers("Ap")) == list(range(1, 29))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"time": "dat"}, "Did you mean 'date'"),
        ({"where": "site=C"}, "Choose from: A, B"),
        ({"where": "site"}, "--where PARAM=1"),
        ({"time": "date", "time_format": "%d.%m.%Y"}, "row 2: '2001-01-01' does not fit"),
        ({"time": "date", "time_format": "%Q"}, "no format of a time"),
        ({"rows_until": "End"}, "No line"),
        ({"widths": ["a"]}, "number of characters"),
    ],
)
def test_a_layout_that_does_not_fit_is_refused_by_name(options, message):
    with pytest.raises(InputError, match=message):
        read_table(write("t.csv", "date,site,flow\n2001-01-01,A,1\n2001-01-01,B,2\n"), **options)


def test_a_column_of_codes_is_refused_with_the_flag_that_leaves_it_out():
    rows = [f"2001-01-{n:02d},{n if n % 3 else f'{n}+4'},{n / 2}" for n in range(1, 29)]
    path = write("t.csv", "\n".join(["date,Kp,Ap", *rows]))
    with pytest.raises(InputError, match="with --value"):
        read_table(path).stations()
    assert list(read_table(path, value="Ap").stations()) == ["Ap"]
