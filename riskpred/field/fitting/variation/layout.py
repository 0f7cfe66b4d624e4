"""The cells within which the rate is taken as constant: stratum, calendar period and age band."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from riskpred.field.fitting.variation.shapes import OwnShapes
from riskpred.field.model.assumptions import Model, Pmf
from riskpred.field.model.fleet import Fleet, failed_within, oldest_covered
from riskpred.field.model.observations import age_at_failure
from riskpred.field.model.strata import Months, Strata, Variation
from riskpred.stats.arrays import Floats, Ints

MOST_LAGS = 16
MONTHLY = 48  # so many periods before the freeze are never merged
MERGED = 24  # the periods before those
MONTHLY_AHEAD = 60
LEAST_ON_FILE = 1e-3  # of a period's failures, so that one quick claim rules out no delay
GROWTH = 1.04  # from one edge of the age bands to the next, at most


@dataclass(frozen=True)
class Layout:
    """Periods and bands run on past the data, as far as predictions need them."""

    strata: Strata
    times: Floats  # the edges of the periods; one is 0, the freeze
    ages: Floats  # the edges of the bands of age in service, from 0
    oldest: float  # at which a failure could have been reported
    resolution: float  # times closer than this need not be told apart
    # The calendar is that of the failures, or of the reports if that is all that the data give.
    lag: Pmf  # from a batch's start to age 0 on that calendar
    delay: Pmf  # from there to the report
    by_report: bool
    by_period: bool  # whether failures count only by their period, since that has an effect
    observed_from: float
    shapes: OwnShapes
    arrival: float  # if above 0, the first band ends there and is not fitted; see arrival.py

    @property
    def first_band(self) -> int:
        """The first that the curve and the effects are fitted to."""
        return int(self.arrival > 0)

    @property
    def periods(self) -> int:
        return len(self.times) - 1

    @property
    def bands(self) -> int:
        return len(self.ages) - 1

    @property
    def middle_ages(self) -> Floats:
        return (self.ages[1:] + self.ages[:-1]) / 2

    @property
    def periods_seen(self) -> int:
        return int(np.searchsorted(self.times, 0.0))

    @property
    def bands_seen(self) -> int:
        return int(np.searchsorted(self.ages, self.oldest))

    @property
    def offsets(self) -> tuple[int, int, int]:
        """Where the periods and the bands start, and end, in one list after the strata."""
        strata = len(self.strata)
        return strata, strata + self.periods, strata + self.periods + self.bands

    @property
    def band_levels(self) -> slice:
        return slice(*self.offsets[1:])

    @property
    def levels(self) -> int:
        """The length of that list, which ends with the coefficients of the kinds' own shapes."""
        return self.offsets[-1] + self.shapes.size

    @cached_property
    def shape_of(self) -> Ints:
        """Each stratum's place among the shapes, or 0 if there is one. Future units come last."""
        kind, kinds = self.strata.kind, self.shapes.kinds
        return np.where(kind < 0, kinds, kind) if kinds else np.zeros_like(kind)

    def share_on_file(self, delay: Pmf) -> Floats:
        """The share of each period's failures that is on file by the freeze; 1 for future ones."""
        arrived = -np.diff(delay.area(-self.times)) / np.diff(self.times)
        return np.where(self.times[1:] <= 0, np.minimum(arrived, 1.0), 1.0)

    def offset_for(self, delay: Pmf) -> Floats:
        """What that delay, in place of the layout's, adds to the log rates of reports on file."""
        offset, (first, last, _) = np.zeros(self.levels), self.offsets
        offset[first:last] = np.log(self._least_on_file(delay) / self._own_on_file)
        return offset

    def _least_on_file(self, delay: Pmf) -> Floats:
        return np.maximum(self.share_on_file(delay), LEAST_ON_FILE)

    @cached_property
    def _own_on_file(self) -> Floats:
        return self._least_on_file(self.delay)


