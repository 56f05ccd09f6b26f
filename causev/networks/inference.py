"""Infer a network, with a pairwise method or with one for networks."""

import itertools
import logging
from collections import Counter
from dataclasses import replace
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..analysis.pair_scores import PairScores
from ..analysis.stations import Settings, Stations, as_stations
from ..core.errors import InputError
from ..core.networks.method import LinkEstimate, NetworkMethod, TreeMethod
from ..core.options import require_integer
from ..core.uncertainty.bootstrap import as_resamples, bootstrap_p_value
from ..core.uncertainty.cautions import marker_caution, threshold_caution
from ..core.uncertainty.significance import UNITS
from ..core.validation import as_threshold
from ..execution.parallel import Workers, as_timeout, count_jobs
from ..plugins.registry import get_method
from .link_weights import SHUFFLES, LinkWeights
from .links import STABLE, choose, discoveries, resolution_caution
from .network import PAIR_COLUMNS, Network
from .river import describe_links, size_caution

logger = logging.getLogger(__name__)

_PAIRWISE_RESAMPLES = 300
_MOST_CAUTIONS = 5
_TREE = "those of the heaviest tree, true or not, less any that a check doubts"
_RIVER = "the likeliest outflow of each station, unless nothing ties it to the others"


def infer_network(
    stations: "pd.DataFrame",
    method: Any = None,
    threshold: float = 0.9,
    *,
    bootstrap: int | None = None,
    blocks: "str | ArrayLike | None" = None,
    time: "ArrayLike | None" = None,
    tail: Literal["upper", "lower"] = "upper",
    flow: bool = False,
    tree: bool = False,
    fdr: float | None = None,
    seed: int = 0,
    timeout: float | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
) -> "Network":
    """Find the links between the stations of a table.

    A pairwise method judges every pair as ``method.infer`` does, and each significant pair is an
    edge. A method that draws random numbers gets other ones for each pair. A network method weighs
    all links at once, and those are kept that are stable and heavier than chance allows.
    ``"river-tree"`` always gives trees, whose edges have a ``probability`` and ``travel_hours``.

    Parameters
    ----------
    stations : DataFrame or xarray object
        A column for each station, with NaN for gaps. A column ``year`` is not one.
    method : str, function or method, optional
        Anything that `get_method` takes; by default ``"causev"`` with `flow`, and otherwise
        ``"causev-unit-free"``.
    threshold : float
        The quantile level of the thresholds.
    bootstrap : int, optional
        The number of resamples: by default 300, or the number that a network method asks for.
    blocks : str or array_like, optional
        A column's name, or a label for each row. Rows of one label are resampled together.
    time : array_like, optional
        Each row's date or whole-number step; by default the table's own dates.
    tail : {"upper", "lower"}
        Whether the extremes are high or low values.
    flow : bool
        Whether the columns are discharge in one unit, so that a method may compare their sizes.
    tree : bool
        Whether to give each station but one a single outflow, as a river has.
    fdr : float, optional
        For a pairwise method, the false discovery rate to hold over all pairs.
    seed : int
        Seeds the resamples, and the method's own random numbers.
    timeout : float, optional
        The seconds allowed for each call of the method.
    jobs : int, optional
        The number of worker processes; by default one a core.
    scheduler : str, optional
        The address of a Dask scheduler to run on instead.
    progress : bool
        Whether to show progress on standard error.

    Returns
    -------
    Network
        The edges, the verdict on every pair, and any cautions.

    Examples
    --------
    >>> upper, brook = np.random.default_rng(0).exponential(size=(2, 1000))
    >>> flows = pd.DataFrame({"upper": upper, "lower": 2 * np.roll(upper, 1) + brook})
    >>> found = infer_network(flows, "granger", time=range(1000), bootstrap=0, progress=False)
    >>> list(found.graph.edges)
    [('upper', 'lower')]
    """
    table = as_stations(stations, blocks, time, tail, flow)
    judge = get_method(default_method(flow) if method is None else method)
    # A plugin that states no kind, like a control, is taken with the units as they are.
    table = replace(table, one_unit=flow or judge.kind == "unstated")
    at_once, tree = isinstance(judge, NetworkMethod), tree or isinstance(judge, TreeMethod)
    if bootstrap is None:
        bootstrap = judge.resamples if at_once else _PAIRWISE_RESAMPLES
    settings = Settings(
        as_threshold(threshold),
        as_resamples(bootstrap),
        require_integer("seed", seed, 0),
        as_timeout(timeout),
        progress,
    )
    if fdr is not None and not (isinstance(fdr, float) and 0 < fdr < 1):
        raise InputError(f"'fdr' must be a rate between 0 and 1, such as 0.05, not {fdr!r}.")
    if fdr is not None and (tree or at_once):
        raise InputError("--fdr is for a pairwise method without --tree. Leave one of them out.")
    work = (
        LinkWeights(table, judge, settings, tree)
        if at_once
        else PairScores(table, judge, settings, tree)
    )
    with Workers(count_jobs(jobs), scheduler) as workers:
        work.compute(workers)
    if isinstance(work, LinkWeights):
        found = _from_weights(work, table, settings, tree, workers.jobs)
    else:
        found = _from_pairs(work, table, settings, tree, fdr)
    markers = (
        marker_caution(n, table.sign * c) for n, c in zip(table.names, table.columns, strict=True)
    )
    found["notes"] = (
        *threshold_caution(settings.threshold),
        *itertools.chain(*markers),
        *table.notes,
        *found["notes"],
    )
    for note in found["notes"]:
        logger.warning("%s", note)
    return Network(
        table.names,
        method=judge.label,
        threshold=settings.threshold,
        resamples=settings.resamples,
        seed=settings.seed,
        tail=tail,
        **found,
    )


