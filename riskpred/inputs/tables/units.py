"""The units that headers state: Age (hr), Strength [MPa], Age in days."""

import re
from functools import lru_cache

from riskpred.results.calendar import days_in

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
