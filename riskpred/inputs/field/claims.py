"""A table of failures or claims, with its labels and its dates on the model's clock."""

from collections.abc import Callable
from copy import copy
from functools import cached_property

import numpy as np

from riskpred.inputs.field.clock import Clock, TimeSpan
from riskpred.inputs.field.rules import after_freeze, flag_order
from riskpred.inputs.field.spec import DataSpec
from riskpred.inputs.field.unit_list import UnitList
from riskpred.inputs.tables.dates import Days
from riskpred.inputs.tables.table import Table
from riskpred.stats.arrays import Bools, Floats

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
        for earlier, later in (DATES[:2], EVENTS):
            flag_order(self.table, earlier, later, self.days, among & ~self.table.flagged)

    def after_freeze(self) -> Bools:
        if self.clock is None:
            return np.zeros(len(self.table), dtype=bool)
        return after_freeze(self.table, self.clock, self.days)
