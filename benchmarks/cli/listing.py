"""``causev list``."""

from causev import CausevError
from causev.cli import terminal
from causev.core.plugin import summary_line
from causev.datasets.registry import datasets
from causev.plugins.registry import FLAWS, METHODS, NETWORKS, SCENARIOS, Registry


def list_all() -> None:
    """List the methods, scenarios, flaws, data sets and suites."""
    from ..suites.file import load_suite, shipped_suites

    sections = {
        "Methods": {name: _about(METHODS, name) for name in METHODS.names()},
        "Network methods": {name: _about(NETWORKS, name) for name in NETWORKS.names()},
        "Scenarios": {name: _about(SCENARIOS, name) for name in SCENARIOS.names()},
        "Flaws": {name: _about(FLAWS, name) for name in FLAWS.names()},
        "Data sets": {name: listing.about for name, listing in datasets().items()},
        "Suites": {name: load_suite(name).description for name in shipped_suites()},
    }
    width = max(len(name) for entries in sections.values() for name in entries)
    for title, entries in sections.items():
        terminal.say(title)
        for name, about in entries.items():
            terminal.say(f"  {name:{width}}  {about}")


def _about(registry: Registry, name: str) -> str:
    try:
        cls = registry.load_class(name)
    except CausevError as error:
        return f"Unavailable: {error}"
    kind = getattr(cls, "kind", "null" if getattr(cls, "null", False) else "")
    return f"{summary_line(cls)} ({kind})".strip() if kind else summary_line(cls)
