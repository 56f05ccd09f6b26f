import pandas as pd
import pytest

from causev import InputError, read_edges
from tests.support import write

STATIONS, EDGES = ["Ulm", "8", "9"], [("Ulm", "8"), ("8", "9")]


@pytest.mark.parametrize(
    "content",
    [
        "cause,effect\nUlm,8\n8,9\n",
        "Effect;Cause\r\n8;ULM\r\n9;8\r\n".encode("utf-16"),
        "The river\n\nfrom\tto\tkm\nUlm\t8\t1,5\n8\t9\t2,5\n",
        '"","cause","effect"\n"1","Ulm",8\n"2","8",9\n',
        '"cause" "effect"\n"1" "Ulm" 8\n"2" "8" 9\n',
        "Ulm,8\n8,9\n",
    ],
)
def test_text_files(content):
    assert read_edges(write("edges", content), STATIONS) == EDGES


@pytest.mark.parametrize(("save", "name"), [("to_excel", "a.xlsx"), ("to_parquet", "a.parquet")])
def test_xlsx_and_parquet(save, name):
    getattr(pd.DataFrame({"cause": ["Ulm", "8"], "effect": [8, 9]}), save)(name)
    assert read_edges(name, STATIONS) == EDGES


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("cause,effect\nUlm,8\nUlmm,9\n", "row 3.*Did you mean 'Ulm'"),
        ("cause,effect\n8,8\n", "to itself"),
        ("cause,effect\nUlm,8\n9,\n", "row 3, lacks a station"),
        ("cause,effect\n", "no edges"),
        ("left,right\nUlm,8\n", "unclear which column"),
    ],
)
def test_faults_are_explained(content, message):
    with pytest.raises(InputError, match=message):
        read_edges(write("edges", content), STATIONS)
