"""A program in any language as a method: ``command[run="./program --flag"]``."""

import hashlib
import math
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np

from ..core.calling import Method
from ..core.errors import ForeignError, InputError, InvalidSampleError
from ..core.method import PairwiseCausalMethod
from ..core.networks.method import NetworkMethod, TailTable
from ..core.sample import TailSample
from ..core.types import Floats
from .files import restore
from .functions import arrays_of

#: Files up to this size travel with the method, for workers that lack them.
_SHIPPED_BYTES = 1_000_000
SKIP_STATUS = 77


def sample_csv(sample: TailSample) -> str:
    """Write a sample as CSV, with every digit, and with empty cells for gaps."""
    columns = arrays_of(sample)
    given = columns.pop("given", None)
    if given is not None:
        columns |= {f"given{number}": values for number, values in enumerate(given.T, 1)}
    return _csv(columns)


def table_csv(table: TailTable) -> str:
    """Write a table likewise, with the stations called s1, s2 and so on."""
    return _csv({f"s{number}": values for number, values in enumerate(table.values.T, 1)})


def _csv(columns: dict[str, np.ndarray]) -> str:
    cells = [
        ["" if math.isnan(value) else repr(value) for value in values.tolist()]
        if values.dtype.kind == "f"
        else np.datetime_as_string(values, "auto").tolist()
        if values.dtype.kind == "M"
        else list(map(str, values.tolist()))
        for values in columns.values()
    ]
    return "\n".join([",".join(columns), *map(",".join, zip(*cells, strict=True))]) + "\n"


class Program(Method):
    """A program that reads CSV on its standard input, and prints its answer."""

    def __init__(self, *, run: str, needs: str = "", folder: str | Path = ".") -> None:
        self.run = str(run)
        self.needs = tuple(str(needs).replace(",", " ").split())
        self.folder = Path(folder).resolve()
        self._words: list[str] = []
        self._files: dict[int, tuple[Path, str, bytes | None]] = {}

    def _stored_options(self) -> dict[str, Any]:
        return {"run": self.run, "needs": " ".join(self.needs), "folder": self.folder}

    @property
    def files(self) -> list[Path]:
        """The program, if it is named by its path, and the files among its arguments."""
        return [path for path, _, content in self._files.values() if content is not None]

    @property
    def program(self) -> Path:
        """Where the program lies."""
        return self._files[0][0]

    def validate(self) -> None:
        if self._words:
            return
        try:
            words = shlex.split(self.run.replace("\\", "\\\\") if os.name == "nt" else self.run)
        except ValueError as error:
            raise InputError(f"Cannot read the command ({error}). Close its quotes.") from None
        if not words:
            raise InputError('Name the program, as in command[run="./program --flag"].')
        by_path = os.sep in words[0] or "/" in words[0]
        words[0] = str(self.folder / words[0]) if by_path else words[0]
        program = shutil.which(words[0])
        if not program:
            raise InputError(
                f"There is no program '{words[0]}' that can be run. Check its path and its "
                "permissions, or name its interpreter first."
            )
        for place, word in enumerate(words):
            # Their contents are part of the fingerprint.
            path = Path(program) if place == 0 else self.folder / word
            if os.path.isfile(path):  # noqa: PTH113 - also for words too long to be a path
                content = path.read_bytes()
                ships = len(content) <= _SHIPPED_BYTES and (place > 0 or by_path)
                digest = hashlib.sha256(content).hexdigest()
                self._files[place] = path, digest, content if ships else None
        self._words = words

    def ask(self, text: str, **settings: object) -> str:
        """Run the program, with the settings as environment variables, and return its output."""
        self.validate()
        done = subprocess.run(
            self._command(),
            input=text.encode(),
            capture_output=True,
            cwd=self.folder if self.folder.is_dir() else None,
            env=os.environ | {f"CAUSEV_{key.upper()}": str(v) for key, v in settings.items()},
            check=False,
        )
        output, notes = (part.decode(errors="replace") for part in (done.stdout, done.stderr))
        reason = " ".join(notes.strip().splitlines()[-3:])[-500:]
        if done.returncode == SKIP_STATUS:
            raise InvalidSampleError(reason or "The program skipped the sample.")
        if done.returncode:
            raise ForeignError(f"The program ended with status {done.returncode}. {reason}".strip())
        sys.stderr.write(notes)
        return output.lstrip("\ufeff")

    def _command(self) -> list[str]:
        """Return the words, with copies in the place of files that this machine lacks."""
        for place, (path, digest, content) in self._files.items():
            if content is not None and not path.exists():
                copy = restore(path, {path: content})
                copy.chmod(0o700)
                self._words[place], self._files[place] = str(copy), (copy, digest, content)
        return self._words


class CommandMethod(Program, PairwiseCausalMethod):
    """A program that reads a sample as CSV and prints its score: command[run="./program"].

    The environment variables ``CAUSEV_THRESHOLD`` and ``CAUSEV_SEED`` hold the rest.

    Parameters
    ----------
    run : str
        The program and its arguments. No shell is involved.
    needs : str
        ``"time"``, ``"given"`` or ``"time given"``, for more columns.
    folder : path
        Where the program runs; by default where it was named.
    """

    name = "command"

    def score(self, sample: TailSample) -> float:
        output = self.ask(sample_csv(sample), threshold=sample.threshold, seed=sample.seed)
        try:
            return float(output)
        except ValueError:
            raise _misprint(output, "one number with a decimal point") from None


class NetworkCommand(Program, NetworkMethod):
    """A program that reads a table as CSV and prints a matrix: network-command[run="./program"].

    It has the options and variables of ``command``, and also ``CAUSEV_FLOW`` (1 or 0) and
    ``CAUSEV_STEP_DAYS`` (empty if the rows are not a grid of time).
    """

    name = "network-command"
    may_use = ("time",)

    def weights(self, table: TailTable) -> Floats:
        output = self.ask(
            table_csv(table),
            threshold=table.threshold,
            seed=table.seed,
            flow=int(table.flow),
            step_days="" if table.day_of_year is None else table.step_days,
        )
        count = table.values.shape[1]
        try:
            numbers = output.replace(",", " ").replace("NA", "nan").split()
            return np.array(numbers, float).reshape(count, count)
        except ValueError:
            raise _misprint(output, f"{count} rows of {count} numbers, with no header") from None


def _misprint(output: str, wanted: str) -> ForeignError:
    return ForeignError(
        f"The program printed {output.strip()[:80]!r}. It must print {wanted}, and anything else "
        "to standard error."
    )
