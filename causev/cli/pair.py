"""``causev pair``."""

import json
import math
import os
import shlex
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from ..analysis import advice
from ..core.calling import needs_of
from ..core.errors import InputError, InvalidSampleError, PluginError
from ..core.observations import Observations, observe
from ..core.options import require_integer
from ..core.rows import rows_seen
from ..core.spec import format_spec
from ..core.uncertainty.bootstrap import as_resamples, sample_blocks
from ..core.validation import as_threshold
from ..plugins.registry import METHODS
from . import options, terminal
from .inputs import data_set, open_table, reads_files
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
            help="A table, several files or a data set; then two columns, unless it has only two.",
        ),
    ],
    methods: Annotated[
        list[str] | None,
        Option(
            "--method",
            "-m",
            metavar="METHOD",
            help="Repeatable; default: the best on real data, the paper's, and a control.",
        ),
    ] = None,
    threshold: options.Threshold = "0.95",
    tail: options.Tails = "upper",
    changes: Annotated[
        bool, Option("--changes", help="Judge the changes from step to step.")
    ] = False,
    returns: Annotated[bool, Option("--returns", help="Judge log returns, as of prices.")] = False,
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
    verbose: Annotated[
        bool, Option("--verbose", "-v", help="Give every caution, blended method and traceback.")
    ] = False,
) -> None:
    """Judge which of two variables causes the other."""
    from ..analysis.dependence import independence_warning
    from ..analysis.stations import Settings
    from ..analysis.verdicts import judge_apart
    from ..execution.parallel import as_timeout
    from ..execution.supervisor import head_start
    from ..execution.tasks import Fault

    terminal.show_tracebacks(verbose)
    if changes and returns:
        raise InputError("--returns are the changes of the logarithm. Leave out one of the two.")
    settings = Settings(
        as_threshold(threshold),
        as_resamples(bootstrap),
        require_integer("seed", seed, 0),
        as_timeout(timeout),
    )
    # Two columns follow the files, unless every word is a file. A folder may share one's name.
    names: list[str] = []
    if len(words) > 2 and not all(os.path.isfile(word) for word in words[-2:]):  # noqa: PTH113
        words, names = words[:-2], words[-2:]
    files = [Path(word) for word in words]
    if plot:
        from ..plots import diagnostics, style

        style.require_picture_name(plot)
        options.keep_inputs([plot], files)
    specs = methods or list(DEFAULT_METHODS)
    if given and not methods:
        specs.append("matched-tail-coefficient")
    with head_start(specs, echo=True):
        judges = _load(specs)
        timed = any("time" in needs_of(judge) for judge in judges) or changes or returns
        table = open_table(files, reading, days=timed)
        table = table.only([*names, *(given or [])]) if names else table.holding(given or [])
        observed = _observations(table, names, given or [], block, tail, timed)
        data = data_set(files)
        if data is not None and data.in_order:
            observed = replace(observed, time=data.time)
        try:
            if changes or returns:
                observed = observed.differenced(returns)
            sample = observed.sample(settings.threshold, seed)
        except InvalidSampleError as error:
            raise InputError(str(error)) from None
        opening = "" if methods else advice.unsupported(observed)
        advised = not (methods or opening)
        if advised:  # They come last in the JSON, where programs rely on the others' places.
            judges += map(METHODS.build, [*advice.MEMBERS, advice.SUPPORTED])
        levels = tuple(diagnostics.score_levels(sample)) if plot else ()
        outcomes = judge_apart(judges, observed, settings, levels)
    verdicts = [_verdict(judge, outcome) for judge, outcome in zip(judges, outcomes, strict=True)]
    if all(verdict["status"] != "ok" for verdict in verdicts):
        raise InputError(" ".join(dict.fromkeys(verdict["message"] for verdict in verdicts)))
    if settings.threshold:
        warning = independence_warning(sample, sample_blocks(sample, observed.blocks))
        for judge, verdict in zip(judges, verdicts, strict=True):
            if warning and (not judge.needs or "causev" in judge.label):
                verdict["notes"].append(warning)
    if as_json:
        x, y = observed.names
        print(json.dumps([{"x": x, "y": y} | verdict for verdict in verdicts], indent=1))
    lines = [opening] if opening else []
    if advised:
        first = len(verdicts) - len(advice.MEMBERS) - 1
        *members, blend = verdicts[first:]
        lines = advice.answer(blend, members, observed)
        verdicts = [blend, *(members if verbose else []), *verdicts[:first]]
    if not as_json:
        for line in [*lines, ""] if lines else []:
            terminal.say(line)
        show(verdicts, sample, observed.signs, advised)
        if advised:
            steps = "returns" if returns else "changes" if changes else "levels"
            terminal.say(_planted_advice(files, observed, steps, reading))
    warn(verdicts, brief=not (methods or verbose))
    if plot:
        curves = {
            j.label: o.across
            for j, o in zip(judges, outcomes, strict=True)
            if not isinstance(o, Fault)
        }
        arguments = observed, settings.threshold, seed, judges, curves, observed.names
        style.save_figure(diagnostics.diagnostics_figure(*arguments), plot)
        terminal.note(f"Diagnostics: {plot}")


def _planted_advice(
    files: list[Path], pair: Observations, steps: str, reading: dict[str, Any]
) -> str:
    """Give the command that benchmarks the methods on records like these."""
    settings: dict[str, Any] = {"file": str(files[0]), "x": pair.names[0], "y": pair.names[1]}
    opening = "To see which method to trust on data like these"
    repeated = any(isinstance(given, list) and len(given) > 1 for given in reading.values())
    if len(files) > 1 or repeated:
        settings["file"], reading = "joined.csv", {}
        opening += ", write them to one file with 'causev table ... --out joined.csv', and then"
    if pair.signs != (1, 1):
        settings["tail"] = ",".join("upper" if sign > 0 else "lower" for sign in pair.signs)
    if steps != "levels":
        settings["steps"] = steps
    settings |= {key: v[0] if isinstance(v, list) else v for key, v in reading.items()}
    return f"{opening}: causev run planted -s {shlex.quote(format_spec('planted', settings))}"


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
                f"Name two columns after the files. Choose from: {', '.join(names[:40])}."
            )
    x, y = map(table.numbers, names)
    both = set() if covariates is None else {x.name, y.name} & set(covariates)
    if both:
        raise InputError(
            f"{both.pop()} cannot be its own common cause. Give another column to --given."
        )
    time = table.series_times()
    if timed and time is None:
        with suppress(NoDatesError):  # Without dates, each method says for itself what it lacks.
            time = table.times()
    # As a plain array, it spares the worker the import of pandas.
    time = None if time is None else time.to_numpy()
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
