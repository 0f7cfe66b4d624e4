"""The time that units spent in each cell while a failure would have come on file."""

from dataclasses import dataclass, replace

import numpy as np

from riskpred.field.fitting.variation.layout import Layout
from riskpred.field.model.assumptions import Model
from riskpred.field.model.fleet import Fleet, Kind, Rows, unit_rows, without_remedied
from riskpred.stats.arrays import Floats, Ints, group_rows, totals


@dataclass(frozen=True)
class Exposure:
    """The time at risk, with one element for each cell that has any."""

    stratum: Ints
    period: Ints
    band: Ints
    time: Floats


def age_at_freeze(rows: Rows, fleet: Fleet, model: Model) -> Floats:
    """The age of each row's batch at the freeze. With no calendar or delay it plays no part."""
    if fleet.batches.dated:
        return fleet.batches.ages[rows.batch]
    if model.lag.is_zero:
        return np.full(len(rows), fleet.oldest)
    return np.where(rows.failed, rows.batch_age, rows.upper)


def on_file(layout: Layout, freeze_age: Floats, lower: Floats, upper: Floats) -> Floats:
    """The time between two ages, each moment weighted by the chance of its report being in."""

    def reported_by(age: Floats) -> Floats:
        return layout.delay.area(age - lower) - layout.delay.area(age - upper)

    if np.isinf(layout.observed_from):
        return reported_by(freeze_age)
    return reported_by(freeze_age) - reported_by(freeze_age + layout.observed_from)


def exposure(fleet: Fleet, model: Model, layout: Layout) -> Exposure:
    return cells_with_time(layout, time_at_risk(fleet, model, layout))


def cells_with_time(layout: Layout, times: Floats) -> Exposure:
    fitted = np.arange(times.shape[2]) >= layout.first_band
    index = np.nonzero((times > 1e-9 * layout.resolution) & fitted)
    return Exposure(index[0], index[1], index[2], times[index])


def time_at_risk(fleet: Fleet, model: Model, layout: Layout) -> Floats:
    """The time at risk in each cell, as [stratum, period, band]."""
    by_report = layout.by_report or not fleet.batches.dated
    rows = _watched(without_remedied(fleet, model, by_report), layout)
    batch_age = age_at_freeze(rows, fleet, model)
    stratum = layout.strata.of_batch[rows.batch]
    first, cohort = group_rows(stratum, np.round(batch_age / layout.resolution))
    cohort_age = totals(cohort, rows.count * batch_age) / totals(cohort, rows.count)
    end = np.where(rows.upper >= batch_age * (1 - 1e-9), np.inf, rows.upper)
    on_batch_clock, warranty = rows.age_unknown | ~rows.failed, fleet.batches.warranty_of(rows)
    bands, periods = layout.bands_seen, layout.periods_seen
    times = np.zeros(layout.strata.known * periods * bands)
    for wait, mass in zip(layout.lag.values, layout.lag.masses, strict=True):
        paths = _Paths(layout, np.maximum(cohort_age - wait, 0.0))
        covered = np.minimum(np.where(on_batch_clock, end - wait, end), warranty)
        time = paths.up_to(cohort, covered, rows.count)
        if rows.entry.any():
            time -= paths.up_to(cohort, rows.entry, rows.count)
        cell = (stratum[first, None] * periods + paths.period) * bands + paths.band
        times += totals(cell.ravel(), mass * time.ravel(), len(times))
    return times.reshape(layout.strata.known, periods, bands)


