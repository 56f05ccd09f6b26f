"""What a run shows, computed once for the terminal, the tables, the figures and the page."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ..plan import Plan
from .clustering import FEWEST_RIVERS, rivers_of
from .confidence import auc
from .links import by_link
from .paired import compare_methods, sample_numbers, unit_changes
from .rates import CELL, auroc, rate, summarise

#: A ranking is fair if every control's accuracy lies within these.
FAIR = 0.4, 0.6
CHI_BANDS = (0.0, 0.5, 0.6, 0.7, 0.8)
_UNNAMED = {
    (False, False): "simulated causal scenarios",
    (False, True): "real pairs",
    (True, False): "simulated networks",
    (True, True): "real networks",
}
_LEADERBOARD = [
    "method", "kind", "accuracy", "ci_low", "ci_high", "worst_family", "worst_accuracy",
    "false_positive_rate", "false_positive_low", "false_positive_high",
    "confounded_false_positive_rate", "confounded_low", "confounded_high",
    "swapped_accuracy", "auc",
    "power", "power_low", "power_high", "no_answer_rate", "seconds", "samples", "comparable",
    "ranked_on", "adjusted_accuracy", "adjusted_low", "adjusted_high",
    "auroc", "auroc_low", "auroc_high",
]  # fmt: skip


def answered(summary: pd.DataFrame) -> pd.DataFrame:
    """Take away the rate of a method that skipped everything: it is not applicable, not wrong."""
    rates = ["success_rate", "ci_low", "ci_high"]
    return summary.assign(
        **summary[rates].where(summary["skipped"] < summary["replicates"], axis=0)
    )


@dataclass(frozen=True, eq=False)
class Pool:
    """The causal samples that share a ranking.

    Attributes
    ----------
    title : str
        What the samples are, to stand after "on the".
    key : str
        A word for file names.
    network : bool
        Whether the rows are the true links of networks, each found or not.
    """

    title: str
    key: str
    real: bool
    results: pd.DataFrame
    plan: Plan
    network: bool = False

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
    def ranking(self) -> list[str]:
        """The methods, best first."""
        return list(self.board["method"].drop_duplicates())

    @cached_property
    def controls(self) -> pd.Series:
        """The accuracy of each control that has met the same samples."""
        rates = self.standings.loc[self.standings["comparable"], "success_rate"]
        return rates[[self.plan.methods[label].kind == "control" for label in rates.index]]

    @property
    def fair(self) -> bool:
        """Whether there are controls, and all are near chance."""
        return len(self.controls) > 0 and bool(self.controls.between(*FAIR).all())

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
        found = _by_method(rate(rows, rows["success"], ["method"])).round(12)
        found.loc[found.index == best, :] = 0.5
        return found

    def _by(self, column: str) -> pd.DataFrame:
        rows = _with_family(self.results[self.results["units"] == self.units[0]], self.plan)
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


def in_first_units(rows: pd.DataFrame) -> pd.DataFrame:
    """Keep the rows in native units, or else in the first kind that there is."""
    return rows[rows["units"].isin(rows["units"].drop_duplicates().sort_values().iloc[:1])]


def _significant(rows: pd.DataFrame) -> pd.Series:
    """Return 1 for a significant direction, and NaN where there is no test to pass or fail."""
    return rows["significant"].fillna(0).astype(float).where(rows["success"].notna())


def _by_method(table: pd.DataFrame) -> pd.DataFrame:
    return table.set_axis(table.index.astype(object))


def _with_family(rows: pd.DataFrame, plan: Plan) -> pd.DataFrame:
    family = rows["scenario"].astype(object).map({k: s.family for k, s in plan.scenarios.items()})
    family = family.where(rows["threshold"] > 0, family + " (whole)")
    return rows.assign(family=pd.Categorical(family, family.unique()))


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

    @property
    def real_nulls(self) -> list[str]:
        """Those of the nulls that are real pairs."""
        return [label for label in self.nulls if self.plan.scenarios[label].pairs]

    @cached_property
    def judged(self) -> pd.DataFrame:
        """The rows that rates count: one for each call on a pair, and each link of a network."""
        return by_link(self.results, self.plan)

    @cached_property
    def networks(self) -> list[str]:
        """The scenarios whose samples are networks."""
        return [label for label in self.scenarios if self.plan.scenarios[label].network]

    @cached_property
    def causal(self) -> pd.DataFrame:
        """The judged rows of the scenarios with a true direction."""
        return self.judged[~self.judged["scenario"].isin(self.nulls)]

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row for each cell and method. It counts calls, but a network's rates are of links."""
        by = [*CELL, "exceedances", "method"]
        summary = summarise(self.results, by).assign(auroc=np.nan)
        if self.networks:
            rows = summary["scenario"].isin(self.networks)
            links = self.judged[self.judged["scenario"].isin(self.networks)]
            rates = rate(links, links["success"], by).to_numpy()
            summary.loc[rows, ["success_rate", "ci_low", "ci_high"]] = rates
            summary.loc[rows, "auroc"] = auroc(links, by)["rate"].to_numpy()
            summary.loc[rows, "x_to_y_rate"] = np.nan
        last = ["exceedances", "auroc"]
        return summary[[*summary.columns.drop(last), *last]]

    @cached_property
    def pools(self) -> list[Pool]:
        """The suite's rankings; then the other causal rows, apart where one rate would mislead."""
        plan = self.plan
        pools: list[Pool] = []
        real = [label for label, scenario in plan.scenarios.items() if scenario.pairs]
        named = {label for labels in plan.rankings.values() for label in labels}
        for title, labels in [*plan.rankings.items(), ("", set(plan.scenarios) - named)]:
            rows = self.causal[self.causal["scenario"].isin(labels)]
            kinds = [rows["scenario"].isin(some) for some in (self.networks, real)]
            for (network, is_real, whole), part in rows.groupby([*kinds, rows["threshold"] == 0]):
                name = title or _UNNAMED[bool(network), bool(is_real)]
                name = f"other {name}" if pools and named and not title else name
                key = title.replace("'s", "") or ("real" if is_real else "simulated")
                key += "-networks" * bool(network and not title)
                pools.append(
                    Pool(
                        name + " as whole samples" * bool(whole),
                        key + "-whole" * bool(whole),
                        bool(is_real),
                        part,
                        plan,
                        bool(network),
                    )
                )
        return pools

    @cached_property
    def cells(self) -> pd.DataFrame:
        """A summary row for each cell and method, with the interval of the lean."""
        by = [*CELL, "method"]
        lean = rate(self.judged, self.judged["score"] > 0, by)
        return answered(summarise(self.judged, by)).assign(
            x_to_y_low=lean["low"].to_numpy(), x_to_y_high=lean["high"].to_numpy()
        )

    @cached_property
    def by_threshold(self) -> pd.DataFrame:
        """A summary row for each scenario, kind of units, threshold and method."""
        return answered(summarise(self.judged, ["scenario", "units", "threshold", "method"]))

    @cached_property
    def by_family(self) -> pd.DataFrame:
        """A summary row for each kind of units, family of causal scenarios and method."""
        return answered(
            summarise(_with_family(self.causal, self.plan), ["units", "family", "method"])
        )

    @cached_property
    def null_rates(self) -> pd.DataFrame:
        """For each null, kind of units and method: false positives, and each direction's share."""
        rows = self.results[self.results["scenario"].isin(self.nulls)]
        by = ["scenario", "units", "method"]
        events = {"x_to_y": rows["score"] > 0, "y_to_x": rows["score"] < 0}
        if self.plan.bootstrap:
            events = {"false_positive": _significant(rows)} | events
        rates = [rate(rows, event, by).add_prefix(f"{name}_") for name, event in events.items()]
        counts = summarise(rows, by).set_index(by)[["replicates", "failed", "skipped"]]
        table = pd.concat([counts, *rates], axis=1)
        table.loc[table["failed"] == table["replicates"], table.columns[3:]] = np.nan
        return table.reset_index()

    def nulls_beside(self, pool: Pool | None) -> list[str]:
        """Return the nulls for a ranking's leaderboard. Real and simulated ones are never mixed."""
        real = self.real_nulls
        simulated = [label for label in self.nulls if label not in real]
        return (real or simulated) if pool and pool.real else (simulated or real)

    def false_positives(self, labels: list[str]) -> pd.DataFrame:
        """Return each method's rate of significant verdicts over some nulls, with its bounds."""
        rows = self.results[self.results["scenario"].isin(labels)]
        rows = in_first_units(rows)
        # A method that never answers on a null finds nothing, which must not pass for caution.
        answers = (rows["status"] == "ok").groupby(
            [rows["scenario"], rows["method"]], observed=True
        )
        rows = rows[answers.transform("any").astype(bool)]
        return _by_method(rate(rows, _significant(rows), ["method"]))

    def leaderboard(self, pool: Pool | None) -> pd.DataFrame:
        """Return a row for each method, best first. The first pool's is ``leaderboard.csv``."""
        methods = list(dict.fromkeys([*(pool.ranking if pool else []), *self.plan.methods]))
        board = pd.DataFrame({"kind": [self.plan.methods[m].kind for m in methods]}, index=methods)
        for prefix, confounded in ("false_positive_", False), ("confounded_", True):
            nulls = self.nulls_beside(pool)
            labels = [n for n in nulls if self.plan.scenarios[n].confounded == confounded]
            board = board.join(self.false_positives(labels).add_prefix(prefix))
        if pool:
            own, rows = pool.standings, pool.ranked
            board = board.join(own[["ci_low", "ci_high", "samples", "comparable"]])
            board = board.join(pool.adjusted.add_prefix("adjusted_"))
            worst = pool.by_family.dropna(subset="success_rate").sort_values(
                "success_rate", kind="stable"
            )
            worst = _by_method(worst.drop_duplicates("method").set_index("method"))
            swapped = pool.board[pool.board["units"] == "swapped"].set_index("method")
            groups = rows.groupby(rows["method"].astype(object))
            board = board.assign(
                accuracy=own["success_rate"],
                worst_family=worst["family"].astype(object),
                worst_accuracy=worst["success_rate"],
                swapped_accuracy=_by_method(swapped)["success_rate"],
                auc=pd.Series({name: auc(part) for name, part in groups}, dtype=float).where(
                    own["success_rate"].notna() & (not pool.network)
                ),
                no_answer_rate=(rows["score"].fillna(0) == 0)
                .groupby(rows["method"].astype(object))
                .mean(),
                seconds=own["mean_seconds"],
                ranked_on=pool.title,
            )
            if pool.network:
                board = board.join(_by_method(pool.auroc()).add_prefix("auroc_"))
            elif self.plan.power:
                tested = rows[groups["significant"].transform("count") > 0]
                found = _significant(tested) * (tested["score"] > 0)
                board = board.join(_by_method(rate(tested, found, ["method"])).add_prefix("power_"))
        board = board.rename(
            columns={
                "power_rate": "power",
                "confounded_rate": "confounded_false_positive_rate",
                "auroc_rate": "auroc",
                "adjusted_rate": "adjusted_accuracy",
            }
        )
        return board.rename_axis("method").reset_index().reindex(columns=_LEADERBOARD)

    @cached_property
    def by_exceedances(self) -> pd.DataFrame | None:
        """A summary row for each number of joint exceedances and method, if there are several."""
        rows = next((p.ranked for p in self.pools if p.ranked["exceedances"].nunique() > 1), None)
        return (
            None
            if rows is None
            else answered(summarise(rows.dropna(subset="exceedances"), ["method", "exceedances"]))
        )

    @cached_property
    def unit_changes(self) -> pd.DataFrame:
        """For each method, the samples judged in several units, and those whose answer varies."""
        changes = unit_changes(self.judged)
        return changes[changes["compared"] > 0]

    @cached_property
    def applicable(self) -> np.ndarray:
        """For each row, whether its scenario has all that its method needs."""
        plan, rows = self.plan, self.results
        table = np.array([[plan.applies(m, s) for m in plan.methods] for s in plan.scenarios])
        scenarios = pd.Categorical(rows["scenario"], list(plan.scenarios)).codes
        return table[scenarios, pd.Categorical(rows["method"], list(plan.methods)).codes]

    @cached_property
    def failures(self) -> pd.DataFrame:
        """A row for each method, status and message, with its count and scenarios."""
        failed = self.results[(self.results["status"] != "ok") & self.applicable].astype(
            {"scenario": object}
        )
        groups = failed.groupby(["method", "status", "message"], observed=True)["scenario"]
        table = groups.agg(calls="size", scenarios=lambda labels: ", ".join(labels.unique()))
        return table.reset_index().sort_values(["method", "calls"], ascending=[True, False])
