"""Sales with a row for each unit, and the row that each claim's serial number leads to."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from riskpred.inputs.tables.column import Column
from riskpred.inputs.tables.dates import Days
from riskpred.inputs.tables.headers import as_text
from riskpred.inputs.tables.numbers import is_missing, parse_numbers
from riskpred.inputs.tables.table import Table
from riskpred.stats.arrays import Ints

# In place of a claim's row
NO_SERIAL = -1
NOT_LISTED = -2
NOT_CHOSEN = -3


@dataclass(frozen=True)
class UnitList:
    table: Table  # the rows that `where` chose
    days: dict[str, Days]
    row: Ints  # each claim's
    starts_unknown: bool  # a unit with no start date is undated, and not unsold

    def of_claims(self, values: Ints, otherwise: int = -1) -> Ints:
        """For each claim the value of its unit, given a value for each unit."""
        return np.append(values, otherwise)[np.maximum(self.row, -1)]

    def days_of_claims(self, role: str) -> Days:
        """For each claim, this date of its unit."""
        listed, row = self.days[role], np.maximum(self.row, -1)
        return Days(np.append(listed.first, np.nan)[row], np.append(listed.end, np.nan)[row])

    def filled(self, own: dict[str, Days]) -> dict[str, Days]:
        """The claims' dates, taken from their units.

        A claim's own date serves if its unit has none, or if it lies within the unit's period.
        """
        days = dict(own)
        for role in self.days:
            days[role] = unit = self.days_of_claims(role)
            if claim := own.get(role):
                kept = ~unit.known | ((claim.first >= unit.first) & (claim.end <= unit.end))
                first = np.where(kept, claim.first, unit.first)
                days[role] = Days(first, np.where(kept, claim.end, unit.end))
        return days


def lists_units(table: Table) -> bool:
    if "serial" not in table:
        return False
    if "units" not in table:
        return True
    return bool((parse_numbers(table.columns["units"], ".") == 1).all())


def unit_rows(claims: Table, every: Table, chosen: Table) -> Ints:
    """Each claim's row among the chosen units; or NO_SERIAL, NOT_LISTED or NOT_CHOSEN."""
    wanted, listed = claims.columns["serial"], every.columns["serial"]
    row_of_value = np.full(len(listed.values) + 1, NOT_LISTED)  # the last serves no match, -1
    row_of_value[listed.codes] = NOT_CHOSEN
    row_of_value[listed.codes[np.searchsorted(every.rows, chosen.rows)]] = np.arange(len(chosen))
    value = _matches(wanted, listed)
    rows = row_of_value[value]
    doubted = np.flatnonzero((value < 0) | (np.bincount(listed.codes)[value] > 1))
    doubted = np.union1d(doubted, np.flatnonzero(wanted.values == ""))
    blank = np.array([is_missing(cell) for cell in wanted.values[doubted]], dtype=bool)
    rows[doubted[blank | (value[doubted] >= 0)]] = NO_SERIAL  # or it names several units
    return rows[wanted.codes]


def _matches(wanted: Column, listed: Column) -> Ints:
    """For each wanted value its place among the listed ones, or -1."""
    found: Ints = _index(listed.values).get_indexer(_index(wanted.values))
    if len(rest := np.flatnonzero(found < 0)):
        keys = _loosely(listed.values)
        alone = np.flatnonzero(~keys.duplicated(keep=False))
        found[rest] = np.append(alone, -1)[keys[alone].get_indexer(_loosely(wanted.values[rest]))]
    return found


def _index(values: NDArray[np.object_] | list[str]) -> "pd.Index[str]":
    return pd.Index(values, dtype=object)


def _loosely(values: NDArray[np.object_]) -> "pd.Index[str]":
    """The serial numbers in capitals and without leading zeros, which spreadsheets drop."""
    texts = (x if isinstance(x, str) and x.isalnum() else as_text(x) for x in values.tolist())
    return _index([text.upper().lstrip("0").removesuffix(".0") for text in texts])
