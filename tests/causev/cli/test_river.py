import json
import logging
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from causev import infer_network
from causev.analysis.units import cumecs
from causev.cli import terminal
from scenarios.river_network import simulate_flows
from tests.support import HOSTILE, river, write


@pytest.fixture
def gauges():
    frame, hours = simulate_flows(6, 2000, np.random.default_rng(4), True)
    frame.to_csv("gauges.csv")
    return frame, hours


def edges():
    return pd.read_csv("runs/river/edges.csv")


def test_river_prints_and_writes_what_python_gives(gauges, cli):
    frame, hours = gauges
    pd.DataFrame(list(hours), columns=["cause", "effect"]).to_csv("truth.csv", index=False)
    lines = cli("river", "gauges.csv", "--flow", "--truth", "truth.csv").stdout.splitlines()
    assert "6 gauges form one river" in lines[0]
    assert "Of the 5 known links, 5 were found" in lines[0]
    order = [line.split()[0] for line in lines[3:9]]
    assert all(order.index(cause) < order.index(effect) for cause, effect in hours)
    expected = infer_network(frame, "river-tree", flow=True, progress=False).edges.iloc[:, :4]
    assert list(expected) == ["cause", "effect", "probability", "travel_hours"]
    pd.testing.assert_frame_equal(edges().iloc[:, :4], expected, check_dtype=False, atol=1e-4)
    assert set(nx.read_graphml("runs/river/network.graphml").edges) == set(hours)
    page = Path("runs/river/report.html").read_text("utf-8")
    assert page.count('<path class="cause"') == 15
    assert "http" not in page


def test_stated_units_set_flow_and_are_converted(gauges, cli):
    frame = gauges[0]
    cli("river", "gauges.csv", "--flow")
    expected, units = edges(), ["m³/s", "m3 s-1", "m3/s", "l/s", "cfs", "ML/day"]
    for name, unit in zip(frame, units, strict=True):
        values = (frame[name] / cumecs(unit)).rename(f"discharge ({unit})")
        write(f"files/{name}.csv", values.to_csv())
    notes = cli("river", "files").stderr
    assert "sizes are used" in notes
    assert "Converted 3 of the stations" in notes
    pd.testing.assert_frame_equal(edges(), expected, atol=2e-3)
    cli("river", "files", "--no-flow")
    assert json.loads(Path("runs/river/network.json").read_text("utf-8"))["flow"] is False


def test_units_agree_with_their_definitions():
    assert cumecs("ft^3/s") == cumecs("cubic feet per second") == pytest.approx(0.028316846592)
    assert 86.4 * cumecs("Ml/d") == pytest.approx(1)
    assert [cumecs(unit) for unit in ("", "cm", "l/s/km²", "m3")] == [None] * 4


def test_flow_is_refused_for_levels_and_doubted_where_sizes_contradict_time(gauges, cli):
    frame = gauges[0]
    frame.add_suffix(" (cm)").to_csv("levels.csv")
    assert "no unit of discharge" in cli("river", "levels.csv", "--flow", status=2).stderr
    assert not cli("river", "gauges.csv", "--flow").stderr
    cause = max(gauges[1], key=gauges[1].get)[0]
    frame.assign(**{cause: 1000 * frame[cause]}).to_csv("gauges.csv")
    assert "contradict the order in time" in cli("river", "gauges.csv", "--flow").stderr


def test_names_stay_text_and_unrelated_gauges_get_no_link(gauges, cli):
    frame = gauges[0].iloc[:, :3].set_axis(HOSTILE, axis=1)
    frame.assign(far=np.random.default_rng(0).gamma(2, size=len(frame))).to_csv("a.csv")
    assert "1 more has no link" in cli("river", "a.csv").stdout
    assert "<b>a_b" not in Path("runs/river/report.html").read_text("utf-8")
    assert ",=1+1" not in Path("runs/river/edges.csv").read_text("utf-8")
    assert cli("river", "a.csv", "--columns", "far,[red]").stdout.startswith("No link")
    assert edges().empty


def test_gauges_read_at_different_hours_get_a_warning_and_no_travel_times(gauges, cli):
    for place, (name, values) in enumerate(gauges[0].items()):
        write(f"files/{name}.csv", values.shift(freq=f"{1 + 3 * place}h").to_csv())
    assert cli("river", "files").stderr.count("can fake or reverse a lead") == 1
    assert edges()["travel_hours"].isna().all()


def test_without_dates_river_names_the_method_for_events(cli):
    river().to_csv("events.csv", index=False)
    assert "-m qtree-network" in cli("river", "events.csv", status=2).stderr
    assert "causev river" in cli("network", "events.csv", "--bootstrap", 0, "-j", 1).stderr


def test_a_large_river_fits_a_screen(downloads, cli):
    lines = cli("river", "colorado-headwaters").stdout.splitlines()
    assert len(lines) <= 45
    assert len(edges()) == 65


def test_pair_opens_with_the_method_that_real_data_support(gauges, cli):
    frame, hours = gauges
    cause, effect = max(hours, key=hours.get)
    done = cli("pair", "gauges.csv", effect, cause)
    assert done.stdout.startswith(
        f"{cause} causes {effect}, says consensus, and that is significant"
    )
    assert done.stderr.count("\n") <= 2
    assert done.stderr.endswith("(--verbose has more.)\n")
    assert "decluster" in cli("pair", "gauges.csv", effect, cause, "--verbose").stderr
    entries = json.loads(cli("pair", "gauges.csv", effect, cause, "--json").stdout)
    assert [entries[n]["method"] for n in (0, 1, 9)] == ["consensus", "causev", "whole-lead"]
    frame.resample("7D").mean().to_csv("weeks.csv")
    assert "is unclear.\nNo method is reliable" in cli("pair", "weeks.csv", cause, effect).stdout


def test_a_second_command_in_one_process_shows_each_note_once(capsys, monkeypatch):
    monkeypatch.setattr(logging.root, "handlers", [])
    for note in "One note.", "Another.":
        terminal.set_up()
        logging.getLogger("causev.trial").warning(note)
        assert capsys.readouterr().err == f"{note}\n"
