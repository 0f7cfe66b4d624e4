"""All that reading is told about the field data."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from riskpred.config.base import Where
from riskpred.config.data import Data
from riskpred.field.model.fleet import Kind, Rows
from riskpred.stats.arrays import Floats


@dataclass(frozen=True)
class Cover:
    """How late a failure can be reported."""

    warranty: float | Floats  # one for all failures, or each one's own
    longest_sales_lag: float  # infinite while it is still to be estimated, like the delay
    longest_delay: float
    limit: float = math.inf  # on use

    def last_age(self, rows: Rows) -> Floats:
        """For each failure, the end of the cover on the clock by which it is timed."""
        lag, delay = self.longest_sales_lag, self.longest_delay
        waits = np.select([rows.kind == Kind.DATED, rows.kind == Kind.REPORTED], [lag, lag + delay])
        return np.asarray(self.warranty + waits)


@dataclass(frozen=True)
class DataSpec:
    data: Data
    time_unit: str
    from_shipment: bool = False  # batches' ages count from shipment, and units wait to be sold
    by: tuple[str, ...] = ()  # the columns that become the batches' attributes
    scopes: Mapping[str, Where] = field(default_factory=dict)  # by plan, for those that have one
    warranty: float | None = None  # the model's, for batches that have none of their own
    estimates_lag: bool = False
    lag_if_dated: bool = False  # those two become true if the dates show a sales lag
    delay_if_dated: bool = False  # the delay is to be estimated if claims have both dates
    cover: Cover | None = None  # if claims past the warranty are to be left out
    on_file_by_failure: bool = False  # a late file, and no delay but one that the dates may show
    repeats: bool = False  # every claim counts, and the unit goes on
    repeats_if_seen: bool = False  # the same, if any unit comes back
    by_mode: bool = False  # the records are to give each failure's mode
    modes_alone: bool = False  # a claim repeats only an earlier one of its own mode
    usage_unit: str | None = None  # None if the model has no usage; empty if it names no unit
    tracked: bool = False  # the life table's events are retirements

    @property
    def columns(self) -> tuple[str, ...]:
        """The columns that `by` and the plans' `where` name."""
        return (*self.by, *(key for where in self.scopes.values() for key in where))
