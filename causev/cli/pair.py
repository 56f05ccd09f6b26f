"""``causev pair``."""

import json
import math
import os
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from ..analysis import advice
from ..core.bootstrap import as_resamples, sample_blocks
from ..core.calling import needs_of
from ..core.errors import InputError, InvalidSampleError, PluginError
from ..core.observations import Observations, observe
from ..core.options import require_integer
from ..core.rows import rows_seen
from ..core.validation import as_threshold
from ..plugins.registry import METHODS
from . import options, terminal
from .inputs import open_table, reads_files
from .verdicts import Verdict, show, warn

if TYPE_CHECKING:
    from ..io.table import Table

DEFAULT_METHODS = (
    "causev", "causev-unit-free", "lingam", "direct-lingam", "igci", "cam", "resit", "scale-rule",
)  # fmt: skip


@reads_files
def pair(
    reading: dict[str, Any],
    words: Annotated[
        list[str],
        Argument(
            metavar="FILE... X Y",
            help="A table, station files or 'danube'; then two stations, unless it has only two.",
        ),
    ],
    methods: Annotated[
        list[str] | None,
        Option(
            "--method",
            "-m",
            metavar="METHOD",
            help="Repeatable; default: the best on real rivers, the paper's, and a control.",
        ),
    ] = None,
    threshold: options.Threshold = "0.95",
    tail: options.Tail = "upper",
    given: Annotated[
        list[str] | None, Option(metavar="COLUMN", help="A measured common cause. Repeatable.")
    ] = None,
    bootstrap: options.Bootstrap = 0,
    block: options.Block = None,
    seed: options.Seed = 0,
    timeout: options.Timeout = None,
    as_json: Annotated[bool, Option("--json", help="Print a list of objects.")] = False,
    plot: Annotated[
        Path | None, Option(metavar="FILE", help="Save diagnostics: png, pdf, svg.")
    ] = None,
    verbose: Annotated[bool, Option("--verbose", help="Give every caution in full.")] = False,
) -> None:
    """Judge which of two stations causes the other."""
    from ..analysis.dependence import independence_warning
    from ..analysis.stations import Settings
    from ..analysis.verdicts import judge_apart
    from ..execution.parallel import as_timeout
    from ..execution.tasks import Fault

    settings = Settings(
        as_threshold(threshold),
        as_resamples(bootstrap),
        require_integer("seed", seed, 0),
        as_timeout(timeout),
    )
    # Two stations follow the files, unless every word is a file. A folder may share one's name.
    named = len(words) > 2 and not all(os.path.isfile(word) for word in words[-2:])  # noqa: PTH113
    files, names = [Path(word) for word in (words[:-2] if named else words)], words[-2:] * named
    if plot:
        from ..plots import diagnostics, style

        style.require_picture_name(plot)
        options.keep_inputs([plot], files)
    judges = _load(methods or [*DEFAULT_METHODS, *["matched-tail-coefficient"] * bool(given)])
    timed = any("time" in needs_of(judge) for judge in judges)
    table = open_table(files, reading, days=timed)
    table = table.only([*names, *(given or [])]) if names else table.holding(given or [])
    observed = _observations(table, names, given or [], block, tail, timed)
    try:
        sample = observed.sample(settings.threshold, seed)
    except InvalidSampleError as error:
        raise InputError(str(error)) from None
    opening = "" if methods else advice.unsupported(observed)
    advised = not (methods or opening)
    judges += [METHODS.build(advice.SUPPORTED)] * advised
    levels = tuple(diagnostics.score_levels(sample)) if plot else ()
    outcomes = judge_apart(judges, observed, settings, levels)
    verdicts = [_verdict(judge, outcome) for judge, outcome in zip(judges, outcomes, strict=True)]
    if all(verdict["status"] != "ok" for verdict in verdicts):
        raise InputError(" ".join(dict.fromkeys(verdict["message"] for verdict in verdicts)))
    if settings.threshold and (
        warning := independence_warning(sample, sample_blocks(sample, observed.blocks))
    ):
        for judge, verdict in zip(judges, verdicts, strict=True):
            verdict["notes"] += [warning] * (not judge.needs or "causev" in judge.label)
    if as_json:
        x, y = observed.names
        print(json.dumps([{"x": x, "y": y} | verdict for verdict in verdicts], indent=1))
    if advised:  # It is last in the JSON, where programs rely on the others' places.
        opening, verdicts = advice.answer(verdicts[-1], observed), [verdicts[-1], *verdicts[:-1]]
    if not as_json:
        if opening:
            terminal.say(opening)
            terminal.say()
        show(verdicts, sample, tail)
    warn(verdicts, brief=not (methods or verbose))
    if plot:
        curves = {
            j.label: o.across
            for j, o in zip(judges, outcomes, strict=True)
            if not isinstance(o, Fault)
        }
        arguments = observed, settings.threshold, seed, judges, curves, observed.names, tail
        style.save_figure(diagnostics.diagnostics_figure(*arguments), plot)
        terminal.note(f"Diagnostics: {plot}")


def _observations(
    table: "Table", names: list[str], given: list[str], block: str | None, tail: str, timed: bool
) -> Observations:
    from ..io.refusals import NoDatesError

    covariates = table.stations(given) if given else None
    if not names:
        names = [
            name for name in table.measurements() if covariates is None or name not in covariates
        ]
        if len(names) != 2:
            raise InputError(
                f"Name two stations after the files. Choose from: {', '.join(names[:40])}."
            )
    x, y = map(table.numbers, names)
    if covariates is not None and (both := {x.name, y.name} & set(covariates)):
        raise InputError(
            f"{both.pop()} cannot be its own common cause. Give another column to --given."
        )
    time = table.series_times()
    if timed and time is None:
        with suppress(NoDatesError):  # Without dates, each method says for itself what it lacks.
            time = table.times()
    labels = table.labels(block) if block else None
    return observe(x, y, time=time, given=covariates, blocks=labels, tail=tail)


def _load(specs: list[str]) -> list[Any]:
    judges, faults = [], []
    for spec in specs:
        try:
            judges.append(METHODS.build(spec))
        except PluginError as error:
            faults.append(error)
    if not judges:
        raise faults[0]
    for fault in faults:
        terminal.note(f"Left out: {fault}")
    return judges


def _verdict(method: Any, outcome: Any) -> Verdict:
    verdict: Verdict = {"method": method.label, "score": None, "direction": None, "notes": []}
    verdict["rows_seen"] = rows_seen(method)
    if not hasattr(outcome, "result"):
        return verdict | {"status": outcome.status, "message": outcome.message}
    result = outcome.result
    verdict.update(score=result.score, direction=result.direction, status="ok", message="")
    for name in "threshold", "rows", "dropped", "joint_exceedances", "chi":
        verdict[name] = getattr(result, name)
    verdict["notes"] = [*result.notes]
    if result.interval:
        interval = asdict(result.interval)
        verdict["failed_resamples"] = interval.pop("failed")
        verdict |= {key: None if math.isnan(value) else value for key, value in interval.items()}
    if result.p_value is not None:
        verdict["p_value"] = result.p_value
    if result.interval or result.p_value is not None:
        verdict["significant"] = result.significant
    return verdict | {"kind": method.kind, "doubts": [*result.doubts]}
