"""Each group's failures at each age, and its units that could have shown one there."""

from dataclasses import dataclass, replace

import numpy as np

from riskpred.field.model.assumptions import Model, Pmf
from riskpred.field.model.fleet import Fleet, Kind, Rows, unit_rows, while_at_risk
from riskpred.stats.arrays import Floats, Ints, totals

MOST_BANDS = 400
ROUNDS = 100
DIGITS = 7  # running sums leave dust where a count is 0
SLACK = 1e-9  # a share of an age; dates give rounding noise


@dataclass(frozen=True)
class RiskSets:
    failures: Floats  # [group, band of age]
    at_risk: Floats


def risk_sets(fleet: Fleet, model: Model, group: Ints) -> RiskSets:
    """The failures and units at risk by group and age. `group` is each batch's."""
    rows = fleet.rows
    groups = int(group.max()) + 1
    kinds = [Kind(kind) for kind in np.unique(rows.kind[rows.failed])]
    lags = {Kind.FAILED: model.lag, Kind.DATED: model.delay, Kind.REPORTED: Pmf()}
    if all(lags[kind].is_zero for kind in kinds) and fleet.batches.fully_on_file:
        rows = while_at_risk(fleet, replace(model, campaigns=None)).rows
        return followed(rows, group[rows.batch], groups, model.repeats)
    each = []
    for kind in kinds:
        failures = rows[rows.kind == kind]
        bands = _Bands.of(failures)
        watched = _watched(
            fleet, group, groups, lags[kind], bands, model.lag.mean - lags[kind].mean
        )
        cases = _Cases.of(failures, group[failures.batch], groups, bands)
        each.append(RiskSets(cases.against(watched), watched))
    return RiskSets(np.hstack([x.failures for x in each]), np.hstack([x.at_risk for x in each]))


def _ends(failures: Rows) -> Floats:
    return np.minimum(failures.upper, failures.batch_age)


