"""``causev check``."""

import inspect
from typing import Annotated, Any

from typer import Argument, Exit

from causev import Dataset, get_method
from causev.cli import options, terminal
from causev.core.spec import parse_spec
from causev.plugins.registry import (
    ANY_METHOD,
    FLAWS,
    SCENARIOS,
    Registry,
    from_python_file,
    plugin_file,
)


def check(
    plugin: Annotated[str, Argument(metavar="PLUGIN", help="A name, file.py:name or file.R:name.")],
    timeout: options.Timeout = None,
) -> None:
    """Check that a method, a scenario or a flaw keeps its interface's promises."""
    from causev.execution.checking import check_apart, checked
    from causev.execution.parallel import as_timeout
    from causev.execution.tasks import Call
    from causev.plugins.packing import pack

    registry, timeout = _registry_of(parse_spec(plugin)[0]), as_timeout(timeout)
    built: Any = registry.build(plugin)
    if registry is ANY_METHOD:
        checks = check_apart(built, timeout)
    else:
        from ..checking import Checks, checks_of

        # A worker prepares a method for each call. This one needs no preparation.
        methods = {"": pack(get_method("mean-rule"))}
        calls = [Call(0, name, "") for name in checks_of(built)]
        packed = pack(built, rebuild=True)
        checks = checked(Checks(calls=calls, methods=methods, timeout=timeout, plugin=packed))
    for item in checks:
        mark = "FAIL" if not item.passed else "note" if item.name == "units" else "ok"
        terminal.say(f"{mark:4}  {item.name:15}  {item.message}")
    if not all(item.passed for item in checks):
        raise Exit(1)


def _registry_of(name: str) -> Registry:
    """Tell a plugin's kind: by its class, or by the name of a function's first argument."""
    file = plugin_file(name)
    if not (file and file[0].suffix == ".py" and file[0].is_file()):
        known = (own for own in (ANY_METHOD, SCENARIOS, FLAWS) if name in own.names())
        return next(known, ANY_METHOD)
    found = from_python_file(name, *file)
    cls = found if isinstance(found, type) else type(found)
    arguments = list(inspect.signature(found).parameters) if inspect.isfunction(found) else []
    if issubclass(cls, (*SCENARIOS.bases, Dataset)) or arguments[:1] in (["size"], ["n"]):
        return SCENARIOS
    if issubclass(cls, FLAWS.bases) or arguments[:1] == ["values"]:
        return FLAWS
    return ANY_METHOD
