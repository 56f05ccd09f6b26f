"""From weights to links: the rules that choose them."""

import math

import numpy as np
from numpy.typing import NDArray

from ..core.networks.method import LinkEstimate
from ..core.networks.trees import heaviest_tree
from ..core.types import Floats

#: Without a tree, a link must be among the heaviest in at least this share of the resamples.
STABLE = 0.6


def choose(estimate: LinkEstimate, tree: bool) -> NDArray[np.bool_]:
    """Mark a method's own links, the heaviest tree, or as many of the heaviest as a tree has."""
    weights, outflows, _ = estimate
    count = len(weights)
    if tree:
        return (heaviest_tree(weights) if outflows is None else outflows)[:, None] == np.arange(
            count
        )
    oriented = np.where(np.isnan(weights) | (weights <= weights.T), -np.inf, weights)
    return oriented > np.partition(oriented.ravel(), -count)[-count]


def discoveries(p_values: Floats, rate: float) -> NDArray[np.bool_]:
    """Mark the tests that Benjamini and Hochberg's rule accepts. NaN is a test not made."""
    from scipy.stats import false_discovery_control

    made, accepted = ~np.isnan(p_values), np.zeros(len(p_values), bool)
    if made.any():
        accepted[made] = false_discovery_control(p_values[made]) <= rate
    return accepted


def resolution_caution(least: float, tests: int, rate: float, flag: str) -> tuple[str, ...]:
    """Say so if a test's smallest p-value is too large for a lone link to be found.

    `flag` is what sets the number of its draws.
    """
    fewest = math.ceil(round(least * tests / rate, 6))
    if fewest <= 1:
        return ()
    needed = math.ceil(round(2 * tests / rate, 6)) - 1
    effect = (
        "no edge can be found"
        if fewest > tests
        else f"edges are found only {fewest} or more at once"
    )
    return (
        f"There are too few resamples for --fdr {rate:g} over {tests:,} pairs: with "
        f"{round(2 / least) - 1:,}, {effect}. Use {flag}{needed} to find a single one.",
    )
