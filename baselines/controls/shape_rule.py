"""The control that reads which tail is heavier."""

from causev import PairwiseCausalMethod, TailSample, fit_gpd


class ShapeRule(PairwiseCausalMethod):
    """Calls the variable with the lighter tail the cause: the one with the smaller GPD shape.

    The score is the difference of the two maximum-likelihood shapes.
    """

    name = "shape-rule"
    kind = "control"
    applies_threshold = True
    unit_free = True
    compiles = True

    def prepare(self) -> None:
        self.score(TailSample(range(99), [*range(98), 200], 0.5))

    def score(self, sample: TailSample) -> float:
        sample.require_joint_exceedances(1)
        if sample.collinear:
            return 0.0
        x, y = (fit_gpd(excesses[excesses > 0], 0.0).shape for excesses in sample.excesses)
        return y - x
