"""Repeat a run from its folder, and say what is different this time."""

import itertools
import logging
import os
import shlex
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np

from causev import InputError

from .plan import PLACE, Plan
from .report.wording import few
from .runs import Run
from .store.database import Store
from .store.folder import DATABASE, open_stored
from .suites.file import Suite, load_suite, shipped_suites
from .suites.recipe import suite_of
from .suites.upgrading import upgraded_label

logger = logging.getLogger(__name__)

#: Scores that are closer than this, relative to their size, differ by rounding alone.
_TOLERANCE = 1e-9


def is_run_folder(source: str | Path) -> bool:
    """Tell whether a suite's name is that of a folder, and not of a shipped suite."""
    return str(source) not in shipped_suites() and Path(source).is_dir()


def place_for(source: str | Path, out: Path) -> Path:
    """Return the folder to run in. A repeat gets one that holds no results but its own."""
    if not is_run_folder(source):
        return out
    numbered = (out.resolve().with_name(f"{out.resolve().name}-{n}") for n in itertools.count(2))
    for place in itertools.chain([out], numbered):
        if not (place / DATABASE).exists() or _is_stopped_repeat(place, Path(source)):
            break
    if place != out:
        place = Path(os.path.relpath(place)) if not out.is_absolute() else place
        logger.info("'%s' holds results already, so the repeat goes to '%s'.", out, place)
    return place


def _is_stopped_repeat(place: Path, source: Path) -> bool:
    if place.samefile(source):
        return False
    with closing(Store(place / DATABASE)) as store:
        manifest = store.manifest()
    if manifest is None:
        return True
    words = shlex.split(manifest["command"])
    # A command enters its computation once it has run to its end.
    return not manifest["computations"] and len(words) > 2 and Path(words[2]) == source


def load_suites(source: str | Path) -> list[Suite]:
    """Load a suite, or that of a run folder. A merged folder has one for each of its parts."""
    if not is_run_folder(source):
        return [load_suite(source)]
    folder = Path(source)
    if not (folder / DATABASE).is_file():
        raise InputError(f"'{folder}' is a folder, but holds no run. Name a suite or a run folder.")
    with open_stored(folder) as (_, manifest):
        recipes = manifest.get("recipes")
    if not recipes:
        raise InputError(
            f"The run in '{folder}' was stored by a release that kept no suite with it. Repeat its "
            f"command instead: {manifest['command']}"
        )
    try:
        return [suite_of(recipe, folder) for recipe in recipes]
    except (KeyError, TypeError, AttributeError) as error:
        raise InputError(
            f"The suite in '{folder}' is damaged ({error}). Get an unchanged copy of the run."
        ) from None


def note_differences(before: Run, now: Run) -> list[str]:
    """Say what is not as in the run that was repeated. Return what differs in data and scores."""
    found = []
    then, here = (_circumstances(run.info) for run in (before, now))
    changed = [
        f"{name} is {here[name]}, and was {then[name]}"
        for name in then
        if here.get(name, then[name]) != then[name]
    ]
    if changed:
        logger.warning("What differs here: %s.", "; ".join(changed))
    old, new = (Plan.from_dict(run.info["suite"]) for run in (before, now))
    for label, scenario in new.scenarios.items():
        earlier = old.scenarios.get(label, scenario)
        differs = earlier.fingerprint != scenario.fingerprint
        if earlier.fingerprints:
            differs = earlier.fingerprints != scenario.fingerprints
        if scenario.pairs and differs:
            found.append(f"The data of {label} are not those that the run used.")
    for label, method in old.methods.items():
        if method.imported:
            logger.warning("The scores of %s were imported, so they are not repeated.", label)
    if old.seed == new.seed and old.pooled == new.pooled:
        found += _compare_scores(before, now)
    else:
        logger.info("The seed is not the run's, so no scores are compared.")
    for difference in found:
        logger.warning("%s", difference)
    return found


def _circumstances(info: dict[str, Any]) -> dict[str, str]:
    libraries = {k: v for recipe in info["recipes"] for k, v in recipe["libraries"].items()}
    machine = {f"the {key}": info["hardware"][key] for key in ("system", "processor")}
    return libraries | info["versions"] | machine


def _compare_scores(before: Run, now: Run) -> list[str]:
    found = []
    keys = [*PLACE, "units", "flaw", "method"]
    names = dict.fromkeys(("scenario", "units", "flaw", "method"), str)
    old, new = (run.results[[*keys, "score", "fingerprint"]].astype(names) for run in (before, now))
    old, new = (rows.assign(method=rows["method"].map(upgraded_label)) for rows in (old, new))
    both = old.merge(new, on=keys)
    known = (both["fingerprint_x"] != "") & (both["fingerprint_y"] != "")
    redrawn = both.loc[known & (both["fingerprint_x"] != both["fingerprint_y"]), "scenario"]
    if len(redrawn):
        found.append(f"The samples of {few(list(redrawn.unique()))} are not the run's.")
    # Two calls that both gave no score show nothing.
    both = both[both["score_x"].notna() | both["score_y"].notna()]
    close = (both["score_x"] - both["score_y"]).abs() <= _TOLERANCE * both["score_x"].abs()
    differing = both[~close]
    if len(differing):
        turned = np.sign(differing["score_x"]) != np.sign(differing["score_y"])
        found.append(
            f"{len(differing):,} of {len(both):,} scores differ from the run's, and "
            f"{turned.sum():,} of the directions. They are of "
            f"{few(list(differing['method'].unique()))}."
        )
    elif len(both):
        logger.info("All %s scores that both runs have are the same.", f"{len(both):,}")
    omitted = old["score"].count() - both["score_x"].count()
    if omitted:
        logger.info("%s of the run's scores were not computed again.", f"{omitted:,}")
    elif not len(both):
        logger.warning("The run has no score to compare with.")
    return found
