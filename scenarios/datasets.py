"""The known pairs of any registered data set."""

from dataclasses import replace
from typing import ClassVar

import numpy as np

import causev
from causev import Pair, PairCollection

#: A column is heavily tied if one value fills more than this share of it.
_TIED = 0.5


class DatasetPairs(PairCollection):
    """The known pairs of a real data set, downloaded on first use: dataset[name=chicago-deaths].

    Each is judged in the tails in which its effect is expected. The pairs share a weight of 1, so
    that a set counts the same however many it has.

    Parameters
    ----------
    name : str
        A data set that ``causev list`` shows.
    """

    name = "dataset"
    thresholds = (0.95,)
    renamed_options: ClassVar[dict[str, str]] = {"name": "title"}

    def __init__(self, *, name: str) -> None:
        self.title = name

    def pairs(self) -> list[Pair]:
        data = causev.load_dataset(self.title)
        vars(self).update(family=data.field, credit=data.credit)
        pairs = []
        for known in data.pairs:
            x, y = (data.series[name].to_numpy(float) for name in (known.cause, known.effect))
            groups = ["tail only" if known.tail_only else "not tail only"]
            groups.append("ties could decide" if _is_tied(x) or _is_tied(y) else "few ties")
            name = f"{self.title} {known.cause}->{self.title} {known.effect}"
            tail = known.cause_tail, known.effect_tail
            pair = Pair(x, y, name, 1 / len(data.pairs), data.time, groups=groups, tail=tail)
            pairs.append(replace(pair, variables=(known.cause, known.effect), table=self.title))
        return pairs


def _is_tied(values: np.ndarray) -> bool:
    counts = np.unique(values[~np.isnan(values)], return_counts=True)[1]
    return bool(counts.max(initial=0) > _TIED * counts.sum())
