"""The first line of ``causev pair`` is true by itself."""

import numpy as np
import pandas as pd
import pytest

DAYS = pd.date_range("2000-01-01", periods=3000, name="date")
A, B, C = np.random.default_rng(0).normal(size=(3, len(DAYS)))


@pytest.fixture
def pair(cli):
    def said(*flags, **columns):
        pd.DataFrame(columns, DAYS).to_csv("a.csv")
        return cli("pair", "a.csv", "x", "y", *flags).stdout

    return said


def test_unrelated_series_have_no_link_and_every_method_an_answer(pair):
    said = pair(x=A, y=B)
    assert said.startswith("No link was shown between x and y.\n")
    assert "lingam[rows=all]" in said
    assert "was right in" not in said


def test_a_link_within_a_step_has_no_direction(pair):
    assert pair(x=A, y=A + B).startswith("x and y are linked, but the direction is unclear.\n")


def test_a_named_common_cause_takes_the_link_away(pair):
    columns = {"x": np.roll(C, 1) + A / 2, "y": np.roll(C, 3) + B / 2, "z": C}
    assert pair(**columns).startswith("x causes y")
    assert pair("--given", "z", **columns).startswith("No link was shown between x and y, given z.")


def test_a_link_that_outlives_the_covariate_gets_no_track_record(pair):
    said = pair("--given", "z", x=A + C, y=np.roll(A, 1) + B + C, z=C)
    assert said.startswith("x causes y")
    assert said.splitlines()[0].endswith(", given z.")
    assert "was right in" not in said


def test_ordinary_values_and_extremes_may_disagree(pair):
    rng = np.random.default_rng(0)
    shocks = (rng.random(len(DAYS)) < 0.02) * (5 + rng.exponential(2, len(DAYS)))
    first = pair(x=A + np.roll(shocks, 1), y=np.roll(A, 1) + B / 2 + shocks).splitlines()[0]
    assert {"ordinary values x causes y", "the extremes y causes x"} == {
        part.partition("n ")[2] for part in first.rstrip(".").split(", but ")
    }
