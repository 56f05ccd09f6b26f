"""Fill in a page that needs no network, in which users' text stays text."""

from pathlib import Path
from typing import Any

import jinja2

from ..io.writing import printable


def render(template: Path, **values: Any) -> str:
    """Render a template, which may extend ``frame.html``."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader([template.parent, Path(__file__).parent]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return printable(environment.get_template(template.name).render(**values))
