"""The causal samples of one ranking, and what they show."""

import re
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from causev.core.scenario import MODEL

from ..plan import Margins, Plan
from .agreement import Agreement, agreement
from .identity import counted_once
from .paired import compare_methods, success_by_sample
from .rates import auroc, rate, summarise
from .trained_control import Trial, train_control

#: A ranking is fair if every control's accuracy lies within these.
FAIR = 0.4, 0.6
_FEWEST_PAIRS = 20
_PAIR = ["fingerprint", "method"]
TRAINED = "a learner that sees only each variable's own distribution"
#: Ends the label of a ranking at threshold 0.
WHOLE_SAMPLES = " as whole samples"
ALL_PAIRS = "all pairs"
CHI_BANDS = (0.0, 0.5, 0.6, 0.7, 0.8)
_OUR_HEADINGS = re.compile(
    r"(?i)method( [AB])?|(other )?rows|overall( \(95% interval\))?|adjusted|links found|auroc"
    f"|u = .*|{ALL_PAIRS}|"
)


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
    def applicable(self) -> pd.DataFrame:
        """The rows in the units that rank, where the method applies. A sample may have copies."""
        return self.results[
            (self.results["units"] == self.units[0]) & self.results["success"].notna()
        ]

    @cached_property
    def ranked(self) -> pd.DataFrame:
        """Those rows, with each sample once."""
        return counted_once(self.applicable)

    @cached_property
    def left_out(self) -> list[str]:
        """The scenarios with samples that were not run in the units that rank."""
        ranking = self.results.loc[self.results["units"] == self.units[0], "sample"]
        return list(self.results.loc[~self.results["sample"].isin(ranking), "scenario"].unique())

    @cached_property
    def board(self) -> pd.DataFrame:
        """A summary row for each kind of units and method, in the order of the ranking.

        Those that have met the same samples as the one that has met most are ``comparable``, and
        come first. Of several such groups of methods, the largest is taken.
        """
        rows = self.results[self.results["units"].isin(self.units)]
        board = answered(summarise(rows, ["units", "method"]))
        met = self.ranked["sample"].groupby(self.ranked["method"].to_numpy(object)).agg(frozenset)
        groups, methods = Counter(met), board["method"].astype(object)
        # The samples' own order decides what is left, so that no name does.
        most = max(groups, key=lambda own: (len(own), groups[own], sorted(own)), default=None)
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
        """The accuracy of each control that mostly answers, on whichever samples it has met."""
        rows = self.standings
        rates = rows.loc[
            rows["failed"] + rows["undecided"] < rows["replicates"] / 2, "success_rate"
        ]
        return rates[[self.plan.methods[m].kind == "control" for m in rates.index]].dropna()

    @cached_property
    def best_control(self) -> str | None:
        """The control with the most right answers less wrong ones. No name breaks a tie."""
        if self.controls.empty:
            return None
        rows = self.ranked[self.ranked["method"].isin(self.controls.index)]
        gains = rows["weight"] * np.sign(rows["score"].fillna(0))
        margins = by_method(gains.groupby(rows["method"], observed=True).sum())
        tied = margins.index[np.isclose(margins, margins.max())]
        success = success_by_sample(self.ranked[self.ranked["method"].isin(tied)])[0]
        return str(max(tied, key=lambda label: list(success[label])))

    @cached_property
    def can_beat_chance(self) -> bool:
        """Whether there are so many samples that a control which is always right would show it."""
        samples = self.ranked.drop_duplicates("sample")
        always = pd.Series(1.0, samples.index)
        return bool(len(samples) and rate(samples, always, ["units"])["low"].iloc[0] > 0.5)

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

        Its interval must exclude 50%. A fixed rule that is reliably wrong wins once it is turned
        round. Where it gives no answer, it is neither right nor wrong.
        """
        controls = self.every_control
        rows = self.ranked[self.ranked["method"].isin(controls.index)]
        winning: set[str] = set()
        for answers in rows["success"], rows["score"] < 0:
            shares = rate(rows, answers, ["method"])
            winning.update(shares.index[(shares["rate"] > FAIR[1]) & (shares["low"] > 0.5)])
        astray = controls[controls.index.isin(winning)]
        accuracy, low, _ = self.margin_accuracy
        if accuracy > FAIR[1] and low > 0.5:
            astray = pd.Series({**astray, TRAINED: accuracy})
        return astray.sort_values(ascending=False, kind="stable")

    @property
    def controls_near_chance(self) -> bool:
        """Whether no control is far from 50%, significantly or not."""
        learner_wins = self.margin_accuracy[0] > FAIR[1]
        return bool(self.every_control.between(*FAIR).all()) and not learner_wins

    @cached_property
    def parts(self) -> dict[str, pd.DataFrame]:
        """The ranked rows of each family, and then those of each group of real pairs."""
        families = self.applicable.groupby(
            with_family(self.applicable, self.plan)["family"], observed=True
        )
        parts = {str(name): counted_once(part) for name, part in families}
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
            if len(rows.drop_duplicates("fingerprint")) >= _FEWEST_PAIRS
            and len(rows) < len(self.ranked)
        }
        return {ALL_PAIRS: self.ranked} | large

    @cached_property
    def _groups(self) -> dict[str, pd.DataFrame]:
        members: dict[str, list[tuple[str, int]]] = {}
        for label in self.results["scenario"].unique():
            scenario = self.plan.scenarios[label]
            for replicate, who in enumerate(scenario.labelled_by):
                group = MODEL if who == MODEL else f"not {MODEL}"
                members.setdefault(group, []).append((label, replicate))
            for replicate, groups in enumerate(scenario.groups):
                for group in groups:
                    members.setdefault(group, []).append((label, replicate))
        if not members:
            return {}
        pairs = pd.MultiIndex.from_frame(self.applicable[["scenario", "replicate"]])
        parts = {
            as_heading(name): counted_once(self.applicable[pairs.isin(own)])
            for name, own in sorted(members.items())
        }
        return {name: rows for name, rows in parts.items() if 0 < len(rows) < len(self.ranked)}

    @cached_property
    def by_group(self) -> pd.DataFrame | None:
        """A summary row for each group of real pairs and each method, if there are groups."""
        if not self._groups:
            return None
        tables = [summarise(rows, ["method"]).assign(group=n) for n, rows in self._groups.items()]
        return answered(pd.concat(tables, ignore_index=True))

    @property
    def has_several_sets(self) -> bool:
        """Whether the samples are of several data sets, which the intervals then resample."""
        return bool(self.results["data_set"].nunique() > 1)

    @cached_property
    def answers(self) -> pd.DataFrame:
        """The ranked rows in which the method named a direction."""
        return self.ranked[self.ranked["score"].abs() > 0]

    @cached_property
    def answering(self) -> pd.DataFrame:
        """Each method's ``answer_rate``, and its accuracy among its answers with the bounds.

        The ``any`` columns give each pair the highest threshold at which the method answered it.
        """
        rows, answers = self.ranked, self.answers
        highest = answers.sort_values("threshold").drop_duplicates(_PAIR, keep="last")
        pairs = rows.drop_duplicates(_PAIR)
        ever = pd.MultiIndex.from_frame(pairs[_PAIR]).isin(pd.MultiIndex.from_frame(highest[_PAIR]))
        parts = {
            "answer_": rate(rows, rows["score"].abs() > 0, ["method"])[["rate"]],
            "answered_": rate(answers, answers["success"], ["method"]),
            "any_answer_": rate(pairs, pd.Series(ever), ["method"])[["rate"]],
            "any_": rate(highest, highest["success"], ["method"]),
        }
        return pd.concat([by_method(own).add_prefix(name) for name, own in parts.items()], axis=1)

    @cached_property
    def rivals(self) -> list[str]:
        """The methods that have met the same samples, without the controls."""
        comparable = self.standings.index[self.standings["comparable"]]
        return [label for label in comparable if self.plan.methods[label].kind != "control"]

    def agreement(self, methods: list[str]) -> Agreement | None:
        """Say how well halves of the data sets agree on the order of some methods."""
        return agreement(self.answers[self.answers["method"].isin(methods)])

    @cached_property
    def adjusted(self) -> pd.DataFrame:
        """Each method's mean of its accuracies where the best control is right and where wrong."""
        return self.adjust(self.ranked)

    def adjust(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Give the `adjusted` accuracies on some rows. Those that the control skips are left out.

        That control has exactly 50%. If it is never wrong, or never right, there are no rows.
        """
        best = self.best_control
        outcomes = self.answers[self.answers["method"] == best].set_index("sample")["success"]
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
        chi = rows["chi"].groupby(rows["sample"]).transform("first")
        bands = pd.cut(chi, [*CHI_BANDS, np.inf], right=False, labels=CHI_BANDS).astype(float)
        return answered(summarise(rows.assign(chi=bands).dropna(subset="chi"), ["method", "chi"]))

    def auroc(self, *by: str) -> pd.DataFrame:
        """Return each method's mean AUROC over the networks, or within groups of them."""
        answering = self.standings["success_rate"].dropna().index
        return auroc(self.ranked[self.ranked["method"].isin(answering)], [*by, "method"])

    @cached_property
    def answered_comparisons(self) -> pd.DataFrame:
        """The paired tests on the samples that both methods answered."""
        return compare_methods(self.answers, self.plan.focus)

    @cached_property
    def comparisons(self) -> dict[str, pd.DataFrame]:
        """The paired tests in each kind of units."""
        groups = self.results.groupby("units", observed=True)
        return {
            units: compare_methods(rows, self.plan.focus)
            for units, rows in groups
            if units in self.units
        }


def by_method(table: pd.DataFrame) -> pd.DataFrame:
    """Index a table by the methods' labels as plain text."""
    return table.set_axis(table.index.astype(object))


def as_heading(name: str) -> str:
    """Put a user's name for a column in quotes, if it is also the heading of one of ours."""
    return f"“{name}”" if _OUR_HEADINGS.fullmatch(name) else name


def with_family(rows: pd.DataFrame, plan: Plan) -> pd.DataFrame:
    """Add each row's family."""
    families = {label: as_heading(scenario.family) for label, scenario in plan.scenarios.items()}
    family = rows["scenario"].astype(object).map(families)
    family = family.where(rows["threshold"] > 0, family + " (whole)")
    return rows.assign(family=pd.Categorical(family, family.unique()))
