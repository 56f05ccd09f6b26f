"""An ordinary file gives what a clean one gives; an ambiguous one names the option."""

import gzip

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from causev import InputError, read_table
from tests.support import write

CLEAN = "Mühle,b\n1.5,1200.25\n2.25,\n-3,4\n"
STATIONS = pd.DataFrame({"Mühle": [1.5, 2.25, -3], "b": [1200.25, np.nan, 4]})
GERMAN = "Mühle;b\n1,5;1.200,25\n2,25;\n-3;4\n"
FILES = {
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "spaces": "Mühle      b\n  1.5  1200.25\n 2.25  NA\n   -3   4\n",
    "comma and space": CLEAN.replace(",", ", "),
    "decimal commas": GERMAN,
    "quoted decimal commas": 'Mühle,b\n"1,5","1200,25"\n"2,25",\n-3,4\n',
    "thousands": CLEAN.replace("1200.25", '"1,200.25"'),
    "spaced thousands": GERMAN.replace("1.200", "1\u202f200"),
    "swiss thousands": CLEAN.replace("1200", "1'200"),
    "exponents and signs": CLEAN.replace("1.5", "+15E-1").replace("-3", "−3"),
    "separator hint": "sep=;\n" + GERMAN,
    "windows lines": CLEAN.replace("\n", "\r\n"),
    "old mac lines": CLEAN.replace("\n", "\r"),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "unmarked utf-16": CLEAN.encode("utf-16-le"),
    "code page": CLEAN.encode("cp1252"),
    "gzip": gzip.compress(CLEAN.encode()),
    "title": "Discharge at two gauges\n\n" + CLEAN,
    "padded title": "Discharge 1990;\n;\n" + GERMAN,
    "metadata": "Source:,agency\nYear:,2020\n" + CLEAN,
    "comments": "# made today, by us\n" + CLEAN.replace("\n-3", "\n# checked\n-3"),
    "commented header": "# " + CLEAN,
    "units": CLEAN.replace("b\n", "b\nm³/s,m³/s\n"),
    "dashes for units": CLEAN.replace("b\n", "b\n-,-\n"),
    "title with commas": "Discharge, daily, in Bavaria, provisional\n" + CLEAN,
    "title above spaces": "Discharge at two gauges\nMühle b\n1.5 1200.25\n2.25 NA\n-3 4\n",
    "empty rows": "\n" + CLEAN.replace("\n", "\n\n,\n"),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "footnote": CLEAN + "\nSource: the agency\n",
    "r write.csv": '"","Mühle","b"\n"1",1.5,1200.25\n"2",2.25,NA\n"3",-3,4\n',
    "r write.table": '"Mühle" "b"\n"1" 1.5 1200.25\n"2" 2.25 NA\n"3" -3 4\n',
    **{f"gap {mark}": CLEAN.replace(",\n", f",{mark}\n") for mark in ("NA", "-", "nan", "#N/A")},
}


def assert_stations(table, expected=STATIONS):
    found = table.stations()
    assert list(found) == list(expected)
    np.testing.assert_array_equal(found, expected)


@pytest.mark.parametrize("kind", FILES)
def test_text_files(kind):
    assert_stations(read_table(write("a.csv", FILES[kind])))


@pytest.mark.parametrize("index", [False, True])
@pytest.mark.parametrize(("save", "name"), [("to_excel", "a.xlsx"), ("to_parquet", "a.parquet")])
def test_xlsx_and_parquet(save, name, index):
    getattr(STATIONS.set_axis([4, 6, 9]), save)(name, index=index)
    assert_stations(read_table(name))


def test_a_workbook_with_two_tables_asks_for_the_sheet():
    book = openpyxl.Workbook()
    for sheet in book.active, book.create_sheet("Flows"):
        for row in ["Title"], [2193, "b"], [1.234, 2], [3, 4]:
            sheet.append(row)
    book.save("a.xlsx")
    with pytest.raises(InputError, match="--sheet"):
        read_table("a.xlsx")
    assert list(read_table("a.xlsx", sheet="Flows").numbers("2193")) == [1.234, 3]


def test_many_gaps_do_not_turn_a_decimal_comma_into_the_separator():
    table = read_table(write("a.csv", "a\tb\tc\n0,5\t1,25\t-2,5\n1,0\t-\t2,0\n-\t-\t-\n"))
    assert table.columns == ["a", "b", "c"]


def test_a_code_page_is_announced_and_can_be_named(caplog):
    path = write("a.csv", CLEAN.replace("Mühle", "Děčín").encode("cp1250"))
    read_table(path)
    assert "--encoding" in caplog.text
    assert read_table(path, encoding="cp1250").columns == ["Děčín", "b"]


@pytest.mark.parametrize(("decimal", "value"), [(",", 1.234), (".", 1234)])
def test_an_ambiguous_mark_asks_for_the_decimal(decimal, value):
    path = write("a.csv", "a;b\n1,234;5\n2,345;6\n")
    with pytest.raises(InputError, match=r"row 2: '1,234'.*--decimal"):
        read_table(path).numbers("a")
    assert read_table(path, decimal=decimal).numbers("a").iloc[0] == value


def test_99_9_is_warned_of_only_far_above_the_other_values(caplog):
    read_table(write("a.csv", "humidity,rain\n99.9,0.2\n71.5,99.99\n99.9,3.1\n")).stations()
    assert "99.99 in rain" in caplog.text
    assert "in humidity" not in caplog.text


@pytest.mark.parametrize("marker", ["-999", "-9999", "-999.0", "9999"])
def test_a_marker_is_warned_of_until_it_is_declared(marker, caplog):
    path = write("a.csv", CLEAN.replace(",\n", f",{marker}\n"))
    assert_stations(read_table(path, missing=[float(marker)]))
    assert "--missing" not in caplog.text
    assert read_table(path).numbers("b").iloc[1] == float(marker)
    assert f"--missing={float(marker):g}" in caplog.text


