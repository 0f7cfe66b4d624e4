"""Simulated fleets like a real one: their make-up, what their units do, and their records."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from riskpred.field.fitting.variation.fit import Rates, VaryingFit
from riskpred.field.fitting.variation.layout import MOST_LAGS, Layout
from riskpred.field.model.assumptions import Model, Pmf
from riskpred.field.model.fleet import Batches, Fleet, Kind, Rows
from riskpred.field.model.groups import Groups
from riskpred.stats.arrays import Bools, Floats, Ints, totals

# --------------------------------------------------------------------------------------------------
# The make-up of a real fleet and of its records, for simulating others like it.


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


# --------------------------------------------------------------------------------------------------
# What simulated units really do. Each unit's own times are drawn.

MOST_DRAWS = 400  # that are sent to the workers


@dataclass(frozen=True)
class Failures:
    """The failures that will be reported sooner or later, with one element for each."""

    group: Ints  # of the design with its future units
    life: Floats
    wait: Floats  # to enter service
    rate: Floats | None = None  # of use


def draw_waits(pmf: Pmf, size: int, random: np.random.Generator) -> Floats:
    return random.choice(pmf.values, size, p=pmf.masses)


@dataclass(frozen=True)
class SteadyTruth:
    model: Model  # with its sigma and its defective fraction given
    mu: float

    def expected_draws(self, design: Design, horizon: float) -> float:
        whole = design.with_future()
        before, by_end = self._failing(whole, horizon)
        if self.model.usage:
            by_class = chances_by_class(self.model, self.mu, whole, horizon)
            before, by_end = 0 * before, by_class @ np.diff(CLASSES)
        return (
            float(whole.units @ (by_end - before) * self.model.defective_fraction)
            * self.model.sockets
        )

    @np.errstate(divide="ignore")
    def failures(self, design: Design, horizon: float, random: np.random.Generator) -> Failures:
        model, whole = self.model, design.with_future()
        used = model.usage and draw_used_lives(model, self.mu, whole, horizon, random)
        group, life = (used.group, used.life) if used else self._lives(whole, horizon, random)
        seen = (life <= model.warranty) & (random.random(len(life)) < model.reported_fraction)
        worn = life  # on retirement's clock
        if used and (usage := model.acting_usage):
            seen &= life * used.rate <= usage.limit
            worn = life * used.rate / usage.mean if usage.drives_retirement else life
        if used:
            unit = used.unit
        else:
            unit = _units_of(group, whole, random) if model.repeats else np.arange(len(group))
        if leaving := model.retirement:
            z = leaving.family.standard.quantile(random.random(len(life)))[unit]
            seen &= np.log(worn) < leaving.mu + leaving.sigma * z
        if model.retirement_ahead:
            seen &= _before_retiring(model, life, whole.ages[group], unit, random)
        distinct, own = np.unique(unit[seen], return_inverse=True)
        waits = draw_waits(model.sales_lag, len(distinct), random)[own]
        return Failures(group[seen], life[seen], waits, used.rate[seen] if used else None)

    def _lives(
        self, design: Design, horizon: float, random: np.random.Generator
    ) -> tuple[Ints, Floats]:
        """The group and the age of each failure."""
        model, fraction = self.model, self.model.defective_fraction
        assert model.sigma is not None and fraction is not None
        before, by_end = self._failing(design, horizon)
        entering = 1 - model.reported_fraction * fraction * before  # those with no report by then
        chance = np.clip(fraction * (by_end - before) / entering, 0.0, 1.0)
        counts = random.binomial(design.units.astype(np.int64) * model.sockets, chance)
        group = np.repeat(np.arange(len(counts)), counts)
        z = model.standard.quantile(random.uniform(before[group], by_end[group]))
        return group, np.exp(self.mu + model.sigma * z)

    @np.errstate(divide="ignore")
    def _failing(self, design: Design, horizon: float) -> Floats:
        """F at each group's entry and at its end. Only units that fail between need drawing."""
        assert self.model.sigma is not None
        z = (np.log([design.entry, design.ends(horizon)]) - self.mu) / self.model.sigma
        return self.model.standard.cdf(z)


def _before_retiring(
    model: Model, life: Floats, age: Floats, unit: Ints, random: np.random.Generator
) -> Bools:
    """Whether each failure comes first, in a unit that only retires after this age."""
    log_kept = model.retiring_from_new.log_not_retired
    return random.random(len(life))[unit] < np.exp(log_kept(np.maximum(life, age)) - log_kept(age))


def _units_of(group: Ints, design: Design, random: np.random.Generator) -> Ints:
    """A number for the unit of each failure. One unit's failures share its sale and retirement."""
    first = (np.cumsum(design.units) - design.units).astype(np.int64)
    drawn = first[group] + random.integers(design.units[group].astype(np.int64))
    return np.unique(drawn, return_inverse=True)[1]


