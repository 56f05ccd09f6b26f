import gzip

import numpy as np
import pandas as pd
import pytest

from causev import CausevError, TailSample, get_method, infer_network, read_table
from causev.core.runtime import limits
from tests.support import causal_pair, river, small_run, write


def test_too_many_rows_are_refused_without_being_copied():
    huge = np.broadcast_to(1.0, 10**11)
    with pytest.raises(CausevError, match="the limit is 10,000,000"):
        TailSample(huge, huge)


def test_too_many_resamples():
    with pytest.raises(CausevError, match="100,000"):
        get_method("scale-rule").infer(*causal_pair(), bootstrap=10**9)


def test_too_many_stations_or_scores():
    with pytest.raises(CausevError, match="Too many stations"):
        infer_network(pd.DataFrame(np.ones((20, 1001))))
    with pytest.raises(CausevError, match="Too many scores"):
        infer_network(pd.DataFrame(np.ones((20, 500))), bootstrap=1000)


def test_too_large_a_suite_makes_no_folder(tmp_path):
    with pytest.raises(CausevError, match="Too many calls"):
        small_run(replicates=10**7, thresholds=[0.9, 0.95], out="run")
    assert not (tmp_path / "run").exists()


def test_too_many_columns():
    with pytest.raises(CausevError, match="Too many columns"):
        read_table(write("wide.csv", "\n".join([",".join(["1.5"] * 2001)] * 3)))


@pytest.mark.parametrize("limit", ["ROWS", "FILE_CELLS", "FILE_BYTES"])
@pytest.mark.parametrize("save", ["to_csv", "to_parquet"])
def test_too_large_a_file(limit, save, monkeypatch):
    getattr(river(2000), save)("table")
    monkeypatch.setattr(limits, limit, 1000)
    with pytest.raises(CausevError, match="the limit is 1,000"):
        read_table("table")


def test_a_small_file_cannot_unpack_past_the_limit(monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 10_000)
    with pytest.raises(CausevError, match="once unpacked"):
        read_table(write("a.gz", gzip.compress(b"1,2\n" * 10**5)))


def test_too_many_cells_are_refused_before_any_is_built():
    many = {"thresholds": np.linspace(0.8, 0.9, 10_000), "sizes": range(100, 10_100)}
    with pytest.raises(CausevError, match="Too many cells in the suite: 100,000,000"):
        small_run(**many)
