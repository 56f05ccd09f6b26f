"""Write ``report.html``, one file that needs no network. The answers come first."""

import html
from pathlib import Path
from typing import Any

import pandas as pd

from causev.io.writing import write_text
from causev.plots.page import render
from causev.plots.style import house_style

from ..summary.findings import Findings
from . import (
    answer,
    contrasts,
    flaws,
    focus,
    headline,
    mistakes,
    options,
    paper,
    sentences,
    thresholds,
    transfer,
    tuning,
)
from .appendix import appendix
from .blocks import Block, Blocks, Group, Heading, Items, Terms, Text
from .exports import Exports
from .leaderboard import leaderboard
from .standings import nulls, standings
from .wording import Sentence

_CONTROL = (
    "A control is a naive baseline that knows nothing of causality. Brackets hold 95% intervals."
)


def write_page(
    findings: Findings,
    differences: pd.DataFrame,
    info: dict[str, Any],
    wrong: mistakes.Mistakes,
    folder: Path,
) -> None:
    """Write the page with its figures and tables."""
    files = Exports(folder, findings)
    for ranking in findings.rankings:
        files.table(paper.table(findings, ranking))
    with house_style():
        blocks = [
            *_opening(findings, wrong, files),
            *_flaws(findings, files),
            _options(findings, files),
            _contrasts(findings, differences, files),
            _thresholds(findings, files),
            _transfer(findings, files),
            *standings(findings, files),
            *nulls(findings),
            *appendix(findings, info, files),
        ]
    title = f"causev benchmark: {findings.plan.name}"
    page = render(Path(__file__).with_name("page.html"), title=title, blocks=blocks)
    write_text(folder / "report.html", page)
    files.finish()


def for_a_notebook(findings: Findings) -> str:
    """Give the conclusions and the leaderboard, without a style that would change the notebook."""
    first = next(iter(findings.rankings), None)
    said = sentences.notices(findings) + sentences.cautions(findings)
    said += [f"Every call of {name} failed." for name in findings.always_failed]
    said += [text for text, _ in sentences.verdict(findings, first)] if first else []
    board = leaderboard(findings, first)
    table = pd.DataFrame(board.rows, columns=board.header).to_html(index=False)
    return "".join(f"<p>{html.escape(text)}</p>" for text in (*said, board.caption)) + str(table)


def _opening(findings: Findings, wrong: mistakes.Mistakes, files: Exports) -> Blocks:
    for notice in sentences.notices(findings) + sentences.cautions(findings):
        yield Text(notice, "notice")
    focused = focus.find(findings)
    if focused:
        said = Items([Sentence(text) for one in focused for text in one.sentences()], answer=True)
        numbers = [table for one in focused for table in (one.table(), one.place_table())]
        rivals = Group([*map(files.table, numbers)], "Against each rival, and in each part")
        yield Group([said, files.picture(focused[0].picture()), rivals], id="focus")
    yield mistakes.section(wrong, files)
    if focused:
        yield Heading("All the methods")
    if findings.rankings:
        first = findings.rankings[0]
        *verdict, fairness = sentences.verdict(findings, first)
        said = Items([*verdict, *headline.further(findings, first), fairness], answer=True)
        terms = f"{_CONTROL} {sentences.labels(findings)}"
        yield Group([Text(headline.question(first)), said, Text(terms, "quiet")], id="findings")
    yield files.picture(flaws.answer_picture(findings.flaw_studies))


def _thresholds(findings: Findings, files: Exports) -> Group | None:
    blocks: list[Block | None] = [files.table(thresholds.paper_five(findings))]
    for ranking in findings.rankings:
        numbers = files.table(thresholds.table(ranking))
        if numbers:
            blocks.append(files.picture(thresholds.picture(findings, ranking)))
            blocks.append(Group([numbers], f"The numbers for the {ranking.title}"))
    return (
        Group([Heading("Success by threshold"), *blocks], id="thresholds") if any(blocks) else None
    )


def _flaws(findings: Findings, files: Exports) -> Blocks:
    for place, study in enumerate(findings.flaw_studies):
        blocks: list[Block | None] = [
            Heading(f"Flawed records: the {study.ranking.title}"),
            files.picture(flaws.overview(study), narrow=True),
            Text(flaws.in_brief(study)),
        ]
        if len(study.ranking.shortcuts):
            blocks.append(Text(sentences.fairness(study.ranking), "warning"))
        blocks.append(files.picture(flaws.curves(study)))
        kinds = {
            study.plan.flaws[flaw].kind: study.plan.flaws[flaw] for flaw in study.typical.values()
        }
        key = Terms([(kind, flaw.description) for kind, flaw in kinds.items()])
        numbers = [
            key,
            Items([*map(Sentence, flaws.sentences(study))]),
            *map(files.table, flaws.tables(study)),
        ]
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
