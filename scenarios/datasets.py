"""The known pairs of any registered data set."""

from typing import ClassVar

import causev
from causev import Pair, PairCollection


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
        return data.known_pairs(self.title)
