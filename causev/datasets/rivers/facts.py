"""What ``facts.toml`` says of each river. Reading it needs no download, and no pandas."""

import functools
import itertools
import tomllib
from dataclasses import dataclass
from pathlib import Path

from ...core.errors import unknown_name


@dataclass(frozen=True)
class Provider:
    """A publisher's files, of which several rivers may be made."""

    title: str
    url: str
    file: str
    format: str
    holds: str
    flow: bool
    credit: str
    licence: str
    links: str
    sha256: str = ""
    labelled_by: str = "makers"


@dataclass(frozen=True)
class RiverFacts:
    """A river. If each gauge has a file, `files` has its part of the address, and its SHA-256."""

    source: Provider
    gauges: list[str]
    links: list[tuple[str, str]]
    files: list[list[str]]

    @property
    def credit(self) -> str:
        """Whose the data are, under which licence, and where the links come from."""
        source = self.source
        return f"{source.credit}; {source.licence}. The links are {source.links}."


@functools.cache
def rivers() -> dict[str, RiverFacts]:
    """Return the facts of every river, by name."""
    facts = tomllib.loads(Path(__file__).with_name("facts.toml").read_text("utf-8"))
    found = {}
    for name, river in facts["rivers"].items():
        gauges, chains = river["gauges"], river["links"].split()
        apart = isinstance(gauges, dict)
        found[name] = RiverFacts(
            Provider(**facts["sources"][river["source"]]),
            list(gauges) if apart else gauges.split(),
            [link for chain in chains for link in itertools.pairwise(chain.split(">"))],
            list(gauges.values()) if apart else [],
        )
    return found


def river_facts(name: str) -> RiverFacts:
    """Return one river's facts, or raise `InputError` with the nearest name."""
    if name not in rivers():
        raise unknown_name("river", str(name), rivers())
    return rivers()[name]
