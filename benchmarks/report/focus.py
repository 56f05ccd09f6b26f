"""One method against the rest, in sentences, tables and a picture."""

from dataclasses import dataclass

import pandas as pd
from matplotlib.figure import Figure

from causev.plots.names import shortened
from causev.plots.style import BLUE, GREY, VERMILION, literal

from ..summary.findings import Findings
from ..summary.focus import against_each, by_place
from ..summary.ranking import Ranking
from .figures import Picture
from .tables import ReportTable
from .wording import few, p_value, percent, points, with_interval

_VERDICTS = {1: "ahead", 0: "no clear difference", -1: "behind"}
#: An interval that comes within a point of 0 shows no clear win or loss.
_CLEAR = 0.01
_COLOURS = {1: BLUE, 0: GREY, -1: VERMILION}


@dataclass(frozen=True, eq=False)
class Focus:
    """The comparisons of one method in a ranking: with each rival, and in each place."""

    method: str
    ranking: Ranking
    rivals: pd.DataFrame
    places: pd.DataFrame

    def sentences(self) -> list[str]:
        """Say whom the method beats and loses to, and where."""
        own = self.ranking.standings.loc[self.method]
        rate = with_interval(own["success_rate"], own["ci_low"], own["ci_high"]).replace(" ", "% ")
        clauses = []
        for verdict, words in (
            (-1, "significantly behind"),
            (0, "not clearly different from"),
            (1, "significantly ahead of"),
        ):
            names = list(self.rivals.loc[self.rivals["verdict"] == verdict, "method"])
            if names:
                clauses.append(f"{words} {few(names)}")
        lines = [
            f"{self.method} has {rate} on the {self.ranking.title}. It is {'; '.join(clauses)}."
        ]
        if len(self.places) > 1:
            lines.append(self._where())
        return lines

    def _where(self) -> str:
        wins = self.places[self.places["ci_low"] >= _CLEAR]
        wins = wins.sort_values("difference", ascending=False)
        losses = self.places[self.places["ci_high"] <= -_CLEAR].sort_values("difference")
        won, lost = (
            [
                f"{row.place} ({points(row.difference)} against {row.method})"
                for row in rows.itertuples()
            ]
            for rows in (wins, losses)
        )
        return (
            f"Against the best rival in each of {len(self.places)} parts, it clearly wins "
            f"{'on ' + few(won) if won else 'nowhere'}, and clearly loses "
            f"{'on ' + few(lost) if lost else 'nowhere'}."
        )

    def table(self) -> ReportTable:
        """Give the paired difference from each rival, the strongest first."""
        rows = [
            [
                row.method,
                _VERDICTS[row.verdict],
                points(row.difference, row.ci_low, row.ci_high),
                f"{row.only_first:,}",
                f"{row.only_second:,}",
                p_value(row.p_holm),
            ]
            for row in self.rivals.itertuples()
        ]
        caption = (
            f"{self.method} minus each rival on the {self.ranking.title}, in points with 95% "
            f"intervals. McNemar's p is Holm-corrected over these {len(rows)} comparisons."
        )
        header = ["Method", "Verdict", "Difference", "Wins", "Losses", "p"]
        return ReportTable(
            f"focus-{self.ranking.key}", caption, self.rivals, header, rows, labels=2
        )

    def place_table(self) -> ReportTable | None:
        """Give the difference from the best rival in each part of the ranking."""
        if len(self.places) < 2:
            return None
        rows = [
            [
                row.place,
                row.method,
                percent(row.focus_accuracy),
                percent(row.rival_accuracy),
                points(row.difference, row.ci_low, row.ci_high),
            ]
            for row in self.places.itertuples()
        ]
        caption = (
            f"{self.method} against the best rival in each part of the {self.ranking.title}. "
            "The 95% intervals allow for having picked that rival, and not for the number of parts."
        )
        header = ["Part", "Best rival", "Own (%)", "Rival's (%)", "Difference"]
        return ReportTable(
            f"focus-parts-{self.ranking.key}", caption, self.places, header, rows, labels=2
        )

    def picture(self) -> Picture:
        """Draw the difference from each rival."""
        figure = Figure(figsize=(6.5, 0.22 * len(self.rivals) + 0.9))
        ax, places = figure.subplots(), range(len(self.rivals))
        colours = [_COLOURS[verdict] for verdict in self.rivals["verdict"]]
        ax.axvline(0, color="black", linewidth=0.6)
        ax.hlines(places, 100 * self.rivals["ci_low"], 100 * self.rivals["ci_high"], colours)
        ax.scatter(100 * self.rivals["difference"], places, 18, colours, zorder=3)
        ax.set_yticks(places, [literal(shortened(name, 32)) for name in self.rivals["method"]])
        ax.set_ylim(len(places) - 0.5, -0.5)
        ax.set_xlabel(literal(f"{shortened(self.method, 32)} minus the rival (points)"))
        caption = (
            f"The paired difference of {self.method} from each rival, with 95% intervals. Blue is "
            "significantly ahead and red behind, after the correction."
        )
        return Picture(f"focus-{self.ranking.key}", caption, figure)


def find(findings: Findings) -> list[Focus]:
    """Compare the method in focus in each ranking in which it has an accuracy and a rival."""
    method, found = findings.plan.focus, []
    for ranking in findings.rankings if method else ():
        rivals = against_each(ranking)
        if len(rivals):
            found.append(Focus(method, ranking, rivals, by_place(ranking, method)))
    return found
