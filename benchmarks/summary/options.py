"""The options that vary between the methods of a run, as columns of its tables."""

from collections import defaultdict
from collections.abc import Iterable

import pandas as pd

from ..plan import MethodInfo

#: Columns that only some of the tables have. An option has the same name in all of them.
_TAKEN = (
    "seed",
    "size",
    "kind",
    "weight",
    "power",
    "samples",
    "replicates",
    "score",
    "chi",
    "swapped",
    "fingerprint",
    "flaw",
    "detection",
)


def varying_options(methods: Iterable[MethodInfo]) -> dict[str, list[str]]:
    """Map the name of each method that is run in several settings to the options that differ."""
    values: dict[tuple[str, str], set[str]] = defaultdict(set)
    for method in methods:
        for option, value in method.options.items():
            values[method.name, option].add(repr(value))
    varying = defaultdict(list)
    for (name, option), seen in values.items():
        if len(seen) > 1:
            varying[name].append(option)
    return dict(varying)


def with_options(
    table: pd.DataFrame, methods: dict[str, MethodInfo], tried: dict[str, MethodInfo] | None = None
) -> pd.DataFrame:
    """Add a column for each option that varies among the `methods`, or among all that were `tried`.

    A name that is taken gets ``option_`` before it.
    """
    columns: dict[str, dict[str, object]] = defaultdict(dict)
    varying = varying_options((tried or methods).values())
    for label, method in methods.items():
        for option in varying.get(method.name, ()):
            columns[option][label] = method.options.get(option)
    if not columns:
        return table
    labels = table["method"].astype(object)
    added = {
        f"option_{option}" if option in table or option in _TAKEN else option: labels.map(by_method)
        for option, by_method in columns.items()
    }
    return table.assign(**added)
