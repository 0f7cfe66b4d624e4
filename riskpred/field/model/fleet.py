"""The field data: what is known about every unit at the freeze."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from enum import IntEnum
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from riskpred.field.model.assumptions import Model, Pmf
from riskpred.field.model.campaigns import STEPS
from riskpred.stats.arrays import Bools, Floats, Ints, group_rows, totals

# --------------------------------------------------------------------------------------------------
# The batches of a fleet: units that started together and are alike.


@dataclass(frozen=True)
class Batches:
    """One element for each batch. A batch that started in parts has one for each part."""

    names: tuple[str, ...]
    ages: Floats  # at the freeze; not a number where the data do not say
    units: Floats  # failed and removed ones included
    attributes: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # by column
    scopes: Mapping[str, Bools] = field(default_factory=dict)  # by plan: those that it covers
    observed_from: float = -np.inf  # earlier reports are not on file; the freeze is at 0
    classes: Ints | None = None  # with a recall under way, each one's class; see campaigns.py
    warranties: Floats | None = None  # each one's, if the table gives them

    @classmethod
    def undated(cls, names: tuple[str, ...], units: Floats) -> "Batches":
        return cls(names, np.full(len(names), np.nan), units)

    @classmethod
    def none(cls) -> "Batches":
        return cls.undated((), np.zeros(0))

    def __len__(self) -> int:
        return len(self.names)

    def __getitem__(self, chosen: Bools | Ints) -> "Batches":
        index = np.arange(len(self))[chosen]
        return Batches(
            tuple(self.names[i] for i in index),
            self.ages[index],
            self.units[index],
            {key: tuple(values[i] for i in index) for key, values in self.attributes.items()},
            {plan: covered[index] for plan, covered in self.scopes.items()},
            self.observed_from,
            None if self.classes is None else self.classes[index],
            None if self.warranties is None else self.warranties[index],
        )

    def class_of(self, rows: "Rows") -> Ints:
        if self.classes is None:
            return np.zeros(len(rows), dtype=np.int64)
        return np.append(self.classes, 0)[rows.batch]

    def warranty_of(self, rows: "Rows") -> Floats:
        """Each row's own warranty; infinite where only the model's applies."""
        if self.warranties is None:
            return np.broadcast_to(np.inf, len(rows))
        return np.append(self.warranties, np.inf)[rows.batch]

    @cached_property
    def dated(self) -> bool:
        """Whether every unit has a batch of known age, so that ages can be placed in time."""
        return len(self) > 0 and not np.isnan(self.ages).any()

    @property
    def fully_on_file(self) -> bool:
        return bool(np.isinf(self.observed_from))

    def on_file_from(self, time: float) -> "Batches":
        return replace(self, observed_from=time) if (self.ages > -time).any() else self

    def aged(self, ages: Floats) -> "Batches":
        return replace(self, ages=ages)

    def by_name(self) -> tuple[list[str], Ints]:
        """The distinct names, and each batch's place among them."""
        return _numbered(self.names)

    def covered_by(self, plan: str, names: Sequence[str] | None) -> Bools | None:
        """The batches in the plan's scope that have one of these names; None if all are covered."""
        scope = self.scopes.get(plan)
        if names is None:
            return scope
        named = np.isin(self.names, names)
        return named if scope is None else named & scope

    def by_value(self, column: str) -> tuple[list[str], Ints]:
        """The distinct values of an attribute, and each batch's place among them."""
        return _numbered(self.attributes[column])


def _numbered(labels: Sequence[str]) -> tuple[list[str], Ints]:
    places: dict[str, int] = {}
    index = [places.setdefault(label, len(places)) for label in labels]
    return list(places), np.array(index, dtype=np.int64)


# --------------------------------------------------------------------------------------------------
# The field data: what is known about every unit at the freeze.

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

    def __getitem__(self, chosen: Bools | Ints | slice) -> "Rows":
        if isinstance(chosen, np.ndarray) and chosen.dtype == bool and len(chosen) == len(self):
            chosen = np.flatnonzero(chosen)  # once, and not for each column
        return Rows(*(column[chosen] for column in self.columns()))

    @property
    def failed(self) -> Bools:
        return self.kind <= Kind.REPORTED

    @property
    def latest_times(self) -> Floats:
        """When each failure came on file, as far as that is known."""
        times = np.fmax(np.fmax(self.failed_at, self.reported_at), self.upper - self.batch_age)
        return np.asarray(times.round(8))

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

    @cached_property
    def timed_failures(self) -> tuple[Rows, Floats]:
        """The failures that count, and the `latest_times` of those."""
        kept = self.rows.failed & (self.rows.count > 0)
        # They usually come first, and a slice spares the copying of a million rows.
        size = int(kept.sum())
        failures = self.rows[:size] if kept[:size].all() else self.rows[kept]
        return failures, failures.latest_times

    @property
    def running(self) -> Rows:
        return self.rows[self.rows.kind == Kind.RUNNING]

    @property
    def reports(self) -> int:
        return int(self.rows.count[self.rows.failed].sum())

    @property
    def failed_at_zero(self) -> int:
        """The failures at an age of exactly 0."""
        return int(self.rows.count @ failed_within(self.rows, 0.0))

    @property
    def is_by_report(self) -> bool:
        """Whether most failures are known only by the date of their report."""
        return bool(self.rows.count @ (self.rows.kind == Kind.REPORTED) > self.reports / 2)

    @property
    def oldest(self) -> float:
        """The greatest age at which any unit was under observation."""
        rows = self.rows
        return float(np.minimum(rows.upper, rows.batch_age).max(initial=0.0))

    def within(self, batches: Bools) -> "Fleet":
        """The fleet with the rows of these batches alone."""
        return replace(self, rows=self.rows[np.append(batches, False)[self.rows.batch]])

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


