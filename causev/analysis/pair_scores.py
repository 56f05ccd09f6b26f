"""Judge every pair of stations with a pairwise method, and with the bootstrap."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.calling import Watch, checked_score, has_own_test, inputs_of, needs_of
from ..core.errors import InvalidSampleError
from ..core.judging import rows_for
from ..core.margin import Margin
from ..core.method import PairwiseCausalMethod
from ..core.observations import Observations
from ..core.result import decide, direction_of
from ..core.runtime import limits
from ..core.runtime.seeding import child_seed, seed_globals
from ..core.sample import TailSample
from ..core.types import Floats, Integers
from ..core.uncertainty.bootstrap import (
    Resampler,
    percentile_interval,
    stretches,
    widened,
    widening,
)
from ..core.uncertainty.cautions import sample_cautions
from ..core.uncertainty.significance import objections, plan_test
from ..execution.parallel import Workers
from ..execution.progress import progress_bar
from ..execution.tasks import Call, Fault, Task
from ..plugins.packing import PackedPlugin, pack
from ..plugins.registry import get_method
from .stations import Settings, Stations
from .verdicts import Verdicts

#: A task takes about a second for a quick method on a few hundred rows.
_TASK_SCORES = 1_000
_TASK_ROWS = 2_000_000
_SAMPLE_ITSELF = -1


@dataclass(frozen=True, eq=False, kw_only=True)
class _SharedMargins(Task):
    """Pairs with the same complete rows, so that each station's tail is sorted and fitted once.

    Each call's subject is a resample, and its part the place of a pair in the network.
    """

    settings: Settings
    columns: dict[int, Floats]
    blocks: Integers | None
    tail: str
    pairs: dict[int, tuple[int, int, tuple[str, str]]]

    def draw(self, subject: int) -> dict[int, Margin]:
        size = len(next(iter(self.columns.values())))
        rows: Integers = np.arange(size)
        if subject != _SAMPLE_ITSELF:
            rows = Resampler(size, self.settings.seed, self.blocks).rows(subject)
        return {key: Margin(x[rows], self.settings.threshold) for key, x in self.columns.items()}

    def answer(self, call: Call, drawn: dict[int, Margin], method: Any, watch: Watch) -> float:
        x, y, names = self.pairs[call.part]
        seed = child_seed(self.settings.seed, *sorted(names), call.subject)
        seed_globals(seed)
        sample = TailSample.from_margins(drawn[x], drawn[y], seed, names)
        sample.tail = self.tail
        return watch(checked_score, method, sample)

    def gives_up(self, lost: Call, other: Call) -> bool:
        return bool(lost.part == other.part)


@dataclass(frozen=True, eq=False, kw_only=True)
class _Objections(Task):
    """Each call's subject is the place of a pair, whose score is its part."""

    pairs: dict[int, Observations]
    settings: Settings

    def answer(self, call: Call, drawn: Any, method: Any, watch: Watch) -> tuple[str, ...]:
        pair = self.pairs[call.subject]
        seed = child_seed(self.settings.seed, *sorted(pair.names), _SAMPLE_ITSELF)
        sample = pair.sample(self.settings.threshold, seed)
        return objections(method, sample, call.part, pair.one_unit, watch)


