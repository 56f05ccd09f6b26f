"""``causev new``."""

import re
from pathlib import Path
from string import Template
from typing import Annotated

from typer import Argument, Option

from ..core.errors import InputError
from ..io.writing import staged, write_text
from ..plugins.registry import ANY_METHOD
from . import terminal

_FILES = {
    "pyproject.toml": "pyproject.toml",
    "README.md": "README.md",
    "method.py": "src/$module/__init__.py",
    "test.py": "tests/test_$module.py",
}
_PAIRS = {"group": "methods", "function": "score", "run": "run"}
_NETWORKS = {"group": "networks", "function": "weights", "run": "run networks"}


def new(
    name: Annotated[str, Argument(metavar="NAME", help="The method's name, such as tail-skew.")],
    out: Annotated[
        Path | None, Option(metavar="DIR", help="The new folder; default: NAME.")
    ] = None,
    network: Annotated[bool, Option("--network", help="For a method for networks.")] = False,
) -> None:
    """Write a plugin package to start from."""
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9]*([-_][A-Za-z0-9]+)*", name):
        raise InputError(
            f"'{name}' cannot name a package. Use letters, digits and hyphens, as in tail-skew."
        )
    if name in ANY_METHOD.names():
        raise InputError(f"There is a method called {name} already. Choose another name.")
    folder = out or Path(name)
    if folder.exists() and not (folder.is_dir() and not any(folder.iterdir())):
        raise InputError(f"'{folder}' exists. Choose another name, or another --out.")
    words = re.split("[-_]", name)
    # The prefix keeps a name such as "math" from hiding another package.
    values = {"name": name, "module": "_".join(["causev", *words]).lower()}
    values["cls"] = "".join(map(str.capitalize, words)).removesuffix("Method") + "Method"
    values |= _NETWORKS if network else _PAIRS
    with staged(folder) as aside:
        for source, target in _FILES.items():
            source = f"network_{source}" if network and source.endswith(".py") else source
            text = (Path(__file__).parent / "template" / f"{source}.in").read_text("utf-8")
            write_text(
                aside / Template(target).substitute(values), Template(text).substitute(values)
            )
    terminal.say(f"Wrote {folder}. Its README says how to install, test and rank the method.")
