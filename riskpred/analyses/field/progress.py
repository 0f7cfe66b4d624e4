"""The `progress` of a plan under way: how far it has come, where it heads, and if it works."""

from datetime import date, timedelta

import numpy as np

from riskpred.analyses.field.fitted import Fitted
from riskpred.analyses.field.under_way import estimated_effectiveness
from riskpred.analyses.sections import brief
from riskpred.config.base import Range
from riskpred.field.fitting.progress import FUTURES
from riskpred.field.model.campaigns import Campaigns
from riskpred.field.prediction.chances import in_service_now
from riskpred.results.calendar import DAYS, date_after, days_in
from riskpred.results.field.decision import Amount, ProgressSection
from riskpred.stats.arrays import Floats, totals
from riskpred.stats.fitting.prior import Belief

POINTS = 24  # of the course, on either side of the freeze


def progress_section(fitted: Fitted, name: str) -> ProgressSection:
    study, place = fitted.study, fitted.study.plans_under_way.index(name)
    assert study.model.campaigns and study.under_way
    campaigns, plan = study.model.campaigns, study.plans[name]
    campaign, counted = campaigns.plans[place], study.under_way.counted.get(name)
    ends = (1 + np.array([-1, 1]) * study.forecast.level) / 2
    sold, start = fitted.sold, campaign.course.start
    serving = sold.units * in_service_now(fitted.predictor.best, sold, unsold_too=True)
    units = totals(sold.classes, serving, len(campaign.covers)) * campaign.covers

    def shares(of: Campaigns, times: Floats, draws: int = 1) -> Floats:
        """Of the covered units in service, as [time, draw]."""
        reached = of.reached(times, draws)[place]
        weights = units + 1e-9 * campaign.covers
        return np.asarray(np.average(reached, axis=1, weights=weights))

    def stated(value: float) -> Amount:
        if not isinstance(value, Range):
            return {"expected": value, "interval": [value, value]}
        interval = Belief.of_range(value.ends, share=True).quantile(ends)
        return {"expected": float(value), "interval": interval.tolist()}

    def drawn(values: Floats) -> Amount:
        return {
            "expected": float(np.median(values)),
            "interval": np.quantile(values, ends).tolist(),
        }

    def band(times: Floats) -> Floats:
        if counted:
            return np.asarray(np.quantile(shares(campaigns, times, FUTURES), ends, axis=1))
        key, limits = f"recall.{name}.completion", stated(plan.completion or 0.0)["interval"]
        return np.array([shares(campaigns.with_values({key: x}), times)[:, 0] for x in limits])

    horizon, unit_days = study.forecast.horizon, days_in(study.time_unit)
    ahead = np.array([DAYS["year"] / unit_days if unit_days else horizon])
    times = np.union1d(
        campaigns.edges(start * (1 + 1e-6), 0.0), np.linspace(0, horizon, POINTS + 1)
    )
    share, claims = float(shares(campaigns, np.zeros(1))[0, 0]), study.under_way.comparison
    found = estimated_effectiveness(plan, claims, np.insert(ends, 1, 0.5))
    effectiveness = stated(1.0 if plan.effectiveness is None else plan.effectiveness)
    if found is not None:
        effectiveness = {"expected": float(found[1]), "interval": found[::2].tolist()}
    day_before = date_after(study.freeze, start, study.time_unit)  # a time is the end of its day
    return {
        "start": start,
        "start_date": day_before and str(date.fromisoformat(day_before) + timedelta(1)),
        "remedied": counted.remedies if counted else share * float(units.sum()),
        "share": share,
        "unremedied": float(units @ campaigns.unreached(np.zeros(1))[0, :, 0]),
        "share_ahead": {
            "horizon": float(ahead[0]),
            "expected": float(shares(campaigns, ahead)[0, 0]),
            "interval": band(ahead)[:, 0].tolist(),
        },
        "completion": drawn(counted.outlook.completions)
        if counted
        else stated(plan.completion or 0.0),
        "half_time": drawn(counted.outlook.half_times)
        if counted
        else stated(plan.half_time or 0.0),
        "effectiveness": effectiveness,
        "effectiveness_basis": "claims"
        if found is not None
        else "assumed"
        if plan.effectiveness is None
        else "stated",
        "claims": int(claims.count.sum()) if claims else None,
        "claims_remedied": int(claims.count @ claims.remedied) if claims else None,
        "course": {
            "times": brief(times),
            "shares": brief(shares(campaigns, times)[:, 0]),
            "band": brief(band(times)),
        },
    }
