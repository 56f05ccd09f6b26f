"""One reader for each data set, named after it. It takes the files in the order of the facts."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import rdata

from .r_tables import read_r_table

#: The periods in hours of the tidal waves M2, S2, N2, K2, K1, O1, P1, Q1 and M4.
_TIDES = (
    12.4206012, 12, 12.65834751, 11.96723606, 23.93447213, 25.81933871, 24.06588766, 26.868350,
    6.2103006,
)  # fmt: skip
#: Each segment of Chicago's waterways, and the name and the title of the rain gauge beside it.
_SEGMENTS = {
    1: ("wilmette", "Wilmette"),
    3: ("north_branch", "North Branch Pump Station"),
    4: ("glenview", "Glenview"),
    7: ("racine", "Racine Avenue Pump Station"),
    9: ("melvina", "Melvina Ditch"),
    18: ("calumet", "Calumet WRP"),
}


def _times(values: pd.Series, unit: str = "s") -> pd.DatetimeIndex:
    """Read R's times or dates, which count seconds or days since 1970."""
    return pd.DatetimeIndex(pd.to_datetime(values.to_numpy(float), unit=unit))


def _renamed(table: pd.DataFrame, index: Any, **columns: str) -> pd.DataFrame:
    values = {new: table[old].to_numpy(float, na_value=np.nan) for new, old in columns.items()}
    return pd.DataFrame(values, index)


def apalachicola_bay(weather: Path, cat_point: Path, dry_bar: Path) -> pd.DataFrame:
    """Hourly means of the readings that pass their checks. The surge is depth less tides."""

    def passed(path: Path, *columns: str) -> list[pd.Series]:
        table = read_r_table(path)
        table.index = _times(table["datetimestamp"])
        flags = {c: table[f"f_{c}"].astype(str).str.match("<[0-5]>") for c in columns}
        return [table[column].astype(float).where(good) for column, good in flags.items()]

    speed, direction, pressure = passed(weather, "wspd", "wdir", "bp")
    turbidity, depth = passed(cat_point, "turb", "cdepth")
    readings = {
        "wind_speed": speed,
        "onshore_wind": -speed * np.cos(np.radians(direction)),
        "air_pressure": pressure,
        "turbidity_cat_point": turbidity,
        "turbidity_dry_bar": passed(dry_bar, "turb")[0],
        "surge": depth,
    }
    hourly = pd.DataFrame(readings).resample("h").mean()
    angles = 2 * np.pi * np.outer(np.arange(len(hourly)), 1 / np.array(_TIDES))
    waves = np.column_stack([np.ones(len(hourly)), np.cos(angles), np.sin(angles)])
    known = hourly["surge"].notna().to_numpy()
    hourly["surge"] -= waves @ np.linalg.lstsq(waves[known], hourly["surge"][known], rcond=None)[0]
    return hourly.round(3)


def chicago_deaths(path: Path) -> pd.DataFrame:
    """Daily deaths, temperature and ozone."""
    table = read_r_table(path)
    deaths = {"deaths": "death", "cardiovascular_deaths": "cvd", "respiratory_deaths": "resp"}
    return _renamed(table, _times(table["date"], "D"), **deaths, temperature="temp", ozone="o3")


def chicago_overflows(overflows: Path, rain: Path) -> pd.DataFrame:
    """Daily rain, and the minutes of overflow into each segment. No record means none."""
    days = pd.date_range("2007-01-01", "2013-12-31")
    spills = pd.read_csv(overflows, parse_dates=["Date"])
    minutes = spills.groupby(["Segment", "Date"])["Duration"].sum()
    readings = pd.read_csv(rain, encoding="latin1", skipinitialspace=True)
    readings.index = pd.to_datetime(readings["Date"].str[:10])
    table = pd.DataFrame(index=days)
    for segment, (name, title) in _SEGMENTS.items():
        table[f"rain_{name}"] = readings.loc[readings["Gauge Name"] == title, "Rain (inches)"]
        table[f"overflow_segment_{segment}"] = minutes[segment].reindex(days, fill_value=0)
    return table


