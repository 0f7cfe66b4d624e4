"""The cost of the reports to come, the reserve, and how a report was priced."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from riskpred.analyses.field.fitted import Fitted
from riskpred.analyses.field.sections import forecast_rows, predictions
from riskpred.analyses.field.study import (
    Study,
    claim_price,
    price_factors,
    reserve_horizon,
    rise_since_claims,
)
from riskpred.analyses.field.warnings import LONG_REACH
from riskpred.field.model.fleet import oldest_covered
from riskpred.field.model.groups import Groups
from riskpred.field.prediction.cost import ClaimCosts, Pricing
from riskpred.field.prediction.forecast import forecast
from riskpred.field.prediction.recall import Amount
from riskpred.field.prediction.runoff import Runoff, runoff_steps
from riskpred.notices import Notice, Remedy, warning
from riskpred.results import wording
from riskpred.results.calendar import DAYS, days_in
from riskpred.results.field.decision import Cost
from riskpred.results.field.money import Discounted, Reserve
from riskpred.results.field.sections import (
    CostPerReport,
    ForecastRow,
    Prediction,
    ReportCost,
)
from riskpred.stats.arrays import Floats

FEW_COSTS = 30
GIVE_A_PRICE = Remedy("Give the cost of a report.", keys=("forecast.cost_per_report",))
SAME_SUM = 0.002  # two sums that differ by less are one, to the digits that are printed
STEPS = 64  # in which inflation is followed up to a horizon


def pricing(study: Study) -> Pricing | None:
    costs, settings = claim_price(study), study.forecast
    return None if costs is None else Pricing.of(costs, settings.level, settings.seed)


def priced_rows(fitted: Fitted, counts: list[Prediction]) -> list[ForecastRow]:
    """A row for each horizon; then, if the counts go on to those, for each period."""
    study = fitted.study
    size, prices = len(study.horizons), pricing(study)
    rows = forecast_rows(study, counts[:size])
    if len(counts) > size:
        rows += forecast_rows(study, counts[size:])
    if prices is None:
        return rows
    factors = np.concatenate(mean_factors(fitted, fitted.at_risk, study.horizons)).tolist()
    for row, factor in zip(rows, factors, strict=False):
        lower, upper = row["interval"]
        found = prices.cost(Amount(row["expected"], (lower, upper)), factor)
        planned = prices.cost(Amount(row["expected"], (lower, row["planning_bound"])), factor)
        row["cost"] = report_cost(study, found, planned.interval[1])
    return rows


def report_cost(study: Study, amount: Amount, planning_bound: float) -> ReportCost:
    return {
        "expected": amount.expected,
        "interval": list(amount.interval),
        "planning_bound": planning_bound,
        "currency": study.forecast.currency,
    }


def cost_in_currency(study: Study, amount: Amount) -> Cost:
    currency = study.forecast.currency
    return {"expected": amount.expected, "interval": list(amount.interval), "currency": currency}


def mean_factors(fitted: Fitted, groups: Groups, horizons: Floats) -> tuple[Floats, Floats]:
    """The mean inflation of these units' reports: up to each horizon, and in each period."""
    study = fitted.study
    if not study.forecast.inflation or not len(groups):
        return np.ones(len(horizons)), np.ones(len(horizons))
    # Most reports come early if the last horizon is far off.
    steps: Floats = np.union1d(horizons[-1] * np.linspace(0, 1, STEPS + 1)[1:-1] ** 2, horizons)
    counts = _counts_by_step(fitted, groups, steps)
    starts = np.append(0, np.searchsorted(steps, horizons[:-1]) + 1)
    paid = np.add.reduceat(counts * price_factors(study, steps), starts)
    counts = np.add.reduceat(counts, starts)
    return np.cumsum(paid) / np.cumsum(counts), paid / counts


def _counts_by_step(fitted: Fitted, groups: Groups, steps: Floats) -> Floats:
    predictor, few = fitted.predictor, groups.condensed(32)
    chances = predictor.best
    weights: Floats = np.ones(1)
    if predictor.bounds_only:
        chances, weights = predictor.draws, predictor.weights.upper
    counts: Floats = np.array(
        [few.units @ chance @ weights for chance in chances.reports(few, steps)]
    )
    return np.maximum(counts, 1e-30)  # a period with no reports still has its prices


def year_of(study: Study) -> float | None:
    """A year in the time unit, if that has a length."""
    days = days_in(study.time_unit)
    return DAYS["year"] / days if days else None


