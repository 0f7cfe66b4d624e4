"""The cells in which each failure may have happened.

A failure that is known only roughly keeps all its cells, and the likelihood sums over them.
"""

from dataclasses import dataclass, fields, replace

import numpy as np

from riskpred.field.fitting.variation.exposure import age_at_freeze, on_file
from riskpred.field.fitting.variation.layout import Layout
from riskpred.field.model.assumptions import Model
from riskpred.field.model.fleet import Fleet, Kind, Rows, failed_within
from riskpred.stats.arrays import Bools, Floats, Ints, group_rows, spans, totals

MOST_PIECES = 40_000
WIDER = 1.5  # times the variance of the model's sales lag
FEWEST_PERIODS = 3  # with fewer, only the days can show the shape


@dataclass(frozen=True)
class Pieces:
    """The cells of groups of failures, one element to a piece, in the order of the groups."""

    group: Ints
    stratum: Ints  # -1 where it is known, and so counted with the certain ones
    period: Ints
    band: Ints
    shape: Ints  # the place of its units among the shapes
    weight: Floats  # the time at risk there, up to a factor for the group
    counts: Floats  # of failures, one element to a group


@dataclass(frozen=True)
class Placed:
    # The failures known to be in each stratum, period and band, in one list; and then, for each
    # kind with its own shape, the sums of their terms
    certain: Floats
    pieces: Pieces


@dataclass(frozen=True)
class _Spans:
    """Intervals of age, of units that had a given age at the freeze."""

    lower: Floats
    upper: Floats
    freeze_age: Floats  # infinite if the batch is unknown
    lagged: Bools  # the age at the freeze counts from the batch's start, before the lag
    batch_clock: Bools  # so does the interval
    shape: Ints
    count: Floats
    oldest: Floats  # the greatest age in service at which they could have been covered

    def __getitem__(self, chosen: Bools | Ints) -> "_Spans":
        return _Spans(*(getattr(self, x.name)[chosen] for x in fields(self)))

    def merged(self, resolution: float) -> "_Spans":
        times = (self.lower, self.upper, self.freeze_age)
        keys = (np.round(x / resolution) for x in times)
        first, group = group_rows(self.lagged, self.batch_clock, self.shape, self.oldest, *keys)
        count = totals(group, self.count)
        lower, upper, freeze_age = (totals(group, self.count * x) / count for x in times)
        return replace(self[first], lower=lower, upper=upper, freeze_age=freeze_age, count=count)


def place_failures(fleet: Fleet, model: Model, layout: Layout) -> Placed:
    failures = fleet.failures[fleet.failures.count > 0]
    if layout.arrival:
        failures = failures[~failed_within(failures, layout.arrival)]
    if layout.by_period and layout.periods_seen >= FEWEST_PERIODS:
        known = _as_periods(
            _spans(_as_exposed(failures, fleet, model), fleet, model, layout), layout
        )
    else:
        known = _spans(failures, fleet, model, layout)
    (period_start, band_start, shapes_start), size = layout.offsets, layout.levels
    has_stratum = failures.kind != Kind.UNPLACED
    stratum = layout.strata.of_batch[failures.batch]
    certain = totals(stratum[has_stratum], failures.count[has_stratum], size)

    width = known.upper - known.lower
    narrow = (width <= np.minimum(layout.resolution, known.lower)) & has_stratum & ~known.lagged
    points = known[narrow]
    for share in (0.25, 0.75):  # a lattice of rounded ages may have its middles on the edges
        age, half = points.lower + share * (points.upper - points.lower), points.count / 2
        certain += totals(period_start + _period(layout, age - points.freeze_age), half, size)
        band = np.maximum(band_of(layout, age), layout.first_band)
        certain += totals(band_start + band, half, size)
        if (shapes := layout.shapes).kinds:
            counts = totals(points.shape * layout.bands + band, half, shapes.kinds * layout.bands)
            sums = counts.reshape(shapes.kinds, -1) @ shapes.at(layout.middle_ages)
            certain[shapes_start:] += sums.ravel()

    rough, resolution = known[~narrow], layout.resolution
    while True:
        rough = rough.merged(resolution)
        pieces = _pieces(rough, fleet, layout)
        if len(pieces.group) <= MOST_PIECES or resolution > 3 * layout.resolution:
            return Placed(certain, pieces)
        resolution *= 2


