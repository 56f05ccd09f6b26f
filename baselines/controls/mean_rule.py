"""A control that compares the two variables' sizes."""

from causev import PairwiseCausalMethod, TailSample


class MeanRule(PairwiseCausalMethod):
    """Calls the variable with the larger mean the effect, as flow grows downstream.

    The score is (m_Y − m_X) / (|m_Y| + |m_X|).
    """

    name = "mean-rule"
    kind = "control"

    def score(self, sample: TailSample) -> float:
        x, y = sample.x.mean(), sample.y.mean()
        return float((y - x) / (abs(y) + abs(x) or 1))
