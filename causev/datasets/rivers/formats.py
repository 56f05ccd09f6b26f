"""One small reader for each format in which a source publishes its records."""

import json
import re
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd


def prms(path: Path) -> pd.DataFrame:
    """Read a PRMS data file, whose comment lines number the gauges in the order of the columns."""
    head, body = re.split(r"\n#+\s*\n", path.read_text("utf-8"), maxsplit=1)
    rows = np.loadtxt(body.splitlines())
    dates = pd.to_datetime(pd.DataFrame(rows[:, :3].astype(int), columns=["year", "month", "day"]))
    gauges = [f"g{number}" for number in re.findall(r"^// (\d+)\s*$", head, re.MULTILINE)]
    return _flows(rows[:, 6:], dates, gauges)


def mesh(path: Path) -> pd.DataFrame:
    """Read MESH's streamflow input: a title, the counts, a line for each gauge, a row a day."""
    title, counts, *lines = path.read_text("utf-8").splitlines()
    count = int(counts.split()[0])
    rows = np.loadtxt(lines[count:], usecols=range(count))
    dates = pd.date_range(title.split()[1], periods=len(rows))
    return _flows(rows, dates, [line.split()[2] for line in lines[:count]])


def _flows(rows: np.ndarray, dates: pd.Series, gauges: list[str]) -> pd.DataFrame:
    return pd.DataFrame(np.where(rows < 0, np.nan, rows), pd.DatetimeIndex(dates), gauges)


def table(path: Path) -> pd.DataFrame:
    """Read a plain table whose first column is the time."""
    return pd.read_csv(path, index_col=0, parse_dates=True).astype(float)


def yearly_levels(path: Path) -> pd.DataFrame:
    """Read one gauge's list of years, each with its daily highest levels."""
    years = [
        pd.Series(year["max"], pd.date_range(str(year["y"]), periods=len(year["max"])), float)
        for year in json.loads(path.read_bytes())
    ]
    return without_raw_errors(pd.concat(years).asfreq("D")).to_frame()


def without_raw_errors(levels: pd.Series) -> pd.Series:
    """Blank the sensor's faults in levels given in cm: codes, wild values and one-day spikes."""
    levels = levels.where(levels > -500)
    low, median, high = levels.quantile([0.005, 0.5, 0.995])
    levels = levels.where(levels.between(low - 100, high + 1.5 * (high - median) + 100))
    before, after = levels.shift(1), levels.shift(-1)
    height = levels - np.maximum(before, after)
    # A real flood leaves the river higher than it found it.
    return levels.mask((height > 100) & (after - before < 0.05 * height))


READERS: dict[str, Callable[[Path], pd.DataFrame]] = {
    "prms": prms,
    "mesh": mesh,
    "table": table,
    "yearly-levels": yearly_levels,
}
