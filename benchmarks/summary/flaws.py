"""What each flaw does to each method, and whether it favours the tail or all rows."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from causev.core.flaw import CLEAN

from ..plan import Plan
from .contrasts import difference, mostly_failed, variants
from .identity import counted_once
from .paired import success_by_sample
from .ranking import Ranking, answered
from .rates import summarise

_GAINS = ["flaw", "method", "difference", "ci_low", "ci_high", "tail_accuracy", "all_accuracy"]


@dataclass(frozen=True, eq=False)
class FlawStudy:
    """The samples of a ranking under each of their flaws, in the units that rank."""

    ranking: Ranking
    rows: pd.DataFrame

    @classmethod
    def of(cls, ranking: Ranking, every: pd.DataFrame) -> "FlawStudy | None":
        """Take a ranking's scenarios that were run with several flaws, if it has any."""
        rows = every[every["sample"].isin(ranking.results["sample"])]
        rows = rows[rows["scenario"].isin(ranking.results["scenario"].unique())]
        rows = rows[(rows["units"] == ranking.units[0]) & rows["success"].notna()]
        varied = rows.groupby("scenario", observed=True)["flaw"].transform("nunique") > 1
        return cls(ranking, counted_once(rows[varied])) if varied.any() else None

    @property
    def plan(self) -> Plan:
        """The run's plan."""
        return self.ranking.plan

    @cached_property
    def rates(self) -> pd.DataFrame:
        """A summary row for each flaw and method, with the flaw's ``kind`` and ``strength``."""
        rates = answered(summarise(self.rows, ["flaw", "method"]))
        rates = rates.astype({"flaw": object, "method": object})
        flaws = [self.plan.flaws.get(label) for label in rates["flaw"]]
        return rates.assign(
            kind=[flaw.kind if flaw else CLEAN for flaw in flaws],
            strength=[flaw.strength if flaw else 0.0 for flaw in flaws],
        )

    @cached_property
    def typical(self) -> dict[str, str]:
        """For each kind of flaw, the label of the one whose strength is nearest to 1."""
        flawed = self.rates[self.rates["strength"] > 0].drop_duplicates("flaw")
        nearest = flawed.assign(off=(flawed["strength"] - 1).abs()).groupby("kind", sort=False)
        return {kind: rows.loc[rows["off"].idxmin(), "flaw"] for kind, rows in nearest}

    @cached_property
    def gains(self) -> pd.DataFrame:
        """Each method's accuracy on the tail less that on all rows, under each flaw."""
        found = []
        for flaw, rows in self.rows.groupby("flaw", observed=True):
            success, samples = success_by_sample(rows)
            complete = set(success.dropna(axis=1)) - set(mostly_failed(rows))
            for tail, whole in variants(list(self.plan.methods.values()), "all"):
                if {tail, whole} <= complete:
                    gap = difference(success[[tail]], success[[whole]], samples)
                    found.append((flaw, tail, *gap[:3], *gap[5:]))
        return pd.DataFrame(found, columns=_GAINS)
