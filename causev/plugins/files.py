"""Plugins that live in a plain Python file."""

import ast
import hashlib
import sys
from pathlib import Path
from types import ModuleType


def load_file(path: Path, name: str | None = None) -> ModuleType:
    """Run a file as a module whose name follows from its content, so that an edit loads anew."""
    source = path.read_bytes()
    name = name or "_causev_plugin_" + hashlib.sha256(bytes(path) + source).hexdigest()[:16]
    if name not in sys.modules:
        # Last on the path: the file finds its neighbours, and they hide no installed package.
        if str(path.parent) not in sys.path:
            sys.path.append(str(path.parent))
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = str(path)
        try:
            exec(compile(source, path, "exec", dont_inherit=True), vars(module))
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]


def local_sources(path: Path) -> dict[Path, bytes]:
    """Read a source file and those that it imports, relatively or from its own folder."""
    sources: dict[Path, bytes] = {}
    waiting = [path]
    while waiting:
        current = waiting.pop()
        if current not in sources and current.is_file():
            sources[current] = current.read_bytes()
            waiting += _imported_files(current, sources[current], path.parent)
    return sources


def _imported_files(path: Path, source: bytes, home: Path) -> list[Path]:
    try:
        nodes = list(ast.walk(ast.parse(source)))
    except (SyntaxError, ValueError):
        return []
    targets: list[tuple[Path, str]] = []
    for node in nodes:
        if isinstance(node, ast.Import):
            targets += [(home, alias.name) for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = path.parents[min(node.level, len(path.parents)) - 1] if node.level else home
            targets += [(base, f"{node.module or ''}.{alias.name}") for alias in node.names]
    files = []
    for base, dotted in targets:
        for part in filter(None, dotted.split(".")):
            base /= part
            files += [base.with_name(part + ".py"), base / "__init__.py"]
    return files
