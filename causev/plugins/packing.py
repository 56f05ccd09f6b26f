"""Pack a plugin for another process or machine, with a fingerprint of what it computes."""

import functools
import hashlib
import inspect
import pickle
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import cloudpickle

from ..core.errors import PluginError, describe
from ..core.plugin import Plugin
from .files import load_shipped
from .registry import recipe_of
from .sources import OUR_PACKAGES, DependencyFinder, folder_of, is_installed

_opened: dict[tuple[str, str], Any] = {}


@dataclass(frozen=True)
class _PluginFile:
    """The source of a plugin that is not installed, and of the neighbours that it imports."""

    module: str
    path: Path
    sources: dict[Path, bytes]


@dataclass(frozen=True)
class PackedPlugin:
    """A plugin in transit.

    Attributes
    ----------
    label : str
        The plugin's label.
    fingerprint : str
        Changes with the plugin's options, its sources, and the versions of its libraries.
    """

    label: str
    fingerprint: str
    pickled: bytes
    files: tuple[_PluginFile, ...]

    @property
    def folder(self) -> Path | None:
        """The folder of a plugin that is a plain file."""
        return folder_of(self.files[0].module, self.files[0].path) if self.files else None

    def open(self) -> Any:
        """Rebuild the plugin, once in each process."""
        key = self.label, self.fingerprint
        if key not in _opened:
            for file in self.files:
                load_shipped(file.module, file.path, file.sources)
            content = pickle.loads(self.pickled)
            _opened[key] = content if isinstance(content, Plugin) else content()
        return _opened[key]


def pack(
    plugin: Plugin, finder: DependencyFinder | None = None, rebuild: bool = False
) -> PackedPlugin:
    """Pack a plugin, or raise `PluginError` if it cannot be pickled.

    With `rebuild`, such a plugin is built again from its name and options, if it has them.
    """
    try:
        pickled, state = cloudpickle.dumps(plugin), _state_hash(plugin)
    except Exception as error:
        if not (rebuild and recipe_of(plugin)):
            raise PluginError(
                f"{plugin.label} cannot be sent to a worker ({describe(error)}). "
                "Let its constructor store plain options, and build the rest in prepare()."
            ) from error
        pickled = state = cloudpickle.dumps(recipe_of(plugin))
    digest, finder, files = hashlib.sha256(state), finder or DependencyFinder(), {}
    for code in _code_of(plugin):
        name = code.__module__ or ""
        module = sys.modules.get(name)
        path = Path(getattr(module, "__file__", None) or "")
        digest.update(code.__qualname__.encode())
        current = path.suffix == ".py" and _lookup(module, code.__qualname__) is code
        if not current or (name == "__main__" and not isinstance(code, type)):
            # From a notebook or a closure: only the pickle holds all that it depends on.
            digest.update(pickled)
        if path.suffix != ".py":
            continue
        found = finder.find(name, path)
        digest.update(repr(sorted(found.versions.items())).encode())
        for source in found.sources.values():
            digest.update(source)
        ours = name.partition(".")[0] in ("causev", "__main__", *OUR_PACKAGES)
        if name.startswith("_causev_") or not (ours or is_installed(path)):
            files[name] = _PluginFile(name, path, found.sources)
    return PackedPlugin(plugin.label, digest.hexdigest()[:20], pickled, tuple(files.values()))


def _lookup(module: Any, qualified: str) -> Any:
    found = functools.reduce(lambda at, name: getattr(at, name, None), qualified.split("."), module)
    return getattr(found, "py_func", found)


def _code_of(plugin: Plugin) -> Iterator[Any]:
    """Give the classes of a plugin, and the functions and classes that it holds."""
    waiting = [plugin, *vars(plugin).values()]
    for held in waiting:
        value = getattr(held, "py_func", held)  # A numba function keeps its source there.
        if isinstance(value, functools.partial):
            waiting.append(value.func)
        elif inspect.ismethod(value):
            waiting.append(value.__self__)
        elif inspect.isfunction(value):
            yield value
            waiting += [value.__wrapped__] if hasattr(value, "__wrapped__") else []
        elif isinstance(value, Plugin) or callable(value):
            for cls in (value if isinstance(value, type) else type(value)).__mro__:
                if cls.__module__.partition(".")[0] not in sys.stdlib_module_names:
                    yield cls


def _state_hash(plugin: Plugin) -> bytes:
    import joblib  # Workers only unpack plugins, and start sooner without it.

    try:
        return str(joblib.hash(vars(plugin))).encode()
    except (pickle.PicklingError, AttributeError, TypeError):
        return bytes(cloudpickle.dumps(vars(plugin)))
