"""Judge every pair of stations, with the bootstrap."""

import itertools
import logging
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..analysis.pair_scores import Batch, score_batch
from ..core import limits
from ..core.bootstrap import Resampler, as_blocks, as_resamples, level_caution, percentile_interval
from ..core.errors import InputError, InvalidSampleError
from ..core.method import PairwiseCausalMethod, ensure_prepared
from ..core.options import require_integer
from ..core.result import direction_of
from ..core.sample import TailSample
from ..core.types import Floats, Integers
from ..core.validation import as_column, as_threshold
from ..execution.parallel import completed, count_jobs
from ..execution.progress import progress_bar
from ..plugins.parcel import pack
from ..plugins.registry import get_method, guarded
from .network import PAIR_COLUMNS, Network

logger = logging.getLogger(__name__)

#: A batch takes about a second for a quick method on a few hundred rows.
_BATCH_SCORES = 1_000
_BATCH_ROWS = 2_000_000


def infer_network(
    stations: pd.DataFrame,
    method: str | PairwiseCausalMethod = "causev",
    threshold: float = 0.9,
    *,
    bootstrap: int = 300,
    blocks: str | ArrayLike | None = None,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
) -> Network:
    """Judge every pair of columns. A pair whose interval excludes 0 is an edge.

    Each pair gets the score and the interval that ``method.infer`` gives it with the same seed.

    Parameters
    ----------
    stations : DataFrame
        A row an event and a column a station, with NaN for gaps. A column ``year`` is not one.
    method : str or PairwiseCausalMethod
        The method, by name or as an object.
    threshold : float
        The quantile level of the thresholds.
    bootstrap : int
        The number of resamples. With 0 there are scores, but no intervals and no edges.
    blocks : str or array_like, optional
        A column's name, or a label for each row. Rows of one label are resampled together.
    seed : int
        Seeds the resamples.
    jobs : int, optional
        The number of worker processes; by default one a core.
    scheduler : str, optional
        The address of a Dask scheduler to run on instead.
    progress : bool
        Whether to show progress on standard error.
    """
    threshold, resamples = as_threshold(threshold), as_resamples(bootstrap)
    seed, jobs = require_integer("seed", seed, 0), count_jobs(jobs)
    names, columns, labels = _read_stations(stations, blocks)
    pairs = list(itertools.combinations(range(len(names)), 2))
    limits.enforce(
        len(pairs) * resamples, limits.NETWORK_SCORES, "scores", "Use fewer stations or resamples."
    )
    judge = get_method(method)
    # Compiling here, once, spares each worker from it.
    guarded(judge.label, lambda: ensure_prepared(judge))
    control = get_method("scale-rule")
    rows = [
        {"x": names[x], "y": names[y]}
        | _survey(columns[x], columns[y], threshold, control, labels if resamples else None)
        for x, y in pairs
    ]
    usable = {place: pair for place, pair in enumerate(pairs) if rows[place]["status"] == "ok"}
    scores = np.full((len(pairs), 1 + resamples), np.nan)
    make = partial(Batch, pack(judge), threshold, seed)
    batches = itertools.starmap(make, _parts(columns, labels, usable, resamples))
    with (
        progress_bar("Scores", len(usable) * (1 + resamples), progress) as advance,
        completed(score_batch, batches, jobs=jobs, scheduler=scheduler) as results,
    ):
        faults = []
        for result in results:
            scores[result.places, result.numbers.start + 1 : result.numbers.stop + 1] = (
                result.values
            )
            faults += [(result.numbers.start, *fault) for fault in result.faults.items()]
            advance(result.values.size)
    # The earliest fault of a pair is the one to report, in whatever order the batches arrived.
    for _, place, (status, message) in sorted(faults, reverse=True):
        rows[place].update(status=status, message=message)
    for row, values in zip(rows, scores, strict=True):
        if row["status"] == "ok":
            row.update(_verdict(values))
    for caution in level_caution(resamples):
        logger.warning(caution)
    table = pd.DataFrame(rows, columns=list(PAIR_COLUMNS)).astype(PAIR_COLUMNS)
    return Network(names, table, judge.label, threshold, resamples)


def _read_stations(
    stations: pd.DataFrame, blocks: str | ArrayLike | None
) -> tuple[list[str], list[Floats], Integers | None]:
    if not isinstance(stations, pd.DataFrame):
        raise InputError("Pass the stations as a DataFrame, one column a station.")
    others = ["year"]
    if isinstance(blocks, str):
        if blocks not in stations:
            raise InputError(f"There is no column '{blocks}' to take the blocks from. Add it.")
        others, blocks = [*others, blocks], stations[blocks]
    stations = stations.drop(columns=others, errors="ignore")
    names = [str(name) for name in stations]
    if len(set(names)) < max(len(names), 2):
        raise InputError(
            f"A network needs two or more stations with distinct names, and has {names[:40]}. "
            "Put each station's numbers in a column of its own."
        )
    limits.enforce(len(names), limits.STATIONS, "stations", "Analyse one catchment at a time.")
    labels = None if blocks is None else as_blocks(blocks, len(stations))
    return names, [as_column(stations[name], f"Column '{name}'") for name in stations], labels


def _survey(
    x: Floats, y: Floats, threshold: float, control: PairwiseCausalMethod, blocks: Integers | None
) -> dict[str, Any]:
    """Describe a pair before the method sees it."""
    row: dict[str, Any] = {"status": "ok", "message": "", "significant": False}
    try:
        sample = TailSample(x, y, threshold)
        row.update(rows=len(sample), joint_exceedances=sample.joint_count, chi=sample.chi)
        if blocks is not None:
            Resampler(len(sample), 0, blocks[sample._complete])
    except InvalidSampleError as error:
        return row | {"status": "skipped", "message": str(error)}
    try:
        return row | {"scale_rule": control.score(sample)}
    except InvalidSampleError:
        return row


def _parts(
    columns: list[Floats],
    blocks: Integers | None,
    pairs: dict[int, tuple[int, int]],
    resamples: int,
) -> Iterator[tuple[dict[int, Floats], Integers | None, list[int], list[tuple[int, int]], range]]:
    """Cut the work up so that the pairs in a batch have the same rows, and so share margins."""
    present = [~np.isnan(column) for column in columns]
    patterns: dict[bytes, int] = {}
    kinds = [patterns.setdefault(mask.tobytes(), len(patterns)) for mask in present]
    groups = defaultdict(list)
    for place, (x, y) in pairs.items():
        groups[frozenset((kinds[x], kinds[y]))].append(place)
    for group in groups.values():
        complete = np.logical_and(*(present[station] for station in pairs[group[0]]))
        size = max(1, min(_BATCH_SCORES, _BATCH_ROWS // int(complete.sum())))
        for first in range(0, len(group), size):
            places = group[first : first + size]
            chosen = [pairs[place] for place in places]
            values = {station: columns[station][complete] for station in set().union(*chosen)}
            labels = None if blocks is None else blocks[complete]
            step = min(size // len(places), 50)
            for start in range(-1, resamples, step):
                yield values, labels, places, chosen, range(start, min(start + step, resamples))


def _verdict(scores: Floats) -> dict[str, Any]:
    row: dict[str, Any] = {"score": scores[0], "direction": direction_of(scores[0])}
    if len(scores) > 1:
        interval = percentile_interval(scores[1:])
        row.update(low=interval.low, high=interval.high, failed_resamples=interval.failed)
        row["significant"] = interval.supports(scores[0])
        if np.isnan(interval.low):
            row["message"] = "Most resamples could not be judged. Lower the threshold."
    return row
