"""The page's heat maps and small pictures, which are text, and so stay sharp on any screen."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import matplotlib as mpl
import numpy as np
import pandas as pd

from ..plan import MethodInfo
from ..summary.findings import Findings
from ..summary.ranking import Ranking, as_heading
from .tables import marked
from .wording import NOT_APPLICABLE, area, bounds, percent, with_interval


class Tile(NamedTuple):
    """A cell of a heat map: its text, what hovering over it tells, and its colours."""

    text: str
    hint: str = ""
    style: str = ""

    def starred(self) -> "Tile":
        """Mark a rate that holds many calls without an answer."""
        return self._replace(text=self.text + "*")


class HeatMap(NamedTuple):
    """The columns' titles, and for each method its name, what it is and its tiles."""

    header: list[str]
    rows: list[tuple[str, MethodInfo, list[Tile]]]


def _tile(
    rate: float, low: float, high: float, shade: float, colours: str, interval: bool = False
) -> Tile:
    if np.isnan(rate):
        return Tile("n/a", NOT_APPLICABLE)
    colour = mpl.colormaps[colours](shade)
    dark = np.dot(colour[:3], [0.3, 0.59, 0.11]) < 0.5
    style = f"background:{mpl.colors.to_hex(colour)};color:{'#fff' if dark else '#111'}"
    text = with_interval(rate, low, high) if interval else percent(rate)
    return Tile(text, f"95% interval: {bounds(low, high)}", style)


def _success(row: pd.Series | None, interval: bool = False, network: bool = False) -> Tile:
    if row is None:
        return Tile("–", "not run")
    rate = row["success_rate"]
    shade = (0.85 * rate, "Blues") if network else (0.08 + 0.84 * rate, "BrBG")
    tile = _tile(rate, row["ci_low"], row["ci_high"], *shade, interval)
    doubtful = (
        not np.isnan(rate)
        and row["failed"] + row["undecided"] > 0.05 * row["replicates"]
        and not interval
    )
    return tile.starred() if doubtful else tile


def _auroc(rate: float, low: float, high: float, interval: bool = False) -> Tile:
    tile = _tile(rate, low, high, 1.7 * max(rate - 0.5, 0), "Purples")
    if np.isnan(rate):
        return tile
    text = area(rate, low, high)
    return Tile(text if interval else text.split()[0], f"With its 95% interval: {text}", tile.style)


def _columns(
    findings: Findings, parts: pd.DataFrame, key: str, tile: Callable[[pd.Series], Tile]
) -> dict[str, dict[str, Tile]]:
    """Give a column of tiles for each value of `key`, if it has several."""
    columns: dict[str, dict[str, Tile]] = {}
    for _, row in parts.iterrows():
        title = f"u = {row[key]:g}" if key == "threshold" else str(row[key])
        if key == "scenario":
            title = as_heading(findings.plan.scenarios[title].title or title)
            title = str(row[key]) if row["method"] in columns.get(title, ()) else title
        columns.setdefault(title, {})[row["method"]] = tile(row)
    return columns if len(columns) > 1 else {}


def _ranked(findings: Findings, ranking: Ranking, columns: dict[str, dict[str, Tile]]) -> HeatMap:
    rows = [
        (
            marked(ranking, name),
            findings.plan.methods[name],
            [tiles.get(name, _success(None)) for tiles in columns.values()],
        )
        for name in ranking.standings.index
    ]
    return HeatMap(list(columns), rows)