@dataclass(frozen=True)
class VaryingTruth:
    """Each fleet takes one draw of a varying fit, with its own future drift."""

    model: Model  # with the sigma of a typical unit
    mu: float
    layout: Layout
    rates: Rates

    @classmethod
    def of(cls, fit: VaryingFit, random: np.random.Generator) -> "VaryingTruth":
        kept = random.choice(len(fit.draws), MOST_DRAWS, replace=False)
        model = replace(fit.model, sigma=float(fit.typical.sigma[0]))
        return cls(model, float(fit.typical.mu[0]), fit.layout, fit.draws[kept])

    def expected_draws(self, design: Design, horizon: float) -> float:
        return SteadyTruth(self.model, self.mu).expected_draws(design, horizon)

    def failures(self, design: Design, horizon: float, random: np.random.Generator) -> Failures:
        whole, strata = design.with_future(), self.layout.strata
        rates = self.rates[random.integers(MOST_DRAWS, size=1)]
        stratum = np.append(strata.of_batch[design.batch], strata.future(design.future).strata)
        shapes, place = np.unique(self.layout.shape_of[stratum], return_inverse=True)
        bands = np.array([rates.bands_of(self.layout, x)[:, 0] for x in shapes])[place]
        lag, parts = self.model.sales_lag.condensed(MOST_LAGS), []
        by_lag = random.multinomial(whole.units.astype(np.int64), lag.masses / lag.masses.sum())
        for wait, units in zip(lag.values, by_lag.T, strict=True):
            last = np.maximum(
                np.minimum(whole.ends(horizon) - wait, self.model.warranty), whole.entry
            )
            ages = np.clip(self.layout.ages, whole.entry[:, None], last[:, None])  # [group, edge]
            times = ages + wait - whole.freeze_ages[:, None]
            hazard = self._hazard(rates, times, bands) * rates.strata[stratum]
            if self.layout.arrival:
                hazard += rates.arrival[stratum] * np.diff(ages[:, :2]) / self.layout.arrival
            hazard = np.pad(hazard, [(0, 0), (1, 0)])
            if self.model.repeats:
                counts = random.poisson(units[:, None] * np.maximum(np.diff(hazard), 0.0))
            else:
                chances = -np.diff(np.exp(-hazard), append=0.0)  # the last is of never failing
                counts = random.multinomial(units, chances)[:, :-1]
            group, band = np.nonzero(counts)
            group, band = (np.repeat(x, counts[counts > 0]) for x in (group, band))
            life = random.uniform(ages[group, band], ages[group, band + 1])
            parts.append((group, life, np.full(len(life), wait)))
        group, life, waits = map(np.concatenate, zip(*parts, strict=True))
        if self.model.retirement_ahead is None:
            return Failures(group, life, waits)
        unit = _units_of(group, whole, random) if self.model.repeats else np.arange(len(group))
        seen = _before_retiring(self.model, life, whole.ages[group], unit, random)
        return Failures(group[seen], life[seen], waits[seen])

    def _hazard(self, rates: Rates, times: Floats, bands: Floats) -> Floats:
        """The cumulative hazard by the end of each band, from the times at which it is passed."""
        edges = self.layout.times
        calendar = np.append(0.0, np.cumsum(rates.periods[:, 0] * np.diff(edges)))
        return np.cumsum(np.diff(np.interp(times, edges, calendar)) * bands, axis=1)


Truth = SteadyTruth | VaryingTruth


# --------------------------------------------------------------------------------------------------
# Simulated fleets, as their analyst would hold them.


def simulate(
    design: Design, truth: Truth, lag: Pmf, horizons: Floats, random: np.random.Generator
) -> tuple[Fleet, Ints]:
    """A fleet for an analyst who assumes this lag, and its reports by each horizon."""
    whole, recording = design.with_future(), design.recording
    failures = truth.failures(design, horizons.max(), random)
    failed = failures.life + failures.wait
    reported = failed + draw_waits(truth.model.delay, len(failed), random)
    age = whole.ages[failures.group]
    until = reported - age
    if truth.model.ages_in_use and failures.rate is not None:  # a negative age is still a time
        until = (reported - np.maximum(age, 0.0)) / failures.rate - np.minimum(age, 0.0)
    later = until[(reported > age) & ~whole.removed[failures.group]]

    known = (reported <= age) & (reported > age + design.observed_from)
    timed = {Kind.FAILED: failures.life, Kind.DATED: failed, Kind.REPORTED: reported}
    group = failures.group[known]
    age, entry = design.freeze_ages[group], design.entry[group]
    lower, upper = recording.interval(timed[recording.kind][known], age)
    lost = random.random(len(group)) < recording.unplaced
    readings: Floats = np.full(len(group), np.nan)
    if recording.read and failures.rate is not None:
        read = random.random(len(group)) < recording.read
        readings[read] = (failures.life * failures.rate)[known][read]
    gone = Rows.of(
        kind=np.where(lost, Kind.UNPLACED, recording.kind),
        lower=np.maximum(lower, entry),
        upper=upper,
        count=1.0,
        batch=np.where(lost, -1, group),
        batch_age=np.where(lost, np.inf, age),
        entry=entry,
        failed_at=failed[known] - age,
        reported_at=reported[known] - age,
        reading=readings,
    )
    fleet = _with_the_rest(design, gone, lag, truth.model.repeats)
    return fleet, (later[:, None] <= horizons).sum(axis=0)


