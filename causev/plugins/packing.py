"""Pack a plugin for another process or machine, with a fingerprint of what it computes."""

import functools
import hashlib
import inspect
import pickle
import sys
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import cloudpickle

from ..core.errors import PluginError, describe
from ..core.plugin import Plugin
from . import state
from .files import load_shipped
from .registry import recipe_of
from .sources import OUR_PACKAGES, DependencyFinder, folder_of, is_installed, version_of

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
    changed : bytes
        The pickle of what its modules hold here and would not hold if imported anew.
    packages : tuple
        The name and version of causev, and of any package that the plugin's own code is from.
    """

    label: str
    fingerprint: str
    pickled: bytes
    files: tuple[_PluginFile, ...]
    changed: bytes = b""
    packages: tuple[tuple[str, str], ...] = ()

    @property
    def folder(self) -> Path | None:
        """The folder of a plugin that is a plain file."""
        return folder_of(self.files[0].module, self.files[0].path) if self.files else None

    def open(self) -> Any:
        """Rebuild the plugin in a worker, once in each process."""
        key = self.label, self.fingerprint
        if key not in _opened:
            for name, version in self.packages:
                if version_of(name) != version:
                    raise PluginError(
                        f"A worker has {name} {version_of(name)}, and the run was started with "
                        f"{version}. Install the same version on every machine."
                    )
            _opened[key] = self.rebuild()
        return _opened[key]

    def rebuild(self, spared: Collection[str] = ()) -> Any:
        """Rebuild the plugin, and give its modules their state, but for the `spared` ones."""
        _load(self.files)
        changed = pickle.loads(self.changed) if self.changed else {}
        state.apply({at: value for at, value in changed.items() if at[0] not in spared})
        content = pickle.loads(self.pickled)
        return content if isinstance(content, Plugin) else content()


def _load(files: Iterable[_PluginFile]) -> None:
    for file in files:
        load_shipped(file.module, file.path, file.sources)


def pack(
    plugin: Plugin, finder: DependencyFinder | None = None, rebuild: bool = False
) -> PackedPlugin:
    """Pack a plugin, or raise `PluginError` if it cannot be pickled.

    With `rebuild`, such a plugin is built again from its name and options, if it has them.
    """
    try:
        pickled, options = cloudpickle.dumps(plugin), _state_hash(plugin)
    except Exception as error:
        if not (rebuild and recipe_of(plugin)):
            raise PluginError(
                f"{plugin.label} cannot be sent to a worker ({describe(error)}). "
                "Let its constructor store plain options, and build the rest in prepare()."
            ) from error
        pickled = options = cloudpickle.dumps(recipe_of(plugin))
    digest, finder, files = hashlib.sha256(options), finder or DependencyFinder(), {}
    codes = list(_code_of(plugin))
    for code in codes:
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
    # A library's base classes are not the plugin's own code.
    own = [type(plugin), *filter(inspect.isfunction, codes)]
    tops = {(code.__module__ or "").partition(".")[0] for code in own}
    shipped = tuple(files.values())
    changed = state.changes(codes, tops, functools.partial(_load, shipped), finder.fresh_imports)
    if changed:
        digest.update(state.digest_of(changed))
    installed = sorted(top for top in tops if top not in {name.partition(".")[0] for name in files})
    names = {"causev", *(name for top in installed for name in finder.distributions(top))}
    packages = tuple((name, version_of(name)) for name in sorted(names))
    sent = _pickled_changes(changed, plugin.label)
    return PackedPlugin(plugin.label, digest.hexdigest()[:20], pickled, shipped, sent, packages)


def _pickled_changes(changed: dict[state.Address, Any], label: str) -> bytes:
    try:
        return bytes(cloudpickle.dumps(changed)) if changed else b""
    except Exception as error:
        raise PluginError(
            f"{label} uses {', '.join(map('.'.join, changed))}, which is not as in its file and "
            f"cannot be sent to a worker ({describe(error)}). Put the change into the file."
        ) from error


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
