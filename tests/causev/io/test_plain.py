"""A plain table is read as it stands, and what could be read in two ways is refused."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import lfilter

from causev import InputError, get_method, read_edges, read_table
from causev.io.options import Options
from causev.io.reading import read
from tests.support import write

DAYS = pd.date_range("2001-03-01", periods=60, name="date")
RNG = np.random.default_rng(0)
FLOWS = RNG.gamma(2, 5, 60).round(2)
NAMES = [
    *("HR", "week", "index", "event", "quality", "flag", "id", "year", "month", "day", "hour"),
    *(
        "time",
        "min",
        "season",
        "doy",
        "zone",
        "code",
        "status",
        "site",
        "variable",
        "value",
        "flow",
    ),
    *("Mühle", "Île d'Yeu", "level (m)", "1", "24", "007", "timestamp", "unit", "row", "Q_flow"),
]
KINDS = {
    "decimals": lambda rng: rng.normal(50, 30, 60).round(2),
    "counts": lambda rng: rng.integers(0, 500, 60),
    "few": lambda rng: rng.integers(1, 5, 60),
    "binary": lambda rng: rng.integers(0, 2, 60),
    "counter": lambda rng: np.arange(1, 61),
    "like years": lambda rng: np.sort(rng.integers(1700, 1900, 60)),
}


def series(path, **options):
    table = read(path, Options(**options), by_date=True)
    return table.stations().set_axis(table.times())


@settings(max_examples=120, derandomize=True, deadline=None)
@given(
    columns=st.dictionaries(
        st.sampled_from(NAMES), st.sampled_from([*KINDS]), min_size=2, max_size=5
    ),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    separator=st.sampled_from(",;\t|"),
    form=st.sampled_from(["%Y-%m-%d", "%d.%m.%Y", "%d %b %Y"]),
    by_date=st.booleans(),
)
def test_a_plain_table_comes_back_whole(columns, encoding, separator, form, by_date):
    rng = np.random.default_rng(0)
    table = pd.DataFrame({name: KINDS[kind](rng) for name, kind in columns.items()}, DAYS)
    text = table.to_csv(sep=separator, decimal="," if separator == ";" else ".", date_format=form)
    found = read(write("a.csv", text.encode(encoding)), Options(), by_date)
    assert list(found.stations()) == list(table)
    np.testing.assert_array_equal(found.stations(), table)
    np.testing.assert_array_equal(found.times(), DAYS)


def test_a_column_that_repeats_the_date_is_no_station_and_a_constant_one_is():
    table = pd.DataFrame({"year": DAYS.year, "month": DAYS.month, "a": FLOWS, "dry": 0}, DAYS)
    table["week"] = DAYS.isocalendar().week
    assert list(series(write("a.csv", table.to_csv()))) == ["a", "dry"]


@pytest.mark.parametrize("count", [24, 48])
def test_numbered_columns_are_gauges_unless_they_run_on_or_are_stated(count):
    def table(values):
        return write("a.csv", pd.DataFrame(values, DAYS, range(1, count + 1)).to_csv())

    noise = np.random.default_rng(0).normal(size=(60, count))
    assert series(table(noise + FLOWS[:, None])).shape == (60, count)
    np.testing.assert_allclose(series(table(noise), across="hours").iloc[:, 0], noise.ravel())
    smooth = lfilter([1], [1, -0.98], noise.ravel())
    path = table(smooth.reshape(60, count))
    assert set(series(path).index.diff()[1:]) == {pd.Timedelta(days=1) / count}
    assert series(path, across="stations").shape == (60, count)


@pytest.mark.parametrize("count", [24, 48])
def test_numbered_rows_of_each_day_are_refused_until_they_are_stated(count):
    rows = pd.MultiIndex.from_product([DAYS, range(1, count + 1)], names=["date", "SP"])
    values = np.random.default_rng(0).gamma(2, 5, len(rows)).round(2)
    path = write("a.csv", pd.DataFrame({"demand": values}, rows).to_csv())
    with pytest.raises(InputError, match=r"--time date --time SP.*--station SP"):
        read_table(path)
    np.testing.assert_array_equal(series(path, time=["date", "SP"])["demand"], values)
    assert series(path, station="SP").shape == (60, count)


def test_stations_that_follow_each_other_are_not_merged():
    table = pd.DataFrame({"Ort": np.repeat(["Ulm", "Passau"], 30), "Q": FLOWS}, DAYS)
    path = write("a.csv", table.to_csv())
    with pytest.raises(InputError, match=r"--station Ort.*--value Q"):
        read_table(path)
    assert (list(series(path, station="Ort")), list(series(path, value="Q"))) == (
        ["Ulm", "Passau"],
        ["Q"],
    )


MONTHS = pd.date_range("1990", periods=60, freq="MS")
QUARTERS = pd.date_range("1990", periods=60, freq="QS")
WEEKS = pd.date_range("2013-12-29", periods=60, freq="7D")
HOURS = pd.date_range("2001-03-13 18:00", periods=60, freq="h")
OLD_MONTHS = pd.date_range("1966", periods=60, freq="MS")
YEARS = pd.Index(range(1990, 1995), name="Year")


def column(header, times):
    return f"{header},q\n" + "".join(f"{t},{v}\n" for t, v in zip(times, FLOWS, strict=True))


@pytest.mark.parametrize(
    ("text", "options", "times"),
    [
        (
            pd.DataFrame(FLOWS.reshape(5, 12), YEARS, MONTHS[:12].strftime("%b")).to_csv(),
            {},
            MONTHS,
        ),
        (pd.DataFrame(FLOWS.reshape(5, 12), YEARS).to_csv(), {"across": "months"}, MONTHS),
        (pd.DataFrame({"q": FLOWS}, DAYS).T.to_csv(), {"across": "times"}, DAYS),
        (column("t", QUARTERS.to_period("Q")), {"time_format": "%YQ%q"}, QUARTERS),
        (
            column("t", (1990 + np.arange(60) / 12).round(3)),
            {"time_format": "decimal-year"},
            MONTHS,
        ),
        (
            column("t", OLD_MONTHS.strftime("%y%m%d")),
            {"time": "t", "time_format": "%y%m%d"},
            OLD_MONTHS,
        ),
        (column("YEAR,WEEK", [f"{2014 + n // 53},{n % 53 + 1}" for n in range(60)]), {}, WEEKS),
        (column("Date,Time", HOURS.strftime("%d/%m/%Y,%H.%M.%S")), {}, HOURS),
        (column("Date,Time", HOURS.strftime("%d/%m/%Y,%H.%M")), {}, HOURS),
        (column("Date", HOURS.strftime("%d.%m.%Y %H.%M")), {}, HOURS),
        (column("Date/Time", HOURS.strftime("%d %m %Y %H:%M")), {}, HOURS),
    ],
    ids=lambda value: value[:22] if isinstance(value, str) else "",
)
def test_each_way_to_write_times_gives_them(text, options, times):
    found = series(write("a.csv", text), **options)
    assert (list(found.index), list(found.iloc[:, 0])) == (list(times), list(FLOWS))


@pytest.mark.parametrize("step", [5, 0.1, 1000])
def test_a_stated_time_may_count_steps(step, cli):
    x, noise = np.random.default_rng(0).normal(size=(2, 500))
    y = np.roll(x, 1) + noise
    table = pd.DataFrame({"t": np.arange(500) * step, "x": x, "y": y})
    table.sample(frac=1, random_state=0).to_csv("a.csv", index=False)
    score = get_method("granger").infer(x, y, time=np.arange(500)).score
    assert f"{score:+.3g}" in cli("pair", "a.csv", "--time", "t", "-m", "granger").stdout
    assert "500 rows of 2" in cli("table", "a.csv", "--time", "t").stdout


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["$1.98", "-$0.50", '"$1,200.00"', "($3.73)"], [1.98, -0.5, 1200, -3.73]),
        (["0.29%", "(3.73)", "-1.5 %", "2"], [0.29, -3.73, -1.5, 2]),
        (['"1,98 €"', '"-0,5 €"', '"1.200,00 €"', "3 €"], [1.98, -0.5, 1200, 3]),
    ],
)
def test_amounts_are_numbers(cells, values):
    text = "date,a\n" + "".join(f"{d:%F},{c}\n" for d, c in zip(DAYS, cells, strict=False))
    assert list(read_table(write("a.csv", text)).stations()["a"]) == values


def test_uneven_times_keep_their_zone_across_a_clock_change():
    seconds = np.random.default_rng(0).integers(30, 1500, 60).cumsum()
    times = pd.Timestamp("2022-10-29 20:00", tz="UTC") + pd.to_timedelta(seconds, "s")
    found = series(write("a.csv", column("time", times.tz_convert("Europe/Paris"))))
    assert list(found["q"]) == list(FLOWS)


@pytest.mark.parametrize(("mark", "warns"), [(-200, True), (850, True), (0, False), (45, False)])
def test_a_repeated_value_far_from_all_others_is_named(mark, warns, caplog):
    values = np.where(np.arange(60) % 9 == 0, mark, 100 + FLOWS)
    read_table(write("a.csv", pd.DataFrame({"q": values}, DAYS).to_csv())).stations()
    assert (f"--missing={mark}" in caplog.text) == warns


def test_a_page_of_contents_is_no_second_table():
    with pd.ExcelWriter("a.xlsx") as book:
        pd.DataFrame({"Sheet": ["Data"], "Series": [1]}).to_excel(book, sheet_name="Contents")
        pd.DataFrame({"q": FLOWS}, DAYS).to_excel(book, sheet_name="Data")
    assert list(series("a.xlsx")["q"]) == list(FLOWS)


def test_a_row_that_is_marked_as_no_link_is_none():
    def edges(text):
        return read_edges(write("edges.csv", text), "abc")

    assert edges("cause,effect,link\na,b,TRUE\nb,a,FALSE") == [("a", "b")]
    assert edges("cause,effect,lag\na,b,1\nb,c,0") == [("a", "b"), ("b", "c")]
    with pytest.raises(InputError, match="'checked' may say"):
        edges("cause,effect,checked\na,b,yes\nb,a,no")
    for corner in ",", "station,", "":
        with pytest.raises(InputError, match="matrix"):
            edges(f"{corner}a,b\na,0,1\nb,0,0")
