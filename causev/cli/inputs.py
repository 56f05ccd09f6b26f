"""Open what a command's FILE arguments name."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..core.dataset import Dataset
from ..datasets.registry import datasets, load_dataset
from . import options

if TYPE_CHECKING:
    from ..io.table import Table


def reads_files(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the reader's flags, whose values it gets as the dictionary ``reading``."""
    signature = inspect.signature(command)
    own = [parameter for name, parameter in signature.parameters.items() if name != "reading"]
    kind = inspect.Parameter.KEYWORD_ONLY
    own += [
        inspect.Parameter(name, kind, default=None, annotation=a)
        for name, a in options.READING.items()
    ]

    @functools.wraps(command)
    def wrapper(**values: Any) -> None:
        flags = {name: values.pop(name) for name in options.READING}
        command(
            reading={name: value for name, value in flags.items() if value is not None}, **values
        )

    vars(wrapper)["__signature__"] = signature.replace(parameters=own)
    wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in own}
    return wrapper


def data_set(files: list[Path]) -> Dataset | None:
    """Load the data set that the arguments name, if they name one and no file."""
    name = str(files[0])
    if len(files) > 1 or files[0].exists() or name not in datasets():
        return None
    return load_dataset(name)


class NetworkInput:
    """What ``river`` and ``network`` are given, once their folder `out` is known to be safe.

    Attributes
    ----------
    data : Dataset or None
        The data set that the arguments name, if they do.
    names : list of str
        The stations: those of ``--columns``, or else those that the data set's links join. If it
        is empty, all columns of measurements are meant.
    """

    def __init__(
        self,
        files: list[Path],
        reading: dict[str, Any],
        columns: str | None,
        truth: Path | None,
        out: Path,
    ) -> None:
        from ..networks.files import OUTPUTS, require_network_folder

        options.keep_inputs([out / name for name in OUTPUTS], [*files, truth])
        require_network_folder(out)
        self._truth, self._encoding = truth, reading.get("encoding")
        self.data, self.names = data_set(files), options.split_columns(columns)
        if self.data is not None and not self.names:
            linked = {name for link in self.data.edges for name in link}
            self.names = [name for name in self.data.series if name in linked]

    def known_links(self, table: "Table") -> list[tuple[str, str]] | None:
        """Return the links of ``--truth``, or else those of the data set, if there are any."""
        from ..io.edges import read_edges

        if self._truth:
            return read_edges(self._truth, table.columns, encoding=self._encoding)
        return None if self.data is None else self.data.edges


def open_table(
    files: list[Path], reading: dict[str, Any], days: bool = False, by_date: bool = False
) -> "Table":
    """Read the files. Of the Danube, take the events unless asked for the `days`."""
    from ..io.formats.frames import frame_cells
    from ..io.formats.sheet import Sheet
    from ..io.options import Options
    from ..io.reading import one_file, read
    from ..io.sources.source import Source
    from ..io.table import Table

    data = data_set(files)
    if data is not None:
        frame = data.series if days or data.events is None else data.events
        cells = frame_cells(frame, files[0])
        if not reading:
            return Table(files[0], cells, Options())
        return one_file([Sheet(cells)], Source.holding(b"", files[0]), Options(**reading), False)
    return read(files, Options(**reading), by_date)
