"""Add scores that were computed elsewhere to a run, all of them or none."""

import hashlib
import shlex
from collections import defaultdict
from contextlib import closing
from dataclasses import asdict, replace
from pathlib import Path
from typing import NamedTuple

from causev import InputError, require_choice
from causev.core.calling import KINDS

from .plan import Cell, MethodInfo, Plan, Series
from .report.wording import few
from .samples.margins import margins_checksum
from .samples.replicates import possible_draws
from .samples.tasks import Outcome
from .score_files import Score, read_scores
from .store.database import Store
from .store.folder import DATABASE, export_manifest, open_stored
from .store.locking import locked
from .store.results import read_margins


class _Sample(NamedTuple):
    """A sample of a run: its series without a method, and its replicate."""

    series: Series
    replicate: int

    def __str__(self) -> str:
        scenario, parameter, threshold, units = self.series[:4]
        at = "" if parameter is None else f" at {parameter:g}"
        return (
            f"{scenario}{at} (threshold {threshold:g}, {units} units, replicate {self.replicate})"
        )


def add_scores(path: Path, folder: Path, name: str, index: Path | None, kind: str) -> None:
    """Store the scores in a file as the method `name` of a run, in place of an earlier import."""
    require_choice("kind", kind, KINDS)
    if not name.strip():
        raise InputError("The method needs a name. Give one with --name.")
    scores = read_scores(path, index)
    with open_stored(folder):
        pass  # This refuses a folder that holds no run, before anything is written into it.
    with locked(folder), closing(Store(folder / DATABASE, writing=True)) as store:
        manifest = store.manifest() or {}
        plan = Plan.from_dict(manifest["suite"])
        if name in plan.methods and not plan.methods[name].imported:
            raise InputError(f"The run in '{folder}' has a method '{name}'. Choose another --name.")
        outcomes = _match(scores, store, plan, f"'{path}'", f"the run in '{folder}'")
        method = MethodInfo(
            label=name,
            kind=kind,
            unit_free=False,
            description=f"Scores that were computed elsewhere, and imported from {path.name}.",
            fingerprint=hashlib.sha256(
                repr(sorted(map(repr, outcomes.items()))).encode()
            ).hexdigest()[:20],
            name=name,
            testable=False,
            only_on=list(dict.fromkeys(sample.series.scenario for sample in outcomes)),
            imported=True,
        )
        plan = replace(plan, methods=plan.methods | {name: method}, focus=name)
        own = {
            _of_samples(s): s for cell in plan.cells for s in plan.series(cell) if s.method == name
        }
        by_series: dict[Series, dict[int, Outcome]] = defaultdict(dict)
        for sample, outcome in outcomes.items():
            by_series[own[sample.series]][sample.replicate] = outcome
        command = shlex.join(["causev", "import", str(path), "--into", str(folder), "--name", name])
        commands = dict.fromkeys([*manifest["command"].split("\n"), command])
        manifest |= {"suite": asdict(plan), "command": "\n".join(commands), "merged": False}
        manifest.get("earlier", {}).get("methods", {}).pop(name, None)
        store.save_manifest(manifest, plan, by_series)
        export_manifest(folder, manifest)


def _of_samples(series: Series) -> Series:
    return series._replace(method="", fingerprint="")


def _samples(store: Store, plan: Plan, cell: Cell) -> dict[_Sample, Outcome | None]:
    """List the samples of a cell, each with the outcome of some method on it, if there is one."""
    samples: dict[_Sample, Outcome | None] = {}
    for series in plan.series(cell):
        if not plan.gathered:  # A merged run may lack some replicates of a cell.
            for number in range(cell.replicates):
                samples.setdefault(_Sample(_of_samples(series), number), None)
        if plan.methods[series.method].rows != "events":
            for number, *outcome in store.read(series, cell.replicates):
                sample = _Sample(_of_samples(series), number)
                samples[sample] = samples.get(sample) or Outcome(*outcome)
    return samples


def _match(
    scores: list[Score], store: Store, plan: Plan, file: str, run: str
) -> dict[_Sample, Outcome]:
    """Find the sample of each score, and refuse foreign, repeated and missing ones."""
    samples: dict[_Sample, Outcome | None] = {}
    by_seed: dict[tuple[str, str, int], list[tuple[_Sample, bool]]] = defaultdict(list)
    for cell in plan.cells:
        if not plan.scenarios[cell.scenario].network:
            own = _samples(store, plan, cell)
            samples |= own
            for sample in own:
                seed, number = plan.origin(cell.scenario, sample.replicate)
                seeds = [seed]
                if plan.scenarios[cell.scenario].pairs:
                    seeds += [other for other, _ in plan.pooled[1:]]
                for seed in seeds:
                    for method_seed, swapped in possible_draws(seed, cell, number).items():
                        by_seed[cell.scenario, sample.series.units, method_seed].append(
                            (sample, swapped)
                        )
    margins = read_margins(store, plan)
    outcomes, foreign, repeated = {}, [], []
    for score in scores:
        # Samples that differ only in their size have a possible seed in common.
        for sample, swapped in by_seed.get((score.scenario, score.units, score.seed), []):
            stored = margins_checksum(margins.get(sample.series, {}).get(sample.replicate, b""))
            if stored and score.checksum and stored != score.checksum:
                continue
            if sample in outcomes:
                repeated.append(score.name)
            outcomes[sample] = _outcome(score.value, swapped, samples[sample])
            break
        else:
            foreign.append(score.name)
    if foreign:
        raise InputError(
            f"{file} has {len(foreign):,} score(s) of samples that {run} lacks: {few(foreign)}. "
            "Score the samples that 'causev export' writes for that run folder."
        )
    if repeated:
        raise InputError(f"{file} repeats {few(repeated)}. Keep one score for each sample.")
    ranked = [s for s in samples if s.series.scenario not in plan.used_for_tuning]
    nulls = {sample for sample in ranked if plan.scenarios[sample.series.scenario].null}
    if nulls.isdisjoint(outcomes):  # Without a test they decide nothing, so all may be left out.
        ranked = [sample for sample in ranked if sample not in nulls]
    missing = [str(sample) for sample in ranked if sample not in outcomes]
    if missing:
        raise InputError(
            f"{file} lacks {len(missing):,} sample(s) of {run}: {few(missing)}. Add a row for "
            "each, with an empty score where the method has no answer."
        )
    if not ranked:
        raise InputError(f"There is no pair to rank in {run}. Import into another one.")
    return {sample: outcomes[sample] for sample in ranked}


def _outcome(score: float | None, swapped: bool, other: Outcome | None) -> Outcome:
    """Turn a score into the scenario's own order, and add what is known of its sample."""
    outcome = Outcome("skipped", "The imported file has no score for it.")
    if score is not None:
        outcome = Outcome("ok", score=0.0 - score if swapped else score)
    if other is None:
        return outcome
    facts = "rows", "joint_exceedances", "chi", "details"
    return outcome._replace(**{name: getattr(other, name) for name in facts})
