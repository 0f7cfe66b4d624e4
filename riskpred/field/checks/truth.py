"""What simulated units really do. Each unit's own times are drawn."""

from dataclasses import dataclass, replace

import numpy as np

from riskpred.field.checks.design import Design
from riskpred.field.checks.used_truth import CLASSES, chances_by_class, draw_used_lives
from riskpred.field.fitting.variation.layout import MOST_LAGS, Layout
from riskpred.field.fitting.variation.rates import Rates, VaryingFit
from riskpred.field.model.assumptions import Model, Pmf
from riskpred.stats.arrays import Bools, Floats, Ints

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
        lag, parts = self.model.sales_lag.condensed(MOST_LAGS), []
        by_lag = random.multinomial(whole.units.astype(np.int64), lag.masses / lag.masses.sum())
        for wait, units in zip(lag.values, by_lag.T, strict=True):
            last = np.maximum(
                np.minimum(whole.ends(horizon) - wait, self.model.warranty), whole.entry
            )
            ages = np.clip(self.layout.ages, whole.entry[:, None], last[:, None])  # [group, edge]
            times = ages + wait - whole.freeze_ages[:, None]
            hazard = self._hazard(rates, times) * rates.strata[stratum]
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

    def _hazard(self, rates: Rates, times: Floats) -> Floats:
        """The cumulative hazard by the end of each band, from the times at which it is passed."""
        edges = self.layout.times
        calendar = np.append(0.0, np.cumsum(rates.periods[:, 0] * np.diff(edges)))
        return np.cumsum(np.diff(np.interp(times, edges, calendar)) * rates.bands[:, 0], axis=1)


Truth = SteadyTruth | VaryingTruth
