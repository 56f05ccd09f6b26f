"""Which results are of the same sample, and which samples have data in common.

This is decided here, once, from the samples' values. Every rate, test and interval then reads the
columns that `identified` adds, and none of them reads a name.
"""

from collections.abc import Hashable

import numpy as np
import pandas as pd
from scipy.cluster.hierarchy import DisjointSet

from ..plan import PLACE, Plan

_DESIGN = ["cause", "effect", "related", "data_set"]
_CALL = ["sample", "units", "flaw", "method"]


def identified(results: pd.DataFrame, plan: Plan) -> pd.DataFrame:
    """Add these columns to some results.

    ``sample``
        Numbers the samples at each threshold, in an order that follows from their values alone.
    ``copied``
        Whether the method has another row for this sample in these units, with this flaw.
    ``dependent``
        False for an independent draw of a simulation.
    ``cause``, ``effect``
        Number the variables.
    ``related``
        Numbers the groups of samples that share variables or a table.
    ``data_set``
        The same, but a scenario that names no tables is one set.
    """
    place = results.groupby(PLACE, observed=True, dropna=False).ngroup().to_numpy()
    fingerprints = _filled(results, place, plan)
    codes = pd.factorize(fingerprints, sort=True)[0]
    levels, thresholds = pd.factorize(results["threshold"], sort=True)
    rows = results.assign(fingerprint=fingerprints, sample=codes * len(thresholds) + levels)
    rows["copied"] = rows.duplicated(_CALL, keep=False)

    stored = rows["scenario"].isin([label for label, s in plan.scenarios.items() if s.pairs])
    stuck = rows["scenario"].isin(unvarying(rows, plan))
    at_several_levels = rows["threshold"].groupby(codes).transform("nunique") > 1
    rows["dependent"] = stored | stuck | at_several_levels

    # Each drawn sample has variables of its own. A scenario that never varies has drawn only one.
    draw = np.where(stuck, len(rows) + rows["scenario"].cat.codes.astype(int), codes)
    design = np.column_stack([2 * draw, 2 * draw + 1, draw, np.zeros_like(draw)])
    if stored.any():
        known = _stored_design(plan)
        pairs = pd.MultiIndex.from_frame(rows.loc[stored, ["scenario", "replicate"]])
        design[stored] = design.max() + 1 + known.reindex(pairs).to_numpy()
    rows[_DESIGN] = design
    return rows


def _filled(results: pd.DataFrame, place: np.ndarray, plan: Plan) -> pd.Series:
    """Return each row's fingerprint, also where its call was lost or an earlier release made it."""
    own = results["fingerprint"].where(results["fingerprint"] != "")
    if own.isna().any():
        own = own.fillna(own.groupby(place).transform("first"))
    lacking = own.isna().to_numpy()
    if not lacking.any():
        return own
    # Such a sample is known only by its place in the run, or in a set of real pairs.
    sets = {label: s.fingerprint for label, s in plan.scenarios.items() if s.pairs}
    rows = results.loc[lacking, ["scenario", "replicate"]].astype(object)
    names = [
        f"{sets[scenario]} {replicate:09d}" if scenario in sets else f"place {number:09d}"
        for scenario, replicate, number in zip(*rows.T.to_numpy(), place[lacking], strict=True)
    ]
    own = own.astype(object)
    own[lacking] = names
    return own


def unvarying(rows: pd.DataFrame, plan: Plan) -> list[str]:
    """List the simulations that gave one and the same sample in all replicates of each cell."""
    drawn = [label for label, scenario in plan.scenarios.items() if not scenario.pairs]
    copies = rows.loc[rows["copied"] & rows["scenario"].isin(drawn), "scenario"].unique()
    cell = [key for key in PLACE if key != "replicate"]
    groups = rows[rows["scenario"].isin(copies)].groupby(cell, observed=True, dropna=False)
    most = groups[["sample", "replicate"]].nunique().groupby("scenario", observed=True).max()
    return list(most.index[(most["sample"] == 1) & (most["replicate"] > 1)])


def _stored_design(plan: Plan) -> pd.DataFrame:
    """Give the `_DESIGN` of each sample that is not drawn, by its scenario and replicate."""
    variables, related, data_sets = DisjointSet(), DisjointSet(), DisjointSet()
    members = {}
    for label, scenario in plan.scenarios.items():
        for number in range(len(scenario.pairs)):
            spellings = scenario.spellings(number)
            for same in spellings:
                _join(variables, same)
            own = [key for same in spellings for key in same]
            table = scenario.tables[number] if scenario.tables else ""
            # Simulated pairs of one table share nothing that a learner could recognise.
            _join(related, [*own, ("table", table)] if table and scenario.real else own)
            _join(data_sets, [*own, ("table", table) if table else ("scenario", label)])
            members[label, number] = spellings[0][0], spellings[-1][0]
    roots = [
        root
        for cause, effect in members.values()
        for root in (variables[cause], variables[effect], related[cause], data_sets[cause])
    ]
    numbers = {root: number for number, root in enumerate(dict.fromkeys(roots))}
    design = np.reshape([numbers[root] for root in roots], (-1, len(_DESIGN)))
    return pd.DataFrame(design, pd.MultiIndex.from_tuples(members), _DESIGN)


def _join(groups: DisjointSet, keys: list[Hashable]) -> None:
    for key in keys:
        groups.add(key)
        groups.merge(keys[0], key)


def counted(rows: pd.DataFrame, groups: np.ndarray | int = 0) -> np.ndarray:
    """Mark one row for each sample, kind of units and method, within each of some `groups`."""
    if "copied" not in rows or not rows["copied"].any():
        return np.ones(len(rows), bool)
    keys = rows[_CALL].assign(group=groups).reset_index(drop=True)
    # Of several copies, one on which the method applies is kept, with the largest weight.
    order = np.lexsort((-rows["weight"].to_numpy(), rows["success"].isna().to_numpy()))
    return ~keys.iloc[order].duplicated().sort_index().to_numpy()


def counted_once(rows: pd.DataFrame) -> pd.DataFrame:
    """Drop the further copies of each sample."""
    kept = counted(rows)
    return rows if kept.all() else rows[kept]
