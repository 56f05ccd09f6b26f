"""What a module's results depend on: the source files and the libraries that it imports."""

import ast
import functools
import re
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from email import message_from_string
from importlib import metadata
from importlib.machinery import PathFinder
from importlib.util import find_spec
from pathlib import Path

OUR_PACKAGES = ("baselines", "benchmarks", "scenarios")
#: How the name starts of the private package that stands for a plugin file's folder.
FOLDER_PREFIX = "_causev_folder_"


def is_installed(path: str | Path) -> bool:
    """Tell whether a file lies where pip puts libraries."""
    return not {"site-packages", "dist-packages"}.isdisjoint(Path(path).parts)


def folder_of(module: str, path: Path) -> Path:
    """Return the folder that holds the top of a module, or the plugin file beside which it lies."""
    depth = module.count(".") - module.startswith(FOLDER_PREFIX) + (path.name == "__init__.py")
    if module.startswith("_causev_") and "." not in module:
        depth = 0
    return path.parents[min(depth, len(path.parents) - 1)]


def is_neighbour(name: str, folder: Path) -> bool:
    """Tell whether a plugin file's ``import name`` means a module of its own folder.

    A neighbour hides neither the standard library nor an installed package.
    """
    if name in sys.stdlib_module_names or name == "causev":
        return False
    is_module = (folder / f"{name}.py").is_file() or (folder / name / "__init__.py").is_file()
    if not (is_module or (folder / name).is_dir()):
        return False
    other = PathFinder.find_spec(name, [entry for entry in sys.path if entry != str(folder)])
    if other is None or other.origin is None:
        return is_module or name not in OUR_PACKAGES
    return is_module and not is_installed(other.origin)


@dataclass
class Dependencies:
    """The source files of a module and of those that it imports, and its libraries' versions."""

    sources: dict[Path, bytes] = field(default_factory=dict)
    versions: dict[str, str] = field(default_factory=dict)


class DependencyFinder:
    """Finds dependencies, remembering what it has read. Use a new one once files may have changed.

    A module's own package is followed through its sources, and so is any code that pip has not
    installed. A library counts by its version, and by those of the libraries that it requires.
    """

    def __init__(self) -> None:
        self._found: dict[tuple[str, Path], Dependencies] = {}
        #: What a fresh import gives, as `state.changes` has found it.
        self.fresh_imports: dict[tuple[str, ...], str | None] = {}
        self._versions = functools.cache(self._find_versions)
        self._requires = functools.cache(_requires)
        self._home = functools.cache(home_of)
        self._files = functools.cache(_files)

    def find(self, module: str, path: Path) -> Dependencies:
        """Follow the imports of the module of this name and file."""
        if (module, path) not in self._found:
            self._found[module, path] = self._follow(module, path)
        return self._found[module, path]

    def _follow(self, module: str, path: Path) -> Dependencies:
        found, waiting = Dependencies(), [path] if path.is_file() else []
        own = module.partition(".")[0]
        loose = own.startswith(("_causev_", "__main__"))
        if not loose:
            found.versions |= self._versions(own)
        while waiting:
            current = waiting.pop()
            if current in found.sources:
                continue
            found.sources[current] = current.read_bytes()
            for level, dotted in _imports(found.sources[current]):
                top = dotted.partition(".")[0]
                if level:
                    base = current.parents[min(level, len(current.parents)) - 1]
                elif top in sys.stdlib_module_names:
                    continue
                elif loose and is_neighbour(top, folder_of(module, path)):
                    base = folder_of(module, path)
                else:
                    found.versions |= self._versions(top)
                    home = self._home(top)
                    by_version = top == "causev" or (
                        is_installed(home or "") and not self._kin(own, top)
                    )
                    if home is None or by_version:
                        continue
                    base = home
                waiting += self._files(base, dotted)
        return found

    def _kin(self, first: str, second: str) -> bool:
        """Tell whether two top-level modules come in one distribution."""
        if first == second or first == "causev" or first in OUR_PACKAGES:
            return first == second
        return not first.startswith("_") and bool(
            set(self.distributions(first)) & set(self.distributions(second))
        )

    def distributions(self, top: str) -> list[str]:
        """Name the installed distributions that a top-level module comes in."""
        if top in ("causev", *OUR_PACKAGES):
            return ["causev"]
        if top == "__main__":
            return []
        if self._requires(top):
            return [top]
        stamps = tuple((at, at.stat().st_mtime_ns) for at in map(Path, sys.path) if at.exists())
        return _owners(stamps).get(top, [])

    def _find_versions(self, top: str) -> dict[str, str]:
        if top == "causev" or top in OUR_PACKAGES:
            # What each of our methods needs is found from its own imports.
            return {"causev": metadata.version("causev")}
        versions, waiting = {}, list(self.distributions(top)) if self._home(top) else []
        while waiting:
            name = re.sub(r"[-_.]+", "-", waiting.pop()).lower()
            found = None if name in versions else self._requires(name)
            if found:
                versions[name] = found[0]
                waiting += found[1] if name != "causev" else []
        return versions


