"""What a run shows, computed once for the terminal, the tables, the figures and the page."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from ..plan import Plan
from .paired import compare_methods, unit_changes
from .rates import CELL, rate, summarise


@dataclass(frozen=True, eq=False)
class Pool:
    """The causal samples that share a leaderboard: simulated or real, tails or whole samples."""

    real: bool
    whole: bool
    results: pd.DataFrame

    @property
    def title(self) -> str:
        """What the samples are, to stand after "on the"."""
        source = "real pairs" if self.real else "simulated causal scenarios"
        return f"{source} as whole samples" if self.whole else source

    @property
    def key(self) -> str:
        """A word for file names."""
        return ("real" if self.real else "simulated") + "-whole" * self.whole

    @cached_property
    def units(self) -> list[str]:
        """The kinds of units in the pool."""
        return list(self.results["units"].drop_duplicates().sort_values())

    @cached_property
    def board(self) -> pd.DataFrame:
        """A summary row for each kind of units and method, the best of the first kind first."""
        board = summarise(self.results, ["units", "method"])
        return board.sort_values(["units", "success_rate"], ascending=[True, False], kind="stable")

    @cached_property
    def ranking(self) -> list[str]:
        """The methods, best first."""
        return list(self.board["method"].drop_duplicates())

    @cached_property
    def comparisons(self) -> dict[str, pd.DataFrame]:
        """The paired tests in each kind of units."""
        groups = self.results.groupby("units", observed=True)
        return {units: compare_methods(rows) for units, rows in groups}


@dataclass(frozen=True, eq=False)
class Findings:
    """The results of a run with its plan."""

    results: pd.DataFrame
    plan: Plan

    @cached_property
    def scenarios(self) -> list[str]:
        """The scenarios that have results, causal ones first."""
        present = self.results["scenario"].drop_duplicates()
        return sorted(present, key=lambda label: self.plan.scenarios[label].null)

    @cached_property
    def nulls(self) -> list[str]:
        """The null scenarios that have results."""
        return [label for label in self.scenarios if self.plan.scenarios[label].null]

    @cached_property
    def causal(self) -> pd.DataFrame:
        """The rows of the scenarios with a true direction."""
        return self.results[~self.results["scenario"].isin(self.nulls)]

    @cached_property
    def pools(self) -> list[Pool]:
        """The causal rows, kept apart where one rate over all of them would mislead."""
        real = [label for label, scenario in self.plan.scenarios.items() if scenario.pairs]
        keys = [self.causal["scenario"].isin(real), self.causal["threshold"] == 0]
        return [Pool(bool(a), bool(b), rows) for (a, b), rows in self.causal.groupby(keys)]

    @cached_property
    def cells(self) -> pd.DataFrame:
        """A summary row for each cell and method, with the interval of the lean."""
        by = [*CELL, "method"]
        lean = rate(self.results, self.results["score"] > 0, by)
        return summarise(self.results, by).assign(
            x_to_y_low=lean["low"].to_numpy(), x_to_y_high=lean["high"].to_numpy()
        )

    @cached_property
    def by_threshold(self) -> pd.DataFrame:
        """A summary row for each scenario, kind of units, threshold and method."""
        return summarise(self.results, ["scenario", "units", "threshold", "method"])

    @cached_property
    def by_family(self) -> pd.DataFrame:
        """A summary row for each kind of units, family of causal scenarios and method."""
        families = {label: scenario.family for label, scenario in self.plan.scenarios.items()}
        family = self.causal["scenario"].astype(object).map(families)
        family = family.where(self.causal["threshold"] > 0, family + " (whole)")
        rows = self.causal.assign(family=pd.Categorical(family, family.unique()))
        return summarise(rows, ["units", "family", "method"])

    @cached_property
    def null_rates(self) -> pd.DataFrame:
        """For each null, kind of units and method: false positives, and each direction's share."""
        rows = self.results[self.results["scenario"].isin(self.nulls)]
        by = ["scenario", "units", "method"]
        events = {"x_to_y": rows["score"] > 0, "y_to_x": rows["score"] < 0}
        if self.plan.bootstrap:
            events = {"false_positive": rows["significant"].fillna(0) == 1} | events
        rates = [rate(rows, event, by).add_prefix(f"{name}_") for name, event in events.items()]
        counts = summarise(rows, by).set_index(by)[["replicates", "failed"]]
        return pd.concat([counts, *rates], axis=1).reset_index()

    @cached_property
    def unit_changes(self) -> pd.DataFrame:
        """For each method, the samples judged in several units, and those whose answer varies."""
        changes = unit_changes(self.results)
        return changes[changes["compared"] > 0]

    @cached_property
    def failures(self) -> pd.DataFrame:
        """A row for each method, status and message, with its count and scenarios."""
        failed = self.results[self.results["status"] != "ok"].astype({"scenario": object})
        groups = failed.groupby(["method", "status", "message"], observed=True)["scenario"]
        table = groups.agg(calls="size", scenarios=lambda labels: ", ".join(labels.unique()))
        return table.reset_index().sort_values(["method", "calls"], ascending=[True, False])
