"""The upper Danube data of Asadi, Davison and Engelke (2015), Ann. Appl. Stat. 9, 2023–2050.

Daily discharge (m³/s) at 31 stations of the Bavarian Environmental Agency, as the R package
graphicalExtremes distributes it (GPL-3). It is downloaded on first use, and not shipped.
"""

from typing import Any

import pandas as pd

from ..core.dataset import Dataset
from .download import load

URL = (
    "https://raw.githubusercontent.com/sebastian-engelke/graphicalExtremes/"
    "5248c116cb0f9f73709cc7d0c4acaf8e4a008750/data/danube.rda"
)
SHA256 = "9035302cb5770565c330909c193b407b769b1c59e97c503da8458c20d20dfc99"
_CREDIT = (
    "Bavarian Environmental Agency, prepared by Asadi, Davison and Engelke (2015), in the R "
    "package graphicalExtremes; GPL-3."
)

# In the file every record starts in row 1, whatever its first day. From these days,
# declustering gives the published events exactly.
_FIRST_DAYS = {
    "1900-11-01": (1, 2, 6, 11, 12, 21, 25, 29, 30),
    "1920-11-01": (13, 23),
    "1923-11-01": (4, 7, 8, 9),
    "1925-11-01": (3, 5, 14),
    "1929-11-01": (24,),
    "1930-11-01": (27,),
    "1949-11-01": (19,),
    "1950-11-01": (22, 28),
    "1953-11-01": (10,),
    "1956-10-29": (31,),
    "1958-11-01": (15, 16, 17, 18, 26),
    "1959-11-01": (20,),
}


def load_danube() -> Dataset:
    """Load the Danube data set, downloading it if the cache lacks it.

    The environment variable ``CAUSEV_DATA`` names the cache folder. A ``danube.rda`` placed
    there by hand is used as it is.

    Returns
    -------
    Dataset
        Its ``events`` are the paper's of the summers of 1960–2010, with the stations ``s1`` to
        ``s31``. Its ``daily`` series have NaN outside each record, and ``edges`` are the links.

    Examples
    --------
    >>> danube = load_danube()
    >>> len(danube.events), len(danube.edges)
    (428, 30)
    """
    return load("Danube", URL, SHA256, lambda objects: _arrange(objects["danube"]))


def _arrange(data: dict[str, Any]) -> Dataset:
    raw, clustered = data["data_raw"].to_numpy(), data["data_clustered"]
    stations = [f"s{number}" for number in range(1, raw.shape[1] + 1)]
    events = pd.DataFrame(clustered.to_numpy(), columns=stations)
    events.insert(0, "year", clustered[clustered.dims[0]].to_numpy().astype(int))
    records = {
        f"s{number}": pd.Series(raw[:, number - 1], pd.date_range(day, periods=len(raw))).dropna()
        for day, numbers in _FIRST_DAYS.items()
        for number in numbers
    }
    daily = pd.DataFrame(records)[stations].rename_axis("date")
    edges = [(f"s{cause:.0f}", f"s{effect:.0f}") for cause, effect in data["flow_edges"]]
    return Dataset(
        daily, edges, "rivers", _CREDIT, "gauge", flow=True, events=events, labelled_by="makers"
    )
