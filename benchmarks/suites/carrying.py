"""Collect what a run needs to be repeated elsewhere: its suite, its local code and checksums.

docs/reference.md describes the recipe that results.
"""

import hashlib
import json
import os
import pickle
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from causev.plugins import installed
from causev.plugins.command import Program
from causev.plugins.packing import PackedPlugin
from causev.plugins.r_method import r_sources
from causev.plugins.registry import plugin_file
from causev.plugins.sources import OUR_PACKAGES, DependencyFinder

from .file import Entry

CODE = "code"
#: Among a program's arguments these are code. Any other file may be the user's data.
_SCRIPTS = (".py", ".r", ".sh", ".jl", ".m", ".pl", ".rb", ".js", ".lua", ".awk", ".bat", ".ps1")
#: A larger pickle may hold the user's data.
_MOST_PICKLED_BYTES = 1_000_000


def checksum(path: Path) -> str:
    """Return the SHA-256 of a file."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:20]


@dataclass
class Attachments:
    """What a run carries.

    Attributes
    ----------
    methods, scenarios, flaws : list of dict
        The entries of the suite, as plain data.
    code : dict
        The content of each file of a local plugin, by its place in the run folder.
    libraries : dict
        The version of each library that this code imports.
    """

    methods: list[dict[str, Any]] = field(default_factory=list)
    scenarios: list[dict[str, Any]] = field(default_factory=list)
    flaws: list[dict[str, Any]] = field(default_factory=list)
    code: dict[str, bytes] = field(default_factory=dict)
    libraries: dict[str, str] = field(default_factory=dict)

    def describe(
        self, entry: Entry, plugin: Any, packed: Any, finder: DependencyFinder
    ) -> dict[str, Any]:
        """Describe an entry as plain data, and take its code on board."""
        item: dict[str, Any] = {"label": plugin.label, "values": _plain(entry.values)}
        if item["values"] is None:
            return {"label": plugin.label}
        if not isinstance(entry.source, str):
            pickled = pickle.dumps(packed) if isinstance(packed, PackedPlugin) else b""
            if 0 < len(pickled) <= _MOST_PICKLED_BYTES:
                item["pickle"] = f"{CODE}/{packed.fingerprint}.pickle"
                self.code[item["pickle"]] = pickled
            return item
        item |= {"name": entry.source, "folder": entry.folder.as_posix()}
        item["data"] = _data_checksums(entry, plugin)
        versions: dict[str, str] = {}
        file = plugin_file(entry.source, entry.folder)
        if isinstance(plugin, Program):
            scripts = [
                p for p in plugin.files if p.suffix.lower() in _SCRIPTS or p == plugin.program
            ]
            sources = _sources(scripts, finder, versions)
            if sources:
                item["home"] = self._stow(sources, entry.folder.resolve())
        elif file:
            path = file[0].resolve()
            item["file"] = self._stow(_sources([path], finder, versions), path)
            item["name"] = file[1]
        self.libraries |= versions
        if "file" in item or "home" in item:
            place, data = item.get("file") or item["home"], list(item["data"].values())
            item["version"] = _digest([place, item["name"], data, sorted(versions.items())])
        return item

    def _stow(self, sources: dict[Path, bytes], anchor: Path) -> str:
        """Keep some files as they lie to each other, and return the new place of `anchor`."""
        try:
            root = Path(
                os.path.commonpath([anchor if anchor.is_dir() else anchor.parent, *sources])
            )
        except ValueError:  # They are on different drives.
            root = anchor if anchor.is_dir() else anchor.parent
        files = {
            path.relative_to(root).as_posix(): content
            for path, content in sources.items()
            if path.is_relative_to(root)
        }
        home = f"{CODE}/{_digest(sorted(files.items()))[:10]}"
        self.code |= {f"{home}/{name}": content for name, content in files.items()}
        return Path(home, anchor.relative_to(root)).as_posix()


def portable_fingerprint(item: dict[str, Any], options: dict[str, Any], plugin: Any) -> str:
    """Identify a local plugin by its code, libraries, data and options, wherever its files lie."""
    if "version" not in item:
        return ""
    ignored = {"label", *plugin.path_options}
    return _digest(
        [item["version"], sorted((k, repr(v)) for k, v in options.items() if k not in ignored)]
    )


def _sources(
    paths: Iterable[Path], finder: DependencyFinder, versions: dict[str, str]
) -> dict[Path, bytes]:
    """Read some files and their helpers, and note the `versions` of their libraries."""
    sources: dict[Path, bytes] = {}
    for path in (path.resolve() for path in paths):
        if path.suffix == ".py":
            found = finder.find("_causev_plugin", path)
            sources |= found.sources
            versions |= found.versions
        else:
            sources |= r_sources(path) if path.suffix.lower() == ".r" else {path: path.read_bytes()}
    ours = [Path(installed.__path__[0], name) for name in OUR_PACKAGES]
    return {p: text for p, text in sources.items() if not any(map(p.is_relative_to, ours))}


def _data_checksums(entry: Entry, plugin: Any) -> dict[str, str]:
    """Give the checksum of each option that is a file, and an empty one for a folder."""
    checksums = {}
    for option in plugin.path_options:
        if option in entry.values:
            checksums[option] = ""
            with suppress(OSError):
                checksums[option] = checksum(
                    (entry.folder / str(entry.values[option])).expanduser()
                )
    return checksums


def _plain(values: dict[str, Any]) -> dict[str, Any] | None:
    """Return some options as JSON holds them, or None if that would change one."""

    def convert(value: Any) -> Any:
        if isinstance(value, list):
            return [convert(item) for item in value]
        if isinstance(value, np.generic):
            return value.item()
        return str(value) if isinstance(value, Path) else value

    plain = {key: convert(value) for key, value in values.items()}
    with suppress(TypeError, ValueError):
        if json.loads(json.dumps(plain)) == plain:
            return plain
    return None
