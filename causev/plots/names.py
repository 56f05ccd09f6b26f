"""Fit a user's names into a table or a figure. This module needs no matplotlib."""


def shortened(text: str, length: int) -> str:
    """Cut the middle out of a long name, whose two ends usually tell it apart."""
    half = length // 2
    return text if len(text) <= length else f"{text[: length - half - 1]}…{text[-half:]}"
