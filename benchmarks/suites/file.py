"""Read a suite from TOML."""

import re
import tomllib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from causev import Dataset, InputError
from causev.core.errors import unknown_name
from causev.core.plugin import Plugin
from causev.core.spec import parse_spec
from causev.io.sources.source import Source

from .settings import DEFAULTS, as_list, read_settings

DEFAULT_SUITE = "quick"
_SHIPPED = Path(__file__).parent
_KEYS = ("description", "methods", "scenarios", "flaws", "rankings", "focus", *DEFAULTS)


@dataclass(frozen=True)
class Entry:
    """A method or scenario as a suite or a caller names it.

    Attributes
    ----------
    source : str or object
        Its name without brackets, or the plugin itself.
    values : dict
        Its options, and keys such as ``label`` and ``parameter``.
    folder : Path
        Where its relative paths start.
    place : str
        Where it was named, to begin an error message with.
    unavailable : str
        Why it cannot be loaded, if that is known beforehand.
    """

    source: Any
    values: dict[str, Any] = field(default_factory=dict)
    folder: Path = Path()
    place: str = ""
    unavailable: str = ""

    @classmethod
    def read(cls, item: Any, folder: Path = Path(), place: str = "") -> "Entry":
        """Read a specification, a table with a ``name``, or a plugin object."""
        values = {}
        if isinstance(item, dict):
            values = {key.replace("-", "_"): value for key, value in item.items()}
            item = values.pop("name", None)
            if not (isinstance(item, str | Plugin | Dataset) or callable(item)):
                raise InputError(f"The key 'name' is missing from {values}. Add it.")
            # An option called "name" can only stand in a table of its own.
            if isinstance(values.get("options"), dict):
                values = values.pop("options") | values
        if not isinstance(item, str):
            return cls(item, values, folder, place)
        name, options = parse_spec(item)
        return cls(name, options | values, folder, place)


@dataclass(frozen=True)
class Suite:
    """A suite as its file states it."""

    name: str
    description: str
    settings: dict[str, Any]
    methods: list[Entry]
    scenarios: list[Entry]
    rankings: dict[str, list[str]] = field(default_factory=dict)
    focus: str = ""
    #: Whether it is only what runs if no suite is named, so that a scenario may bring its own.
    default: bool = False
    flaws: list[Entry] = field(default_factory=list)


def shipped_suites() -> list[str]:
    """List the names of the suites that come with the package."""
    return sorted(path.stem for path in _SHIPPED.glob("*.toml"))


def load_suite(source: str | Path) -> Suite:
    """Load a shipped suite by name, or a TOML file."""
    path = Path(source)
    if str(source) in shipped_suites():
        path = _SHIPPED / f"{source}.toml"
    elif not path.suffix and not path.is_file():
        raise unknown_name("suite", str(source), shipped_suites())
    # Text copied from a web page has no-break spaces, which TOML forbids between words.
    text = re.sub(r"""("[^"\n]*"|'[^'\n]*')|\xa0""", lambda m: m[1] or " ", Source.of(path).text())
    try:
        values = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path.name} is not valid TOML: {_explain(error, text)}") from None
    try:
        for key in values:
            if key not in _KEYS:
                raise unknown_name("key", key, _KEYS)
        settings = read_settings(values)
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None
    methods, scenarios, flaws = (
        _entries(values, k, path) for k in ("methods", "scenarios", "flaws")
    )
    rankings = values.get("rankings", {})
    if not isinstance(rankings, dict):
        raise InputError(
            f"{path.name}: 'rankings' must be a table with a list of scenarios for each title."
        )
    rankings = {title: [str(name) for name in as_list(names)] for title, names in rankings.items()}
    description, focus = (str(values.get(key, "")) for key in ("description", "focus"))
    default = source == DEFAULT_SUITE
    return Suite(
        path.stem, description, settings, methods, scenarios, rankings, focus, default, flaws
    )


def _entries(values: dict[str, Any], key: str, path: Path) -> list[Entry]:
    place = f"{path.name}, key '{key}': "
    try:
        return [Entry.read(item, path.parent, place) for item in as_list(values.get(key, []))]
    except InputError as error:
        raise InputError(place + str(error)) from None


def _explain(error: tomllib.TOMLDecodeError, text: str) -> str:
    number = str(error).rpartition("at line ")[2].partition(",")[0]
    lines = text.rstrip().split("\n")
    line = lines[min(int(number), len(lines)) - 1 if number.isdigit() else -1].strip()
    cure = (
        "Write a Windows path in single quotes, or with forward slashes."
        if "\\" in line
        else "Put text in straight quotes and lists in brackets, and use a decimal point."
    )
    return f"{error}, in `{line}`. {cure}"