# --------------------------------------------------------------------------------------------------
# Which rows of a fleet are units. If repeats count, a failure's row is only a claim.


def unit_rows(fleet: Fleet) -> Rows:
    """The rows that hold each unit once."""
    return fleet.rows[~fleet.rows.failed] if fleet.repeats else fleet.rows


def oldest_covered(fleet: Fleet, model: Model) -> float:
    """The greatest age at which a failure could have come on file."""
    rows = fleet.rows
    ages = np.minimum(np.minimum(rows.upper, rows.batch_age), fleet.batches.warranty_of(rows))
    return min(float(ages.max(initial=0.0)), model.warranty)


def failed_within(rows: Rows, age: float) -> Bools:
    """The failures that are known to have come by this age."""
    return np.asarray(rows.failed & (rows.upper <= age * (1 + 1e-6)))


def rounded_to_zero(fleet: Fleet) -> float:
    """The ages that a failure at 0 may stand for: up to a half, if all are whole numbers."""
    ages = fleet.failures.upper
    return 0.5 if ages.any() and not (ages % 1).any() else 0.0


def after_arrival(fleet: Fleet, model: Model, age: float) -> Fleet:
    """The units that outlived this age. With no lag, they are watched only from there."""
    dead, batches = failed_within(fleet.rows, age), fleet.batches
    rows, gone = fleet.rows[~dead], fleet.rows[dead & (fleet.rows.batch >= 0)]
    if not fleet.repeats:
        batches = replace(
            batches, units=batches.units - totals(gone.batch, gone.count, len(batches))
        )
    if model.lag.is_zero:
        entry = np.maximum(rows.entry, np.minimum(age, rows.upper))
        rows = replace(rows, entry=entry, lower=np.maximum(rows.lower, entry))
    return replace(fleet, rows=rows, batches=batches)


def while_at_risk(fleet: Fleet, model: Model) -> Fleet:
    """The fleet for a steady fit: a unit leaves once a remedy works, or its own warranty ends.

    With a lag, it leaves at the batch age that gives it the same mean time under warranty. Units
    that failed at an age of 0 are no part of the distribution, and are left out.
    """
    if fleet.failed_at_zero:
        fleet = after_arrival(fleet, model, rounded_to_zero(fleet))
    fleet = without_remedied(fleet, model)
    if fleet.batches.warranties is None:
        return fleet
    rows, warranty = fleet.rows, fleet.batches.warranty_of(fleet.rows)
    ended = ~rows.failed & (warranty < np.minimum(rows.upper - model.lag.values[0], model.warranty))
    kind, lower, upper = rows.kind.copy(), rows.lower.copy(), rows.upper.copy()
    upper[ended] -= model.lag.area(upper[ended] - warranty[ended])
    kind[ended], lower[ended] = Kind.REMOVED, upper[ended].round(9)
    upper[ended] = lower[ended]
    return replace(fleet, rows=replace(rows, kind=kind, lower=lower, upper=upper))


def without_remedied(fleet: Fleet, model: Model, by_report: bool = True) -> Fleet:
    """The fleet with each unit removed at the time when a remedy made it unable to fail.

    `by_report` moves those times by the delay, for a fit that follows reports and not failures.
    """
    campaigns, running = model.campaigns, fleet.running
    if campaigns is None or campaigns.start >= 0:
        return fleet
    delay = model.delay.condensed(8) if by_report else Pmf()
    edges = campaigns.edges(campaigns.start * (1 + 1e-6), 0.0)
    if not delay.is_zero:
        edges = np.union1d(edges, np.linspace(edges[0], 0.0, STEPS + 1))
    waits = zip(delay.values, delay.masses, strict=True)
    shares = np.sum([mass * campaigns.can_fail(edges - x)[..., 0] for x, mass in waits], axis=0)
    shares = shares[:, fleet.batches.class_of(running)]
    step, row = np.nonzero((lost := -np.diff(shares, axis=0)) > 1e-12)
    own = running[row]
    age = np.maximum(own.upper + (edges[step] + edges[step + 1]) / 2, own.entry)
    removed = Rows.of(
        Kind.REMOVED, age, age, own.count * lost[step, row], own.batch, entry=own.entry
    )
    left = replace(running, count=running.count * shares[-1])
    others = fleet.rows[fleet.rows.kind != Kind.RUNNING]
    return replace(fleet, rows=Rows.join(others, left[left.count > 0], removed[age > own.entry]))


def socket_rows(fleet: Fleet, model: Model) -> Rows:
    """The rows, with sockets in place of the units that have not failed."""
    rows = fleet.rows
    if not model.repeats:
        return rows
    count = rows.count.copy()
    count[~rows.failed] *= model.sockets
    return replace(rows, count=count, entry=rows.entry * ~rows.failed)


# --------------------------------------------------------------------------------------------------
# The columns that were not used, each with the grouping that `by` would make of it.


@dataclass(frozen=True)
class Candidate:
    column: str  # its header, which `by` accepts
    batches: Batches  # split by it, with its values among their attributes
    rows: Rows  # at least the failed and the removed units; the others are running

    def fleet(self, repeats: bool) -> Fleet:
        """Made anew each time, since candidates share most of their arrays and fleets do not."""
        return Fleet.of_batches(self.batches, self.rows, Pmf(), repeats)
