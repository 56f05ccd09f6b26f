"""A sample counts once, and no name changes a rate or an interval."""

import shutil
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks import load_run
from benchmarks.report import sentences
from causev import InputError, Pair, PairCollection
from tests.support import river, small_run, write

RULES = """
import numpy as np
def wider(x, y): return y.std() - x.std()
def higher(x, y): return y.mean() - x.mean()
def lopsided(x, y): return np.median(y) / y.mean() - np.median(x) / x.mean()
def first(x, y): return np.sin(1e3 * y.max()) - np.sin(1e3 * x.max())
higher.kind = lopsided.kind = "control"
"""
METHODS = ["wider", "higher", "lopsided", "first"]
FIGURES = ["accuracy", "ci_low", "ci_high", "adjusted_accuracy", "adjusted_low", "adjusted_high"]
FIGURES += ["auc", "no_answer_rate", "samples", "comparable"]


class Given(PairCollection):
    def __init__(self, held):
        self.held = held

    def pairs(self):
        return self.held


def noise(rng, rows=60):
    return rng.gamma(rng.uniform(1, 5), rng.uniform(1, 5), rows)


def chains(seed, count=7, links=7):
    """Some rivers, in each of which a gauge is the effect in one pair and the cause in the next."""
    rng, pairs = np.random.default_rng(seed), []
    for table in range(count):
        gauges, weight = [noise(rng) for _ in range(links + 1)], rng.uniform(0.5, 2)
        for n in range(links):
            pairs.append(Pair(*gauges[n : n + 2], f"{n}->{n + 1}", weight, table=f"river {table}"))
    return pairs


def given_run(*collections, methods=METHODS, labels=None, **changes):
    rules = write("rules.py", RULES)
    labels = labels or [f"set {number}" for number in range(len(collections))]
    scenarios = [{"name": Given(p), "label": k} for k, p in zip(labels, collections, strict=True)]
    if isinstance(methods, list):
        methods = dict(zip(methods, methods, strict=True))
    named = [f"{rules}:{name}[label={label}]" for name, label in methods.items()]
    return small_run(methods=named, scenarios=scenarios, **{"thresholds": [0.5, 0.8]} | changes)


def figures(run, names=None):
    board = run.leaderboard.set_index("method")[FIGURES].rename(names or {}).sort_index()
    return board.astype(float), run.fairness[["margin_accuracy", "ci_low", "ci_high", "samples"]]


def assert_same_figures(first, second):
    for own, other in zip(first, second, strict=True):
        pd.testing.assert_frame_equal(own, other, rtol=1e-9)


@settings(max_examples=2)
@given(st.integers(0, 999), st.data())
@pytest.mark.slow
def test_renaming_reordering_copying_splitting_and_merging_change_no_figure(seed, data):
    pairs = chains(seed)
    expected = figures(given_run(pairs))
    assert expected[0].notna().all(axis=None)
    assert expected[1].notna().all(axis=None)

    copies = data.draw(st.lists(st.sampled_from(pairs), max_size=20))
    mixed = data.draw(st.permutations([*pairs, *copies]))
    mixed = [
        replace(pair, name=f"pair {n}", variables=None, table=pair.table[::-1])
        for n, pair in enumerate(mixed)
    ]
    cuts = sorted(data.draw(st.sets(st.integers(1, len(mixed) - 1), max_size=6)))
    parts = [mixed[a:b] for a, b in zip([0, *cuts], [*cuts, None], strict=True)]
    names = dict(zip(data.draw(st.permutations(METHODS)), "zbya", strict=True))
    back = {label: name for name, label in names.items()}
    assert_same_figures(figures(given_run(*parts, methods=names), back), expected)

    # Each part in a run of its own, and the last one again with the methods in two runs.
    with tempfile.TemporaryDirectory() as home:
        halves = dict(list(names.items())[:2]), dict(list(names.items())[2:])
        runs = [(part, f"set {n}", names) for n, part in enumerate(parts[:-1])]
        runs += [(parts[-1], "last", halves[0]), (parts[-1][::-1], "last", halves[1])]
        folders = [Path(home, str(n)) for n in range(len(runs))]
        for folder, (part, label, methods) in zip(folders, runs, strict=True):
            given_run(part, labels=[label], methods=methods, out=folder)
        merged = load_run(data.draw(st.permutations(folders)))
        assert_same_figures(figures(merged, back), expected)


def test_each_label_keeps_its_own_rate_and_the_run_says_that_there_are_copies():
    pairs = chains(0, 1)
    run = given_run(pairs, pairs[:3], thresholds=[0.8])
    assert set(run.leaderboard["samples"]) == {7}
    assert set(run.summary["replicates"]) == set(run.findings.rankings[0].by_family["replicates"])
    assert sentences.cautions(run.findings) == [
        "3 sample(s) of set 1 stand in this run more than once. Each counts once."
    ]
    assert not sentences.cautions(given_run(pairs).findings)


def width(run):
    board = run.leaderboard.set_index("method")
    return board["ci_high"]["first"] - board["ci_low"]["first"]


