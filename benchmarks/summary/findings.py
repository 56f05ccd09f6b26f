"""What a run shows, computed once for the terminal, the tables, the figures and the page."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from causev.core.flaw import CLEAN

from ..plan import Margins, Plan
from .confidence import auc
from .contrasts import gains
from .detection import detection
from .flaws import FlawStudy
from .identity import counted_once, identified
from .links import by_link
from .paired import unit_changes
from .ranking import WHOLE_SAMPLES, Ranking, answered, by_method, with_family
from .rates import CELL, auroc, in_first_units, rate, summarise, with_first_flaw
from .tuning import Choice, choose, held_out, keep_chosen

_UNNAMED = {
    (False, False): "simulated causal scenarios",
    (False, True): "real pairs",
    (True, False): "simulated networks",
    (True, True): "real networks",
}
_FEWEST_SIGNS = 10
_LEADERBOARD = [
    "method", "kind", "accuracy", "ci_low", "ci_high", "worst_family", "worst_accuracy",
    "false_positive_rate", "false_positive_low", "false_positive_high",
    "confounded_false_positive_rate", "confounded_low", "confounded_high",
    "swapped_accuracy", "auc",
    "power", "power_low", "power_high", "no_answer_rate", "seconds", "samples", "comparable",
    "ranked_on", "adjusted_accuracy", "adjusted_low", "adjusted_high",
    "auroc", "auroc_low", "auroc_high", "rows", "detection", "detection_low", "detection_high",
    "answer_rate", "answered_accuracy", "answered_low", "answered_high",
]  # fmt: skip


def _significant(rows: pd.DataFrame) -> pd.Series:
    """Return 1 for a significant direction, and NaN where there is no test to pass or fail."""
    return rows["significant"].fillna(0).astype(float).where(rows["success"].notna())


@dataclass(frozen=True, eq=False)
class Findings:
    """The `identified` results of a run with its plan.

    Where methods are tuned, they hold only what is ranked. `choices` then says what was chosen,
    and `whole` has every setting. `every` also has the further flaws, and the matched nulls.
    """

    every: pd.DataFrame
    plan: Plan
    margins: Margins = field(default_factory=dict)
    _gains: dict[tuple[Ranking, str | None], pd.DataFrame] = field(default_factory=dict, init=False)
    _boards: dict[Ranking | None, pd.DataFrame] = field(default_factory=dict, init=False)
    choices: list[Choice] = field(default_factory=list)
    _whole: "Findings | None" = None

    @classmethod
    def after_tuning(cls, results: pd.DataFrame, plan: Plan, margins: Margins) -> "Findings":
        """Choose the setting of each tuned method, and keep only that one."""
        whole = cls(identified(results, plan), plan, margins)
        if not plan.tunings:
            return whole
        results = held_out(whole.every, plan)
        choices = [choose(with_first_flaw(results), plan, tuning) for tuning in plan.tunings]
        return cls(*keep_chosen(results, plan, choices), margins, choices, whole)

    @property
    def whole(self) -> "Findings":
        """All results, with the settings that were tried and not chosen."""
        return self._whole or self

    @cached_property
    def results(self) -> pd.DataFrame:
        """The rows that are ranked or tested: those of each scenario's first flaw."""
        rows = with_first_flaw(self.every)
        untested = [] if self.plan.power else self.plan.matched_nulls
        return rows[~rows["scenario"].isin(untested)] if untested else rows

    @cached_property
    def flaw_studies(self) -> list[FlawStudy]:
        """One for each ranking whose samples were run with several flaws."""
        rankings = self.rankings if self.plan.flaws else []
        return list(filter(None, (FlawStudy.of(ranking, self.every) for ranking in rankings)))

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
        return [label for label in self.nulls if self.plan.scenarios[label].real]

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
        by = [*CELL, "exceedances", "size", "flaw", "method"]
        summary = summarise(self.every, by).assign(auroc=np.nan)
        if self.networks:
            rows = summary["scenario"].isin(self.networks)
            links = self.judged[self.judged["scenario"].isin(self.networks)]
            rates = rate(links, links["success"], by).to_numpy()
            summary.loc[rows, ["success_rate", "ci_low", "ci_high"]] = rates
            summary.loc[rows, "auroc"] = auroc(links, by)["rate"].to_numpy()
            summary.loc[rows, "x_to_y_rate"] = np.nan
        summary["rows"] = [self.plan.methods[label].rows for label in summary["method"]]
        last = ["exceedances", "auroc", "size", "rows", "flaw"]
        return summary[[*summary.columns.drop(last), *last]]

    @cached_property
    def rankings(self) -> list[Ranking]:
        """The suite's rankings; then the other causal rows, apart where one rate would mislead."""
        plan = self.plan
        rankings: list[Ranking] = []
        real = [label for label, scenario in plan.scenarios.items() if scenario.real]
        named = {label for labels in plan.rankings.values() for label in labels}
        for title, labels in [*plan.rankings.items(), ("", set(plan.scenarios) - named)]:
            rows = self.causal[self.causal["scenario"].isin(labels)]
            kinds = [rows["scenario"].isin(some) for some in (self.networks, real)]
            for (network, is_real, whole), part in rows.groupby([*kinds, rows["threshold"] == 0]):
                name = title or _UNNAMED[bool(network), bool(is_real)]
                if rankings and named and not title:
                    name = f"other {name}"
                key = title.replace("'s", "") or ("real" if is_real else "simulated")
                if network and not title:
                    key += "-networks"
                flaws = [str(flaw) for flaw in part["flaw"].unique() if flaw != CLEAN]
                if flaws:
                    name += f" with the flaw {' or '.join(flaws)}"
                if whole:
                    name, key = name + WHOLE_SAMPLES, f"{key}-whole"
                ranking = Ranking(name, key, bool(is_real), part, plan, bool(network), self.margins)
                rankings.append(ranking)
        return rankings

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
            summarise(with_family(self.causal, self.plan), ["units", "family", "method"])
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

    def nulls_beside(self, ranking: Ranking | None) -> list[str]:
        """Return the nulls for a ranking's leaderboard. Real and simulated ones are never mixed."""
        real = self.real_nulls
        simulated = [label for label in self.nulls if label not in real]
        return (real or simulated) if ranking and ranking.real else (simulated or real)

    def false_positives(self, labels: list[str]) -> pd.DataFrame:
        """Return each method's rate of significant verdicts over some nulls, with its bounds."""
        rows = self.results[self.results["scenario"].isin(labels)]
        rows = in_first_units(rows)
        # A method that never answers on a null finds nothing, which must not pass for caution.
        answers = (rows["status"] == "ok").groupby(
            [rows["scenario"], rows["method"]], observed=True
        )
        rows = rows[answers.transform("any").astype(bool)]
        return by_method(rate(rows, _significant(rows), ["method"]))

    def leaderboard(self, ranking: Ranking | None) -> pd.DataFrame:
        """Return a row for each method, best first. The first ranking's is ``leaderboard.csv``."""
        if ranking not in self._boards:
            self._boards[ranking] = self._leaderboard(ranking)
        return self._boards[ranking].copy()

    def _leaderboard(self, ranking: Ranking | None) -> pd.DataFrame:
        methods = list(dict.fromkeys([*(ranking.order if ranking else []), *self.plan.methods]))
        board = pd.DataFrame({"kind": [self.plan.methods[m].kind for m in methods]}, index=methods)
        board["rows"] = [self.plan.methods[label].rows for label in methods]
        for prefix, confounded in ("false_positive_", False), ("confounded_", True):
            nulls = self.nulls_beside(ranking)
            labels = [n for n in nulls if self.plan.scenarios[n].confounded == confounded]
            board = board.join(self.false_positives(labels).add_prefix(prefix))
        if ranking:
            own, rows = ranking.standings, ranking.ranked
            board = board.join(own[["ci_low", "ci_high", "samples", "comparable"]])
            board = board.join(ranking.adjusted.add_prefix("adjusted_"))
            if not ranking.network:
                board = board.join(ranking.answering)
            if self.plan.matched_nulls:
                board = board.join(detection(rows, self.every, self.plan).add_prefix("detection_"))
            worst = ranking.by_family.dropna(subset="success_rate").sort_values(
                "success_rate", kind="stable"
            )
            worst = by_method(worst.drop_duplicates("method").set_index("method"))
            swapped = ranking.board[ranking.board["units"] == "swapped"].set_index("method")
            groups = rows.groupby(rows["method"].astype(object))
            board = board.assign(
                accuracy=own["success_rate"],
                worst_family=worst["family"].astype(object),
                worst_accuracy=worst["success_rate"],
                swapped_accuracy=by_method(swapped)["success_rate"],
                auc=pd.Series({name: auc(part) for name, part in groups}, dtype=float).where(
                    own["success_rate"].notna() & (not ranking.network)
                ),
                no_answer_rate=(rows["score"].fillna(0) == 0)
                .groupby(rows["method"].astype(object))
                .mean(),
                seconds=own["mean_seconds"],
                ranked_on=ranking.label,
            )
            if ranking.network:
                board = board.join(by_method(ranking.auroc()).add_prefix("auroc_"))
            elif self.plan.power:
                tested = rows[groups["significant"].transform("count") > 0]
                found = _significant(tested) * (tested["score"] > 0)
                board = board.join(by_method(rate(tested, found, ["method"])).add_prefix("power_"))
        board = board.rename(
            columns={
                "power_rate": "power",
                "confounded_rate": "confounded_false_positive_rate",
                "auroc_rate": "auroc",
                "answered_rate": "answered_accuracy",
                "detection_rate": "detection",
                "adjusted_rate": "adjusted_accuracy",
            }
        )
        return board.rename_axis("method").reset_index().reindex(columns=_LEADERBOARD)

    def gains(self, ranking: Ranking, by: str | None = None) -> pd.DataFrame:
        """Set each method on the tail against itself, in each family and for each value of `by`."""
        if (ranking, by) not in self._gains:
            self._gains[ranking, by] = gains(ranking, by)
        return self._gains[ranking, by]

    def by_size(self, column: str) -> pd.DataFrame | None:
        """Summarise each method by ``size`` or by ``exceedances``, if a ranking has several."""
        for ranking in self.rankings:
            if ranking.ranked[column].nunique() > 1:
                return answered(summarise(ranking.ranked.dropna(subset=column), ["method", column]))
        return None

    @cached_property
    def fairness(self) -> pd.DataFrame:
        """A row for each ranking, with the accuracy of the trained control."""
        rows = [
            (
                ranking.label,
                *ranking.margin_accuracy,
                ranking.margin_samples,
                ranking.trained.reason,
            )
            for ranking in self.rankings
        ]
        columns = ["ranking", "margin_accuracy", "ci_low", "ci_high", "samples", "not_measured"]
        return pd.DataFrame(rows, columns=columns)

    @cached_property
    def unit_changes(self) -> pd.DataFrame:
        """For each method, the samples judged in several units, and those whose answer varies."""
        changes = unit_changes(self.judged)
        return changes[changes["compared"] > 0]

    @cached_property
    def applicable(self) -> np.ndarray:
        """For each row, whether its scenario has all that its method needs."""
        plan, rows = self.plan, self.every
        table = np.array([[plan.applies(m, s) for m in plan.methods] for s in plan.scenarios])
        scenarios = pd.Categorical(rows["scenario"], list(plan.scenarios)).codes
        return table[scenarios, pd.Categorical(rows["method"], list(plan.methods)).codes]

    @cached_property
    def copies(self) -> pd.DataFrame:
        """A row for each sample that a ranking or a null has more than once."""
        parts = [ranking.applicable for ranking in self.rankings]
        parts += [self.results[self.results["scenario"] == label] for label in self.nulls]
        further = [rows.drop(counted_once(rows).index) for rows in parts if rows["copied"].any()]
        return pd.concat([self.results[:0], *further]).drop_duplicates(["scenario", "fingerprint"])

    @cached_property
    def one_sided(self) -> pd.Series:
        """The sign of all scores of each method that never gave the other one, as it returned them.

        X and Y are swapped at random, so a sound method has that on n samples with chance 2^(1−n).
        """
        rows = self.results[(self.results["score"].abs() > 0) & self.results["swapped"].notna()]
        signs = np.sign(rows["score"]) * (1 - 2 * rows["swapped"].astype(float))
        groups = rows.assign(sign=signs).groupby("method", observed=True)
        found = groups.agg(low=("sign", "min"), high=("sign", "max"), samples=("sample", "nunique"))
        constant = (found["low"] == found["high"]) & (found["samples"] >= _FEWEST_SIGNS)
        return found.loc[constant, "low"]

    @cached_property
    def always_failed(self) -> list[str]:
        """The methods that gave errors or timed out, and never gave an answer."""
        seen = self.every.groupby("method", observed=True)["status"].unique()
        return [str(m) for m, own in seen.items() if "ok" not in own and set(own) != {"skipped"}]

    @cached_property
    def failures(self) -> pd.DataFrame:
        """A row for each method, status and message, with its count and scenarios."""
        failed = self.every[(self.every["status"] != "ok") & self.applicable].astype(
            {"scenario": object}
        )
        groups = failed.groupby(["method", "status", "message"], observed=True)["scenario"]
        table = groups.agg(calls="size", scenarios=lambda labels: ", ".join(labels.unique()))
        return table.reset_index().sort_values(["method", "calls"], ascending=[True, False])