@functools.lru_cache(8)
def _owners(stamps: tuple[tuple[Path, int], ...]) -> Mapping[str, list[str]]:
    """Map top-level modules to their distributions, which takes long.

    The answer is kept while the `stamps` of the import path's folders say that nothing is new.
    """
    return metadata.packages_distributions()


def version_of(name: str) -> str:
    """Return the version of a distribution."""
    found = _requires(name)
    return found[0] if found else "in no version"


def _requires(name: str) -> tuple[str, list[str]] | None:
    """Return a distribution's version and what it always requires, if it is installed."""
    try:
        found = metadata.distribution(name)
    except (metadata.PackageNotFoundError, ValueError):
        return None
    text = found.read_text("METADATA") or found.read_text("PKG-INFO") or found.read_text("")
    # The fields end at the first empty line. What follows is a README, which is slow to parse.
    return _version_and_requirements((text or "").partition("\n\n")[0])


@functools.lru_cache(1024)
def _version_and_requirements(header: str) -> tuple[str, list[str]]:
    fields = message_from_string(header)
    lines = (line for line in fields.get_all("Requires-Dist") or [] if "extra" not in line)
    return fields["Version"], [re.split(r"[^\w.-]", line)[0] for line in lines]


def home_of(top: str) -> Path | None:
    """Return the folder that holds a top-level module, without importing it."""
    with suppress(ImportError, ValueError):
        spec = find_spec(top)
        if spec:
            places = list(spec.submodule_search_locations or [spec.origin or ""])
            return Path(places[0]).parent if places and places[0] else None
    return None


def _files(base: Path, dotted: str) -> list[Path]:
    """List the source files that an import runs."""
    possible = []
    for part in filter(None, dotted.split(".")):
        base /= part
        possible += [base.with_name(part + ".py"), base / "__init__.py"]
    return [path for path in possible if path.is_file()]


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """Walk a tree without entering its expressions, which are most of it."""
    for child in ast.iter_child_nodes(node):
        if not isinstance(child, ast.expr):
            yield child
            yield from _statements(child)


@functools.lru_cache(1024)
def _imports(source: bytes) -> list[tuple[int, str]]:
    """List what a file imports anywhere in it, each with its number of leading dots."""
    try:
        tree = ast.parse(source)
    except (SyntaxError, ValueError):
        return []
    imports_by_call = b"import_module" in source or b"__import__" in source
    nodes = ast.walk(tree) if imports_by_call else _statements(tree)
    found = []
    for node in nodes:
        match node:
            case ast.Import(names):
                found += [(0, alias.name) for alias in names]
            case ast.ImportFrom(module, names, level):
                found += [(level, f"{module or ''}.{alias.name}") for alias in names]
            case ast.Call(function, [ast.Constant(str(name)), *_]) if name[:1].isalpha():
                if ast.unparse(function).endswith(("import_module", "__import__")):
                    found.append((0, name))
    return found
