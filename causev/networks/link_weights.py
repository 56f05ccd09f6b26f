"""Weigh all links with a network method: on the table, on resamples, and on shuffled records."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..analysis.stations import Settings, Stations
from ..core.calling import Watch, inputs_of
from ..core.networks.method import (
    LinkEstimate,
    NetworkMethod,
    TailTable,
    TreeMethod,
    checked_weights,
    weigh,
)
from ..core.runtime.seeding import child_seed, seed_globals
from ..core.time.steps import YEAR_DAYS
from ..core.types import Floats, Integers
from ..core.uncertainty.bootstrap import ENOUGH_BLOCKS, STRETCHES, Resampler
from ..execution.parallel import Workers
from ..execution.progress import progress_bar
from ..execution.tasks import Call, Fault, Task
from ..plugins.packing import pack
from .links import STABLE, choose
from .screening import hidden_links, screen
from .tables import own_copy, tail_table

#: A link must be heavier than any in this many shuffles, which makes a test at the 5% level.
SHUFFLES = 19
_FEWEST_YEARS = 8
_TASK_CALLS = 5


@dataclass(frozen=True, eq=False, kw_only=True)
class _LinkFits(Task):
    """Each call's part is ``table``, ``resample`` or ``shuffle``, and its subject their number."""

    table: TailTable
    blocks: Integers | None
    tree: bool
    once: bool

    def answer(self, call: Call, drawn: Any, method: Any, watch: Watch) -> Any:
        table = self.table
        seed = (
            table.seed if call.part == "table" else child_seed(table.seed, call.part, call.subject)
        )
        seed_globals(seed)
        if call.part == "table":
            # A table can take gigabytes, and it is only copied for a later call's sake.
            return watch(weigh, method, table if self.once else own_copy(table))
        if call.part == "resample":
            rows = Resampler(len(table.values), table.seed, self.blocks).rows(call.subject)
            return choose(watch(weigh, method, table.resample(rows, seed)), self.tree)
        shuffled = shuffle(table, np.random.default_rng([seed, 1]))
        weights = watch(checked_weights, method, replace(table, values=shuffled, seed=seed))
        return np.nan_to_num(weights, nan=-np.inf).max()

    def gives_up(self, lost: Call, other: Call) -> bool:
        return True


