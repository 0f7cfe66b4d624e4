"""Chances in a fleet whose rate varies. Each group is followed through short steps of time."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from riskpred.field.fitting.variation.curve import share_within_limit
from riskpred.field.fitting.variation.fit import Rates, Variant, VaryingFit
from riskpred.field.fitting.variation.layout import MOST_LAGS, Layout, with_waits
from riskpred.field.model.assumptions import Model, Pmf
from riskpred.field.model.groups import Groups
from riskpred.field.model.windows import evaluate, reported_between
from riskpred.field.prediction.chances import Chances, JoinedChances, Predictor, by_period
from riskpred.field.prediction.covered import Covered, by_warranty
from riskpred.field.prediction.remedied import remedied
from riskpred.field.prediction.steady import SteadyChances, retiring
from riskpred.stats.arrays import Floats, Ints, chunks, expm1
from riskpred.stats.counts.mixture import Weights
from riskpred.stats.lifetime import Lifetime

TINY = 1e-30
PERIODS_AT_ONCE = 16
FEW_WAITS = 8  # a delay with more values is smooth
STEPS_IN_MEAN, STEPS_IN_LONGEST = 4, 24  # of such a delay
STEPS_OF_LIFE = 192


@dataclass(frozen=True)
class _Running:
    """A cumulative function, straight between its points. Or several, with the same points."""

    points: Floats
    values: Floats  # [point, draw], for one function after another
    arrived: "_Running | None" = None  # beside a hazard: the share of the arrivals that is over

    def at(self, places: Floats) -> Floats:
        """The function at these places, as [place, draw]. It stays level beyond its ends."""
        return next(self.at_each(places[None]))

    def at_each(self, places: Floats, function: Ints | int = 0) -> Iterator[Floats]:
        """At each row of places[row, place] in turn, the value of each place's function."""
        below = np.clip(np.searchsorted(self.points, places) - 1, 0, len(self.points) - 2)
        shares = np.clip((places - self.points[below]) / np.diff(self.points)[below], 0.0, 1.0)
        below += function * len(self.points)
        for index, share in zip(below, shares[..., None].astype(self.values.dtype), strict=True):
            lower, found = self.values.take(index, axis=0), self.values.take(index + 1, axis=0)
            found -= lower
            found *= share
            found += lower
            del lower  # it may be large, and would be kept while the caller works
            yield found

    @classmethod
    def integral(cls, edges: Floats, heights: Floats) -> "_Running":
        areas = np.cumsum(heights * np.diff(edges)[:, None], axis=0)
        return cls(edges, np.vstack([np.zeros_like(areas[:1]), areas]))


