"""The kinds of layout that agencies use, each with the same 72 values."""

import gc
import json
import threading
import zipfile

import numpy as np
import pandas as pd
import pytest

from causev import InputError, read_table
from causev.core.runtime import limits
from causev.io.formats import parser
from causev.io.options import Options
from causev.io.reading import read
from tests.support import write

VALUES = np.random.default_rng(0).lognormal(2, 0.5, 72).round(2)
HOURS = pd.date_range("2001-03-01 01:00", periods=72, freq="h")
DAYS = pd.date_range("2001-03-01", periods=72)


def rows(line, times=DAYS):
    return "".join(
        line.format(t=t, v=v, n=n) + "\n"
        for n, (t, v) in enumerate(zip(times, VALUES, strict=True))
    )


def across(labels, width):
    padded = [*VALUES, *[""] * 99]
    return "".join(
        f"{label},{','.join(map(str, padded[start:][:n] + [''] * (width - n)))}\n"
        for label, start, n in labels
    )


POINTS = [{"value": str(v), "dateTime": t.isoformat()} for t, v in zip(DAYS, VALUES, strict=True)]
USGS = {
    "sourceInfo": {"siteCode": [{"value": "07"}]},
    "variable": {"variableCode": [{"value": "00060"}]},
}
FILES = {
    "small tables above": (
        "Gauge number:;07\nDatum:\n valid from:;height:\n 01.01.1960;100,10\n 02.02.1980;100,20\n"
        "Unit:;m³/s\nValues:\n" + rows("{t:%d.%m.%Y};{v}"),
        DAYS,
    ),
    "facts across": (
        "Station name;Station number;Net\nAby;07;x\n\nFrom;To;Height\n2001-03-01;2001-06-01;1.5\n\n"
        "Date;Time (UTC);Rain;Quality;;Notes:\n" + rows("{t:%Y-%m-%d;%H:%M:%S};{v};G", HOURS),
        HOURS,
    ),
    **{
        spelling: ("# Station ID: 07\n" + rows(f"{{t:{spelling}}} {{v}} 3", HOURS), HOURS)
        for spelling in ("%Y%m%d%H", "%Y%m%d%H%M", "%Y%m%d%H%M%S", "%Y%m%d/%H%M")
    },
    "hours 1 to 24": (
        "site,day,whatever,q\n"
        + "".join(f"07,2001030{1 + n // 24},{1 + n % 24},{v}\n" for n, v in enumerate(VALUES)),
        HOURS,
    ),
    "spaces and tabs": ("Year Month Day\tq\tsite\n" + rows("{t:%Y %m %d}\t{v}\t07"), DAYS),
    "more names than cells": ("site,date,q,status,remark\n" + rows("07,{t:%F},{v},ok"), DAYS),
    "anything in another column": ("site;date;q;code\n" + rows('07;{t:%F};{v};"{n},5;a\nb"'), DAYS),
    "hours across": (
        "site,date,"
        + ",".join(f"{h}h" for h in range(1, 25))
        + "\n"
        + across([(f"07,2001-03-0{1 + n}", 24 * n, 24) for n in range(3)], 24),
        HOURS,
    ),
    "days across": (
        "site,year,month,"
        + ",".join(f"d{day}" for day in range(1, 32))
        + "\n"
        + across([("07,2001,3", 0, 31), ("07,2001,4", 31, 30), ("07,2001,5", 61, 11)], 31),
        DAYS,
    ),
    "USGS JSON": (
        json.dumps({"value": {"timeSeries": [USGS | {"values": [{"value": POINTS}]}]}}),
        DAYS,
    ),
    "EA JSON": (
        json.dumps({"items": [p | {"measure": "x/07-flow-i-900-m3s"} for p in POINTS]}),
        DAYS,
    ),
    "WaterML": (
        '<?xml version="1.0"?>\n<a:timeSeriesResponse><a:timeSeries name="USGS:07:00060"><a:values>'
        + rows('<a:value dateTime="{t:%FT%T}">{v}</a:value>')
        + "</a:values></a:timeSeries></a:timeSeriesResponse>",
        DAYS,
    ),
}


def series(path, **options):
    table = read(path, Options(**options), by_date=True)
    return table.stations().set_axis(table.times())


