"""Cause-effect pairs in the format of Mooij et al. (2016), JMLR 17(32)."""

from pathlib import Path

import numpy as np

from causev import InputError, Pair, PairCollection


class Tuebingen(PairCollection):
    """A folder in the Tübingen format, with its weights: tuebingen[folder=PATH].

    Pairs with a multivariate or a binary variable, or with weight 0, are left out. Of the 108
    public pairs that leaves the usual 99.

    Parameters
    ----------
    folder : path
        Holds ``pairmeta.txt`` and the files ``pair0001.txt`` and so on.
    """

    name = "tuebingen"
    family = "tuebingen"
    thresholds = (0,)
    path_options = ("folder",)

    def __init__(self, *, folder: str | Path) -> None:
        self.folder = folder

    def pairs(self) -> list[Pair]:
        pairs = []
        for number, cause, cause_end, effect, effect_end, weight in self._read(
            "pairmeta", range(6)
        ):
            if cause == cause_end and effect == effect_end and weight > 0:
                name = f"pair{int(number):04d}"
                x, y = self._read(name, (int(cause) - 1, int(effect) - 1)).T
                if 2 not in (len(np.unique(x)), len(np.unique(y))):
                    pairs.append(Pair(x, y, name, float(weight)))
        return pairs

    def _read(self, name: str, columns: range | tuple[int, int]) -> np.ndarray:
        path = Path(self.folder, name + ".txt")
        try:
            return np.loadtxt(path, usecols=columns, ndmin=2, encoding="utf-8-sig")
        except (OSError, ValueError) as error:
            raise InputError(
                f"Cannot read '{path}': {error} A Tübingen folder holds pairmeta.txt and a file "
                "for each pair, all of numbers separated by spaces."
            ) from None
