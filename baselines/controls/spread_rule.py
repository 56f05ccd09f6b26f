"""The control that reads which variable varies more, relative to its size."""

from causev import PairwiseCausalMethod, TailSample


class SpreadRule(PairwiseCausalMethod):
    """Calls the variable with the larger mean excess, relative to its threshold, the cause.

    With mean excess e and threshold t, a variable's spread is e/(|t| + e), and the score is X's
    less Y's. It is meant for positive data. It answers on any other too, because a skipped sample
    would count against it and make a ranking look fairer than it is.
    """

    name = "spread-rule"
    kind = "control"
    applies_threshold = True
    unit_free = True

    def score(self, sample: TailSample) -> float:
        sample.require_joint_exceedances(1)
        x, y = (
            excesses.mean() / (abs(cutoff) + excesses.mean())
            for excesses, cutoff in zip(sample.excesses, sample.cutoffs, strict=True)
        )
        return 0.0 if sample.collinear and abs(x - y) < 1e-6 * x else float(x - y)
