"""Choose one setting of a method on some scenarios, and rank only that one on the others."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..plan import MethodInfo, Plan, Tuning
from .identity import counted_once
from .rates import in_first_units


@dataclass(frozen=True, eq=False)
class Choice:
    """What came of tuning a method.

    Attributes
    ----------
    label : str
        The name under which it is ranked.
    best : str
        The setting that is best on all the scenarios used for tuning.
    by_scenario : dict
        The setting that is ranked on each scenario.
    tuned, held_out : Series
        Each setting's accuracy where the choice was made, and where it is ranked.
    accuracy : float
        The accuracy of the choice where it is ranked.
    """

    tuning: Tuning
    label: str
    best: str
    by_scenario: dict[str, str]
    tuned: pd.Series
    held_out: pd.Series
    accuracy: float


def held_out(results: pd.DataFrame, plan: Plan) -> pd.DataFrame:
    """Drop those samples of other scenarios on which a setting is chosen too."""
    tuning = results["scenario"].isin(plan.used_for_tuning)
    return results[tuning | ~results["fingerprint"].isin(results.loc[tuning, "fingerprint"])]


def choose(results: pd.DataFrame, plan: Plan, tuning: Tuning) -> Choice:
    """Choose the setting with the highest accuracy. Of equal ones, the first that is listed."""
    causal = [label for label, scenario in plan.scenarios.items() if not scenario.null]
    rows = results[results["method"].isin(tuning.settings) & results["scenario"].isin(causal)]
    elsewhere = plan.used_for_tuning - set(tuning.scenarios)
    rows = rows[rows["success"].notna() & ~rows["scenario"].isin(elsewhere)]
    rows = counted_once(in_first_units(rows))
    groups = [rows["scenario"].astype(object), rows["method"].astype(object)]
    hits, totals = (
        values.groupby(groups).sum().unstack().reindex(causal, columns=tuning.settings).fillna(0)
        for values in (rows["weight"] * rows["success"], rows["weight"])
    )

    def accuracies(scenarios: list[str]) -> pd.Series:
        return hits.loc[scenarios].sum() / totals.loc[scenarios].sum()

    def best_on(scenarios: list[str]) -> str:
        return str(accuracies(scenarios).fillna(0).round(12).idxmax())

    best = best_on(tuning.scenarios)
    unranked = plan.used_for_tuning
    by_scenario = {label: best for label in plan.scenarios if label not in unranked}
    ranked = [label for label in causal if label in by_scenario]
    label = best
    if tuning.leave_out:
        label = f"{tuning.name} (tuned)"
        ranked = [scenario for scenario in ranked if scenario in tuning.scenarios]
        for left_out in ranked:
            same = plan.same_data(left_out)
            by_scenario[left_out] = best_on([s for s in tuning.scenarios if s not in same])
    right, count = (sum(sums.loc[s, by_scenario[s]] for s in ranked) for sums in (hits, totals))
    accuracy = right / count if count else np.nan
    tuned = accuracies(tuning.scenarios)
    return Choice(tuning, label, best, by_scenario, tuned, accuracies(ranked), accuracy)


def keep_chosen(
    results: pd.DataFrame, plan: Plan, choices: list[Choice]
) -> tuple[pd.DataFrame, Plan]:
    """Drop the settings that were not chosen, and the scenarios on which one was."""
    methods, focus = dict(plan.methods), plan.focus
    labels, scenarios = results["method"].astype(object), results["scenario"].astype(object)
    unranked = plan.used_for_tuning
    kept = ~scenarios.isin(unranked)
    for choice in choices:
        settings = labels.isin(choice.tuning.settings)
        kept &= ~settings | (labels == scenarios.map(choice.by_scenario))
        labels = labels.mask(settings, choice.label)
        methods = {k: m for k, m in methods.items() if k not in choice.tuning.settings}
        methods[choice.label] = _as_ranked(choice, plan)
        if focus in choice.tuning.settings:
            focus = choice.label
    cells = [cell for cell in plan.cells if cell.scenario not in unranked]
    results = results.assign(method=pd.Categorical(labels, list(methods)))[kept]
    plan = replace(plan, methods=methods, cells=cells, tunings=[], focus=focus)
    return results.reset_index(drop=True), plan


def _as_ranked(choice: Choice, plan: Plan) -> MethodInfo:
    best = plan.methods[choice.best]
    used = [plan.methods[label] for label in set(choice.by_scenario.values())]
    if all(method is best for method in used):
        return replace(best, label=choice.label)
    shared = {k: v for k, v in best.options.items() if all(m.options.get(k) == v for m in used)}
    rows = best.rows if all(method.rows == best.rows for method in used) else "unknown"
    return replace(best, label=choice.label, options=shared, rows=rows, variant_of="")
