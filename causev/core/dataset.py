"""The one record that every real data set has."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .errors import unknown_name
from .scenario import Pair, PairCollection

if TYPE_CHECKING:
    import pandas as pd


class KnownPair(NamedTuple):
    """Two columns of a data set whose direction is known.

    Parameters
    ----------
    cause, effect : str
        The columns.
    cause_tail, effect_tail : {"upper", "lower"}
        The tail of each in which the effect is expected.
    tail_only : bool
        Whether the effect is thought to act only beyond a threshold.

    Examples
    --------
    >>> KnownPair("temperature", "heating", cause_tail="lower").effect_tail
    'upper'
    """

    cause: str
    effect: str
    cause_tail: str = "upper"
    effect_tail: str = "upper"
    tail_only: bool = False


@dataclass(frozen=True, eq=False)
class Dataset:
    """Real data with a known answer, as `load_dataset` returns them.

    Parameters
    ----------
    series : DataFrame
        A column for each variable, with NaN for gaps. It is indexed by time if it has dates.
    pairs : sequence of KnownPair
        The direct links. Plain tuples of a cause and an effect will do.
    field : str
        The subject, such as ``"rivers"`` or ``"health"``.
    credit : str
        Whose the data are, their licence, and who says what causes what.
    member : str
        What one column is called, such as ``"gauge"``.
    flow : bool
        Whether the columns are discharge in one unit.
    in_order : bool
        Whether rows without dates are consecutive steps of time.
    events : DataFrame or None
        Published maxima of events, with the column ``year``, if there are any.
    labelled_by : str
        Who fixed the directions, as for `Pair`.
    origin : str
        A name that it shares with other sets from the same source, which are not independent of it.

    Examples
    --------
    >>> import pandas as pd
    >>> table = pd.DataFrame({"rain": [0.0, 9.1], "level": [1.2, 1.4]})
    >>> Dataset(table, [("rain", "level")], field="lakes").pairs[0].effect_tail
    'upper'
    """

    series: "pd.DataFrame"
    pairs: Sequence[Any]
    field: str = ""
    credit: str = ""
    member: str = "variable"
    flow: bool = False
    in_order: bool = False
    events: "pd.DataFrame | None" = None
    labelled_by: str = ""
    origin: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "pairs", [KnownPair(*pair) for pair in self.pairs])

    @property
    def edges(self) -> list[tuple[str, str]]:
        """The cause and the effect of each pair, once."""
        return list(dict.fromkeys((pair.cause, pair.effect) for pair in self.pairs))

    @property
    def daily(self) -> "pd.DataFrame":
        """Another name for `series`."""
        return self.series

    @property
    def time(self) -> Any:
        """Each row's date or step, or None if the rows are not a series."""
        if self.series.index.dtype.kind == "M":
            return self.series.index.to_numpy()
        return np.arange(len(self.series)) if self.in_order else None

    def known_pairs(self, name: str) -> list[Pair]:
        """Give the pairs as a benchmark takes them.

        Parameters
        ----------
        name : str
            What the data set is called.

        Returns
        -------
        list of Pair
            They share a weight of 1, so that a set counts the same however many it has.
        """
        pairs = []
        for known in self.pairs:
            strangers = [column for column in known[:2] if column not in self.series]
            if strangers:
                raise unknown_name(f"column of {name}:", strangers[0], map(str, self.series))
            x, y = (self.series[column].to_numpy(float) for column in known[:2])
            groups = ["tail only" if known.tail_only else "not tail only"]
            groups.append("ties could decide" if _is_tied(x) or _is_tied(y) else "few ties")
            title = f"{name} {known.cause}->{name} {known.effect}"
            tail = known.cause_tail, known.effect_tail
            pair = Pair(x, y, title, 1 / len(self.pairs), self.time, groups=groups, tail=tail)
            pairs.append(replace(pair, table=self.origin or name, labelled_by=self.labelled_by))
        return pairs


class DatasetPairs(PairCollection):
    """The known pairs of a data set of yours."""

    name = "your-data"
    thresholds = (0.95,)

    def __init__(self, _data: Dataset) -> None:
        self.data = _data

    def pairs(self) -> list[Pair]:
        vars(self).update(family=self.data.field, credit=self.data.credit)
        return self.data.known_pairs(self.label)


def _is_tied(values: np.ndarray) -> bool:
    """Tell whether one value fills more than half of a column."""
    counts = np.unique(values[~np.isnan(values)], return_counts=True)[1]
    return bool(2 * counts.max(initial=0) > counts.sum())
