"""A network method as a function, an R function and a program."""

import sys
from pathlib import Path

import numpy as np
import pytest

from causev import InputError, NetworkMethod, TailTable, check_method, get_method
from causev.core.errors import ForeignError
from tests.support import with_r, write

FILES = {
    "mine.py": """
import numpy as np

def gap(table, power=1):
    means = np.nanmean(table.values, axis=0) ** power
    return (means - means[:, None]) * (1 + table.flow)
""",
    "mine.R": """
gap <- function(table, power = 1) {
  means <- colMeans(table, na.rm = TRUE)^power
  stopifnot(identical(dim(table$values), dim(table)))
  outer(-means, means, "+") * (1 + table$flow)
}
flat <- function(table) 1:9
""",
    "program.py": """
import csv, os, sys
columns = [[float(v) for v in c[1:] if v] for c in zip(*csv.reader(sys.stdin))]
means = [sum(column) / len(column) for column in columns]
for a in means:
    print(*[(b - a) * (1 + int(os.environ["CAUSEV_FLOW"])) for b in means], sep=",")
""",
}
PROGRAM = f"network-command[run='\"{Path(sys.executable).as_posix()}\" -S program.py']"
TABLE = TailTable(np.array([[1, 2, 7], [3, np.nan, 9.0]]), flow=True)


@pytest.fixture(autouse=True)
def _files():
    for name, text in FILES.items():
        write(name, text)


@pytest.mark.parametrize("spec", ["mine.py:gap", pytest.param("mine.R:gap", marks=with_r), PROGRAM])
def test_each_language_gives_the_same_matrix_and_passes_the_checks(spec):
    assert get_method(spec).weights(TABLE).tolist() == [[0, 0, 12], [0, 0, 12], [-12, -12, 0]]
    assert all(check.passed for check in check_method(spec))


@pytest.mark.parametrize(
    ("function", "network"),
    [
        (lambda t: 0, True),
        (lambda table, lags=2: 0, True),
        (lambda x, y=0: 0, False),
        (lambda table, other: 0, False),
        (lambda *both: 0, False),
    ],
)
def test_the_arguments_tell_which_kind_a_function_is(function, network):
    assert isinstance(get_method(function), NetworkMethod) == network


@with_r
def test_an_answer_of_the_wrong_shape_is_explained():
    with pytest.raises(ForeignError, match="square matrix"):
        get_method("mine.R:flat").weights(TABLE)


def test_a_network_function_is_refused_for_a_pair(cli):
    write("t.csv", "a,b\n1,2\n3,4\n")
    assert "judges whole networks" in cli("pair", "t.csv", "-m", "mine.py:gap", status=2).stderr
    with pytest.raises(InputError, match="power"):
        get_method("mine.py:gap[pwer=2]")
