"""Open a run folder, refusing whatever would overwrite or mix up results."""

import json
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from causev import InputError
from causev.io.writing import staged, write_bytes, write_text

from ..plan import Plan
from .database import Store, require_known_format
from .locking import locked

DATABASE = "results.sqlite"
MANIFEST = "run.json"
#: Lists the files of the last report, so that the next removes stale ones and none of the user's.
REPORT_FILES = ".report-files"
#: How a script, and a compiled program for Linux or macOS, begin.
_PROGRAM_STARTS = (b"#!", b"\x7fELF", b"\xcf\xfa\xed\xfe")
_OUTPUTS = (
    MANIFEST,
    "results.csv",
    "summary.csv",
    "leaderboard.csv",
    "contrasts.csv",
    "fairness.csv",
    "report.html",
    "figures",
    "tables",
)


@contextmanager
def open_for_run(folder: Path, seed: int) -> Iterator[Store]:
    """Lock a folder and open its store, which is made if the folder is new."""
    _require_readable_format(folder)
    with locked(folder):
        if not (folder / DATABASE).exists():
            require_no_outputs(folder)
        with closing(Store(folder / DATABASE, writing=True)) as store:
            manifest = store.manifest() or {}
            if manifest.get("suite", {}).get("pooled"):
                raise InputError(
                    f"The run in '{folder}' pools several seeds, so it cannot go on. Choose "
                    "another --out, and join the two with 'causev report'."
                )
            stored = manifest.get("seed", seed)
            if stored != seed:
                raise InputError(
                    f"The run in '{folder}' has seed {stored}, not {seed}. Continue it with "
                    f"--seed {stored}, or choose another --out."
                )
            yield store


def require_no_outputs(folder: Path) -> None:
    """Refuse a folder without a run, in which a run would overwrite some file."""
    for name in _OUTPUTS:
        if (folder / name).exists():
            raise InputError(
                f"'{folder}' is not a run folder, and this would overwrite its {name}. "
                "Choose another --out."
            )


def require_report_folder(folder: Path, info: dict[str, Any]) -> None:
    """Refuse a folder for a run's report, unless it is new or holds only a report of that run."""
    if (folder / DATABASE).exists():
        raise _holds("a run", folder)
    if not (folder / REPORT_FILES).exists():
        require_no_outputs(folder)
    reported = info
    with suppress(OSError, ValueError):
        reported = json.loads((folder / MANIFEST).read_bytes())
    if not _is_part(reported, info):
        raise _holds("the report of another run", folder)


def require_no_other_run(folder: Path, info: dict[str, Any]) -> None:
    """Refuse a folder whose own run is not the one that `info` describes."""
    if (folder / DATABASE).exists():
        with open_stored(folder) as (_, manifest):
            if not _is_part(manifest, info):
                raise _holds("another run", folder)


def _is_part(manifest: dict[str, Any], whole: dict[str, Any]) -> bool:
    """Tell whether all that one run has computed is part of another."""
    if not manifest.get("computations"):
        return bool(manifest.get("command", "") in whole["command"])
    return all(step in whole["computations"] for step in manifest["computations"])


def _holds(what: str, folder: Path) -> InputError:
    return InputError(
        f"'{folder}' holds {what}, whose files this would overwrite. Choose another --out."
    )


@contextmanager
def open_stored(folder: Path) -> Iterator[tuple[Store, dict[str, Any]]]:
    """Open the store of an existing run, with its manifest."""
    _require_readable_format(folder)
    missing = InputError(f"There is no run in '{folder}'. Give the --out folder of 'causev run'.")
    if not (folder / DATABASE).is_file():
        raise missing
    with closing(Store(folder / DATABASE)) as store:
        manifest = store.manifest()
        if manifest is None:
            raise missing
        yield store, manifest


def save_manifest(folder: Path, store: Store, manifest: dict[str, Any], plan: Plan) -> None:
    """Store the manifest in the database, and as ``run.json`` for people and other programs."""
    store.save_manifest(manifest, plan)
    export_manifest(folder, manifest)


def save_code(folder: Path, code: dict[str, bytes]) -> None:
    """Write the files of local plugins into a run folder."""
    with staged(folder) as aside:
        for name, content in code.items():
            write_bytes(aside / name, content)
            if content.startswith(_PROGRAM_STARTS):
                (aside / name).chmod(0o755)


def export_manifest(folder: Path, manifest: dict[str, Any]) -> None:
    """Write ``run.json``."""
    write_text(folder / MANIFEST, json.dumps(manifest, indent=1, ensure_ascii=False) + "\n")


def _require_readable_format(folder: Path) -> None:
    # A later format may keep its results in another file, but it will still write run.json.
    version = None
    with suppress(OSError, ValueError, AttributeError):
        version = json.loads((folder / MANIFEST).read_bytes()).get("format_version")
    require_known_format(version, folder)
