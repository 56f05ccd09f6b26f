"""Put the results of several runs together, and store them as one."""

import logging
from collections import defaultdict
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from causev import InputError
from causev.io.writing import replacing

from ..plan import PLACE, Cell, FlawInfo, Margins, MethodInfo, Plan, ScenarioInfo, Series, Tuning
from ..samples.tasks import Outcome
from .database import Store
from .folder import DATABASE
from .results import column_types

logger = logging.getLogger(__name__)


class Contents(NamedTuple):
    """All that is read from a run folder."""

    results: pd.DataFrame
    plan: Plan
    margins: Margins


def combined(runs: dict[str, Contents]) -> Contents:
    """Put runs together. Those of one seed share their samples, and other seeds add replicates."""
    plans = [run.plan for run in runs.values()]
    tests = {plan.bootstrap for plan in plans} - {0}
    if len(tests) > 1:
        raise InputError(
            "The runs test with different numbers of resamples "
            f"({', '.join(map(str, sorted(tests)))}). Repeat one with the other's --bootstrap."
        )
    starts = _first_replicates(plans)
    methods: dict[str, MethodInfo] = {}
    scenarios: dict[str, ScenarioInfo] = {}
    rankings: dict[str, list[str]] = {}
    tunings: dict[frozenset[str], Tuning] = {}
    margins: Margins = defaultdict(dict)
    frames, focus = [], ""
    for name, run in runs.items():
        results, plan, own_margins = _renumbered(run, starts, scenarios)
        # Two versions of a method are told apart by their folders.
        labels = {
            label: label if _same(methods.get(label, info), info) else f"{label} ({name})"
            for label, info in plan.methods.items()
        }
        for label, info in plan.methods.items():
            methods.setdefault(labels[label], replace(info, label=labels[label], only_on=[]))
        frames.append(results.assign(method=results["method"].cat.rename_categories(labels)))
        for label, scenario in plan.scenarios.items():
            if label in scenarios:
                rows = [frame[frame["scenario"] == label] for frame in frames]
                earlier = Contents(
                    pd.concat(rows[:-1]), replace(plan, scenarios=scenarios), margins
                )
                _require_same_samples(label, earlier, Contents(rows[-1], plan, own_margins), name)
            scenarios.setdefault(label, scenario)
        for title, ranked in plan.rankings.items():
            rankings[title] = list(dict.fromkeys([*rankings.get(title, ()), *ranked]))
        for tuning in plan.tunings:
            _add_tuning(
                tunings, replace(tuning, settings=[labels[s] for s in tuning.settings]), name
            )
        for samples, stored in own_margins.items():
            margins[samples] = stored | margins[samples]
        focus = focus or labels.get(plan.focus, "")
    plan = replace(
        plans[0],
        name=" + ".join(runs),
        methods=methods,
        scenarios=scenarios,
        cells=_cells(plans, starts),
        bootstrap=max(tests, default=0),
        power=any(own.power for own in plans),
        rankings=rankings,
        users_titles=[title for own in plans for title in own.users_titles],
        left_out=[],
        flaws=_flaws(plans),
        gathered=True,
        tunings=list(tunings.values()),
        focus=focus,
        pooled=[list(block) for block in starts.items()] if len(starts) > 1 else [],
    )
    if plan.pooled and any(scenario.pairs for scenario in scenarios.values()):
        logger.info("Real pairs are the same under every seed, so each counts once.")
    results = pd.concat([frame.astype(column_types(plan)) for frame in frames], ignore_index=True)
    # Of a call that two runs made, the one with an answer and a test is kept.
    untested = results["significant"].isna()
    best = results.assign(untested=untested).sort_values(["status", "untested"], kind="stable")
    kept = best.drop_duplicates([*PLACE, "units", "flaw", "method"])
    results = results.loc[kept.index.sort_values()]
    results = results.assign(units=results["units"].cat.remove_unused_categories())
    return Contents(results.reset_index(drop=True), plan, dict(margins))


