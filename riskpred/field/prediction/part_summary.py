"""What a portfolio keeps of one fitted part: enough to add it to the others."""

from dataclasses import dataclass, field

import numpy as np

from riskpred.field.model.groups import Groups
from riskpred.field.prediction.chances import JoinedChances, at_estimate
from riskpred.field.prediction.fleet_fit import FleetFit
from riskpred.field.prediction.forecast import Forecast, never_falling
from riskpred.field.prediction.runoff import runoff_steps
from riskpred.stats.arrays import Floats, Ints, totals

DRAWS = 400
GROUPS = 48  # of each stratum, under the draws
RESERVE_STEPS = 24
FINE_STEPS, AGE_CLASSES = 256, 32  # in which competing modes are followed
LARGEST_SHORT = 65_000.0  # that two bytes hold
MOST_REPEATS = int(LARGEST_SHORT**2)


@dataclass(frozen=True)
class Projection:
    """The reports to come from some units. Columns are the horizons, and then the periods."""

    horizons: Floats
    units: float
    expected: Floats  # in each period, at the estimate
    # The roots of the mean counts as [period, draw]; the draws are equally likely. Two bytes each
    # keep a part's summary small, and are good to a part in a thousand.
    roots: Floats
    trials: Floats  # for each draw, so many alike units would give its count's variance
    bounds: Ints  # as [2, column]
    calendar: Floats  # for each column, the share of its means' variance that is the calendar's
    # Only if a failure ends the unit's life: the units of each class of age, and their chance of a
    # report by the end of each fine step, as [step, class].
    class_units: Floats
    class_chances: Floats
    # For each column, the share of its means' variance that lies between the values of assumptions
    # that all parts share: ranges, the delay and the sales lag
    ranges: Floats = field(default_factory=lambda: np.zeros(1))

    @property
    def means(self) -> Floats:
        return self.roots.astype(np.float64) ** 2


@dataclass(frozen=True)
class PartSummary:
    reports: int  # so far
    repeats: bool
    varies: bool
    free_shape: bool
    ahead: Projection  # of all the units at risk
    reserve: Projection | None  # of those sold so far, to their last report
    past: Floats  # the calendar effect on the log rate in each past period, newest first


@np.errstate(all="ignore")
def summarise(
    fit: FleetFit,
    at_risk: Groups,
    horizons: Floats,
    sold: Groups,
    reserve_horizon: float | None,
    *,
    ends_life: bool = False,
    found: Forecast | None = None,
    year: float | None = None,
) -> PartSummary:
    """`found` is the part's forecast with its periods, if there is one: its bounds are kept.

    There is a reserve only if the fit reaches to `reserve_horizon`. One of its periods ends after
    a `year`.
    """
    repeats = fit.model.repeats
    source = _Source(fit.with_fewer_draws(DRAWS), ends_life and not repeats)
    has_bounds = found is not None and found.integrated.shape[1] == 2 * len(horizons)
    ahead = source.projection(at_risk, horizons, found.integrated if found and has_bounds else None)
    reserve = None
    if reserve_horizon is not None and reserve_horizon <= fit.reach:
        steps = runoff_steps(reserve_horizon or horizons[-1], year, RESERVE_STEPS)
        reserve = source.projection(sold if reserve_horizon else Groups.empty(), steps)
    reports, free_shape = fit.predictor.reports, fit.model.sigma is None
    return PartSummary(
        reports, repeats, fit.varies, free_shape, ahead, reserve, fit.past_calendar()
    )


def columns(by_period: Floats) -> Floats:
    """The sums of by_period[period, ...] up to each horizon, and then the periods themselves."""
    return np.concatenate([np.cumsum(by_period, axis=0), by_period])


