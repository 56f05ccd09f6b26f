import numpy as np
import pandas as pd
import pytest

from causev import CausEV, InputError, TailSample, get_method, infer_network
from causev.extremes.losses import quadrature
from tests.support import EXPECTED, causal_pair, reference
from tools.speed.plain import PlainCausEV


@pytest.mark.parametrize("file", EXPECTED.dropna().index)
def test_the_authors_variant_gives_their_scores(file):
    """Against the authors' code in R 4.2.2 with cobs 1.3-9, to 0.015."""
    result = get_method("causev-authors").infer(*reference(file), 0.95)
    assert result.joint_exceedances == EXPECTED.loc[file, "joint_exceedances"]
    assert result.score + 0.5 == pytest.approx(EXPECTED.loc[file, "authors_score"], abs=0.015)


def test_the_published_danube_scores(danube):
    events, published = (pd.read_csv(danube / f"{n}.csv") for n in ("events", "published_scores"))
    network = infer_network(events, "causev-authors[levels=1,directions=800]", bootstrap=0)
    scores = {(row.x, row.y): row.score for row in network.pairs.itertuples()}
    scores |= {(y, x): -score for (x, y), score in scores.items()}
    gaps = [abs(scores[row.x, row.y] + 0.5 - row.causal_score) for row in published.itertuples()]
    assert len(gaps) == 465
    assert np.median(gaps) <= 0.002
    assert max(gaps) <= 0.03


@pytest.mark.parametrize("file", EXPECTED.index)
def test_the_kernels_give_the_plain_score(file):
    plain = PlainCausEV().infer(*reference(file)).score
    assert CausEV().infer(*reference(file)).score == pytest.approx(plain, abs=5e-4)


def test_the_unit_free_variant_is_causev_in_units_of_the_mean_excess():
    x, y = causal_pair()
    x_unit, y_unit = (excesses.mean() for excesses in TailSample(x, y).excesses)
    expected = CausEV().infer(x / x_unit, y / y_unit).score
    assert get_method("causev-unit-free").infer(x, y).score == pytest.approx(expected, abs=1e-6)


def test_the_result_carries_s_its_parts_and_the_model():
    x, y = causal_pair()
    result = CausEV().infer(x, y)
    losses, model = result.details.losses, result.details.model
    assert result.details.causal_score == pytest.approx(result.score + 0.5)
    assert result.details.causal_score == pytest.approx((losses.y + losses.x_given_y) / sum(losses))
    assert model.y.threshold == pytest.approx(np.quantile(y, 0.95))
    assert model.chi == pytest.approx(result.chi, abs=0.1)


def test_the_middle_level_has_the_largest_weight():
    levels, weights = quadrature(3)
    np.testing.assert_allclose(levels, [0.5 - 0.15**0.5, 0.5, 0.5 + 0.15**0.5])
    np.testing.assert_allclose(weights, [5 / 18, 8 / 18, 5 / 18])


@pytest.mark.parametrize("options", [{"levels": 0}, {"levels": 2.5}, {"directions": 3}])
def test_bad_options_are_refused(options):
    with pytest.raises(InputError, match="whole number"):
        CausEV(**options).infer(*causal_pair())
