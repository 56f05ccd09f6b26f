"""What a user has changed in a plugin's modules since they were imported.

A pickle holds only the name of an imported function or class, so a worker would run it as it is
on disk. A setting that was changed since, or a file that was edited, would silently give another
method. So all that the plugin's code can reach is compared with a fresh import in another process,
and what differs is sent along.
"""

import functools
import inspect
import pickle
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import redirect_stdout, suppress
from importlib import import_module
from types import CodeType, ModuleType
from typing import Any

import cloudpickle

from .sources import OUR_PACKAGES, is_installed

#: A module's name, and the names of attributes that lead from it to a value.
Address = tuple[str, ...]

_FUNCTION_PARTS = ("__code__", "__defaults__", "__kwdefaults__")


def changes(
    codes: list[Any], packages: set[str], load: Callable[[], Any], fresh: dict[Address, str | None]
) -> dict[Address, Any]:
    """Return those values that some functions and classes reach, and that are not as on disk.

    Of installed code, only the plugin's own `packages` are looked into. `load` makes the modules
    importable in another process. `fresh` remembers the digests that were found there.
    """
    values = _Reach(packages).from_(codes)
    here = {address: digest for address, value in values.items() if (digest := _digest(value))}
    new = [address for address in here if address not in fresh]
    first = _in_new_process(load, new)
    second = _in_new_process(load, [at for at in first if first[at] != here[at]])
    for at in new:
        # What differs at every import, such as the time, is no change of the user's.
        fresh[at] = first.get(at) if second.get(at, first.get(at)) == first.get(at) else None
    return {at: values[at] for at in here if fresh[at] not in (None, here[at])}


def apply(changed: dict[Address, Any]) -> None:
    """Give this process's modules some `changes`."""
    for address, value in changed.items():
        setattr(_at(address[:-1]), address[-1], value)


def digest_of(changed: dict[Address, Any]) -> bytes:
    """Sum up some `changes` in a way that is the same in every process."""
    return repr(sorted((address, _digest(value)) for address, value in changed.items())).encode()


class _Reach:
    """A search through the names that code uses, which keeps to the user's own modules."""

    def __init__(self, packages: set[str]) -> None:
        self._packages = packages
        self._names: set[str] = set()
        self._modules: set[str] = set()
        self._values: dict[Address, Any] = {}

    def from_(self, codes: list[Any]) -> dict[Address, Any]:
        waiting, seen = list(codes), {}
        while waiting:
            value = waiting.pop()
            if id(value) not in seen:
                seen[id(value)] = value
                waiting += self._inside(value)
            if not waiting:
                waiting += self._named()
        return self._values

    def _is_users(self, module: str) -> bool:
        top, file = module.partition(".")[0], getattr(sys.modules.get(module), "__file__", None)
        if not file or top in ("__main__", "causev", *OUR_PACKAGES, *sys.stdlib_module_names):
            return False
        # A plugin file is loaded by us, and anew after each edit.
        return not top.startswith("_causev_") and (top in self._packages or not is_installed(file))

    def _named(self) -> Iterator[Any]:
        """Give the values of the modules that have been reached, under the names that are used."""
        self._modules.update(filter(self._is_users, self._names & sys.modules.keys()))
        for module in self._modules:
            for name in self._names & vars(sys.modules[module]).keys():
                if (module, name) not in self._values and not name.startswith("__"):
                    self._values[module, name] = vars(sys.modules[module])[name]
                    yield self._values[module, name]

    def _inside(self, value: Any) -> Iterable[Any]:
        """Note what a value holds, and return what leads on from it."""
        if isinstance(value, ModuleType):
            self._modules.update(filter(self._is_users, [value.__name__]))
            return ()
        if isinstance(value, dict | list | tuple):
            return [
                v for v in (value.values() if isinstance(value, dict) else value) if callable(v)
            ]
        if not (inspect.isfunction(value) or isinstance(value, type)):
            wrappers = ("__wrapped__", "__func__", "func", "fget", "py_func")
            with suppress(Exception):  # An object may do anything when asked for an attribute.
                return [type(value), *(getattr(value, n) for n in wrappers if hasattr(value, n))]
            return ()
        module = value.__module__ or ""
        if not self._is_users(module) and module != "__main__":
            return [value.__wrapped__] if hasattr(value, "__wrapped__") else ()
        parts = {name: part for name, part in vars(value).items() if not _is_internal(name, part)}
        further = list(getattr(value, "__bases__", ()))
        if inspect.isfunction(value):
            parts |= {name: getattr(value, name) for name in _FUNCTION_PARTS}
            names = set(_names_in(value.__code__))
            self._names |= names
            self._modules.update(filter(self._is_users, [value.__globals__.get("__name__", "")]))
            further = [value.__globals__[name] for name in names & value.__globals__.keys()]
            with suppress(ValueError):
                further += [cell.cell_contents for cell in value.__closure__ or ()]
        address = module, *value.__qualname__.split(".")
        with suppress(AttributeError):
            if module != "__main__" and _at(address) is value:
                self._values |= {(*address, name): part for name, part in parts.items()}
        return [*parts.values(), *further]


def _is_internal(name: str, value: Any) -> bool:
    return name == "_abc_impl" or (name.startswith("__") and not inspect.isfunction(value))


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)
        elif isinstance(constant, str):  # As in getattr(settings, "GAIN").
            yield constant


def _at(address: Address) -> Any:
    return functools.reduce(getattr, address[1:], import_module(address[0]))


def _plain(value: Any) -> Any:
    """Turn code into data that do not depend on where it stands."""
    if isinstance(value, staticmethod | classmethod | property):
        return _plain(value.fget if isinstance(value, property) else value.__func__)
    if inspect.isfunction(value):
        cells = [cell.cell_contents for cell in value.__closure__ or ()]
        numbers = [cell for cell in cells if isinstance(cell, int | float | str)]
        # The parts of a function that stands under its own name have addresses of their own.
        code = _plain(value.__code__) if "<" in value.__qualname__ else None
        return value.__module__, value.__qualname__, code, numbers
    if isinstance(value, CodeType):
        return value.co_code, value.co_names, value.co_varnames, list(map(_plain, value.co_consts))
    if isinstance(value, frozenset):
        return sorted(map(repr, value))
    return value.__name__ if isinstance(value, ModuleType) else value


def _digest(value: Any) -> str:
    """Hash a value. One that cannot be sent, such as a lock, has no digest."""
    import joblib

    with suppress(Exception):
        return str(joblib.hash(_plain(value)))
    with suppress(Exception):
        return str(joblib.hash(cloudpickle.dumps(value)))
    return ""


def _in_new_process(load: Callable[[], Any], addresses: list[Address]) -> dict[Address, str]:
    from joblib.externals.loky import ProcessPoolExecutor

    if addresses:
        # Where the plugin does not load, its workers will say why.
        with suppress(Exception), ProcessPoolExecutor(1) as pool:
            return dict(pool.submit(_fresh_digests, pickle.dumps(load), addresses).result())
    return {}


def _fresh_digests(load: bytes, addresses: list[Address]) -> dict[Address, str]:
    digests = dict.fromkeys(addresses, "")
    with redirect_stdout(None):
        pickle.loads(load)()
        for address in addresses:
            with suppress(AttributeError, KeyError):
                owner, name = _at(address[:-1]), address[-1]
                value = getattr(owner, name) if name in _FUNCTION_PARTS else vars(owner)[name]
                digests[address] = _digest(value)
    return digests
