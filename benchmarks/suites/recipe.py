"""Turn the recipe that a run folder carries back into a suite."""

import logging
import pickle
import sys
from contextlib import suppress
from dataclasses import replace
from pathlib import Path, PurePath
from typing import Any

from causev import InputError, PluginError
from causev.plugins.registry import guarded

from .carrying import CODE, checksum
from .file import Entry, Suite
from .settings import read_settings
from .upgrading import upgraded_code, upgraded_method

logger = logging.getLogger(__name__)


def carried(folder: Path, name: str) -> Path:
    """Return the place of some code in a run folder, refusing a name that leads out of it."""
    path = folder / name
    plain = PurePath(name).parts[:1] == (CODE,) and ".." not in PurePath(name).parts
    if not plain or not path.resolve().is_relative_to(folder.resolve() / CODE):
        raise InputError(
            f"The run in '{folder}' names '{name}' as its code, which is outside its folder "
            f"'{CODE}'. Get an unchanged copy of the run."
        )
    return path


def suite_of(recipe: dict[str, Any], folder: Path) -> Suite:
    """Return the suite of a recipe, with its plugins taken from the run `folder`."""
    for name, expected in recipe["code"].items():
        path = carried(folder, name)
        if path.is_file() and checksum(path) != expected:
            logger.warning("'%s' has been edited since the run.", path)
    home = upgraded_code(folder, list(recipe["code"]))
    methods = [_entry(upgraded_method(item), folder, home) for item in recipe["methods"]]
    scenarios = [_entry(item, folder, home) for item in recipe["scenarios"]]
    settings = read_settings(recipe["settings"])
    flaws = [_entry(item, folder, home) for item in recipe.get("flaws", [])]
    name, rankings, focus = recipe["name"], recipe["rankings"], recipe["focus"]
    return Suite(name, "", settings, methods, scenarios, rankings, focus, flaws=flaws)


def carried_entry(item: dict[str, Any], recipe: dict[str, Any], folder: Path) -> Entry:
    """Return one scenario or flaw of a recipe."""
    return _entry(item, folder, upgraded_code(folder, list(recipe["code"])))


def _entry(item: dict[str, Any], folder: Path, home: Path) -> Entry:
    label, place = item["label"], f"The run in '{folder}': "

    def unavailable(reason: str) -> Entry:
        return Entry(label, {"label": label}, place=place, unavailable=f"{label} {reason}")

    code = item.get("pickle") or item.get("file") or item.get("home") or ""
    if code and not carried(folder, code).exists():
        return unavailable(f"needs '{folder / code}', which is missing. Copy the whole run folder.")
    if "pickle" in item:
        try:
            packed = guarded(label, lambda: pickle.loads((folder / code).read_bytes()))
            plugin = guarded(label, lambda: packed.rebuild(spared=set(sys.modules)))
        except PluginError as error:
            return unavailable(f"was passed from Python, and {error}")
        return Entry(plugin, item["values"], place=place)
    if "name" not in item:
        return unavailable("was passed from Python, and the run could not carry it. Pass it again.")
    source = f"{(home / code).resolve()}:{item['name']}" if "file" in item else item["name"]
    entry = Entry(
        source, item["values"], home / code if "home" in item else Path(item["folder"]), place
    )
    if not item.get("data"):
        return entry
    found = {}
    for option, expected in item["data"].items():
        given = Path(str(entry.values[option]))
        path = _look_for(given, entry.folder, folder)
        if path is None:
            return unavailable(
                f"needs the data '{entry.folder / given}', which a run folder does not carry. Put "
                f"it there, or into '{folder}'."
            )
        found[option] = str(path)
        with suppress(OSError):
            if expected and checksum(path) != expected:
                logger.warning("'%s' differs from the file of that name that the run used.", path)
    if all(found[option] == str(entry.folder / str(entry.values[option])) for option in found):
        return entry
    # The samples depend on the label, which would follow the new paths.
    return replace(entry, values=entry.values | found | {"label": label}, folder=Path())


def _look_for(given: Path, start: Path, folder: Path) -> Path | None:
    """Find a user's data where it was; or else here, in the run folder or beside it."""
    places = [start / given]
    for base in Path(), folder, folder.parent:
        places += [base / given, base / given.name]
    return next((path for path in places if path.expanduser().exists()), None)