def _as_exposed(failures: Rows, fleet: Fleet, model: Model) -> Rows:
    """The failures with the starts that the time at risk assumes, and with their own dates.

    Age is the date less the start. A claim that knows its start better than its batch does would
    break that rule, and the effects would fit the difference with trends that cancel only so far.
    """
    if not fleet.batches.dated:
        return failures
    placed = failures.batch >= 0
    batch_age = np.where(placed, fleet.batches.ages[failures.batch], failures.batch_age)
    by_batch = placed & (failures.age_unknown | model.sales_lag.is_zero)
    shift = np.where(by_batch, batch_age - failures.batch_age, 0.0)
    kind, lag = failures.kind, model.sales_lag
    timed = placed & ~by_batch & ~np.isnan(failures.failed_at)
    if timed.any():  # these show their own lags, which the model's must be able to explain
        lags = batch_age + failures.failed_at - (failures.lower + failures.upper) / 2
        spread = np.average((lags[timed] - lag.mean) ** 2, weights=failures.count[timed])
        if spread > WIDER * lag.masses @ (lag.values - lag.mean) ** 2:
            shift, kind = np.where(timed, lags, shift), np.where(timed, Kind.DATED, kind)
    moved = np.abs(shift) > 1e-9 * batch_age
    width = failures.upper - failures.lower
    upper = np.where(moved, np.maximum(failures.upper + shift, 1e-3 * width), failures.upper)
    lower = np.where(moved, np.clip(failures.lower + shift, 0.0, upper), failures.lower)
    return replace(failures, kind=kind, lower=lower, upper=upper, batch_age=batch_age)


def _spans(failures: Rows, fleet: Fleet, model: Model, layout: Layout) -> _Spans:
    """Each failure on the layout's calendar."""
    freeze_age = failures.batch_age
    if not fleet.batches.dated:
        freeze_age = age_at_freeze(failures, fleet, model)
    # The few that are timed on the other calendar are moved by the mean delay.
    shift = np.where(failures.kind == Kind.REPORTED, -model.delay.mean, 0.0)
    shift += model.delay.mean if layout.by_report else 0.0
    moved = np.where(failures.age_unknown, shift, 0.0)
    lower, upper = failures.lower + moved, np.minimum(failures.upper + moved, freeze_age)
    lagged = np.full(len(failures), not layout.lag.is_zero)
    # With both its age and its date, a failure shows its own lag.
    own_lag = lagged & (failures.kind == Kind.FAILED) & ~np.isnan(failures.failed_at)
    served = (lower + upper) / 2 - np.minimum(failures.failed_at + shift, 0.0)
    freeze_age = np.where(own_lag, served, freeze_age)
    lower = np.minimum(lower, upper)
    oldest = np.minimum(fleet.batches.warranty_of(failures), layout.oldest)
    shape = layout.shape_of[layout.strata.of_batch[failures.batch]]
    lagged &= ~own_lag
    return _Spans(
        lower, upper, freeze_age, lagged, failures.age_unknown, shape, failures.count, oldest
    )


def _as_periods(known: _Spans, layout: Layout) -> _Spans:
    """Dates widened to their month. The day says little of the rate, and much of the paperwork."""
    edges = layout.times[: layout.periods_seen + 1]
    month = edges[-2] - edges[-3]
    slack = 1e-9 * layout.resolution
    first = _period(layout, known.lower - known.freeze_age + slack)
    last = _period(layout, known.upper - known.freeze_age - slack)
    start, end = edges[first] + known.freeze_age, edges[first + 1] + known.freeze_age
    dated = np.isfinite(known.freeze_age) & (known.batch_clock | ~known.lagged)
    widened = dated & (first >= last) & (end - start < 1.5 * month)
    lower = np.where(widened, np.maximum(start, 0.0), known.lower)
    return replace(known, lower=lower, upper=np.where(widened, end, known.upper))


def band_of(layout: Layout, ages: Floats) -> Ints:
    return np.searchsorted(layout.ages[1 : layout.bands_seen], ages)


