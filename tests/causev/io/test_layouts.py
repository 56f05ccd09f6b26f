"""The files that agencies hand out, one by one and joined."""

import gzip
import re
import shutil
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from causev import InputError, read_table
from causev.core.runtime import limits
from tests.support import AGENCY, needs, succeed, with_r, write

DAYS = pd.date_range("2001-03-01", periods=40)
FLOWS = pd.DataFrame(
    np.random.default_rng(0).lognormal(size=(40, 2)).round(2), DAYS, ["007", "012"]
)


def files(layout):
    return sorted(path for path in (AGENCY / layout).iterdir() if path.name != "expected.csv")


def joined(path, **options):
    table = read_table(path, **options)
    return table.stations().set_axis(table.times())


def assert_table(found, expected=FLOWS):
    assert list(found) == list(expected)
    assert list(found.index) == list(pd.DatetimeIndex(expected.index))
    np.testing.assert_array_equal(found, expected)


def expected(layout):
    return pd.read_csv(AGENCY / layout / "expected.csv", index_col="date")


@pytest.mark.parametrize("layout", sorted(path.name for path in AGENCY.iterdir()))
def test_each_layout_gives_its_dates_and_values(layout, cli):
    daily = ["--daily", "max"] * (layout in ("gkd_subdaily", "usgs_instantaneous"))
    done = cli("table", *files(layout), *daily, "--out", "table.csv")
    found = pd.read_csv("table.csv", index_col="date")
    pd.testing.assert_frame_equal(found, expected(layout), check_dtype=False)
    assert all(f"\n{name} " in done.stdout for name in found)


def test_without_flags_the_table_is_shown_and_nothing_is_written(cli, tmp_path):
    shown = cli("table", *files("grdc")).stdout.splitlines()
    assert not list(tmp_path.iterdir())
    assert "add --out" in shown[-1]
    assert shown[:-1] == cli("table", *files("grdc"), "--out", "t.csv").stdout.splitlines()[:-1]


def test_pair_and_network_run_on_downloads_directly(cli):
    assert "31 rows" in cli("pair", *files("grdc"), "-m", "lead", "-u", 0.5).stdout
    assert (
        "31 rows" in cli("pair", *files("grdc"), "9907595", "9907592", "-m", "cam", "-u", 0).stdout
    )
    assert "2 stations" in cli("network", *files("nrfa"), "-m", "scale-rule", "-u", 0.5).stdout


def test_a_folder_and_an_archive_with_notes_and_odd_names(caplog):
    with zipfile.ZipFile("all.zip", "w") as archive:
        for path, folder in zip(files("ecad"), ("../../", "/deep/"), strict=True):
            archive.writestr(folder + path.name, gzip.compress(path.read_bytes()))
            write(f"folder/{path.name}", path.read_bytes())
        archive.writestr("README.txt", "Some notes, in prose.\nAnd more of them.")
        archive.writestr("__MACOSX/._a", b"\0\1")
    write("folder/stations.csv", "id,lat,lon\n1,48.1,9.5\n2,47.3,9.1\n")
    for name in "all.zip", "folder":
        assert_table(joined(name), expected("ecad"))
    assert all(name in caplog.text for name in ("README.txt", "stations.csv"))
    assert sorted(path.name for path in Path().iterdir()) == ["all.zip", "folder"]


def test_a_faulty_series_in_a_folder_is_an_error_and_never_left_out():
    shutil.copytree(AGENCY / "fred", "folder")
    write("folder/bad.csv", FLOWS[["007"]].to_csv().replace(str(FLOWS.iloc[5, 0]), "ice"))
    with pytest.raises(InputError, match=r"bad\.csv.*row 7: 'ice'"):
        read_table("folder")


@pytest.mark.parametrize("limit", ["FILE_BYTES", "FILES", "FILE_CELLS"])
def test_the_limits_hold_for_archives_and_folders(limit, monkeypatch):
    for number in range(9):
        write(f"folder/{number}.csv", FLOWS[["007"]].to_csv())
    monkeypatch.setattr(limits, limit, {"FILE_BYTES": 4000, "FILES": 8, "FILE_CELLS": 300}[limit])
    for path in "folder", shutil.make_archive("all", "zip", "folder"):
        with pytest.raises(InputError, match="Too many"):
            read_table(path)


@pytest.mark.parametrize(
    ("layout", "variable", "first"),
    [
        ("wsc_long", "level", 0.804),
        ("yfinance", "volume", 99877194),
        ("camels_forcing", "tmax", 9.52),
        ("ghcn_dly", "TMAX", 66),
    ],
)
def test_another_variable_can_be_picked(layout, variable, first):
    assert joined(files(layout), variable=variable).iloc[:, 0].dropna().iloc[0] == first
    with pytest.raises(InputError, match="Choose --variable from"):
        read_table(files(layout), variable="salinity")


