"""Numbers as people write them: either decimal mark, and thousands separators.

Babel is not used. It needs a locale, which a file does not state, and with the wrong one it reads
1,5 as 15. Its strict mode refuses 1 234,5 in German and 1'234.5 in English. Nor is price-parser
used for costs: it drops the sign of -$12.50, and finds an amount in "see claim 4471".
"""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from riskpred.inputs.tables.column import Column
from riskpred.stats.arrays import Floats

OTHER = {".": ",", ",": "."}
FULL_WIDTH = str.maketrans({chr(0xFEE0 + ord(x)): x for x in "0123456789.,-+"})
FEW_PROOFS = 2  # cells
MISSING = {"", "-", "--", "*", ".", "na", "n/a", "#n/a", "nan", "null", "none", "–", "—", "•"}


def _pattern(decimal: str) -> re.Pattern[str]:
    group = rf"[{OTHER[decimal]} '’\u00a0\u202f\u2009]"
    grouped = rf"[1-9]\d{{0,2}}(?:{group}\d{{3}})+|[1-9]\d?(?:,\d\d)+,\d{{3}}"
    fraction = rf"(?:[{decimal}]\d*)?"
    # A number with an exponent has no thousands, so 2.000E+03 shows its decimal mark.
    plain = rf"(?:\d+{fraction}|[{decimal}]\d+)(?:[eE][-+]?\d+)?"
    return re.compile(rf"[-+−]?(?:{plain}|(?:{grouped}){fraction})")


PATTERNS = {mark: _pattern(mark) for mark in OTHER}
SIMPLE = re.compile(r"\d+(?:\.\d+)?")
# As Excel's exports protect a number from being reformatted: ="12" or '12
WRAPPED = re.compile(r"""="(.*)"|'(.+)""")
LEDGER_NEGATIVE = re.compile(r"\(\d[\d.,]*\)|\d[\d.,]*\s?(?:-|cr)", re.IGNORECASE)


def unwrap(cell: str) -> str:
    """The cell without a wrapping that protects it, and with full-width signs as plain ones."""
    if not cell.isascii():
        cell = cell.translate(FULL_WIDTH)
    match = WRAPPED.fullmatch(cell) if cell[:1] in "='" else None
    if not match:
        return cell
    return match[1] or match[2] or ""


def is_missing(cell: Any) -> bool:
    return isinstance(cell, str) and cell.lower() in MISSING


def looks_negative(cell: Any) -> bool:
    """Whether the cell is negative as ledgers write it: (5), 5- or 5 CR."""
    return isinstance(cell, str) and bool(LEDGER_NEGATIVE.fullmatch(cell))


def parse_number(cell: Any, decimal: str) -> float:
    """The cell's number; not a number if it holds anything else."""
    if not isinstance(cell, str):
        return float(cell) if isinstance(cell, int | float) else np.nan
    cell = unwrap(cell)
    if not PATTERNS[decimal].fullmatch(cell):
        return np.nan
    digits = re.sub(rf"[^-+\deE{decimal}]", "", cell.replace("−", "-"))
    value = float(digits.replace(decimal, "."))
    return value if np.isfinite(value) else np.nan


def parse_numbers(column: Column, decimal: str) -> Floats:
    def parse(cell: Any) -> float:
        if decimal == "." and isinstance(cell, str) and len(cell) < 99 and SIMPLE.fullmatch(cell):
            return float(cell)
        return parse_number(cell, decimal)

    return column.map(parse)


def _marked(columns: list[Column]) -> Iterator[str]:
    """The cells that hold a point or a comma."""
    for column in columns:
        for cell in column.values:
            if isinstance(cell, str) and ("." in cell or "," in cell):
                yield unwrap(cell)


def _mark_in(cell: str) -> str:
    return "." if "." in cell else ","


def find_decimal(
    measures: list[Column], counts: list[Column], separator: str | None, stated: str | None = None
) -> tuple[str | None, str]:
    """The decimal mark that the cells prove, or None and a cell that could be read both ways."""
    votes = {".": 0, ",": 0}
    unclear_measures: list[str] = []
    unclear_counts: list[str] = []
    for columns, unclear in ((measures, unclear_measures), (counts, unclear_counts)):
        for cell in _marked(columns):
            fits = [mark for mark in OTHER if PATTERNS[mark].fullmatch(cell)]
            if len(fits) == 2:
                unclear.append(cell)
            elif fits:
                votes[fits[0]] += 1
            if sum(votes.values()) > 1000:
                break
    unclear = unclear_measures + unclear_counts
    if stated and not any(votes.values()):
        return stated, ""
    if any(votes.values()) or not unclear:
        mark = max(votes, key=lambda mark: votes[mark])
        # One slip, 12,34 among 12.345 and its like, must not turn all the others into thousands.
        thousands = [cell for cell in unclear_measures if OTHER[mark] in cell]
        if 0 < votes[mark] <= FEW_PROOFS and len(thousands) >= 5 * votes[mark]:
            return stated, thousands[0]
        return mark, ""
    # The convention of comma-separated files: commas in counts, points in measures
    commas_in_counts = all("," in cell for cell in unclear_counts)
    commas_in_measures = any("," in cell for cell in unclear_measures)
    if separator == "," and commas_in_counts and not commas_in_measures:
        return ".", ""
    # A count of 5.795 cannot be a fraction, though one of 5.000 can.
    grouped = any(not cell.endswith("000") for cell in unclear_counts)
    marks = set(map(_mark_in, unclear))
    if separator != "," and grouped and len(marks) == 1:
        return OTHER[marks.pop()], ""
    return None, unclear[0]
