"""The notation ``name[option=value,...]``."""

import json
import math
import re
from collections.abc import Mapping
from typing import Any

from .errors import InputError

_QUOTED = r'"(?:[^"\\]|\\.)*"'
_OPTION = re.compile(rf"""\s*(\w[\w-]*)\s*=\s*({_QUOTED}|'[^']*'|[^,\[\]"'=]+?)\s*(?:,\s*|\Z)""")
_WORDS = {"true": True, "false": False, "none": None}


def parse_spec(spec: str) -> tuple[str, dict[str, Any]]:
    """Split a specification into its name and its options.

    >>> parse_spec("causev-authors[levels=1, directions=800]")
    ('causev-authors', {'levels': 1, 'directions': 800})
    """
    text = spec.strip()
    # The path of a file plugin may hold brackets of its own, though none that open an option.
    file = re.match(r"(?:(?!\[\s*[\w-]+\s*=).)*?\.(?:py|R|r):", text)
    start = text.find("[", file.end() if file else 0)
    if start < 0:
        return text, {}
    options: dict[str, Any] = {}
    body, position = text[start + 1 : -1].strip(), 0
    while text.endswith("]"):
        match = _OPTION.match(body, position)
        if not match:
            break
        key = match[1].replace("-", "_")
        if key in options:
            raise InputError(f"'{spec}' gives the option '{key}' twice. Keep one.")
        options[key] = _parse_value(match[2])
        position = match.end()
    if position < len(body) or not text.endswith("]"):
        raise InputError(
            f"Cannot read the options in '{spec}'. Write name[option=value,option=value], with "
            "a decimal point in numbers and double quotes around text that holds a comma."
        )
    return text[:start].strip(), options


def _parse_value(text: str) -> Any:
    if text.startswith("'"):
        return text[1:-1]
    if text.startswith('"'):
        return re.sub(r'\\([\\"])', r"\1", text[1:-1])
    for kind in int, float:
        try:
            number = kind(text)
        except ValueError:
            continue
        if kind is int or math.isfinite(number):
            return number
    return _WORDS.get(text.lower(), text)


def format_spec(name: str, options: Mapping[str, Any]) -> str:
    """Write a name and its options so that `parse_spec` reads them back."""
    body = ",".join(f"{key}={format_value(value)}" for key, value in options.items())
    return f"{name}[{body}]" if body else name


def format_value(value: Any) -> str:
    """Write the value of one option."""
    if value is None or isinstance(value, bool):
        return json.dumps(value).replace("null", "none")
    if callable(value):
        return getattr(value, "__name__", type(value).__name__)
    text = str(value)
    if not isinstance(value, str) or (
        re.fullmatch(r"[\w./:-]+", text) and _parse_value(text) == text
    ):
        return text
    return '"' + re.sub(r'([\\"])', r"\\\1", text) + '"'
