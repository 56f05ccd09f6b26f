"""The page's sections on each ranking, and on the nulls."""

from causev.core.uncertainty.bootstrap import FEWEST_FOR_95

from ..summary.findings import Findings
from ..summary.ranking import Ranking
from . import dependence, heat, rivers, sentences, tables
from .blocks import Block, Blocks, Group, Heading, Heat, Items, River, Terms, Text
from .exports import Exports
from .leaderboard import MEANINGS, leaderboard


def standings(findings: Findings, files: Exports) -> Blocks:
    """Lay out the first ranking in full, and then each of the others."""
    if not findings.rankings:
        return
    first, *others = findings.rankings
    yield Heading(f"Each method on the {first.title}")
    yield from _overview(findings, first, files)
    trained = files.table(tables.trained_control(findings))
    if trained:
        yield Group(
            [trained], "Can the direction be guessed from each variable's own distribution?"
        )
    yield Heading("Leaderboard", "leaderboard")
    yield files.table(leaderboard(findings, first))
    yield Group([Terms(list(MEANINGS.items()))], "What the columns mean")
    if not first.network and first.by_dependence["chi"].nunique() > 1:
        yield Heading("Where each method starts to work", "dependence")
        yield files.picture(dependence.picture(first))
        yield files.table(dependence.table(first))
    neighbours = _neighbours(findings)
    if neighbours:
        yield Heading("On unconnected neighbours", "unconnected")
        yield files.table(tables.unconnected(findings, neighbours))
        by_river = Heat(heat.null_map(findings, neighbours), "Significant verdicts (%).")
        yield Group([by_river], "On each river")
    for ranking in others:
        theirs = ranking.label in findings.plan.users_titles
        yield Heading(ranking.label if theirs else f"On the {ranking.title}")
        yield Items(sentences.verdict(findings, ranking), answer=True)
        yield from _overview(findings, ranking, files)
        yield Group([files.table(leaderboard(findings, ranking))], "Its leaderboard")


def _neighbours(findings: Findings) -> list[str]:
    return findings.real_nulls if findings.rankings and findings.plan.bootstrap else []


def _overview(findings: Findings, ranking: Ranking, files: Exports) -> Blocks:
    return (_networks if ranking.network else _pairs)(findings, ranking, files)


def _pairs(findings: Findings, ranking: Ranking, files: Exports) -> Blocks:
    caption = [
        "How often each method names the true direction (%), with 95% intervals. Teal is better "
        "than chance, brown worse. * Over 5% of calls failed or were undecided, which counts as "
        "wrong. n/a: not applicable.",
        sentences.protocol(findings),
        sentences.apart(ranking),
        sentences.dependence(ranking) if ranking.real or ranking.has_several_sets else "",
    ]
    yield Heat(heat.family_map(findings, ranking), " ".join(filter(None, caption)))
    if ranking.real:
        yield Group([files.table(tables.answering(ranking))], "Answering, and being right")
    yield from _groups(findings, ranking, files)
    if ranking.has_several_sets and ranking.by_scenario["scenario"].nunique() > 1:
        yield Heat(
            heat.by_river(findings, ranking),
            "The same on each data set. One cell may rest on few pairs: hover over it for its "
            "interval.",
        )


def _groups(findings: Findings, ranking: Ranking, files: Exports) -> Blocks:
    if ranking.by_group is not None:
        groups = heat.by_group(findings, ranking)
        yield Heat(groups, "The same in groups of samples, whose numbers are in brackets.")
        yield Group([files.table(tables.groups(ranking))], "As a table")


def _networks(findings: Findings, ranking: Ranking, files: Exports) -> Blocks:
    yield Heat(
        heat.family_map(findings, ranking),
        "The share of the true links that are in each method's tree (%), and the AUROC of its "
        "weights, with 95% intervals. An AUROC of 1 puts every true link above every false one, "
        "and 0.5 is chance. * Over 5% of the links are in calls that failed, which find none and "
        f"have an AUROC of 0.5. {sentences.apart(ranking)} {sentences.dependence(ranking)}",
    )
    yield from _groups(findings, ranking, files)
    if len(ranking.by_share):
        yield Heat(
            heat.by_share(findings, ranking),
            "Links found (%), by the share of the lower gauge's mean flow that the link brings. "
            "Brackets hold the number of links. Only discharge in one unit has such shares.",
        )
    if ranking.by_scenario["scenario"].nunique() > 1:
        found = heat.by_river(findings, ranking)
        maps: list[Block | None] = [
            Heat(found, "Links found (%). Hover over a cell for its interval."),
            Heat(heat.auroc_by_river(findings, ranking), "AUROC."),
        ]
        yield Group(maps, "On each river", open=ranking is findings.rankings[0])
    leader = sentences.leader(findings, ranking)
    drawings = [
        Group([River(rows)], f"{title}: {summary}", open=place == 0)
        for place, (title, summary, rows) in enumerate(rivers.drawings(findings, ranking, leader))
    ]
    if drawings:
        key = Text(
            "Each drawing is the true river, with its sources at the top. Beside a gauge whose "
            "link was missed stands the outflow that the method gave it.",
            "quiet",
        )
        yield Group([key, *drawings], f"What {leader} makes of each river")


def nulls(findings: Findings) -> Blocks:
    """Lay out the false positives on the nulls that have no section of their own."""
    labels = [label for label in findings.nulls if label not in _neighbours(findings)]
    resamples = findings.plan.bootstrap
    if not labels:
        return
    yield Heading("Where neither causes the other", "nulls")
    if not resamples:
        yield Text(
            "The nulls were run without a test. Each scenario below shows how often a method says "
            "X→Y."
        )
        return
    level = "The nominal rate is 5%."
    if resamples < FEWEST_FOR_95:
        level = f"With fewer than {FEWEST_FOR_95} resamples, more than 5% are to be expected."
    yield Heat(
        heat.null_map(findings, labels),
        "False positives (%): how often a method finds a significant direction, by its own test or "
        f"else by {resamples} bootstrap resamples. {level} The intervals are with each scenario "
        "below.",
    )
