"""Find a method or scenario by name, entry point or file, and build it with its options."""

import functools
import inspect
import re
import sys
import weakref
from collections.abc import Callable, Iterable, Mapping
from contextlib import redirect_stdout
from dataclasses import dataclass
from importlib import import_module, metadata
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any

from ..core.calling import Method, validate_method
from ..core.dataset import Dataset, DatasetPairs
from ..core.errors import CausevError, InputError, PluginError, unknown_name
from ..core.flaw import Flaw
from ..core.method import PairwiseCausalMethod
from ..core.networks.method import NetworkMethod
from ..core.networks.scenario import NetworkScenario
from ..core.options import require_choice
from ..core.plugin import (
    Plugin,
    option_defaults,
    own_name,
    reserved,
    set_label,
    signature_of,
    takes_any_option,
)
from ..core.rows import ROWS, with_rows
from ..core.runtime.faults import describe_fault
from ..core.scenario import PairCollection, Scenario
from ..core.spec import format_spec, parse_spec
from . import installed
from .command import Program
from .files import load_file
from .functions import function_factory, object_factory
from .sources import OUR_PACKAGES

_FILE = re.compile(r"(.*\.(?:py|R|r))(?::([^:/\\]*))?", re.DOTALL)
_recipes: dict[int, tuple[str, Callable[[], Plugin]]] = {}


def plugin_file(name: str, folder: Path = Path()) -> tuple[Path, str] | None:
    """Return the path and the attribute in a name such as ``file.py:Class``, if it is one."""
    file = _FILE.fullmatch(name)
    return (folder / Path(file[1]).expanduser(), file[2] or "") if file else None


def load_package(name: str) -> ModuleType:
    """Import our ``baselines``, ``benchmarks`` or ``scenarios`` even if your folder has its own.

    Parameters
    ----------
    name : {"baselines", "benchmarks", "scenarios"}
        The package.

    Returns
    -------
    module
        The one that was installed with causev.

    Examples
    --------
    >>> load_package("benchmarks").run.__name__
    'run'
    """
    require_choice("name", name, OUR_PACKAGES)
    found = find_spec(name)
    ours = Path(installed.__path__[0], name, "__init__.py")
    visible = found is not None and found.origin and Path(found.origin).resolve() == ours
    return import_module(name if visible else f"{installed.__name__}.{name}")


@functools.cache
def _entry_points(*groups: str) -> dict[str, metadata.EntryPoint]:
    # Ours come last, so that no other package can pass itself off as one of them.
    points = sorted(
        (p for group in groups for p in metadata.entry_points(group=group)), key=_is_ours
    )
    return {point.name: point for point in points}


@functools.cache
def _name_and_version(distribution: metadata.Distribution) -> tuple[str, str]:
    # Each look at the metadata parses it anew, with its whole README.
    fields = distribution.metadata
    return fields["Name"], fields["Version"]


def _is_ours(point: metadata.EntryPoint) -> bool:
    return point.dist is not None and _name_and_version(point.dist)[0] == "causev"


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
        raise PluginError(f"{name} could not be loaded: {describe_fault(error)}") from error


