"""Dates as people and spreadsheets write them. Each becomes the span of days that it covers.

dateutil is not used. It reads Mar-23 as 23 March of this year, gives one day for a month, and knows
no quarters, weeks or Excel day numbers.
"""

import re
import unicodedata
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from riskpred.inputs.tables.column import Column
from riskpred.inputs.tables.numbers import unwrap
from riskpred.results.calendar import DATE_ORDERS
from riskpred.stats.arrays import Bools, Floats

Span = tuple[float, float]  # the first day and the day after the last, as ordinals
UNREAD: Span = (np.nan, np.nan)
LONGEST = 80  # characters
EXCEL_DAY_ZERO = date(1899, 12, 30).toordinal()
UNIX_DAY_ZERO = date(1970, 1, 1).toordinal()
DAYS_TO_1904 = 1462  # from Excel's usual day zero to that of older Macs
# English, German, French and Spanish. Babel lacks "Mrz", which German Excel writes.
MONTH_NAMES = (
    "january januar janvier enero jänner",
    "february februar février febrero",
    "march märz mrz mars marzo",
    "april avril abril",
    "may mai mayo",
    "june juni juin junio",
    "july juli juillet julio",
    "august août agosto",
    "september septembre septiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember décembre diciembre",
)
MONTHS = {
    name[:length]: number
    for number, names in enumerate(MONTH_NAMES, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}
# A zone is dropped with the time, so the day stays the local one.
ZONE = (
    r"(?:z|utc?|[a-z]{1,3}[sdem]t|[a-z]t|msk|mes?z)?\s*(?:[-+]\d\d?(?::?\d\d)?)?"
    r"\s*(?:[a-z]{3,4}(?<=[tc])|\[?[a-z]+/[a-z_/]+\]?|\([a-z ]+\))?"
)
CLOCK = r"\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?"
TIME = re.compile(
    rf"(?:[ t:]|, )\s*(?:오[전후]|[上下]午|午[前後])?\s*{CLOCK}\s*(?:[ap]m)?\s*{ZONE}$"
    rf"|(?<=\d{{8}})t\d{{4,6}}{ZONE}$"  # 20220822T1015Z
    rf"| {CLOCK} {ZONE}(?= \d{{4}}$)"  # Mon Aug 22 10:15:00 CEST 2022
    r"|(?<=\d{4}-\d\d-\d\d)\s?(?:z|utc|[-+]\d\d:\d\d)$"
)
EAST_ASIAN = re.compile(
    r"(\d{4})\s*[年년]\s*(?:(\d\d?)\s*[月월]\s*(?:(\d\d?)\s*[日号일])?)?"
    r"\s*(?:\(\w\)|\w曜日|\w요일|星期\w)?"  # the weekday
    rf"\s*(?:오[전후]|[上下]午|午[前後])?\s*(?:{CLOCK}|\d\d?[時时시][\d\s分秒분초]*)?"
)
COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)?(?:[.,]0+)?")
# The last day that a database holds; 2958465 is Excel's number for it, and 4712 Oracle's year.
LAST_YEAR = r"(?:9999|9998|2999|3000|4000|4712)"
OPEN_END = re.compile(
    rf"{LAST_YEAR}(?:\W\d\d?\W\d\d?|年\d+月\d+日)|\w{{1,3}}\W\w{{1,3}}\W+{LAST_YEAR}"
    r"|(?:99991231|29991231|99999999|2958465)(?:\.\d+)?|infinity"
)
# What systems write for no date, where that is no day of ours. Excel shows its 0 in several ways.
NO_DATE = re.compile(
    r"[0\W]*0|0?1\W0?1\W(?:0001|1753|1601)|(?:0001|1753|1601)\W?01\W?01|1900\W01\W00"
    r"|(?:0?0\W0?1|0?1\W0?0)\W1900"
)
FILLER = re.compile(
    r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\b|(?<=\d)(?:st|nd|rd|th)\b|\b(?:of|de)\b"
)
ISO = re.compile(r"([12][0-9]{3})-([0-9]{2})-([0-9]{2})")  # the commonest, so it is tried first
ISO_INTERVAL = re.compile(r"(\d{4}-\d\d-\d\d)/(\d{4}-\d\d-\d\d)")  # as pandas writes a week
DAY_NUMBER = re.compile(r"[1-7][0-9]{4}([.,][0-9]+)?")
TOKEN = re.compile(r"[0-9]+|[^\W\d_]+")
# A date's form has a letter for each token. Y: a year of four digits; n: a short number; M: a
# month's name; q, w and m: that letter itself. Each form gives the meaning of its numbers.
FORMS = {
    **dict.fromkeys(("Ynn", "YMn"), "ymd"),
    **dict.fromkeys(("nMY", "nMn"), "dmy"),
    **dict.fromkeys(("MnY", "Mnn"), "mdy"),
    **dict.fromkeys(("Yn", "YM", "Ymn"), "ym"),
    **dict.fromkeys(("nY", "MY", "Mn"), "my"),
    **{"Yqn": "yq", "qnY": "qy", "qnn": "qy", "Ywn": "yw", "wnY": "wy", "Y": "y"},
}
PERIOD_LETTERS = ("q", "w", "m")
UNCLEAR_FORMS = {"nnY": ("dmy", "mdy"), "nnn": ("dmy", "mdy", "ymd")}


