import tarfile
from pathlib import Path

import numpy as np
import pytest

from causev import InputError, get_scenario
from causev.datasets.standard import SETS, checksum
from tests.support import small_run, write


@pytest.fixture(scope="module")
def unpacked(data, tmp_path_factory):
    folder = tmp_path_factory.mktemp("standard")
    with tarfile.open(data / "standard/pairs.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    (folder / "Tuebingen").symlink_to(data / "tuebingen")
    return folder


@pytest.mark.parametrize("name", SETS)
def test_each_set_has_its_checksum(name, unpacked):
    pairs = get_scenario("standard", set=name, folder=unpacked).pairs()
    assert len(pairs) == (99 if name == "Tuebingen" else 100)
    assert checksum(pairs) == SETS[name].sha256


def test_the_published_accuracies(unpacked):
    """Of Duong and Nguyen's method and of HECI, as Tran et al. (2024) stored their scores."""
    scenarios = [f'standard[set={name},folder="{unpacked}"]' for name in ("LS-s", "SIM-c")]
    summary = small_run(methods=["cdci", "heci"], scenarios=scenarios, thresholds=None).summary
    assert list(summary["success_rate"]) == pytest.approx([0.95, 0.55, 0.72, 0.55])


def test_the_cache_is_flat_and_checked(unpacked):
    Path("cache").mkdir()
    for path in (unpacked / SETS["LS"].folder).iterdir():
        Path(f"cache/standard-LS-{path.name}").write_bytes(path.read_bytes())
    assert len(get_scenario("standard[set=LS]").pairs()) == 100
    Path("cache/standard-LS-pair_7.txt").write_text("a\n<html>")
    with pytest.raises(InputError, match=r"wrong checksum\. Delete the files standard-LS-pair"):
        get_scenario("standard[set=LS]").pairs()
    with pytest.raises(InputError, match="could not be downloaded"):
        get_scenario("standard[set=AN]").pairs()


def test_the_simulated_sets_are_not_called_real():
    write("sets/ANLSMN_pairs/AN/pairs_gt.txt", "1\n")
    values = np.random.default_rng(0).normal(size=(50, 3))
    np.savetxt("sets/ANLSMN_pairs/AN/pair_1.txt", values, delimiter=",", header="row,x,y")
    run = small_run(scenarios=["standard[set=AN,folder=sets]"], thresholds=[0])
    assert [ranking.real for ranking in run.findings.rankings] == [False]
