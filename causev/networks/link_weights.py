"""Weigh all links with a network method: on the table, on resamples, and on shuffled records."""

import itertools
from collections import defaultdict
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
from .flaws import mend, without_calendar
from .links import STABLE, choose
from .screening import hidden_links, screen
from .tables import own_copy, tail_table

#: A link must be heavier than any in this many shuffles, which makes a test at the 5% level.
SHUFFLES = 19
_FEWEST_YEARS = 8
_TASK_CALLS = 5


@dataclass(frozen=True, eq=False, kw_only=True)
class _LinkFits(Task):
    """Each call's part is ``table``, ``resample``, ``shuffle``, ``forwards`` or ``backwards``.

    Its subject numbers the resamples and the shuffles.
    """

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
        if call.part in ("forwards", "backwards"):
            values = table.values if call.part == "forwards" else table.values[::-1]
            return watch(checked_weights, method, replace(table, values=values.copy()))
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
        self.table, self._blocks, self.cautions = prepared.table, prepared.blocks, [*prepared.notes]
        self._prepared, self._doubted = prepared, np.zeros(self.weights.shape, bool)
        if timed:
            self.table, self._doubted, notes = mend(prepared, stations.names)
            self.cautions = notes + self.cautions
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

    def _without_doubted(self) -> None:
        """Rule out the links that a record's flaw, a gap or a long step may have made."""
        doubted, (weights, outflows, _) = self._doubted, self.estimate
        if self._apart is not None:
            doubted = doubted | hidden_links(weights, self._apart)
        if self._apart is not None and self.table.step_days > 1.5:
            doubted = np.ones_like(doubted)
            self.cautions.append(
                "At a step of more than a day the order in time cannot be seen, and no method is "
                "reliable. So no link is given. Bring daily or finer records."
            )
        self.chosen &= ~doubted
        if outflows is not None:
            outflows = np.where(self.chosen.any(axis=1), outflows, -1)
            self.estimate = self.estimate._replace(outflows=outflows)

    def _tasks(self) -> Iterator[_LinkFits]:
        """Give the fit of the table itself, and then those of the resamples and of the tests."""
        resamples, packed = self._settings.resamples, pack(self._method)
        task = _LinkFits(
            calls=[Call(0, "table", packed.label)],
            methods={packed.label: packed},
            timeout=self._settings.timeout,
            table=self.table,
            blocks=self._blocks,
            tree=self._tree,
            once=not resamples,
        )
        yield task
        groups = [(task, [Call(n, "resample", packed.label) for n in range(resamples)])]
        if "forwards" in self._tests:  # Links are tested on the records without their calendar.
            task = replace(task, table=without_calendar(self._prepared))
        groups.append((task, [Call(n, part, packed.label) for n, part in enumerate(self._tests)]))
        for whole, calls in groups:
            for start in range(0, len(calls), _TASK_CALLS):
                if not self.fault:
                    yield replace(whole, calls=calls[start : start + _TASK_CALLS])

    @property
    def _tests(self) -> list[str]:
        """The part of each call that tests the links."""
        if self._tree or not self._settings.resamples:
            return []
        in_time = [] if self._prepared.time is None else ["forwards", "backwards"]
        return ["shuffle"] * SHUFFLES + in_time

    def _passing(self, fits: dict[str, list[Any]]) -> np.ndarray:
        """Mark the links that are stable, heavier than chance, and turn round with time."""
        # A fit that could not be judged leaves the test without its level.
        if sum(len(fits[part]) for part in set(self._tests)) < len(self._tests):
            return np.zeros(self.weights.shape, bool)
        (weights,) = fits["forwards"] or [self.weights]
        passing = (self.stability >= STABLE) & (weights > max(fits["shuffle"]))
        for backwards in np.nan_to_num(fits["backwards"], nan=-np.inf):
            passing &= backwards < backwards.T
        return np.asarray(passing)

    def compute(self, workers: Workers) -> None:
        """Run the method, and choose the links."""
        resamples, tasks = self._settings.resamples, self._tasks()
        fits: dict[str, list[Any]] = defaultdict(list)
        counts, skipped = np.zeros(self.weights.shape), 0
        stages = [next(tasks)], tasks
        total = 1 + resamples + len(self._tests)
        with progress_bar("Fits", total, self._settings.progress) as advance:
            for report in itertools.chain.from_iterable(map(workers.perform, stages)):
                advance(len(report.outcomes))
                for call, outcome in report.outcomes.items():
                    if isinstance(outcome, Fault):
                        skipped += 1
                        if call.part == "table" or outcome.status != "skipped":
                            self.fault = self.fault or outcome
                    elif call.part == "resample":
                        counts += outcome
                    else:
                        fits[call.part].append(outcome)
        if self.fault:
            return
        (self.estimate,) = fits["table"]
        self.weights, self.chosen = self.estimate.weights, choose(self.estimate, self._tree)
        if resamples:
            self.stability = counts / resamples
        if self._tests:
            self.chosen = self._passing(fits)
        self._without_doubted()
        if skipped:
            self.cautions.append(
                f"The method could not judge {skipped} of the resampled or shuffled tables, which "
                "count against every link. Bring a longer record, or lower the threshold."
            )
