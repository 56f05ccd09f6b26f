"""A plain function as a method, a scenario or a flaw."""

import copy
import inspect
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from typing import Any, Self

import numpy as np

from ..core.calling import INPUTS
from ..core.errors import InputError
from ..core.flaw import Flaw, Record
from ..core.method import PairwiseCausalMethod
from ..core.networks.method import NetworkMethod, TailTable
from ..core.plugin import Plugin
from ..core.sample import TailSample
from ..core.scenario import Scenario
from ..core.types import Floats

#: What a method's function gets if it names it, after the two variables.
SUPPLIED = ("threshold", "rng", *INPUTS)
_METHOD_MARKS = ("kind", "unit_free", "counterpart")
_ROWS_MARKS = ("rows", "steps_before")
_SCENARIO_MARKS = (
    "parameters", "parameter_name", "null", "confounded", "family", "thresholds", "provides",
    "joint_exceedances", "fixed_rows", "sample_size", "extremes_in",
)  # fmt: skip


class Factory:
    """Stands where a plugin's class would: it has the options' signature, and builds the plugin."""

    path_options = list_options = ()

    def __init__(
        self,
        build: Callable[[dict[str, Any]], Any],
        options: list[inspect.Parameter],
        doc: str,
    ) -> None:
        self._build = build
        self.__doc__ = doc
        self.__signature__ = inspect.Signature(
            [p if p.kind is p.VAR_KEYWORD else p.replace(kind=p.KEYWORD_ONLY) for p in options]
        )

    def __call__(self, **options: Any) -> Plugin:
        plugin = self._build(options)
        if not isinstance(plugin, Adapter):
            return plugin
        plugin.__doc__ = self.__doc__
        parameters = self.__signature__.parameters.values()
        plugin.defaults = {p.name: p.default for p in parameters if p.kind is p.KEYWORD_ONLY}
        plugin.open_ended = any(p.kind is p.VAR_KEYWORD for p in parameters)
        return plugin


class Adapter(Plugin):
    """A plugin that stands for a function, whose keywords are its options.

    Attributes
    ----------
    options, defaults : dict
        The options that were given, and the default of each that the function names.
    open_ended : bool
        Whether the function takes options of any name.
    """

    options: dict[str, Any]
    defaults: Mapping[str, Any] = {}
    open_ended = False

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        return self._stored_options()

    def _stored_options(self) -> dict[str, Any]:
        return {**self.defaults, **self.options}

    def _takes_any_option(self) -> bool:
        return self.open_ended

    def _rebuilt(self, changes: dict[str, Any]) -> Self:
        twin = copy.copy(self)
        twin.options = dict(self.options)
        for name, value in changes.items():
            # A default stays the function's own business: for R, None only stands for it.
            is_default = name in self.defaults and repr(value) == repr(self.defaults[name])
            if name in self.options or not is_default:
                twin.options[name] = value
        return twin

    def _option_values(self) -> dict[str, Any]:
        return dict(self.options)


class AdaptedMethod(PairwiseCausalMethod, Adapter):
    """A method that is handed arrays rather than a sample."""

    @property
    def applies_threshold(self) -> bool:
        """Whether it is for extremes, and is either told the threshold or left to find a tail."""
        return self.kind == "extreme" and ("threshold" in self.wants or self.rows == "all")

    def _option_values(self) -> dict[str, Any]:
        return self.options | ({} if self.rows == "all" else {"rows": self.rows})

    def declare(self, required: Mapping[str, bool]) -> None:
        """Note the arguments that the function names, and which of them have no default."""
        self.wants = [name for name in SUPPLIED if name in required]
        self.needs = tuple(name for name in INPUTS if required.get(name))
        self.may_use = tuple(name for name in INPUTS if name in required)


def arrays_of(sample: TailSample) -> dict[str, np.ndarray]:
    """Return ``x``, ``y`` and any ``time`` and ``given``, as copies with the same rows."""
    x, y = sample.series if sample.timeline else (sample.x, sample.y)
    arrays = {"x": x.copy(), "y": y.copy()}
    if sample.timeline:
        arrays["time"] = sample.time
    if sample.given is not None:
        arrays["given"] = sample.given.copy()
    return arrays


class FunctionMethod(AdaptedMethod):
    """A function of ``(x, y)``."""

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        self.function, self.options = function, options
        self.declare({p.name: p.default is p.empty for p in _parameters(function)[2:]})
        _adopt(self, function, _METHOD_MARKS + _ROWS_MARKS)

    def score(self, sample: TailSample) -> float:
        values: dict[str, Any] = arrays_of(sample) | {"threshold": sample.threshold}
        if "rng" in self.wants:
            values["rng"] = sample.rng
        supplied = {name: values[name] for name in self.wants if name in values}
        return self.function(values["x"], values["y"], **supplied, **self.options)


