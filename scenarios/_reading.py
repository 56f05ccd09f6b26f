"""The options for reading a file, which every scenario that reads one takes."""

import inspect
from collections.abc import Sequence
from typing import Any, ClassVar

from causev import require_choice
from causev.io.options import READING, REPEATABLE


class ReadsTable:
    """A scenario whose constructor ends in ``**reading``, which stands for those options.

    They are named in its signature, so that they are checked, labelled and varied as its own are.
    """

    list_options: ClassVar[Sequence[str]] = REPEATABLE

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        _, *own = inspect.signature(cls.__init__).parameters.values()
        if own and own[-1].name == "reading":
            kind = inspect.Parameter.KEYWORD_ONLY
            own[-1:] = [inspect.Parameter(n, kind, default=value) for n, value in READING.items()]
        cls.__signature__ = inspect.Signature(own)  # type: ignore[attr-defined]

    def _keep_reading(self, reading: dict[str, Any]) -> None:
        for name in reading:
            require_choice("option", name, list(READING))
        vars(self).update(READING | reading)

    @property
    def reading(self) -> dict[str, Any]:
        """The keywords for `causev.read_table`."""
        return {name: getattr(self, name) for name in READING}
