"""What may be called significant."""

import numpy as np
import pandas as pd
import pytest

from causev import PairwiseCausalMethod, check_method, get_method, get_scenario, infer_network
from tests.causev.core.test_clock import DAILY


def unrelated(seed, **options):
    scenario = get_scenario(f"unrelated-gauges[{','.join(map('='.join, options.items()))}]")
    return scenario.draw(10, 0.9, np.random.default_rng(seed))


class Sure(PairwiseCausalMethod):
    kind = "control"

    def score(self, sample):
        return sample.x.mean() - sample.y.mean()

    def own_test(self, sample):
        self.blocks = sample.blocks
        return 0.001


class Careful(Sure):
    honours_blocks = True


def test_an_own_test_is_told_the_blocks_or_gives_way_to_the_bootstrap():
    pair, labels = unrelated(0), np.arange(3650) // 100
    careful = Careful()
    assert careful.infer(pair.x, pair.y, blocks=labels).significant
    np.testing.assert_array_equal(careful.blocks, labels)
    result = Sure().infer(pair.x, pair.y, blocks=labels)
    assert (result.p_value, result.significant) == (None, False)
    assert "--bootstrap" in " ".join(result.notes)
    assert Sure().infer(pair.x + 9, pair.y, blocks=labels, bootstrap=39).significant


def test_serial_rows_are_resampled_in_stretches_or_not_called_significant():
    pairs = [unrelated(seed) for seed in range(40)]
    assert not Sure().infer(pairs[0].x, pairs[0].y, time=pairs[0].time).significant
    found = [
        Sure().infer(p.x, unrelated(99 + n).x, time=p.time, bootstrap=39)
        for n, p in enumerate(pairs)
    ]
    assert sum(result.significant for result in found) <= 5


@pytest.mark.parametrize("name", ["lead", "granger", "extreme-granger"])
def test_the_users_blocks_reach_the_tests_that_use_time(name):
    method = get_method(name)
    results = [method.infer(DAILY.x, DAILY.y, blocks=np.arange(1500) // n) for n in (50, 500)]
    assert [result.significant for result in results] == [True, False]
    assert "5 blocks" in " ".join(results[1].notes)


def test_a_p_value_from_draws_is_never_zero_and_fdr_says_when_they_are_too_few():
    assert get_method("extreme-granger").infer(DAILY.x, DAILY.y).p_value == 2 / 51
    network = infer_network(DAILY, "extreme-granger", fdr=0.01, bootstrap=0, jobs=1)
    assert network.edges.empty
    assert "draws=199" in " ".join(network.notes)


@pytest.mark.parametrize("name", ["lead", "whole-lead", "granger", "extreme-granger"])
@pytest.mark.parametrize(
    "options", [{"feature": "seasons"}, {"feature": "daily-cycles", "step": "hour"}]
)
def test_shared_cycles_give_no_verdict(name, options):
    pairs = (unrelated(seed, **options) for seed in range(50))
    assert sum(get_method(name).infer(p.x, p.y, 0.9, time=p.time).significant for p in pairs) <= 5


@pytest.mark.parametrize("name", ["lead", "whole-lead", "granger", "extreme-granger"])
def test_a_true_link_survives_a_shared_season(name):
    x, other = (unrelated(seed, feature="seasons").x for seed in (0, 1))
    assert get_method(name).infer(x, np.roll(x, 1) + other / 2, 0.9, time=range(3650)).significant


def test_short_seasonal_records_get_no_links():
    days, linked = pd.date_range("2001", periods=365 * 4), 0
    season = 1.5 * np.sin(2 * np.pi * np.arange(len(days)) / 365.25)[:, None]
    for rng in map(np.random.default_rng, range(6)):
        table = pd.DataFrame(season + 0.4 * rng.normal(size=(len(days), 4)), days)
        linked += len(infer_network(table, "tail-graph", bootstrap=10, jobs=1).edges) > 0
    assert linked <= 1


class Folds(PairwiseCausalMethod):
    kind, needs = "extreme", ("time",)

    def score(self, sample):
        x, y = (np.nan_to_num(np.abs(s - np.nanmedian(s))) for s in sample.series)
        return x[:-1] @ y[1:] - y[:-1] @ x[1:]


def test_the_check_fails_a_method_that_reads_floods_in_the_lower_tail():
    failed = [c.name for c in check_method(Folds(), raise_on_failure=False) if not c.passed]
    assert failed == ["lower tail"]


@pytest.mark.parametrize("name", ["extreme-granger", "lagged-tail-coefficient[both_tails=true]"])
@pytest.mark.parametrize("level", [0, 10])
def test_the_lower_tail_is_about_droughts(name, level):
    rng = np.random.default_rng(0)
    floods, droughts = (rng.random((2, 5000)) < 0.02) * [[20], [3]] * (1 + rng.random((2, 5000)))
    x, y = level + 0.3 * rng.normal(size=(2, 5000))
    x, y = x + floods - np.roll(droughts, 1), y + np.roll(floods, 1) - droughts
    assert get_method(name).infer(x, y, time=range(5000), tail="lower").direction == "y->x"