def shuffle(table: TailTable, rng: np.random.Generator) -> Floats:
    """Make the stations independent, by putting each record's stretches in a random order.

    In a series, each stretch keeps its season and its hours: a long record is shuffled by whole
    years, and a short one by weeks within the same four weeks of the year.
    """
    shuffled, year = table.values.copy(), max(round(YEAR_DAYS / table.step_days), 1)
    day = max(round(1 / table.step_days), 1)
    for column in shuffled.T:
        observed = np.flatnonzero(~np.isnan(column))
        if not len(observed):
            continue
        span = column[observed[0] : observed[-1] + 1]
        length = max(len(span) // STRETCHES, 1)
        seasons: Integers = np.zeros(len(span), int)
        if table.day_of_year is not None:
            if len(span) >= _FEWEST_YEARS * year:
                length = max(year // day, 1) * day
            else:
                length = min(max(length // day, 1) * day, max(round(7 / table.step_days), 1))
                seasons = table.day_of_year[observed[0] + length // 2 :: length] // 28
        pieces = span[: len(span) // length * length].reshape(-1, length)
        seasons = np.minimum(seasons[: len(pieces)], 12)
        order = np.lexsort((rng.random(len(pieces)), seasons))
        pieces[np.argsort(seasons, kind="stable")] = pieces[order]
    return shuffled


class LinkWeights:
    """What a network method makes of a table.

    Attributes
    ----------
    weights, stability : ndarray
        For each link, its weight, and the share of the resamples in which it is chosen.
    chosen : ndarray of bool
        The links of the network.
    estimate : LinkEstimate
        All that the method said of the table.
    fault : Fault or None
        Why there are none of these.
    cautions : list of str
        What the user should know.
    """

    def __init__(
        self, stations: Stations, method: NetworkMethod, settings: Settings, tree: bool
    ) -> None:
        self._method, self._settings, self._tree = method, settings, tree
        self.weights, self.stability = np.full((2, *(len(stations.names),) * 2), np.nan)
        self.chosen = np.zeros(self.weights.shape, bool)
        self.estimate = LinkEstimate(self.weights)
        self.fault: Fault | None = None
        timed = "time" in inputs_of(method, stations.pair(0, 1).available)
        prepared = tail_table(stations, timed, settings.threshold, settings.seed)
        self.table, self._blocks, self.doubts = prepared.table, prepared.blocks, prepared.doubts
        self.cautions = [*prepared.doubts, *prepared.notes]
        self._apart = None
        if isinstance(method, TreeMethod):
            self.table, cautions, self._apart = screen(self.table, stations.names)
            self.cautions += cautions
        if settings.resamples:
            self._check_blocks()

    def _check_blocks(self) -> None:
        """Refuse blocks that cannot be resampled, and say so if they are few."""
        if self._blocks is None:
            return
        Resampler(len(self.table.values), 0, self._blocks)
        count = len(set(self._blocks) - {-1})
        if count < ENOUGH_BLOCKS:
            self.cautions.append(
                f"With only {count} blocks, stabilities are rough and tend to be too high. Use at "
                f"least {ENOUGH_BLOCKS}, by taking shorter ones or a longer record."
            )

    def _temper(self, apart: np.ndarray) -> None:
        """Halve the probabilities that rest on less than a river's method was fitted to."""
        probabilities = self.estimate.weights
        doubted = hidden_links(probabilities, apart)
        if self.table.step_days > 1.5:
            doubted[:] = True
            self.cautions.append(
                "At a step of more than a day the order in time cannot be seen, and no method is "
                "reliable. So every probability is halved. Bring daily or finer records."
            )
        tempered = np.where(doubted, probabilities / 2, probabilities)
        self.estimate = self.estimate._replace(weights=tempered)

    def compute(self, workers: Workers) -> None:
        """Run the method, and choose the links."""
        resamples, packed = self._settings.resamples, pack(self._method)
        shuffles = SHUFFLES if resamples and not self._tree else 0
        task = _LinkFits(
            calls=[Call(0, "table", packed.label)],
            methods={packed.label: packed},
            timeout=self._settings.timeout,
            table=self.table,
            blocks=self._blocks,
            tree=self._tree,
            once=not resamples,
        )

        def further() -> Iterator[_LinkFits]:
            calls = [Call(n, "resample", packed.label) for n in range(resamples)]
            calls += [Call(n, "shuffle", packed.label) for n in range(shuffles)]
            for start in range(0, len(calls), _TASK_CALLS):
                if not self.fault:
                    yield replace(task, calls=calls[start : start + _TASK_CALLS])

        counts, heaviest, skipped = np.zeros(self.weights.shape), [], 0
        with progress_bar("Fits", 1 + resamples + shuffles, self._settings.progress) as advance:
            for report in itertools.chain.from_iterable(map(workers.perform, ([task], further()))):
                advance(len(report.outcomes))
                for call, outcome in report.outcomes.items():
                    if isinstance(outcome, Fault):
                        skipped += 1
                        if call.part == "table" or outcome.status != "skipped":
                            self.fault = self.fault or outcome
                    elif call.part == "table":
                        self.estimate = outcome
                    elif call.part == "resample":
                        counts += outcome
                    else:
                        heaviest.append(outcome)
        if self.fault:
            return
        if self._apart is not None:
            self._temper(self._apart)
        self.weights, self.chosen = self.estimate.weights, choose(self.estimate, self._tree)
        if resamples:
            self.stability = counts / resamples
        if shuffles:
            # A shuffle that could not be judged leaves the test without its level.
            bound = max(heaviest) if len(heaviest) == shuffles and not self.doubts else np.inf
            self.chosen = (self.stability >= STABLE) & (self.weights > bound)
        if skipped:
            self.cautions.append(
                f"The method could not judge {skipped} of the resampled or shuffled tables, which "
                "count against every link. Bring a longer record, or lower the threshold."
            )
