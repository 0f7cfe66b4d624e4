"""The `recall`, `waiting` and `risk` sections: what is at stake, and what each plan changes."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from riskpred.analyses.field.costs import cost_in_currency, mean_factors, pricing
from riskpred.analyses.field.fitted import Fitted
from riskpred.analyses.field.progress import progress_section
from riskpred.analyses.field.risk import Risks
from riskpred.analyses.field.study import Study, claim_price, has_costs
from riskpred.config.decision import NO_ACTION, Plan
from riskpred.field.prediction import recall
from riskpred.field.prediction.cost import total_cost
from riskpred.field.prediction.recall import Remedy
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
from riskpred.results.field.sections import Prediction
from riskpred.stats.arrays import weighted_quantile

NO_PLAN = Plan.model_construct(completion=0.0)
ONCE = recall.Amount(1.0, (1.0, 1.0))


@dataclass(frozen=True)
class Decision:
    rows: list[RecallRow]  # for no further action, and for each plan
    courses: list[RecallCourse]  # of each one's failures, to draw
    risk: RiskSection | None


def weigh_plans(fitted: Fitted, forecast: Prediction | None = None) -> Decision:
    """`forecast` is that of the horizon. Rows that add no action take their counts from it."""
    study = fitted.study
    rows: list[RecallRow] = []
    courses: list[RecallCourse] = []
    risks = Risks(fitted, study.harm) if study.harm else None
    prices, inflation = pricing(study), mean_factors(fitted, fitted.at_risk, study.horizons)[0][-1]
    for name, plan in {NO_ACTION: NO_PLAN, **study.plans}.items():
        planned = _recall(fitted, name, plan)
        outcome, has_begun = (
            recall.outcome(fitted.predictor, planned),
            planned.under_way is not None,
        )
        if forecast and (name == NO_ACTION or has_begun):
            outcome = _as_forecast(study, outcome, forecast)
        reports = None
        if prices and outcome.reports:
            reports = prices.cost(outcome.reports, float(inflation))
        # What a plan under way has spent is past.
        spending = [(None if has_begun else plan.fixed_cost, ONCE), (1.0, reports)]
        spending.append((plan.cost_per_unit, outcome.units_remedied))
        outlay, cost = total_cost(spending), total_cost([*spending, _harms(study, outcome)])
        is_priced = name == NO_ACTION or (plan.cost_per_unit, plan.fixed_cost) != (None, None)
        is_option = is_priced and not has_begun
        rows.append(
            {
                "name": name,
                "horizon": study.forecast.horizon,
                "under_way": has_begun,
                "any_harm": outcome.any_harm,
                "failures": _amount(outcome.failures),
                "failures_averted": _amount(outcome.failures_averted),
                "harms": _optional(outcome.harms),
                "harms_averted": _optional(outcome.harms_averted),
                "units_remedied": _amount(outcome.units_remedied),
                "reports": _optional(outcome.reports),
                "cost": None if cost is None else cost_in_currency(study, cost),
                "outlay": (outlay.expected if outlay else 0.0) if is_option else None,
                "cost_per_harm_averted": _cost_per_harm(study, plan, outcome, float(inflation))
                if is_option
                else None,
                "beaten_by": None,
                "risk": risks.after(planned) if risks else None,
                "progress": progress_section(fitted, name) if has_begun else None,
                "uncertainty": decision_shares(name, outcome) if outcome.shares else None,
            }
        )
        times = planned.remedy.edges[1:]
        courses.append({"times": times.tolist(), "failures": outcome.course.tolist()})
    _mark_beaten(rows)
    return Decision(rows, courses, risks.section() if risks else None)


def _as_forecast(study: Study, outcome: recall.Outcome, forecast: Prediction) -> recall.Outcome:
    """The outcome with the forecast's own count wherever it is the same quantity."""
    lower, upper = forecast["interval"]
    count = recall.Amount(forecast["expected"], (lower, upper))
    return replace(
        outcome,
        reports=count if outcome.reports else None,
        failures=count if _every_failure_is_reported_at_once(study) else outcome.failures,
    )