@dataclass(frozen=True)
class VaryingChances:
    """Implements `Chances`."""

    model: Model
    layout: Layout
    typical: Lifetime
    rates: Rates
    _so_far: dict[tuple[int, float, bytes], Floats] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.rates)

    def reports(self, groups: Groups, horizons: Floats) -> Iterator[Floats]:
        periods = self._reports(groups, horizons)
        if self.model.reported_fraction == 1:
            return periods
        # The effects multiply the hazard of a report, which alone would take it past this share.
        return _in_all_at_most(periods, self._filled(groups, self.model.reported_fraction))

    def _reports(self, groups: Groups, horizons: Floats) -> Iterator[Floats]:
        delay = self.layout.delay
        edges = self._steps(-delay.values[-1], self._spaced(horizons))
        # Each step's share that is reported by the freeze, and by each horizon
        arrived = delay.share_arrived(edges, np.append(0.0, horizons))
        steps = self._walk(self._reported, groups, edges)
        waiting: dict[int, Floats] = {}
        unreported, at_risk = self._filled(groups, 1.0), None
        if np.isfinite(self.layout.observed_from):
            at_risk = self._unreported_by(groups, 0.0) / self.unreported(groups)
        shares = np.maximum(np.diff(arrived, axis=0), 0.0).astype(self._type)
        begun = np.searchsorted(edges, horizons)  # how many steps, by each horizon
        for taken, count in pairwise([0, *np.unique(begun)]):
            periods = np.flatnonzero(begun == count)
            # A step whose reports are all in by the first of these horizons need not be kept.
            is_in, complete = arrived[periods[0] + 1] > 1 - 1e-12, self._filled(groups, 0.0)
            for step in [*waiting, *range(taken, count)]:
                if step >= taken:
                    waiting[step] = next(steps)
                    if share := float(arrived[0, step]):
                        unreported = np.maximum(unreported - share * waiting[step], TINY)
                if is_in[step]:
                    complete += shares[periods[0], step] * waiting.pop(step)
            failing = np.stack([*waiting.values(), complete]) if waiting else complete[None]
            weights = np.column_stack([shares[periods][:, list(waiting)], periods == periods[0]])
            for part in chunks(len(periods), PERIODS_AT_ONCE):
                for chance in np.tensordot(weights[part], failing, 1):
                    yield chance / unreported if at_risk is None else chance / unreported * at_risk

    def failures(self, groups: Groups, horizons: Floats) -> Iterator[Floats]:
        scale = self._scale(groups, self._failed) / self.model.reported_fraction
        edges = self._steps(0.0, horizons)
        periods = by_period(self._walk(self._failed, groups, edges), edges, horizons)
        scaled = periods if (scale == 1).all() else (chance * scale for chance in periods)
        if self.model.reported_fraction == 1:
            return scaled
        # A share that is reported may hide more than all the units.
        return _in_all_at_most(scaled, np.ones_like(scale))

    def failures_reported(self, groups: Groups, horizons: Floats) -> Iterator[Floats]:
        scale, edges = self._scale(groups, self._covered), self._steps(0.0, horizons)
        (arrived,) = self.whole_delay.share_arrived(edges, horizons[-1:])
        steps = zip(arrived.tolist(), self._walk(self._covered, groups, edges), strict=True)
        for chance in by_period((share * x for share, x in steps), edges, horizons):
            yield chance * scale

    def unreported(self, groups: Groups) -> Floats:
        never, since = self._unreported_by(groups, 0.0), self.layout.observed_from
        return never if np.isinf(since) else never + (1 - self._unreported_by(groups, since))

    def _unreported_by(self, groups: Groups, time: float) -> Floats:
        delay = self.layout.delay
        edges = self._steps(time - delay.values[-1], np.array([time]))
        left = self._filled(groups, 1.0)
        (arrived,) = delay.share_arrived(edges, np.array([time]))
        for share, chance in zip(arrived, self._walk(self._reported, groups, edges), strict=True):
            left -= share * chance
        return np.maximum(left * np.exp(-self._hazard(self._reported, groups, edges[0])), TINY)

    def failed_unreported(self, groups: Groups) -> Floats:
        failed = -np.expm1(-self._hazard(self._failed, groups, 0.0)) / self.model.reported_fraction
        hidden = np.minimum(failed, 1.0) - (1 - self.unreported(groups))
        return np.where(hidden > 1e-14, hidden, 0.0)  # less is what the subtraction leaves

    def waiting(self, groups: Groups) -> Floats:
        delay, waiting = self.whole_delay, self._filled(groups, 0.0)
        if delay.is_zero:
            return waiting
        edges = self._steps(-delay.values[-1], np.zeros(1))
        (arrived,) = delay.share_arrived(edges, np.zeros(1))
        for share, chance in zip(arrived, self._walk(self._covered, groups, edges), strict=True):
            waiting += float(1 - share) * chance
        unfailed = np.exp(-self._hazard(self._covered, groups, edges[0]))
        return np.minimum(waiting * unfailed / self.unreported(groups), 1.0)

    def hazards_ahead(self, groups: Groups) -> Iterator[Floats]:
        """For each of the layout's future periods, the hazard of a failure that will be on file."""
        edges = self.layout.times[self.layout.periods_seen :]

        def of_term(term: float, own: Groups) -> Iterator[Floats]:
            model = replace(self.model, warranty=term).from_the_freeze
            same = model.warranty == self.model.warranty and model.usage == self.model.usage
            return self._rises((self if same else self.under(model))._reported, own, edges)

        return iter(by_warranty(groups, self.model.warranty, of_term))

    def under(self, model: Model, at_once: bool = False) -> "VaryingChances":
        """The chances if that model's cover had always held; with no delay, if `at_once`."""
        layout, bands = self.layout, self.rates.bands
        if model.usage != self.model.usage:
            within = share_within_limit(model, layout.ages, self.typical)
            bands = bands / self._within_limit * within
        if at_once:
            model = replace(model, delay=Pmf())
            layout = with_waits(replace(layout, by_report=False), model)
        return VaryingChances(model, layout, self.typical, replace(self.rates, bands=bands))

    def in_service(
        self, groups: Groups, times: Floats, until: float | None = None
    ) -> Iterator[Floats]:
        """The chance of not having retired, less that of having failed and not retired."""
        ends = times[times > 0]
        edges = self._steps(0.0, ends) if len(ends) else np.zeros(1)
        rises = by_period(self._rises(self._failed, groups, edges), edges, ends)
        hazard = self._hazard(self._failed, groups, 0.0)
        for time, present in zip(
            times, self._unfailing.in_service(groups, times, until), strict=True
        ):
            if time > 0:
                hazard = hazard + next(rises)
            kept = np.interp(groups.ages + time, self.layout.ages[1:], self._would_be_kept)
            kept /= self.model.reported_fraction * self.model.sockets
            serving = expm1(-hazard)
            serving *= kept[:, None].astype(self._type)
            serving += present.astype(self._type)
            yield np.maximum(serving, 0.0, out=serving)

    def lifetime_failure(self, groups: Groups, life: float) -> Floats:
        curve = self._by_batch_age(self._within_limit, self._sales_lag, life)
        first, last = self.layout.times[[0, -1]]
        none = self._filled(groups, 0.0)
        if self.model.retirement_ahead is None:
            edges = self._steps(first, np.array([last]))
            reported = -np.expm1(-sum(self._rises(curve, groups, edges), none))
        else:  # the rates are those of units that stay
            edges = self._steps(first, np.linspace(first, last, STEPS_OF_LIFE + 1))
            ages = groups.ages + (edges[1:] + edges[:-1])[:, None] / 2
            kept = np.exp(self.model.retiring_from_new.log_not_retired(ages))[:, :, None]
            reported = sum(map(np.multiply, self._walk(curve, groups, edges), kept), none)
        return np.minimum(reported / self.model.reported_fraction, 1.0)

    def affordable(self, groups: Groups, horizons: Floats) -> Groups:
        return groups

    @property
    def _type(self) -> type[np.floating[Any]]:
        """Single precision is ample for draws, and halves the time that they take."""
        return np.float64 if len(self) == 1 else np.float32

    def _filled(self, groups: Groups, value: float) -> Floats:
        return np.full((len(groups), len(self)), value, self._type)

    @cached_property
    def whole_delay(self) -> Pmf:
        """The wait from a failure to the file. A layout by report date has only its last part."""
        layout = self.layout
        return self.model.delay.plus(layout.delay) if layout.by_report else layout.delay

    @cached_property
    def _sales_lag(self) -> Pmf:
        return self.model.sales_lag.condensed(MOST_LAGS)

    @cached_property
    def _reported(self) -> _Running:
        """The cumulative hazard of a failure that is on file, on the layout's calendar."""
        return self._by_batch_age(1.0, self.layout.lag, self.model.warranty)

    @cached_property
    def _covered(self) -> _Running:
        if not self.layout.by_report:
            return self._reported
        return self._by_batch_age(1.0, self._sales_lag, self.model.warranty)

    @cached_property
    def _failed(self) -> _Running:
        if np.isinf(self.model.warranty) and np.all(self._within_limit == 1):
            return self._covered
        return self._by_batch_age(self._within_limit, self._sales_lag, np.inf)

    @cached_property
    def _within_limit(self) -> Floats | float:
        """The share of each band's hazard that a limit on use leaves on file."""
        usage = self.model.acting_usage
        if usage is None or np.isinf(usage.limit):
            return 1.0
        return share_within_limit(self.model, self.layout.ages, self.typical)

    @cached_property
    def _unfailing(self) -> SteadyChances:
        model = replace(self.model, sales_lag=self._sales_lag)
        return SteadyChances(model, replace(self.typical, fraction=np.zeros(1)))

    @cached_property
    def _would_be_kept(self) -> Floats:
        """By each band's edge, the share of typical failed units that would not have retired."""
        ages, now = self.layout.ages[1:], np.zeros(1)
        model, groups = self._unfailing.model, Groups.of(ages, np.ones(len(ages)))
        serving = SteadyChances(model, self.typical).in_service(groups, now)
        lost = (self._unfailing.in_service(groups, now) - serving)[0, :, 0] * model.sockets
        so_far = reported_between(model.at_failure(), np.zeros(len(ages)), ages)
        failed = evaluate(model.at_failure(), so_far, self.typical)[:, 0]
        return np.where(failed > 1e-9, lost / np.maximum(failed, 1e-9), 1.0)

    @cached_property
    def _calendar(self) -> _Running:
        return _Running.integral(self.layout.times, self.rates.periods)

    def _by_batch_age(self, seen: Floats | float, lag: Pmf, limit: float) -> _Running:
        """For each shape, the cumulative hazard of a failure before an age in service of `limit`.

        The rates are those of the share `seen` of these failures.
        """
        layout = self.layout
        ages = np.union1d(layout.ages, lag.values)
        if np.isfinite(limit):
            ages = np.union1d(ages[ages < limit + lag.values[-1]], limit + lag.values)
        time_in_band = np.zeros((len(ages), layout.bands))  # by each of those ages
        for wait, mass in zip(lag.values, lag.masses, strict=True):
            served = np.minimum(ages - wait, limit)[:, None]
            time_in_band += mass * np.clip(served - layout.ages[:-1], 0.0, np.diff(layout.ages))
        values = np.empty((layout.shape_of.max() + 1, len(ages), len(self)), self._type)
        for shape, own in enumerate(values):
            own[:] = time_in_band @ (self.rates.bands_of(layout, shape) / seen)
        arrived = None
        if len(self.rates.arrival):
            ends = np.union1d(lag.values, lag.values + layout.arrival)
            shares = np.clip((ends[:, None] - lag.values) / layout.arrival, 0.0, 1.0) @ lag.masses
            arrived = _Running(ends, shares[:, None])
        return _Running(ages, values.reshape(-1, len(self)), arrived)

    def _spaced(self, horizons: Floats) -> Floats:
        """The horizons at which time steps end. Under a long delay, the draws skip some."""
        delay = self.layout.delay
        if len(self) == 1 or len(delay.values) <= FEW_WAITS:
            return horizons
        stretch = horizons // max(delay.mean / STEPS_IN_MEAN, delay.values[-1] / STEPS_IN_LONGEST)
        return horizons[np.diff(stretch, append=np.inf) > 0]

    def _steps(self, start: float, horizons: Floats) -> Floats:
        """The edges of the time steps: the start, each period's end and each horizon."""
        edges = np.union1d(np.append(self.layout.times, start), horizons)
        return np.asarray(edges[(edges >= start) & (edges <= horizons[-1])])

    def _rises(self, curve: _Running, groups: Groups, edges: Floats) -> Iterator[Floats]:
        """The cumulative hazard of each step."""
        own = (self.rates.strata[groups.strata] / self.model.sockets).astype(self._type)
        calendar = np.diff(self._calendar.at(edges), axis=0) / np.diff(edges)[:, None]
        ends = curve.at_each(groups.ages + edges[:, None], self.layout.shape_of[groups.strata])
        before = next(ends)
        arriving = np.zeros((len(calendar), 0))
        if curve.arrived:
            over = curve.arrived.at_each(groups.ages + edges[:, None])
            arriving = np.diff([x[:, 0] for x in over], axis=0) / self.model.sockets
        for after, rate, new in zip(ends, calendar.astype(self._type), arriving, strict=True):
            rise = after - before
            rise *= own
            rise *= rate
            if new.any():
                rise[new > 0] += new[new > 0, None] * self.rates.arrival[groups.strata[new > 0]]
            yield np.maximum(rise, 0.0, out=rise)
            before = after

    def _walk(self, curve: _Running, groups: Groups, edges: Floats) -> Iterator[Floats]:
        """The chance of an event in each step, for a unit that had none before the first."""
        left = self._filled(groups, 1.0)
        for rise in self._rises(curve, groups, edges):
            # In place, since these arrays are large: -(e^-rise - 1) left
            chance = expm1(np.negative(rise, out=rise))
            chance *= left
            left += chance
            yield np.negative(chance, out=chance)

    def _hazard(self, curve: _Running, groups: Groups, time: float) -> Floats:
        """The cumulative hazard from the batch's start to this time."""
        key = id(curve), time, groups.ages.tobytes() + groups.strata.tobytes()
        if key not in self._so_far:
            total, first = self._filled(groups, 0.0), self.layout.times[0]
            if time > first:
                for rise in self._rises(curve, groups, self._steps(first, np.array([time]))):
                    total += rise
            self._so_far[key] = total
        return self._so_far[key]

    def _scale(self, groups: Groups, curve: _Running) -> Floats:
        """The chance of no event by the freeze, given no report by then."""
        at_once = self.layout.delay.is_zero and np.isinf(self.layout.observed_from)
        if curve is self._reported and at_once:
            return self._filled(groups, 1.0)
        left: Floats = np.exp(-self._hazard(curve, groups, 0.0))
        return np.minimum(left / self.unreported(groups), 1.0)


