"""What claims cost, as ledgers write it: with currency signs, thousands marks and gaps."""

import re
from typing import Any

import numpy as np

from riskpred.errors import InputError
from riskpred.inputs.field.claims.repeats import further_lines
from riskpred.inputs.field.rules import doubt, moves_the_answer
from riskpred.inputs.tables.column import Column
from riskpred.inputs.tables.headers import as_text, comparable
from riskpred.inputs.tables.numbers import is_missing, looks_negative
from riskpred.inputs.tables.table import Table
from riskpred.notices import Remedy, listed
from riskpred.results import wording
from riskpred.stats.arrays import Floats, Ints, totals

SIGN = r"[A-Z]{0,3}[$€£¥￥₹₩₽₺₪฿]|(?!NAN)[A-Z]{3}|kr\.?|zł|Kč|Fr\.|Rs\.?|円|元"
WITH_SIGN = re.compile(
    rf"([-−(]?)\s*({SIGN})\s*([-−(\d.,][^A-Za-z]*)|([^A-Za-z]*[\d)-])\s*({SIGN})"
)
CODES = {"€": "EUR", "£": "GBP", "US$": "USD", "₹": "INR", "₩": "KRW", "zł": "PLN"}
SHARED_SIGNS = {"$": {"USD", "CAD", "AUD", "NZD", "SGD", "HKD", "MXN"}, "¥": {"JPY", "CNY"}}
CURRENCY_HEADERS = {"currency", "currencycode", "curr", "ccy"}
MOST_CLAIMS = 50_000_000
NEGATIVE = (
    "A cost cannot be negative. Subtract a credit from the claim that it corrects, and remove its "
    "row; if the ledger writes every cost as negative, change their signs."
)


def read_costs(table: Table, rows: Ints, count: Floats) -> Floats | None:
    """The cost of one claim in each of these rows, which hold `count`; not a number if blank."""
    if "cost" not in table:
        return None
    lines, owners = (
        further_lines(table, rows) if table.layout.name == "failures" else (rows[:0],) * 2
    )
    costs = np.full(len(rows), np.nan)
    claimed = count > 0
    lines, owners = lines[claimed[owners]], (np.cumsum(claimed) - 1)[owners[claimed[owners]]]
    rows, count = np.append(rows[claimed], lines), count[claimed]
    column = table.columns["cost"][rows]
    parted = [_amount_and_sign(cell) for cell in column.values]
    signs = Column(np.array([sign for _, sign in parted], dtype=object), column.codes)
    amounts = Column(np.array([amount for amount, _ in parted], dtype=object), column.codes)
    _refuse_mixed(table, rows, signs, table.headers["cost"])
    for position, header in enumerate(table.sheet.header):
        if comparable(header) in CURRENCY_HEADERS and position not in table.ignored:
            _refuse_mixed(table, rows, table.column_at(position)[rows], as_text(header))
    codes = np.full(len(table), len(amounts.values))  # the other rows are as if empty
    codes[rows] = amounts.codes
    values, decimal = table.parsed(Column(np.append(amounts.values, ""), codes), "cost")
    values = values[rows]
    blank = amounts.map(is_missing, bool)
    negative, unread = values < 0, ~blank & ~(np.abs(values) < 1e30)
    if unread.any():
        negative |= amounts.map(looks_negative, bool)
    unclear = f"Give an amount, with {decimal!r} as its decimal mark, or leave the cell empty."
    for wrong, remedy in ((negative, NEGATIVE), (unread & ~negative, unclear)):
        table.flag_cells(np.bincount(rows[wrong], minlength=len(table)) > 0, "cost", remedy)
    if len(lines):
        table.note(
            f"the costs of {wording.counted(len(lines), 'further line')} added to their repairs"
        )
        repair = np.append(np.arange(len(count)), owners)
        values, blank = totals(repair, np.nan_to_num(values)), totals(repair, ~blank * 1.0) == 0
        values[blank] = np.nan
    _say_what_was_assumed(table, count, np.where(blank, np.nan, values), count[blank].sum())
    costs[claimed] = values / count
    return costs


def of_each_claim(costs: Floats | None, count: Floats) -> Floats | None:
    """From the costs by row to one value for each claim that has one."""
    if costs is None:
        return None
    known = ~np.isnan(costs)
    return np.repeat(costs[known], count[known].astype(int))


def _amount_and_sign(cell: Any) -> tuple[Any, str]:
    if not isinstance(cell, str) or (cell[:1].isdigit() and cell[-1].isdigit()):
        return cell, ""
    found = WITH_SIGN.fullmatch(as_text(cell))
    if not found:
        return cell, ""
    amount = found[4] or found[1] + found[3]
    # Excel's accounting format shows 0 as a dash.
    return "0" if amount == "-" else amount.strip(), found[2] or found[5]


def _refuse_mixed(table: Table, rows: Ints, signs: Column, header: str) -> None:
    written = {as_text(sign) for sign in signs.values if not is_missing(sign)}
    currencies = {CODES.get(sign, sign).upper() for sign in written}
    currencies -= {sign for sign, codes in SHARED_SIGNS.items() if codes & currencies}
    if len(currencies) > 1:
        stated = signs.map(lambda x: "" if is_missing(x) else as_text(x), object)
        other = (stated != "") & (stated != stated[stated != ""][0])
        raise InputError.at(
            table.place_of(int(rows[other][0])).at_column(header),
            f"the costs are in several currencies: {listed(sorted(written))}.",
            "Convert them to one.",
            table.block.ignores(
                "If they are converted already, set the column of currencies aside.", header
            )
            if header != table.headers["cost"]
            else "If they are converted already, remove the signs.",
        )


def _are_totals(values: Floats, count: Floats) -> bool:
    """Whether the amounts grow with the counts, more as totals do than as prices do."""
    paid = values > 0
    amount, size = np.log(values[paid]), np.log(count[paid])
    return bool(np.ptp(size) > 0 and np.var(amount - size) < np.var(amount))


def _say_what_was_assumed(table: Table, count: Floats, values: Floats, blank: float) -> None:
    header, claims = table.headers["cost"], count.sum()
    if claims > MOST_CLAIMS or (claims and blank == claims):
        held = f"over {MOST_CLAIMS:,} claims" if claims > blank else "no cost of a counted claim"
        raise InputError.about(
            table.place.at_column(header),
            f"{header} in {table.name} has {held}.",
            table.block.asks("Name another column, or none.", "columns.cost"),
            Remedy("With none, give one cost for all claims.", keys=("forecast.cost_per_report",)),
        )
    if blank:
        table.warn(
            "cost_blank",
            f"{header} in {table.name} is empty for {blank:,.0f} of "
            f"{wording.counted(claims, 'claim')}. They count as claims, and are taken to cost as "
            "much as the others.",
            "If they cost nothing, write 0.",
            place=table.column_place("cost"),
        )
    if (several := (count > 1) & (values > 0)).any():
        extra = (count - 1)[several].sum()
        doubt(table, moves_the_answer(extra, claims) and not _are_totals(values, count))(
            "cost_of_several",
            f"In {wording.counted(int(several.sum()), 'row')} of {table.name} with a count above "
            f"1, {header} was taken as the row's total and shared equally, which hides some of "
            "the spread.",
            "If it is the cost of each, multiply it by the count.",
            place=table.column_place("cost"),
        )
