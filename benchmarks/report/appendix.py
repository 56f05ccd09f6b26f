"""The page's last part, which folds away: each scenario, the audits, and how the run was made."""

from typing import Any

from ..plan import MethodInfo
from ..summary.findings import Findings
from . import figures, heat, sentences, tables
from .blocks import Block, Blocks, Group, Heading, Items, Terms, Text
from .exports import Exports
from .wording import Sentence


def appendix(findings: Findings, info: dict[str, Any], files: Exports) -> Blocks:
    """Lay it out. It must come last, since it lists the files that have been written."""
    plan = findings.plan
    yield Heading("Details", "details")
    yield Items([*map(Sentence, sentences.further(findings))])
    methods = [(method.label, _described(method)) for method in plan.methods.values()]
    yield Group([Terms(methods)], f"The {len(methods)} method(s)", "methods")
    key = Text("Each picture shows part of one sample: Y against X, or X above Y in time.", "quiet")
    scenarios = [_scenario(findings, label, files) for label in findings.scenarios]
    summary = f"The {len(scenarios)} scenario(s), and the results on each"
    yield Group([key, *scenarios], summary, "scenarios")
    if findings.rankings:
        yield from _audits(findings, files)
    if len(findings.networks) < len(findings.scenarios):
        drawn = [files.picture(figures.chi(findings))]
        drawn += [files.picture(figures.score_boxes(findings, null)) for null in (False, True)]
        yield Group([*drawn], "Tail dependence, and the scores themselves", "scores")
    failures: Block | None = Text("No call failed or was skipped.")
    if len(findings.failures):
        failures = files.table(tables.failures(findings))
    any_error = bool((findings.failures["status"] != "skipped").any())
    yield Group([failures], "Calls without an answer", "failures", open=any_error)
    others = Text(
        "Beside this page, the folder figures has every figure as PDF and PNG, and the folder "
        "tables every table as LaTeX, CSV and Markdown. The index.md in each has their captions."
    )
    for_a_paper = Terms(list(files.for_a_paper().items()), links=True)
    yield Group([for_a_paper, others], "Figures and tables for a paper", "files")
    steps = Terms([*map(_computation, info["computations"])])
    unfinished = Text("No command has run to its end in this folder.")
    command, summary = Text(info["command"], "code"), "The command, versions and hardware"
    yield Group([command, steps if steps.meanings else unfinished], summary, "provenance")
    seeds = f"seed {plan.seed}"
    if plan.pooled:
        seeds = "the seeds " + ", ".join(str(seed) for seed, _ in plan.pooled)
    yield Text(f"{len(findings.every):,} calls with {seeds}, {info['date'][:10]}.", "quiet")


def _described(method: MethodInfo) -> str:
    facts = f"Kind: {method.kind}; rows: {method.rows}"
    if method.needs:
        facts += "; needs " + " and ".join(method.needs).replace("given", "covariates")
    return f"{method.description or 'It has no description.'} {facts}."


def _scenario(findings: Findings, label: str, files: Exports) -> Group:
    scenario = findings.plan.scenarios[label]
    blocks: list[Block | None] = [files.picture(figures.scenario_curves(findings, label))]
    if scenario.credit:
        blocks.insert(0, Text(f"Data: {scenario.credit}", "quiet"))
    if scenario.null:
        blocks.append(files.table(tables.null(findings, label)))
    if findings.plan.bootstrap or not scenario.null:
        blocks.append(files.table(tables.success(findings, label)))
    sketch = heat.sketch_paths(scenario.sketch) if scenario.sketch else []
    title = f"{label} (null)" if scenario.null else label
    return Group(blocks, title, remark=scenario.description, sketch=sketch)


def _audits(findings: Findings, files: Exports) -> Blocks:
    decisions: list[Block | None] = []
    for ranking in (ranking for ranking in findings.rankings if not ranking.network):
        rates = tables.decisions(ranking)
        decisions += [files.picture(figures.decisions(ranking, rates.data)), files.table(rates)]
    if decisions:
        yield Group(decisions, "Accuracy against decision rate", "decisions")
    for column, counted in tables.SIZES.items():
        summary = findings.by_size(column)
        if summary is not None:
            picture = files.picture(figures.by_size(summary, column))
            table = files.table(tables.by_size(summary, column))
            yield Group([picture, table], f"Accuracy against the number of {counted}", column, True)
    units: list[Block | None] = [
        Text(
            "The samples stay the same. Random units multiply X and Y by unrelated factors between "
            "0.001 and 1,000, standardised units give each variance 1, and swapped ones exchange "
            "their margins."
        ),
        *(files.table(tables.by_units(ranking)) for ranking in findings.rankings),
        files.picture(figures.family_map(findings)),
        *(files.table(tables.families(findings, u)) for u in findings.by_family["units"].unique()),
    ]
    yield Group(units, "Units and margins, and the families with their intervals", "units")
    if len(findings.plan.methods) > 1:
        key = Text(
            "Two methods are compared on the samples that only one of them got right. The tests "
            "count samples, whatever their weights."
        )
        tests = [
            Group(
                [files.table(tables.comparisons(own, kind))], f"On the {own.title} in {kind} units"
            )
            for own in findings.rankings
            for kind in own.units
        ]
        for own in findings.rankings:
            if not own.network and len(own.answers) < len(own.ranked):
                table = files.table(tables.comparisons(own, own.units[0], answered=True))
                tests.append(Group([table], f"On the {own.title}, where both answered"))
        yield Group([key, *tests], "Which differences are significant", "paired")


def _computation(step: dict[str, Any]) -> tuple[str, str]:
    where = "on a Dask cluster" if step["jobs"] is None else f"with {step['jobs']} job(s)"
    versions = ", ".join(f"{name} {version}" for name, version in step["versions"].items())
    machine = "{processor}, {cores} cores, {system}".format(**step["hardware"])
    took = f"{step['date'][:10]}: {step['calls']:,} calls in {step['seconds']:,.0f} s {where}"
    return took, f"{versions}. {machine}."