def _every_failure_is_reported_at_once(study: Study) -> bool:
    model = study.model.from_the_freeze
    cover_ends = np.isfinite([model.warranty, model.usage.limit if model.usage else np.inf]).any()
    return not (cover_ends or study.longest_delay) and model.reported_fraction == 1


def _recall(fitted: Fitted, name: str, plan: Plan) -> recall.Recall:
    study, horizon = fitted.study, fitted.study.forecast.horizon
    covered, others = fitted.split(None if name == NO_ACTION else study.covered_by(name))
    baseline = recall.Recall(Remedy(horizon), covered, others, study.scenarios, has_costs(study))
    if name in study.plans_under_way:  # its ranges are the model's
        return replace(baseline, under_way=study.plans_under_way.index(name))
    effectiveness = 1.0 if plan.effectiveness is None else plan.effectiveness
    remedy = Remedy(
        horizon, plan.start or 0.0, plan.completion or 0.0, plan.half_time or 0.0, effectiveness
    )
    ranges = {share: study.ranges[key] for share, key in _keys(name).items() if key in study.ranges}
    return replace(baseline, remedy=remedy, ranges=ranges)


def _keys(plan: str) -> Mapping[str, str]:
    """The dotted keys of a plan's shares."""
    return {name: f"recall.{plan}.{name}" for name in ("completion", "effectiveness")}


def decision_shares(plan: str, outcome: recall.Outcome) -> DecisionShares:
    """Each source's share of the variance of a plan's failures and harms, largest first."""
    keys = {"probability": "harm.probability", **_keys(plan)}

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


# --------------------------------------------------------------------------------------------------
# Choosing among the plans: what they cost for the harm that they avert.


def _harms(study: Study, outcome: recall.Outcome) -> tuple[float | None, recall.Amount | None]:
    """The mean cost of a harm, if any scenario has a cost; and the harms to come."""
    priced = [x.cost * x.chance.estimate for x in study.scenarios if x.cost is not None]
    return (sum(priced) / recall.chance_of_harm(study.scenarios) if priced else None), outcome.harms


def _cost_per_harm(
    study: Study, plan: Plan, outcome: recall.Outcome, inflation: float
) -> Amount | None:
    """What the plan costs, less the claims that it saves, over the harms that it averts."""
    if not (outcome.harms_averted and outcome.harms_averted.expected):
        return None
    price, means = claim_price(study), outcome.means
    saved = price.mean * inflation if price else 0.0
    spent = (plan.fixed_cost or 0.0) + (plan.cost_per_unit or 0.0) * means["units_remedied"]
    net = spent - saved * means.get("reports_averted", 0.0)
    ratios = net[1:] / np.maximum(means["harms_averted"][1:], 1e-30)
    ends = (1 + np.array([-1, 1]) * study.forecast.level) / 2
    return {
        "expected": float(net[0] / means["harms_averted"][0]),
        "interval": weighted_quantile(ratios, outcome.weights, ends).tolist(),
    }


def _mark_beaten(rows: list[RecallRow]) -> None:
    """Name for each choice the least harmful of those that are no worse on cost or on harm."""
    points = {
        row["name"]: (harms["expected"], row["outlay"])
        for row in rows
        if (harms := row["harms"]) and harms["expected"] is not None and row["outlay"] is not None
    }
    for row in rows:
        if (own := points.get(row["name"])) is not None:
            better = [x for x, at in points.items() if at != own and np.less_equal(at, own).all()]
            row["beaten_by"] = min(better, key=lambda name: points[name], default=None)


def waiting_rows(fitted: Fitted) -> list[WaitingRow]:
    study, predictor = fitted.study, fitted.predictor
    if predictor.bounds_only:
        return []
    rows: list[WaitingRow] = []
    waits = round_waits(study.forecast.horizon, study.time_unit)
    for name in (name for name in study.plans if name not in study.plans_under_way):
        planned = _recall(fitted, name, study.plans[name])
        failures = recall.added_by_waiting(predictor.best, planned, waits)
        for wait, added in zip(waits, failures, strict=True):
            harms = added * recall.chance_of_harm(study.scenarios) if study.harm else None
            rows.append({"name": name, "wait": wait, "failures_added": added, "harms_added": harms})
    return rows
