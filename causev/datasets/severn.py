"""Flow and rain at six gauges of the Severn, 1984–2015, from CAMELS-GB (Coxon et al. 2020).

Both are in mm a day, as the R package airGRiwrm distributes them (AGPL-3). They are downloaded on
first use, and not shipped.
"""

from typing import Any

import pandas as pd

from ..core.dataset import Dataset
from .download import as_days, load

URL = (
    "https://raw.githubusercontent.com/cran/airGRiwrm/"
    "2d0ed941ae2b95705d2a046a74726a23037369e4/data/Severn.rda"
)
SHA256 = "13877eec91348bba577900392e324e064842eb334e1baf2722fccab1581ad9a3"


def load_severn() -> Dataset:
    """Load the Severn data set, downloading it if the cache lacks it.

    Returns
    -------
    Dataset
        The columns ``flow_GAUGE`` and ``rain_GAUGE``, and the links between the flows.

    Examples
    --------
    >>> len(load_severn().edges)
    5
    """
    return load("Severn", URL, SHA256, lambda objects: _arrange(objects["Severn"]))


def _arrange(data: dict[str, Any]) -> Dataset:
    records = {
        f"{name}_{gauge}": pd.Series(table[column].to_numpy(float), as_days(table["DatesR"]))
        for name, column in (("flow", "discharge_spec"), ("rain", "precipitation"))
        for gauge, table in data["BasinsObs"].items()
    }
    links = data["BasinsInfo"][["gauge_id", "downstream_id"]].dropna().itertuples(index=False)
    edges = [(f"flow_{upper}", f"flow_{lower}") for upper, lower in links]
    credit = "CAMELS-GB (Coxon et al. 2020), in the R package airGRiwrm; AGPL-3."
    return Dataset(pd.DataFrame(records), edges, "rivers", credit, "gauge", labelled_by="makers")