def test_a_files_own_columns_can_still_be_named():
    table = read_table(AGENCY / "usgs_daily/00991024_dv.txt")
    assert table.numbers("00991024").iloc[1] == 1659
    assert table.holding(["site_no"]).labels("agency_cd").iloc[0] == "USGS"


def test_flow_and_rain_of_one_gauge_are_told_apart():
    shutil.copy(files("camels_forcing")[0], "00994923_lump_cida_forcing_leap.txt")
    table = joined([files("camels_streamflow")[0], "00994923_lump_cida_forcing_leap.txt"])
    assert list(table) == ["00994923_flow", "00994923_rain"]


@pytest.mark.parametrize("name", ["site", "whatever"])
@pytest.mark.parametrize("extra", [{}, {"lat": lambda t: t.iloc[:, 1].astype(int) / 7, "qc": 3}])
def test_a_long_table_is_pivoted(name, extra):
    long = FLOWS.rename_axis("date").reset_index().melt("date", var_name=name).assign(**extra)
    assert_table(joined(write("long.csv", long.to_csv(index=False))))


def test_a_long_table_of_several_quantities():
    long = FLOWS.rename_axis("date").reset_index().melt("date", var_name="station")
    both = pd.concat([long.assign(variable="level", value=1.5), long.assign(variable="flow")])
    assert_table(joined(write("long.csv", both.to_csv(index=False))))


@pytest.mark.parametrize("names", [("Year", "Month", "Day"), ("YY", "MM", "DD")])
def test_identifiers_flags_constants_and_date_parts_are_never_stations(names):
    for number, station in enumerate(FLOWS):
        columns = {
            "gauge_id": station,
            "parm": 60,
            **dict(zip(names, (DAYS.year, DAYS.month, DAYS.day), strict=True)),
        }
        columns |= {"reading": FLOWS[station], "quality": np.arange(40) % 4, "x": np.arange(40) % 2}
        pd.DataFrame(columns).to_csv(f"{number}.csv", index=False)
    assert list(read_table("0.csv").stations()) == ["reading"]
    assert_table(joined(["0.csv", "1.csv"]))


def test_a_station_without_an_id_has_its_files_name_and_pieces_are_joined():
    for station in FLOWS:
        FLOWS[station].rename("flow").to_frame().assign(level=np.arange(40) / 3).to_csv(
            f"{station}.csv"
        )
    assert_table(joined(["007.csv", "012.csv"]))
    FLOWS[:25].add_prefix("s").to_csv("early.csv")
    FLOWS[20:].add_prefix("s").to_csv("late.csv")
    assert_table(joined(["late.csv", "early.csv"]), FLOWS.add_prefix("s"))
    (FLOWS[20:].add_prefix("s") + 1).to_csv("late.csv")
    with pytest.raises(InputError, match="two values for 2001-03-21"):
        read_table(["late.csv", "early.csv"])


def test_a_code_that_a_file_declares_is_a_gap():
    text = "# Missing values are coded as -99.9\ndate,q\n2001-01-01,-99.90\n2001-01-02,1.5\n"
    assert list(read_table(write("a.csv", text)).numbers("q").isna()) == [True, False]


@pytest.mark.parametrize("spelling", ["%Y-%m-%dT%H:%M%z", "%Y-%m-%d %H:%M %Z", "%d.%m.%Y %H:%M"])
@pytest.mark.parametrize(("start", "hours"), [("2021-10-30", 25), ("2021-03-27", 23)])
def test_a_clock_change_neither_loses_nor_doubles_a_row(spelling, start, hours):
    times = pd.date_range(start, periods=48 + hours, freq="h", tz="Europe/Berlin")
    for name in "ab":
        pd.Series(np.arange(len(times)) + 0.5, times.strftime(spelling), name="flow").to_csv(
            f"{name}.csv"
        )
    assert sorted(joined(["a.csv", "b.csv"])["b"]) == list(np.arange(len(times)) + 0.5)
    assert list(joined(["a.csv", "b.csv"], daily="max")["a"]) == [23.5, 23.5 + hours, 47.5 + hours]
    assert joined("a.csv", daily="mean").iloc[1, 0] == 24 + hours / 2


def test_unequal_steps_go_to_the_coarser(caplog):
    both = [files("usgs_daily")[0], files("usgs_instantaneous")[0]]
    found, means = (joined(both, daily=how).dropna(how="all") for how in (None, "mean"))
    pd.testing.assert_frame_equal(found, means)
    assert "coarser step" in caplog.text


def test_an_old_workbook():
    import xlwt

    book = xlwt.Workbook()
    sheet = book.add_sheet("Flows")
    for row, cells in enumerate([("date", "a", "b"), *FLOWS.itertuples()]):
        for column, cell in enumerate(cells):
            sheet.write(
                row, column, cell, xlwt.easyxf(num_format_str="general" if column else "YYYY-MM-DD")
            )
    book.save("a.xls")
    assert_table(joined("a.xls"), FLOWS.set_axis(["a", "b"], axis=1))


