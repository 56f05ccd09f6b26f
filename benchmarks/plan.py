"""A suite as resolved: plain data that says exactly what a run holds."""

import itertools
import re
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from causev.core.errors import InputError, unknown_name
from causev.core.flaw import CLEAN
from causev.core.spec import format_spec, parse_spec

#: The choices of rows that hold the extremes only.
EXTREME_ROWS = ("tail", "joint", "events")
#: The columns of the results that say where in a run a sample stands.
PLACE = ["scenario", "parameter", "threshold", "exceedances", "size", "replicate"]


@dataclass(frozen=True)
class MethodInfo:
    """A method in a run.

    `rows` are those that it sees. Methods that differ in nothing else have the same `variant_of`.
    `name` is its name without options or label, by which a `counterpart` refers to it. A method
    that is not `testable` has no valid test on its rows. If `only_on` lists scenarios, the
    method is run on no others. `options` has its options but for the rows, as plain values.
    `portable` is a fingerprint of a plugin file that does not depend on where the file lies.
    """

    label: str
    kind: str
    unit_free: bool
    description: str
    fingerprint: str
    needs: list[str] = field(default_factory=list)
    own_test: bool = False
    network: bool = False
    rows: str = "unknown"
    variant_of: str = ""
    name: str = ""
    counterpart: str = ""
    testable: bool = True
    only_on: list[str] = field(default_factory=list)
    options: dict[str, Any] = field(default_factory=dict)
    portable: str = ""
    imported: bool = False
    ours: bool = False


@dataclass(frozen=True)
class ScenarioInfo:
    """A scenario in a run. Samples that are given, not drawn, have `pairs` and `weights`.

    `sketch` holds a few of one sample's points, for a small picture. With `own_tests`, only methods
    with a test of their own are run. `title` is a short name for a column. Each sample of a
    `network` scenario is a whole network, and its `pairs` name the real ones. `groups` has, for
    each real pair, the groups that it is reported in besides its family.

    Each given sample also has one of the `fingerprints`, those of its `variables`, any names that
    these have, and the name of its table if it has one. Runs before format 5 have no fingerprints,
    and as `variables` they have names.
    """

    label: str
    family: str
    null: bool
    parameter_name: str
    description: str
    fingerprint: str
    pairs: list[str]
    weights: list[float]
    provides: list[str] = field(default_factory=list)
    confounded: bool = False
    sketch: str = ""
    own_tests: bool = False
    title: str = ""
    credit: str = ""
    network: bool = False
    groups: list[list[str]] = field(default_factory=list)
    portable: str = ""
    simulated: bool = False
    fingerprints: list[str] = field(default_factory=list)
    variables: list[list[str]] = field(default_factory=list)
    variable_names: list[list[str]] = field(default_factory=list)
    tables: list[str] = field(default_factory=list)
    #: Who fixed the direction of each given sample, where that is known.
    labelled_by: list[str] = field(default_factory=list)
    #: A link and its matched null have this in common: all of their options but ``link``.
    match: str = ""

    @property
    def real(self) -> bool:
        """Whether the samples were measured."""
        return bool(self.pairs) and not self.simulated

    def spellings(self, number: int) -> list[list[Hashable]]:
        """List, for each variable of a given sample, all by which another may show that it has it.

        That is its values, its name within its table, and its part in the sample as a whole.
        """
        whole = self.fingerprints[number] if self.fingerprints else ""
        whole = whole or f"{self.fingerprint.partition('-')[0]} {number}"
        table = (self.tables[number] if self.tables else "") or ("scenario", self.label)
        values = self.variables[number] if self.variables else []
        names = self.variable_names[number] if self.variable_names else []
        found: list[list[Hashable]] = [[(whole, end)] for end in range(max(len(values), 2))]
        for keys, own in zip(found, values, strict=False):
            keys += [own] if own else []
        for keys, name in zip(found, names, strict=False):
            keys.append((table, name))
        return found

    def contents(self) -> set[Hashable]:
        """Return the `spellings` of all the variables."""
        return {key for n in range(len(self.pairs)) for keys in self.spellings(n) for key in keys}


@dataclass(frozen=True)
class FlawInfo:
    """A flaw in a run. Those that differ only in their `strength` are of one `kind`."""

    kind: str
    strength: float
    on: str
    description: str
    fingerprint: str
    portable: str = ""


