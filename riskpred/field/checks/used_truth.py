"""The lives of simulated units, each of which has its own rate of use."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from riskpred.field.checks.design import Design
from riskpred.field.model.assumptions import Model
from riskpred.stats.arrays import Floats, Ints, totals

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
