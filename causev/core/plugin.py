"""What methods and scenarios have in common: a name and options."""

import copy
import functools
import inspect
from abc import ABC
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, Self

from .errors import InputError, unknown_name
from .spec import format_spec

#: What the framework, and not a constructor, has given a plugin.
_GIVEN_ATTRIBUTES = ("name", "__doc__", "_label", "_release")


@functools.cache
def signature_of(cls: Any) -> inspect.Signature:
    """Return a constructor's signature, which takes longer to find than most plugins to build."""
    return inspect.signature(cls)


@functools.cache
def option_defaults(cls: Any) -> dict[str, Any]:
    """Map a class's constructor options to their defaults."""
    return {
        name: parameter.default
        for name, parameter in signature_of(cls).parameters.items()
        if parameter.kind not in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD)
    }


def reserved(option: str, plugin: str) -> InputError:
    """Refuse a plugin whose own option has a name that means something to causev."""
    return InputError(f"{plugin} has its own '{option}', and causev uses that name. Rename it.")


def takes_any_option(cls: Any) -> bool:
    """Tell whether a constructor or function takes keywords of any name."""
    parameters = signature_of(cls).parameters.values()
    return any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters)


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

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """Return the options with their present values, as a scikit-learn estimator does.

        Parameters
        ----------
        deep : bool
            It changes nothing, and is there for scikit-learn.

        Returns
        -------
        dict
            Each argument of the constructor, read from the attribute of its name.

        Examples
        --------
        >>> import causev
        >>> causev.get_method("causev[levels=5]").get_params()["levels"]
        5
        """
        known = self._stored_options()
        for name in option_defaults(type(self)):
            if name not in known:
                raise InputError(
                    f"{type(self).__name__} does not keep its option '{name}'. Let its constructor "
                    f"store it as self.{name}."
                )
        return known

    def set_params(self, **params: Any) -> Self:
        """Change some options, as if the plugin had been built with them.

        Parameters
        ----------
        **params
            The new values. If one of them is refused, nothing changes.

        Returns
        -------
        Plugin
            The plugin itself.

        Examples
        --------
        >>> import causev
        >>> causev.get_method("resit").set_params(rows="tail")
        <resit[rows=tail]>
        """
        known = self.get_params()
        for name in params:
            if name not in known and not self._takes_any_option():
                raise unknown_name(f"option of {own_name(self)}:", name, known)
        rebuilt = self._rebuilt(params)
        given = {key: vars(self)[key] for key in _GIVEN_ATTRIBUTES if key in vars(self)}
        state = given | vars(rebuilt)
        vars(rebuilt).update(state)
        rebuilt._validate_all()
        vars(self).clear()
        vars(self).update(vars(rebuilt))
        return self

    def __sklearn_clone__(self) -> Self:
        # Nothing is fitted, and some plugins hold more than their options, such as a function.
        return copy.deepcopy(self)

    def _stored_options(self) -> dict[str, Any]:
        """Return the options that are kept under their names, and any further keywords."""
        options = {}
        for name in option_defaults(type(self)):
            attribute = self.renamed_options.get(name, name)
            if hasattr(self, attribute):
                options[name] = getattr(self, attribute)
        for parameter in signature_of(type(self)).parameters.values():
            further = getattr(self, parameter.name, None)
            if parameter.kind is parameter.VAR_KEYWORD and isinstance(further, dict):
                options |= further
        return options

    def _takes_any_option(self) -> bool:
        return takes_any_option(type(self))

    def _rebuilt(self, changes: dict[str, Any]) -> Self:
        """Build the plugin anew with some options changed, since it may derive more from them."""
        return type(self)(**self._stored_options() | changes)

    def _validate_all(self) -> None:
        self.validate()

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


def stored_options(plugin: Plugin) -> dict[str, Any]:
    """Return what `Plugin.get_params` does, but pass over the options that are not kept."""
    return plugin._stored_options()


def set_label(plugin: Plugin, label: str) -> None:
    """Give a plugin, even a frozen dataclass, a label that holds until an option changes."""
    vars(plugin)["_label"] = label, plugin._option_values()


def summary_line(source: Any) -> str:
    """Return the first line of the own docstring of a class, or of a plugin or its class."""
    own = vars(source).get("__doc__")
    if own is None and isinstance(source, Plugin):
        own = vars(type(source)).get("__doc__")
    return (own or "").strip().split("\n")[0]