class NumberFrom1904(float):
    """A number in a workbook that counts days from 1904. As a date it is not the plain number."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, NumberFrom1904) and float(self) == float(other)

    def __hash__(self) -> int:
        return hash(float(self))


@dataclass(frozen=True)
class Days:
    """A column of dates. Both ends are not a number where there is no date."""

    first: Floats
    end: Floats

    @property
    def known(self) -> Bools:
        return ~np.isnan(self.first)

    @property
    def coarse(self) -> Bools:
        return self.end - self.first > 1

    def where(self, kept: Bools) -> "Days":
        return Days(np.where(kept, self.first, np.nan), np.where(kept, self.end, np.nan))


def month_span(year: int, month: int, months: int = 1) -> Span:
    later = month - 1 + months
    return date(year, month, 1).toordinal(), date(year + later // 12, later % 12 + 1, 1).toordinal()


def name_of(span: Span) -> str:
    """A span as ISO writes it: 2024-03-31, 2024-03, 2024-Q1 or 2024. A week is its first day."""
    first, end = span
    day = date.fromordinal(int(first))
    if end - first < 28:
        return day.isoformat()
    if end - first < 32:
        return day.isoformat()[:7]
    return f"{day.year}-Q{(day.month + 2) // 3}" if end - first < 93 else str(day.year)


def period_as_text(period: "pd.Period") -> str:
    """A pandas Period as text that means the same days. Its own, 2024Q1, may be a fiscal one."""
    first, last = (date(x.year, x.month, x.day) for x in (period.start_time, period.end_time))
    span = (first.toordinal(), last.toordinal() + 1)
    return name_of(span) if readings(name_of(span)) == {"": span} else f"{first}/{last}"


def month_named(cell: Any) -> int | None:
    """The month, if the cell holds its name alone."""
    return MONTHS.get(str(cell).lower().rstrip("."))


def is_day_number(cell: Any) -> bool:
    """Whether this is a spreadsheet's count of days, left without its date format."""
    return bool(DAY_NUMBER.fullmatch(str(cell)))


def _text_of(cell: Any) -> str:
    text = unwrap(cell).lower() if isinstance(cell, str) else f"{cell:.12g}"
    return text if text.isascii() else unicodedata.normalize("NFKC", text)


def _is_written_as(pattern: re.Pattern[str], cell: Any) -> bool:
    text = _text_of(cell)
    return len(text) <= LONGEST and bool(pattern.fullmatch(TIME.sub("", text)))


def is_open_end(cell: Any) -> bool:
    """Whether this is 9999-12-31 or its like, which stands for "not yet"."""
    return _is_written_as(OPEN_END, cell)


def is_no_date(cell: Any) -> bool:
    """Whether this is 0, 0001-01-01 or their like, which stand for an empty cell."""
    return _is_written_as(NO_DATE, cell)


