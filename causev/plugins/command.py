"""A program in any language as a method: ``command[run="./program --flag"]``."""

import hashlib
import math
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np

from ..core.errors import ForeignError, InputError, InvalidSampleError
from ..core.method import PairwiseCausalMethod
from ..core.sample import TailSample
from .files import restore
from .functions import arrays_of

#: Files up to this size travel with the method, for workers that lack them.
_SHIPPED_BYTES = 1_000_000
SKIP_STATUS = 77


def sample_csv(sample: TailSample) -> str:
    """Write a sample as CSV, with every digit, and with empty cells for gaps."""
    columns = arrays_of(sample)
    if (given := columns.pop("given", None)) is not None:
        columns |= {f"given{number}": values for number, values in enumerate(given.T, 1)}
    cells = [
        ["" if math.isnan(value) else repr(value) for value in values.tolist()]
        if values.dtype.kind == "f"
        else np.datetime_as_string(values, "auto").tolist()
        if values.dtype.kind == "M"
        else list(map(str, values.tolist()))
        for values in columns.values()
    ]
    return "\n".join([",".join(columns), *map(",".join, zip(*cells, strict=True))]) + "\n"


class CommandMethod(PairwiseCausalMethod):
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

    def __init__(self, *, run: str, needs: str = "", folder: str | Path = ".") -> None:
        self.run = str(run)
        self.needs = tuple(str(needs).replace(",", " ").split())
        self.folder = Path(folder).resolve()
        self._words: list[str] = []
        self._files: dict[int, tuple[Path, str, bytes | None]] = {}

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
        if not (program := shutil.which(words[0])):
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

    def score(self, sample: TailSample) -> float:
        self.validate()
        settings = {"CAUSEV_THRESHOLD": repr(sample.threshold), "CAUSEV_SEED": str(sample.seed)}
        done = subprocess.run(
            self._command(),
            input=sample_csv(sample).encode(),
            capture_output=True,
            cwd=self.folder if self.folder.is_dir() else None,
            env=os.environ | settings,
            check=False,
        )
        output, notes = (text.decode(errors="replace") for text in (done.stdout, done.stderr))
        reason = " ".join(notes.strip().splitlines()[-3:])[-500:]
        if done.returncode == SKIP_STATUS:
            raise InvalidSampleError(reason or "The program skipped the sample.")
        if done.returncode:
            raise ForeignError(f"The program ended with status {done.returncode}. {reason}".strip())
        sys.stderr.write(notes)
        try:
            return float(output.lstrip("\ufeff"))
        except ValueError:
            raise ForeignError(
                f"The program printed {output.strip()[:80]!r}. It must print one number with a "
                "decimal point, and anything else to standard error."
            ) from None

    def _command(self) -> list[str]:
        """Return the words, with copies in the place of files that this machine lacks."""
        for place, (path, digest, content) in self._files.items():
            if content is not None and not path.exists():
                copy = restore(path, {path: content})
                copy.chmod(0o700)
                self._words[place], self._files[place] = str(copy), (copy, digest, content)
        return self._words