@dataclass(frozen=True)
class Registry:
    """The plugins of some entry-point groups."""

    what: str
    groups: tuple[str, ...]
    bases: tuple[type[Plugin], ...]

    @property
    def common_options(self) -> list[str]:
        """The options that every plugin has, whether its constructor names them or not."""
        return ["rows"] if PairwiseCausalMethod in self.bases else []

    def names(self) -> list[str]:
        """List the installed plugins without importing them."""
        return sorted(_entry_points(*self.groups))

    def split(self, name: str) -> tuple[str, list[str]]:
        """Read ``cdt:RECI`` as the plugin ``cdt`` with the first argument ``RECI``."""
        prefix, _, argument = name.partition(":")
        return (prefix, [argument]) if argument and prefix in self.names() else (name, [])

    def expand(self, name: str) -> tuple[str, dict[str, str]]:
        """Read a river's name as the scenario ``river`` with that option."""
        points = _entry_points(*self.groups)
        if name not in points and "river" in points and name in self.load_class("river").names():
            return "river", {"name": name}
        return name, {}

    def load_class(self, name: str, folder: Path = Path()) -> Any:
        """Import the class behind a name or ``file.py:Class``; for a function, a factory."""
        points = _entry_points(*self.groups)
        if name in points:
            return self._usable(name, guarded(name, lambda: _load_entry_point(points[name])))
        file = plugin_file(name, folder)
        if file is None:
            raise self._unknown(name)
        path, attribute = file
        if not path.is_file():
            raise InputError(f"There is no plugin file '{path}'. Check the path.")
        if path.suffix == ".py":
            return self._usable(name, from_python_file(name, path, attribute))
        if PairwiseCausalMethod not in self.bases or not attribute:
            raise InputError(f"An R file can hold a method, named as {path.name}:function.")
        from .r_method import r_factory

        return guarded(name, lambda: r_factory(path.resolve(), attribute))

    def _unknown(self, name: str) -> InputError:
        if self.what == "method" and name in NETWORKS.names():
            return InputError(f"{name} judges whole networks. Use it with 'causev network'.")
        return unknown_name(self.what, name, self.names())

    def _usable(self, name: str, found: Any) -> Any:
        if isinstance(found, Dataset) and Scenario in self.bases:
            found = DatasetPairs(found)
        if isinstance(found, self.bases):
            return object_factory(found, name.rpartition(":")[2])
        if callable(found) and not isinstance(found, type):
            return function_factory(found, self.what)
        if not (isinstance(found, type) and issubclass(found, self.bases)):
            raise InputError(
                f"{name} is not a {self.what}. Make it a function, or derive it from "
                f"causev.{self.bases[0].__name__}."
            )
        if inspect.isabstract(found):
            missing = ", ".join(sorted(found.__abstractmethods__))
            raise InputError(f"{name} lacks {missing}(). Add it to the class.")
        return found

    def build(
        self, spec: Any, options: Mapping[str, Any] | None = None, folder: Path = Path()
    ) -> Plugin:
        """Build and validate a plugin. Relative paths in `spec` start from `folder`."""
        if isinstance(spec, Dataset) and Scenario in self.bases:
            spec = DatasetPairs(spec)
        if isinstance(spec, self.bases) and not options:
            _validate(spec)
            return spec
        if isinstance(spec, PairwiseCausalMethod) and list(options or ()) == ["rows"]:
            return guarded(
                spec.label, lambda: _construct(spec.label, lambda: spec, [], {}, options)
            )
        if isinstance(spec, str):
            name, given = parse_spec(spec)
            name, implied = self.expand(name)
            given = implied | given
            source, arguments = self.split(name)
            cls = self.load_class(source, folder)
        elif callable(spec) and not isinstance(spec, type | Plugin):
            name = source = getattr(spec, "__name__", "the function")
            cls, given, arguments = self._usable(name, spec), {}, []
        else:
            raise InputError(
                f"{spec!r} is not a {self.what} as it stands. Pass a name, a function, or an "
                f"instance of a {self.bases[0].__name__} subclass built with its options."
            )
        given |= options or {}
        for key in self.common_options:
            if key in option_defaults(cls):
                raise reserved(key, name)
        own = {key: value for key, value in given.items() if key not in self.common_options}
        common = {key: value for key, value in given.items() if key not in own}
        _check_options(name, cls, arguments, own, self.common_options)
        paths = {key: folder / str(given[key]) for key in cls.path_options if key in given}
        if isinstance(cls, type) and issubclass(cls, Program):
            paths["folder"] = folder / str(given.get("folder", ""))
        recipe = functools.partial(_construct, name, cls, arguments, own | paths, common)
        plugin: Plugin = guarded(name, recipe)
        if not isinstance(plugin, self.bases):
            raise InputError(
                f"{name} takes a table, and so judges whole networks. Use it with 'causev "
                "network', or let it take (x, y) first."
            )
        point = _entry_points(*self.groups).get(source) if isinstance(spec, str) else None
        set_label(plugin, format_spec(name if point else own_name(plugin), given))
        if point and point.dist:
            # The fingerprint covers a plugin's state, and so now its package's version.
            vars(plugin)["_release"] = _name_and_version(point.dist)[1]
        _recipes[id(plugin)] = plugin.label, functools.partial(_relabelled, recipe, plugin.label)
        weakref.finalize(plugin, _recipes.pop, id(plugin), None)
        return plugin


def recipe_of(plugin: Plugin) -> Callable[[], Plugin] | None:
    """Return what builds a plugin again, if it was built from a name and has not changed."""
    label, recipe = _recipes.get(id(plugin), (None, None))
    return recipe if label == plugin.label else None


