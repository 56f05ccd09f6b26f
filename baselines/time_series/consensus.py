"""A blend of three mean-level methods that use time. It is ours, and unpublished."""

from contextlib import suppress

import numpy as np

from causev import InvalidSampleError, PairwiseCausalMethod, TailSample
from causev.core.covariates import without_covariates

from .block_test import block_sums, t_statistic, t_test
from .forecast_gain import ForecastGain
from .granger import Granger
from .whole_lead import WholeLead

#: A member whose t goes this far the other way keeps the verdict from being significant.
_OBJECTION = 1.0


class Consensus(PairwiseCausalMethod):
    """A blend of forecast-gain, granger and whole-lead; ours, unpublished.

    Each member's evidence is Student's t over 30 blocks of time, and the score is the mean of
    tanh(t/2), so that none can outvote the two others. Its own test is a t test of the members'
    pooled evidence. That counts only if ``forecast-gain`` agrees, and no member clearly disagrees.
    Where the assumption of ``whole-lead`` fails, it has half a weight, and no part in the test.
    What any covariates explain is first taken out of both series. `details` has each member's t.
    """

    name = "consensus"
    ours = True
    kind = "mean-level"
    unit_free = True
    needs = ("time",)
    may_use = ("given",)
    honours_blocks = True
    steps_before = None

    def prepare(self) -> None:
        import scipy.special  # noqa: F401

    def score(self, sample: TailSample) -> float:
        evidence = self.details(sample)
        weights = [0.5 if name in self._doubted(sample) else 1.0 for name in evidence]
        return float(np.average(np.tanh(np.array([*evidence.values()]) / 2), weights=weights))

    def details(self, sample: TailSample) -> dict[str, float]:
        return {name: float(sums.sum()) for name, sums in self._evidence(sample).items()}

    def own_test(self, sample: TailSample) -> float:
        side = np.sign(self.score(sample))
        support = {
            name: side * sums
            for name, sums in self._evidence(sample).items()
            if name not in self._doubted(sample)
        }
        weakest = min(sums.sum() for sums in support.values())
        if support[ForecastGain.name].sum() <= 0 or weakest < -_OBJECTION:
            return 1.0
        pooled = np.sum([*support.values()], axis=0)
        return t_test(pooled) if pooled.sum() > 0 else 1.0

    def _doubted(self, sample: TailSample) -> list[str]:
        """List the members whose assumption fails on a sample."""
        key = Consensus, "doubted"
        if key not in sample.cache:
            takes_part = WholeLead.name in self._evidence(sample)
            fails = takes_part and WholeLead().failed_assumptions(_adjusted(sample))
            sample.cache[key] = [WholeLead.name] if fails else []
        return sample.cache[key]

    def _evidence(self, sample: TailSample) -> dict[str, np.ndarray]:
        """Return each member's sums over the blocks, scaled to add up to its t."""
        if Consensus not in sample.cache:
            series = _adjusted(sample)
            terms = {ForecastGain.name: ForecastGain().counted_terms(series)}
            for member in () if sample.collinear else (Granger(), WholeLead()):
                with suppress(InvalidSampleError):  # These two bear fewer gaps.
                    terms[member.name] = member.counted_terms(series)
            evidence = {}
            for name, own in terms.items():
                sums = block_sums(own, series)
                evidence[name] = sums * (t_statistic(sums) / (sums.sum() or 1))
            sample.cache[Consensus] = evidence
        return sample.cache[Consensus]


def _adjusted(sample: TailSample) -> TailSample:
    if sample.given is None:
        return sample
    if _adjusted not in sample.cache:
        sample.cache[_adjusted] = without_covariates(sample)
    return sample.cache[_adjusted]
