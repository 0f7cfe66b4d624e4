"""Which differences a fleet's rate may have, and the classes of units that share one rate."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from riskpred import limits
from riskpred.field.model.fleet import Fleet, unit_rows
from riskpred.field.model.groups import Groups
from riskpred.stats.arrays import Bools, Floats, Ints, group_rows, totals

# --------------------------------------------------------------------------------------------------
# Which differences a fleet's failure rate is allowed to have.


@dataclass(frozen=True)
class Months:
    """The calendar on the model's clock, where 0 is the freeze."""

    length: float  # of a month, in time units
    starts: Floats  # of every month from before the first batch to after the freeze
    first: int | None  # the first of those in months since 1970, if the freeze has a date

    @classmethod
    def back_from_freeze(cls, length: float, oldest: float) -> "Months":
        return cls(length, length * np.arange(-np.ceil(oldest / length) - 1, 2), None)

    def at(self, times: Floats) -> Floats:
        """The month of each time, with the share of it that has passed."""
        inside = np.clip(times, self.starts[0], self.starts[-1])
        place = np.interp(inside, self.starts, np.arange(len(self.starts)))
        return np.asarray((self.first or 0) + place + (times - inside) / self.length)

    def ending_by(self, times: Floats) -> Ints:
        """The whole month of each time. A moment between two belongs to the one that it ends."""
        return np.asarray(np.floor(self.at(times) - 1e-6), dtype=np.int64)

    def rewound(self, back: float) -> "Months":
        return Months(self.length, self.starts + back, self.first)


@dataclass(frozen=True)
class Variation:
    months: Months | None  # None if the data have no calendar
    calendar: bool = True
    season: bool = True
    build: bool = True
    age: bool = True
    by: tuple[str, ...] = ()  # attributes of the batches
    shapes: bool = True  # each of their values has a slope of its own in log age
    arrival: bool = True  # units that are dead on arrival are a share of their own
    changes: tuple[float, ...] = ()  # the times from which builds were different, increasing
    weighs_families: bool = False  # the lognormal curve in age is a rival to the model's
    delay_is_measured: bool = False  # by the claims' own dates, so that it can hide no rise

    def rewound(self, back: float) -> "Variation":
        months = self.months.rewound(back) if self.months else None
        return replace(self, months=months, changes=tuple(x + back for x in self.changes))


# --------------------------------------------------------------------------------------------------
# Classes of units that fail at one rate: the same builds, lot and values of the user's columns.

MOST_BUILDS = 60
MOST_FUTURE_BUILDS = 36
MOST_LOTS = 150  # with more names than this, only those that stand out have a rate of their own
FEWEST_FAILURES = 5  # of one that stands out
MOST_STRATA = limits.BY_COMBINATIONS
RECENT = 0.25  # future units have the mix of this newest share of the fleet


@dataclass(frozen=True)
class Strata:
    """The strata of the data; then one for each period in which future units start."""

    of_batch: Ints  # the last element is for rows with no batch
    build: Ints  # the place of each stratum's builds among all; -1 with no calendar
    lot: Ints  # -1 if it has no rate of its own
    odd_lots: Ints  # those that stand out
    changes_passed: Ints
    values: dict[str, Ints]  # of each column; -1 for future units
    labels: dict[str, list[str]]  # of those values
    kind: Ints  # a number for each combination of those values; -1 for future units
    units: Floats
    starts: Floats  # the mean time at which each one's units started
    future_ages: Floats  # increasing
    of_future: Ints  # the stratum of each of those

    def __len__(self) -> int:
        return len(self.units)

    @property
    def of_data(self) -> Bools:
        return np.arange(len(self)) < self.known

    @property
    def known(self) -> int:
        """How many are the data's."""
        return len(self) - len(np.unique(self.of_future))

    def recent_mix(self) -> Floats:
        """Each stratum's share of the newest units."""
        units, starts = self.units[: self.known], self.starts[: self.known]
        order = np.argsort(-starts, kind="stable")
        last = order[np.searchsorted(np.cumsum(units[order]), RECENT * units.sum())]
        recent = np.where(self.build[: self.known] >= self.build[last], units, 0.0)
        return np.append(recent / recent.sum(), np.zeros(len(self) - self.known))

    def future(self, groups: Groups) -> Groups:
        stratum = self.of_future[np.searchsorted(self.future_ages, groups.ages)]
        return replace(groups, strata=stratum)


