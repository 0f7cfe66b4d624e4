"""The make-up of a real fleet and of its records, for simulating others like it."""

from dataclasses import dataclass, replace

import numpy as np

from riskpred.field.model.batches import Batches
from riskpred.field.model.fleet import Fleet, Kind, Rows
from riskpred.field.model.groups import Groups
from riskpred.stats.arrays import Bools, Floats, Ints, totals


@dataclass(frozen=True)
class Recording:
    """How a fleet's failures get onto its file."""

    kind: Kind = Kind.FAILED
    unplaced: float = 0.0  # the share that lose their batch
    rounding: float = 0.0
    period: float = 0.0  # of dates, counted back from the freeze
    inspections: Floats | None = None
    read: float = 0.0  # the share that have a reading

    @classmethod
    def of(cls, fleet: Fleet, rounding: float) -> "Recording":
        """As most of this fleet's failures were."""
        read = fleet.rows.count @ fleet.rows.has_reading / max(fleet.reports, 1)
        return replace(cls._of_ages(fleet, rounding), read=float(read))

    @classmethod
    def _of_ages(cls, fleet: Fleet, rounding: float) -> "Recording":
        rows = fleet.failures
        if not len(rows):
            return cls(rounding=rounding)
        counts = totals(rows.kind, rows.count, Kind.RUNNING)
        unplaced = counts[Kind.UNPLACED] / counts.sum()
        counts[Kind.FAILED] += counts[Kind.UNPLACED]
        kind, width = Kind(int(np.argmax(counts))), float(np.median(rows.upper - rows.lower))
        if not width or (rounding and width <= rounding * 1.001):
            return cls(kind, unplaced, rounding if width else 0.0)
        width = float(np.quantile(rows.upper - rows.lower, 0.75, method="higher"))
        periods = (rows.batch_age - rows.upper) / width
        if width < fleet.oldest / 50 or np.mean(np.abs(periods - periods.round()) < 0.1) > 0.7:
            return cls(kind, unplaced, period=width)
        return cls(kind, unplaced, inspections=np.union1d(rows.lower, rows.upper))

    def interval(self, age: Floats, batch_age: Floats) -> tuple[Floats, Floats]:
        if self.rounding:
            middle = np.round(age / self.rounding) * self.rounding
            return np.maximum(middle - self.rounding / 2, 0.0), middle + self.rounding / 2
        if self.period:
            upper = batch_age - np.floor((batch_age - age) / self.period) * self.period
            return np.maximum(upper - self.period, 0.0).round(10), upper.round(10)
        if self.inspections is None:
            return age, age
        edges = np.concatenate([[0.0], self.inspections, [np.inf]])
        after = np.searchsorted(edges, age)
        return edges[after - 1], np.minimum(edges[after], batch_age)


@dataclass(frozen=True)
class Design:
    """Groups of units, each watched from its age of entry up to its age at the freeze."""

    ages: Floats
    entry: Floats
    units: Floats
    removed: Bools  # whether watching ends with removal
    future: Groups
    recording: Recording
    batch: Ints  # each group's
    batches: Batches | None = None  # the real ones, if groups of different batches are kept apart
    observed_from: float = -np.inf

    @classmethod
    def of(
        cls,
        fleet: Fleet,
        future: Groups,
        rounding: float,
        random: np.random.Generator,
        keep_batches: bool = False,
    ) -> "Design":
        rows, batches = fleet.rows, fleet.batches
        if batches.dated and (rows.kind == Kind.UNPLACED).any():
            each = np.arange(len(batches))
            groups = Rows.of(Kind.RUNNING, batches.ages, batches.ages, batches.units, each)
        else:
            failed, unfailed = fleet.failures, rows[~rows.failed]
            if fleet.repeats:  # the unfailed rows hold every unit
                failed = failed[np.arange(0)]
            placed = failed.batch >= 0 if batches.dated else np.isfinite(failed.batch_age)
            ages = batches.ages[failed.batch] if batches.dated else failed.batch_age
            restored = Rows.of(
                Kind.RUNNING, ages, ages, failed.count, failed.batch, entry=failed.entry
            )
            groups = Rows.join(
                unfailed, restored[placed], _outlived(failed[~placed], unfailed, random)
            )
            groups = groups.merged(groups.batch) if keep_batches else groups.merged()
        return cls(
            ages=groups.upper,
            entry=groups.entry,
            units=groups.count,
            removed=groups.kind == Kind.REMOVED,
            future=future,
            recording=Recording.of(fleet, rounding),
            batch=groups.batch,
            batches=batches if keep_batches else None,
            observed_from=batches.observed_from,
        )

    @property
    def freeze_ages(self) -> Floats:
        """The age of each group's batch at the freeze. With no batches, a removal stands for it."""
        if self.batches is None or not self.batches.dated:
            return self.ages
        return np.where(self.removed, self.batches.ages[self.batch], self.ages)

    def ends(self, horizon: float) -> Floats:
        """The batch's age up to which each group's failures matter."""
        return np.maximum(np.where(self.removed, self.ages, self.ages + horizon), 0.0)

    def with_future(self) -> "Design":
        """The design with the future units as groups of their own, after the others."""
        later = np.zeros(len(self.future))
        return Design(
            np.append(self.ages, self.future.ages),
            np.append(self.entry, later),
            np.append(self.units, self.future.units),
            np.append(self.removed, later.astype(bool)),
            Groups.none(),
            self.recording,
            np.append(self.batch, np.full(len(later), -1)),
            self.batches,
        )


def _outlived(failed: Rows, unfailed: Rows, random: np.random.Generator) -> Rows:
    """How long each failed unit would have been watched: as long as a unit that outlived it."""
    each = np.repeat(np.arange(len(failed)), failed.count.astype(np.int64))
    last = failed.upper.max(initial=0.0)  # for a failure that no unit outlived
    pool = Rows.join(unfailed, Rows.of(Kind.RUNNING, last, last, 1e-6))
    pool = pool[np.argsort(pool.upper, kind="stable")]
    cumulative = np.append(0.0, np.cumsum(pool.count))
    first = np.searchsorted(pool.upper, failed.upper[each])
    chosen = (
        np.searchsorted(cumulative, random.uniform(cumulative[first], cumulative[-1]), "right") - 1
    )
    pool = pool[np.minimum(chosen, len(pool) - 1)]
    return Rows.of(
        pool.kind, pool.upper, pool.upper, 1.0, failed.batch[each], entry=failed.entry[each]
    )
