"""Draw each real river of a ranking, with what one method made of its links."""

import json
from collections.abc import Iterator

from causev.plots.river import GaugeRow, drawing

from ..summary.findings import Findings
from ..summary.ranking import Ranking


def drawings(
    findings: Findings, ranking: Ranking, method: str
) -> Iterator[tuple[str, str, list[GaugeRow]]]:
    """Give the title, a summary and the drawing of each scenario that is a single network."""
    calls = findings.results
    calls = calls[(calls["method"] == method) & (calls["units"] == ranking.units[0])]
    calls = calls[calls["scenario"].isin(ranking.results["scenario"].unique())]
    for call in calls.dropna(subset="details").drop_duplicates("scenario").itertuples():
        scenario = findings.plan.scenarios[call.scenario]
        if len(scenario.pairs) != 1:
            continue
        links, wrong = json.loads(call.details).values()
        outflows: dict[str, str] = {}
        marks = {cause: ("doubtful", f"given {effect} ({kind})") for cause, effect, kind in wrong}
        # Of a gauge with two outflows, the one that was found is drawn.
        for cause, effect, found, *_ in sorted(links, key=lambda link: not link[2]):
            if cause not in outflows and not _leads_to(effect, cause, outflows):
                outflows[cause] = effect
                marks.setdefault(cause, ("sure", "") if found else ("doubtful", "given no outflow"))
        stations = list(dict.fromkeys(name for link in links for name in link[:2]))
        summary = f"{sum(link[2] for link in links)} of {len(links)} links"
        if call.status != "ok":
            summary += f" ({call.status})"
        yield scenario.title or call.scenario, summary, drawing(stations, outflows, marks)


def _leads_to(start: str | None, end: str, outflows: dict[str, str]) -> bool:
    while start is not None and start != end:
        start = outflows.get(start)
    return start == end
