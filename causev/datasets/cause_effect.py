"""Read folders of cause-effect pairs, in the two formats in which they are published."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..core.errors import InputError
from ..core.scenario import Pair

#: Gives the places of some files of a folder, by their names. It may first download them.
Locate = Callable[[Sequence[str]], list[Path]]


def in_folder(folder: str | Path) -> Locate:
    """Find files where they lie."""
    return lambda names: [Path(folder, name) for name in names]


def tuebingen_pairs(locate: Locate) -> list[Pair]:
    """Read the format of Mooij et al. (2016), leaving out multivariate and binary variables."""
    (index,) = locate(["pairmeta.txt"])
    usable = {
        f"pair{int(number):04d}": ((int(cause) - 1, int(effect) - 1), float(weight))
        for number, cause, cause_end, effect, effect_end, weight in _read(index, usecols=range(6))
        if cause == cause_end and effect == effect_end and weight > 0
    }
    pairs = []
    for name, path in zip(usable, locate([f"{name}.txt" for name in usable]), strict=True):
        columns, weight = usable[name]
        x, y = _read(path, usecols=columns).T
        if 2 not in (len(np.unique(x)), len(np.unique(y))):
            pairs.append(Pair(x, y, name, weight))
    return pairs


def tagasovska_pairs(locate: Locate) -> list[Pair]:
    """Read the format of Tagasovska et al. (2020), whose headers do not say which is the cause."""
    (index,) = locate(["pairs_gt.txt"])
    truths = _read(index).ravel()
    paths = locate([f"pair_{number + 1}.txt" for number in range(len(truths))])
    pairs = []
    for number, (path, first) in enumerate(zip(paths, truths, strict=True), 1):
        x, y = _read(path, usecols=(1, 2) if first else (2, 1), delimiter=",", skiprows=1).T
        pairs.append(Pair(x, y, f"pair_{number}"))
    return pairs


def _read(path: Path, **layout: Any) -> np.ndarray:
    try:
        return np.loadtxt(path, ndmin=2, encoding="utf-8-sig", **layout)
    except (OSError, ValueError) as error:
        raise InputError(
            f"Cannot read '{path}': {error} A folder of pairs holds pairmeta.txt or pairs_gt.txt, "
            "and a file of numbers for each pair."
        ) from None