def stratify(fleet: Fleet, future: Groups, variation: Variation) -> Strata:
    batches, size = fleet.batches, len(fleet.batches)
    labels, values = {}, {}
    for column in variation.by:
        distinct, values[column] = np.unique(batches.attributes[column], return_inverse=True)
        labels[column] = distinct.tolist()
    kinds = _number(*values.values(), size=size)

    build, passed = np.full(size, -1), np.zeros(size, dtype=np.int64)
    starts = -batches.ages if batches.dated else np.zeros(size)
    later_build, later_passed = np.full(len(future), -1), np.zeros(len(future), dtype=np.int64)
    if months := variation.months:
        changes = np.array(variation.changes) + 1e-6 * months.length
        passed, later_passed = (np.searchsorted(changes, x) for x in (starts, -future.ages))
        most = MOST_BUILDS
        build = _build_periods(months.ending_by(starts), passed, most)
        while most > 1 and _number(build, kinds).max() >= MOST_STRATA:
            most //= 2
            build = _build_periods(months.ending_by(starts), passed, most)
        # Among future builds, it is the soonest that are kept apart.
        soonest = _build_periods(-months.ending_by(-future.ages), -later_passed, MOST_FUTURE_BUILDS)
        later_build = build.max() + 1 + soonest.max(initial=0) - soonest
    lot: Ints = np.full(size, -1)
    odd_lots: Ints = np.zeros(0, dtype=np.int64)
    if variation.build:
        lot, odd_lots = _lots(fleet, build, kinds, values.values())

    first, of_batch = group_rows(build, kinds, lot)
    units = totals(of_batch, batches.units)
    mean_starts = _means(of_batch, starts, batches.units)
    spare = int(not batches.dated and (fleet.rows.batch < 0).any())
    later_first, of_future = group_rows(later_build)
    later = len(later_first)

    def each(of_batches: Ints, of_later: Ints | int, of_spare: int = -1) -> Ints:
        ahead = np.broadcast_to(of_later, len(future))[later_first]
        return np.concatenate([of_batches[first], np.full(spare, of_spare), ahead])

    held = unit_rows(fleet)
    unbatched = held.count[held.batch < 0].sum()
    return Strata(
        of_batch=np.append(of_batch, len(first) if spare else -1),
        build=each(build, later_build),
        lot=each(lot, -1),
        odd_lots=odd_lots,
        changes_passed=each(passed, later_passed, 0),
        values={column: each(codes, -1) for column, codes in values.items()},
        labels=labels,
        kind=each(kinds, -1),
        units=np.concatenate(
            [units, np.full(spare, unbatched), totals(of_future, future.units, later)]
        ),
        starts=np.concatenate(
            [mean_starts, np.zeros(spare), _means(of_future, -future.ages, future.units)]
        ),
        future_ages=future.ages,
        of_future=len(first) + spare + of_future,
    )


def _means(index: Ints, values: Floats, units: Floats) -> Floats:
    weights = units + 1e-9  # a batch may be empty
    return totals(index, weights * values) / totals(index, weights)


def _number(*columns: Ints, size: int = 0) -> Ints:
    """A number for each distinct row of these columns."""
    return group_rows(*columns)[1] if columns else np.zeros(size, dtype=np.int64)


def _are_alike(one: Ints, other: Ints) -> bool:
    """Whether they part the batches in the same way."""
    return bool(_number(one, other).max() == _number(one).max() == _number(other).max())


def _build_periods(month: Ints, changes_passed: Ints, most: int) -> Ints:
    """Months in order, with the oldest merged if they are too many. None spans a change."""
    distinct, place = np.unique(month, return_inverse=True)
    if len(distinct) > most:
        older = len(distinct) - most // 2
        merged = place * (most - most // 2) // older
        place = np.where(place < older, merged, place + most)
    return _number(place, changes_passed)


def _lots(fleet: Fleet, build: Ints, kinds: Ints, columns: Iterable[Ints]) -> tuple[Ints, Ints]:
    """Each batch's lot, or -1; and the lots that stand out.

    A name that is only another word for the builds, or for a column's value, makes no lot.
    """
    names, name_of = fleet.batches.by_name()
    if len(names) < 2 or any(_are_alike(name_of, x) for x in (build, kinds, *columns)):
        return np.full(len(name_of), -1), np.zeros(0, dtype=np.int64)
    peers = _number(build, kinds)
    odd = _standing_out(fleet, name_of, peers)
    if len(names) <= MOST_LOTS and _number(name_of, peers).max() < MOST_STRATA:
        return name_of, odd
    return np.where(np.isin(name_of, odd), np.searchsorted(odd, name_of), -1), np.arange(len(odd))


def _standing_out(fleet: Fleet, name_of: Ints, peers: Ints) -> Ints:
    """The names, in order, with far more failures than their peers for their time in service."""
    rows, failed = (x[x.batch >= 0] for x in (unit_rows(fleet), fleet.failures))
    first_seen = rows.entry
    if not fleet.batches.fully_on_file:
        first_seen = np.maximum(fleet.batches.ages[rows.batch] + fleet.batches.observed_from, 0.0)
    watched = np.maximum(np.minimum(rows.upper, rows.batch_age) - first_seen, 0.0)
    exposure = totals(rows.batch, rows.count * watched, len(name_of)) + 1e-300
    failures = totals(failed.batch, failed.count, len(name_of))
    rate = totals(peers, failures) / totals(peers, exposure)
    observed, expected = totals(name_of, failures), totals(name_of, exposure * rate[peers])
    chance = special.gammainc(np.maximum(observed, 1), expected)
    chance[observed < FEWEST_FAILURES] = 1.0
    worst = np.argsort(chance)[: MOST_LOTS // 4]
    return np.sort(worst[chance[worst] < 0.05 / len(chance)])