def houston_flights(path: Path) -> pd.DataFrame:
    """Every tenth flight that arrived, in order of departure."""
    flights = read_r_table(path).dropna(subset="ArrDelay")
    flights = flights.sort_values(["Month", "DayofMonth", "DepTime"], kind="stable")[::10]
    delays = {"arrival_delay": "ArrDelay", "departure_delay": "DepDelay"}
    return _renamed(flights, None, **delays, taxi_in="TaxiIn", taxi_out="TaxiOut")


def kings_creek(path: Path) -> pd.DataFrame:
    """Hourly rain, soil moisture at three depths, and flow."""
    table = pd.read_csv(path, index_col=0, parse_dates=True)
    moisture = {f"moisture_{depth}cm": f"vwc_{depth}cm" for depth in (5, 20, 40)}
    return _renamed(table, table.index, rain="prcp", **moisture, flow="discharge")


def london_air(path: Path) -> pd.DataFrame:
    """Hourly wind and pollutants, in the four whole years."""
    table = read_r_table(path)
    columns = {"wind_speed": "ws", "nox": "nox", "ozone": "o3", "pm25": "pm25"}
    return _renamed(table, _times(table["date"]), **columns).loc["2001":"2004"]


def london_deaths(path: Path) -> pd.DataFrame:
    """Daily deaths and mean temperature."""
    table = pd.read_csv(path)
    days = pd.DatetimeIndex(pd.to_datetime(table["date"], format="%d/%m/%Y"))
    return _renamed(table, days, deaths="all", deaths_85_plus="all_85plus", temperature="tmean")


def miami_groundwater(*paths: Path) -> pd.DataFrame:
    """Daily rain at two gauges and the head in three wells, from the first well's first day."""
    names = "rain_perrine", "rain_airport", "head_g3355", "head_g580a", "head_g860"
    records = {}
    for name, table in zip(names, map(read_r_table, paths), strict=True):
        dates = table["Date"]
        numbered = pd.api.types.is_numeric_dtype(dates)
        days = _times(dates, "D") if numbered else pd.to_datetime(dates.astype(str).to_numpy())
        records[name] = pd.Series(table["Value"].to_numpy(float), days)
    return pd.DataFrame(records).sort_index()[records["head_g860"].index.min() :]


def new_york_delays(weather: Path, departures: Path) -> pd.DataFrame:
    """Each airport's weather, and the mean delay in each hour with five planned flights."""
    reports, flights = read_r_table(weather), read_r_table(departures)
    flights = flights.dropna(subset=["dep_time", "dep_delay"])
    hours, minutes = np.divmod(flights["dep_time"].to_numpy(int), 100)
    planned = (60 * hours + minutes - flights["dep_delay"].to_numpy(int)) // 60 % 24
    local = pd.to_datetime(flights[["year", "month", "day"]].astype(int).assign(hour=planned))
    zoned = local.dt.tz_localize("America/New_York", ambiguous="NaT", nonexistent="NaT")
    flights = flights.assign(hour=zoned.dt.tz_convert(None))
    records = {}
    for airport in "ewr", "jfk", "lga":
        own = reports[reports["origin"] == airport.upper()]
        own = _renamed(
            own, _times(own["time_hour"]), rain="precip", view="visib", wind="wind_speed"
        )
        delays = flights[flights["origin"] == airport.upper()].groupby("hour")["dep_delay"]
        records[f"precipitation_{airport}"] = own["rain"]
        records[f"visibility_{airport}"] = own["view"]
        records[f"wind_{airport}"] = own["wind"].mask(own["wind"] >= 100).round(2)
        records[f"delay_{airport}"] = delays.mean().astype(float).mask(delays.size() < 5).round(2)
    return pd.DataFrame(records)


def overnight_markets(new_york: Path, tokyo: Path, hong_kong: Path) -> pd.DataFrame:
    """New York's log returns in percent, each beside those of Asia's next weekday."""

    def closes(path: Path) -> pd.Series:
        def series(values: Any, attributes: Any) -> pd.Series:
            days = _times(pd.Series(attributes["index"])).round("D")
            return pd.Series(np.ravel(values), days).dropna()

        return next(iter(rdata.read_rda(path, constructor_dict={"xts": series}).values()))

    table = pd.DataFrame({"sp500": 100 * np.log(closes(new_york)).diff().loc["1987":]})
    for name, path in ("nikkei_next", tokyo), ("hang_seng_next", hong_kong):
        prices = closes(path)
        coming = -100 * np.log(prices).diff(-1)
        next_weekday = prices.index[1:] == prices.index[:-1] + pd.offsets.BDay()
        table[name] = coming[:-1][next_weekday]
    return table.reset_index(drop=True)


