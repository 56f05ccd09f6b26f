"""Fill in a page that needs no network, in which users' text stays text."""

import functools
from pathlib import Path
from typing import Any

import jinja2

from ..io.writing import printable


def render(template: Path, **values: Any) -> str:
    """Render a template, which may extend ``frame.html``."""
    return printable(_templates(template.parent).get_template(template.name).render(**values))


@functools.cache
def _templates(folder: Path) -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.FileSystemLoader([folder, Path(__file__).parent]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
