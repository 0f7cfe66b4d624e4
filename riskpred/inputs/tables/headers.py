"""Headers as text, and the forms in which two spellings of one compare equal."""

import re
import unicodedata
from functools import lru_cache
from math import isfinite
from typing import Any

from riskpred.inputs.tables.numbers import parse_number
from riskpred.results.spreadsheet import unguarded

ABBREVIATIONS = {
    "dt": "date",
    "dte": "date",
    "no": "number",
    "nbr": "number",
    "num": "number",
    "nr": "number",
    "qty": "quantity",
    "cnt": "count",
    "svc": "service",
    "ser": "serial",
    "shp": "ship",
    "rtn": "return",
    "rpt": "report",
    "mfg": "manufacture",
}


def as_text(cell: Any) -> str:
    """A label as it was typed; a workbook holds the label 7 as the number 7.0."""
    if not isinstance(cell, str):
        return f"{cell:.15g}" if isinstance(cell, float) else str(cell)
    if re.match(r'=".*"$', cell):  # how some exports keep a label's leading zeros
        cell = cell[2:-1]
    elif "'" in cell:
        cell = unguarded(cell)
    return cell if cell.isascii() else unicodedata.normalize("NFC", cell).replace("\u00a0", " ")


@lru_cache(4096, typed=True)
def comparable(header: Any) -> str:
    """A header without its case, spacing and punctuation."""
    text = as_text(header).casefold()
    return re.sub(r"[\W_]+", "", text) or text


@lru_cache(4096)
def spelled_out(header: str) -> str:
    """A `comparable` header with abbreviations in full, as for In-Service Dt or Claim #."""
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header).replace("#", " number ")
    words = re.findall(r"[^\W_]+", parted.casefold())
    return "".join(ABBREVIATIONS.get(word, word) for word in words)


def words_of(header: Any, digits: bool = True) -> str:
    """A header's words in lower case, parted by spaces: "failure date" for FailureDate."""
    text = as_text(header) if digits else re.sub(r"\d", " ", as_text(header))
    return re.sub(r"(?<=[a-z])(?=[A-Z])|[\W_]+", " ", text).casefold().strip()


def find_column(header: list[Any], wanted: str) -> list[int]:
    """The columns with this header: as written, or else in any case and spacing."""
    same = [i for i, cell in enumerate(header) if as_text(cell) == wanted]
    return same or [i for i, cell in enumerate(header) if comparable(cell) == comparable(wanted)]


def is_number(cell: Any) -> bool:
    return any(isfinite(parse_number(cell, mark)) for mark in ".,")