@pytest.mark.parametrize("piece", [parser.PIECE, 1500])
@pytest.mark.parametrize("kind", FILES)
def test_each_kind_gives_the_station_and_its_values(kind, piece, monkeypatch, caplog):
    monkeypatch.setattr(parser, "PIECE", piece)
    caplog.set_level("INFO", "causev")
    found = series(write("file", FILES[kind][0]))["07"].dropna()
    assert (list(found.index), list(found)) == (list(FILES[kind][1]), list(VALUES))
    assert "(date)" not in caplog.text


@pytest.mark.parametrize("piece", [parser.PIECE, *range(700, 704)])
@pytest.mark.parametrize("ends", [["\n"], ["\r\n"], ["\r"], ["\r\r\n"], ["\n", "\r", "\r\n"]])
def test_lines_may_end_in_any_way(ends, piece, monkeypatch):
    monkeypatch.setattr(parser, "PIECE", piece)
    lines = ("date,q,flag\n" + rows("{t:%F},{v},ok")).splitlines()
    text = "".join(line + ends[n % len(ends)] for n, line in enumerate(lines))
    table = read_table(write("a.csv", text.encode()))
    assert (list(table.numbers("q")), set(table.labels("flag"))) == (list(VALUES), {"ok"})


def test_a_stray_quote_that_would_join_rows_is_refused():
    text = "site,date,q,status,remark\n" + rows("07,{t:%F},{v},ok")
    with pytest.raises(InputError, match="Check its quotes"):
        series(write("a.csv", text.replace("03-09,", '03-0","').replace("03-14,", '03-1",')))


def test_whole_numbers_that_name_stations_keep_their_spelling():
    names = [*range(101, 131), "007"]
    lines = (f"{day:%F},{name},{n}.5\n" for n, day in enumerate(DAYS[:6]) for name in names)
    assert len(series(write("a.csv", "date,gauge,q\n" + "".join(lines)))["007"]) == 6


def test_the_files_that_users_have_reported(data):
    folder, refused = data.parent / "agency/reported", []
    if not folder.is_dir():
        pytest.skip("the reported files are not beside the data")
    for file, count, first, last, most, _ in pd.read_csv(folder / "expected.csv").to_numpy():
        try:
            found = series(folder / file).iloc[:, 0].dropna()
        except InputError:
            refused.append(file)
            continue
        ends = pd.Timestamp(first), pd.Timestamp(last)
        assert (len(found), found.index[0], found.index[-1], found.max()) == (count, *ends, most)
    assert refused == ["ana_telemetry.csv", "imgw_daily.zip"]


def test_the_files_that_users_have_reported_since(data):
    folder, refused = data.parent / "agency/reported-2", []
    if not folder.is_dir():
        pytest.skip("the reported files are not beside the data")
    for file, count, most, _ in pd.read_csv(folder / "expected.csv").to_numpy():
        try:
            found = series(folder / file)
        except InputError:
            refused.append(file)
            continue
        assert (count, most) in zip(found.count(), found.max(), strict=True), file
    assert refused == ["kp_fixed_width.txt", "rws_extremes.dia"]
    stated = series(folder / refused[0], time="YYYYMMDD", value="Ap").iloc[:, 0]
    assert (stated.count(), stated.max()) == (40, 22)


@pytest.mark.parametrize("count", [24, 31])
def test_numbered_stations_stay_stations(count):
    for times in DAYS, pd.date_range("2001", periods=72, freq="MS"):
        table = pd.DataFrame(np.outer(VALUES, range(1, count + 1)), times, range(1, count + 1))
        for prefix in "", "s":
            table.add_prefix(prefix).to_csv("a.csv", index_label="date")
            assert series("a.csv").shape == (72, count)