def _in_all_at_most(periods: Iterator[Floats], left: Floats) -> Iterator[Floats]:
    for chance in periods:
        chance = np.minimum(chance, left)
        left = left - chance
        yield chance


# --------------------------------------------------------------------------------------------------
# The predictor of a rate that varies, whose expected count is the median of the draws' means.
#
# That median comes nearer to what happens than the count at the mode. So the mode's future periods
# are scaled until the fleet's count follows it. Every group is scaled alike, and so counts still
# add up over periods, groups and plans.

GROUPS = 32  # of each stratum, in which the median is followed
MIDDLE = 0.2  # the share of the draws that is averaged, so that periods are not ragged
LARGEST_FACTOR = 1e6


@np.errstate(all="ignore")
def varying_predictor(fit: VaryingFit, future: Groups, level: float) -> Predictor:
    """`future` are the units still to come."""
    weights = Weights.scaled(np.ones(len(fit.wears_out)))
    parts = _chances_by_variant(fit)
    best = _chances(Variant(fit.model, fit.layout, fit.typical), fit.best)
    predictor = Predictor(
        best=_of_fleet(best),
        draws=_joined(parts),
        weights=weights,
        level=level,
        reports=fit.fleet.reports,
        narrower_priors=[weights.within(~fit.wears_out)] if fit.wears_out.any() else [],
        strata=fit.layout.strata,
        batches=fit.fleet.batches,
        sockets=fit.model.sockets,
    )
    groups = predictor.groups(fit.fleet.running).plus(predictor.future(future)).condensed(GROUPS)
    if not len(groups):
        return predictor
    counts = np.sort(np.hstack([_counts_ahead(_alive(x), groups) for x in parts]), axis=1)
    edge = round(counts.shape[1] * (1 - MIDDLE) / 2)
    periods = fit.best.periods.copy()
    wanted = counts[:, edge:-edge].mean(axis=1)
    periods[fit.layout.periods_seen :, 0] *= _factors(_alive(best), groups, wanted)
    scaled = replace(best, rates=replace(fit.best, periods=periods), _so_far={})
    return replace(predictor, best=_of_fleet(scaled))


