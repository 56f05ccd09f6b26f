"""Say where in a plugin's own code an exception arose."""

import logging
import sysconfig
import traceback
from pathlib import Path

from ..errors import CausevError, describe

logger = logging.getLogger(__name__)

_ROOT = Path(__file__).parents[3]
_FRAMEWORK = (_ROOT / "causev", _ROOT / "benchmarks")
_logged: set[tuple[str, int | None]] = set()


def describe_fault(error: BaseException) -> str:
    """Put a plugin's exception on one line, with the file and the line that it came from.

    The whole traceback goes to the log, at the level that ``--verbose`` shows, once for each line.
    """
    frames = traceback.extract_tb(error.__traceback__)
    foreign = [frame for frame in frames if not _is_framework(frame.filename)]
    if isinstance(error, CausevError) or not foreign:
        return describe(error)
    # The framework calls the plugin first. Frames in other folders are those of its libraries.
    folder = Path(foreign[0].filename).parent
    last = [frame for frame in foreign if Path(frame.filename).parent == folder][-1]
    if (last.filename, last.lineno) not in _logged:
        _logged.add((last.filename, last.lineno))
        logger.debug("".join(traceback.format_exception(error)).rstrip())
    return f"{describe(error)} ({Path(last.filename).name}, line {last.lineno})"


def _is_framework(file: str) -> bool:
    """Tell whether a file is ours or Python's own."""
    path = Path(file)
    standard = path.is_relative_to(sysconfig.get_path("stdlib")) and "site-packages" not in file
    return standard or file.startswith("<frozen") or any(map(path.is_relative_to, _FRAMEWORK))