@dataclass(frozen=True)
class Cell:
    """A scenario at one parameter value and threshold, in one or more units and with some flaws.

    `exceedances` and `size` are the numbers of joint exceedances or of rows, if asked for.
    `tail` is the tail of the cause and of the effect, if asked for. It is part of the scenario's
    fingerprint.
    """

    scenario: str
    parameter: float | None
    threshold: float
    units: list[str]
    replicates: int
    exceedances: int | None = None
    size: int | None = None
    tail: str | None = None
    flaws: list[str] = field(default_factory=lambda: [CLEAN])


@dataclass(frozen=True)
class Tuning:
    """The `settings` of one method, of which only one is ranked.

    It is chosen on the `scenarios`, which then rank no method. With `leave_out` they are real data
    sets and all of them rank: each gets the setting that is best on the others.
    """

    name: str
    settings: list[str]
    scenarios: list[str]
    leave_out: bool = False


class Series(NamedTuple):
    """The replicates of one cell with one flaw and one kind of units, judged by one method."""

    scenario: str
    parameter: float | None
    threshold: float
    units: str
    method: str
    fingerprint: str
    exceedances: int | None = None
    size: int | None = None
    flaw: str = CLEAN

    @property
    def parts(self) -> tuple[str, str, int]:
        """The fingerprints of the scenario and the method, and the resamples of the test."""
        scenario, method, resamples = self.fingerprint.split(":")[:3]
        return scenario, method, int(resamples)

    @property
    def samples(self) -> "Series":
        """What names the samples, whichever method judges them."""
        return self._replace(method="", fingerprint=self.parts[0])


#: The packed margins of each replicate, by a series without method or fingerprint.
Margins = dict[Series, dict[int, bytes]]