@pytest.mark.parametrize("row", [2, 3, 30])
@pytest.mark.parametrize("word", ["ice", "12 cm", "<0.5", "1.2.3"])
def test_a_stray_word_is_reported_with_its_row(row, word):
    lines = ["a,b", *(f"{n}.5,{n}.25" for n in range(29))]
    lines[row - 1] = f"7.5,{word}"
    path = write("a.csv", "\n".join(lines))
    with pytest.raises(InputError, match=f"column 'b', row {row}: '{word}'"):
        read_table(path).stations()
    assert read_table(path, missing=word).stations()["b"].count() == 28


def test_other_columns_are_left_out_and_named(caplog):
    caplog.set_level("INFO", "causev")
    days = pd.date_range("1990-01-01", periods=12, freq="YS")
    frame = pd.DataFrame({"When": days, "WY": days.year, "Flag": "ok", "Q": np.arange(12) / 8})
    frame.to_csv("a.csv")
    assert list(read_table("a.csv").stations()) == ["Q"]
    assert "unnamed (row label), WY (year), Flag (text)" in caplog.text


@pytest.mark.parametrize(("name", "first"), [("day", "2001-03-0"), ("year", "200")])
def test_facts_about_the_stations_are_not_taken_for_measurements(name, first, caplog):
    rows = [f"{first}{n},{n}.5,7" for n in range(1, 6)]
    lines = [f"{name},a,b", "area km2,1200,340", "latitude,48.1,48.9", *rows]
    assert list(read_table(write("a.csv", "\n".join(lines))).numbers("b")) == [7] * 5
    read_table(write("a.csv", "\n".join([*lines, "Mean of all days,3.5,7"])))
    assert "word instead of a date in row 9" in caplog.text


def test_names_in_another_case_with_spaces_or_of_digits():
    table = read_table(write("a.csv", "date, Bad  Tölz ,2193\n2000-01-01,1.5,2.5\n"))
    assert table.numbers("bad tölz").item() == 1.5
    assert table.numbers("2193").item() == 2.5
    with pytest.raises(InputError, match="Did you mean 'Bad Tölz'"):
        table.numbers("Bad Tolz")


def test_a_header_of_digits_alone_is_announced(caplog):
    path = write("a.csv", "8,9\n1.5,2\n3,4\n")
    assert read_table(path).columns == ["8", "9"]
    assert "--header-row 0" in caplog.text
    assert list(read_table(path, header_row=0).numbers("1")) == [8, 1.5, 3]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("a,b\n", "no rows of values"),
        ("a,b\n1.5,2\n3,4,5\n6,7\n8,9\n", "row 3, has 3 cells"),
        ('a,b\n"1,2\n3,4\n5,6\n', "row 2, opens a quote"),
        ("a;b\n1.5;2\n2,5;3\n", "decimal point in row 2"),
        (b"\x1f\x8b\x08broken", "damaged gzip"),
        (b"\xd0\xcf\x11\xe0", "old .xls"),
        (b"PK\x03\x04broken", "not a readable xlsx"),
        (b"PAR1\x00broken", "is damaged"),
        (b"\x89PNG\x00\x00\x01\x02abcdefgh", "not a text file"),
    ],
)
def test_a_broken_file_is_explained(content, message):
    with pytest.raises(InputError, match=message):
        read_table(write("a.csv", content)).stations()


@settings(max_examples=80)
@given(
    rows=st.lists(st.lists(st.floats(-1e9, 1e9) | st.none(), min_size=3, max_size=3), max_size=9),
    marks=st.sampled_from([",.", ";.", ";,", "\t.", "\t,", " ."]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    newline=st.sampled_from(["\n", "\r\n"]),
    title=st.sampled_from(["", "Gauges\n", "Flow at three gauges, by day\n", "# a, b; c\n\n"]),
    gap=st.sampled_from(["NA", "-", "NaN"]),
)
def test_what_pandas_writes_is_read_back(rows, marks, encoding, newline, title, gap):
    frame = pd.DataFrame([[0.5, 1.25, -2.5], *rows], columns=["Süd", "b", "c"], dtype=float)
    text = title + frame.to_csv(sep=marks[0], decimal=marks[1], na_rep=gap, index=False)
    assert_stations(read_table(write("a", text.replace("\n", newline).encode(encoding))), frame)


@settings(max_examples=200)
@given(st.binary(max_size=40) | st.text('ab12.,;-#" \t\n\n', max_size=60))
def test_any_file_gives_numbers_or_a_message(content):
    try:
        stations = read_table(write("a", content)).stations()
    except InputError:
        return
    assert not np.isinf(stations.to_numpy(float)).any()


def test_a_few_lines_of_long_numbers_are_read():
    # A regular expression that backtracks would try 30⁷ paths here.
    path = write("long.csv", "a,b\n" + "".join(f"{'1' * 40}{n},{n}\n" for n in range(7)))
    assert list(read_table(path).numbers("b")) == list(range(7))


@pytest.mark.parametrize("daily", [None, "max"])
@pytest.mark.parametrize("name", ["floats", "whole"])
def test_a_caller_may_change_the_values_without_changing_the_table(name, daily):
    path = write("a.csv", "date,floats,whole\n2001-03-01,2.0,2\n2001-03-02,3.5,3\n")
    table = read_table(path, daily=daily)
    for values in read_table(path, daily=daily).stations(), table.stations(), table.numbers(name):
        values.iloc[0] = -1
    assert table.numbers(name).iloc[0] == 2