def lay_out(
    fleet: Fleet,
    model: Model,
    variation: Variation,
    strata: Strata,
    reach: float,
    arrival: float = 0.0,
) -> Layout:
    """The cells of a fleet's history, and of its future up to `reach` past the freeze.

    A longer reach only adds cells, so that it changes no prediction within a shorter one.
    """
    failures, months = fleet.failures, variation.months
    if arrival and not (dead := failed_within(failures, arrival)).all():
        failures = failures[~dead]
    span = max(fleet.oldest, fleet.batches.ages.max()) if fleet.batches.dated else fleet.oldest
    oldest = oldest_covered(fleet, model)
    times = np.array([-span, 0.0, *_growing(span / 50, reach, 0.25, 24)])
    resolution = oldest / 400
    if months:
        width = float(np.median(failures.upper - failures.lower))
        times = _period_edges(months, span, reach, max(round(width / months.length), 1))
        resolution = min(months.length / 8, oldest / 100)
    kinds = int(strata.kind.max()) + 1
    kinds = kinds if kinds > 1 and variation.shapes and model.sigma is None else 0
    ages = age_at_failure(failures, model) if kinds else np.ones(len(failures))
    edges = _band_edges(oldest, span + reach)
    layout = Layout(
        strata=strata,
        times=times,
        ages=np.append([0.0, arrival], edges[edges > 1.02 * arrival]) if arrival else edges,
        oldest=oldest,
        resolution=resolution,
        lag=Pmf(),
        delay=Pmf(),
        by_report=fleet.is_by_report,
        by_period=months is not None and variation.calendar,
        observed_from=fleet.batches.observed_from,
        shapes=OwnShapes.of(kinds, oldest, ages, failures.count),
        arrival=arrival,
    )
    return with_waits(layout, model)


def with_waits(layout: Layout, model: Model) -> Layout:
    """The layout with the model's sales lag and delay, each on its side of the calendar."""
    if layout.by_report:
        return replace(layout, lag=model.lag.condensed(MOST_LAGS), delay=Pmf())
    return replace(layout, lag=model.sales_lag.condensed(MOST_LAGS), delay=model.delay)


def _period_edges(months: Months, span: float, reach: float, stride: int) -> Floats:
    """Every `stride` months near the freeze, and more widely spaced far from it."""
    slack = 1e-6 * months.length
    begun = months.starts[(months.starts < -slack) & (months.starts > slack - span)]
    back = np.append(-begun[::-1][stride - 1 :: stride], span)
    step = stride * months.length
    ahead = np.arange(1.0, min(np.ceil(reach / step), MONTHLY_AHEAD) + 1)
    ahead = np.append(ahead, np.ceil(_growing(MONTHLY_AHEAD, reach / step, 0.12, 12)[1:]))
    return np.concatenate([-_merged(back)[::-1], [0.0], step * ahead])


def _growing(first: float, last: float, log_step: float, even: int) -> Floats:
    """Edges from `first` until one reaches `last`. After `even` steps in log, those lengthen."""
    steps = log_step * 1.2 ** np.maximum(np.arange(even + 60) - even, 0)
    logs = np.append(0.0, np.cumsum(steps))
    return np.asarray(first * np.exp(logs[: np.searchsorted(logs, np.log(last / first)) + 1]))


def _merged(distances: Floats) -> Floats:
    if len(distances) <= MONTHLY + MERGED:
        return distances
    far = np.geomspace(MONTHLY, len(distances), MERGED + 1).round().astype(np.int64)
    return np.append(distances[:MONTHLY], distances[np.unique(far)[1:] - 1])


def _band_edges(oldest: float, last: float) -> Floats:
    """Narrow near age 0 and then growing, with an edge at the oldest age."""
    finest, widest = oldest / 160, oldest / 60
    edges = [0.0, *(finest / 3.0 ** np.arange(4, -1, -1))]
    while (width := float(np.clip(edges[-1] * (GROWTH - 1), finest, widest))) < oldest - edges[-1]:
        edges.append(edges[-1] + width)
    if oldest - edges[-1] < widest / 2:
        edges.pop()
    return np.append(edges, _growing(oldest, max(last, 1.01 * oldest), 0.025, 128))
