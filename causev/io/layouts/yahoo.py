"""Prices as yfinance saves them, under three rows of names, for one ticker or several."""

from ..lines import BETWEEN, Lines
from ..records import Part, without_notes


def read(lines: Lines) -> list[Part] | None:
    """Read a part for each ticker. The dates stand under the word Price."""
    prices, tickers = (lines.find(rf"{word}{BETWEEN}\S") for word in ("Price", "Ticker"))
    if prices is None or tickers is None or abs(prices - tickers) > 2:
        return None
    fields, owners = lines.cells(prices)[1:], lines.cells(tickers)[1:]
    if len(fields) != len(owners):
        return None
    names = [f"{owner} {field}" for owner, field in zip(owners, fields, strict=True)]
    cells = without_notes(
        lines.columns(["date", *names], max(prices, tickers) + 1), "date", lines.path
    )
    return [
        Part(
            cells,
            {n: f for n, f, o in zip(names, fields, owners, strict=True) if o == ticker},
            ticker,
        )
        for ticker in dict.fromkeys(owners)
    ]
