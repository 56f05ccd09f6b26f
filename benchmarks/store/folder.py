"""Open a run folder, refusing whatever would overwrite or mix up results."""

import json
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from causev import InputError
from causev.io.writing import cannot_write, write_text

from ..plan import Plan
from .database import Store, require_known_format

DATABASE = "results.sqlite"
MANIFEST = "run.json"
_OUTPUTS = (MANIFEST, "results.csv", "summary.csv", "report.html", "figures", "tables")


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keep other runs out of a folder. The lock ends with the process, however that ends."""
    lock = FileLock(folder / ".lock", timeout=0)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except Timeout:
        raise InputError(
            f"Another run is using '{folder}' now. Wait until it ends, or choose another --out."
        ) from None
    except OSError as error:
        raise cannot_write(folder, error) from None
    try:
        yield
    finally:
        lock.release()


@contextmanager
def open_for_run(folder: Path, seed: int) -> Iterator[Store]:
    """Lock a folder and open its store, which is made if the folder is new."""
    _require_readable_format(folder)
    with locked(folder):
        if not (folder / DATABASE).exists():
            for name in _OUTPUTS:
                if (folder / name).exists():
                    raise InputError(
                        f"'{folder}' is not a run folder, and a run would overwrite its {name}. "
                        "Choose another --out."
                    )
        with closing(Store(folder / DATABASE)) as store:
            stored = (store.manifest() or {}).get("seed", seed)
            if stored != seed:
                raise InputError(
                    f"The run in '{folder}' has seed {stored}, not {seed}. Continue it with "
                    f"--seed {stored}, or choose another --out."
                )
            yield store


@contextmanager
def open_stored(folder: Path) -> Iterator[tuple[Store, dict[str, Any]]]:
    """Open the store of an existing run, with its manifest."""
    _require_readable_format(folder)
    missing = InputError(f"There is no run in '{folder}'. Give the --out folder of 'causev run'.")
    if not (folder / DATABASE).is_file():
        raise missing
    with closing(Store(folder / DATABASE)) as store:
        if (manifest := store.manifest()) is None:
            raise missing
        yield store, manifest


def save_manifest(folder: Path, store: Store, manifest: dict[str, Any], plan: Plan) -> None:
    """Store the manifest in the database, and as ``run.json`` for people and other programs."""
    store.save_manifest(manifest, plan)
    export_manifest(folder, manifest)


def export_manifest(folder: Path, manifest: dict[str, Any]) -> None:
    """Write ``run.json``."""
    write_text(folder / MANIFEST, json.dumps(manifest, indent=1, ensure_ascii=False) + "\n")


def _require_readable_format(folder: Path) -> None:
    # A later format may keep its results in another file, but it will still write run.json.
    version = None
    with suppress(OSError, ValueError, AttributeError):
        version = json.loads((folder / MANIFEST).read_bytes()).get("format_version")
    require_known_format(version, folder)