def fine_steps(horizons: Floats) -> Floats:
    """Ends of short steps, which include the horizons."""
    each = -(-FINE_STEPS // len(horizons))
    shares = np.arange(each - 1, -1, -1) / each
    return (horizons[:, None] - np.diff(horizons, prepend=0.0)[:, None] * shares).ravel()


@dataclass(frozen=True)
class _Source:
    fit: FleetFit
    ends_life: bool

    def projection(
        self, groups: Groups, horizons: Floats, bounds: Ints | None = None
    ) -> Projection:
        predictor, repeats = self.fit.predictor, self.fit.model.repeats
        best, draws = predictor.best, predictor.draws
        groups = best.affordable(groups if len(groups) else Groups.empty(), horizons)
        few, units = groups.condensed(GROUPS), float(groups.units.sum())
        means, squares, sum_squares = np.empty((3, len(horizons), len(draws)))
        so_far = np.zeros((len(few), len(draws)))
        for period, chance in enumerate(draws.reports(few, horizons)):
            so_far += chance
            means[period], squares[period] = few.units @ chance, few.units @ chance**2
            sum_squares[period] = few.units @ so_far**2
        means = np.clip(np.nan_to_num(means), 0.0, MOST_REPEATS)
        moments = columns(means)
        if bounds is None:
            variances = moments if repeats else moments - np.vstack([sum_squares, squares])
            bounds = predictor.interval(moments, variances, MOST_REPEATS if repeats else int(units))
            bounds[:, : len(horizons)] = never_falling(bounds[:, : len(horizons)])
            if predictor.bounds_only:
                bounds[0] = 0
        total = means.sum(axis=0)
        kept = predictor.weights.equally_likely(np.argsort(total, kind="stable"), DRAWS)
        trials = np.nan_to_num(total**2 / sum_squares[-1], nan=units, posinf=units)
        expected = at_estimate(best.reports(groups, horizons)) @ groups.units
        class_units, class_chances = self._by_class(groups, horizons)
        return Projection(
            horizons=horizons,
            units=units,
            expected=expected,
            roots=np.asarray(np.sqrt(means[:, kept]), dtype=np.float16),
            trials=np.minimum(np.ceil(trials[kept] - 1e-3), units),
            bounds=bounds,
            calendar=self._calendar_shares(horizons, expected, moments),
            class_units=class_units,
            class_chances=class_chances,
            ranges=self._range_shares(moments),
        )

    def _calendar_shares(self, horizons: Floats, expected: Floats, moments: Floats) -> Floats:
        """The variance of the log calendar factor, over that of the log mean."""
        factors = columns(self.fit.calendar_ahead(horizons) * (expected[:, None] + 1e-12))
        shares = np.log(factors).var(axis=1) / np.log(moments + 1e-12).var(axis=1)
        return np.asarray(np.clip(np.nan_to_num(shares), 0.0, 1.0))

    def _range_shares(self, moments: Floats) -> Floats:
        predictor = self.fit.predictor
        if not isinstance(predictor.draws, JoinedChances):
            return np.zeros(len(moments))
        starts = np.cumsum([0, *map(len, predictor.draws.parts[:-1])])
        weights, logs = predictor.weights.upper, np.log(moments + 1e-12)
        logs -= (logs @ weights)[:, None]
        of_nodes = np.maximum(np.add.reduceat(weights, starts), 1e-300)
        between = np.add.reduceat(logs * weights, starts, axis=1) ** 2 @ (1 / of_nodes)
        return np.asarray(np.clip(np.nan_to_num(between / (logs**2 @ weights)), 0.0, 1.0))

    def _by_class(self, groups: Groups, horizons: Floats) -> tuple[Floats, Floats]:
        if not self.ends_life:
            return np.zeros(0), np.zeros(0)
        ages, few = np.unique(groups.ages), groups.condensed(8 * AGE_CLASSES)
        place = np.searchsorted(ages, few.ages) * AGE_CLASSES // len(ages)
        units = totals(place, few.units, AGE_CLASSES)
        shares = (place[:, None] == np.arange(AGE_CLASSES)) * few.units[:, None]
        chances = at_estimate(self.fit.predictor.best.reports(few, fine_steps(horizons)))
        return units, np.cumsum(chances, axis=0) @ shares / np.maximum(units, 1e-300)
