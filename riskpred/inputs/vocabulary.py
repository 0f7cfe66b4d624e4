"""The headers by which users' tables name each role, and the clues from which one is guessed.

Case, spacing, punctuation and abbreviations do not matter, so each header is listed once.
"""

import re

import numpy as np

from riskpred.inputs.status import CODES, WORDS
from riskpred.inputs.tables.checks import SUM
from riskpred.inputs.tables.headers import comparable, words_of
from riskpred.inputs.tables.numbers import parse_numbers
from riskpred.inputs.tables.profiles import ColumnProfile
from riskpred.inputs.tables.resolver import Clue, ColumnTest, Evidence

COUNT = ("freq", "frequency", "frequencies", "quantity", "qty", "counts", "number in state")
UNITS = (
    *("units sold", "units shipped", "shipped", "sold", "quantity shipped", "quantity sold"),
    *COUNT,
)
STATUS = ("failed", "event", "censored", "censor", "censoring", "state", "state f or s")
START = (
    *("sale date", "sales date", "date of sale"),
    *("in service date", "date in service", "install date"),
)
SHIP = ("shipment date", "shipping date", "date shipped")
FAILURE = ("date of failure", "date failed")
REPORT = ("return date", "date of return", "date reported")
SERIAL = ("serial number", "serial no", "s/n")
TOTALLED = ("units", "sales", "returns", "claims", "failures", "shipped", "sold")

# These serve only if the table has no better header for the role.
MODE = ("failure mode", "part", "part no", "failed part", "component")  # the best first
REPAIRED = ("repair date",)
PAID = ("paid date", "claim paid date")
STARTED_ON = (
    *("installation date", "date installed", "installed on", "commissioning date"),
    *("service start date", "warranty start date", "sold date", "date sold"),
)
FAILED_ON = ("fail date", "failed date", "failed on", "first failure date", "date of first failure")
TIME = ("time", "time to event", "time to f or s", "time to failure", "time in service", "life")

UNIT = re.compile(
    r"\b(hour|hr|day|week|month|year|minute|second|(?:kilo)?cycle|mile|km|kilomet(?:er|re))s?\b"
)
# Words in a header that point to a role. Roles choose their columns in this order, so that
# "entry_years" is the entry before it can be the age.
ROLE_WORDS = {
    "entry_date": r"entry|entered",
    "entry": r"entry|entered|truncat\w*",
    "lower": r"last inspect\w*|last ok|lower|left|from|start",
    "upper": r"upper|right|to|end",
    "start_date": r"sales?|sold|in service|install\w*|start\w*|first|commission\w*|regist\w*"
    r"|deliver\w*|purchase\w*",
    "ship_date": r"ship\w*|dispatch\w*|buil[dt]|manufact\w*|mfg|produc\w*",
    "failure_date": r"fail\w*|repair\w*|event|occur\w*|incident|breakdown",
    "report_date": r"report\w*|paid|claim\w*|receiv\w*|return\w*",
    "end_date": r"end\w*|last|remov\w*|fail\w*|stop\w*",
    "age": rf"age|time|life\w*|ttf|duration|mileage|odometer|{UNIT.pattern}",
    "units": r"units|qty|quantity|volume|sold|sales|ship\w*|built|produced|population",
    "status": r"status|state|result|outcome|event|censor\w*|fail\w*|mode",
    "serial": r"serial|vin|sn",
    "value": r"strength|stress|load|force|mpa|mor|value",
}
COUNTING = re.compile(
    r"^#|\b(n|no|num(?!eri)\w*|count(?!r|y|ies)\w*|units?|fail\w*|return\w*|claims?|cases|occurrences|total|pcs"
    r"|pieces|size|weight|anzahl|qty|quant\w*|freq\w*)\b"
)
NAMING = re.compile(r"\b(id|serial|code|mode|index|row)\b|\w\W+(no|number|nr)\W*$|\w\s*#$")
# "Unit price" and "Failure date" hold a counting word, but measure something else.
MEASURING = re.compile(
    r"\b(price|costs?|value|usd|eur|gbp|date|dt|year|age|time|hours|miles|mileage|km|kg|lbs?|mm"
    r"|rate|type|class|category|reason|cause)\b|[$€£%]"
)
# Headers of what follows from a failure, from the time in service, or from the batch's date
FOLLOWS = re.compile(
    r"\b(fail\w*|modes?|causes?|symptoms?|faults?|claim\w*|return\w*|repair\w*|replac\w*|remov\w*"
    r"|scrap\w*|disposition|outcome|status|costs?|refund\w*|mileage|odometer|miles|km|hours"
    rf"|cycles|age|date|day|week|month|quarter|year|{SUM})\b"
)
LOT = r"(lots?|batch(es)?)"
NUMBER = r"(id|no|nos|nr|nbr|num|number|n|nº|code|name|ref|reference|label|identifier)"
# Lot, Batch No., lot_id, Lot/Batch, Resin lot; but not Lot size, or Specimen in lot
LOT_HEADER = re.compile(rf"(?!.*\b(in|of|per|within|by)\b)(\w+ )*{LOT}( ?{LOT})?( ?{NUMBER})?")
COST = re.compile(r"\b(costs?|amount|amt|paid|expenses?)\b(?! (cent\w+|code|by|status|flag))")
PART = re.compile(r"\b(parts?|modes?|components?|causes?|symptoms?|faults?|defects?)\b")
MOST_STATUSES = 12


