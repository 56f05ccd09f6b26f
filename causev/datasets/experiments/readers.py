"""One reader for each kind of source. It takes the files in the order of the facts."""

import re
from pathlib import Path
from zipfile import ZipFile

import numpy as np
import pandas as pd

#: So many empty rows part two earthquakes.
_PAUSE = 200
_ACCELERATIONS = re.compile(r"(?i)(\d+) points of accel data equally spaced at +([\d.]+).*\n")
#: The timetable's code of each place on the line.
_PLACES = {
    "LIVST": "london", "STFD": "stratford", "SHENFLD": "shenfield", "CHLMSFD": "chelmsford",
    "WITHAME": "witham", "CLCHSTR": "colchester", "MANNGTR": "manningtree", "IPSWICH": "ipswich",
    "STWMRKT": "stowmarket", "DISS": "diss", "NRCH": "norwich",
}  # fmt: skip


def bridge(paths: list[Path], columns: list[str]) -> pd.DataFrame:
    """Accelerations every 0.01 s, quake after quake. A column's name ends with its channel."""
    channels = {int(name.rpartition("_")[2]): name for name in columns}
    pieces = []
    for path in paths:
        with ZipFile(path) as archive:
            found = (re.fullmatch(r"(?i)chan(\d+)\.v2", name) for name in archive.namelist())
            files = {int(match[1]): match[0] for match in found if match}
            quake = {channels[n]: _channel(archive.read(files[n])) for n in sorted(channels)}
        pieces += [pd.DataFrame(quake).dropna(), pd.DataFrame(np.nan, range(_PAUSE), list(quake))]
    return pd.concat(pieces[:-1], ignore_index=True)


def _channel(content: bytes) -> pd.Series:
    _, count, seconds, rest = _ACCELERATIONS.split(content.decode("latin-1"), maxsplit=1)
    fields = "".join(line[:80] for line in rest.splitlines())
    values = [float(fields[10 * n : 10 * n + 10]) for n in range(int(count))]
    return pd.Series(values[:: round(0.01 / float(seconds))])


def tanks(paths: list[Path], columns: list[str]) -> pd.DataFrame:
    """The pump's voltage and the lower tank's level, in two runs."""
    names = {"uEst": "pump_est", "yEst": "level_est", "uVal": "pump_val", "yVal": "level_val"}
    return pd.read_csv(paths[0])[list(names)].rename(columns=names)


def light_tunnel(paths: list[Path], columns: list[str]) -> pd.DataFrame:
    """For each cause, the reference rows and those of two interventions on it, shuffled.

    ``CAUSE__X`` is X on that cause's rows, so the columns of different causes are not aligned.
    """
    found: dict[str, np.ndarray] = {}
    rng = np.random.default_rng(0)
    with ZipFile(paths[0]) as archive:
        for cause in (name for name in columns if "__" not in name):
            runs = "reference", f"{cause}_mid", f"{cause}_strong"
            files = (f"lt_interventions_standard_v1/uniform_{run}.csv" for run in runs)
            rows = pd.concat(pd.read_csv(archive.open(file)) for file in files)
            rows = rows.iloc[rng.permutation(len(rows))]
            own = [name for name in columns if name.partition("__")[0] == cause]
            found |= {name: rows[name.rpartition("__")[2]].to_numpy() for name in own}
    return pd.DataFrame(found)


def trains(paths: list[Path], columns: list[str]) -> pd.DataFrame:
    """Minutes late on leaving or passing each place, or on arriving at the last one."""
    calls = pd.concat((pd.read_csv(path, dtype=str) for path in paths), ignore_index=True)
    calls = calls[calls["tpl"].isin(_PLACES)]

    def late(actual: str, planned: str) -> pd.Series:
        clocks = [(calls[name] + ":00").str[:8] for name in (actual, planned)]
        minutes = (pd.to_timedelta(clocks[0]) - pd.to_timedelta(clocks[1])).dt.total_seconds() / 60
        return (minutes + 720) % 1440 - 720  # A train may run past midnight.

    delays = late("dep_at", "wtd").fillna(late("pass_at", "wtp"))
    delays = delays.mask(calls["tpl"] == "NRCH", late("arr_at", "wta"))
    calls = calls.assign(late=delays.where(delays > -15)).dropna(subset="late")
    return calls.pivot(index="rid", columns="tpl", values="late")[[*_PLACES]].rename(
        columns=_PLACES
    )


def petshop(paths: list[Path], columns: list[str]) -> pd.DataFrame:
    """Each service's mean latency, in normal running and with injected faults."""
    runs = (pd.read_csv(path, header=[0, 1, 2], index_col=0) for path in paths)
    table = pd.concat(run.xs(("latency", "Average"), axis=1, level=[1, 2]) for run in runs)
    table = table[~table.index.duplicated()].sort_index()
    table.columns = [re.sub(r"[^a-z0-9]+", "_", name.lower()) for name in table]
    table = table.loc[:, ~table.columns.duplicated()]  # One load balancer has two spellings.
    return table[columns].set_axis(pd.to_datetime(table.index.to_numpy(), unit="s").rename("time"))


def amplifiers(paths: list[Path], columns: list[str]) -> pd.DataFrame:
    """The amplitude of the first 20,000 samples that go into each amplifier, and come out."""
    signals = (pd.read_csv(path, nrows=20_000) for path in paths)
    amplitudes = [np.hypot(signal["I"], signal["Q"]) for signal in signals]
    return pd.concat(amplitudes, axis=1, keys=columns)


def silverbox(paths: list[Path], columns: list[str]) -> pd.DataFrame:
    """An electronic oscillator's input and output, under growing noise and under sums of sines."""
    volts = pd.read_csv(paths[0])[["V1", "V2"]]
    runs = [volts[a:b].reset_index(drop=True) for a, b in ((100, 40_500), (40_700, 80_700))]
    return pd.concat(runs, axis=1).set_axis(columns, axis=1)
