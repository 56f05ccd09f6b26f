import errno
from pathlib import Path

import pandas as pd
import pytest

from causev import InputError, read_table
from causev.io.writing import replacing, write_csv
from tests.support import write


@pytest.mark.parametrize("kind", [object, "category", "string"])
def test_formulas_stay_text_and_numbers_stay_numbers(kind):
    frame = pd.DataFrame({"=1+1": [-1.5, 2], "name": pd.Series(["@sum", "x"], dtype=kind)})
    write_csv(Path("a.csv"), frame)
    assert Path("a.csv").read_text() == "'=1+1,name\n-1.5,'@sum\n2.0,x\n"
    assert read_table("a.csv").columns == ["=1+1", "name"]


def test_a_failed_write_leaves_the_old_file(tmp_path):
    def fill_the_disk():
        with replacing(path) as temporary:
            temporary.write_text("half")
            raise OSError(errno.ENOSPC, "No space left on device")

    path = write(tmp_path / "a.csv", "old")
    with pytest.raises(InputError, match="No space left"):
        fill_the_disk()
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_a_file_that_a_spreadsheet_has_open_costs_no_work(monkeypatch, caplog):
    def replace(source, target):
        if target.name == "a.csv":
            raise PermissionError(errno.EACCES, "Access is denied")
        return source.rename(target)

    old = write("a.csv", "old")
    monkeypatch.setattr(Path, "replace", replace)
    write_csv(old, pd.DataFrame({"q": [1]}))
    assert (old.read_text(), Path("a.new.csv").read_text()) == ("old", "q\n1\n")
    assert "open in another program" in caplog.text