def _with_the_rest(design: Design, gone: Rows, lag: Pmf, repeats: bool) -> Fleet:
    each_group = Batches(
        ("",) * len(design.ages), design.ages, design.units, observed_from=design.observed_from
    )
    rows = Fleet.of_batches(each_group, gone, lag, repeats).rows
    own = np.flatnonzero(~rows.failed)
    rows.entry[own] = design.entry[rows.batch[own]]
    rows.kind[own] = np.where(design.removed[rows.batch[own]], Kind.REMOVED, Kind.RUNNING)
    if design.batches is None:
        return Fleet(rows, each_group, repeats)
    batch = np.where(rows.batch < 0, -1, design.batch[rows.batch])
    return Fleet(replace(rows, batch=batch), design.batches, repeats)


# --------------------------------------------------------------------------------------------------
# The lives of simulated units, each of which has its own rate of use.

# Units are dealt into classes by rate, so that only those that may fail in time need drawing.
CLASSES = special.ndtr(np.array([-np.inf, -1, 0, 0.7, 1.4, 2, 2.7, 3.4, 4.2, np.inf]))
MOST_ROUNDS = 500  # of replacing the units that failed before they would have come on file


@dataclass(frozen=True)
class UsedLives:
    """Simulated failures, reported or not, with one element for each."""

    group: Ints
    unit: Ints  # below the number of failures
    life: Floats  # on the scale of the design's ages
    rate: Floats


def draw_used_lives(
    model: Model, mu: float, design: Design, horizon: float, random: np.random.Generator
) -> UsedLives:
    usage, chance = model.usage, chances_by_class(model, mu, design, horizon)
    assert usage and model.sigma and model.defective_fraction
    left, parts, numbered = design.units.astype(np.int64), [], 0
    for _ in range(MOST_ROUNDS):
        units = random.multinomial(left, np.diff(CLASSES)).ravel()
        counts = random.binomial(units * model.sockets, chance.ravel() * model.defective_fraction)
        cell = np.repeat(np.arange(len(units)), counts)
        group, own = np.divmod(cell, len(CLASSES) - 1)
        unit = np.arange(len(cell))
        if model.repeats:
            drawn = (np.cumsum(units) - units)[cell] + random.integers(units[cell])
            unit = np.unique(drawn, return_inverse=True)[1]
        place = CLASSES[own] + np.diff(CLASSES)[own] * random.random(len(cell))[unit]
        rate = usage.mean * np.exp(usage.pace_at(place))
        z = model.standard.quantile(random.random(len(cell)) * chance.ravel()[cell])
        life = np.exp(mu + model.sigma * z)
        if usage.drives_failure and not usage.ages_in_use:
            life = life / rate
        early = life <= design.entry[group]
        parts.append([x[~early] for x in (group, unit + numbered, life, rate)])
        numbered += len(cell)
        left = totals(group, early.astype(float), len(left)).astype(np.int64)
        if model.reported_fraction < 1:  # a unit whose early failure went unreported is on file
            left = random.binomial(left, model.reported_fraction)
        if model.repeats or not left.any():
            break
    group, unit, life, rate = map(np.concatenate, zip(*parts, strict=True))
    return UsedLives(group, np.unique(unit, return_inverse=True)[1], life, rate)


@np.errstate(divide="ignore")
def chances_by_class(model: Model, mu: float, design: Design, horizon: float) -> Floats:
    """F at the most that a unit can reach by the horizon, as [group, class]."""
    usage = model.usage
    assert usage and model.sigma
    fastest = usage.mean * np.exp(usage.pace_at(CLASSES[1:]))
    if usage.ages_in_use:
        ahead = np.maximum(horizon + np.minimum(design.ages, 0.0), 0.0) * ~design.removed
        reach = np.maximum(design.ages, 0.0)[:, None] + ahead[:, None] * fastest
    elif usage.drives_failure:
        reach = design.ends(horizon)[:, None] * fastest
    else:
        reach = np.repeat(design.ends(horizon)[:, None], len(fastest), axis=1)
    return model.standard.cdf((np.log(reach) - mu) / model.sigma)