def _period(layout: Layout, times: Floats) -> Ints:
    return np.searchsorted(layout.times[1 : layout.periods_seen], times)


def _pieces(rough: _Spans, fleet: Fleet, layout: Layout) -> Pieces:
    # One way for each batch that a group may belong to
    group, stratum, freeze_age, weight = _origins(rough, fleet, layout)
    # and for each lag that it may have had
    way, lag = spans(np.zeros_like(group), np.where(rough.lagged[group], len(layout.lag.values), 1))
    group, stratum = group[way], stratum[way]
    wait = np.where(rough.lagged[group], layout.lag.values[lag], 0.0)
    weight = weight[way] * np.where(rough.lagged[group], layout.lag.masses[lag], 1.0)
    freeze_age = freeze_age[way] - wait
    moved = np.where(rough.batch_clock[group], wait, 0.0)
    lower, upper = rough.lower[group] - moved, rough.upper[group] - moved
    lower = np.minimum(lower, upper - 1e-4 * layout.resolution)  # an exact age gets some width
    last = np.minimum(freeze_age, rough.oldest[group])
    # Merging may leave a failure just out of every way's reach. It keeps its nearest cell.
    beyond = np.maximum(lower - last, 0.0) + np.maximum(-upper, 0.0)
    weight *= np.where(
        (lower < last) & (upper > 0), 1.0, 1e-9 / (1 + beyond / layout.resolution) ** 8
    )
    last = np.maximum(last, 1e-3 * layout.resolution)
    upper = np.clip(upper, 1e-4 * layout.resolution, last)
    lower = np.clip(lower, 0.0, upper - 1e-4 * layout.resolution)
    # cut by the bands
    first = band_of(layout, lower)
    way, band = spans(first, band_of(layout, upper) - first + 1)
    lower = np.maximum(lower[way], layout.ages[band])
    upper = np.minimum(upper[way], layout.ages[band + 1])
    # and by the periods.
    first = _period(layout, lower - freeze_age[way])
    part, period = spans(first, _period(layout, upper - freeze_age[way]) - first + 1)
    way, band = way[part], band[part]
    start = np.where(period > first[part], layout.times[period] + freeze_age[way], lower[part])
    end = np.minimum(upper[part], layout.times[period + 1] + freeze_age[way])
    time = np.maximum(on_file(layout, freeze_age[way], start, end), 0.0)
    weight = weight[way] * (time + 1e-9 * np.maximum(end - start, 1e-9 * layout.resolution))
    # These failures did not come on arrival. One that seems to keeps the next band.
    weight[band < layout.first_band] *= 1e-9
    band = np.maximum(band, layout.first_band)

    first, piece = group_rows(group[way], stratum[way], period, band)
    group, weight = group[way[first]], totals(piece, weight)
    weight /= totals(group, weight)[group]
    kept = weight > 1e-7
    first = first[kept]
    group, stratum = group[kept], stratum[way[first]]
    shape = np.where(stratum < 0, rough.shape[group], layout.shape_of[stratum])
    return Pieces(group, stratum, period[first], band[first], shape, weight[kept], rough.count)


def _origins(rough: _Spans, fleet: Fleet, layout: Layout) -> tuple[Ints, Ints, Floats, Floats]:
    """Each group with its stratum, age at the freeze and weight; if unknown, once for each."""
    unknown = np.isinf(rough.freeze_age)
    if not unknown.any():
        size = len(unknown)
        return np.arange(size), np.full(size, -1), rough.freeze_age, np.ones(size)
    batches = fleet.batches[fleet.batches.units > 0]
    of_batch = layout.strata.of_batch[:-1][fleet.batches.units > 0]
    first, cohort = group_rows(of_batch, np.round(batches.ages / (4 * layout.resolution)))
    units = totals(cohort, batches.units)
    ages = totals(cohort, batches.units * batches.ages) / units
    group, origin = spans(np.zeros(len(unknown), dtype=np.int64), np.where(unknown, len(units), 1))
    return (
        group,
        np.where(unknown[group], of_batch[first][origin], -1),
        np.where(unknown[group], ages[origin], rough.freeze_age[group]),
        np.where(unknown[group], units[origin], 1.0),
    )