@dataclass(frozen=True)
class _Bands:
    """The ages of failure, each a band of its own unless there are too many."""

    ages: Floats
    band: Ints  # of each age
    passed: Floats  # the bands, and the share of one's failures, that lie before each age

    @classmethod
    def of(cls, failures: Rows) -> "_Bands":
        ages, index = np.unique(_ends(failures), return_inverse=True)
        before = np.append(0.0, np.cumsum(totals(index, failures.count)))
        band = np.arange(len(ages))
        if len(ages) > MOST_BANDS:
            _, band = np.unique(before[:-1] * MOST_BANDS // before[-1], return_inverse=True)
        starts = np.searchsorted(band, np.arange(band[-1] + 2))
        return cls(ages, band, np.interp(before, before[starts], np.arange(len(starts))))

    def __len__(self) -> int:
        return int(self.band[-1]) + 1

    def reached_by(self, age: Floats) -> Floats:
        """How many bands lie at or below these ages."""
        return self.passed[np.searchsorted(self.ages, age * (1 + SLACK), side="right")]

    def covered_by(self, failures: Rows) -> tuple[Ints, Ints]:
        """The first and the last band in which each failure may lie."""
        last = self.band[np.searchsorted(self.ages, _ends(failures))]
        return np.minimum(self.reached_by(failures.lower).astype(int), last), last


def _table(group: Ints, band: Ints, count: Floats, groups: int, bands: int) -> Floats:
    """Counts as [group, band], with one more column for the place past the last band."""
    return totals(group * (bands + 1) + band, count, groups * (bands + 1)).reshape(groups, -1)


def _from_each_band_on(table: Floats) -> Floats:
    return np.cumsum(table[:, ::-1], axis=1)[:, ::-1]


def _staying(group: Ints, reach: Floats, count: Floats, groups: int, bands: int) -> Floats:
    """The units of each [group, band] that stay for `reach` bands, the last in part."""
    whole = reach.astype(int)
    through = _from_each_band_on(_table(group, whole, count, groups, bands))[:, 1:]
    return through + _table(group, whole, count * (reach - whole), groups, bands)[:, :-1]


def followed(rows: Rows, group: Ints, groups: int, repeats: bool) -> RiskSets:
    """The risk sets where a unit is at risk from entry to its report, removal or the freeze."""
    failed = rows.failed
    failures = rows[failed]
    bands = _Bands.of(failures)
    size = len(bands)
    stay = bands.reached_by(rows.upper[~failed])
    others = _staying(group[~failed], stay, rows.count[~failed], groups, size)
    if rows.entry.any():
        # A failure at the very age of entry was at risk there.
        wait = bands.reached_by(np.minimum(rows.entry, rows.upper * (1 - 2 * SLACK * failed)))
        units = rows.count * ~(failed & repeats)
        others -= _staying(group, wait * (rows.entry > 0), units, groups, size)

    cases = _Cases.of(failures, group[failed], groups, bands)
    if repeats:  # a report takes no unit out
        return RiskSets(cases.against(others), others.round(DIGITS))
    chance = np.ones(size)
    for _ in range(cases.rounds):
        pooled = cases.pooled(chance)
        at_risk = others.sum(axis=0) + np.cumsum(pooled[::-1])[::-1]
        hazard = np.clip(pooled / np.maximum(at_risk, 1e-300), 0.0, 1 - 1e-9)
        chance = hazard * np.append(1.0, np.cumprod(1 - hazard)[:-1])
    found = cases.shared_out(chance)
    return RiskSets(found, (others + _from_each_band_on(found)).round(DIGITS))


def _watched(
    fleet: Fleet, group: Ints, groups: int, lag: Pmf, bands: _Bands, ahead: float
) -> Floats:
    """The units whose failure in each band would be on file by now.

    Failed ones stay in: the young batches' are not all known, so taking them out would be unfair.
    `ahead` is how far the bands' clock runs ahead of the age in service.
    """
    rows = unit_rows(fleet)
    if fleet.batches.dated:
        ages, units = fleet.batches.ages, fleet.batches.units
    else:
        ages, units = np.where(rows.failed, rows.batch_age, rows.upper), rows.count
        group = group[rows.batch]
    last = np.inf if fleet.batches.warranties is None else fleet.batches.warranties + ahead
    watched = np.zeros((groups, len(bands)))
    for wait, mass in zip(lag.values, lag.masses, strict=True):
        reached = bands.reached_by(np.minimum(ages - wait, last))
        watched += mass * _staying(group, reached, units, groups, len(bands))
        if not fleet.batches.fully_on_file:
            missed = bands.reached_by(ages - wait + fleet.batches.observed_from)
            watched -= mass * _staying(group, missed, units, groups, len(bands))
    return watched


@dataclass(frozen=True)
class _Cases:
    """Failures, each in one of a range of bands. Turnbull's rounds share it out among them.

    The middle of a wide range would not do, since old groups' ranges are the wider.
    """

    group: Ints
    first: Ints
    last: Ints
    count: Floats
    groups: int
    bands: int

    @classmethod
    def of(cls, failures: Rows, group: Ints, groups: int, bands: _Bands) -> "_Cases":
        shape = (groups, len(bands), len(bands))
        keys = np.ravel_multi_index((group, *bands.covered_by(failures)), shape)
        distinct, alike = np.unique(keys, return_inverse=True)
        group, first, last = np.unravel_index(distinct, shape)
        return cls(group, first, last, totals(alike, failures.count), groups, len(bands))

    @property
    def rounds(self) -> int:
        return ROUNDS if (self.first < self.last).any() else 0

    def against(self, watched: Floats) -> Floats:
        """The failures of each [group, band], given the units that could have shown them."""
        exposure = np.maximum(watched.sum(axis=0), 1e-300)
        chance = np.ones(self.bands)
        for _ in range(self.rounds):
            chance = self.pooled(chance) / exposure
        return self.shared_out(chance)

    def pooled(self, chance: Floats) -> Floats:
        return np.asarray(self._spread(chance, np.zeros_like(self.group), 1)[0])

    def shared_out(self, chance: Floats) -> Floats:
        return self._spread(chance, self.group, self.groups)

    def _spread(self, chance: Floats, group: Ints, groups: int) -> Floats:
        """The failures of each [group, band], shared out by the bands' chances."""
        chance = np.maximum(chance / chance.max(), 1e-6)  # so that sums of them keep their digits
        below = np.append(0.0, np.cumsum(chance))
        rate = self.count / (below[self.last + 1] - below[self.first])
        steps = _table(group, self.first, rate, groups, self.bands)
        steps -= _table(group, self.last + 1, rate, groups, self.bands)
        return np.asarray(np.maximum(chance * np.cumsum(steps, axis=1)[:, :-1], 0.0).round(DIGITS))
