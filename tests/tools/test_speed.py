import re
import sys

import pytest

from tests.support import PLAIN_METHODS, needs, posix, succeed, with_r, write
from tools.speed import __main__ as speed
from tools.speed import commands, ratios


def test_the_calls_have_a_row_for_each_method_and_the_baseline(capsys):
    speed.main(["calls"], rows=[428], budget=0)
    names = {line.split("  ")[0] for line in capsys.readouterr().out.splitlines()}
    assert {*PLAIN_METHODS, "plain", "times as fast as plain", "peak MB"} <= names


@pytest.mark.parametrize(
    ("part", "baselines"),
    [
        ("lead", ["against ranking both", "whole-lead against lead", "ten times the days"]),
        ("rivals", ["roche on 200 rows, against resit", "grci on ten times the rows"]),
        ("consensus", ["against granger", "ten times the days"]),
        ("network", ["against causev's pairs", "against the table"]),
        ("reading", ["USGS", "GRDC", "peak memory", "if pandas reads its times"]),
        pytest.param(
            "river",
            ["against pcmci", "against read_csv"],
            marks=[needs("tigramite"), pytest.mark.processes],
        ),
        pytest.param("r", ["R against Python"], marks=with_r),
    ],
)
def test_each_ratio_is_a_cost_over_its_stated_baseline(part, baselines, request):
    if part in ("network", "river"):
        request.getfixturevalue("downloads")
    rows = getattr(ratios, part)(0.004)
    for _, measured, baseline, ratio in rows:
        (cost, unit), (base, base_unit) = measured.split(), baseline.split()
        assert unit == base_unit
        assert float(ratio) == pytest.approx(float(cost) / float(base), rel=0.02)
    assert all(any(words in row[0] for row in rows) for words in baselines)


@posix
def test_another_release_gets_the_same_commands_in_turn(tmp_path, monkeypatch):
    for name in "causev", "other":
        write(name, f'#!/bin/sh\necho {name} "$@" >> {tmp_path}/log\n').chmod(0o755)
    monkeypatch.setattr(commands.sysconfig, "get_path", lambda _: tmp_path)
    rows = commands.start(0.4, tmp_path / "other") + commands.suites(1, tmp_path / "other")
    calls = [line.split(maxsplit=1) for line in (tmp_path / "log").read_text().splitlines()]
    assert {name for name, _ in calls[::2]} == {"causev"}
    assert [["other", words] for _, words in calls[::2]] == calls[1::2]
    assert {row[0] for row in rows} - {"both together"} == {words for _, words in calls}
    assert "run paper" in [row[0] for row in rows]


def test_the_command_prints_its_table():
    done = succeed(sys.executable, "-m", "tools.speed", "consensus", "--scale", 0.004)
    assert re.match(r"consensus +Measured +Baseline +Ratio\n", done.stdout)
