"""Find among a river's inputs what is no gauge of flood waves, before it spoils the links."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..core.networks.method import TailTable
from ..core.types import Floats

#: The periods in hours of the main tidal waves. The first, M2, is no harmonic of the day.
_TIDES = (12.4206012, 12, 12.65834751, 11.96723606, 23.93447213, 25.81933871, 6.2103006, 6.1033393)
#: A gauge is tidal if M2 has this share of the variance of its hourly changes, over enough days.
_TIDAL_SHARE, _TIDAL_DAYS = 0.2, 15
#: So many rows, spread over the record, are enough to tell a copy, or gauges that never meet.
_ROWS_COMPARED = 4_000
_FEWEST_SHARED = 20
_MOST_NAMED = 3


class Screened(NamedTuple):
    """A table without its copies and tides, and what the user should know.

    Attributes
    ----------
    apart : ndarray of bool
        Marks the pairs of gauges that have next to no step in common.
    """

    table: TailTable
    cautions: list[str]
    apart: np.ndarray


def screen(table: TailTable, names: list[str]) -> Screened:
    """Blank each copy of a gauge, take out tides, and say what else is in doubt."""
    values, cautions = table.values, []
    rows = np.arange(0, len(values) - 1, len(values) // _ROWS_COMPARED + 1)
    changes = values[rows + 1] - values[rows]
    copies = _copies(changes, names)
    tidal = [k for k, column in enumerate(values.T) if _is_tidal(column, table.step_days)]
    if copies or tidal:
        values = values.copy(order="K")
    for copy, original in copies.items():
        values[:, copy] = np.nan
        cautions.append(f"{names[copy]} is a copy of {names[original]}, and is left out.")
    for gauge in set(tidal) - set(copies):
        values[:, gauge] = _without_tides(values[:, gauge], table.step_days)
    if tidal:
        cautions.append(
            f"The tides at {named([names[k] for k in tidal])} are taken out, since their phase "
            "passes for a flood wave. A surge runs upriver, so a link there may point against the "
            "river."
        )
    rainy = [names[k] for k, column in enumerate(values.T) if looks_like_rain(column)]
    if 0 < len(rainy) < len(names):
        cautions.append(
            f"{named(rainy)} may be rain rather than flow, being mostly 0 with brief peaks. Rain "
            "passes for a river's source: if it is, leave it out with --columns."
        )
    observed = (~np.isnan(changes)).astype(np.float32)
    shared = observed.T @ observed
    active = np.diag(shared) >= _FEWEST_SHARED
    apart = (shared < _FEWEST_SHARED) & np.outer(active, active)
    if apart.any():
        pairs = [f"{names[i]} with {names[j]}" for i, j in np.argwhere(np.triu(apart))]
        cautions.append(
            f"Some gauges have next to no time in common: {named(pairs)}. No link between them "
            "can be seen, so a link that could pass through the other one is left out."
        )
    return Screened(replace(table, values=values), cautions, apart)


def named(names: list[str]) -> str:
    """List the first few of some gauges."""
    rest = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" and {rest:,} more" if rest > 0 else "")


def _copies(changes: Floats, names: list[str]) -> dict[int, int]:
    """Map each gauge whose changes are a longer one's, in any unit, to that gauge."""
    observed, filled = (~np.isnan(changes)).astype(float), np.nan_to_num(changes)
    filled /= np.abs(filled).max(axis=0, initial=0) + 1e-300
    moving, squares = (filled != 0).astype(float), (filled**2).T @ observed
    alike = filled.T @ filled > 0.99999 * np.sqrt(squares * squares.T)
    alike &= moving.T @ moving >= _FEWEST_SHARED
    copies: dict[int, int] = {}
    # Of two that are as long, the copy is the one with the longer name, such as "B (1)".
    longest_first = np.lexsort(([len(name) for name in names], -observed.sum(axis=0))).tolist()
    for place, gauge in enumerate(longest_first):
        for original in longest_first[:place]:
            if alike[gauge, original] and original not in copies:
                copies.setdefault(gauge, original)
    return copies


def _waves(steps: np.ndarray, step_days: float, periods: tuple[float, ...]) -> Floats:
    phases = 2 * np.pi * 24 * step_days * steps[:, None] / np.array(periods)
    return np.hstack([np.cos(phases), np.sin(phases)])


def _is_tidal(column: Floats, step_days: float) -> bool:
    if step_days > 0.2:
        return False
    stride = max(round(1 / (24 * step_days)), 1)
    changes = np.diff(column[::stride])
    steps = np.flatnonzero(~np.isnan(changes))[:_ROWS_COMPARED]
    if len(steps) * stride * step_days < _TIDAL_DAYS:
        return False
    along = changes[steps] @ _waves(steps, stride * step_days, _TIDES[:1])
    return bool(2 * along @ along > _TIDAL_SHARE * len(steps) * changes[steps] @ changes[steps])


def _without_tides(column: Floats, step_days: float) -> Floats:
    steps = np.flatnonzero(~np.isnan(column))
    waves, rest = _waves(steps, step_days, _TIDES), column.copy()
    rest[steps] -= waves @ np.linalg.lstsq(waves, column[steps] - column[steps].mean())[0]
    return rest


def looks_like_rain(column: Floats) -> bool:
    """Tell whether a record is often 0, and falls back to 0 as no recession does."""
    start = int(np.argmax(~np.isnan(column)))
    part = column[start : start + 5 * _ROWS_COMPARED]
    dry, wet = part == 0, part > 0
    if wet.sum() < _FEWEST_SHARED or dry.sum() < 0.5 * wet.sum() or (part < 0).any():
        return False
    return bool((wet[:-1] & dry[1:]).sum() > 0.2 * wet.sum())


def hidden_links(probabilities: Floats, apart: np.ndarray) -> np.ndarray:
    """Mark each link from i to j where a gauge that never meets i may flow to j as well."""
    inflows = (np.nan_to_num(probabilities) > 0.5).astype(float)
    return apart @ inflows > 0