class FunctionNetworkMethod(NetworkMethod, Adapter):
    """A function of a `TailTable`, whose rows are a grid of time wherever there are dates."""

    may_use = ("time",)

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        self.function, self.options = function, options
        _adopt(self, function, (*_METHOD_MARKS, "needs"))

    def weights(self, table: TailTable) -> Floats:
        return self.function(table, **self.options)


def takes_table(required: Mapping[str, bool]) -> bool:
    """Tell from a function's positional arguments whether it is a network method.

    It is one if it has a single argument, or if it has ``table`` first and defaults for the rest.
    """
    first, *later = [*required] or [""]
    return bool(first) and (not later or (first == "table" and not required[later[0]]))


class FunctionScenario(Scenario, Adapter):
    """A function of ``size``, and of ``parameter`` and ``rng`` if it names them."""

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        self.function, self.options = function, options
        later = {p.name: p.default for p in _parameters(function)[1:]}
        self.wants = [name for name in ("parameter", "rng") if name in later]
        if isinstance(later.get("parameter"), int | float):
            vars(self)["parameters"] = (later["parameter"],)
        _adopt(self, function, _SCENARIO_MARKS)

    def simulate(self, size: int, parameter: float, rng: np.random.Generator) -> tuple[Floats, ...]:
        values = {"parameter": parameter, "rng": rng}
        return self.function(size, **{name: values[name] for name in self.wants}, **self.options)


class FunctionFlaw(Adapter, Flaw):
    """A function of ``values``, and of ``rng``, ``strength`` and ``time`` if it names them."""

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        self.function, self.options = function, options
        self.wants = {p.name: p.default for p in _parameters(function)[1:]}
        _adopt(self, function, ["shared"])

    @property
    def strength(self) -> Any:  # type: ignore[override]
        """The one that was given, or else the function's own default, or else 1."""
        default = self.wants.get("strength", 1)
        return self.options.get("strength", 1 if default is inspect.Parameter.empty else default)

    @property
    def on(self) -> Any:  # type: ignore[override]
        """Which variable has it."""
        return self.options.get("on", "either")

    def validate(self) -> None:
        Flaw.validate(self)
        if self.strength not in (0, 1) and "strength" not in self.wants:
            raise InputError("It has no strength but 0 and 1. Give it the argument 'strength'.")

    def apply(self, values: Floats, rng: np.random.Generator, record: Record) -> Floats:
        known = {"rng": rng, "time": record.time, "strength": self.strength}
        own = {key: value for key, value in self.options.items() if key not in ("strength", "on")}
        return self.function(values, **{k: known[k] for k in known if k in self.wants}, **own)


def _parameters(function: Callable[..., Any]) -> list[inspect.Parameter]:
    parameters = inspect.signature(function).parameters.values()
    return [p for p in parameters if p.kind is not p.VAR_POSITIONAL]


def _name(function: Any) -> str:
    function = getattr(function, "func", function)
    return str(getattr(function, "__name__", type(function).__name__)).strip("<>")


def _adopt(plugin: Plugin, function: Callable[..., Any], marks: Collection[str]) -> None:
    plugin.name = _name(function)
    vars(plugin).update(
        {mark: getattr(function, mark) for mark in marks if hasattr(function, mark)}
    )


def function_factory(function: Callable[..., Any], kind: str) -> Factory:
    """Wrap a function as a ``method``, ``scenario`` or ``flaw``. Its other keywords are options."""
    adapters: dict[str, tuple[Any, list[str], tuple[str, ...]]] = {
        "scenario": (FunctionScenario, ["size"], ("parameter", "rng")),
        "flaw": (FunctionFlaw, ["values"], ("rng", "time", "strength", "on")),
    }
    adapter, leading, supplied = adapters.get(kind, (FunctionMethod, ["x", "y"], SUPPLIED))
    with suppress(TypeError, ValueError):
        given = inspect.signature(function).parameters.values()
        positional = {p.name: p.default is p.empty for p in given if p.kind < p.VAR_POSITIONAL}
        open_ended = any(p.kind is p.VAR_POSITIONAL for p in given)
        if kind not in adapters and not open_ended and takes_table(positional):
            adapter, leading, supplied = FunctionNetworkMethod, ["table"], ()
    try:
        inspect.signature(function).bind_partial(*leading)
    except (TypeError, ValueError):
        raise InputError(
            f"The function {_name(function)} must take ({', '.join(leading)}) first. Add them."
        ) from None
    options = [p for p in _parameters(function)[len(leading) :] if p.name not in supplied]
    if kind == "flaw":
        options = [*inspect.signature(Flaw).parameters.values(), *options]
    doc = getattr(function, "func", function).__doc__ or ""
    return Factory(lambda given: adapter(function, given), options, doc)


def object_factory(plugin: Plugin, name: str) -> Factory:
    """Wrap a plugin that a file has built already, under the `name` that it has there."""
    named = copy.copy(plugin)
    vars(named)["name"] = name
    return Factory(lambda _: copy.copy(named), [], "")
