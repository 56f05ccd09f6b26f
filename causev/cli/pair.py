"""``causev pair``."""

import json
import shlex
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from ..analysis import advice
from ..core.calling import needs_of
from ..core.errors import InputError, InvalidSampleError
from ..core.observations import Observations
from ..core.options import require_integer
from ..core.result import Result
from ..core.sample import TailSample
from ..core.spec import format_spec
from ..core.uncertainty.bootstrap import as_resamples, sample_blocks
from ..core.validation import as_threshold
from ..plugins.registry import METHODS
from . import options, terminal
from .inputs import reads_files
from .pair_input import DEFAULT_METHODS, files_and_columns, load_methods, on_enough_rows, read_pair
from .verdicts import Entry, as_entry, show, warn

if TYPE_CHECKING:
    from ..effect import TailEffect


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
        Path | None, Option(metavar="FILE", help="Draw the effect and diagnostics: png, pdf, svg.")
    ] = None,
    verbose: Annotated[
        bool, Option("--verbose", "-v", help="Give every caution, blended method and traceback.")
    ] = False,
) -> None:
    """Judge which of two variables causes the other."""
    from ..analysis.stations import Settings
    from ..analysis.verdicts import Verdict, judge_apart
    from ..execution.parallel import as_timeout
    from ..execution.supervisor import head_start

    terminal.show_tracebacks(verbose)
    if changes and returns:
        raise InputError("--returns are the changes of the logarithm. Leave out one of the two.")
    level, resamples = as_threshold(threshold), as_resamples(bootstrap)
    settings = Settings(level, resamples, require_integer("seed", seed, 0), as_timeout(timeout))
    (files, names), given = files_and_columns(words), given or []
    if plot:
        from ..plots import diagnostics, style

        style.require_picture_name(plot)
        options.keep_inputs([plot], files)
    specs = methods or [*DEFAULT_METHODS, *(["matched-tail-coefficient"] if given else [])]
    steps = "returns" if returns else "changes" if changes else "levels"
    with head_start(specs, echo=True):
        judges = load_methods(specs)
        timed = steps != "levels" or any("time" in needs_of(judge) for judge in judges)
        observed = read_pair(files, reading, names, given, block, tail, timed)
        observed, sample = _in_steps(observed, steps, level, seed, chosen=bool(methods))
        unlisted: list[Any] = []
        if not methods:
            judges = on_enough_rows(judges, sample)
            if advice.is_fine_series(observed):
                members = advice.MEMBERS if verbose or as_json else ()
                judges = [METHODS.build(advice.SUPPORTED), *judges, *map(METHODS.build, members)]
                unlisted += map(METHODS.build, [advice.IN_EXTREMES, advice.IN_ORDINARY])
        levels = tuple(diagnostics.score_levels(sample)) if plot else ()
        with ThreadPoolExecutor(1) as meanwhile:
            warning = meanwhile.submit(_independence, observed, sample)
            meanwhile.submit(import_module, "scipy.special")  # The effect's intervals need it.
            outcomes = judge_apart(judges + unlisted, observed, settings, levels)
    entries = _entries(judges, outcomes, warning.result())
    answers = {o.result.method: o for o in outcomes if isinstance(o, Verdict)}
    results = {label: answer.result for label, answer in answers.items()}
    conclusion = (
        _of_chosen(judges, results) if methods else advice.conclude(observed, results, given)
    )
    effect = _effect(observed, conclusion, level)
    advised = not methods and advice.is_fine_series(observed)
    if as_json:
        _print_json(entries, observed, conclusion, effect)
    else:
        _print_text(entries, observed, sample, conclusion, effect)
    if advised and not as_json:
        terminal.say(_planted_advice(files, observed, reading))
    warn(entries, brief=not (methods or verbose))
    if plot:
        curves = {j.label: answers[j.label].across for j in judges if j.label in answers}
        on_top = None if effect is None else effect.plot
        draw = partial(diagnostics.diagnostics_figure, observed, level, seed, judges, curves)
        style.save_figure(draw(observed.names, on_top), plot)
        terminal.note(f"Diagnostics: {plot}")


