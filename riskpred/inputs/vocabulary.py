"""The headers by which users' tables name each role, and the clues from which one is guessed.

Case, spacing, punctuation and abbreviations do not matter, so each header is listed once.
"""

import re

import numpy as np

from riskpred.inputs.status import CODES, WORDS
from riskpred.inputs.tables.checks import SUM
from riskpred.inputs.tables.dates import is_day_number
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
    r"|deliver\w*|purchase\w*|invoice\w*|bill\w*",
    "ship_date": r"ship\w*|dispatch\w*|buil[dt]|manufact\w*|mfg|produc\w*",
    "failure_date": r"fail\w*|repair\w*|event|occur\w*|incident|breakdown|malfunction\w*",
    "report_date": r"report\w*|paid|claim\w*|receiv\w*|return\w*",
    "end_date": r"end\w*|last|remov\w*|fail\w*|stop\w*",
    "age": rf"age|time|life\w*|ttf|duration|mileage|odometer|{UNIT.pattern}",
    "units": r"units|qty|quantity|volume|sold|sales|ship\w*|built|produced|population",
    "status": r"status|state|result|outcome|event|censor\w*|fail\w*|mode|condition",
    "serial": r"serial|vin|sn",
    "value": r"strength|stress|load|force|mpa|mor|value",
}
# The like in German, French, Spanish and Japanese. These may be parts of a longer word.
FOREIGN_UNITS = {
    "hour": r"stunden|\bheures\b|\bhoras\b|(稼働|運転|使用)時間",
    "day": r"\b(betriebs)?tage\b|\bjours\b|\bd[ií]as\b|日数",
    "month": r"monate\b|\bmeses\b|月数",
    "year": r"jahre\b|\bannées\b|\baños\b|年数",
    "cycle": r"zyklen|lastwechsel|\bciclos\b|サイクル",
}
FOREIGN_WORDS = {
    "start_date": r"verkauf|\bkauf|inbetrieb|einbau|zulassung|rechnung|\bvente|en service|\bachat"
    r"|factur|\bventa\b|en (servicio|marcha)|instalaci|\bcompra\b|販売|購入|設置|開始",
    "ship_date": r"versand|liefer|herstell|produktion|expédi|livraison|fabrica|env[ií]o|出荷|製造",
    "failure_date": r"ausfall|schaden|reparatur|\bpanne|défaillance|réparation|\bfall[oa]\b"
    r"|aver[ií]a|reparaci|故障|発生|修理",
    "report_date": r"meld|eingang|erfass|reklamation|déclar|réclam|réception|reclama|\baviso"
    r"|notifica|受付|報告",
    "end_date": r"\bende|ausfall|ausbau|\bfin\b|\bpanne|\bfall[oa]\b|\bbaja\b|終了|故障",
    "age": r"\balter\b|laufzeit|dauer\b|\bâge\b|\bdurée|\bedad\b|\btiempo|時間|寿命|"
    + "|".join(FOREIGN_UNITS.values()),
    "units": r"menge|stück|anzahl|absatz|quantité|\bqté|\bunités|cantidad|unidades|数量|台数",
    "count": r"menge|stück|anzahl|quantité|\bqté|effectif|cantidad|数量|台数|件数",
    "failed": r"ausf[aä]ll|ausgefallen|defekt|\bpannes|défaillan|\bfall[oa]s|aver[ií]a|故障",
    "status": r"zustand|ausgefallen|\bétat\b|statut|\bestado\b|状態",
    "serial": r"serien|fahrgestell|\bs[ée]rie\b|製造番号|シリアル",
    "value": r"festigkeit|spannung|résistance|contrainte|resistencia|強度",
    "cost": r"kosten(?!stelle)|betrag|\bcoût|montant|\bcost[eo]\b|importe|費|金額",
}
FOREIGN_AMOUNT = re.compile(
    rf"{FOREIGN_WORDS['cost']}|preis|umsatz|wert\b|\bprix\b|\bprecio|\bvalor\b|単価|価格"
)
FOREIGN_NAMING = re.compile(r"nummer\b|\w\w(nr|id)$|\bn[uú]m[ée]ro (de )?(s[ée]rie|fact)|番号")
# Statuses that `init` suggests as failures. The readers take only those of inputs/status.py.
LIKELY_FAILED = re.compile(
    r"broke\w*|defe[ck]t\w*|faulty|ausgefallen|ausfall|(en)?panne|défaillant|fall(o|a|ado)"
    r"|averiad[oa]|故障"
)
COUNTING = re.compile(
    r"^#|\b(n|no|num(?!eri)\w*|count(?!r|y|ies)\w*|units?|fail\w*|return\w*|claims?|cases|occurrences|total|pcs"
    r"|pieces|size|weight|anzahl|qty|quant\w*|freq\w*|how many|tally|pezzi|pièces|piezas|peças"
    r"|aantal|stuks|antal+|häufigkeit|fréquence|frecuencia)\b"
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
AMOUNT = re.compile(r"\b(prices?|costs?|value|amount|amt|revenue|turnover|usd|eur|gbp)\b")
# A unit need not have entered service when it was first seen, invoiced or delivered.
VAGUE_START = re.compile(r"first|invoice|bill|deliver|rechnung|factur")
WHOLE_FLEET = re.compile(r"^(units|qty|quantity|n)$|\b(total|risk|sold|shipped|population)\b")
DATING = re.compile(r"\b(date|dt|fecha)\b|datum|日$|年月")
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
    patterns = [rf"\b({ROLE_WORDS[role]})\b"] if role in ROLE_WORDS else []
    patterns += [FOREIGN_WORDS[role]] if role in FOREIGN_WORDS else []
    return lambda column: any(re.search(pattern, column.words) for pattern in patterns)


def unit_in(header: str) -> str:
    """The unit of time or use that a header names; '' if none."""
    words = words_of(header)
    if found := UNIT.search(words):
        return {"hr": "hour"}.get(found[1], found[1])
    return next((unit for unit, x in FOREIGN_UNITS.items() if re.search(x, words)), "")


def names_an_age(column: ColumnProfile) -> bool:
    """Whether the header is a unit alone, as "hours" is, or a unit of running time."""
    rest = re.sub(r"\b(operating|running|run|service|in|age|time)\b", "", column.words)
    return bool(UNIT.fullmatch(rest.strip()))


def names_a_quantity(column: ColumnProfile) -> bool:
    """Whether the header says that units are counted. Sales and volume may be money."""
    counted = re.search(r"\b(qty|quantity|units|pcs|pieces)\b", column.words)
    return bool(counted) or has_word_of("count")(column)


def is_plainly_dated(column: ColumnProfile) -> bool:
    """Whether a column of numbers that may be dates cannot just as well be amounts."""
    return not is_day_number(column.commonest[0][0]) or bool(DATING.search(column.words))


def may_be_dated(column: ColumnProfile) -> bool:
    """Whether the column is no amount, count or code that happens to read as dates."""
    if column.holds != "numbers" or DATING.search(column.words):
        return True
    headed = any(x.search(column.words) for x in (AMOUNT, FOREIGN_AMOUNT, NAMING, FOREIGN_NAMING))
    return column.is_whole and not headed and not has_word_of("count")(column)


def may_count(column: ColumnProfile) -> bool:
    """Whether the column is no identifier, amount, year or date, which are numbers too."""
    if any(x.search(column.words) for x in (AMOUNT, FOREIGN_AMOUNT, FOREIGN_NAMING, DATING)):
        return False
    if column.holds != "numbers":
        return True  # which its kind of cells will tell
    if NAMING.search(column.words) or (column.identifies and not has_word_of("units")(column)):
        return False
    known = np.isfinite(column.numbers)
    low, high = (
        np.min(column.numbers[known], initial=np.inf),
        np.nanmax(column.numbers[known], initial=0),
    )
    years = low >= 1980 and high <= 2050 and column.distinct < column.filled / 2
    return not years and not (low >= 190001 and np.isfinite(column.days[known]).all())


def holds_calendar_years(column: ColumnProfile) -> bool:
    """Whether the column has years such as 2024, under a header that would suit an age too."""
    headed = unit_in(column.header) == "year"
    return headed and column.is_whole and bool(np.nanmin(column.numbers) >= 1900)


def has_few_values(column: ColumnProfile) -> bool:
    """Whether the column has no more distinct values than a status has."""
    return column.distinct <= (MOST_STATUSES if column.holds == "text" else 3)


def _header_holds(word: str) -> ColumnTest:
    return lambda column: word in comparable(column.header)


def _is_headed_as_a_count(column: ColumnProfile) -> bool:
    words = column.header.lower().replace("_", " ")
    if not COUNTING.search(words) or NAMING.search(words) or MEASURING.search(words):
        return False
    if column.numbers_the_rows and not re.search(r"fail|return|claim|count|qty|quant", words):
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
    known = [x for x in values if x in WORDS or LIKELY_FAILED.fullmatch(x)]
    # The C among grades A, B and C does not mean censored.
    worded = any(len(x) > 1 for x in known) or 2 * len(known) >= len(values) + ("f" not in known)
    return worded or all(x in CODES for x in values)


def _may_be_money(column: ColumnProfile) -> bool:
    priced = any(re.search(r"\d", value) for value, _ in column.commonest)
    dated = column.holds == "dates" or DATING.search(column.words)
    return priced and not dated and not column.identifies


def _is_headed_as_a_cost(column: ColumnProfile) -> bool:
    return bool(COST.search(column.words)) or has_word_of("cost")(column)


def _holds_money(column: ColumnProfile) -> bool:
    """Whether its cells are amounts to the cent, under a header that names nothing else."""
    if column.holds != "numbers" or column.is_whole or MEASURING.search(column.words):
        return False
    cents = 100 * column.numbers[np.isfinite(column.numbers)]
    to_the_cent = (
        np.allclose(cents, cents.round(), rtol=0, atol=1e-4) and (cents.round() % 10).any()
    )
    return bool(to_the_cent and np.median(cents) >= 1000 and not has_word_of("age")(column))


CLUES = (
    Clue("cost", Evidence.SIGN, _is_headed_as_a_cost),
    Clue("mode", Evidence.SIGN, lambda column: bool(PART.search(column.words))),
    Clue("serial", Evidence.LIKELY, _header_holds("serial")),
    Clue("entry", Evidence.LIKELY, _header_holds("entry")),
    Clue("entry_date", Evidence.LIKELY, _header_holds("entry")),
    Clue("count", Evidence.LIKELY, _is_headed_as_a_count),
    Clue("status", Evidence.SIGN, _holds_statuses),
    *(Clue(role, Evidence.SIGN, has_word_of(role)) for role in (*ROLE_WORDS, "count")),
)
CLAIM_CLUES = (*CLUES, Clue("cost", Evidence.SIGN, _holds_money))
LIFE_TABLE_CLUES = (
    # Most life tables need no serial numbers, so an unused column of them gets no warning.
    *(x for x in CLUES if (x.role, x.evidence) != ("serial", Evidence.LIKELY)),
    Clue("count", Evidence.SIGN, _holds_few_and_many),
    Clue("failed", Evidence.SIGN, has_word_of("failed")),
)
FITS: dict[str, ColumnTest] = {
    **dict.fromkeys(("units", "count", "failed", "running"), may_count),
    **dict.fromkeys((x for x in ROLE_WORDS if x.endswith("_date")), may_be_dated),
    "status": has_few_values,
    "cost": _may_be_money,
    "serial": lambda column: column.holds != "dates",
}
