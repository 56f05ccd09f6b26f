"""Pack a plugin for another process or machine, with a fingerprint of what it computes."""

import atexit
import functools
import hashlib
import pickle
import shutil
import sys
import tempfile
from contextlib import suppress
from dataclasses import dataclass
from importlib import import_module, metadata
from pathlib import Path
from typing import Any

import cloudpickle
import joblib

from ..core.errors import PluginError, describe
from ..core.plugin import Plugin
from .files import load_file, local_sources
from .registry import OUR_PACKAGES

_opened: dict[tuple[str, str], Any] = {}


@dataclass(frozen=True)
class _PluginFile:
    """The source of a plugin that is not installed, and of the neighbours that it imports."""

    module: str
    path: Path
    sources: dict[Path, bytes]

    def load(self) -> None:
        with suppress(ImportError):
            import_module(self.module)
            return
        path = self.path
        if not all(file.is_file() and file.read_bytes() == s for file, s in self.sources.items()):
            folder = Path(tempfile.mkdtemp(prefix="causev-"))
            atexit.register(shutil.rmtree, folder, ignore_errors=True)
            for file, source in self.sources.items():
                if file.is_relative_to(self.path.parent):
                    copy = folder / file.relative_to(self.path.parent)
                    copy.parent.mkdir(parents=True, exist_ok=True)
                    copy.write_bytes(source)
            path = folder / self.path.name
        load_file(path, self.module)


@dataclass(frozen=True)
class Parcel:
    """A plugin in transit.

    Attributes
    ----------
    label : str
        The plugin's label.
    fingerprint : str
        Changes when the plugin's source, its package's version or its options change.
    """

    label: str
    fingerprint: str
    pickled: bytes
    files: tuple[_PluginFile, ...]

    def open(self) -> Any:
        """Rebuild the plugin, once in each process."""
        key = self.label, self.fingerprint
        if key not in _opened:
            for file in self.files:
                file.load()
            _opened[key] = pickle.loads(self.pickled)
        return _opened[key]


def pack(plugin: Plugin) -> Parcel:
    """Pack a plugin, or raise `PluginError` if it cannot be pickled."""
    try:
        pickled = cloudpickle.dumps(plugin)
    except Exception as error:
        raise PluginError(
            f"{plugin.label} cannot be sent to a worker ({describe(error)}). "
            "Let its constructor store plain options, and build the rest in prepare()."
        ) from error
    digest = hashlib.sha256(_state_hash(plugin))
    files = {}
    for cls in type(plugin).__mro__:
        if not issubclass(cls, Plugin) and cls.__module__ in sys.stdlib_module_names:
            continue
        digest.update(cls.__qualname__.encode())
        path = Path(getattr(sys.modules.get(cls.__module__), "__file__", None) or "")
        sources = local_sources(path) if path.suffix == ".py" else {}
        if not sources or "<locals>" in cls.__qualname__:
            # From a notebook or a closure: only the pickle holds all that the class depends on.
            digest.update(pickled)
        version = _version(cls.__module__.partition(".")[0])
        digest.update(version.encode())
        if sources and not version and cls.__module__ != "__main__":
            files[cls.__module__] = _PluginFile(cls.__module__, path, sources)
        for source in sources.values():
            digest.update(source)
    return Parcel(plugin.label, digest.hexdigest()[:20], pickled, tuple(files.values()))


def _state_hash(plugin: Plugin) -> bytes:
    try:
        return str(joblib.hash(vars(plugin))).encode()
    except (pickle.PicklingError, AttributeError, TypeError):
        return bytes(cloudpickle.dumps(vars(plugin)))


@functools.cache
def _version(package: str) -> str:
    try:
        return metadata.version("causev" if package in OUR_PACKAGES else package)
    except metadata.PackageNotFoundError:
        return ""
