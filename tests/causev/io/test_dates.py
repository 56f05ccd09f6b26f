import pandas as pd
import pytest

from causev import InputError, read_table
from tests.support import write

DAYS = pd.date_range("2001-03-01", periods=45)


def dates(cells, **options):
    path = write("a.csv", "\n".join(["date;q", *(f"{cell};1.5" for cell in cells)]))
    return list(read_table(path, **options).dates())


@pytest.mark.parametrize(
    "spelling",
    [
        *("%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%d-%m-%Y"),
        *("%d-%b-%Y", "%d %B %Y", "%b %d, %Y", "%Y-%m-%d 12:00:00", "%Y-%m-%dT23:00+01:00"),
        "%m/%d/%Y 1:00 PM",
    ],
)
def test_the_usual_spellings(spelling):
    assert dates(DAYS.strftime(spelling)) == list(DAYS)


@pytest.mark.parametrize(("order", "month"), [("dmy", 2), ("mdy", 1)])
def test_day_and_month_are_never_guessed(order, month):
    with pytest.raises(InputError, match="--date-order"):
        dates(["01/02/2001", "03/02/2001"])
    assert dates(["01/02/2001", "03/02/2001"], date_order=order)[0].month == month


def test_two_digit_years_are_announced(caplog):
    assert dates(["30.06.85"], date_order="dmy") == [pd.Timestamp("1985-06-30")]
    assert "two-digit years" in caplog.text


@pytest.mark.parametrize("cells", [["13/01/2001", "01/14/2001"], ["2001-02-28", "2001-02-30"]])
def test_an_impossible_date_is_reported_with_its_row(cells):
    with pytest.raises(InputError, match="row 3"):
        dates(cells)


def test_a_spreadsheets_count_of_days():
    assert dates([36951, 36952]) == list(DAYS[:2])
    with pytest.raises(InputError, match="count of days"):
        dates([1, 2])


def test_dates_from_year_month_and_day():
    table = read_table(write("a.csv", "Year,Month,Day,q\n2001,3,1,1.5\n"))
    assert list(table.dates()) == [DAYS[0]]


@pytest.mark.parametrize(("save", "name"), [("to_excel", "a.xlsx"), ("to_parquet", "a.parquet")])
def test_typed_dates_and_their_years(save, name):
    getattr(pd.DataFrame({"q": 1.5}, index=DAYS), save)(name)
    assert list(read_table(name).dates()) == list(DAYS)
    assert set(read_table(name).labels("year")) == {2001}
