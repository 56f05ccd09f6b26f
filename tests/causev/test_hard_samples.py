"""Every method gives an awkward sample a right answer, or a message with cause and cure."""

import json

import numpy as np
import pandas as pd
import pytest

from causev import InvalidSampleError, get_method
from tests.support import PLAIN_METHODS, causal_pair, every_method, write

X, Y = causal_pair()
U = 0.9
REFUSED = {
    "constant": (X, np.ones(1000), "constant"),
    "infinite": (np.append(X[1:], np.inf), Y, "infinite"),
    "all missing": (X, np.full(1000, np.nan), "0 of 1000 rows"),
    "3 rows": (X[:3], Y[:3], "Bring more rows"),
    "20 rows": (X[:20], Y[:20], "more rows"),
    "opposite": (X, -X, "0 joint exceedances"),
}
AWKWARD = {
    "80% identical": (np.maximum(X, np.quantile(X, 0.8)), np.maximum(Y, np.quantile(Y, 0.8))),
    "integers": (X.round(), Y.round()),
    "threshold in ties": (np.where(abs(X - np.quantile(X, U)) < 0.3, np.quantile(X, U), X), Y),
    "capped": (X, np.minimum(Y, np.quantile(Y, 0.97))),
    "uniform": (X.argsort().argsort() / 1000, Y.argsort().argsort() / 1000),
    "cauchy": (np.exp(X), np.exp(X) + np.exp(Y - X**2)),
    "heavier than cauchy": (np.exp(2 * X), np.exp(2 * X) + np.exp(2 * (Y - X**2))),
}
#: Published so that it also judges variables that are never large together.
WITHOUT_JOINT_TAIL = ("adjusted-tail-coefficient",)
#: These need no joint exceedance either, and the first seven no tail at all.
ON_ALL_ROWS = ("grci", "roche", "loci", "heci", "cdci", "reci", "mean-rule")
WITHOUT_JOINT_TAIL += (*ON_ALL_ROWS, "angular-asymmetry", "scaling")
CAUTIONED = {"integers": "tied", "capped": "capped"}
CONTAINERS = {
    "list": list,
    "integer": lambda v: v.astype(int),
    "float32": lambda v: v.astype("float32"),
    "object": lambda v: v.astype(object),
    "nullable": lambda v: pd.array(v, "Int64"),
    "column vector": lambda v: v[:, None],
    "data frame": pd.DataFrame,
    "read-only": lambda v: np.frombuffer(v.tobytes()),
    "repeated index": lambda v: pd.Series(v, index=np.arange(len(v)) // 2),
}


@every_method
@pytest.mark.parametrize("case", REFUSED)
def test_a_hopeless_sample_is_refused(name, case):
    x, y, cause = REFUSED[case]
    if name in WITHOUT_JOINT_TAIL and case == "opposite":
        expected = "y->x" if name == "mean-rule" else "undecided"
        assert get_method(name).infer(x, y, U).direction == expected
        return
    if (
        name in ("reci", "heci", "mean-rule") and case == "20 rows"
    ):  # Enough for their few coefficients.
        assert get_method(name).infer(x, y, U).score
        return
    with pytest.raises(InvalidSampleError, match=cause):
        get_method(name).infer(x, y, U)


@pytest.mark.parametrize("case", [*REFUSED, *AWKWARD, "itself", "copy"])
def test_the_command_gives_what_infer_gives(case, cli):
    x, y, *cause = (REFUSED | AWKWARD | {"itself": (X, X), "copy": (X, 10 * X)})[case]
    table = pd.DataFrame({"a": x, "b": y})
    table.to_csv("pair.csv", index=False, na_rep="NA")
    names = [name for name in PLAIN_METHODS if not (cause and name in WITHOUT_JOINT_TAIL)]
    methods = [word for name in names for word in ("-m", name)]
    done = cli("pair", "pair.csv", "a", "b", *methods, "-u", "90%", "--json", status=2 * len(cause))
    if cause:
        assert cause[0] in done.stderr
        return
    for name, printed in zip(names, json.loads(done.stdout), strict=True):
        try:
            result = get_method(name).infer(table["a"], table["b"], U)
        except InvalidSampleError as error:
            result = error
        if isinstance(result, Exception):
            assert printed["message"] == str(result)
        else:
            assert printed["score"] == pytest.approx(result.score, abs=1e-9)
            assert set(result.notes) <= set(printed["notes"])


@every_method
def test_values_that_do_not_pair_up_are_refused(name):
    with pytest.raises(InvalidSampleError, match="1000 values and Y has 999"):
        get_method(name).infer(X, Y[1:], U)
    with pytest.raises(InvalidSampleError, match="different indexes"):
        get_method(name).infer(pd.Series(X), pd.Series(Y)[::-1], U)


def test_a_shorter_column_in_a_file_has_gaps(cli):
    lines = [f"{x},{y}" for x, y in zip(X, Y[:900], strict=False)] + [f"{x}," for x in X[900:]]
    done = cli("pair", write("a.csv", "\n".join(["a,b", *lines])), "a", "b", "--json")
    assert json.loads(done.stdout)[0]["dropped"] == 100


@every_method
def test_a_variable_against_itself_is_undecided(name):
    assert get_method(name).infer(X, X, U).direction == "undecided"


@every_method
@pytest.mark.parametrize(("x", "y"), [(X, 10 * X), (10 * X, X)], ids=["forward", "backward"])
def test_a_copy_in_other_units_gets_no_confident_guess(name, x, y):
    if name in ("causev", "causev-authors"):
        with pytest.raises(InvalidSampleError, match="units alone"):
            get_method(name).infer(x, y, U)
        return
    result = get_method(name).infer(x, y, U)
    assert (result.direction == "undecided") == (name not in ("scale-rule", "mean-rule"))
    assert "units alone" in result.notes[0]


@every_method
@pytest.mark.parametrize("case", AWKWARD)
def test_an_awkward_sample_gets_an_antisymmetric_score(name, case):
    x, y = AWKWARD[case]
    if (name, case) in [("heci", "integers"), ("cdci", "heavier than cauchy")]:
        with pytest.raises(InvalidSampleError, match="Bring more rows, or values that are not"):
            get_method(name).infer(x, y, U)
        return
    result = get_method(name).infer(x, y, U)
    assert get_method(name).infer(y, x, U).score == pytest.approx(-result.score, abs=1e-6)
    if case in CAUTIONED:
        assert CAUTIONED[case] in " ".join(result.notes)


@every_method
def test_a_cap_below_the_threshold_is_named(name):
    name += "[rows=joint]" if name in ON_ALL_ROWS else ""
    capped = np.minimum(Y, np.quantile(Y, 0.85))
    with pytest.raises(InvalidSampleError, match="150 are tied"):
        get_method(name).infer(X, capped, U)


@every_method
@pytest.mark.parametrize(("factor", "offset"), [(1e-12, 0), (1e12, 0), (1, 1e9)])
def test_the_size_of_the_numbers_does_not_matter(name, factor, offset):
    x, y = X * factor + offset, Y * factor + offset
    # Logarithms of values near 1e9 are linear, and so are those of values near 1e6.
    needs_zero = name in ("qtree", "spread-rule", "mean-rule")
    plain = (X + 1e6, Y + 1e6) if needs_zero and offset else (X, Y)
    expected = pytest.approx(get_method(name).infer(*plain, U).score, abs=1e-3)
    assert get_method(name).infer(x, y, U).score == expected


@every_method
@pytest.mark.parametrize("kind", CONTAINERS)
def test_the_container_does_not_matter(name, kind):
    x, y = (1000 * X).round(), (1000 * Y).round()
    wrap, method = CONTAINERS[kind], get_method(name)
    assert method.infer(wrap(x), wrap(y), U).score == method.infer(x, y, U).score


@every_method
@pytest.mark.parametrize("typed", ["95", "95%", "0,95"])
def test_a_threshold_as_people_type_it(name, typed):
    expected = get_method(name).infer(X, Y, 0.95)
    assert get_method(name).infer(X, Y, typed) == expected


@pytest.mark.parametrize(
    ("name", "option", "value"),
    [
        ("causev", "levels", 1),
        ("causev", "directions", 100),
        ("resit", "max_rows", 50),
        ("tail-coefficient", "k", 20),
    ],
)
def test_numpy_integers_are_options(name, option, value):
    numpy = get_method(name, **{option: np.int16(value)})
    plain = get_method(f"{name}[{option}={value}]").infer(X, Y, U, bootstrap=3, seed=1)
    assert numpy.infer(X, Y, U, bootstrap=np.int64(3), seed=np.uint8(1)) == plain
