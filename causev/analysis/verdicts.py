"""Judge whole pairs in worker processes, as ``infer`` would in this one."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ..core.calling import Watch, unwatched
from ..core.errors import CausevError
from ..core.judging import explain, judge
from ..core.method import PairwiseCausalMethod
from ..core.observations import Observations
from ..core.result import Result
from ..core.runtime.seeding import seeded_globals
from ..core.types import Floats
from ..core.uncertainty.significance import UNITS, follows_units
from ..execution.parallel import Workers
from ..execution.tasks import Call, Fault, Task
from ..plugins.packing import pack
from ..plugins.sources import DependencyFinder
from .stations import Settings


class Verdict(NamedTuple):
    """A result, the scores of its resamples, and its scores at other thresholds."""

    result: Result
    resampled: Floats
    across: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Verdicts(Task):
    """Each call's subject is a pair, and its part the seed.

    Attributes
    ----------
    units : bool
        Whether to try the pair in other units even where its verdict is not significant.
    levels : sequence of float
        Further thresholds at which to score it.
    """

    pairs: dict[int, Observations]
    settings: Settings
    units: bool = False
    levels: tuple[float, ...] = ()

    def answer(self, call: Call, drawn: Any, method: Any, watch: Watch) -> Verdict:
        pair, seed, threshold = self.pairs[call.subject], call.part, self.settings.threshold
        judgement = judge(method, pair, threshold, seed, watch, self.settings.resamples)
        result = explain(method, pair, judgement, watch)
        if self.units and UNITS not in result.doubts and not result.significant:
            # A plugin's fault in other units must not cost its verdict in these.
            with suppress(Exception):
                if follows_units(method, judgement.sample, result.score, watch):
                    result = replace(result, doubts=(*result.doubts, UNITS))
        across = scores_across(method, pair, self.levels, seed, watch)
        # A method's details may be anything, and need not survive the way back.
        return Verdict(replace(result, details=None), judgement.significance.scores, across)


def scores_across(
    method: PairwiseCausalMethod,
    pair: Observations,
    levels: Any,
    seed: int,
    watch: Watch = unwatched,
) -> Floats:
    """Score a pair at each of some thresholds, with NaN where it cannot be judged."""
    scores = np.full(len(levels), np.nan)
    for place, level in enumerate(levels):
        with suppress(CausevError), seeded_globals(seed):
            scores[place] = judge(method, pair, float(level), seed, watch).score
    return scores


def judge_apart(
    methods: list[Any], pair: Observations, settings: Settings, levels: tuple[float, ...] = ()
) -> list[Verdict | Fault]:
    """Give each method's verdict on one pair, showing what the methods print."""
    finder = DependencyFinder()
    packed_methods = {
        str(place): pack(method, finder, rebuild=True) for place, method in enumerate(methods)
    }
    task = Verdicts(
        calls=[Call(0, settings.seed, key) for key in packed_methods],
        methods=packed_methods,
        timeout=settings.timeout,
        pairs={0: pair},
        settings=settings,
        units=True,
        levels=levels,
    )
    with Workers(echo=True) as workers:
        (report,) = workers.perform([task])
    return [report.outcomes[call] for call in task.calls]
