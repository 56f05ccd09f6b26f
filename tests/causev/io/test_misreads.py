"""Files that could be misread without a word."""

import json

import numpy as np
import pandas as pd
import pytest

from causev import InputError, read_table
from causev.io import reading
from causev.io.options import Options
from tests.support import needs, write

DAYS = pd.date_range("2001-01-01", periods=120, name="date")
FLOWS = pd.DataFrame(np.random.default_rng(0).lognormal(3, 1, (120, 2)).round(2), DAYS, ["A", "B"])


def read(text, **options):
    table = read_table(write("file.csv", text), **options)
    return table.stations().set_axis(table.times()), table.units


def assert_flows(found, expected=FLOWS):
    assert (list(found), list(found.index)) == (list(expected), list(expected.index))
    np.testing.assert_array_equal(found, expected)


def long(**columns):
    rows = FLOWS.rename_axis(columns="site_id").stack().rename("value").reset_index()
    return rows.assign(**columns)


@pytest.mark.parametrize("daily", [None, "mean"])
@pytest.mark.parametrize("code", ["Parameter/Paramètre", "parameter_code"])
def test_a_long_table_is_keyed_by_station_quantity_and_instrument(code, daily, caplog):
    flow, level = ("00060", "00065") if code == "parameter_code" else ("discharge", "water level")
    facts = {"symbol": np.resize(["", "E", ""], 240), "latitude": np.resize([48.1, 47.5], 240)}
    rows = pd.concat(
        [
            long(**facts, **{code: flow}, POC=1, unit=np.resize(["l/s", "m3/s"], 240)),
            long(**facts, **{code: flow}, POC=2, unit="l/s", value=0.5)[:100],
            long(**facts, **{code: level}, POC=1, unit="m", value=1.25),
        ]
    )
    found, units = read(rows.to_csv(index=False), daily=daily)
    assert_flows(found)
    assert units == {"A": "l/s", "B": "m3/s"}
    assert "--where 'POC=1'" in caplog.text


def test_one_stations_codes_are_quantities_and_a_stamp_is_no_second_table():
    one = long(PARAM=np.resize([1, 2], 240), site_id="X")
    assert list(read(one.to_csv(index=False), variable="2")[0]["X"]) == list(FLOWS["B"])
    stamped = long(
        made=np.resize(["2024-01-01", "2024-02-01"], 240), height=np.resize([1.5, 2.5], 240)
    )
    assert_flows(read(stamped.to_csv(index=False))[0])


def test_a_misspelt_station_is_pointed_out(caplog):
    rows = long().replace({"A": "Oberau", "B": "Unterau"})
    rows.loc[50, "site_id"] = "Obreau"
    read(rows.to_csv(index=False))
    assert "If it is 'Oberau' misspelt" in caplog.text


def test_a_repeated_header_starts_a_new_table(caplog):
    assert_flows(read(FLOWS[:60].to_csv() + FLOWS[60:][["B", "A"]].to_csv())[0])
    blocks = (f"Station: {name}\n{FLOWS[name].rename('Flow').to_csv()}\n" for name in FLOWS)
    assert_flows(read("".join(blocks))[0])
    assert_flows(read(f"{FLOWS[:60].to_csv()}Page 2\n{FLOWS[60:].to_csv()}")[0])
    monthly = FLOWS.set_axis(pd.date_range("1961", periods=120, freq="MS"))
    yearly = ",A,B\n1961,1.5,2.5\n1962,3.5,4.5\n"
    assert_flows(read(f"{monthly.to_csv(date_format='%Y%m')}\nAnnual\n{yearly}")[0], monthly)
    assert "Left out: the table from row 125" in caplog.text


def test_units_in_a_row_survive_table_out_unless_the_file_is_changed(cli):
    write("row.csv", FLOWS.to_csv().replace("\n", "\n,l/s,m3/s\n", 1))
    cli("table", "row.csv", "--out", "out.csv")
    assert read_table("out.csv").units == {"A": "l/s", "B": "m3/s", "date": ""}
    assert_flows(pd.read_csv("out.csv", index_col=0, parse_dates=True))
    (FLOWS / 1000).to_csv("out.csv")
    assert not read_table("out.csv").units