def _same(first: Any, second: Any) -> bool:
    """Tell whether two descriptions are of the same plugin, wherever its file lay."""
    return first.fingerprint == second.fingerprint or "" != first.portable == second.portable


def _flaws(plans: list[Plan]) -> dict[str, FlawInfo]:
    flaws: dict[str, FlawInfo] = {}
    for label, flaw in (item for plan in plans for item in plan.flaws.items()):
        if not _same(flaws.setdefault(label, flaw), flaw):
            raise InputError(
                f"The flaw {label} is not the same in all the runs. Repeat their commands, or give "
                "one of them another label."
            )
    return flaws


def _first_replicates(plans: list[Plan]) -> dict[int, int]:
    """Give each seed a stretch of replicate numbers of its own, and return where each starts."""
    lengths: dict[int, int] = defaultdict(int)
    for plan in plans:
        blocks = plan.pooled or [[plan.seed, 0]]
        simulated = [c.replicates for c in plan.cells if not plan.scenarios[c.scenario].pairs]
        ends = [*(first for _, first in blocks[1:]), max(simulated, default=0)]
        for (seed, first), end in zip(blocks, ends, strict=True):
            lengths[seed] = max(lengths[seed], end - first)
    starts, total = {}, 0
    for seed, length in lengths.items():
        starts[seed], total = total, total + length
    return starts


def _number(plan: Plan, scenario: str, replicate: int, starts: dict[int, int]) -> int:
    """Return the number that a replicate has in the pool."""
    if plan.scenarios[scenario].pairs:
        return replicate
    seed, number = plan.origin(scenario, replicate)
    return starts[seed] + number


def _renumbered(run: Contents, starts: dict[int, int], known: dict[str, ScenarioInfo]) -> Contents:
    """Give replicates their numbers in the pool. Real ones keep those of the `known` scenarios."""
    results, plan, margins = run
    moved: dict[tuple[str, int], int] = {}
    for label, scenario in plan.scenarios.items():
        first = known.get(label, scenario).fingerprints
        if first != scenario.fingerprints and sorted(first) == sorted(scenario.fingerprints):
            places = {fingerprint: place for place, fingerprint in enumerate(first)}
            moved |= {(label, n): places[own] for n, own in enumerate(scenario.fingerprints)}

    def number(scenario: str, replicate: int) -> int:
        return moved.get((scenario, replicate), _number(plan, scenario, replicate, starts))

    numbers = list(map(number, results["scenario"], results["replicate"]))
    margins = {
        series: {number(series.scenario, n): own for n, own in stored.items()}
        for series, stored in margins.items()
    }
    return Contents(results.assign(replicate=numbers), plan, margins)


def _cells(plans: list[Plan], starts: dict[int, int]) -> list[Cell]:
    """Give each cell once, with all the units and replicates that any run has of it."""
    cells: dict[tuple[Any, ...], Cell] = {}
    for plan in plans:
        for cell in plan.cells:
            lasts = [
                cell.replicates,
                *(first for _, first in plan.pooled if 0 < first < cell.replicates),
            ]
            count = 1 + max(_number(plan, cell.scenario, last - 1, starts) for last in lasts)
            key = cell.scenario, cell.parameter, cell.threshold, cell.exceedances, cell.size
            known = cells.get(key, replace(cell, replicates=0))
            units = list(dict.fromkeys([*known.units, *cell.units]))
            flaws = list(dict.fromkeys([*known.flaws, *cell.flaws]))
            count = max(known.replicates, count)
            cells[key] = replace(known, units=units, flaws=flaws, replicates=count)
    return list(cells.values())


def _add_tuning(tunings: dict[frozenset[str], Tuning], tuning: Tuning, folder: str) -> None:
    settings = frozenset(tuning.settings)
    for others, known in tunings.items():
        alike = (set(known.scenarios), known.leave_out) == (set(tuning.scenarios), tuning.leave_out)
        if others & settings and not (others == settings and alike):
            raise InputError(
                f"{tuning.name} is tuned otherwise in '{folder}' than in the other runs. Give it "
                "another label in one of them."
            )
    if settings not in tunings and any(t.name == tuning.name for t in tunings.values()):
        tuning = replace(tuning, name=f"{tuning.name} ({folder})")
    tunings.setdefault(settings, tuning)


