"""Write ``report.html``, one file that needs no network. The answers come first."""

from pathlib import Path
from typing import Any

import pandas as pd

from causev.io.writing import write_text
from causev.plots.page import render
from causev.plots.style import house_style

from ..summary.findings import Findings
from . import answer, contrasts, flaws, focus, options, paper, sentences, transfer, tuning
from .appendix import appendix
from .blocks import Block, Blocks, Group, Heading, Items, Terms, Text
from .exports import Exports
from .standings import nulls, standings
from .wording import Sentence


def write_page(
    findings: Findings, differences: pd.DataFrame, info: dict[str, Any], folder: Path
) -> None:
    """Write the page with its figures and tables."""
    files = Exports(folder, findings)
    for ranking in findings.rankings:
        files.table(paper.table(findings, ranking))
    with house_style():
        blocks = [
            *_opening(findings, files),
            *_flaws(findings, files),
            _options(findings, files),
            _contrasts(findings, differences, files),
            _transfer(findings, files),
            *standings(findings, files),
            *nulls(findings),
            *appendix(findings, info, files),
        ]
    title = f"causev benchmark: {findings.plan.name}"
    page = render(Path(__file__).with_name("page.html"), title=title, blocks=blocks)
    write_text(folder / "report.html", page)
    files.finish()


def _opening(findings: Findings, files: Exports) -> Blocks:
    for notice in sentences.notices(findings) + sentences.cautions(findings):
        yield Text(notice, "notice")
    focused = focus.find(findings)
    if focused:
        said = Items([Sentence(text) for one in focused for text in one.sentences()], answer=True)
        numbers = [table for one in focused for table in (one.table(), one.place_table())]
        rivals = Group([*map(files.table, numbers)], "Against each rival, and in each part")
        yield Group([said, files.picture(focused[0].picture()), rivals], id="focus")
        yield Heading("All the methods")
    if findings.rankings:
        verdict = sentences.verdict(findings, findings.rankings[0])
        yield Group([Items(verdict, answer=True)], id="findings")


def _flaws(findings: Findings, files: Exports) -> Blocks:
    for place, study in enumerate(findings.flaw_studies):
        blocks: list[Block | None] = [
            Heading(f"Flawed records: the {study.ranking.title}"),
            files.picture(flaws.overview(study), narrow=True),
            Items([*map(Sentence, flaws.sentences(study))]),
        ]
        if len(study.ranking.shortcuts):
            blocks.append(Text(sentences.fairness(study.ranking), "warning"))
        blocks.append(files.picture(flaws.curves(study)))
        kinds = {
            study.plan.flaws[flaw].kind: study.plan.flaws[flaw] for flaw in study.typical.values()
        }
        key = Terms([(kind, flaw.description) for kind, flaw in kinds.items()])
        numbers = [key, *map(files.table, flaws.tables(study))]
        blocks.append(Group([*numbers], "What each flaw is at strength 1, and the numbers"))
        yield Group(blocks, id=f"flaws{place or ''}")


def _options(findings: Findings, files: Exports) -> Group | None:
    drawn: list[Block | None] = []
    for picture, numbers in options.sections(findings):
        drawn += [files.picture(picture), Group([files.table(numbers)], "Its numbers")]
    choices = [Text(tuning.sentence(choice)) for choice in findings.choices]
    if not drawn and not choices:
        return None
    curves = Group(drawn, "Accuracy against each option", open=bool(choices))
    return Group([*choices, curves], id="options")


def _contrasts(findings: Findings, differences: pd.DataFrame, files: Exports) -> Group | None:
    if not findings.rankings or not findings.plan.has_both_kinds:
        return None
    pictured = contrasts.pictured(findings)
    blocks: list[Block | None] = [Heading(answer.QUESTION)]
    for ranking in dict.fromkeys([findings.rankings[0], *pictured]):
        opening, *lines = answer.sentences(findings, ranking)
        blocks += [Text(opening), Items([*map(Sentence, lines)]) if lines else None]
    blocks.append(files.picture(contrasts.picture(findings), narrow=True))
    if differences.empty:
        return Group(blocks, id="contrasts")
    details: list[Block | None] = [files.picture(contrasts.picture(findings, detailed=True))]
    for ranking in (ranking for ranking in findings.rankings if len(findings.gains(ranking))):
        for axis in ("threshold", "size") if ranking in pictured else ():
            details.append(files.picture(contrasts.curves(findings, ranking, axis)))
        if len(ranking.shortcuts):
            doubt = "can be won without causality, so these differences answer nothing."
            details.append(Text(f"The {ranking.title} {doubt}", "warning"))
        details.append(files.table(contrasts.gains_table(findings, ranking)))
    details.append(files.table(contrasts.table(findings, differences)))
    blocks.append(Group(details, "Against random rows, by threshold and size, and the numbers"))
    return Group(blocks, id="contrasts")


def _transfer(findings: Findings, files: Exports) -> Group | None:
    both = transfer.find(findings)
    if not both:
        return None
    blocks: list[Block | None] = [
        Heading("Does simulation foretell real data?"),
        Text(transfer.sentence(both)),
        files.picture(transfer.picture(both)),
        Group([files.table(transfer.table(both))], "Its numbers"),
    ]
    return Group(blocks, id="transfer")
