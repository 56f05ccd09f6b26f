"""Load a river from its source's files."""

import pandas as pd

from ...core.dataset import Dataset
from ..download import Remote, fetch, reading
from .facts import river_facts, rivers
from .formats import READERS


def load_river(name: str) -> Dataset:
    """Load one of the rivers that ``causev list`` shows, downloading what the cache lacks.

    The environment variable ``CAUSEV_DATA`` names the cache folder.

    Parameters
    ----------
    name : str
        The river, such as ``"weser"``.

    Returns
    -------
    Dataset
        A column for each gauge, and the direct links.

    Examples
    --------
    >>> len(load_river("oder").edges)
    7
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
    if facts.files:
        by_hand += ", for each gauge's ID in causev/datasets/rivers/facts.toml,"
    tables = []
    for path in fetch(f"{source.title} ({sisters})", remotes, by_hand):
        with reading(source.title, path):
            table = READERS[source.format](path)
            tables.append(table if facts.files else table[facts.gauges])
    series = pd.concat(tables, axis=1, sort=True).set_axis(facts.gauges, axis=1)
    series = series.rename_axis("date")
    return Dataset(
        series,
        facts.links,
        "rivers",
        facts.credit,
        "gauge",
        source.flow,
        labelled_by=source.labelled_by,
    )
