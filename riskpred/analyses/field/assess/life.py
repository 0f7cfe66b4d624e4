"""The sections on life: B-lives and shares failed, as if no unit retired.

`life` is the steady model's. `life_by_group` is from the model that the forecast uses.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from riskpred.analyses.field.fitted import Fitted, fit_study, model_ranges
from riskpred.analyses.field.load import Loader
from riskpred.analyses.sections import PARAMETER_LEVEL as LEVEL
from riskpred.config.field import FieldConfig, Life
from riskpred.errors import InputError, NoEstimateError
from riskpred.field.fitting.fit import Fit, fit_or_none
from riskpred.field.fitting.life import Limited, Lives, UnseenWearOut, WithDead, fit_after_arrival
from riskpred.field.fitting.variation.curve import unseen_reports
from riskpred.field.fitting.variation.fit import VaryingFit
from riskpred.field.model.fleet import (
    Fleet,
    failed_within,
    rounded_to_zero,
    unit_rows,
)
from riskpred.field.prediction.lives import class_lives, dead_shares
from riskpred.results.field.life import (
    DeadOnArrival,
    GroupLifeRow,
    LifeGroup,
    LifeRow,
    LifeSections,
    is_far_out,
)
from riskpred.stats.arrays import Bools
from riskpred.stats.families import FAMILIES

USUAL_SHARES = [0.01, 0.1]


def life_sections(config: FieldConfig, loader: Loader, fitted: Fitted) -> LifeSections:
    first = _of_first_failures(config, loader, fitted) if fitted.study.model.repeats else fitted
    fitted, asked = first or fitted, config.forecast.life or Life()
    groups, wanted = list(_groups(fitted)), asked
    if not (asked.probabilities or asked.ages):
        model = fitted.study.model
        ages = [model.warranty] if np.isfinite(model.warranty) and not model.ages_in_use else []
        wanted = Life(probabilities=USUAL_SHARES, ages=ages)
    if varying := fitted.fit.varying:
        rows = list(_varying_rows(fitted, varying, groups, wanted))
    else:
        rows = list(_steady_rows(fitted, groups[0], wanted))
    if (usage := fitted.study.model.usage) and usage.drives_failure and wanted is not asked:
        asked = Life(probabilities=USUAL_SHARES)  # only the steady model gives them in use
    return {
        "life": _life_rows(fitted, groups[0], asked),
        "life_by_group": rows,
        "life_groups": [_described(fitted, group) for group in groups],
        "dead_on_arrival": _dead_on_arrival(fitted),
        "life_basis": "first_failures" if first else "all_failures",
    }


def _of_first_failures(config: FieldConfig, loader: Loader, fitted: Fitted) -> Fitted | None:
    """The fit of each unit's first failure alone; None if the data do not give one.

    Some units are more prone than others, so the rate of all failures overstates how many fail.
    """
    cells = loader.records(config).cells
    if cells is None or "serial" not in cells.table:
        return None
    model = config.model.model_copy(update={"repeats": "first"})
    try:
        study = Loader().study(config.model_copy(update={"model": model}))
        return fit_study(replace(study, harm=None), quick=True)
    except (InputError, NoEstimateError):
        return None


# --------------------------------------------------------------------------------------------------
# The whole fleet, and the units with each value of each column.


@dataclass(frozen=True)
class _Group:
    column: str | None
    level: str | None
    batches: Bools | None  # None for the whole fleet
    fleet: Fleet
    unseen: UnseenWearOut

    def strata(self, fit: VaryingFit) -> Bools:
        strata = fit.layout.strata
        if self.batches is None:
            return strata.of_data
        return np.isin(np.arange(len(strata)), strata.of_batch[:-1][self.batches])

    def row(self, share: float | None, age: float | None, found: Limited) -> GroupLifeRow:
        """One of the share and the age was asked, and `found` is the other."""
        asks_age = age is None
        share, age = (share, found.estimate) if asks_age else (found.estimate, age)
        return {
            "column": self.column,
            "level": self.level,
            "probability": share,
            "age": age,
            "interval": [found.lower, found.upper],
            "interval_of": "age" if asks_age else "probability",
            "extrapolated": is_far_out(age, found.lower, self.unseen.oldest),
        }


def _groups(fitted: Fitted) -> Iterator[_Group]:
    fleet, model = fitted.study.fleet, fitted.study.model
    yield _Group(None, None, None, fleet, UnseenWearOut.of(fleet, model))
    labels = fitted.fit.varying.layout.strata.labels if fitted.fit.varying else {}
    for column, levels in labels.items():
        values = np.array(fleet.batches.attributes[column])
        for level in levels:
            own = fleet.within(batches := values == level)
            if own.units:
                yield _Group(column, level, batches, own, UnseenWearOut.of(own, model))


def _described(fitted: Fitted, group: _Group) -> LifeGroup:
    alone, rows, arrival = _weibull_alone(fitted, group), group.fleet.rows, _arrival(fitted)
    dead = None if arrival is None else int(rows.count @ failed_within(rows, arrival))
    with np.errstate(over="ignore"):
        return {
            "column": group.column,
            "level": group.level,
            "units": group.fleet.units,
            "failures": group.fleet.reports,
            "oldest_age": group.unseen.oldest,
            "dead_on_arrival": dead,
            "shape": float(alone.lifetime.shape[0]) if alone else None,
            "scale": float(np.exp(alone.lifetime.mu[0])) if alone else None,
        }


def _weibull_alone(fitted: Fitted, group: _Group) -> Fit | None:
    """The group's own plain Weibull fit, as in another tool, less any dead on arrival."""
    study, varying = fitted.study, fitted.fit.varying
    ranges, fleet = model_ranges(study), study.at_risk
    centre, weibull = ranges.centre, FAMILIES["weibull"]
    model = replace(centre, family=weibull, sigma=None, defective_fraction=1.0)
    if group.batches is not None:
        if (fleet.failures.batch < 0).any():  # they may be any group's
            return None
        fleet = fleet.within(group.batches)
    if varying and varying.arrivals:
        watched = varying.arrivals.watched @ group.strata(varying)[: varying.layout.strata.known]
        return fit_after_arrival(fleet, model, varying.layout.arrival, float(watched))
    is_plain = (centre.family, centre.sigma, centre.defective_fraction) == (weibull, None, 1)
    if group.batches is None and is_plain and not ranges.priors:
        return fitted.fit.steady
    return fit_or_none(fleet, model)