def _watched(fleet: Fleet, layout: Layout) -> Rows:
    """Rows whose `upper` is the age up to which they were at risk."""
    held = unit_rows(fleet)
    rows = held[(held.kind != Kind.UNPLACED) & (held.count > 0)]
    upper = np.minimum(rows.upper, rows.batch_age)
    # A failure in an interval was at risk, on average, for half of the interval's hazard.
    wide = upper - rows.lower > layout.resolution
    count = np.where(wide, rows.count / 2, rows.count)
    end = np.where(wide, upper, (rows.lower + upper) / 2)
    parts = [
        replace(rows, upper=end, count=count),
        replace(rows, upper=rows.lower, count=count)[wide],
    ]
    unplaced = held[held.kind == Kind.UNPLACED]
    if unplaced.count.sum():  # they were taken from the batches' running units
        taken = fleet.batches.units - totals(rows.batch, rows.count, len(fleet.batches))
        age = np.average((unplaced.lower + unplaced.upper) / 2, weights=unplaced.count)
        parts.append(Rows.of(Kind.FAILED, age, age, taken, np.arange(len(taken)))[taken > 0])
    return Rows.join(*parts)


class _Paths:
    """Each cohort's way through the cells, as [cohort, piece]."""

    def __init__(self, layout: Layout, freeze_age: Floats) -> None:
        bands, periods = layout.bands_seen, layout.periods_seen
        self._layout, self._freeze_age = layout, freeze_age
        self._inner_ages, self._inner_times = layout.ages[1:bands], layout.times[1:periods]
        self._last = np.minimum(freeze_age, layout.oldest)
        by_age = np.broadcast_to(self._inner_ages, (len(freeze_age), bands - 1))
        inner = np.sort(np.hstack([by_age, freeze_age[:, None] + self._inner_times]), axis=1)
        edges = np.pad(inner, [(0, 0), (1, 1)], constant_values=(0.0, np.inf))
        self._edges = np.clip(edges, 0.0, self._last[:, None])
        middles = (self._edges[:, 1:] + self._edges[:, :-1]) / 2
        self.band = np.searchsorted(self._inner_ages, middles)
        self.period = np.searchsorted(self._inner_times, middles - freeze_age[:, None])

    def up_to(self, cohort: Ints, ages: Floats, counts: Floats) -> Floats:
        """The time in each piece of units that were watched from age 0 to these ages."""
        freeze_age, ages = self._freeze_age[cohort], np.clip(ages, 0.0, self._last[cohort])
        piece = np.searchsorted(self._inner_ages, ages)
        piece += np.searchsorted(self._inner_times, ages - freeze_age)
        shape = self.band.shape
        place, size = cohort * shape[1] + piece, self.band.size
        partly = on_file(self._layout, freeze_age, self._edges[cohort, piece], ages)
        ending = totals(place, counts, size).reshape(shape)
        passing = np.cumsum(ending[:, ::-1], axis=1)[:, ::-1] - ending
        lower, upper = self._edges[:, :-1], self._edges[:, 1:]
        whole = on_file(self._layout, self._freeze_age[:, None], lower, upper)
        return np.asarray(passing * whole + totals(place, counts * partly, size).reshape(shape))


# --------------------------------------------------------------------------------------------------
# Units that failed before the file began. They look like running ones, but were not at risk.


def without_unfiled(fleet: Fleet, model: Model, layout: Layout, log_rates: Floats) -> Exposure:
    """The exposure, less that of the units which these rates would have had fail earlier."""
    unfailing = Fleet.of_batches(fleet.batches, fleet.rows[np.arange(0)], model.lag)
    on_file = time_at_risk(unfailing, model, layout)
    before = time_at_risk(unfailing, model, replace(layout, observed_from=-np.inf)) - on_file
    by_stratum, by_period, by_band = np.split(np.exp(log_rates), layout.offsets)[:3]
    strata, periods, bands = before.shape
    own = layout.shapes.of_kinds(layout.middle_ages[:bands], log_rates[layout.offsets[-1] :])
    before *= np.exp(own)[layout.shape_of[:strata], None]
    reports = by_stratum[:strata] * (before @ by_band[:bands] @ by_period[:periods])
    share = -np.expm1(-reports / np.maximum(layout.strata.units[:strata], 1.0))
    times = time_at_risk(fleet, model, layout)
    # However high the rates, the units that did fail on file had been at risk.
    return cells_with_time(layout, np.maximum(times - share[:, None, None] * on_file, times / 20))