def names_lots(header: object) -> bool:
    return bool(LOT_HEADER.fullmatch(words_of(header)))


def has_word_of(role: str) -> ColumnTest:
    """A test of whether a column's header has one of the words that point to the role."""
    return lambda column: bool(re.search(rf"\b({ROLE_WORDS[role]})\b", column.words))


def has_few_values(column: ColumnProfile) -> bool:
    """Whether the column has no more distinct values than a status has."""
    return column.distinct <= (MOST_STATUSES if column.holds == "text" else 3)


def _header_holds(word: str) -> ColumnTest:
    return lambda column: word in comparable(column.header)


def _is_headed_as_a_count(column: ColumnProfile) -> bool:
    words = column.header.lower().replace("_", " ")
    if not COUNTING.search(words) or NAMING.search(words) or MEASURING.search(words):
        return False
    readings = (parse_numbers(column.sample, mark)[~column.sample.blank] for mark in ".,")
    return any((x % 1 == 0).all() and np.max(x, initial=0) > 1 for x in readings)


def _holds_few_and_many(column: ColumnProfile) -> bool:
    """Whether the cells look like counts of a few failures and of many survivors."""
    numbers = parse_numbers(column.sample, ".")
    numbers = numbers[np.isfinite(numbers)]
    if not len(numbers) or (numbers % 1).any() or FOLLOWS.search(column.words):
        return False
    numbers_the_rows = column.distinct == column.filled and np.ptp(numbers) < 2 * column.filled
    return bool(1 <= numbers.min() <= 3 and numbers.max() >= 10 and not numbers_the_rows)


def _holds_statuses(column: ColumnProfile) -> bool:
    """Whether it has a word such as failed or running, or nothing but yes and no."""
    values = [comparable(value) for value, _ in column.commonest]
    return any(x in WORDS for x in values) or all(x in CODES for x in values)


def _is_headed_as_a_cost(column: ColumnProfile) -> bool:
    priced = any(re.search(r"\d", value) for value, _ in column.commonest)
    return priced and column.holds != "dates" and bool(COST.search(column.words))


CLUES = (
    Clue("cost", Evidence.SIGN, _is_headed_as_a_cost),
    Clue("mode", Evidence.SIGN, lambda column: bool(PART.search(column.words))),
    Clue("serial", Evidence.LIKELY, _header_holds("serial")),
    Clue("entry", Evidence.LIKELY, _header_holds("entry")),
    Clue("entry_date", Evidence.LIKELY, _header_holds("entry")),
    Clue("count", Evidence.LIKELY, _is_headed_as_a_count),
    Clue("status", Evidence.SIGN, _holds_statuses),
    *(Clue(role, Evidence.SIGN, has_word_of(role)) for role in ROLE_WORDS),
)
LIFE_TABLE_CLUES = (
    # Most life tables need no serial numbers, so an unused column of them gets no warning.
    *(x for x in CLUES if (x.role, x.evidence) != ("serial", Evidence.LIKELY)),
    Clue("count", Evidence.SIGN, _holds_few_and_many),
)
FITS: dict[str, ColumnTest] = {
    "status": has_few_values,
    "serial": lambda column: column.holds != "dates",
}