def chances_of_draws(fit: VaryingFit) -> Chances:
    return _joined(_chances_by_variant(fit))


def _of_fleet(chances: VaryingChances) -> Chances:
    """The chances with any retirement and cover from the freeze on, and any recall under way."""
    model, delay = chances.model, chances.whole_delay

    def under(model: Model, at_once: bool) -> Chances:
        return retiring(chances.under(model, at_once), model)

    return remedied(Covered(retiring(chances, model), under, model, delay), model, delay)


def _joined(parts: list[VaryingChances]) -> Chances:
    each = [_of_fleet(part) for part in parts]
    return each[0] if len(each) == 1 else JoinedChances(each)


def _chances_by_variant(fit: VaryingFit) -> list[VaryingChances]:
    numbers, starts = np.unique(fit.variant_of, return_index=True)
    runs = map(slice, starts, [*starts[1:], None])
    return [_chances(fit.variants[i], fit.draws[run]) for i, run in zip(numbers, runs, strict=True)]


def _chances(variant: Variant, rates: Rates) -> VaryingChances:
    return VaryingChances(variant.model, variant.layout, variant.typical, rates)


def _alive(chances: VaryingChances) -> VaryingChances:
    """Without the units that are dead on arrival, on whom the periods' rates have no effect."""
    if not len(dead := chances.rates.arrival):
        return chances
    return replace(chances, rates=replace(chances.rates, arrival=dead[:0]), _so_far={})


