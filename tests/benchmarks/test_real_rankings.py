"""Whether real data can rank methods, and whether intervals over a few data sets cover."""

import zlib

import numpy as np
import pandas as pd
import pytest

from benchmarks.report import sentences
from benchmarks.summary.rates import rate
from causev import InvalidSampleError, Pair, PairCollection
from tests.support import small_run


class Sets(PairCollection):
    """Ten tables of twenty pairs, in each of which the effect has the larger mean."""

    def pairs(self):
        rng = np.random.default_rng(0)
        causes = rng.exponential(size=(200, 100))
        return [
            Pair(x, 5 + x + rng.random(100), table=f"set {n % 10}", labelled_by=who)
            for n, x in enumerate(causes)
            for who in ["model-labelled" if n < 50 else "experiment"]
        ]


def method(number, accuracy, skips):
    def judge(x, y):
        rng = np.random.default_rng([number, zlib.crc32(np.sort(x + y).tobytes())])
        if rng.random() < skips:
            raise InvalidSampleError("Too short.")
        return np.sign(y.mean() - x.mean()) * (1 if rng.random() < accuracy else -1)

    return {"name": judge, "label": f"m{number}"}


def ranked(accuracies, skips):
    methods = [method(n, *own) for n, own in enumerate(zip(accuracies, skips, strict=True))]
    run = small_run(methods=methods, scenarios=[Sets()])
    said = sentences.verdict(run.findings, run.findings.rankings[0])
    return run, " ".join(sentence.text for sentence in said)


def test_equally_good_methods_that_skip_more_or_less_are_not_ranked():
    run, said = ranked([0.75] * 5, [0, 0.15, 0.3, 0.45, 0.6])
    assert "cannot rank these methods" in said
    assert "leads" not in said
    board = run.leaderboard.set_index("method").sort_index()
    np.testing.assert_allclose(board["answer_rate"], [1, 0.85, 0.7, 0.55, 0.4], atol=0.1)
    np.testing.assert_allclose(board["answered_accuracy"], 0.75, atol=0.1)


def test_methods_that_truly_differ_are_ranked_with_and_without_the_model_labelled_pairs():
    run, said = ranked([0.95, 0.8, 0.65, 0.5, 0.35], [0] * 5)
    assert "can rank these methods" in said
    assert "m0 leads" in said
    groups = run.findings.rankings[0].by_group.drop_duplicates("group").set_index("group")
    assert dict(groups["replicates"]) == {"model-labelled": 50, "not model-labelled": 150}
    assert sentences.labels(run.findings).startswith("50 of the 200")


@pytest.mark.parametrize("sets", [3, 4, 5, 8])
@pytest.mark.parametrize(("right", "wrong"), [(1, 1), (2.8, 1.2)])
def test_an_interval_over_a_few_unlike_sets_covers(sets, right, wrong):
    """Each set has an accuracy of its own from a beta distribution, and 5 to 40 pairs."""
    rng, runs = np.random.default_rng(sets), 500
    sizes = rng.integers(5, 41, runs * sets)
    owner = np.repeat(np.arange(runs * sets), sizes)
    rows = pd.DataFrame({"run": owner // sets, "data_set": owner % sets, "weight": 1.0})
    rows = rows.assign(cause=2 * rows.index, effect=2 * rows.index + 1, dependent=True)
    hits = rng.random(len(rows)) < rng.beta(right, wrong, runs * sets)[owner]
    found, truth = rate(rows, pd.Series(hits), ["run"]), right / (right + wrong)
    assert ((found["low"] <= truth) & (truth <= found["high"])).mean() >= 0.92