def family_map(findings: Findings, ranking: Ranking) -> HeatMap:
    """Lay out each method's accuracy overall and by family; by scenario if there is one family.

    Real pairs also have the adjusted accuracy and each threshold.
    """
    tile = partial(_success, network=ranking.network)
    title = "Links found" if ranking.network else "Overall"
    columns = {title: {name: tile(row, True) for name, row in ranking.standings.iterrows()}}
    if ranking.network:
        columns["AUROC"] = {
            r[0]: _auroc(r[1], r[2], r[3], True) for r in ranking.auroc().itertuples()
        }
    elif ranking.real and len(ranking.adjusted):
        columns["Adjusted"] = {
            name: _tile(rate, low, high, 0.08 + 0.84 * rate, "BrBG", low < high)
            for name, rate, low, high in ranking.adjusted.itertuples()
        }
    families, apart = (
        ranking.by_family["family"].nunique(),
        ranking.has_several_sets or ranking.network,
    )
    if not apart or families < ranking.by_scenario["scenario"].nunique():
        columns |= _columns(findings, ranking.by_family, "family", tile)
    if not apart and families == 1:
        columns |= _columns(findings, ranking.by_scenario, "scenario", tile)
    if ranking.real or ranking.network:
        columns |= _columns(findings, ranking.by_threshold, "threshold", tile)
    return _ranked(findings, ranking, columns)


def by_group(findings: Findings, ranking: Ranking) -> HeatMap:
    """Lay out each method's accuracy in each group of real pairs."""
    assert ranking.by_group is not None
    columns = {
        f"{group} ({len(ranking.parts[group].drop_duplicates('fingerprint')):,})": {
            row["method"]: _success(row, True, ranking.network) for _, row in rows.iterrows()
        }
        for group, rows in ranking.by_group.groupby("group", sort=False)
    }
    return _ranked(findings, ranking, columns)


def by_river(findings: Findings, ranking: Ranking) -> HeatMap:
    """Lay out each method's accuracy on each river."""
    tile = partial(_success, network=ranking.network)
    return _ranked(findings, ranking, _columns(findings, ranking.by_scenario, "scenario", tile))


def auroc_by_river(findings: Findings, ranking: Ranking) -> HeatMap:
    """Lay out each method's AUROC on each river."""
    parts = ranking.auroc("scenario").reset_index()
    columns = _columns(findings, parts, "scenario", lambda row: _auroc(*row.iloc[2:]))
    return _ranked(findings, ranking, columns)


def by_share(findings: Findings, ranking: Ranking) -> HeatMap:
    """Lay out each method's success by the link's share of the flow."""
    columns = {
        f"{share} ({rows['replicates'].max():,})": {
            row["method"]: _success(row, True, True) for _, row in rows.iterrows()
        }
        for share, rows in ranking.by_share.groupby("share", observed=True)
    }
    return _ranked(findings, ranking, columns)


def null_map(findings: Findings, nulls: list[str]) -> HeatMap:
    """Lay out each method's false positives on some nulls, in its first kind of units."""
    tiles = {}
    for row in findings.null_rates.drop_duplicates(["scenario", "method"]).itertuples():
        rates = row.false_positive_rate, row.false_positive_low, row.false_positive_high
        tile = _tile(*rates, 0.9 * max(rates[0] - 0.05, 0) ** 0.6, "Oranges")
        doubtful = not np.isnan(rates[0]) and row.failed > 0.05 * row.replicates
        tiles[row.method, row.scenario] = tile.starred() if doubtful else tile
    rows = [
        (
            name,
            info,
            [tiles.get((name, null), Tile("–", "not run")) for null in nulls],
        )
        for name, info in findings.plan.methods.items()
        if not all(findings.plan.scenarios[null].own_tests for null in nulls) or info.own_test
    ]
    return HeatMap([findings.plan.scenarios[null].title or null for null in nulls], rows)


def sketch_paths(sketch: str) -> list[tuple[str, str]]:
    """Turn a scenario's sketch into SVG paths, each with its class, in a box of 100 by 100."""
    kind, *numbers = sketch.split()
    x, y = np.array(numbers, int).reshape(-1, 2).T
    if kind == "points":
        return [("points", "".join(f"M{a} {99 - b}h0" for a, b in zip(x, y, strict=True)))]
    steps = np.linspace(0, 99, len(x))
    return [
        (
            name,
            "M"
            + " ".join(
                f"{t:.1f} {floor - 0.46 * v:.1f}" for t, v in zip(steps, values, strict=True)
            ),
        )
        for name, values, floor in (("cause", x, 47), ("effect", y, 99))
    ]
