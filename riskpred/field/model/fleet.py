"""The field data: what is known about every unit at the freeze."""

from dataclasses import dataclass, field, fields, replace
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from riskpred.field.model.assumptions import Pmf
from riskpred.field.model.batches import Batches
from riskpred.stats.arrays import Bools, Floats, Ints, group_rows, totals

# Ages that differ by less than this share are the same age; dates give rounding noise.
SAME_AGE = 1e-11


class Kind(IntEnum):
    FAILED = 0  # failed in (lower, upper], or at exactly that age; reported by batch_age
    UNPLACED = 1  # the same, from an unknown batch
    DATED = 2  # failed in (lower, upper] after shipment; with a sales lag, that is not its age
    REPORTED = 3  # reported in (lower, upper]; the age at failure is unknown
    RUNNING = 4  # no report by age `upper`
    REMOVED = 5  # taken out, unfailed, at age `upper`


@dataclass(frozen=True)
class Rows:
    """Groups of alike units, one array element to a group."""

    kind: Ints
    lower: Floats
    upper: Floats
    count: Floats
    batch: Ints  # -1: unknown
    batch_age: Floats  # of a failed unit's batch; infinite where it has none
    entry: Floats  # the age at which observation began
    failed_at: Floats  # by the calendar, where 0 is the freeze; not a number if unknown
    reported_at: Floats
    reading: Floats  # the use at a failure; not a number if unknown

    @classmethod
    def of(
        cls,
        kind: ArrayLike,
        lower: ArrayLike,
        upper: ArrayLike,
        count: ArrayLike,
        batch: ArrayLike = -1,
        batch_age: ArrayLike = np.inf,
        entry: ArrayLike = 0.0,
        failed_at: ArrayLike = np.nan,
        reported_at: ArrayLike = np.nan,
        reading: ArrayLike = np.nan,
    ) -> "Rows":
        columns = np.broadcast_arrays(
            kind, lower, upper, count, batch, batch_age, entry, failed_at, reported_at, reading
        )
        types = (int, float, float, float, int, float, float, float, float, float)
        return cls(*(np.ascontiguousarray(c, dtype=t) for c, t in zip(columns, types, strict=True)))

    @classmethod
    def join(cls, *parts: "Rows") -> "Rows":
        return cls(*map(np.concatenate, zip(*(part.columns() for part in parts), strict=True)))

    def columns(self) -> list[NDArray[Any]]:
        return [getattr(self, column.name) for column in fields(self)]

    def __len__(self) -> int:
        return len(self.kind)

    def __getitem__(self, chosen: Bools | Ints) -> "Rows":
        return Rows(*(column[chosen] for column in self.columns()))

    @property
    def failed(self) -> Bools:
        return self.kind <= Kind.REPORTED

    @property
    def age_unknown(self) -> Bools:
        """The failures that are timed on their batch's clock, not by their age in service."""
        return np.asarray((self.kind == Kind.DATED) | (self.kind == Kind.REPORTED))

    @property
    def has_reading(self) -> Bools:
        return np.asarray(self.failed & (self.reading > 0))

    def merged(self, *more: NDArray[Any]) -> "Rows":
        """Rows that are alike to the likelihood (and in `more`) as one, in a fixed order."""
        if self.has_reading.any():
            more = (*more, np.nan_to_num(self.reading))
        first, group = group_rows(
            self.kind, self.lower, self.upper, self.batch_age, self.entry, *more
        )
        rows = replace(self[first], count=totals(group, self.count))
        return rows[rows.count > 0]


@dataclass(frozen=True)
class Fleet:
    rows: Rows
    batches: Batches = field(default_factory=Batches.none)
    repeats: bool = False  # failed rows are claims, and the other rows hold every unit

    @property
    def units(self) -> int:
        rows = self.rows
        return int((rows.count[~rows.failed] if self.repeats else rows.count).sum())

    @property
    def failures(self) -> Rows:
        return self.rows[self.rows.failed]

    @property
    def running(self) -> Rows:
        return self.rows[self.rows.kind == Kind.RUNNING]

    @property
    def reports(self) -> int:
        return int(self.rows.count[self.rows.failed].sum())

    @property
    def is_by_report(self) -> bool:
        """Whether most failures are known only by the date of their report."""
        return bool(self.rows.count @ (self.rows.kind == Kind.REPORTED) > self.reports / 2)

    @property
    def oldest(self) -> float:
        """The greatest age at which any unit was under observation."""
        rows = self.rows
        return float(np.minimum(rows.upper, rows.batch_age).max(initial=0.0))

    @classmethod
    def of_batches(cls, batches: Batches, gone: Rows, lag: Pmf, repeats: bool = False) -> "Fleet":
        """From batches and the units that have failed or been removed. The rest are running.

        With repeats, a failure takes no unit out of service.
        """
        placed = (gone.batch >= 0) & ~(gone.failed & repeats)
        left = batches.units - totals(gone.batch[placed], gone.count[placed], len(batches))
        if not repeats:
            left -= _share_out(gone[gone.kind == Kind.UNPLACED], batches, left, lag)
        running = Rows.of(Kind.RUNNING, batches.ages, batches.ages, left, np.arange(len(batches)))
        return cls(Rows.join(gone, running[left > 0]), batches, repeats)

    @classmethod
    def undated(cls, rows: Rows, names: tuple[str, ...]) -> "Fleet":
        """From rows whose batches, if they have any, are known only by name."""
        placed = rows.batch >= 0
        units = totals(rows.batch[placed], rows.count[placed], len(names))
        return cls(rows, Batches.undated(names, units))


def expected_shares(unplaced: Rows, batches: Batches, lag: Pmf) -> Floats:
    """How many failures of unknown batch each batch owns: by its units that could have reported."""
    unplaced, owned = unplaced.merged(), np.zeros(len(batches))
    for lower, upper, count in zip(unplaced.lower, unplaced.upper, unplaced.count, strict=True):
        chance = batches.units * lag.cdf(batches.ages * (1 + SAME_AGE) - (lower + upper) / 2)
        if not chance.any():  # only the early part of its interval was within reach
            chance = batches.units * lag.cdf(batches.ages - lower)
        owned += count * chance / chance.sum()
    return owned


def _share_out(unplaced: Rows, batches: Batches, left: Floats, lag: Pmf) -> Floats:
    """Whole numbers of failures for each batch, by largest remainder and at most what is left."""
    owned = expected_shares(unplaced, batches, lag)
    given = np.minimum(np.floor(owned), left)
    while (missing := int(unplaced.count.sum() - given.sum())) > 0:
        order = np.lexsort((-batches.ages, given - owned))
        with_room = order[(given < left)[order]]
        given[with_room[:missing]] += 1
    return given