@lru_cache(20_000, typed=True)  # a table's columns hold much the same dates
def readings(cell: Any) -> dict[str, Span]:
    """The spans that a cell may mean, by date order; under '' if the order plays no part."""
    text = _text_of(cell)
    if iso := ISO.fullmatch(text):
        span = _span({"y": int(iso[1]), "m": int(iso[2]), "d": int(iso[3])})
        return {} if span is UNREAD else {"": span}
    if len(text) > LONGEST or re.fullmatch(r"\d{4}\.1", text):  # October, with its 0 lost?
        return {}
    if is_day_number(text):
        day = EXCEL_DAY_ZERO + int(text[:5]) + DAYS_TO_1904 * isinstance(cell, NumberFrom1904)
        return {"": (day, day + 1)}
    if ends := ISO_INTERVAL.fullmatch(text):
        first, last = (readings(end).get("", UNREAD) for end in ends.groups())
        return {"": (first[0], last[1])} if first[0] < last[1] else {}
    if is_no_date(cell):  # 0001 would pass for the year 2001
        return {}
    text = FILLER.sub("", TIME.sub("", text))
    if parts := COMPACT.fullmatch(text) or EAST_ASIAN.fullmatch(text):
        text = "-".join(filter(None, parts.groups()))
    return _readings_of_tokens(TOKEN.findall(text))


def _readings_of_tokens(tokens: list[str]) -> dict[str, Span]:
    form = "".join(map(_letter, tokens))
    if form in UNCLEAR_FORMS:
        meanings = {order: order for order in UNCLEAR_FORMS[form]}
    elif form in FORMS and (form != "Mn" or len(tokens[1]) == 2):  # "Mar 5" has no year
        meanings = {"": FORMS[form]}
    else:
        return {}
    numbers = [MONTHS.get(token) or int(token) for token in tokens if token not in PERIOD_LETTERS]
    found = {
        order: _span(dict(zip(meaning, numbers, strict=True)))
        for order, meaning in meanings.items()
    }
    return {order: span for order, span in found.items() if span is not UNREAD}


def _letter(token: str) -> str:
    if token.isascii() and token.isdigit():
        return {1: "n", 2: "n", 4: "Y"}.get(len(token), "?")
    if token in MONTHS:
        return "M"
    return token if token in PERIOD_LETTERS else "?"


def _span(parts: dict[str, int]) -> Span:
    year = parts["y"]
    if year < 100:
        year += 1900 if year > 68 else 2000
    if not 1800 <= year <= 2200:
        return UNREAD
    try:
        if "d" in parts:
            day = date(year, parts["m"], parts["d"]).toordinal()
            return day, day + 1
        if "w" in parts:
            day = date.fromisocalendar(year, parts["w"], 1).toordinal()
            return day, day + 7
        if "q" in parts:
            return month_span(year, 3 * parts["q"] - 2, 3)
        return month_span(year, parts["m"]) if "m" in parts else month_span(year, 1, 12)
    except ValueError:
        return UNREAD


def without_times(column: Column) -> Column:
    """The column without times of day, which would make every cell of a long column distinct."""
    if len(column.values) < 20_000:
        return column
    days = [_day_of(cell) if isinstance(cell, str) else cell for cell in column.values]
    codes, values = pd.factorize(np.array(days, dtype=object))
    return Column(values, codes[column.codes])


def _day_of(stamp: str) -> str:
    head, colon, _ = stamp.partition(":")
    if stamp[-5:-4] == " " and stamp[-4:].isdigit():  # the year follows the time
        return stamp
    day = head.rstrip("0123456789")
    return day[:-1] if colon and day[-1:] in " T" and len(head) - len(day) <= 2 else stamp


def _plausible_year_first(ordered: list[tuple[str, dict[str, Span]]]) -> bool:
    """Days read as years scatter the dates over decades. With hyphens, a first year is common."""
    spans = {order: [x[order][0] for _, x in ordered if order in x] for order in DATE_ORDERS}
    width = {order: max(days) - min(days) for order, days in spans.items() if days}
    other = min(
        (width[order] for order in ("dmy", "mdy") if len(spans[order]) == len(ordered)),
        default=np.inf,
    )
    if all("-" in cell for cell, _ in ordered):
        return bool(width.get("ymd", np.inf) <= 2 * other + 366)
    return bool(2 * width.get("ymd", np.inf) + 366 < other)


def possible_orders(cells: list[Any], found: list[dict[str, Span]]) -> list[str]:
    """The orders that read the most cells. More than one, if they read some cell differently."""
    ordered = [(cell, x) for cell, x in zip(cells, found, strict=True) if x and "" not in x]
    if not ordered:
        return []
    orders = [order for order in DATE_ORDERS if order != "ymd" or _plausible_year_first(ordered)]
    votes = {order: sum(order in x for _, x in ordered) for order in orders}
    best = [order for order in orders if votes[order] == max(votes.values())]
    alike = all(len({x.get(order) for order in best}) == 1 for _, x in ordered)
    return best[:1] if alike else best
