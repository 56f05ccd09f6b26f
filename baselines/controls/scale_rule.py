"""The control: a rule that knows nothing of causality."""

from causev import PairwiseCausalMethod, TailSample


class ScaleRule(PairwiseCausalMethod):
    """Calls the variable with the smaller mean excess the cause; beat it to show anything.

    The score is (e_Y − e_X) / (e_Y + e_X). At threshold 0 the excesses are over the minimum.
    """

    name = "scale-rule"
    kind = "control"
    applies_threshold = True

    def score(self, sample: TailSample) -> float:
        sample.require_joint_exceedances(1)
        x, y = (excesses.mean() for excesses in sample.excesses)
        # Y = X + b has the same excesses up to rounding, which must not decide.
        return 0.0 if sample.collinear and abs(y - x) < 1e-6 * x else float((y - x) / (y + x))
