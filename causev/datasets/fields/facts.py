"""What ``facts.toml`` says of each data set. Reading it needs no download, and no pandas."""

import functools
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...core.scenario import LABELLERS, MODEL


@dataclass(frozen=True)
class FieldFacts:
    """A data set. One from an experiment names its `reader`, which several sets may share."""

    field: str
    credit: str
    licence: str
    files: list[list[str]]
    pairs: list[list[Any]]
    in_order: bool = False
    labelled_by: str = MODEL
    origin: str = ""
    reader: str = ""

    @property
    def full_credit(self) -> str:
        """Whose the data are, under which licence, and where the directions come from."""
        words = LABELLERS[self.labelled_by]
        return f"{self.credit}. Licence: {self.licence}. The directions are {words}."


def fields() -> dict[str, FieldFacts]:
    """Return the facts of every set of observations, by name."""
    return _read("fields")


def experiments() -> dict[str, FieldFacts]:
    """Return the facts of every set from an experiment, by name."""
    return _read("experiments")


@functools.cache
def _read(folder: str) -> dict[str, FieldFacts]:
    facts = tomllib.loads((Path(__file__).parents[1] / folder / "facts.toml").read_text("utf-8"))
    return {name: FieldFacts(**own) for name, own in facts.items()}
