"""Load a plugin from a plain Python file, with neighbours that no other folder's can replace.

Two folders may each have a ``utils.py``. So a file's ``import utils`` is served from a private
package that stands for its own folder.
"""

import atexit
import builtins
import functools
import hashlib
import shutil
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from importlib.abc import MetaPathFinder
from importlib.machinery import (
    EXTENSION_SUFFIXES,
    ExtensionFileLoader,
    FileFinder,
    ModuleSpec,
    PathFinder,
    SourceFileLoader,
)
from importlib.util import module_from_spec
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from .sources import FOLDER_PREFIX, folder_of, home_of, is_neighbour


class _Folder(MetaPathFinder):
    """The modules that have been loaded from one folder."""

    def __init__(self, path: Path, package: str) -> None:
        self.path = path
        self.package = package
        self.loaded: dict[str, tuple[Path, bytes]] = {}
        self._neighbours: dict[str, bool] = {}
        root = ModuleSpec(self.package, None, is_package=True)
        root.submodule_search_locations = [str(path)]
        self._root = root
        self.forget()
        sys.meta_path.insert(0, self)

    def forget(self) -> None:
        for name in [name for name in sys.modules if name.startswith(self.package)]:
            del sys.modules[name]
        for name in self.loaded:
            sys.modules.pop(name, None)
        self.loaded.clear()
        self._neighbours.clear()
        sys.modules[self.package] = module_from_spec(self._root)

    def is_edited(self) -> bool:
        return not all(_holds(path, source) for path, source in self.loaded.values())

    def execute(self, module: ModuleType, path: Path) -> None:
        # Compiled files are passed over: they miss an edit made within the same second.
        source = path.read_bytes()
        self.loaded[module.__name__] = path, source
        vars(module)["__builtins__"] = vars(builtins) | {"__import__": self._import}
        exec(compile(source, path, "exec", dont_inherit=True), vars(module))

    def _import(
        self, name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
    ) -> ModuleType:
        top = name.partition(".")[0]
        if not level and top not in self._neighbours:
            self._neighbours[top] = is_neighbour(top, self.path)
        if level or not self._neighbours[top]:
            return __import__(name, globals, locals, fromlist, level)
        module = __import__(f"{self.package}.{name}", globals, locals, fromlist)
        return module if fromlist else sys.modules[f"{self.package}.{top}"]

    def find_spec(self, name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        if not name.startswith(self.package + "."):
            return None
        PathFinder.invalidate_caches()
        spec = PathFinder.find_spec(name, path)
        if spec and isinstance(spec.loader, SourceFileLoader):
            spec.loader = _Loader(name, spec.loader.path, self)
        return spec


class _Loader(SourceFileLoader):
    def __init__(self, name: str, path: str, folder: _Folder) -> None:
        super().__init__(name, path)
        self._folder = folder

    def exec_module(self, module: ModuleType) -> None:
        self._folder.execute(module, Path(self.path))


class _SourceOnlyLoader(SourceFileLoader):
    """Passes over compiled files, which miss an edit made within the same second."""

    def get_code(self, name: str) -> CodeType:
        return self.source_to_code(self.get_data(self.path), self.path)


_folders: dict[Path, _Folder] = {}


def _holds(path: Path, content: bytes) -> bool:
    return path.is_file() and path.read_bytes() == content


def open_folder(path: Path, package: str | None = None) -> _Folder:
    """Set up the private package of a folder, anew if one of its modules has been edited."""
    if path not in _folders:
        own = FOLDER_PREFIX + hashlib.sha256(bytes(path)).hexdigest()[:16]
        _folders[path] = _Folder(path, package or own)
        # Last on the path, for imports that are made without the import statement.
        if str(path) not in sys.path:
            loaders = (ExtensionFileLoader, EXTENSION_SUFFIXES), (_SourceOnlyLoader, [".py"])
            sys.path_importer_cache[str(path)] = FileFinder(str(path), *loaders)
        sys.path.append(str(path))
        _offer_to_children(package or own, open_folder, path)
    if _folders[path].is_edited():
        _folders[path].forget()
    return _folders[path]


def load_shipped(module: str, path: Path, sources: dict[Path, bytes]) -> None:
    """Make a module of another process importable in this one, from its sources if need be."""
    home = folder_of(module, path)
    if module in sys.modules or _is_importable(module, home, sources):
        import_module(module)
        return
    copy = restore(path, sources, home)
    if module.startswith(FOLDER_PREFIX):
        open_folder(folder_of(module, copy), module.partition(".")[0])
    elif module.rpartition(".")[2] == (path.parent.name if path.stem == "__init__" else path.stem):
        sys.path.insert(0, str(folder_of(module, copy)))
        import_module(module)
    else:
        load_file(copy, module)


def _is_importable(module: str, home: Path, sources: dict[Path, bytes]) -> bool:
    """Tell whether an import would give these very sources, wherever they lie here."""
    here = None if module.startswith("_causev_") else home_of(module.partition(".")[0])
    own = {
        file.relative_to(home): text for file, text in sources.items() if file.is_relative_to(home)
    }
    return here is not None and all(_holds(here / file, text) for file, text in own.items())


def _offer_to_children(name: str, loader: Callable[[Path, str], Any], path: Path) -> None:
    """Let the processes that a plugin starts, as with joblib, import a private module by name."""
    Path(_stubs(), f"{name}.py").write_text(
        f"import pathlib, sys, {__name__} as files\n"
        "del sys.modules[__name__]\n"
        f"files.{loader.__name__}(pathlib.Path({str(path)!a}), __name__)\n"
    )
    if _stubs() not in sys.path:
        sys.path.append(_stubs())


@functools.cache
def _stubs() -> str:
    return str(_scratch())


def _scratch() -> Path:
    folder = Path(tempfile.mkdtemp(prefix="causev-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


def load_file(path: Path, name: str | None = None) -> ModuleType:
    """Run a file as a module, anew if it or a neighbour has been edited."""
    folder = open_folder(path.parent)
    digest = hashlib.sha256(bytes(path) + path.read_bytes()).hexdigest()
    name = name or f"_causev_plugin_{digest[:16]}"
    if name not in sys.modules:
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = str(path)
        try:
            folder.execute(module, path)
        except BaseException:
            del sys.modules[name]
            raise
        _offer_to_children(name, load_file, path)
    return sys.modules[name]


def own_path() -> list[str]:
    """Return `sys.path` without the folders that plugin files have added to it."""
    entries = [str(entry) for entry in reversed(sys.path)]
    for folder in [*_folders, _stubs()] if _folders else ():
        with suppress(ValueError):
            entries.remove(str(folder))
    return entries[::-1]


def restore(path: Path, sources: dict[Path, bytes], home: Path | None = None) -> Path:
    """Return `path` if the files are still as in `sources`, or else its place in a copy of them."""
    if all(_holds(file, content) for file, content in sources.items()):
        return path
    home, folder = home or path.parent, _scratch()
    for file, content in sources.items():
        if file.is_relative_to(home):
            copy = folder / file.relative_to(home)
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(content)
    return folder / path.relative_to(home)
