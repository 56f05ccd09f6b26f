"""The sets of pairs on which papers on mean-level methods report, downloaded on first use."""

import hashlib
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..core.errors import InputError, UnavailableError
from ..core.scenario import Pair
from .cause_effect import in_folder, tagasovska_pairs, tuebingen_pairs

URL = (
    "https://raw.githubusercontent.com/aleximmer/loci/da61b8cdf95cbbc00fc42d351f89e64410f535f4/data"
)
_TAGASOVSKA = "Tagasovska, Chavez-Demoulin and Vatter (2020)"
_MOOIJ = "Mooij, Peters, Janzing, Zscheischler and Schölkopf (2016)"


class StandardSet(NamedTuple):
    """A set's folder under `URL`, who made and labelled it, and the `checksum` of its pairs."""

    folder: str
    credit: str
    sha256: str


SETS = {
    "AN": StandardSet(
        "ANLSMN_pairs/AN",
        _TAGASOVSKA,
        "69ca6c21e2841d40a27c1dff2e83f01aebca4252384cea96d5464b8e034e5da3",
    ),
    "AN-s": StandardSet(
        "ANLSMN_pairs/AN-s",
        _TAGASOVSKA,
        "b243bfd7a46f85c3a20bfa0b55690752acf602b3ba8ea4d500d05f680efb9d2b",
    ),
    "LS": StandardSet(
        "ANLSMN_pairs/LS",
        _TAGASOVSKA,
        "e4914ea556b7b4b8da32c419065d213b59e082b864d9c4bc50248314a654f8c9",
    ),
    "LS-s": StandardSet(
        "ANLSMN_pairs/LS-s",
        _TAGASOVSKA,
        "1711b059f82f6c3b564c6060789c61ff09cf64bde1cb5a25afcd03a53afb1baf",
    ),
    "MN-U": StandardSet(
        "ANLSMN_pairs/MN-U",
        _TAGASOVSKA,
        "7e1ca73f870d162e4c9fad0b9853f192bcb3f205c9a8876d101a09dcaee43a8e",
    ),
    "SIM": StandardSet(
        "Benchmark_simulated/SIM",
        _MOOIJ,
        "e61a0ce40bf42cd35be517cbac066cc57f3e6f33c9d14362438eb2e9b5b65657",
    ),
    "SIM-c": StandardSet(
        "Benchmark_simulated/SIM-c",
        _MOOIJ,
        "2af9695d5eeb896df596d1ed8491b37ece71acbf62f2557957b21498d28ecae3",
    ),
    "SIM-G": StandardSet(
        "Benchmark_simulated/SIM-G",
        _MOOIJ,
        "3c3f6dd8658413ef1fb8eb320da8fb5896f04419fc5371f1102cf9198274ca20",
    ),
    "SIM-ln": StandardSet(
        "Benchmark_simulated/SIM-ln",
        _MOOIJ,
        "fc05bc703a04eef5b87c215a37d70fb05dc19ddc1136e4312ec386ab46fbb741",
    ),
    "Tuebingen": StandardSet(
        "Tuebingen", _MOOIJ, "c899dc6c866947b3cf137f9ea194cc5dc0691dc6021f39484bbf5fbc2ee46120"
    ),
}


def checksum(pairs: Sequence[Pair]) -> str:
    """Return the SHA-256 of the numbers in some pairs, cause first, with their weights."""
    digest = hashlib.sha256()
    for pair in pairs:
        digest.update(np.concatenate([pair.x, pair.y, [pair.weight]]).astype("<f8").tobytes())
    return digest.hexdigest()


def load_standard(name: str, folder: str | Path | None = None) -> list[Pair]:
    """Load one of the `SETS` from the cache, or from a `folder` that is laid out as `URL` is."""
    from .download import Remote, fetch

    facts = SETS[name]
    read = tagasovska_pairs if facts.credit == _TAGASOVSKA else tuebingen_pairs
    if folder is not None:
        if not Path(folder, facts.folder).is_dir():
            raise UnavailableError(
                f"'{folder}' has no folder {facts.folder}. Unpack the set there."
            )
        return read(in_folder(Path(folder, facts.folder)))
    places: list[Path] = []

    def download(files: Sequence[str]) -> list[Path]:
        remotes = [Remote(f"{URL}/{facts.folder}/{f}", None, f"standard-{name}-{f}") for f in files]
        by_hand = f"each FILE of {URL}/{facts.folder} as standard-{name}-FILE"
        paths = fetch(f"standard {name}", remotes, by_hand)
        places.extend(paths)
        return paths

    try:
        pairs = read(download)
    except UnavailableError:
        raise
    except InputError:
        pairs = []
    if checksum(pairs) != facts.sha256:
        raise UnavailableError(
            f"The set {name} has the wrong checksum. Delete the files standard-{name}-pair* in "
            f"'{places[0].parent}', and they will be downloaded again."
        )
    return pairs
