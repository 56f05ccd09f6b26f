"""The control for networks."""

import numpy as np

from causev import NetworkMethod, TailTable, heaviest_tree

from ..ranks import ranks


class CorrelationTree(NetworkMethod):
    """The tree of the strongest rank correlations, each link pointing at the wider tail.

    Those links have the weight 1 plus their correlation, every other pair that points at the wider
    tail has its correlation, and the rest are ruled out. The direction is that of `scale-rule`.
    """

    name = "correlation-tree"
    kind = "control"

    def weights(self, table: TailTable) -> np.ndarray:
        columns = table.values.T
        observed = ~np.isnan(columns) * 1.0
        ranked = np.array([ranks(column) for column in columns])
        ranked = np.nan_to_num(ranked - np.nanmean(ranked, axis=1, keepdims=True))
        squares = ranked**2 @ observed.T
        correlations = ranked @ ranked.T / np.sqrt(squares * squares.T)
        excesses = columns - np.nanquantile(columns, table.threshold, axis=1, keepdims=True)
        widths = excesses.sum(axis=1, where=excesses > 0) / (excesses > 0).sum(axis=1)
        outflows = heaviest_tree(correlations)
        linked = outflows[:, None] == np.arange(len(columns))
        return np.where(widths[:, None] < widths, correlations + (linked | linked.T), np.nan)