def _relabelled(build: Callable[[], Plugin], label: str) -> Plugin:
    plugin = build()
    set_label(plugin, label)
    return plugin


def from_python_file(name: str, path: Path, attribute: str) -> Any:
    """Return what a file calls `attribute`. Messages call it by its `name`."""
    module = guarded(name, lambda: load_file(path.resolve()))
    if hasattr(module, attribute):
        return getattr(module, attribute)
    own = [
        key
        for key, value in vars(module).items()
        if callable(value) and getattr(value, "__module__", "") == module.__name__
    ]
    if not attribute:
        example = f"{name.removesuffix(':')}:{own[-1] if own else 'Class'}"
        raise InputError(f"Name the class or function as well as the file: {example}")
    raise unknown_name(f"class or function in {path.name}:", attribute, own)


def _validate(plugin: Plugin) -> None:
    if isinstance(plugin, Method):
        validate_method(plugin)
    else:
        plugin.validate()
    if isinstance(plugin, Flaw):
        Flaw.validate(plugin)


def _on_rows(plugin: Plugin, rows: Any) -> Plugin:
    require_choice("rows", rows, ROWS)
    if not isinstance(plugin, PairwiseCausalMethod):
        raise InputError("It judges whole networks, and rows is for methods for pairs. Drop it.")
    return with_rows(plugin, rows)


def _construct(name: str, cls: Any, arguments: list[str], options: Any, common: Any) -> Plugin:
    plugin = cls(*arguments, **options)
    try:
        if common:
            plugin = _on_rows(plugin, common["rows"])
        _validate(plugin)
    except PluginError:
        raise
    except (CausevError, ValueError) as error:
        raise InputError(f"{name}: {error}") from error
    return plugin


def _check_options(
    name: str, cls: Any, arguments: list[str], given: Mapping[str, Any], also: list[str]
) -> None:
    require_known_options(name, cls, given, also)
    try:
        signature_of(cls).bind(*arguments, **given)
    except TypeError as error:
        raise InputError(f"{name}: {error}. Give options as {name}[option=value].") from None


def require_known_options(
    name: str, cls: Any, keys: Iterable[str], also: Iterable[str] = ()
) -> None:
    """Raise `InputError`, with the nearest match, for a key that `cls` does not take."""
    if not takes_any_option(cls):
        known = [*option_defaults(cls), *also]
        unknown = [key for key in keys if key not in known]
        if unknown:
            raise unknown_name(f"option of {name}:", unknown[0], known)


METHODS = Registry("method", ("causev.methods",), (PairwiseCausalMethod,))
NETWORKS = Registry("network method", ("causev.networks",), (NetworkMethod,))
#: The methods that can judge a network, pair by pair or at once.
ANY_METHOD = Registry("method", METHODS.groups + NETWORKS.groups, METHODS.bases + NETWORKS.bases)
SCENARIOS = Registry("scenario", ("causev.scenarios",), (Scenario, PairCollection, NetworkScenario))
FLAWS = Registry("flaw", ("causev.flaws",), (Flaw,))


def get_method(spec: Any, /, **options: Any) -> Any:
    """Build a method from its name, its file or a function.

    Parameters
    ----------
    spec : str, function or method
        A name, ``file.py:Class``, ``file.py:function``, ``file.R:function`` or a function. Options
        may follow a name in brackets. A method that is built already passes through.
    **options
        Further options. Every method for pairs has ``rows``: ``all``, ``tail``, ``joint``,
        ``calm``, ``random`` or ``events``.

    Returns
    -------
    PairwiseCausalMethod or NetworkMethod
        The method, with its options checked.

    Examples
    --------
    >>> get_method("causev-authors[levels=1]", directions=800)
    <causev-authors[levels=1,directions=800]>
    >>> get_method("resit", rows="tail")
    <resit[rows=tail]>
    """
    return ANY_METHOD.build(spec, options)


def get_scenario(spec: Any, /, **options: Any) -> Any:
    """Build a scenario from its name, its file or a function.

    Parameters
    ----------
    spec : str, function or scenario
        As for `get_method`.
    **options
        Further options of the scenario.

    Returns
    -------
    Scenario, PairCollection or NetworkScenario
        The scenario, with its options checked.

    Examples
    --------
    >>> get_scenario("storms", calm="reversed")
    <storms[calm=reversed]>
    """
    return SCENARIOS.build(spec, options)
