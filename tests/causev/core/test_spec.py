import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from causev import InputError
from causev.core.spec import format_spec, parse_spec

VALUES = st.one_of(
    st.integers(),
    st.floats(allow_nan=False, allow_infinity=False),
    st.booleans(),
    st.none(),
    st.text(),
    st.text("a1.,=[]\"'\\ :py"),
    st.just("my.py:Class"),
)
OPTIONS = st.dictionaries(st.text("abc_", min_size=1, max_size=4), VALUES, max_size=4)


@settings(max_examples=300)
@given(st.sampled_from(["causev", "cdt:RECI", "a [1]/b.py:C"]), OPTIONS)
def test_what_is_written_is_read_back(name, options):
    assert repr(parse_spec(format_spec(name, options))) == repr((name, options))


@settings(max_examples=300)
@given(st.text("ab1.,=[]\"' -"))
def test_any_text_is_read_stably_or_refused(text):
    try:
        parsed = parse_spec(f"m[{text}")
    except InputError:
        return
    assert parse_spec(format_spec(*parsed)) == parsed


def test_spaces_quotes_and_hyphens():
    parsed = parse_spec(" resit[ max-rows = 50 , file='C:\\a b.csv', ] ")
    assert parsed == ("resit", {"max_rows": 50, "file": "C:\\a b.csv"})


@pytest.mark.parametrize("spec", ["m[a=1", "m[a]", "m[a=0,5]", "m[a=1,a=2]", "m[a=1]x", "m[a=]"])
def test_malformed_options_are_refused(spec):
    with pytest.raises(InputError, match="option"):
        parse_spec(spec)
