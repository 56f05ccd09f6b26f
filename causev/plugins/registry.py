"""Find a method or scenario by name, entry point or file, and build it with its options."""

import functools
import inspect
import sys
from collections.abc import Callable, Iterable, Mapping
from contextlib import redirect_stdout
from dataclasses import dataclass
from importlib import import_module, metadata
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any, cast

from ..core.errors import CausevError, InputError, PluginError, describe, unknown_name
from ..core.method import PairwiseCausalMethod
from ..core.options import require_choice
from ..core.plugin import Plugin, option_defaults, own_name, set_label
from ..core.scenario import PairCollection, Scenario
from ..core.spec import format_spec, parse_spec
from . import installed
from .files import load_file

OUR_PACKAGES = ("baselines", "benchmarks", "scenarios")


def load_package(name: str) -> ModuleType:
    """Import our ``baselines``, ``benchmarks`` or ``scenarios`` even if your folder has its own."""
    require_choice("name", name, OUR_PACKAGES)
    found = find_spec(name)
    ours = Path(installed.__path__[0], name, "__init__.py")
    visible = found is not None and found.origin and Path(found.origin).resolve() == ours
    return import_module(name if visible else f"{installed.__name__}.{name}")


@functools.cache
def _entry_points(group: str) -> dict[str, metadata.EntryPoint]:
    # Ours come last, so that no other package can pass itself off as one of them.
    points = sorted(metadata.entry_points(group=group), key=_is_ours)
    return {point.name: point for point in points}


def _is_ours(point: metadata.EntryPoint) -> bool:
    return point.dist is not None and point.dist.name == "causev"


def _load_entry_point(point: metadata.EntryPoint) -> Any:
    package, _, module = point.module.partition(".")
    if _is_ours(point) and package in OUR_PACKAGES:
        return getattr(import_module(f".{module}", load_package(package).__name__), point.attr)
    return point.load()


def guarded(name: str, action: Callable[[], Any]) -> Any:
    """Run a plugin's own code, whose faults become a `PluginError` and whose prints are notes."""
    try:
        with redirect_stdout(sys.stderr):
            return action()
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        raise PluginError(f"{name} could not be loaded: {describe(error)}") from error


@dataclass(frozen=True)
class Registry:
    """The plugins of one entry-point group."""

    what: str
    group: str
    bases: tuple[type[Plugin], ...]

    def names(self) -> list[str]:
        """List the installed plugins without importing them."""
        return sorted(_entry_points(self.group))

    def split(self, name: str) -> tuple[str, list[str]]:
        """Read ``cdt:RECI`` as the plugin ``cdt`` with the first argument ``RECI``."""
        prefix, _, argument = name.partition(":")
        return (prefix, [argument]) if argument and prefix in self.names() else (name, [])

    def load_class(self, name: str, folder: Path = Path()) -> type[Plugin]:
        """Import the class behind a registered name or ``path/to/file.py:Class``."""
        points = _entry_points(self.group)
        if name in points:
            found = guarded(name, lambda: _load_entry_point(points[name]))
        elif ".py:" in name or name.endswith(".py"):
            found = self._load_from_file(name, folder)
        else:
            raise unknown_name(self.what, name, self.names())
        if not (isinstance(found, type) and issubclass(found, self.bases)):
            raise InputError(
                f"{name} is not a {self.what}. Derive it from causev.{self.bases[0].__name__}."
            )
        if inspect.isabstract(found):
            missing = ", ".join(sorted(found.__abstractmethods__))
            raise InputError(f"{name} lacks {missing}(). Add it to the class.")
        return found

    def _load_from_file(self, name: str, folder: Path) -> Any:
        stem, _, attribute = (name if ".py:" in name else name + ":").rpartition(".py:")
        path = folder / Path(stem + ".py").expanduser()
        if not path.is_file():
            raise InputError(f"There is no plugin file '{path}'. Check the path.")
        module = guarded(name, lambda: load_file(path.resolve()))
        if not hasattr(module, attribute):
            classes = [
                key
                for key, value in vars(module).items()
                if isinstance(value, type) and value.__module__ == module.__name__
            ]
            if not attribute:
                example = classes[-1] if classes else "Class"
                raise InputError(f"Name the class as well as the file: {stem}.py:{example}")
            raise unknown_name(f"class in {path.name}:", attribute, classes)
        return getattr(module, attribute)

    def build(
        self, spec: str | Plugin, options: Mapping[str, Any] | None = None, folder: Path = Path()
    ) -> Plugin:
        """Build and validate a plugin. Relative paths in `spec` start from `folder`."""
        if not isinstance(spec, str):
            if options or not isinstance(spec, self.bases):
                raise InputError(
                    f"{spec!r} is not a {self.what} as it stands. Pass a name, or an instance "
                    f"of a {self.bases[0].__name__} subclass built with its options."
                )
            spec.validate()
            return spec
        name, given = parse_spec(spec)
        given |= options or {}
        source, arguments = self.split(name)
        cls = self.load_class(source, folder)
        _check_options(name, cls, arguments, given)
        paths = {key: folder / str(given[key]) for key in cls.path_options if key in given}
        plugin: Plugin = guarded(name, lambda: _construct(name, cls, arguments, given | paths))
        set_label(plugin, format_spec(own_name(plugin) if ".py:" in name else name, given))
        return plugin


def _construct(name: str, cls: type[Plugin], arguments: list[str], options: Any) -> Plugin:
    plugin = cls(*arguments, **options)
    try:
        plugin.validate()
    except PluginError:
        raise
    except (CausevError, ValueError) as error:
        raise InputError(f"{name}: {error}") from error
    return plugin


def _check_options(name: str, cls: type, arguments: list[str], given: Mapping[str, Any]) -> None:
    require_known_options(name, cls, given)
    try:
        inspect.signature(cls).bind(*arguments, **given)
    except TypeError as error:
        raise InputError(f"{name}: {error}. Give options as {name}[option=value].") from None


def require_known_options(
    name: str, cls: type, keys: Iterable[str], also: Iterable[str] = ()
) -> None:
    """Raise `InputError`, with the nearest match, for a key that `cls` does not take."""
    parameters = inspect.signature(cls).parameters.values()
    if not any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters):
        known = [*option_defaults(cls), *also]
        if unknown := [key for key in keys if key not in known]:
            raise unknown_name(f"option of {name}:", unknown[0], known)


METHODS = Registry("method", "causev.methods", (PairwiseCausalMethod,))
SCENARIOS = Registry("scenario", "causev.scenarios", (Scenario, PairCollection))


def get_method(spec: str | PairwiseCausalMethod, /, **options: Any) -> PairwiseCausalMethod:
    """Build a method from its name, or from ``path/to/file.py:Class``; an object passes through.

    Options go in brackets after the name, or as keywords.

    Examples
    --------
    >>> get_method("causev-authors[levels=1]", directions=800)
    <causev-authors[levels=1,directions=800]>
    """
    return cast(PairwiseCausalMethod, METHODS.build(spec, options))


def get_scenario(spec: str, /, **options: Any) -> Any:
    """Build a `Scenario` or a `PairCollection`, as `get_method` builds a method."""
    return SCENARIOS.build(spec, options)
