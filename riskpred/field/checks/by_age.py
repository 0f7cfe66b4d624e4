"""The reports of classes of units by age in service, as counted and as a varying fit has them."""

from dataclasses import dataclass

import numpy as np

from riskpred.field.fitting.variation.fit import Rates, VaryingFit
from riskpred.field.fitting.variation.placing import band_of
from riskpred.field.model.fleet import Kind
from riskpred.stats.arrays import Bools, Floats, Ints, spans, totals

PARTS = 8  # that a wide interval is spread over


@dataclass(frozen=True)
class ByAge:
    """As [class, band]. Shares are by the end of the band, and allow for any delay.

    If repeats count, they are claims per unit.
    """

    ages: Floats  # at which the bands end
    reports: Floats
    observed: Floats
    fitted: Floats
    watched: Floats  # the mean number of units whose failure would be on file

    @property
    def mature(self) -> Bools:
        """Where a class has been watched from the start, and most of it has been that old."""
        enough = self.watched >= self.watched.max(axis=1, keepdims=True) / 2
        return np.logical_and.accumulate(enough & (self.watched > 0), axis=1)


@np.errstate(all="ignore")
def by_age(fit: VaryingFit, class_of_stratum: Ints) -> ByAge:
    """Strata of class -1 are left out."""
    layout, cells = fit.layout, fit.exposure
    bands, classes = layout.bands_seen, int(class_of_stratum.max()) + 1
    edges = layout.ages[: bands + 1]

    def table(stratum: Ints, band: Ints, values: Floats) -> Floats:
        own = class_of_stratum[stratum]
        place = (own * bands + band)[own >= 0]
        return totals(place, values[own >= 0], classes * bands).reshape(classes, bands)

    watched = table(cells.stratum, cells.band, cells.time) / np.diff(edges)
    stratum, ages, counts = _failure_ages(fit)
    reports = table(stratum, band_of(layout, ages), counts)
    expected = table(cells.stratum, cells.band, fit.expected_by_cell)
    if fit.arrivals:
        each, units = np.arange(layout.strata.known), fit.arrivals.watched
        watched += table(each, 0 * each, units)
        expected += table(each, 0 * each, units * fit.best.arrival[each, 0])

    def share(counts: Floats) -> Floats:
        total: Floats = np.cumsum(np.where(watched > 0, counts / watched, 0.0), axis=1)
        return total if fit.model.repeats else -np.expm1(-total)

    return ByAge(edges[1:], reports, share(reports), share(expected), watched)


def _failure_ages(fit: VaryingFit) -> tuple[Ints, Floats, Floats]:
    """Strata, ages and counts. One of unknown age is taken to have had the mean wait."""
    every, model = fit.fleet.failures, fit.model
    rows = every[every.kind != Kind.UNPLACED]
    wait = np.select(
        [rows.kind == Kind.REPORTED, rows.kind == Kind.DATED],
        [model.lag.mean, model.sales_lag.mean],
    )
    lower, upper = rows.lower - wait, np.minimum(rows.upper, rows.batch_age) - wait
    parts = np.where(upper - lower > fit.layout.resolution, PARTS, 1)
    row, part = spans(np.zeros_like(parts), parts)
    ages = lower[row] + (upper - lower)[row] * (part + 0.5) / parts[row]
    counts = rows.count / parts * (every.count.sum() / max(rows.count.sum(), 1))
    return fit.layout.strata.of_batch[rows.batch[row]], ages, counts[row]


def rate_by_age(fit: VaryingFit, level: float) -> tuple[Floats, Floats, Floats]:
    """Ages, and the hazard of a report at the other effects' mean, with its band as [2, age]."""
    layout, cells, bands = fit.layout, fit.exposure, fit.layout.bands_seen
    weights = np.zeros((len(layout.strata), layout.periods))
    np.add.at(weights, (cells.stratum, cells.period), cells.time / cells.time.sum())

    def mean_hazard(rates: Rates) -> Floats:
        factors, total = (weights @ rates.periods) * rates.strata, np.zeros((bands, len(rates)))
        for shape in np.unique(layout.shape_of[layout.strata.of_data]):
            own = factors[layout.shape_of == shape].sum(axis=0)
            total += rates.bands_of(layout, shape)[:bands] * own
        return total

    best, draws = mean_hazard(fit.best), mean_hazard(fit.draws)
    band = np.quantile(draws, [(1 - level) / 2, (1 + level) / 2], axis=1)
    fitted = slice(layout.first_band, bands)
    return layout.middle_ages[fitted], best[fitted, 0], band[:, fitted]
