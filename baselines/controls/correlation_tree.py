"""A control for networks, which needs no more than a width for each station."""

import numpy as np

from causev import NetworkMethod, TailTable, heaviest_tree

from ..ranks import rank_correlations


class CorrelationTree(NetworkMethod):
    """The tree of the strongest rank correlations, each link pointing at the wider tail.

    Those links have the weight 1 plus their correlation, every other pair that points at the wider
    tail has its correlation, and the rest are ruled out. The direction is that of `scale-rule`.
    """

    name = "correlation-tree"
    kind = "control"

    def weights(self, table: TailTable) -> np.ndarray:
        columns = table.values.T
        correlations = rank_correlations(columns)
        excesses = columns - np.nanquantile(columns, table.threshold, axis=1, keepdims=True)
        widths = excesses.sum(axis=1, where=excesses > 0) / (excesses > 0).sum(axis=1)
        outflows = heaviest_tree(correlations)
        linked = outflows[:, None] == np.arange(len(columns))
        return np.where(widths[:, None] < widths, correlations + (linked | linked.T), np.nan)
