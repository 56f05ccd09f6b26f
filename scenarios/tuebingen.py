"""Cause-effect pairs: those of Mooij et al. (2016), JMLR 17(32), and the other standard sets."""

from dataclasses import replace
from pathlib import Path

from causev import Pair, PairCollection, require_choice
from causev.datasets.cause_effect import in_folder, tuebingen_pairs
from causev.datasets.standard import SETS, load_standard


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
        return tuebingen_pairs(in_folder(self.folder))


class Standard(PairCollection):
    """A standard set of mean-level papers, downloaded on first use: standard[set=LS].

    Parameters
    ----------
    set : str
        ``AN``, ``AN-s``, ``LS``, ``LS-s``, ``MN-U``, ``SIM``, ``SIM-c``, ``SIM-G``, ``SIM-ln`` or
        ``Tuebingen``. By default, the nine simulated ones together.
    folder : path, optional
        An unpacked copy to read instead, with the folders ``ANLSMN_pairs``,
        ``Benchmark_simulated`` and ``Tuebingen``.
    """

    name = "standard"
    thresholds = (0,)
    path_options = ("folder",)

    def __init__(self, *, set: str = "simulated", folder: str | Path | None = None) -> None:
        self.set, self.folder = set, folder

    def validate(self) -> None:
        require_choice("set", self.set, ["simulated", *SETS])

    def pairs(self) -> list[Pair]:
        names = [self.set] if self.set in SETS else [name for name in SETS if name != "Tuebingen"]
        credits = dict.fromkeys(SETS[name].credit for name in names)
        vars(self).update(family=self.set, credit="; ".join(credits) + ".")
        self.simulated = self.set != "Tuebingen"
        return [
            replace(
                pair,
                name=f"{name} {pair.name}",
                groups=[name] if len(names) > 1 else [],
                table=name if self.simulated else "",
                labelled_by="" if self.simulated else "makers",
            )
            for name in names
            for pair in load_standard(name, self.folder)
        ]
