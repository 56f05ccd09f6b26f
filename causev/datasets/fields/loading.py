"""Load a data set from its source's files."""

import zlib
from contextlib import suppress

import pandas as pd

from ..._version import __version__
from ...core.dataset import Dataset, KnownPair
from ...core.errors import InputError
from ...io.writing import replacing
from ..download import Remote, fetch, reading
from ..experiments import readers as experiment_readers
from . import readers
from .facts import experiments, fields


def load_field(name: str) -> Dataset:
    """Load one of the `fields` or `experiments`, downloading what the cache lacks."""
    facts = (fields() | experiments())[name]
    remotes = [
        Remote(url, sha, f"{name}-{file[0] if file else url.rpartition('/')[2]}")
        for url, sha, *file in facts.files
    ]
    by_hand = ", ".join(f"{remote.url} as {remote.name}" for remote in remotes)
    if facts.reader and len(remotes) > 1:
        by_hand = f"its {len(remotes)} files in causev/datasets/experiments/facts.toml"
    paths = fetch(name, remotes, by_hand)
    pairs = [KnownPair(*pair) for pair in facts.pairs]
    named = list(dict.fromkeys(column for pair in pairs for column in (pair.cause, pair.effect)))
    # Parsing the largest sources takes some seconds, so the table is kept beside them.
    stamps = [__version__, *((path.stat().st_size, path.stat().st_mtime_ns) for path in paths)]
    kept = paths[0].with_name(f"{name}-{zlib.crc32(repr(stamps).encode()):08x}.parquet")
    try:
        table = pd.read_parquet(kept)
    except (OSError, ValueError):
        with reading(name, paths[0] if len(paths) == 1 else paths[0].with_name(f"{name}-*")):
            if facts.reader:
                table = getattr(experiment_readers, facts.reader)(paths, named).astype(float)
                table = table.reset_index(drop=True) if table.index.name != "time" else table
            else:
                table = _tidy(getattr(readers, name.replace("-", "_"))(*paths), named)
        with suppress(InputError, OSError), replacing(kept) as aside:
            table.to_parquet(aside)
    return Dataset(
        table,
        pairs,
        facts.field,
        facts.full_credit,
        in_order=facts.in_order,
        labelled_by=facts.labelled_by,
        origin=facts.origin,
    )


def _tidy(table: pd.DataFrame, named: list[str]) -> pd.DataFrame:
    """Keep the named columns, and give a dated table a row for every step."""
    table = table[[column for column in table if column in named]].astype(float)
    table = table.set_axis(list(map(str, table)), axis=1)
    if not isinstance(table.index, pd.DatetimeIndex):
        return table.reset_index(drop=True)
    table = table.sort_index().loc[: table.dropna(how="all").index.max()]
    step = table.index.to_series().diff().mode().iloc[0]
    return table.asfreq(step).rename_axis("time")
