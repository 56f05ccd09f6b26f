"""A benchmark on a user's own two columns, with and without a planted effect."""

from pathlib import Path
from typing import Any

import numpy as np

import causev
from causev import InputError, InvalidSampleError, Pair, require_choice
from causev.core.observations import observe
from causev.core.ordering import normal_scores
from causev.core.time.timeline import lay_out
from causev.datasets.registry import datasets

from ._bounded import BoundedScenario, Rows
from ._reading import ReadsTable
from .series import delayed

_FEWEST_STEPS = 200
_LONGEST_DELAY = 3
#: A planted effect in the tail acts above this quantile of the cause.
_TAIL_LEVEL = 0.95
_YEAR_WEEKS = 365.2425 / 7


class Planted(ReadsTable, BoundedScenario):
    """Your own two columns, moved apart in time, with an effect planted: planted[file=F,x=A,y=B].

    One column is moved by a long offset, so that the two share nothing but their cycles. Each keeps
    its margin, memory, ties and gaps. Then one of them, either as often, is made to follow the
    other one to three steps later.

    Parameters
    ----------
    file : path
        A dated table, a folder of station files, or the name of a data set.
    x, y : str
        The two columns.
    effect : {"all", "tail", "none"}
        Whether it acts in all rows, only where the cause is in its top 5%, or not at all.
    tail : str
        ``upper``, ``lower``, or one for each of the two columns.
    steps : {"levels", "changes", "returns"}
        What to take of each column.
    **reading
        How to read `file`, as for `causev.read_table`.
    """

    name = "planted"
    parameter_name = "size of the effect, in normal scores"
    provides = ("time",)
    thresholds = (0.95,)
    path_options = ("file",)
    #: Either column may become the cause, so a suite's ``tail`` is that of the two columns.
    takes_tail = True
    default_suite = "planted"

    def __init__(
        self,
        *,
        file: str | Path = "",
        x: str = "",
        y: str = "",
        effect: str = "all",
        tail: str = "upper",
        steps: str = "levels",
        **reading: Any,
    ) -> None:
        self.file, self.x, self.y = file, x, y
        self.effect, self.tail, self.steps = effect or "none", tail, steps
        self._keep_reading(reading)

    def validate(self) -> None:
        require_choice("effect", self.effect, ("all", "tail", "none"))
        require_choice("steps", self.steps, ("levels", "changes", "returns"))
        if not (self.file and self.x != "" and self.y != ""):
            raise InputError("Name your table and two columns, as in -s 'planted[file=F,x=A,y=B]'.")
        null = self.effect == "none"
        family = {"all": "effect in all rows", "tail": "effect in the tail", "none": "no effect"}
        vars(self).update(null=null, family=family[self.effect], title=family[self.effect])
        vars(self)["parameters"] = (1.0,) if null else (0.1, 0.3)
        # The record is part of the scenario, so that it reaches the workers and the fingerprint.
        if "_record" not in vars(self):
            self._record = self._read()

    def _read(self) -> tuple[np.ndarray, np.ndarray, float]:
        """Return the two columns on a regular grid, its times, and its step in days."""
        path, names = Path(self.file), (str(self.x), str(self.y))
        if not path.exists() and path.name in datasets():
            data = causev.load_dataset(path.name)
            for name in names:
                require_choice("column", name, list(data.series))
            columns, time = [data.series[name] for name in names], data.time
        else:
            table = causev.read_table(path, **self.reading).only(list(names))
            columns, time = [table.numbers(name) for name in names], table.series_times()
        if time is None:
            raise InputError(
                "A delayed effect needs a series. Use a table with evenly spaced dates."
            )
        pair = observe(*columns, time=time, tail=self.tail)
        if self.steps != "levels":
            pair = pair.differenced(self.steps == "returns")
        grid = lay_out(pair.time, [pair.x, pair.y], names)
        values = np.array(grid.columns)
        shared = np.flatnonzero(~np.isnan(values).any(axis=0))
        if len(shared) < _FEWEST_STEPS:
            raise InvalidSampleError(
                f"The columns share {len(shared)} steps, and {_FEWEST_STEPS} are needed. Bring a "
                "longer record."
            )
        period, line = slice(shared[0], shared[-1] + 1), grid.timeline
        return values[:, period], line.times(line.length)[period], line.step_days

    def simulate(self, size: int, parameter: float, rng: np.random.Generator) -> Rows:
        pair = self.draw(parameter, 0, rng)
        return pair.x[:size], pair.y[:size]

    def draw(self, parameter: float, threshold: float, rng: np.random.Generator) -> Pair:
        values, time, step_days = self._record
        length, offset = _length_and_offset(len(time), step_days, rng)
        columns = [values[0, :length], np.roll(values[1, :length], offset)]
        first = int(rng.integers(2))
        cause, effect = columns[first], columns[1 - first]
        details: dict[str, Any] = {"cause": str((self.x, self.y)[first]), "offset": offset}
        if self.effect != "none":
            details["delay"] = int(rng.integers(1, _LONGEST_DELAY + 1))
            push = parameter * self._signal(cause)
            effect = _pushed(effect, push, details["delay"], ~np.isnan(cause), rng)
        rows = slice(self.sample_size)
        return Pair(cause[rows], effect[rows], time=time[:length][rows], details=details)

    def _signal(self, cause: np.ndarray) -> np.ndarray:
        """Return what acts on the effect, with variance 1 over the steps that the cause has."""
        known = cause[~np.isnan(cause)]
        scores = normal_scores(known)
        if self.effect == "tail":
            # A tied top would leave nothing above the quantile, so the top itself always acts.
            start = min(
                np.quantile(scores, _TAIL_LEVEL), scores[scores < scores.max()].max(initial=-9)
            )
            scores = np.maximum(scores - start, 0)
        return scores / (scores.std() or 1)


def _length_and_offset(steps: int, step_days: float, rng: np.random.Generator) -> tuple[int, int]:
    """Return how many steps to keep, and by how many to turn one column round them.

    Both are whole weeks where the step allows, and whole years give or take three weeks in a long
    record, so that the cycles of the two columns stay together.
    """
    week = round(7 / step_days) if step_days <= 1 else 1
    if steps < 20 * week:
        week = round(1 / step_days) if steps * step_days >= 20 and step_days < 1 else 1
    year = 365.2425 / step_days / week
    years = int(steps / week / year + 0.01)
    if years >= 4:
        leeway = int(year * 3 / _YEAR_WEEKS)
        offset = round(year * rng.integers(1, years)) + rng.integers(-leeway, leeway + 1)
        return min(round(year * years), steps // week) * week, int(offset) * week
    count = steps // week
    return count * week, int(rng.integers(count // 5, count - count // 5 + 1)) * week


def _pushed(
    effect: np.ndarray, push: np.ndarray, delay: int, steps: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """Add a push, known on some `steps`, to the normal scores, and keep the margin by the ranks."""
    added = np.zeros(len(effect))
    added[steps] = delayed(push, delay)  # On a record's own calendar, Monday follows Friday.
    known = np.flatnonzero(~np.isnan(effect))
    scores = normal_scores(effect[known]) + added[known]
    pushed = effect.copy()
    pushed[known[np.lexsort((rng.random(len(known)), scores))]] = np.sort(effect[known])
    return pushed
