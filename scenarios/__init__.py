"""Sources of samples with a known answer. Get one with `get_scenario`."""

from causev import Pair, PairCollection, Scenario, get_scenario

__all__ = ["Pair", "PairCollection", "Scenario", "get_scenario"]
