"""What the headers of a Nevada chart say, and which row of a sheet holds them."""

import re
from typing import Any

import numpy as np

from riskpred.inputs.tables.dates import month_named, readings
from riskpred.inputs.tables.headers import as_text, comparable, unit_among_words
from riskpred.inputs.tables.numbers import parse_number
from riskpred.inputs.tables.sheet import COMPLETE
from riskpred.inputs.vocabulary import SHIP, START, UNITS

UNIT_HEADERS = ("units", "shipments", "sales", "ship qty", *UNITS)
# These may also head the shipments' dates or numbers, so their cells have a say.
LIKELY_UNIT_HEADERS = (
    *("ship", "volume", "delivered", "deliveries", "production", "produced", "built"),
    *("sold quantity", "shipped quantity", "shipping quantities", "production count"),
    *("quantity in service", "units in service", "sales volume", "qty shipped", "qty sold"),
)
UNIT_WORDS = set(map(comparable, UNIT_HEADERS))
LIKELY_UNIT_WORDS = set(map(comparable, LIKELY_UNIT_HEADERS))
SHIPMENT_WORDS = (
    *("cohort", "lot", "shipment", "ship date", "start date", *SHIP, *START),
    *(
        f"{event} {period}"
        for event in ("ship", "shipment", "sales", "sale", "sold", "production", "build")
        for period in ("period", "week", "month", "quarter", "year")
    ),
    *("month shipped", "year shipped", "month sold", "month of sale"),
)
LABEL_WORDS = {
    comparable(word)
    for word in ("batch", "time", "date", "period", "week", "month", "year", *SHIPMENT_WORDS)
}


def means_units(cell: Any) -> bool:
    return comparable(cell) in UNIT_WORDS or comparable(cell) in LIKELY_UNIT_WORDS


def is_number(cell: Any) -> bool:
    return any(not np.isnan(parse_number(cell, mark)) for mark in ".,")


def is_date(cell: Any) -> bool:
    """Whether it is a date or a month that could not be a count."""
    return not is_number(cell) and bool(readings(cell) or month_named(cell))


def names_a_period(header: Any) -> bool:
    words = as_text(header).split()
    return any(map(str.isdigit, as_text(header))) or any(map(month_named, words[-1:]))


def date_in(header: Any) -> Any:
    """A header such as 'Returns 2024-03' without its first word."""
    rest = as_text(header).partition(" ")[2]
    if readings(header) or rest.isdigit():
        return header
    return rest if readings(rest) or month_named(rest) else header


def years_in(headers: list[Any]) -> list[str]:
    """The years, if every header is like 'Returned 2011'."""
    found = [re.fullmatch(r"[^\W\d]+[ _]((?:19|20)\d\d)", as_text(cell)) for cell in headers]
    if any(map(readings, headers)) or not all(found):
        return []
    return [match[1] for match in found if match]


def development_months(headers: list[Any]) -> int | None:
    """A period's months, if the headers count months of development: 12, 24, 36 or 3, 6, 9."""
    numbers = [re.findall("[0-9]+", as_text(cell)) for cell in headers]
    if len(headers) < 2 or not all(numbers) or any(map(readings, headers[:1])):
        return None
    if any(unit_among_words(as_text(cell)) not in (None, "month") for cell in headers):
        return None
    ends = [int(found[-1][:6]) for found in numbers]
    step = ends[1] - ends[0]
    regular = step in (3, 6, 12) and ends[0] in (0, step) and (np.diff(ends) == step).all()
    return step if regular else None


def header_score(row: list[Any]) -> float:
    """A row's score as the header. One that names units wins, and then the widest."""
    filled = [i for i, cell in enumerate(row) if cell != ""]
    if len(filled) < 2:
        return 0
    cells = [row[i] for i in filled]
    counts = _holds_counts(cells)
    named = len(cells) > 2 and any(comparable(cell) in UNIT_WORDS for cell in cells[:4])
    if counts and all(map(is_number, cells[1:])):  # a transposed chart's row of units
        named = False
    points = 1.5 * COMPLETE if named else COMPLETE
    # Without the last term, a header with a blank corner would lose to the fuller row beneath it.
    return points + min(filled[-1], 1000) / 1000 + (0 if counts else 0.0005)


def _holds_counts(cells: list[Any]) -> bool:
    """Whether it has numbers that neither count periods nor are dates such as 202403."""
    numbers = [x for x in cells if is_number(x) and not (len(as_text(x)) > 5 and readings(x))]
    if development_months(numbers):
        return False
    steps = np.diff([parse_number(x, ".") for x in numbers])
    return len(numbers) == 1 or bool((steps != 1).any())