def reserve(fitted: Fitted, by_horizon: ReportCost | None = None) -> Reserve | None:
    study, sold = fitted.study, fitted.sold
    if (prices := pricing(study)) is None or (end := reserve_horizon(study)) is None:
        return None
    if not end or not len(sold):
        return reserve_section(study, Amount(0.0, (0.0, 0.0)), Runoff(*np.zeros((2, 0))), 0.0)
    predictor = replace(fitted.predictor, refits=None)  # the integrated interval needs none
    (count,) = predictions(forecast(predictor, sold, np.array([end])))
    lower, upper = count["integrated"]
    steps = runoff_steps(end, year_of(study), STEPS)
    counts = _counts_by_step(fitted, sold, steps)
    paid = counts * price_factors(study, steps)
    cost = prices.cost(Amount(count["expected"], (lower, upper)), float(paid.sum() / counts.sum()))
    if by_horizon:
        lower_cost, upper_cost = by_horizon["interval"]
        cost = as_by_horizon(study, cost, Amount(by_horizon["expected"], (lower_cost, upper_cost)))
    waiting = float(sold.units @ predictor.best.waiting(sold)[:, 0])
    return reserve_section(study, cost, Runoff.of(steps, paid), waiting * prices.costs.mean)


def as_by_horizon(study: Study, reserve: Amount, by_horizon: Amount) -> Amount:
    """The reserve, with the interval of the cost up to the horizon if they are the same sum."""
    if len(study.future) or reserve.expected is None or by_horizon.expected is None:
        return reserve
    is_same = math.isclose(reserve.expected, by_horizon.expected, rel_tol=SAME_SUM)
    return replace(reserve, interval=by_horizon.interval) if is_same else reserve


def reserve_section(study: Study, cost: Amount, runoff: Runoff, on_their_way: float) -> Reserve:
    """The reserve with its two splits, and its worth at the freeze."""
    total, year, rate = cost.expected, year_of(study), study.forecast.discount
    discounted: Discounted | None = None
    if year and rate is not None:
        factor = runoff.discount_factor(rate, year)
        discounted = {
            "expected": None if total is None else total * factor,
            "interval": [end * factor for end in cost.interval],
        }
    section: Reserve = {
        **cost_in_currency(study, cost),
        "on_their_way": None,
        "failures_to_come": None,
        "within_a_year": None,
        "later": None,
        "discounted": discounted,
    }
    if total is not None:
        late = min(on_their_way, total)
        section["on_their_way"], section["failures_to_come"] = late, total - late
        if year:
            soon = total * runoff.share_within(year)
            section["within_a_year"], section["later"] = soon, total - soon
    return section


def cost_per_report(study: Study) -> CostPerReport | None:
    if (prices := pricing(study)) is None:
        return None
    costs, end = prices.costs, reserve_horizon(study)
    model, seen = study.model.from_the_freeze, oldest_covered(study.fleet, study.model)
    last_age = min(study.fleet.oldest + model.aged_in(end or 0.0), model.warranty)
    if (usage := model.acting_usage) and usage.drives_failure:  # later, light users catch up
        last_age = min(last_age, usage.limit / usage.mean)
    return {
        "source": "column" if costs.claims else "cost_per_report",
        "claims": costs.claims,
        "mean": costs.mean,
        "interval": list(prices.mean_interval),
        "sd": costs.mean * costs.spread**0.5,
        "rise_since_claims": rise_since_claims(study) if costs.claims else 1.0,
        "reserve_horizon": end,
        "reserve_extrapolates": end is not None and last_age > LONG_REACH * seen,
    }


def cost_warnings(study: Study) -> Iterator[Notice]:
    costs, given = claim_price(study), study.forecast.cost_per_report
    if costs and costs.claims:
        yield from _column_warnings(study, costs)
    elif study.claim_costs is not None:
        said = "No counted claim has a cost, so"
        if given is None:
            yield warning("no_claim_costs", f"{said} the reports have no price.", GIVE_A_PRICE)
        else:
            yield warning("no_claim_costs", f"{said} the stated cost per report is used.")
    elif costs is None and study.forecast.inflation:
        yield warning(
            "inflation_unused",
            "The stated inflation changes nothing, since reports have no price.",
            GIVE_A_PRICE,
            "Or name a cost column.",
        )
    if study.forecast.discount is not None and (costs is None or reserve_horizon(study) is None):
        ending = Remedy("Say when claims end.", keys=("model.warranty", "model.retirement"))
        yield warning(
            "discount_unused",
            "The stated discount rate changes nothing, since there is no reserve.",
            GIVE_A_PRICE if costs is None else ending,
        )


def _column_warnings(study: Study, costs: ClaimCosts) -> Iterator[Notice]:
    def money(value: float) -> str:
        return wording.in_currency(wording.money(value), study.forecast.currency)

    if (given := study.forecast.cost_per_report) is not None:
        yield warning(
            "cost_per_report_unused",
            f"Reports are priced from the claims’ own costs, at {money(costs.mean)} on average, "
            f"and not at the stated cost per report ({money(given)}).",
            "To use that price, take cost out of the columns.",
        )
    if costs.claims < FEW_COSTS:
        yield warning(
            "few_costs",
            f"The cost of a report rests on only {wording.counted(costs.claims, 'claim')}, so the "
            "costs’ intervals allow for dearer claims than these. They do not cover a rare repair "
            "that costs tens of times the usual.",
        )
