"""Where a run came from: its suite, command, versions and hardware."""

import platform
import sys
from contextlib import suppress
from dataclasses import asdict
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path
from typing import Any

import joblib

from causev.plugins.sources import OUR_PACKAGES

from ..plan import Plan
from .database import FORMAT_VERSION

_LIBRARIES = (
    "causev", "numpy", "scipy", "pandas", "numba", "scikit-learn", "lingam",
    "statsmodels", "joblib", "pyvinecopulib", "cdt",
)  # fmt: skip


def build_manifest(
    plan: Plan,
    recipe: dict[str, Any],
    command: str,
    earlier: dict[str, Any] | None,
    packages: dict[str, str],
) -> dict[str, Any]:
    """Describe a run that is about to start or go on, with the `packages` of its plugins."""
    # What earlier commands' plugins were, so that their results can still be reported.
    others: dict[str, dict[str, Any]] = {"methods": {}, "scenarios": {}, "flaws": {}}
    for kind, infos in others.items():
        parts = [earlier.get("earlier", {}), earlier["suite"]] if earlier else []
        known = {label: info for part in parts for label, info in part.get(kind, {}).items()}
        infos.update(
            {label: info for label, info in known.items() if label not in getattr(plan, kind)}
        )
    return {
        "format_version": FORMAT_VERSION,
        "seed": plan.seed,
        "command": command,
        "date": datetime.now(UTC).isoformat(timespec="seconds"),
        "versions": versions() | packages,
        "hardware": hardware(),
        "computations": earlier["computations"] if earlier else [],
        "suite": asdict(plan),
        "earlier": others,
        "recipes": [recipe],
    }


def versions() -> dict[str, str]:
    """Return the versions of Python, of the libraries that results depend on, and of plugins."""
    found = {"python": platform.python_version()}
    for name in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            found[name] = metadata.version(name)
    for group in "methods", "networks", "scenarios", "datasets":
        for point in metadata.entry_points(group=f"causev.{group}"):
            ours = point.module.partition(".")[0] in ("causev", *OUR_PACKAGES)
            if point.dist and point.module in sys.modules and not ours:
                found[point.dist.name] = point.dist.version
    return found


def hardware() -> dict[str, Any]:
    """Describe this machine, without naming it."""
    processor = platform.processor() or platform.machine()
    with suppress(OSError, StopIteration):
        lines = Path("/proc/cpuinfo").read_text("utf-8").splitlines()
        processor = next(x for x in lines if x.startswith("model name")).partition(":")[2].strip()
    system = f"{platform.system()} {platform.machine()}"
    return {"processor": processor, "cores": joblib.cpu_count(), "system": system}