@pytest.mark.parametrize("rest", ["%d/%m/%Y", "%Y-%m-%d"])
def test_a_spreadsheets_swap_of_day_and_month_is_undone(rest, caplog):
    spelt = np.where(DAYS.day <= 12, DAYS.strftime("%Y-%d-%m"), DAYS.strftime(rest))
    assert_flows(read(FLOWS.set_axis(pd.Index(spelt, name="date")).to_csv())[0])
    assert "swapped" in caplog.text


def test_a_stray_date_is_refused_and_shuffled_rows_are_not():
    with pytest.raises(InputError, match="row 42, has the date 2010-02-10 where 2001-02-10"):
        read(FLOWS.to_csv().replace("2001-02-10", "2010-02-10"))
    assert_flows(read(FLOWS.sample(frac=1, random_state=0).to_csv())[0].sort_index())


def test_two_digit_years_never_split_a_record():
    first = pd.Timestamp.now().year - 104
    months = FLOWS.set_axis(pd.date_range(str(first), periods=120, freq="MS", name="date"))
    assert_flows(read(months.to_csv(date_format="%d/%m/%y"), date_order="dmy")[0], months)
    century = pd.Series(1.5, pd.date_range("1901", "2005", freq="MS", name="date"), name="A")
    with pytest.raises(InputError, match="four digits"):
        read(century.to_csv(date_format="%d/%m/%y"), date_order="dmy")


def test_intervals_on_a_clock_that_skips_an_hour():
    rows = [
        f"25.03.2018 {h:02d}:00 - 25.03.2018 {h + 1:02d}:00,{'' if h == 2 else h / 2}"
        for h in range(12)
    ]
    found = read("\n".join(["Time (CET/CEST),load", *rows]))[0]
    assert list(found.index) == list(pd.date_range("2018-03-24 23:00", periods=11, freq="h"))


def test_gaps_that_are_declared_far_along_a_line_or_not_at_all(caplog):
    gappy = FLOWS.mask(np.arange(120)[:, None] % [10, 10] == 0)
    note = (
        "The value for missing data, which lie outside of the range that the source covers: -999\n"
    )
    assert_flows(read(note + gappy.fillna(-999).to_csv())[0], gappy)
    many = pd.concat(
        [(10 * gappy["A"]).round().fillna(-1).rename(f"g{n}") for n in range(12)], axis=1
    )
    read(many.to_csv())
    assert all(f"g{n}" in caplog.text for n in range(12))


def test_months_across_and_days_down():
    days = pd.date_range("1995", "1996-12-31")
    series = pd.Series(np.arange(len(days)) / 4, [days.year, days.day, days.month]).unstack()
    series.columns = pd.date_range("2000", periods=12, freq="MS").strftime("%b")
    found = read(series.rename_axis(["YEAR", "DD"]).to_csv())[0]
    assert (list(found.index), list(found["file"])) == (list(days), list(np.arange(731) / 4))


def test_a_buoy_has_its_units_as_a_comment_and_nines_for_gaps():
    rows = (
        f"2011 03 01 {n // 6:02d} {n % 6}0 {99.0 if n % 9 == 0 else n / 8} {n + 900}"
        for n in range(120)
    )
    write("buoy.txt", "\n".join(["#YY MM DD hh mm WSPD PRES", "#yr mo dy hr mn m/s hPa", *rows]))
    table = read_table("buoy.txt")
    assert list(table.stations().count()) == [106, 120]
    assert table.times().iloc[7] == pd.Timestamp("2011-03-01 01:10")
    assert table.units["WSPD"] == "m/s"


def test_a_trace_of_rain_and_a_code_for_its_form():
    knmi = "# STN,YYYYMMDD,TG,RH\n" + "".join(
        f"9,{d:%Y%m%d},{n},{n % 9 - 1}\n" for n, d in enumerate(DAYS)
    )
    assert read(knmi)[0]["9"].min() == 0
    rows = "".join(f"9;{d:%Y%m%d};{n / 4};{n % 7};eor\n" for n, d in enumerate(DAYS))
    assert list(read("STATIONS_ID;MESS_DATUM;RS;RSF;eor\n" + rows)[0].max()) == [119 / 4]


