import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from causev import get_method, get_scenario
from tests.support import HOSTILE, plugin, river, write


@pytest.fixture
def events():
    return write("events.csv", river().to_csv(index=False))


def test_pair_says_in_words_which_way_each_method_points(danube, cli):
    done = cli("pair", danube / "events.csv", "s3", "s2", "-u", "0.9")
    assert done.stdout.startswith("s3 and s2 are linked, but the direction is unclear.")
    assert done.stdout.count("s3 → s2") + done.stdout.count("s2 → s3") == 8
    assert "(not in other units)" in done.stdout


@pytest.mark.processes
def test_pair_as_json_is_what_infer_gives(events, cli):
    methods = "-m", "causev", "-m", plugin("Prints"), "-m", plugin("Raises")
    done = cli("pair", events, "A", "b", *methods, "--bootstrap", 39, "--block", "year", "--json")
    ours, _, failed = json.loads(done.stdout)
    table = river()
    result = get_method("causev").infer(table["a"], table["b"], bootstrap=39, blocks=table["year"])
    assert (ours["method"], ours["score"], ours["direction"]) == ("causev", result.score, "x->y")
    assert (ours["low"], ours["failed_resamples"]) == (result.interval.low, result.interval.failed)
    assert (failed["status"], failed["score"]) == ("error", None)


def test_names_stay_text_in_the_terminal_and_the_diagnostics(cli):
    river().set_axis(["year", *HOSTILE], axis=1).to_csv("a.csv", index=False)
    done = cli("pair", "a.csv", *HOSTILE[:2], "-m", "causev", "--plot", "pair.svg")
    assert "<b>a_b&$x$</b> causes [red]" in done.stdout
    assert "a_b&amp;$x$" in Path("pair.svg").read_text()


def test_control_characters_do_not_reach_the_terminal(cli):
    river().rename(columns={"a": "\x1b[2Ja"}).to_csv("a.csv", index=False)
    assert "\x1b" not in cli("pair", "a.csv", "\x1b[2Ja", "b", "-m", "igci").stdout


def test_a_german_export_with_markers_gives_the_clean_result(cli):
    table = river().mask(river() == river()["b"].max())
    table.to_csv("clean.csv", index=False)
    text = "Pegel Süd\n\n" + table.to_csv(sep=";", decimal=",", na_rep="-999")
    write("export.csv", text.encode("cp1252"))
    words = "a", "b", "-m", "causev", "--json"
    assert "--missing=-999" in cli("pair", "export.csv", *words).stderr
    done = cli("pair", "export.csv", *words, "--missing", "-999")
    assert done.stdout == cli("pair", "clean.csv", *words).stdout


def test_network_writes_its_files_and_compares_with_the_truth(events, cli):
    truth = write("truth.csv", "cause,effect\nb,a\nb,c\n")
    done = cli("network", events, "--truth", truth, "--block", "year", "--out", "net", "--flow")
    assert "1 with, 1 against and 1 outside" in done.stdout
    assert "orients 3 of them the same way" in done.stdout
    assert "not stations" not in done.stderr  # The column of times is never called left out.
    columns = ["x", "y", "score", "low", "high", "joint_exceedances", "status"]
    assert list(pd.read_csv("net/pairs.csv"))[:7] == columns
    assert list(pd.read_csv("net/edges.csv"))[:3] == ["cause", "effect", "score"]
    assert Path("net/network.png").read_bytes().startswith(b"\x89PNG")


def test_network_does_not_overwrite_an_edge_list(events, cli):
    truth = write("edges.csv", "cause,effect\na,b\n")
    assert "overwrite" in cli("network", events, "--truth", truth, "--out", ".", status=2).stderr
    assert "Choose another --out" in cli("network", events, "--out", ".", status=2).stderr
    assert truth.read_text() == "cause,effect\na,b\n"


@pytest.mark.parametrize(("sector", "stations"), [("middle", 12), ("upper", 9)])
def test_the_colorado_files_run_as_they_are(sector, stations, data, cli):
    file, truth = (data / f"colorado/{sector}{end}.csv" for end in ("", "_edges"))
    cli("network", file, "--truth", truth, "--block", "year", "--bootstrap", 39, "-j", 1)
    pairs = pd.read_csv("runs/network/pairs.csv")
    assert len(pairs) == stations * (stations - 1) / 2
    assert (pairs["score"].notna() | pairs["message"].notna()).all()
    assert (pairs["status"] == "ok").mean() > 0.8


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("pair absent.csv a b", "Check the path"),
        ("pair events.csv a bb", "Did you mean 'b'"),
        ("pair events.csv a b --plot out.doc", ".png, .pdf or .svg"),
        ("pair events.csv a b --bootstrap -1", "'bootstrap'"),
        ("network events.csv --columns a", "two or more stations"),
        ("network events.csv -u 0.999 -j 1", "No pair could be judged"),
        ("decluster events.csv --out out.csv", "has no dates"),
        ("decluster events.csv --out out.csv --months june", "as in 6,7,8"),
        ("decluster events.csv --out out.csv --years 2010-1960", "first and last"),
    ],
)
def test_a_bad_call_exits_2_with_the_cause(words, message, events, cli):
    assert message in cli(*words.split(), status=2).stderr


def test_several_methods_are_compared_in_one_table_and_one_page(danube, cli):
    truth = "--truth", danube / "edges.csv"
    words = "network", danube / "daily.csv", "-m", "tail-graph", "--tree", "--bootstrap", 4, *truth
    assert "Precision" in cli(*words, "-m", "correlation-tree").stdout
    table = pd.read_csv("runs/network/comparison.csv", index_col="method")
    assert table.loc["tail-graph", "right"] >= 27 > table.loc["correlation-tree", "right"]
    assert Path("runs/network/report.html").read_text("utf-8").count("data:image/png") == 2
    assert "stability" in pd.read_csv("runs/network/tail-graph/edges.csv")
    cli(*words)
    assert not Path("runs/network/tail-graph").exists()


def test_pair_uses_dates_covariates_and_the_columns_names(cli):
    x, y, driver = get_scenario("measured-driver").simulate(3000, 0.5, np.random.default_rng(0))
    table = pd.DataFrame(
        {"up": x, "down": y, "rain": driver, "flat": 1.5}, pd.date_range("2000", periods=3000)
    )
    table.to_csv("a.csv")
    notes = cli("pair", "a.csv", "up", "down", "-u", 0.05, "--verbose").stderr
    assert all(words in notes for words in ("decluster", "--tail lower"))
    assert "flat is constant" in cli("pair", "a.csv", "up", "flat", status=2).stderr
    done = cli(
        "pair",
        "a.csv",
        "up",
        "down",
        "-m",
        "granger",
        "--given",
        "rain",
        "--tail",
        "lower",
        "--json",
    )
    result = get_method("granger").infer(-table["up"], -table["down"], given=driver)
    assert json.loads(done.stdout)[0]["p_value"] == pytest.approx(result.p_value)
    table.iloc[[0, *range(999)]].to_csv("a.csv")
    assert (
        "2000-01-01 is repeated"
        in cli("pair", "a.csv", "up", "down", "-m", "lead", status=2).stderr
    )
    assert "up causes down" in cli("pair", "a.csv", "up", "down", "-m", "scale-rule").stdout
