"""What ``facts.toml`` says of each data set. Reading it needs no download, and no pandas."""

import functools
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class FieldFacts:
    """A data set. `directions` says whose word its pairs rest on."""

    field: str
    credit: str
    licence: str
    files: list[list[str]]
    pairs: list[list[Any]]
    in_order: bool = False
    directions: str = "model-labelled, from physics or design"

    @property
    def full_credit(self) -> str:
        """Whose the data are, under which licence, and where the directions come from."""
        return f"{self.credit}. Licence: {self.licence}. The directions are {self.directions}."


@functools.cache
def fields() -> dict[str, FieldFacts]:
    """Return the facts of every data set, by name."""
    facts = tomllib.loads(Path(__file__).with_name("facts.toml").read_text("utf-8"))
    return {name: FieldFacts(**own) for name, own in facts.items()}