@with_r
@pytest.mark.parametrize(
    "save",
    [
        'saveRDS(t, "a")',
        'save(t, file = "a", compress = "xz")',
        'save(t, file = "a", compress = "bzip2")',
    ],
)
def test_rs_own_files(save):
    FLOWS.add_prefix("s").to_csv("a.csv", index_label="date")
    succeed("Rscript", write("s.R", f't <- read.csv("a.csv"); t$date <- as.Date(t$date); {save}'))
    assert_table(joined("a"), FLOWS.add_prefix("s"))


@pytest.mark.parametrize("engine", ["scipy", pytest.param("h5netcdf", marks=needs("h5netcdf"))])
def test_netcdf_with_a_dimension_of_stations(engine):
    flows = FLOWS.rename_axis(index="time", columns="station").stack().to_xarray().astype("f4")
    flows = flows.assign_coords(station=list(FLOWS))
    flows.to_dataset(name="discharge").assign(level=flows + 1).to_netcdf("a.nc", engine=engine)
    assert_table(joined("a.nc"))


def test_an_agencys_decimal_point_holds_when_its_file_is_saved_with_semicolons():
    original = files("nrfa")[0]
    again = write("again.csv", original.read_text("utf-8").replace(",", ";"))
    assert read_table(again).stations().equals(read_table(original).stations())


def test_a_decimal_comma_is_seen_although_the_first_value_has_none():
    rows = "2001-01-01;--:--;-999\n2001-01-02;--:--;32,800\n"
    path = write("a.txt", f"# GRDC-No.: 1\nYYYY-MM-DD;hh:mm; Value\n{rows}")
    assert read_table(path).numbers("1").iloc[1] == 32.8


def test_a_canadian_table_may_be_saved_again_with_its_columns_in_any_order():
    original = files("wsc_long")[0]
    frame = pd.read_csv(original, header=1, dtype={"PARAM": float}).assign(note="checked")
    again = write("again.csv", frame.iloc[:, ::-1].to_csv(index=False))
    assert read_table(again).stations().equals(read_table(original).stations())


@pytest.mark.parametrize("lost", [5, 100])
def test_a_fixed_width_row_that_is_cut_short_is_refused(lost):
    text = files("ghcn_dly")[0].read_text("utf-8").rstrip("\n")
    with pytest.raises(InputError, match="damaged, or not a readable GHCN"):
        read_table(write("a.dly", text[:-lost]))


def test_of_several_faulty_files_the_first_is_reported():
    for number in range(12):
        fault = f"2001-04-10,{'ice' if number > 4 else 1.5}\n"
        write(f"folder/{number:02}.csv", FLOWS[["007"]].add_prefix(f"s{number}").to_csv() + fault)
    with pytest.raises(InputError, match=r"05\.csv.*row 42: 'ice'"):
        read_table("folder")


def test_flags_that_start_late_in_a_file_without_a_header():
    days = pd.date_range("1990", periods=900)
    rows = [f"{day:%F},{n / 8}" + ",E" * (n == 700) for n, day in enumerate(days)]
    write("late.csv", "station,id,990001\ndata,first,1990-01-01\n" + "\n".join(rows))
    assert_table(joined("late.csv"), pd.DataFrame({"990001": np.arange(900) / 8}, days))
    write(
        "late.csv",
        "station,id,990001\ndata,first,1990-01-01\n" + "\n".join(rows).replace(",E", ",25"),
    )
    with pytest.raises(InputError, match="row 703"):
        read_table("late.csv")


def test_row_names_before_a_column_of_years():
    table = FLOWS.set_axis(range(1, 41)).set_axis(["a", "b"], axis=1)
    table.insert(0, "Jahr", 1970 + np.arange(40) // 4)
    write("r.txt", table.to_csv(sep=" ", index_label=False))
    np.testing.assert_array_equal(read_table("r.txt").stations(), FLOWS)


@pytest.mark.parametrize("layout", ["nrfa", "yfinance", "usgs_daily_two_sites"])
def test_a_download_whose_dates_a_spreadsheet_has_turned_into_counts(layout):
    def count(date):
        return str((pd.Timestamp(date[0]) - pd.Timestamp("1899-12-30")).days)

    for path in files(layout):
        write(f"saved/{path.name}", re.sub(r"\d{4}-\d\d-\d\d(?!T)", count, path.read_text("utf-8")))
    assert_table(joined("saved"), expected(layout))


@pytest.mark.parametrize("foot", ["Total,120,,2993.3,", ",,,,DISCLAIMER"])
def test_a_foot_that_has_no_date(foot):
    (path,) = files("wsc_long")
    assert_table(joined(write("w.csv", path.read_text("utf-8") + foot)), expected("wsc_long"))