def default_method(flow: bool) -> str:
    """Name CausEV where its sizes mean something, and otherwise its variant that ignores them."""
    return "causev" if flow else "causev-unit-free"


def _links(names: list[str], chosen: np.ndarray, **columns: np.ndarray) -> pd.DataFrame:
    ends = np.array(names, object)[np.argwhere(chosen)]
    values = {name: matrix[chosen] for name, matrix in columns.items()}
    return pd.DataFrame({"cause": ends[:, 0], "effect": ends[:, 1], **values})


def _from_weights(
    work: LinkWeights, table: Stations, settings: Settings, tree: bool, jobs: int
) -> dict[str, Any]:
    every = ~np.eye(len(table.names), dtype=bool)
    pairs = _links(
        table.names, every, score=work.weights, stability=work.stability, significant=work.chosen
    )
    status, message = work.fault[:2] if work.fault else ("ok", "")
    rule = "the heaviest, as many as a tree has, with no control of errors (add --bootstrap 100)"
    if settings.resamples:
        rule = (
            f"those among the heaviest in {STABLE:.0%} of the resamples, and heavier than any in "
            f"{SHUFFLES} shuffles that make the stations independent"
        )
    links = _links(table.names, work.chosen, score=work.weights, stability=work.stability)
    rule, notes = _TREE if tree else rule, work.cautions
    if work.estimate.outflows is not None:
        columns = describe_links(work.table, table.names, work.estimate, jobs)
        links = links[["cause", "effect"]].assign(**columns).join(links[["score", "stability"]])
        rule, notes = _RIVER, notes + size_caution(work.table, table.names, work.estimate)
    return {
        "pairs": pairs.rename(columns={"cause": "x", "effect": "y"}).assign(
            status=status, message=message
        ),
        "links": links,
        "weights": work.weights,
        "rule": rule,
        "notes": notes,
    }


def _from_pairs(
    work: PairScores, table: Stations, settings: Settings, tree: bool, fdr: float | None
) -> dict[str, Any]:
    pairs = pd.DataFrame(work.rows, columns=list(PAIR_COLUMNS)).astype(PAIR_COLUMNS)
    weights, resamples, notes = (
        work.weights(),
        settings.resamples,
        _condensed(work.cautions, len(pairs)),
    )
    if work.cautions[UNITS]:
        notes.append("If all columns are discharge in one unit, say so with --flow (flow=True).")
    own = np.array([row.get("p_value", np.nan) for row in work.rows])
    found: dict[str, Any] = {
        "rule": "significant at 5%, with no correction for the number of pairs"
    }
    least, flag = work.method.least_p_value(), "the method's option draws="
    if not np.isnan(own).all():
        pairs["p_value"] = own
    # A method may have a test of its own for only some of the pairs.
    untested = np.isnan(own) & (pairs["status"] == "ok").to_numpy()
    if fdr is not None and (np.isnan(own).all() or (resamples and untested.any())):
        resampled = [bootstrap_p_value(row[0], row[1:]) for row in work.scores]
        pairs["p_value"] = np.where(np.isnan(own), resampled, own)
        least, flag = 2 / (resamples + 1), "--bootstrap "
    if fdr is not None:
        notes += resolution_caution(least, max(int((pairs["status"] == "ok").sum()), 1), fdr, flag)
        sound = [
            not work.doubts.get(place) and row["score"] != 0 for place, row in pairs.iterrows()
        ]
        p_values = pairs["p_value"].where(np.array(sound) | pairs["p_value"].isna(), 1.0)
        pairs["significant"] = discoveries(p_values.to_numpy(), fdr)
        found["rule"] = f"significant at a false discovery rate of {100 * fdr:g}% over all pairs"
        if resamples:
            pairs["stability"] = (work.scores[:, 1:] * work.scores[:, :1] > 0).mean(axis=1)
    if tree:
        scores = itertools.chain([weights], map(work.weights, range(resamples)))
        trees = (choose(LinkEstimate(np.where(s > 0, s, np.nan)), True) for s in scores)
        chosen = next(trees)
        for place, (x, y) in enumerate(work.pairs):
            if work.doubts.get(place):
                chosen[x, y] = chosen[y, x] = False
        stability = sum(trees, np.zeros(weights.shape)) / (resamples or np.nan)
        found = {
            "links": _links(table.names, chosen, score=weights, stability=stability),
            "rule": _TREE,
        }
    return found | {"pairs": pairs, "weights": weights, "notes": notes}


def _condensed(cautions: Counter[str], pairs: int) -> list[str]:
    """Give the commonest cautions, each once."""
    notes = [
        text if count == pairs else f"In {count:,} of the pairs: {text}"
        for text, count in cautions.most_common(_MOST_CAUTIONS)
    ]
    others = len(cautions) - len(notes)
    if others > 0:
        notes.append(f"There are {others:,} rarer cautions. 'causev pair' gives those of a pair.")
    return notes
