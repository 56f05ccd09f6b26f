"""What methods and scenarios have in common: a name and options."""

import functools
import inspect
from abc import ABC
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

from .spec import format_spec


@functools.cache
def option_defaults(cls: Any) -> dict[str, Any]:
    """Map a class's constructor options to their defaults."""
    return {
        name: parameter.default
        for name, parameter in inspect.signature(cls).parameters.items()
        if parameter.kind not in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD)
    }


class Plugin(ABC):
    """Base of methods and scenarios.

    Attributes
    ----------
    name : str
        The name in results; by default the class's. It is not inherited.
    path_options : sequence of str
        The options that are paths, which a suite file gives relative to itself.
    list_options : sequence of str
        The options whose value is itself a list, of which a suite file makes no grid.
    renamed_options : mapping
        The attribute that stores an option, where the option's own name is taken.
    """

    name: str
    path_options: ClassVar[Sequence[str]] = ()
    list_options: ClassVar[Sequence[str]] = ()
    renamed_options: ClassVar[Mapping[str, str]] = {}

    def validate(self) -> None:  # noqa: B027 - optional
        """Raise `InputError` if an option has a bad value."""

    def _option_values(self) -> dict[str, Any]:
        """Return the options as they are now, leaving out those at their defaults."""
        options = {}
        for name, default in option_defaults(type(self)).items():
            if name == "label":
                continue
            value = getattr(self, self.renamed_options.get(name, name), default)
            if str(value) != str(default):
                options[name] = value
        return options

    @property
    def label(self) -> str:
        """The name, with the options in brackets."""
        options = self._option_values()
        if "_label" not in vars(self):
            return format_spec(own_name(self), options)
        label, labelled_options = vars(self)["_label"]
        if format_spec("", options) == format_spec("", labelled_options):
            return str(label)
        return format_spec(label.partition("[")[0], options)

    def __repr__(self) -> str:
        return f"<{self.label}>"


def own_name(plugin: Plugin) -> str:
    """Return the name that a plugin or its own class declares, or else the class's name."""
    declared = "name" in vars(plugin) or "name" in vars(type(plugin))
    return str(plugin.name) if declared else type(plugin).__name__


def set_label(plugin: Plugin, label: str) -> None:
    """Give a plugin, even a frozen dataclass, a label that holds until an option changes."""
    vars(plugin)["_label"] = label, plugin._option_values()


def summary_line(source: Any) -> str:
    """Return the first line of the own docstring of a class, or of a plugin or its class."""
    own = vars(source).get("__doc__")
    if own is None and isinstance(source, Plugin):
        own = vars(type(source)).get("__doc__")
    return (own or "").strip().split("\n")[0]