@pytest.mark.parametrize(
    "text",
    [
        "date,time (UTC+1),q\n" + rows("{t:%F,%R},{v}", HOURS),
        "# Time zone: CET\ndate,q\n" + rows("{t:%F %R},{v}", HOURS),
        "#TZUTC+1|*|\n" + rows("{t:%Y%m%d%H%M} {v}", HOURS),
        "date,tz,q\n" + rows("{t:%F %R},MEZ,{v}", HOURS),
        "date,q\n" + rows("{t:%FT%T}+01:00,{v}", HOURS),
        "date [Europe/Berlin],q\n" + rows("{t:%F %R},{v}", HOURS),
    ],
)
def test_a_zone_is_honoured_wherever_it_is_stated(text):
    files = (
        write("a.csv", text),
        write("b.csv", "date,q\n" + rows("{t:%F %R},{v}", HOURS - pd.Timedelta("6h"))),
    )
    with pytest.raises(InputError, match="--zone"):
        read_table(files)
    table = series(files, zone="America/New_York")
    assert table.iloc[:, 0].equals(table.iloc[:, 1])


@pytest.mark.parametrize(
    "row", ["2001-03-05,7,5,,3", "2001-03-05,ice", "2001-03-35,1.5", "n/a,1.5"]
)
@pytest.mark.parametrize("place", [2, 5, 50])
def test_a_bad_row_is_refused_alone_and_beside_others(row, place):
    lines = ("date,q\n" + rows("{t:%F},{v}")).splitlines()
    files = [
        write("b.csv", "\n".join(lines)),
        write("a.csv", "\n".join([*lines[:place], row, *lines[place:]])),
    ]
    for some in files, files[1:]:
        with pytest.raises(InputError, match=rf"a\.csv.*row {place + 1}"):
            series(some)


def test_an_archives_facts_are_no_stations_and_its_main_series_is_never_left_out():
    def archive(main):
        with zipfile.ZipFile("a.zip", "w") as members:
            members.writestr(
                "history.txt", "id;from;height\n7;19500101;1.5\n7;19610401;2.5\n7;19990615;3.5"
            )
            members.writestr("section.csv", "date;points\n" + "1991-03-13;1;2;3\n" * 3)
            members.writestr("data.txt", main)
            members.writestr("short.csv", "date,q\n2001-03-01,1.5\n2001-03-02,2.5\n2001-03-03,0.5")
        return "a.zip"

    assert list(series(archive("date,q\n" + rows("{t:%F},{v}")))) == ["data", "short"]
    with pytest.raises(InputError, match="main series cannot be read"):
        series(archive("when,q\n" + rows("{t:%Y%j},{v}")))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"rows": [1, 2]}', "is JSON of a kind"),
        ("<?xml version='1.0'?><rows/>", "is XML of a kind"),
        (FILES["WaterML"][0][:-900], "damaged XML"),
        (
            FILES["WaterML"][0]
            .replace("?>", '?><!DOCTYPE a [<!ENTITY e "5">]>')
            .replace(f">{VALUES[0]}<", ">&e;<"),
            "'&e;'",
        ),
        ("".join(f"A,1991,01,{day:02},{day}.5,11\n" for day in range(1, 31)), "hydrological year"),
    ],
)
def test_what_cannot_be_read_is_refused_by_name(text, message):
    with pytest.raises(InputError, match=message):
        series(write("file", text))


def test_the_limits_admit_causalrivers():
    assert limits.FILE_CELLS > 667 * 175_296
    assert limits.STATIONS > 666


def test_a_dry_start_is_parsed_as_numbers_and_padded_codes_keep_their_spelling():
    rain = [0] * 40 + [*VALUES[40:]]
    lines = (f"{day:%F},{value}\n" for day, value in zip(DAYS, rain, strict=True))
    dry = read_table(write("dry.csv", "date,a\n" + "".join(lines)))
    assert dry.cells["a"].dtype == float
    assert dry.numbers("a").tolist() == rain
    text = "date,where,flow\n" + rows("{t:%F},12,{v}") + rows("{t:%F},07,{v}")
    assert list(read_table(write("long.csv", text)).stations()) == ["12", "07"]


def test_a_second_try_at_parsing_leaves_no_thread_of_the_first_at_work(monkeypatch):
    monkeypatch.setattr(parser, "PIECE", 200)
    text = "date,q\n" + rows("{t:%F},{v}").replace(f"04-20,{VALUES[50]}", "04-20,-")
    before = set(threading.enumerate())
    gc.disable()
    try:
        table = read_table(write("a.csv", text + "# end\n"))
        assert set(threading.enumerate()) <= before
    finally:
        gc.enable()
    assert table.numbers("q").isna().sum() == 1