# --------------------------------------------------------------------------------------------------
# `dead_on_arrival`


def _arrival(fitted: Fitted) -> float | None:
    """The age within which a failure is one on arrival; None if those are not set apart."""
    if varying := fitted.fit.varying:
        return varying.layout.arrival or None
    fleet = fitted.study.fleet
    return rounded_to_zero(fleet) if fleet.failed_at_zero else None


def _dead_on_arrival(fitted: Fitted) -> DeadOnArrival | None:
    if (within := _arrival(fitted)) is None:
        return None
    fleet, newest = fitted.study.fleet, None
    dead = fleet.rows[failed_within(fleet.rows, within)]
    if varying := fitted.fit.varying:
        whole, newest = dead_shares(varying, LEVEL)
    else:
        whole = _share_at_zero(fitted)
    return {
        "within": within if dead.upper.any() else rounded_to_zero(fleet),
        "failures": int(dead.count.sum()),
        "share": whole.estimate or 0.0,
        "interval": [whole.lower, whole.upper],
        "newest": newest,
    }


def _share_at_zero(fitted: Fitted) -> Limited:
    """The share of the units that failed at an age of 0, with Jeffreys' interval."""
    fleet, reported = fitted.study.fleet, fitted.study.model.reported_fraction
    rows, dead = unit_rows(fleet), fleet.failed_at_zero
    alive = max(float(rows.count @ (rows.entry == 0)) - dead, 0.0)
    ends = special.betaincinv(dead + 0.5, alive + 0.5, [(1 - LEVEL) / 2, (1 + LEVEL) / 2])
    shares = np.append(dead / (dead + alive), ends) / reported
    return Limited(*np.minimum(shares, 1 - 1e-9).tolist())


