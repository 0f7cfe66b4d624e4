"""What a study's reports cost, and how long they go on."""

import numpy as np

from riskpred.analyses.field.study import Study
from riskpred.field.prediction.cost import ClaimCosts, inflation_factors
from riskpred.results.calendar import DAYS, days_in
from riskpred.stats.arrays import Floats

OUTLIVED = 1e-6  # the share of units left in service at the end of an unlimited life
LIGHT_USERS = 1e-4  # the share that have not reached a limit on use when the reserve ends


def has_costs(study: Study) -> bool:
    in_column = study.claim_costs is not None and len(study.claim_costs) > 0
    return in_column or study.forecast.cost_per_report is not None


def claim_price(study: Study) -> ClaimCosts | None:
    """From the claims' own costs; `cost_per_report` serves where no claim has one."""
    if study.claim_costs is not None and len(study.claim_costs):
        return ClaimCosts.of(study.claim_costs * rise_since_claims(study))
    price = study.forecast.cost_per_report
    return None if price is None else ClaimCosts.fixed(price)


def price_factors(study: Study, horizons: Floats) -> Floats:
    """Inflation from the freeze to each period up to these horizons."""
    return inflation_factors(horizons, study.forecast.inflation, _years_per_unit(study))


def rise_since_claims(study: Study) -> float:
    """Prices at the freeze over those at which the claims were paid; 1 if none has a time."""
    rows = study.fleet.failures
    times = np.where(np.isnan(rows.reported_at), rows.failed_at, rows.reported_at)
    times = np.where(np.isnan(times), (rows.lower + rows.upper) / 2 - rows.batch_age, times)
    if not study.forecast.inflation or not (known := np.isfinite(times)).any():
        return 1.0
    years = np.minimum(times[known], 0.0) * _years_per_unit(study)
    return 1 / float(np.average((1 + study.forecast.inflation) ** years, weights=rows.count[known]))


def _years_per_unit(study: Study) -> float:
    return (days_in(study.time_unit) or 0.0) / DAYS["year"]


def reserve_horizon(study: Study) -> float | None:
    """When the last report of the units sold or shipped so far is in; None if they never end."""
    model, usage = study.model.retiring_from_new, study.model.usage
    life = min(model.warranty, model.age_outlived_by(OUTLIVED))
    youngest = study.fleet.running.upper.min(initial=np.inf)
    if usage:
        slowest = usage.mean * float(np.exp(usage.pace_at(np.array([LIGHT_USERS]))[0]))
        if usage.ages_in_use:
            life, youngest = life / slowest, youngest / slowest
        else:
            life = min(life, usage.limit / slowest)
    if np.isinf(life):
        return None
    left = life + model.sales_lag.values[-1] + study.longest_delay - youngest
    return max(float(left), 0.0)
