"""The `recall`, `waiting` and `risk` sections: what is at stake, and what each plan changes."""

import numpy as np

from riskpred.analyses.field.costs import cost_in_currency, mean_factors, pricing
from riskpred.analyses.field.fitted import Fitted
from riskpred.analyses.field.names import Names
from riskpred.analyses.field.study import Study, has_costs
from riskpred.config.decision import NO_ACTION, Harm, Plan
from riskpred.field.checks.findings import worst_group
from riskpred.field.model.groups import Groups
from riskpred.field.prediction import recall
from riskpred.field.prediction.cost import total_cost
from riskpred.field.prediction.recall import RangeEnds, Remedy
from riskpred.results.calendar import round_waits
from riskpred.results.field.assumptions import UncertaintyShare
from riskpred.results.field.decision import (
    Amount,
    DecisionShares,
    RecallRow,
    RiskSection,
    WaitingRow,
)
from riskpred.results.field.diagnostics import RecallCourse


def recall_rows(fitted: Fitted) -> tuple[list[RecallRow], list[RecallCourse]]:
    """A row for no action and for each plan; and the course of each one's failures, to draw."""
    study, predictor = fitted.study, fitted.predictor
    rows: list[RecallRow] = []
    courses: list[RecallCourse] = []
    prices, factors = pricing(study), mean_factors(fitted, fitted.at_risk, study.horizons)[0]
    for name, plan in {NO_ACTION: Plan(completion=0.0), **study.plans}.items():
        planned = _recall(fitted, name, plan)
        outcome = recall.outcome(predictor, planned)
        remedies = (plan.cost_per_unit, outcome.units_remedied)
        reports = None
        if prices and outcome.reports:
            reports = prices.cost(outcome.reports, float(factors[-1]))
        cost = total_cost([remedies, (1.0, reports)])
        rows.append(
            {
                "name": name,
                "horizon": study.forecast.horizon,
                "any_harm": outcome.any_harm,
                "failures": _amount(outcome.failures),
                "failures_averted": _amount(outcome.failures_averted),
                "harms": _optional(outcome.harms),
                "harms_averted": _optional(outcome.harms_averted),
                "units_remedied": _amount(outcome.units_remedied),
                "reports": _optional(outcome.reports),
                "cost": None if cost is None else cost_in_currency(study, cost),
                "uncertainty": decision_shares(name, outcome) if outcome.shares else None,
            }
        )
        times = planned.remedy.edges[1:]
        courses.append({"times": times.tolist(), "failures": outcome.course.tolist()})
    return rows, courses


def _recall(fitted: Fitted, name: str, plan: Plan) -> recall.Recall:
    study, settings = fitted.study, fitted.study.forecast
    remedy = Remedy(
        settings.horizon, plan.start, plan.completion, plan.half_time, plan.effectiveness
    )
    covered, others = fitted.split(None if name == NO_ACTION else study.covered_by(name))
    probability = study.harm.probability if study.harm else None
    return recall.Recall(
        remedy, covered, others, probability, has_costs(study), _ranges(study, name)
    )


def _keys(plan: str) -> dict[str, str]:
    """The dotted keys of the shares that bear on a plan."""
    own = {name: f"recall.{plan}.{name}" for name in ("completion", "effectiveness")}
    return {"probability": "harm.probability", **own}


def _ranges(study: Study, plan: str = NO_ACTION) -> RangeEnds:
    return {name: study.ranges[key] for name, key in _keys(plan).items() if key in study.ranges}


def decision_shares(plan: str, outcome: recall.Outcome) -> DecisionShares:
    """Each source's share of the variance of a plan's failures and harms, largest first."""
    keys = _keys(plan)

    def listed(shares: dict[str, float]) -> list[UncertaintyShare]:
        order = sorted(shares, key=lambda name: -shares[name])
        return [{"source": keys.get(name, name), "share": shares[name]} for name in order]

    harms = outcome.shares.get("harms")
    return {
        "failures": listed(outcome.shares["failures"]),
        "harms": None if harms is None else listed(harms),
    }


def _amount(amount: recall.Amount) -> Amount:
    return {"expected": amount.expected, "interval": list(amount.interval)}


def _optional(amount: recall.Amount | None) -> Amount | None:
    return None if amount is None else _amount(amount)


def waiting_rows(fitted: Fitted) -> list[WaitingRow]:
    study, predictor = fitted.study, fitted.predictor
    if predictor.bounds_only:
        return []
    rows: list[WaitingRow] = []
    waits = round_waits(study.forecast.horizon, study.time_unit)
    for name, plan in study.plans.items():
        failures = recall.added_by_waiting(predictor.best, _recall(fitted, name, plan), waits)
        for wait, added in zip(waits, failures, strict=True):
            harms = added * study.harm.probability if study.harm else None
            rows.append({"name": name, "wait": wait, "failures_added": added, "harms_added": harms})
    return rows


def risk_section(fitted: Fitted) -> RiskSection | None:
    if (given := fitted.study.harm) is None:
        return None
    strata, groups = fitted.predictor.strata, Groups.of(np.zeros(1), np.ones(1))
    if strata:
        groups = Groups.of(-strata.starts, strata.units * strata.of_data, np.arange(len(strata)))
    life, ranges = given.service_life or np.inf, _ranges(fitted.study)
    risks = recall.Risks(fitted.predictor, groups, given.probability, life, ranges)
    mean = risks.mean(groups.units)
    section: RiskSection = {
        "per_unit": mean.estimate,
        "category": _category(given, mean.estimate),
        "per_unit_upper": mean.upper,
        "category_upper": _category(given, mean.upper),
        "worst": None,
    }
    if fitted.fit.varying and (found := worst_group(fitted.fit.varying, risks.estimates)):
        members, with_lot = found
        units = np.where(np.isin(np.arange(len(groups)), members), groups.units, 0.0)
        worst = risks.mean(units)
        assert worst.estimate is not None
        section["worst"] = {
            "group": Names(fitted.fit.varying).of_group(members, with_lot),
            "units": int(units.sum()),
            "per_unit": worst.estimate,
            "category": _category(given, worst.estimate),
            "per_unit_upper": worst.upper,
            "category_upper": _category(given, worst.upper),
        }
    return section


def _category(given: Harm, chance: float | None) -> str | None:
    if chance is None or given.severity is None:
        return None
    matrix = recall.PRISM
    if given.matrix:
        matrix = [(row.at_least, row.categories) for row in given.matrix]
    return recall.category(matrix, chance, given.severity)