def _require_same_samples(label: str, earlier: Contents, latest: Contents, name: str) -> None:
    """Refuse a scenario that is not the one of that label in the earlier runs."""
    first, second = earlier.plan.scenarios[label], latest.plan.scenarios[label]
    both = _in_both(earlier, latest, ["fingerprint"])
    if (first.null, first.own_tests) != (second.null, second.own_tests):
        same = False
    elif first.fingerprints and second.fingerprints:
        same = _weighted(first) == _weighted(second)
    elif len(both):
        same = (both["fingerprint_x"] == both["fingerprint_y"]).all()
    else:
        same = _same(first, second) or (not first.pairs and _look_alike(label, earlier, latest))
    if not same:
        raise InputError(
            f"The scenario {label} in '{name}' is not that of the other runs: its code or "
            "data differ, or it does not take its random numbers from rng. Repeat their commands, "
            "or give one of them another label."
        )


def _in_both(earlier: Contents, latest: Contents, facts: list[str]) -> pd.DataFrame:
    """Set side by side some facts of the samples that stand at the same place in two runs."""
    these, those = (
        run.results[[*PLACE[1:], *facts]].drop_duplicates() for run in (earlier, latest)
    )
    these, those = (
        rows[rows[facts[0]].notna() & (rows[facts[0]] != "")] for rows in (these, those)
    )
    return these.merge(those, on=PLACE[1:])


def _look_alike(label: str, earlier: Contents, latest: Contents) -> bool:
    """Compare what runs before format 5 know of their samples: the size, χ and any margins."""
    for series, stored in latest.margins.items():
        known = earlier.margins.get(series, {}) if series.scenario == label else {}
        if any(known.get(number, packed) != packed for number, packed in stored.items()):
            return False
    both = _in_both(earlier, latest, ["chi", "rows", "units"])
    both = both[both["units_x"].astype(str) == both["units_y"].astype(str)]
    same = (both["rows_x"] == both["rows_y"]) & (both["chi_x"] == both["chi_y"])
    return bool(same.all()) and both["rows_x"].nunique() > 1


def _weighted(scenario: ScenarioInfo) -> list[tuple[str, float]]:
    return sorted(zip(scenario.fingerprints, scenario.weights, strict=True))


def lacking(results: pd.DataFrame, held: pd.DataFrame) -> int:
    """Count the scores among the `held` results that are not among the `results`."""
    names = ["scenario", "units", "flaw", "method", "fingerprint"]
    these, those = (
        rows.loc[rows["score"].notna(), [*names, "threshold", "score"]].astype(
            dict.fromkeys(names, str)
        )
        for rows in (held, results)
    )
    found = these.merge(those.drop_duplicates(), how="left", indicator=True)
    return int((found["_merge"] == "left_only").sum())


def save_contents(folder: Path, contents: Contents, manifest: dict[str, Any]) -> None:
    """Write the database of a merged run, whole or not at all."""
    results, plan, margins = contents
    by_name = {s._replace(fingerprint=""): s for cell in plan.cells for s in plan.series(cell)}
    columns = [*(name for name in Series._fields if name != "fingerprint"), "replicate"]
    table = results[[*columns, *Outcome._fields]].astype(object)
    outcomes: dict[Series, dict[int, Outcome]] = defaultdict(dict)
    for row in table.where(table.notna(), None).itertuples(index=False, name=None):
        series = by_name[Series._make((*row[:5], "", *row[5:8]))]
        outcomes[series][row[8]] = Outcome(*row[9:])
    # The margins of some samples are stored under any one series that judged them.
    judges = {series._replace(method="", fingerprint=""): series for series in outcomes}
    placed = {judges[samples]: stored for samples, stored in margins.items() if samples in judges}
    with (
        replacing(folder / DATABASE) as temporary,
        closing(Store(temporary, writing=True)) as store,
    ):
        store.save_manifest(manifest, plan, outcomes, placed)