@pytest.mark.slow
def test_a_name_is_shared_only_within_its_table():
    rng = np.random.default_rng(0)
    pairs = [Pair(noise(rng), noise(rng)) for _ in range(24)]
    named = [replace(pair, name="rain->flow") for pair in pairs]
    apart = [replace(pair, table=str(number)) for number, pair in enumerate(named)]
    independent = width(given_run(pairs))
    assert width(given_run(*([pair] for pair in named))) == width(given_run(apart))
    assert width(given_run(apart)) == pytest.approx(independent, rel=0.15)
    assert width(given_run(named)) > 1.5 * independent


@pytest.mark.slow
def test_more_thresholds_or_a_copy_in_other_units_narrow_no_interval():
    rng = np.random.default_rng(0)
    pairs = [Pair(noise(rng), noise(rng)) for _ in range(45)]
    once = given_run(pairs, thresholds=[0.8])
    twice = given_run(pairs, [Pair(1000 * pair.x, 1000 * pair.y) for pair in pairs])
    narrowest = twice.leaderboard.set_index("method").eval("ci_high - ci_low")["wider"]
    assert (
        narrowest >= 0.99 * once.leaderboard.set_index("method").eval("ci_high - ci_low")["wider"]
    )
    assert twice.fairness["ci_low"][0] < 0.5  # It would win if it could learn the copies.


def test_a_default_size_that_is_also_asked_for_counts_once():
    small_run(out="a")
    small_run(out="b", exceedances=[55])
    assert list(load_run(["a", "b"]).leaderboard["samples"]) == [4]


def test_one_river_as_a_network_under_two_labels_counts_once():
    river().drop(columns="year").to_csv("flows.csv", index=False)
    write("edges.csv", "cause,effect\na,b\nb,c\n")
    own = "table-network[file=flows.csv,edges=edges.csv,label={}]".format
    once, twice = (
        small_run(methods=["size-tree"], scenarios=list(map(own, labels))) for labels in ("a", "ab")
    )
    pd.testing.assert_frame_equal(once.leaderboard[FIGURES], twice.leaderboard[FIGURES])


MODEL = """
import numpy as np
def model(size, rng, parameter=1):
    rng = {}
    x = rng.exponential(size=size)
    return x, {} * (x + rng.normal(0, parameter, size))
"""


def model(rng="rng", factor=1):
    return [f"{write('model.py', MODEL.format(rng, factor))}:model"]


def test_a_scenario_that_sets_its_own_seed_is_one_sample():
    run = small_run(scenarios=model("np.random.default_rng(1)"), thresholds=[0.8, 0.85, 0.9, 0.95])
    assert run.leaderboard["ci_low"][0] < 0.3
    assert "drew the same sample in every replicate" in sentences.cautions(run.findings)[0]


def test_a_scenario_that_draws_anew_each_time_is_never_paired_with_itself():
    scenarios = model("np.random.default_rng()")
    before = small_run(out="a", scenarios=scenarios).results
    with pytest.raises(InputError, match="two different samples from the same seed"):
        small_run(out="a", scenarios=scenarios, add=["igci"])
    assert list(load_run("a").results["score"]) == list(before["score"])
    small_run(out="b", scenarios=scenarios, methods=["igci"])
    with pytest.raises(InputError, match="random numbers from rng"):
        load_run(["a", "b"])


def test_a_merge_joins_two_versions_of_a_scenario_only_if_their_values_agree():
    for folder, factor in ("a", "1"), ("last bits", "(1 + 2e-16)"), ("same ranks", "10"):
        small_run(out=folder, scenarios=model(factor=factor))
    assert len(load_run(["a", "last bits"]).results) == 4
    with pytest.raises(InputError, match="code or data differ"):
        load_run(["a", "same ranks"])


def test_a_run_in_format_4_merges_with_its_repeat(request, cli):
    shutil.copytree(request.config.rootpath / "tests/data/run-format-4-recipe", "old")
    cli("run", "old", "--out", "new", "-m", "lingam", "--jobs", 1)
    for folders in ["old", "new"], ["new", "old"]:
        for ranking in load_run(folders).findings.rankings:
            assert ranking.standings.loc[["lingam", "gap"], "comparable"].all()


@pytest.mark.parametrize("weight", [-1, np.nan, np.inf, "2", None])
def test_a_weight_must_be_a_number_that_is_not_negative(weight):
    with pytest.raises(InputError, match="has the weight"):
        Pair([1.0], [2.0], weight=weight)


def test_a_pair_without_weight_is_in_no_test():
    pairs = chains(0, 1)
    run = given_run([replace(pairs[0], weight=0), *pairs[1:]], thresholds=[0.8])
    assert set(run.leaderboard["samples"]) == {6}


def test_tuning_holds_out_every_scenario_that_shares_a_variable_with_its_own():
    pairs, rules = chains(0, 2), write("sign.py", "def rule(x, y, k=1): return k * (y[0] - x[0])")
    bare = [Pair(pair.x, pair.y) for pair in pairs]
    parts = {"tuned": bare[:3], "neighbours": bare[3:7], "other river": bare[7:]}
    run = small_run(
        methods=[{"name": f"{rules}:rule", "k": [1, -1], "tune_on": "tuned"}],
        scenarios=[{"name": Given(own), "label": label} for label, own in parts.items()],
    )
    assert set(run.findings.rankings[0].ranked["scenario"]) == {"other river"}
    assert sentences.notices(run.findings) == [
        "Not ranked, having data in common with the tuning: neighbours."
    ]
