"""Add scores that were computed elsewhere to a run, all of them or none."""

import hashlib
import logging
import shlex
from collections import defaultdict
from collections.abc import Iterable, Iterator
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

logger = logging.getLogger(__name__)

_UNKNOWN = Outcome("skipped", "The imported file has no score for it.")
_FACTS = "rows", "joint_exceedances", "chi", "details"
#: A sample's scenario, units, flaw and seed.
_Key = tuple[str, str, str, int]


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
        known = manifest.get("earlier", {}).get("methods", {}) | manifest["suite"]["methods"]
        if name in known and not known[name].get("imported"):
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
    if name in known:
        logger.info("These scores take the place of the earlier import of %s.", name)


def _of_samples(series: Series) -> Series:
    return series._replace(method="", fingerprint="")


def _samples(store: Store, plan: Plan, cell: Cell) -> dict[_Sample, Outcome]:
    """List the samples of a cell, each with what the run knows of it as an outcome."""
    given = plan.scenarios[cell.scenario].fingerprints
    samples: dict[_Sample, Outcome] = {}
    for series in plan.series(cell):
        if not plan.gathered:  # A merged run may lack some replicates of a cell.
            for number in range(cell.replicates):
                samples.setdefault(_Sample(_of_samples(series), number), _UNKNOWN)
        for number, *stored in store.read(series, cell.replicates):
            sample, outcome = _Sample(_of_samples(series), number), Outcome(*stored)
            known = samples.get(sample, _UNKNOWN)
            if known.rows is None and plan.methods[series.method].rows != "events":
                known = known._replace(**{name: getattr(outcome, name) for name in _FACTS})
            samples[sample] = known._replace(fingerprint=known.fingerprint or outcome.fingerprint)
    if given:
        return {s: known._replace(fingerprint=given[s.replicate]) for s, known in samples.items()}
    return samples


def _by_seed(
    plan: Plan, cell: Cell, samples: Iterable[_Sample]
) -> Iterator[tuple[_Key, _Sample, bool]]:
    """Give each way in which ``index.csv`` may name a sample, and whether X and Y were swapped."""
    for sample in samples:
        seed, number = plan.origin(cell.scenario, sample.replicate)
        seeds = [seed]
        if plan.scenarios[cell.scenario].pairs:
            seeds += [other for other, _ in plan.pooled[1:]]
        for seed in seeds:
            for method_seed, swapped in possible_draws(seed, cell, number).items():
                key = cell.scenario, sample.series.units, sample.series.flaw, method_seed
                yield key, sample, swapped


def _fits(score: Score, known: Outcome, margins: bytes) -> bool:
    """Tell whether a score is of a sample's values. Before format 5, only margins were kept."""
    if score.fingerprint and known.fingerprint:
        return score.fingerprint == known.fingerprint
    return not score.checksum or margins_checksum(margins) in ("", score.checksum)


def _match(
    scores: list[Score], store: Store, plan: Plan, file: str, run: str
) -> dict[_Sample, Outcome]:
    """Find the samples of each score, and refuse foreign, repeated and missing ones."""
    samples: dict[_Sample, Outcome] = {}
    candidates: dict[_Key, list[tuple[_Sample, bool]]] = defaultdict(list)
    for cell in plan.cells:
        if not plan.scenarios[cell.scenario].network:
            own = _samples(store, plan, cell)
            samples |= own
            for key, sample, swapped in _by_seed(plan, cell, own):
                candidates[key].append((sample, swapped))
    margins = read_margins(store, plan)
    outcomes, foreign, repeated = {}, [], []
    for score in scores:
        # Samples that differ only in their size have a possible seed in common.
        fitting = [
            (sample, swapped)
            for sample, swapped in candidates[score.scenario, score.units, score.flaw, score.seed]
            if _fits(
                score, samples[sample], margins.get(sample.series, {}).get(sample.replicate, b"")
            )
        ]
        free = [(sample, swapped) for sample, swapped in fitting if sample not in outcomes]
        if free:
            sample, swapped = free[0]
            outcomes[sample] = _outcome(score, swapped, samples[sample])
        elif fitting:
            repeated.append(score.name)
        else:
            foreign.append(score.name)
    if foreign:
        raise InputError(
            f"{file} has {len(foreign):,} score(s) of samples that {run} lacks: {few(foreign)}. "
            "Score the samples that 'causev export' writes for that run folder."
        )
    if repeated:
        raise InputError(f"{file} repeats {few(repeated)}. Keep one score for each sample.")
    _fill_copies(outcomes, samples)
    return _of_ranked(outcomes, samples, plan, file, run)


def _fill_copies(outcomes: dict[_Sample, Outcome], samples: dict[_Sample, Outcome]) -> None:
    """Let one score serve a sample that a run has in several places."""

    def content(series: Series, outcome: Outcome) -> tuple[float, str, str, str]:
        return series.threshold, series.units, series.flaw, outcome.fingerprint

    scored = {content(sample.series, own): own for sample, own in outcomes.items()}
    for sample, known in samples.items():
        key = content(sample.series, known)
        if known.fingerprint and key in scored:
            outcomes.setdefault(sample, scored[key])


def _of_ranked(
    outcomes: dict[_Sample, Outcome], samples: Iterable[_Sample], plan: Plan, file: str, run: str
) -> dict[_Sample, Outcome]:
    """Return the outcome of each sample that is ranked, of which none may be missing."""
    unranked = plan.used_for_tuning
    ranked = [sample for sample in samples if sample.series.scenario not in unranked]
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


def _outcome(score: Score, swapped: bool, known: Outcome) -> Outcome:
    """Add a score, in the scenario's own order, to what is known of its sample."""
    outcome = known._replace(swapped=swapped, fingerprint=known.fingerprint or score.fingerprint)
    if score.value is None:
        return outcome
    return outcome._replace(
        status="ok", message="", score=0.0 - score.value if swapped else score.value
    )
