"""A control for networks, which knows only that rivers grow downstream."""

import numpy as np

from causev import NetworkMethod, TailTable

from ..ranks import rank_correlations


class SizeTree(NetworkMethod):
    """Each gauge flows to its most rank-correlated gauge with a larger mean.

    A link's weight is that correlation. Links to a smaller mean are ruled out.
    """

    name = "size-tree"
    kind = "control"

    def weights(self, table: TailTable) -> np.ndarray:
        means = np.nanmean(table.values, axis=0)
        return np.where(means[:, None] < means, rank_correlations(table.values.T), np.nan)
