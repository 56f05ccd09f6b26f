"""Give each true link of a network a row, so that links are counted as pairs are."""

import json

import numpy as np
import pandas as pd

from ..plan import Plan

#: The bounds between the classes of a link's share of the flow at its lower end.
SHARES = {"under 1%": 0.01, "1–10%": 0.1, "10–50%": 0.5, "over 50%": np.inf}


def by_link(results: pd.DataFrame, plan: Plan) -> pd.DataFrame:
    """Replace each network's row by one for each of its true links.

    Each link is a sample of its own. Its row also has ``share``, its class among `SHARES`, and as
    ``auroc`` the share of the false links that it outweighs, with the weight ``auroc_weight``.
    """
    whole = results["scenario"].isin([k for k, s in plan.scenarios.items() if s.network])
    if not whole.any():
        return results
    networks = results[whole]
    lost = [["", "", False, 0.5, None]]
    lists = [json.loads(d)["links"] if isinstance(d, str) else lost for d in networks["details"]]
    counts = np.array([len(own) for own in lists])
    rows = networks.iloc[np.repeat(np.arange(len(networks)), counts)].reset_index(drop=True)
    links = pd.DataFrame(
        [link for own in lists for link in own], columns=["x", "y", "found", "placement", "share"]
    )
    real = rows["scenario"].isin([k for k, s in plan.scenarios.items() if s.real])
    link = np.concatenate([np.arange(count) for count in counts])
    # The samples of a real scenario may be parts of one river. Each simulated one is a river.
    river = np.where(real, rows["data_set"], -1 - rows["related"])
    stations = pd.MultiIndex.from_arrays([np.tile(river, 2), pd.concat([links["x"], links["y"]])])
    cause, effect = -1 - stations.factorize()[0].reshape(2, -1)
    applies = rows["success"].notna()
    rows = rows.assign(
        sample=rows["sample"] * counts.max() + link + results["sample"].max() + 1,
        dependent=True,
        cause=cause,
        effect=effect,
        data_set=river,
        share=pd.cut(links["share"].astype(float), [-np.inf, *SHARES.values()], labels=[*SHARES]),
        success=links["found"].astype(float).where(applies),
        score=(2.0 * links["found"] - 1).where(rows["status"] == "ok"),
        weight=1.0,
        auroc=links["placement"].where(applies),
        auroc_weight=1 / np.repeat(counts, counts),
    )
    pairs = results[~whole]
    if pairs.empty:
        return rows
    return pd.concat([pairs, rows], ignore_index=True)
