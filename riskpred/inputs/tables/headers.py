"""Headers as text: when two spellings are equal, and the units that they state."""

import re
import unicodedata
from functools import lru_cache
from math import isfinite
from typing import Any

from riskpred.inputs.tables.numbers import parse_number
from riskpred.results.calendar import days_in
from riskpred.results.csv_files import unguarded

# --------------------------------------------------------------------------------------------------
# Headers as text, and the forms in which two spellings of one compare equal.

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


# --------------------------------------------------------------------------------------------------
# The units that headers state: Age (hr), Strength [MPa], Age in days.

SPELLINGS = {
    "millisecond": "ms",
    "second": "s sec",
    "minute": "min",
    "hour": "h hr std stunden",
    "day": "d dy tage",
    "week": "w wk wochen",
    "month": "mo mon mth mnth monate",
    "quarter": "qtr",
    "year": "y yr jahre",
    "cycle": "cyc",
    "mile": "mi",
    "km": "kilometer kilometre",
    **dict.fromkeys(("Pa", "kPa", "GPa", "psi", "ksi", "N", "kN", "lbf"), ""),
    "MPa": "n/mm2 n/mm²",
}
UNITS = {word: unit for unit, more in SPELLINGS.items() for word in (unit.lower(), *more.split())}
SHORT = {"second": 1 / 86400, "minute": 1 / 1440, "hour": 1 / 24}  # in days
BRACKETED = re.compile(r"(.*?)\s*[(\[](?:in )?([^()\[\]]+)[)\]]", re.DOTALL | re.IGNORECASE)
LAST_WORD = re.compile(r"(.+?)(?:[\s_]in)?[\s_,/]+([^\W_]+\.?)", re.DOTALL | re.IGNORECASE)
OTHER_MEANINGS = {"min", "second", "std", "mon"}  # outside brackets
LONGEST_HEADER = 200


def unit_named(text: str) -> str | None:
    """Our name for a unit in any of its spellings."""
    word = text.strip().casefold().removesuffix(".")
    singular = word.removesuffix("s") if len(word) > 2 else word  # ns is no plural
    return UNITS.get(word) or UNITS.get(singular)


def unit_among_words(text: str) -> str | None:
    """The unit that one of the words names, as in "Hours in service"."""
    words = re.findall(r"[^\W_]+", text.casefold())
    units = (unit_named(word) for word in words if len(word) > 1 and word not in OTHER_MEANINGS)
    return next(filter(None, units), None)


@lru_cache(4096)
def split_unit(header: str) -> tuple[str, str | None]:
    """The header without the unit at its end, and that unit."""
    if len(header) <= LONGEST_HEADER:
        if (found := BRACKETED.fullmatch(header)) and (unit := unit_named(found[2])):
            return found[1], unit
        if (found := LAST_WORD.fullmatch(header)) and (unit := unit_among_words(found[2])):
            return found[1], unit
    return header, None


def length_in_days(unit: str) -> float | None:
    name = unit_named(unit) or ""
    return SHORT.get(name) or days_in(name)