class PairScores:
    """The verdicts on all pairs.

    Attributes
    ----------
    pairs : list of (int, int)
        The places of each pair's stations.
    rows : list of dict
        Each pair's row of ``pairs.csv``.
    scores : ndarray
        For each pair, its score and then those of its resamples.
    cautions : Counter
        For each caution, the number of pairs that it holds for.
    doubts : dict
        For each pair's place, what keeps it from being significant.
    """

    def __init__(
        self, stations: Stations, method: PairwiseCausalMethod, settings: Settings, tree: bool
    ) -> None:
        self._tree = tree  # Then any pair may become an edge, so each must be checked.
        self._stations, self.method, self._settings = stations, method, settings
        self.pairs = list(itertools.combinations(range(len(stations.names)), 2))
        count = len(self.pairs) * settings.resamples
        limits.enforce(count, limits.NETWORK_SCORES, "scores", "Use fewer stations or resamples.")
        self._inputs = inputs_of(method, stations.pair(0, 1).available)
        self.cautions: Counter[str] = Counter()
        self.doubts: dict[int, tuple[str, ...]] = {}
        self._in_stretches: set[int] = set()
        self._widenings = np.ones(len(self.pairs))
        self.scores = np.full((len(self.pairs), 1 + settings.resamples), np.nan)
        self._steps, control = stations.pair(0, 1).steps(), get_method("scale-rule")
        self.rows = [self._survey(place, control) for place in range(len(self.pairs))]

    def _survey(self, place: int, control: Any) -> dict[str, Any]:
        """Describe a pair before the method sees it."""
        pair, settings = self._stations.pair(*self.pairs[place]), self._settings
        row: dict[str, Any] = {"x": pair.names[0], "y": pair.names[1], "significant": False}
        try:
            pair = rows_for(self.method, pair)
            steps = None if pair.time is None else self._steps
            sample = pair.sample(settings.threshold, 0, self._inputs)
            row.update(rows=len(sample), joint_exceedances=sample.joint_count, chi=sample.chi)
            plan = plan_test(self.method, sample, settings.resamples, pair.blocks, lambda: steps)
            Resampler(len(sample), 0, plan.blocks if settings.resamples else None)
        except InvalidSampleError as error:
            return row | {"status": "skipped", "message": str(error)}
        self.cautions.update(plan.notes + sample.notes + sample_cautions(sample, exact=False))
        self.doubts[place], self._widenings[place] = plan.doubts, widening(plan.blocks)
        if pair.blocks is None and sample.blocks is not None:
            self._in_stretches.add(place)
        with suppress(InvalidSampleError):
            row["scale_rule"] = control.score(sample)
        return row | {"status": "ok", "message": ""}

    def _open(self) -> list[int]:
        return [place for place, row in enumerate(self.rows) if row["status"] == "ok"]

    def compute(self, workers: Workers) -> None:
        """Run the method, and complete the rows."""
        packed, settings = pack(self.method), self._settings
        total = len(self._open()) * (1 + settings.resamples)
        with progress_bar("Scores", total, settings.progress) as advance:
            if self._inputs or needs_of(self.method) or has_own_test(self.method):
                self._one_by_one(packed, workers, advance)
            else:
                # A pair that fails on the sample itself is not resampled.
                for numbers in range(_SAMPLE_ITSELF, 0), range(settings.resamples):
                    self._together(packed, numbers, workers, advance)
                for scores, factor in zip(self.scores, self._widenings, strict=True):
                    scores[1:] = widened(scores[1:], scores[0], factor)
                self._object(packed, workers)
        for place in self._open():
            row, (score, *resampled) = self.rows[place], self.scores[place]
            row.update(score=score, direction=direction_of(score))
            interval = percentile_interval(resampled) if resampled else None
            row["significant"] = decide(score, row.get("p_value"), interval, self.doubts[place])
            self.cautions.update(self.doubts[place])
            if interval:
                row.update(low=interval.low, high=interval.high, failed_resamples=interval.failed)
                if np.isnan(interval.low):
                    row["message"] = "Most resamples could not be judged. Lower the threshold."
        self.scores[[row["status"] != "ok" for row in self.rows]] = np.nan

    def _one_by_one(
        self, packed: PackedPlugin, workers: Workers, advance: Callable[[int], None]
    ) -> None:
        def task(place: int) -> Verdicts:
            pair = self._stations.pair(*self.pairs[place])
            seed = child_seed(self._settings.seed, *sorted(pair.names))
            return Verdicts(
                calls=[Call(place, seed, packed.label)],
                methods={packed.label: packed},
                timeout=self._settings.timeout,
                pairs={place: pair},
                settings=self._settings,
                units=self._tree and not pair.one_unit,
            )

        for report in workers.perform(map(task, self._open())):
            ((call, outcome),) = report.outcomes.items()
            advance(self.scores.shape[1])
            if isinstance(outcome, Fault):
                self.rows[call.subject].update(status=outcome.status, message=outcome.message)
                continue
            self.scores[call.subject] = outcome.result.score, *outcome.resampled
            self.doubts[call.subject] = outcome.result.doubts
            if outcome.result.p_value is not None:
                self.rows[call.subject]["p_value"] = outcome.result.p_value

    def _object(self, packed: PackedPlugin, workers: Workers) -> None:
        """Hear the objections that `judge` would, to those scores that could become edges."""

        def task(place: int) -> _Objections:
            return _Objections(
                calls=[Call(place, self.scores[place, 0], packed.label)],
                methods={packed.label: packed},
                timeout=self._settings.timeout,
                pairs={place: self._stations.pair(*self.pairs[place])},
                settings=self._settings,
            )

        places = [
            place
            for place in self._open()
            if self._tree or percentile_interval(self.scores[place, 1:]).significant
        ]
        for report in workers.perform(map(task, places)):
            ((call, outcome),) = report.outcomes.items()
            self.doubts[call.subject] += (
                (outcome.message,) if isinstance(outcome, Fault) else outcome
            )

    def _together(
        self, packed: PackedPlugin, numbers: range, workers: Workers, advance: Callable[[int], None]
    ) -> None:
        earliest: dict[int, int] = {}
        for report in workers.perform(self._tasks(packed, numbers)):
            for (number, place, _), outcome in report.outcomes.items():
                if not isinstance(outcome, Fault):
                    self.scores[place, number + 1] = outcome
                elif outcome.status != "skipped" or number == _SAMPLE_ITSELF:
                    # The earliest fault is the one to report, in whatever order they arrive.
                    earliest[place] = min(number, earliest.get(place, number))
                    if earliest[place] == number:
                        self.rows[place].update(status=outcome.status, message=outcome.message)
            advance(len(report.outcomes))

    def _tasks(self, packed: PackedPlugin, numbers: range) -> Iterator[_SharedMargins]:
        stations = self._stations
        present = [~np.isnan(column) for column in stations.columns]
        patterns: dict[bytes, int] = {}
        kinds = [patterns.setdefault(mask.tobytes(), len(patterns)) for mask in present]
        groups = defaultdict(list)
        for place in self._open():
            pattern = frozenset(kinds[station] for station in self.pairs[place])
            groups[pattern, place in self._in_stretches].append(place)
        for group in groups.values():
            complete = np.logical_and(*(present[station] for station in self.pairs[group[0]]))
            blocks = None if stations.blocks is None else stations.blocks[complete]
            if group[0] in self._in_stretches and self._steps is not None:
                blocks = stretches(self._steps[complete])
            size = max(1, min(_TASK_SCORES, _TASK_ROWS // int(complete.sum())))
            for first in range(0, len(group), size):
                chosen = {place: self.pairs[place] for place in group[first : first + size]}
                pairs = {p: (x, y, stations.pair(x, y).names) for p, (x, y) in chosen.items()}
                columns = {s: stations.columns[s][complete] for s in set().union(*chosen.values())}
                step = min(size // len(chosen), 50)
                for start in range(0, len(numbers), step):
                    places = [place for place in chosen if self.rows[place]["status"] == "ok"]
                    part = itertools.product(numbers[start : start + step], places)
                    yield _SharedMargins(
                        calls=[Call(number, place, packed.label) for number, place in part],
                        methods={packed.label: packed},
                        timeout=self._settings.timeout,
                        settings=self._settings,
                        columns=columns,
                        blocks=blocks,
                        tail="upper" if stations.sign > 0 else "lower",
                        pairs=pairs,
                    )

    def weights(self, number: int = _SAMPLE_ITSELF) -> Floats:
        """Return the scores of a resample as a matrix whose entry (i, j) speaks for i→j."""
        matrix = np.full((len(self._stations.names),) * 2, np.nan)
        x, y = np.transpose(self.pairs)
        matrix[x, y], matrix[y, x] = self.scores[:, number + 1], -self.scores[:, number + 1]
        return matrix