# --------------------------------------------------------------------------------------------------
# `life_by_group`


def _varying_rows(
    fitted: Fitted, fit: VaryingFit, groups: list[_Group], asked: Life
) -> Iterator[GroupLifeRow]:
    random = np.random.default_rng([fitted.study.forecast.seed, 11])
    classes = [group.strata(fit) for group in groups]
    lives = class_lives(fit, classes, max(asked.ages, default=0.0), random)
    for group, life in zip(groups, lives, strict=True):
        life = life.with_wear_out(group.unseen, random)
        yield from (group.row(x, None, life.life(x, LEVEL)) for x in asked.probabilities)
        yield from (group.row(None, x, life.share(x, LEVEL)) for x in asked.ages)


def _steady_rows(fitted: Fitted, fleet: _Group, asked: Life) -> Iterator[GroupLifeRow]:
    """The steady model's rows. Far out, their limits also allow for wear-out."""
    so_far = float(unseen_reports(np.array((1 - LEVEL) / 2)))
    for i, row in enumerate(_life_rows(fitted, fleet, asked)):
        lower, upper = row["profile"]
        if i < len(asked.probabilities):
            share = asked.probabilities[i]
            if row["extrapolated"] and lower is not None:
                lower = min(lower, fleet.unseen.age_at(-np.log1p(-share) / so_far))
            yield fleet.row(share, None, Limited(row["age"], lower, upper))
        else:
            if row["extrapolated"] and upper is not None:
                added = so_far * float(fleet.unseen.hazard(np.array(row["age"])))
                upper = 1 - (1 - upper) * np.exp(-added)
            yield fleet.row(None, row["age"], Limited(row["probability"], lower, upper))


# --------------------------------------------------------------------------------------------------
# `life`: the steady model's B-lives, and then its shares failing by given ages.


def _life_rows(fitted: Fitted, fleet: _Group, asked: Life) -> list[LifeRow]:
    curve, usage = fitted.fit.life, fitted.fit.model.usage
    if curve is None:
        return []
    life: Lives = curve
    if fleet.fleet.failed_at_zero:
        life = WithDead.of(
            curve, _share_at_zero(fitted), 0.0 if usage else rounded_to_zero(fleet.fleet)
        )

    def row(
        share: float | None, age: float | None, limits: Limited, use: Limited | None
    ) -> LifeRow:
        return {
            "probability": share,
            "age": age,
            "profile": [limits.lower, limits.upper],
            "use": use.estimate if use else None,
            "use_profile": [use.lower, use.upper] if use else None,
            "extrapolated": is_far_out(age, limits.lower, fleet.unseen.oldest),
        }

    rows: list[LifeRow] = []
    lives = life.lives(np.array(asked.probabilities), LEVEL)
    for share, own in zip(asked.probabilities, lives, strict=True):
        by_age, by_use = own, None
        if usage:
            other = life.other_life(usage, share, own, LEVEL)
            by_age, by_use = (other, own) if usage.drives_failure else (own, other)
        rows.append(row(share, by_age.estimate, by_age, by_use))
    if usage and usage.drives_failure:
        shares = [life.share_by_age(usage, age, LEVEL) for age in asked.ages]
    else:
        shares = life.shares(np.array(asked.ages), LEVEL)
    no_use = Limited(None, None, None) if usage else None
    pairs = zip(asked.ages, shares, strict=True)
    return rows + [row(found.estimate, age, found, no_use) for age, found in pairs]
