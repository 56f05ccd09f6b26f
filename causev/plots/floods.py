"""Two gauges during the largest floods that they share, as paths for SVG."""

from typing import NamedTuple

import numpy as np

from ..core.time.timeline import Timeline
from ..core.types import Floats

WIDTH, HEIGHT = 200, 80
_FLOODS = 3
_MOST_POINTS = 90


class Flood(NamedTuple):
    """The first and last time shown, and for each gauge its path and the range that it spans."""

    times: tuple[str, str]
    paths: tuple[str, ...]
    ranges: tuple[str, ...]


def shared_floods(
    cause: Floats, effect: Floats, line: Timeline, travel_hours: float
) -> list[Flood]:
    """Return the floods in which the less flooded of the two is highest, the largest first."""
    travel = 0 if np.isnan(travel_hours) else round(travel_hours / 24 / line.step_days)
    reach = max(6, 2 * travel, min(round(2 / line.step_days), line.length // 10))
    heights = np.minimum(_heights(cause)[: line.length - travel], _heights(effect)[travel:])
    heights = np.nan_to_num(heights)
    floods: list[Flood] = []
    while len(floods) < _FLOODS and heights.max() > 0:
        peak = int(heights.argmax())
        heights[max(peak - 2 * reach, 0) : peak + 2 * reach] = 0
        first, last = max(peak - reach, 0), min(peak + reach + travel, line.length - 1)
        paths, ranges = zip(*(_curve(v[first : last + 1]) for v in (cause, effect)), strict=True)
        floods.append(Flood((_time(line, first), _time(line, last)), paths, ranges))
    return floods


def _heights(values: Floats) -> Floats:
    """Return how far each value is above the lowest, in mean distances from it."""
    above = values - np.nanmin(values)
    return above / (np.nanmean(above) or 1)


def _curve(values: Floats) -> tuple[str, str]:
    """Draw a stretch over the whole height, with a break at each gap."""
    low, high = np.nanmin(values), np.nanmax(values)
    starts = np.arange(0, len(values), len(values) // _MOST_POINTS + 1)
    shares = (np.fmax.reduceat(values, starts) - low) / (high - low or 1)
    path, pen = "", "M"
    for start, share in zip(starts.tolist(), shares.tolist(), strict=True):
        if share == share:
            path += f"{pen}{WIDTH * start / starts[-1]:.0f} {HEIGHT - 2 - (HEIGHT - 4) * share:.0f}"
        pen = " " if share == share else "M"
    return path, " to ".join(f"{v:,.0f}" if abs(v) >= 100 else f"{v:.3g}" for v in (low, high))


def _time(line: Timeline, place: int) -> str:
    time = line.start + line.step * place
    return str(time.astype("M8[D]" if line.step_days >= 1 else "M8[m]")).replace("T", " ")
