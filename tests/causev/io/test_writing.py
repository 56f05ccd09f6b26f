import errno
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

from causev import InputError, infer_network, read_table
from causev.io.writing import replacing, write_csv
from tests.support import river, write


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


@pytest.mark.parametrize(
    "words",
    [
        ("network", "in.csv", "-m", "scale-rule", "--bootstrap", 0, "--jobs", 1),
        ("run", "-s", "2d[parameter=2]", "-m", "scale-rule", "--replicates", 2, "--jobs", 1),
        ("export", "-s", "2d[parameter=2]", "--replicates", 2),
    ],
)
def test_a_command_that_fails_at_its_last_file_leaves_the_earlier_output(words, cli, monkeypatch):
    def contents():
        kept = (p for p in Path("out").rglob("*.*") if p.stem not in ("results", "run"))
        return {path: path.read_bytes() for path in kept}

    def replace(source, target):
        if target.name in ("report.html", "index.csv"):
            raise OSError(errno.ENOSPC, "No space left on device")
        return source.rename(target)

    river(300).to_csv("in.csv", index=False)
    cli(*words, "-u", 0.9, "--out", "out")
    before = contents()
    monkeypatch.setattr(Path, "replace", replace)
    assert "No space left" in cli(*words, "-u", 0.8, "--out", "out", status=2).stderr
    assert contents() == before


def test_any_name_gives_valid_graphml_and_no_escape_in_a_csv():
    names = ["a\uffff", "a\x1b", "a\ud800", "<&>"]
    table = pd.DataFrame(
        river(300).iloc[:, [0, 1, 2, 0]].to_numpy(), columns=pd.Index(names, dtype=object)
    )
    infer_network(table, "scale-rule", bootstrap=0, jobs=1).write("out")
    assert len(nx.read_graphml("out/network.graphml")) == 4
    assert b"\x1b" not in Path("out/pairs.csv").read_bytes()