@dataclass(frozen=True)
class Plan:
    """Every call of a run.

    Attributes
    ----------
    left_out : list of str
        The reason for each plugin that did not load.
    power : bool
        Whether causal samples are tested too.
    rankings : dict
        The scenarios of each named ranking. The first is the headline.
    gathered : bool
        Whether this is what several commands computed, so that not every method has every cell.
    focus : str
        The method that is set against all the others, or a setting of it if it is tuned.
    pooled : list
        If several seeds are pooled, each with the number that its simulated replicates start from.
    users_titles : list of str
        Those titles of the `rankings` that are not ours, and so may not fit into a sentence.
    """

    name: str
    seed: int
    bootstrap: int
    timeout: float | None
    methods: dict[str, MethodInfo]
    scenarios: dict[str, ScenarioInfo]
    cells: list[Cell]
    left_out: list[str]
    power: bool = False
    rankings: dict[str, list[str]] = field(default_factory=dict)
    gathered: bool = False
    tunings: list[Tuning] = field(default_factory=list)
    focus: str = ""
    pooled: list[list[int]] = field(default_factory=list)
    users_titles: list[str] = field(default_factory=list)
    flaws: dict[str, FlawInfo] = field(default_factory=dict)

    @classmethod
    def from_dict(cls, values: dict[str, Any]) -> "Plan":
        """Undo `dataclasses.asdict`."""
        nested: dict[str, Any] = {
            "methods": {key: MethodInfo(**info) for key, info in values["methods"].items()},
            "scenarios": {key: ScenarioInfo(**info) for key, info in values["scenarios"].items()},
            "flaws": {key: FlawInfo(**info) for key, info in values.get("flaws", {}).items()},
            "cells": [Cell(**cell) for cell in values["cells"]],
            "tunings": [Tuning(**tuning) for tuning in values.get("tunings", [])],
        }
        return cls(**values | nested)

    @property
    def calls(self) -> int:
        """How many rows the finished run has."""
        one_cell = {cell.scenario: cell for cell in self.cells}
        methods = {label: len(self.methods_on(cell)) for label, cell in one_cell.items()}
        return sum(
            methods[cell.scenario] * cell.replicates * len(cell.units) * len(cell.flaws)
            for cell in self.cells
        )

    def methods_on(self, cell: Cell) -> list[MethodInfo]:
        """List the methods that are run on a cell."""
        tuned_here = [t for t in self.tunings if cell.scenario in t.scenarios and not t.leave_out]
        if tuned_here and not self.gathered:
            return [self.methods[label] for tuning in tuned_here for label in tuning.settings]
        return [m for m in self.methods.values() if not m.only_on or cell.scenario in m.only_on]

    def methods_named(self, name: str) -> list[str]:
        """Return the labels that a name means: one label, or else each setting of a method.

        The settings of a tuned method always come together.
        """
        # A file's name and the rest of a specification are not in the label.
        spec, options = (name, {}) if name in self.methods else parse_spec(name)
        short = re.sub(r"(?s)^.*\.(py|R|r):", "", spec).removesuffix(" (tuned)")
        wanted = {name, format_spec(short, options)}
        labels = [label for label in self.methods if label in wanted]
        if not labels and not options:
            labels = [k for k, m in self.methods.items() if short in (m.name, k.partition("[")[0])]
        if not labels:
            raise unknown_name("method of this run:", name, self.methods)
        for tuning in self.tunings:
            if set(labels) & set(tuning.settings):
                labels += tuning.settings
        return list(dict.fromkeys(labels))

    def is_one_method(self, labels: list[str]) -> bool:
        """Tell whether some labels are ranked as one method."""
        return len(labels) == 1 or any(set(labels) == set(t.settings) for t in self.tunings)

    def focus_named(self, name: str) -> str:
        """Return the `focus` that a name means."""
        labels = self.methods_named(name)
        if not self.is_one_method(labels):
            raise InputError(
                f"'{name}' has {len(labels)} settings in this run. Focus on one, such as "
                f"'{labels[0]}', or let 'tune_on' choose it."
            )
        return labels[0]

    def origin(self, scenario: str, replicate: int) -> tuple[int, int]:
        """Return the seed that drew a replicate, and its number under that seed."""
        if not self.pooled or self.scenarios[scenario].pairs:
            return self.seed, replicate
        seed, first = [block for block in self.pooled if block[1] <= replicate][-1]
        return seed, replicate - first

    def same_data(self, label: str) -> list[str]:
        """List a scenario, and any others whose given samples have a variable in common with it."""
        own = self.scenarios[label].contents()
        return [k for k, s in self.scenarios.items() if k == label or own & s.contents()]

    @property
    def used_for_tuning(self) -> set[str]:
        """The scenarios that rank no method, because a setting was chosen on them."""
        chosen_on = [s for tuning in self.tunings if not tuning.leave_out for s in tuning.scenarios]
        return {twin for label in chosen_on for twin in self.same_data(label)}

    @property
    def has_both_kinds(self) -> bool:
        """Whether some methods see the extremes only, and others every row."""
        rows = {method.rows for method in self.methods.values() if method.kind != "control"}
        return "all" in rows and not rows.isdisjoint(EXTREME_ROWS)

    def applies(self, method: str, scenario: str) -> bool:
        """Tell whether a scenario has all that a method needs."""
        judge, source = self.methods[method], self.scenarios[scenario]
        if judge.network and not source.network:
            return False
        if source.null and not judge.testable:
            return False
        return set(judge.needs) <= set(source.provides) and (judge.own_test or not source.own_tests)

    @property
    def matched_nulls(self) -> list[str]:
        """The nulls whose link is in the run too. They set a cut-off, and need no test."""
        links = {s.match for s in self.scenarios.values() if s.match and not s.null}
        return [label for label, s in self.scenarios.items() if s.null and s.match in links]

    def resamples(self, cell: Cell) -> int:
        """Return the most resamples that a call in this cell draws."""
        scenario = self.scenarios[cell.scenario]
        needs_test = scenario.null and not (scenario.match and cell.scenario in self.matched_nulls)
        return self.bootstrap if (self.power or needs_test) and not scenario.network else 0

    def series(self, cell: Cell) -> Iterator[Series]:
        """Give a cell's series. A stored result is reused only under an equal fingerprint."""
        scenario, resamples = self.scenarios[cell.scenario], self.resamples(cell)
        for flaw, units in itertools.product(cell.flaws, cell.units):
            ending = "" if flaw == CLEAN else f":{self.flaws[flaw].fingerprint}"
            for method in self.methods_on(cell):
                fingerprint = f"{scenario.fingerprint}:{method.fingerprint}:{resamples}{ending}"
                yield Series(
                    cell.scenario,
                    cell.parameter,
                    cell.threshold,
                    units,
                    method.label,
                    fingerprint,
                    cell.exceedances,
                    cell.size,
                    flaw,
                )