def _in_steps(
    pair: Observations, steps: str, threshold: float, seed: int, chosen: bool
) -> tuple[Observations, TailSample]:
    """Take the changes that were asked for. Unless methods were `chosen`, those of what wanders."""
    try:
        if steps != "levels":
            pair = pair.differenced(steps == "returns")
        elif not chosen and any(pair.wandering):
            pair = pair.differenced(False, pair.wandering)
        return pair, pair.sample(threshold, seed)
    except InvalidSampleError as error:
        raise InputError(str(error)) from None


def _independence(pair: Observations, sample: TailSample) -> str | None:
    from ..analysis.dependence import independence_warning

    if not sample.threshold:
        return None
    return independence_warning(sample, sample_blocks(sample, pair.blocks))


def _entries(judges: list[Any], outcomes: list[Any], warning: str | None) -> list[Entry]:
    entries = list(map(as_entry, judges, outcomes))
    if all(entry["status"] != "ok" for entry in entries):
        raise InputError(" ".join(dict.fromkeys(entry["message"] for entry in entries)))
    for judge, entry in zip(judges, entries, strict=True):
        if warning and not judge.needs:
            entry["notes"].append(warning)
    return entries


def _of_chosen(judges: list[Any], results: dict[str, Result]) -> advice.Conclusion:
    """Of the user's own methods, follow the first that uses time and is significant."""
    for judge in judges:
        result = results.get(judge.label)
        if "time" in judge.needs and result is not None and result.significant:
            return advice.Conclusion("", result)
    return advice.Conclusion("")


def _effect(pair: Observations, conclusion: advice.Conclusion, level: float) -> "TailEffect | None":
    """Estimate the effect in the direction of the conclusion's verdict, if it has one."""
    from ..effect import effect_in

    verdict = conclusion.verdict
    if verdict is None or not level:
        return None
    pair = replace(pair, names=pair.described)
    try:
        effect = effect_in(pair if verdict.score > 0 else pair.swapped(), level)
    except InvalidSampleError as error:
        terminal.note(str(error))
        return None
    return effect if verdict.significant or effect.lag else None


def _print_json(
    entries: list[Entry],
    pair: Observations,
    conclusion: advice.Conclusion,
    effect: "TailEffect | None",
) -> None:
    listed = [dict(zip("xy", pair.names, strict=True)) | entry for entry in entries]
    for entry in listed:
        if conclusion.line:
            entry["conclusion"] = conclusion.line
        if effect and conclusion.verdict and entry["method"] == conclusion.verdict.method:
            entry["effect"] = effect.to_dict()
    print(json.dumps(listed, indent=1))


def _print_text(
    entries: list[Entry],
    pair: Observations,
    sample: TailSample,
    conclusion: advice.Conclusion,
    effect: "TailEffect | None",
) -> None:
    sentence = str(effect or "")
    if effect and conclusion.verdict and not conclusion.verdict.significant:
        sentence = f"If {effect.names[0]} is the cause: {sentence}"
    if conclusion.line:
        for line in filter(None, [conclusion.line, sentence, conclusion.remark]):
            terminal.say(line)
        terminal.say()
    show(entries, sample, pair, answered=bool(conclusion.line))
    if sentence and not conclusion.line:
        terminal.say(sentence)


def _planted_advice(files: list[Path], pair: Observations, reading: dict[str, Any]) -> str:
    """Give the command that benchmarks the methods on records like these."""
    settings: dict[str, Any] = {"file": str(files[0]), "x": pair.names[0], "y": pair.names[1]}
    opening = "To see which method to trust on data like these"
    repeated = any(isinstance(given, list) and len(given) > 1 for given in reading.values())
    if len(files) > 1 or repeated:
        settings["file"], reading = "joined.csv", {}
        opening += ", write them to one file with 'causev table ... --out joined.csv', and then"
    if pair.signs != (1, 1):
        settings["tail"] = ",".join("upper" if sign > 0 else "lower" for sign in pair.signs)
    if any(pair.taken):
        settings["steps"] = max(pair.taken)
    settings |= {key: v[0] if isinstance(v, list) else v for key, v in reading.items()}
    return f"{opening}: causev run planted -s {shlex.quote(format_spec('planted', settings))}"
