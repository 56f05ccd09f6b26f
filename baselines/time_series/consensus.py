"""A blend of three mean-level methods that use time. It is ours, and unpublished."""

from contextlib import suppress

import numpy as np

from causev import InvalidSampleError, PairwiseCausalMethod, TailSample

from .block_test import block_sums, t_statistic, t_test
from .forecast_gain import ForecastGain
from .granger import Granger
from .whole_lead import WholeLead, same_step_correlation

#: A member whose t goes this far the other way keeps the verdict from being significant.
_OBJECTION = 1.0
#: Series that move together within a step as closely as this may be one quantity measured twice.
_TOGETHER = 0.6


class Consensus(PairwiseCausalMethod):
    """A blend of forecast-gain, granger and whole-lead; ours, unpublished.

    Each member's evidence is Student's t over 30 blocks of time, and the score is the mean of
    tanh(t/2), so that none can outvote the two others. Its own test is a t test of the members'
    pooled evidence. That counts only if ``forecast-gain`` agrees, and no member clearly disagrees.
    Where the assumption of ``whole-lead`` fails, it has half a weight, and no part in the test.
    `details` has each member's t.
    """

    name = "consensus"
    kind = "mean-level"
    unit_free = True
    needs = ("time",)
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

    def failed_assumptions(self, sample: TailSample) -> tuple[str, ...]:
        """Object where a difference in noise could be all that the forecasts have found."""
        lead = self.details(sample).get(WholeLead.name, 0.0) * np.sign(self.score(sample))
        if lead > 2 or same_step_correlation(sample) < _TOGETHER:
            return ()
        return (
            "The two series move together within a step, and neither clearly moves first. The one "
            "with less noise then forecasts the other without causing it, so the verdict is not "
            "called significant. Use a finer step if you can.",
        )

    def _doubted(self, sample: TailSample) -> list[str]:
        """List the members whose assumption fails on a sample."""
        key = Consensus, "doubted"
        if key not in sample.cache:
            takes_part = WholeLead.name in self._evidence(sample)
            fails = takes_part and WholeLead().failed_assumptions(sample)
            sample.cache[key] = [WholeLead.name] if fails else []
        return sample.cache[key]

    def _evidence(self, sample: TailSample) -> dict[str, np.ndarray]:
        """Return each member's sums over the blocks, scaled to add up to its t."""
        if Consensus not in sample.cache:
            terms = {ForecastGain.name: ForecastGain().counted_terms(sample)}
            for member in () if sample.collinear else (Granger(), WholeLead()):
                with suppress(InvalidSampleError):  # These two bear fewer gaps.
                    terms[member.name] = member.counted_terms(sample)
            evidence = {}
            for name, own in terms.items():
                sums = block_sums(own, sample)
                evidence[name] = sums * (t_statistic(sums) / (sums.sum() or 1))
            sample.cache[Consensus] = evidence
        return sample.cache[Consensus]
