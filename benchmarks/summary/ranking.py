"""The causal samples of one ranking, and what they show."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from ..plan import Margins, Plan
from .clustering import FEWEST_RIVERS, rivers_of
from .paired import compare_methods, sample_numbers
from .rates import auroc, rate, summarise
from .trained_control import Trial, train_control

#: A ranking is fair if every control's accuracy lies within these.
FAIR = 0.4, 0.6
_FEWEST_PAIRS = 20
TRAINED = "a learner that sees only the margins"
#: Ends the label of a ranking at threshold 0.
WHOLE_SAMPLES = " as whole samples"
ALL_PAIRS = "all pairs"
CHI_BANDS = (0.0, 0.5, 0.6, 0.7, 0.8)


def answered(summary: pd.DataFrame) -> pd.DataFrame:
    """Take away the rate of a method that skipped everything: it is not applicable, not wrong."""
    rates = ["success_rate", "ci_low", "ci_high"]
    return summary.assign(
        **summary[rates].where(summary["skipped"] < summary["replicates"], axis=0)
    )


@dataclass(frozen=True, eq=False)
class Ranking:
    """The causal samples that share a ranking.

    Attributes
    ----------
    label : str
        Its name in tables.
    key : str
        A word for file names.
    network : bool
        Whether the rows are the true links of networks, each found or not.
    """

    label: str
    key: str
    real: bool
    results: pd.DataFrame
    plan: Plan
    network: bool = False
    margins: Margins = field(default_factory=dict)

    @property
    def title(self) -> str:
        """What the samples are, to stand after "on the". A user's own words are quoted."""
        if self.label.removesuffix(WHOLE_SAMPLES) in self.plan.users_titles:
            return f"samples of “{self.label}”"
        return self.label

    @cached_property
    def units(self) -> list[str]:
        """The kinds of units in which every scenario was run. The first is the one that ranks."""
        present = self.results.groupby("units", observed=True)["scenario"].nunique()
        return list(present.index[present == present.max()])

    @cached_property
    def ranked(self) -> pd.DataFrame:
        """The rows in the units that rank, where the method applies."""
        return self.results[
            (self.results["units"] == self.units[0]) & self.results["success"].notna()
        ]

    @cached_property
    def board(self) -> pd.DataFrame:
        """A summary row for each kind of units and method, in the order of the ranking.

        Those that have met the same samples as the one that has met most are ``comparable``, and
        come first.
        """
        rows = self.results[self.results["units"].isin(self.units)]
        board = answered(summarise(rows, ["units", "method"]))
        met = (
            pd.Series(sample_numbers(self.ranked))
            .groupby(self.ranked["method"].to_numpy(object))
            .agg(frozenset)
        )
        most, methods = max(met, key=len, default=None), board["method"].astype(object)
        board["samples"] = (
            methods.map({name: len(own) for name, own in met.items()}).fillna(0).astype(int)
        )
        alike = [name for name, own in met.items() if own == most]
        board["comparable"] = methods.isin(alike) & board["success_rate"].notna()
        order = ["units", "comparable", "success_rate"]
        return board.sort_values(order, ascending=[True, False, False], kind="stable")

    @cached_property
    def standings(self) -> pd.DataFrame:
        """The rows of `board` in the units that rank, indexed by method."""
        rows = self.board[self.board["units"] == self.units[0]]
        return rows.set_index(rows["method"].astype(object))

    @cached_property
    def order(self) -> list[str]:
        """The methods, best first."""
        return list(self.board["method"].drop_duplicates())

    @cached_property
    def controls(self) -> pd.Series:
        """The accuracy of each control that has met the same samples."""
        rates = self.standings.loc[self.standings["comparable"], "success_rate"]
        return rates[[self.plan.methods[label].kind == "control" for label in rates.index]]

    @cached_property
    def every_control(self) -> pd.Series:
        """The accuracy of each control, also of those that have met only some of the samples."""
        rates = self.standings["success_rate"].dropna()
        return rates[[self.plan.methods[label].kind == "control" for label in rates.index]]

    @cached_property
    def trained(self) -> Trial:
        """What the trained control makes of each sample."""
        if self.network:
            return Trial(None, "it judges pairs, and these are networks")
        return train_control(self.results[self.results["units"] == self.units[0]], self.margins)

    @property
    def margin_samples(self) -> int:
        """How many samples the trained control has judged."""
        return 0 if self.trained.samples is None else len(self.trained.samples)

    @cached_property
    def margin_accuracy(self) -> tuple[float, float, float]:
        """The trained control's accuracy with its 95% bounds, or NaN if it has none."""
        samples = self.trained.samples
        if samples is None:
            return np.nan, np.nan, np.nan
        accuracy, low, high = rate(samples, samples["success"], ["units"]).iloc[0]
        return accuracy, low, high

    @cached_property
    def shortcuts(self) -> pd.Series:
        """The accuracy of each control that shows that the ranking can be won without causality.

        Its interval must exclude a coin. A fixed rule that is reliably wrong wins once it is turned
        round.
        """
        controls = self.every_control
        rows = self.standings.loc[controls.index]
        beyond_chance = (rows["ci_low"] > 0.5) | (rows["ci_high"] < 0.5)
        astray = controls[~controls.between(*FAIR) & beyond_chance]
        accuracy, low, _ = self.margin_accuracy
        if accuracy > FAIR[1] and low > 0.5:
            astray = pd.Series({**astray, TRAINED: accuracy})
        return astray.sort_values(ascending=False, kind="stable")

    @cached_property
    def parts(self) -> dict[str, pd.DataFrame]:
        """The ranked rows of each family, and then those of each group of real pairs."""
        rows = self.ranked
        families = with_family(rows, self.plan)["family"]
        parts = {str(name): part for name, part in rows.groupby(families, observed=True)}
        return parts | self._groups

    @cached_property
    def answering_parts(self) -> dict[str, pd.DataFrame]:
        """The parts that get an answer of their own.

        Simulated worlds are never pooled, since their mix is arbitrary. Real pairs are, and a part
        with only a few of them is left to ``contrasts.csv``.
        """
        if not self.real:
            return self.parts
        large = {
            name: rows
            for name, rows in self.parts.items()
            if len(rows.drop_duplicates(["scenario", "replicate"])) >= _FEWEST_PAIRS
            and len(rows) < len(self.ranked)
        }
        return {ALL_PAIRS: self.ranked} | large

    @cached_property
    def _groups(self) -> dict[str, pd.DataFrame]:
        members: dict[str, list[tuple[str, int]]] = {}
        for label in self.results["scenario"].unique():
            for replicate, groups in enumerate(self.plan.scenarios[label].groups):
                for group in groups:
                    members.setdefault(group, []).append((label, replicate))
        if not members:
            return {}
        pairs = pd.MultiIndex.from_frame(self.ranked[["scenario", "replicate"]])
        groups_rows = {name: self.ranked[pairs.isin(own)] for name, own in sorted(members.items())}
        return {name: rows for name, rows in groups_rows.items() if 0 < len(rows) < len(pairs)}

    @cached_property
    def by_group(self) -> pd.DataFrame | None:
        """A summary row for each group of real pairs and each method, if there are groups."""
        if not self._groups:
            return None
        tables = [summarise(rows, ["method"]).assign(group=n) for n, rows in self._groups.items()]
        return answered(pd.concat(tables, ignore_index=True))

    @property
    def by_rivers(self) -> bool:
        """Whether there are enough rivers for the intervals to resample them."""
        return (self.real or self.network) and rivers_of(self.results).max() + 1 >= FEWEST_RIVERS

    @cached_property
    def adjusted(self) -> pd.DataFrame:
        """Each method's mean of its accuracies where the best control is right and where wrong.

        That control has exactly 50%. If it is never wrong, or never right, there are no rows.
        """
        rows = self.ranked.assign(sample=sample_numbers(self.ranked))
        best = self.controls.idxmax() if len(self.controls) else None
        outcomes = rows[rows["method"] == best].set_index("sample")["success"]
        rows = rows.assign(half=rows["sample"].map(outcomes)).dropna(subset="half")
        answering = self.standings["success_rate"].dropna().index
        both = rows.groupby("method", observed=True)["half"].transform("nunique") == 2
        rows = rows[both & rows["method"].isin(answering)]
        totals = rows.groupby(["method", "half"], observed=True)["weight"].transform("sum")
        rows = rows.assign(weight=rows["weight"] / totals)
        found = by_method(rate(rows, rows["success"], ["method"])).round(12)
        found.loc[found.index == best, :] = 0.5
        return found

    def _by(self, column: str) -> pd.DataFrame:
        rows = with_family(self.results[self.results["units"] == self.units[0]], self.plan)
        return answered(summarise(rows, [column, "method"]))

    @cached_property
    def by_family(self) -> pd.DataFrame:
        """A summary row for each family and method, in the units that rank."""
        return self._by("family")

    @cached_property
    def by_threshold(self) -> pd.DataFrame:
        """A summary row for each threshold and method, in the units that rank."""
        return self._by("threshold")

    @cached_property
    def by_scenario(self) -> pd.DataFrame:
        """A summary row for each scenario and method, in the units that rank."""
        return self._by("scenario")

    @cached_property
    def by_share(self) -> pd.DataFrame:
        """A summary row for each class of links by their share of the flow, and each method."""
        return self._by("share").dropna(subset="share")

    @cached_property
    def by_dependence(self) -> pd.DataFrame:
        """A summary row for each method and band of the samples' χ(u), named by its lower end."""
        rows = self.ranked[self.ranked["threshold"] > 0]
        # A call that lost its worker has no χ, but the other calls on its sample have.
        chi = rows["chi"].groupby(sample_numbers(rows)).transform("first")
        bands = pd.cut(chi, [*CHI_BANDS, np.inf], right=False, labels=CHI_BANDS).astype(float)
        return answered(summarise(rows.assign(chi=bands).dropna(subset="chi"), ["method", "chi"]))

    def auroc(self, *by: str) -> pd.DataFrame:
        """Return each method's mean AUROC over the networks, or within groups of them."""
        answering = self.standings["success_rate"].dropna().index
        return auroc(self.ranked[self.ranked["method"].isin(answering)], [*by, "method"])

    @cached_property
    def comparisons(self) -> dict[str, pd.DataFrame]:
        """The paired tests in each kind of units."""
        groups = self.results.groupby("units", observed=True)
        return {units: compare_methods(rows) for units, rows in groups if units in self.units}


def by_method(table: pd.DataFrame) -> pd.DataFrame:
    """Index a table by the methods' labels as plain text."""
    return table.set_axis(table.index.astype(object))


def with_family(rows: pd.DataFrame, plan: Plan) -> pd.DataFrame:
    """Add each row's family."""
    family = rows["scenario"].astype(object).map({k: s.family for k, s in plan.scenarios.items()})
    family = family.where(rows["threshold"] > 0, family + " (whole)")
    return rows.assign(family=pd.Categorical(family, family.unique()))