def pacific_waves(*years: Path) -> pd.DataFrame:
    """A buoy's hourly wind and waves, where 99 marks a gap."""
    table = pd.concat([pd.read_csv(path, sep=r"\s+") for path in years], ignore_index=True)
    parts = table[["YYYY", "MM", "DD", "hh"]].set_axis(["year", "month", "day", "hour"], axis=1)
    hours = pd.DatetimeIndex(pd.to_datetime(parts))
    values = _renamed(table, hours, wind_speed="WSPD", wave_height="WVHT")
    return values.mask(values >= 99)


def queensland_turbidity(pioneer: Path, sandy: Path) -> pd.DataFrame:
    """Means by the hour of the readings that the makers do not label as faults."""
    records = {}
    for site, table in ("pioneer", read_r_table(pioneer)), ("sandy", read_r_table(sandy)):
        times = pd.to_datetime(table["Timestamp"].astype(str), format="%d/%m/%Y %H:%M")
        for name, column in ("level", "Level"), ("turbidity", "Tur"), ("conductivity", "Cond"):
            sound = table[column].astype(float).where(table[f"label_{column}"] == 0)
            records[f"{name}_{site}"] = sound.groupby(times.dt.floor("h")).mean()
    return pd.DataFrame(records)


def sachs_proteins(path: Path) -> pd.DataFrame:
    """The levels of proteins, a cell a row."""
    return pd.read_csv(path, sep="\t")


def solar_wind_dst(path: Path) -> pd.DataFrame:
    """The hourly solar wind, with its pressure in nPa, and the storm index Dst."""
    table = pd.read_csv(path)
    hours = pd.DatetimeIndex(pd.to_datetime(table["ts"])).tz_localize(None)
    table["pressure"] = (2e-6 * table["n"] * table["v"] ** 2).round(3)
    columns = {"field_strength": "b", "bz": "bz", "speed": "v", "dst": "dst"}
    return _renamed(table, hours, **columns, pressure="pressure")


def uk_demand(path: Path) -> pd.DataFrame:
    """The demand for electricity and the temperature, each day just before noon."""
    table = read_r_table(path)
    return _renamed(table, _times(table["Date"]).normalize(), demand="NetDemand", temperature="wM")


def victoria_demand(path: Path) -> pd.DataFrame:
    """Hourly means. The anomaly is by weekday and hour, and a holiday counts as a Sunday."""
    table = read_r_table(path)
    columns = {"temperature": "Temperature", "demand": "Demand", "holiday": "Holiday"}
    hourly = _renamed(table, _times(table["Time"]), **columns).resample("h").mean()
    local = hourly.index.tz_localize("UTC").tz_convert("Australia/Melbourne")
    weekdays = np.where(hourly["holiday"] > 0, 6, local.dayofweek)
    usual = hourly["demand"].groupby([weekdays, local.hour]).transform("mean")
    return hourly.assign(demand_anomaly=hourly["demand"] - usual)


def washington_bikes(path: Path) -> pd.DataFrame:
    """Hourly riders, and the temperature on a scale of 0 to 1."""
    table = read_r_table(path)
    hours = 24 * (table["day"].to_numpy(int) - 1) + table["hr"].astype(str).to_numpy().astype(int)
    times = pd.to_datetime(hours, unit="h", origin="2011-01-01")
    riders = {"casual_riders": "casual", "registered_riders": "registered"}
    return _renamed(table, times, temperature="temp", **riders)


def web_server(path: Path) -> pd.DataFrame:
    """A server's load, every five minutes."""
    return pd.read_csv(path, index_col=0, parse_dates=True).rename(columns=str.lower)


def wind_turbine(path: Path) -> pd.DataFrame:
    """Wind and power every ten minutes, in order, but with unmarked gaps."""
    return _renamed(read_r_table(path), None, wind_speed="V", power="Y")
