"""``causev pair``."""

import json
import math
import sys
from contextlib import redirect_stdout, suppress
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Context, Option

import causev

from .. import InputError, InvalidSampleError, PairwiseCausalMethod, PluginError, TailSample
from ..core.bootstrap import as_blocks, as_resamples
from ..core.errors import describe
from ..core.validation import as_threshold
from . import options, terminal
from .records import open_table

Verdict = dict[str, Any]
DEFAULT_METHODS = (
    "causev", "causev-unit-free", "lingam", "direct-lingam", "igci", "cam", "resit", "scale-rule",
)  # fmt: skip


def pair(
    context: Context,
    file: Annotated[Path, Argument(metavar="FILE", help="A table of events, or 'danube'.")],
    x: Annotated[str, Argument(metavar="X", help="One column.")],
    y: Annotated[str, Argument(metavar="Y", help="The other.")],
    methods: Annotated[
        list[str] | None,
        Option("--method", "-m", metavar="METHOD", help="Repeatable; default: the quick suite's."),
    ] = None,
    threshold: options.Threshold = "0.95",
    bootstrap: options.Bootstrap = 0,
    block: options.Block = None,
    seed: options.Seed = 0,
    as_json: Annotated[bool, Option("--json", help="Print a list of objects.")] = False,
    plot: Annotated[
        Path | None, Option(metavar="FILE", help="Save diagnostics: png, pdf, svg.")
    ] = None,
    missing: options.Missing = None,
    decimal: options.Decimal = None,
    encoding: options.Encoding = None,
    header_row: options.HeaderRow = None,
    sheet: options.Sheet = None,
    date_order: options.DateOrder = None,
) -> None:
    """Judge which of two columns causes the other."""
    from ..analysis.dependence import independence_warning

    level, resamples = as_threshold(threshold), as_resamples(bootstrap)
    causev.require_integer("seed", seed, 0)
    if plot:
        from ..plots.style import require_picture_name, save_figure

        require_picture_name(plot)
        options.keep_inputs([plot], [file])
    judges = _load(methods)
    table = open_table(file, context)
    first, second = table.numbers(x), table.numbers(y)
    names, labels = (str(first.name), str(second.name)), table.labels(block) if block else None
    legend = f"(X is '{names[0]}', Y is '{names[1]}'.)"
    try:
        sample = TailSample(first, second, level, seed=seed)
    except InvalidSampleError as error:
        raise InputError(f"{error} {legend}") from None
    blocks = None if labels is None else as_blocks(labels, len(first))[sample._complete]
    with redirect_stdout(sys.stderr):
        verdicts = [_judge(judge, sample, resamples, blocks) for judge in judges]
    if all(verdict["status"] != "ok" for verdict in verdicts):
        reasons = dict.fromkeys(verdict["message"] for verdict in verdicts)
        raise InputError(" ".join([*reasons, legend]))
    if level and (warning := independence_warning(sample, blocks)):
        for verdict in verdicts:
            verdict["notes"].append(warning)
    if as_json:
        print(
            json.dumps([{"x": names[0], "y": names[1]} | verdict for verdict in verdicts], indent=1)
        )
    else:
        _show(verdicts, sample, names)
    _warn(verdicts)
    if plot:
        with redirect_stdout(sys.stderr):
            figure = causev.plot_diagnostics(
                sample.x, sample.y, level, methods=judges, names=names, blocks=blocks, seed=seed
            )
        save_figure(figure, plot)
        terminal.note(f"Diagnostics: {plot}")


def _load(specs: list[str] | None) -> list[PairwiseCausalMethod]:
    judges, faults = [], []
    for spec in specs or DEFAULT_METHODS:
        try:
            judges.append(causev.get_method(spec))
        except PluginError as error:
            faults.append(error)
    if not judges:
        raise faults[0]
    for fault in faults:
        terminal.note(f"Left out: {fault}")
    return judges


def _judge(
    method: PairwiseCausalMethod, sample: TailSample, resamples: int, blocks: Any
) -> Verdict:
    from ..analysis.dependence import units_warning

    verdict: Verdict = {"method": method.label, "score": None, "direction": None, "notes": []}
    try:
        result = method.infer(
            sample.x,
            sample.y,
            sample.threshold,
            bootstrap=resamples,
            blocks=blocks,
            seed=sample.seed,
        )
    except (Exception, SystemExit) as error:
        status = "skipped" if isinstance(error, InvalidSampleError) else "error"
        return verdict | {"status": status, "message": describe(error)}
    verdict.update(score=result.score, direction=result.direction, status="ok", message="")
    verdict.update(threshold=result.threshold, rows=result.rows, dropped=sample.dropped)
    verdict.update(
        joint_exceedances=result.joint_exceedances, chi=result.chi, notes=[*result.notes]
    )
    if result.interval:
        interval = asdict(result.interval)
        verdict["failed_resamples"] = interval.pop("failed")
        verdict |= {key: None if math.isnan(value) else value for key, value in interval.items()}
        verdict["significant"] = result.significant
    with suppress(Exception):  # A plugin's fault in other units must not cost its verdict in these.
        verdict["notes"] += filter(None, [units_warning(method, sample, result)])
    return verdict | {"kind": method.kind}


def _show(verdicts: list[Verdict], sample: TailSample, names: tuple[str, str]) -> None:
    x, y = names
    dropped = f" ({sample.dropped:,} more lack a value)" * bool(sample.dropped)
    tail = (
        f", {sample.joint_count:,} above both {sample.threshold:g}-quantiles, χ = {sample.chi:.2f}"
    )
    terminal.say(f"{x} and {y}: {len(sample):,} rows{dropped}{tail * bool(sample.threshold)}.")
    terminal.say()
    words = {"x->y": f"{x} causes {y}", "y->x": f"{y} causes {x}", "undecided": "undecided"}
    tested = any("resamples" in verdict for verdict in verdicts)
    header = ["Method", "Says", "Score"] + [
        "95% interval",
        "Significant",
        "Failed resamples",
    ] * tested
    rows = []
    for verdict in verdicts:
        row = [verdict["method"] + " (control)" * (verdict.get("kind") == "control")]
        if verdict["status"] != "ok":
            row.append(f"no answer ({verdict['status']})")
        else:
            row += [words[verdict["direction"]], f"{verdict['score']:+.3g}"]
        if "resamples" in verdict:
            bounds = verdict["low"], verdict["high"]
            row.append("none" if None in bounds else "{:+.3g} to {:+.3g}".format(*bounds))
            row.append("yes" if verdict["significant"] else "no")
            row.append(f"{verdict['failed_resamples']} of {verdict['resamples']}")
        rows.append(row + [""] * (len(header) - len(row)))
    terminal.show_table(header, rows, labels=2)
    if not tested:
        terminal.say("These are forced choices. Add --bootstrap 300 to see which are significant.")


def _warn(verdicts: list[Verdict]) -> None:
    """Give each caution once, naming the methods unless it holds for all that answered."""
    answered = [verdict for verdict in verdicts if verdict["status"] == "ok"]
    cautions: dict[str, list[str]] = {}
    for verdict in verdicts:
        for text in verdict["notes"] if verdict in answered else [verdict["message"]]:
            cautions.setdefault(text, []).append(verdict["method"])
    sys.stdout.flush()
    for text, methods in cautions.items():
        everyone = methods == [verdict["method"] for verdict in answered]
        terminal.note(f"Warning{'' if everyone else ' for ' + ', '.join(methods)}: {text}")