def _counts_ahead(chances: VaryingChances, groups: Groups) -> Floats:
    """The mean failures from the freeze to the end of each period, as [period, draw]."""
    counts, hazard = [], None
    for rise in chances.hazards_ahead(groups):
        hazard = rise if hazard is None else hazard + rise
        counts.append(-groups.units.astype(hazard.dtype) @ expm1(-hazard))
    return np.nan_to_num(np.array(counts, dtype=np.float64))


def _factors(best: VaryingChances, groups: Groups, wanted: Floats) -> Floats:
    """For each future period's rate, the factor that gives the wanted count by its end."""
    factors, factor, left, so_far = [], 1.0, groups.units, 0.0
    for rises, total in zip(best.hazards_ahead(groups), wanted.tolist(), strict=True):
        rise, missing = rises[:, 0], total - so_far
        # Once the cover has ended, later failures keep the last factor.
        if left @ rise > 1e-6 * so_far and missing > 0:
            factor = 0.0
            for _ in range(8):  # Newton's steps rise to the root, since the count is concave
                gap = missing + left @ np.expm1(-factor * rise)
                slope = max((left * rise) @ np.exp(-factor * rise), 1e-300)
                factor = min(factor + gap / slope, LARGEST_FACTOR)
                if gap < 1e-4 * missing:
                    break
        failing = -left * np.expm1(-factor * rise)
        left, so_far = left - failing, so_far + failing.sum()
        factors.append(factor)
    return np.array(factors)