def test_a_services_answer_says_what_it_leaves_out(caplog):
    points = [{"dateTime": f"{day:%F}", "value": str(value)} for day, value in FLOWS["A"].items()]
    site = {
        "sourceInfo": {"siteCode": [{"value": "A"}]},
        "variable": {"variableCode": [{"value": "00060"}]},
    }
    series = site | {"values": [{"value": points[:20]}, {"value": points[20:]}]}
    answer = {"value": {"timeSeries": [series]}, "links": [{"rel": "next"}]}
    assert_flows(read(json.dumps(answer))[0], FLOWS[20:][["A"]])
    assert "2 series" in caplog.text
    assert "one page" in caplog.text


@needs("xarray")
@pytest.mark.parametrize(
    ("kind", "mark", "attributes"),
    [
        ("f8", 1e20, {"valid_range": [0.0, 5e3]}),
        ("i2", -32767, {"scale_factor": 0.1}),
        ("i4", -5, {"valid_min": 0}),
    ],
)
def test_netcdf_keeps_its_gaps_its_stations_and_its_offset(kind, mark, attributes):
    import xarray

    values = FLOWS.to_numpy().astype(kind)
    values[5:15] = mark
    time = "time", np.arange(120, dtype="i4"), {"units": "days since 2001-01-01 00:00:00 +10:00"}
    variables = {"flow": (("time", "id"), values, attributes), "river": ("id", ["Aa", "Aa"])}
    xarray.Dataset(variables, {"time": time, "id": np.array([7, 8], "i4")}).to_netcdf(
        "a.nc", engine="scipy"
    )
    table = read_table("a.nc")
    assert dict(table.stations().count()) == {"7": 110, "8": 110}
    assert list(table.times()) == list(DAYS)


def test_a_named_data_set_takes_the_reading_flags(downloads, cli):
    cli("table", "elbe-flood", "--daily", "max", "--out", "days.csv")
    assert pd.read_csv("days.csv")["date"].str.len().eq(10).all()


@pytest.mark.parametrize("backwards", [False, True])
@pytest.mark.parametrize(("first_month", "shift"), [(10, 1), (11, 1), (10, 0), (4, 0)])
def test_hydrological_years_are_not_read_as_calendar_years(first_month, shift, backwards):
    days = pd.date_range("2010-01-01", periods=700)[:: -1 if backwards else 1]
    table = pd.DataFrame({"year": days.year, "month": days.month, "day": days.day})
    table["flow"] = np.arange(700) / 4
    assert list(read_table(write("t.csv", table.to_csv(index=False))).times()) == list(days)
    table["year"] += shift - (table["month"] < first_month)
    with pytest.raises(InputError, match="hydrological years"):
        read_table(write("t.csv", table.to_csv(index=False))).times()


def test_a_few_floods_in_order_have_no_hydrological_years():
    years, months = [1990, 1991, 1991, 1992, 1993], [2, 1, 12, 11, 12]
    rows = [f"{year},{month},9,{month}.5" for year, month in zip(years, months, strict=True)]
    table = read_table(write("t.csv", "\n".join(["year,month,day,peak", *rows])))
    assert list(table.times().dt.month) == months


@pytest.mark.parametrize("by_date", [False, True])
@pytest.mark.parametrize("later", ["cfs", "", "m3/s"])
def test_a_unit_that_changes_within_a_record_gets_one_warning(later, by_date, caplog):
    days = pd.date_range("2010-01-01", periods=60)
    rows = [f"{t:%F},{n / 4},{later if n > 40 else 'cfs'}" for n, t in enumerate(days)]
    reading.read(write("t.csv", "\n".join(["date,flow,unit", *rows])), Options(), by_date)
    assert caplog.text.count("rows in cfs and in m3/s") == (later == "m3/s")
    assert ("--where 'unit=cfs'" in caplog.text) == (later == "m3/s")
