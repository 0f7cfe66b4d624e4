"""A table of claims: its dates on the model's clock, and the units that its serials lead to."""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from riskpred.inputs.field.clock import Clock, TimeSpan
from riskpred.inputs.field.rules import after_freeze, flag_order
from riskpred.inputs.field.spec import DataSpec
from riskpred.inputs.tables.column import Column
from riskpred.inputs.tables.dates import Days
from riskpred.inputs.tables.headers import as_text
from riskpred.inputs.tables.numbers import is_missing, parse_numbers
from riskpred.inputs.tables.table import Table
from riskpred.notices import quoted
from riskpred.results import wording
from riskpred.stats.arrays import Bools, Floats, Ints

# --------------------------------------------------------------------------------------------------
# Sales with a row for each unit, and the row that each claim's serial number leads to.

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
    value = matches(wanted, listed)
    rows = row_of_value[value]
    doubted = np.flatnonzero((value < 0) | (np.bincount(listed.codes)[value] > 1))
    doubted = np.union1d(doubted, np.flatnonzero(wanted.values == ""))
    blank = np.array([is_missing(cell) for cell in wanted.values[doubted]], dtype=bool)
    rows[doubted[blank | (value[doubted] >= 0)]] = NO_SERIAL  # or it names several units
    return rows[wanted.codes]


def matches(wanted: Column, listed: Column) -> Ints:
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


# --------------------------------------------------------------------------------------------------
# A table of failures or claims, with its labels and its dates on the model's clock.

EVENTS = ["failure_date", "report_date"]
DATES = ["ship_date", "start_date", *EVENTS]  # in the order in which they happen


def origin_of_claims(batches_origin: str, spec: DataSpec) -> str:
    """The claims' column for the date that batches' ages count from."""
    return "ship_date" if batches_origin == "ship_date" or spec.from_shipment else "start_date"


class Claims:
    def __init__(
        self,
        table: Table,
        days: dict[str, Days],
        clock: Clock | None,
        batches_origin: str,
        spec: DataSpec,
        units: UnitList | None,
    ) -> None:
        self.table = table
        self.days = days  # its own; the spans hold its unit's too
        self.units = units
        self.clock = clock
        self.spec = spec
        self.batches_origin = batches_origin  # the batches' column that their ages count from
        self.origin = origin_of_claims(batches_origin, spec)
        self.events = [role for role in EVENTS if role in days]
        self.labels, self.label = table.labels("batch")
        self.unknown = np.full(len(table), np.nan)
        known = units.filled(days) if units else days
        self._spans = {role: clock.span(x) for role, x in known.items()} if clock else {}

    def unrecorded(self) -> "Claims":
        """A copy of the claims whose problems and warnings are not recorded."""
        claims = copy(self)
        claims.table = self.table.unrecorded()
        return claims

    def span(self, role: str) -> TimeSpan:
        """The first and last time of each claim's date in this role; not a number for none."""
        return self._spans.get(role, (self.unknown, self.unknown))

    def middle(self, role: str) -> Floats:
        if role not in self._spans:
            return self.unknown
        first, last = self._spans[role]
        return (first + last) / 2

    @cached_property
    def batch_age(self) -> Floats:
        """The age of each claim's batch, as the claim states it."""
        return self.table.numbers("batch_age", optional=True)

    def with_label(self, test: Callable[[str], bool]) -> Bools:
        """The claims that name a batch whose name passes the test."""
        passed = [test(name) for name in self.labels]
        passed.append(False)  # for the claims with no label, whose code is -1
        return np.array(passed)[self.label]

    def flag_dates_out_of_order(self, among: Bools) -> None:
        """Flag the claims sold before they were shipped, or reported before they failed."""
        table, others = self.table, []
        flag_order(table, "ship_date", "start_date", self.days, among & ~table.flagged)
        if len(self.events) == 2 and table.is_substitute("failure_date"):
            repaired, reported = (table.headers[role] for role in EVENTS)
            label = (
                f"If customers report before the repair, take {quoted(reported)} as the failure, "
                f"and {quoted(repaired)} as the day when the claim comes on file."
            )
            others = [
                table.block.reads(label, failure_date=reported, report_date=repaired),
                table.block.ignores(f"Or leave {quoted(repaired)} out.", repaired),
            ]
        flag_order(table, "failure_date", "report_date", self.days, among & ~table.flagged, *others)

    def after_freeze(self) -> Bools:
        if self.clock is None:
            return np.zeros(len(self.table), dtype=bool)
        table, after = self.table, after_freeze(self.table, self.clock, self.days)
        # Unless the delay comes from these dates, nothing allows for the claims not yet paid.
        is_paid = "report_date" in self.days and table.is_substitute("report_date")
        if is_paid and not self.spec.delay_if_dated and (len(self.events) == 2 or "age" in table):
            others = {role: days for role, days in self.days.items() if role != "report_date"}
            if unpaid := int((after & ~after_freeze(table, self.clock, others)).sum()):
                header = table.headers["report_date"]
                table.ask(
                    "paid_after_freeze",
                    f"{quoted(header)} was taken as the day when a claim comes on file, so "
                    f"{wording.counted(unpaid, 'claim')} paid after the freeze did not count. "
                    "Unless the reporting delay covers the wait for payment, the forecast would be "
                    "too low.",
                    table.block.ignores("Count claims that are not yet paid.", header),
                    place=table.column_place("report_date"),
                )
        return after
