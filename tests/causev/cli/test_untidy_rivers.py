"""Inputs of `causev river` that are no plain gauges of one river."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from causev import PairwiseCausalMethod, infer_network
from tests.support import river

DAYS = pd.date_range("2001", periods=2000, name="date")


def brooks(count, seed=0):
    """Return the rain, and the flows of some catchments that share it."""
    rng = np.random.default_rng(seed)
    rain, *local = (rng.random((count + 1, 2000)) < 0.2) * rng.gamma(0.7, 8, (count + 1, 2000))
    return rain, lfilter(
        [0.3], [1, -0.7], rain * rng.lognormal(0, 0.5, (count, 2000)) + np.array(local) / 2
    ) + 0.5


def chain():
    rain, own = brooks(3)
    flows = [own[0]]
    for inflow in own[1:]:
        flows.append(0.4 * flows[-1] + 0.6 * np.roll(flows[-1], 1) + 0.3 * inflow)
    return rain, pd.DataFrame(dict(zip("ABC", flows, strict=True)), DAYS)


def run(cli, table, *flags):
    table.to_csv("gauges.csv")
    done = cli("river", "gauges.csv", *flags)
    edges = pd.read_csv("runs/river/edges.csv").set_index(["cause", "effect"])
    return edges["probability"].to_dict(), done.stdout + done.stderr


@pytest.mark.parametrize("seed", range(3))
def test_brooks_that_share_only_rain_get_no_sure_link_and_the_page_says_what_would_help(seed, cli):
    small, large = brooks(2, seed)[1]
    links, said = run(cli, pd.DataFrame({"small": small, "large": 5 * large}, DAYS), "--flow")
    assert max(links.values()) < 0.5
    assert "On tables of 2 gauges" in said
    assert "hourly records" in Path("runs/river/report.html").read_text("utf-8")


def test_a_copy_in_another_unit_and_a_rain_gauge_are_left_out(cli):
    rain, table = chain()
    plain, _ = run(cli, table)
    links, said = run(cli, table.assign(**{"B (1)": 35.3 * table["B"], "Hill (mm)": rain}))
    assert links == plain
    assert set(links) == {("A", "B"), ("B", "C")}
    assert "B (1) is a copy of B" in said
    assert "rain is no part of a river: Hill" in said
    assert "Hill may be rain" in run(cli, table.assign(Hill=rain))[1]


def test_a_link_past_a_gauge_from_other_years_is_left_out(cli):
    table = chain()[1]
    table.iloc[:1000, 0] = table.iloc[1000:, 1] = np.nan
    links, said = run(cli, table, "--flow")
    assert ("A", "C") not in links
    assert "A with B" in said


def test_monthly_means_give_no_links(cli):
    table = chain()[1].set_axis(pd.date_range("1800", periods=2000, freq="MS", name="date"))
    links, said = run(cli, table, "--flow")
    assert not links
    assert "no method is reliable" in said


def test_a_tides_phase_is_no_flood_wave(cli):
    hours = np.arange(2000)
    surges = lfilter([1.5], [1, -0.95], np.random.default_rng(0).normal(size=(2, 2000)))
    levels = 500 + 100 * np.sin(2 * np.pi * hours / 12.4206 - np.array([[0], [0.8]])) + surges
    table = pd.DataFrame(levels.T, pd.date_range("2001", periods=2000, freq="h"), ["sea", "port"])
    links, said = run(cli, table)
    assert not links
    assert "tides at sea, port" in said


def test_fdr_hears_the_bootstrap_where_a_method_has_no_test_of_its_own():
    class Mixed(PairwiseCausalMethod):
        def score(self, sample):
            return sample.y.mean() - sample.x.mean()

        def own_test(self, sample):
            return 0.9 if "c" in sample.names else None

    found = infer_network(river(), Mixed(), bootstrap=199, fdr=0.2, progress=False)
    assert list(found.graph.edges) == [("a", "b")]


def test_var_lingam_bears_more_lags_than_the_data_need():
    a, b, c, d = lfilter([0.4], [1, -0.6], np.random.default_rng(0).gamma(0.1, 8, (4, 2000)))
    c = np.roll(a + b, 1) + c / 5
    table = pd.DataFrame({"a": a, "b": b, "c": c, "d": np.roll(c, 1) + d / 5}, DAYS)
    found = infer_network(table, "var-lingam[lags=10]", tree=True, progress=False)
    assert set(found.graph.edges) == {("a", "c"), ("b", "c"), ("c", "d")}
