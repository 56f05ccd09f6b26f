"""Load a river from its source's files."""

from dataclasses import dataclass

import pandas as pd

from ..download import Remote, fetch, reading
from .facts import river_facts, rivers
from .formats import READERS


@dataclass(frozen=True, eq=False)
class River:
    """A gauged river with known links.

    Attributes
    ----------
    series : DataFrame
        A column for each gauge, indexed by time, with NaN for gaps.
    edges : list of (str, str)
        The direct links, upstream first.
    flow : bool
        Whether the columns are discharge in one unit. Otherwise they are water levels.
    credit : str
        Whose the data are, their licence, and where the links come from.
    """

    series: pd.DataFrame
    edges: list[tuple[str, str]]
    flow: bool
    credit: str

    @property
    def daily(self) -> pd.DataFrame:
        """`series`, under the name that it has in the other data sets."""
        return self.series


def load_river(name: str) -> River:
    """Load one of the rivers that ``causev list`` shows, downloading what the cache lacks.

    The environment variable ``CAUSEV_DATA`` names the cache folder.
    """
    facts = river_facts(name)
    source = facts.source
    remotes = [
        Remote(source.url.format(part), sha256, source.file.format(part))
        for part, sha256 in facts.files or [["", source.sha256]]
    ]
    # All rivers of a source fail with the same words, so that a suite says them once.
    sisters = ", ".join(other for other, own in rivers().items() if own.source == source)
    by_hand = f"{source.url.format('ID')} as {source.file.format('ID')}"
    by_hand += ", for each gauge's ID in causev/datasets/rivers/facts.toml," * bool(facts.files)
    tables = []
    for path in fetch(f"{source.title} ({sisters})", remotes, by_hand):
        with reading(source.title, path):
            table = READERS[source.format](path)
            tables.append(table if facts.files else table[facts.gauges])
    series = pd.concat(tables, axis=1, sort=True).set_axis(facts.gauges, axis=1)
    return River(series.rename_axis("date"), list(facts.links), source.flow, facts.credit)
