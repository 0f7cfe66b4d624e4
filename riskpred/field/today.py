"""The fleet as it stands: units still in service, and failures that have not been reported."""

import numpy as np

from riskpred.field.fit import Fit
from riskpred.field.outlook import Groups, unreported
from riskpred.field.windows import age_before, reported_between
from riskpred.stats.arrays import Floats
from riskpred.stats.location_scale import log_terms


def _originals(fit: Fit, groups: Groups) -> Floats:
    """w / xi: turns a chance for any unit into a count among those with no report."""
    estimate = fit.estimate
    left = unreported(fit.model, groups.ages, estimate.reference, estimate.theta)[:, 0]
    return groups.units / left


@np.errstate(divide="ignore")
def in_service(fit: Fit, groups: Groups, times: Floats) -> Floats:
    """The expected units that are sold, unfailed and not retired, at each time after the freeze."""
    model, estimate = fit.model, fit.estimate
    originals, found = _originals(fit, groups), []
    fraction = model.fractions(estimate.theta)
    for time in times:
        ages = age_before(groups.ages[:, None] + time, model.sales_lag.values)
        offset = np.log(np.maximum(ages, 0.0)) - estimate.reference
        sound = np.exp(log_terms(model.family.standard, "right", offset, estimate.theta))
        chance = (1 - fraction + fraction * sound) * np.exp(model.log_not_retired(ages))
        found.append(originals @ (chance * (ages >= 0)) @ model.sales_lag.masses)
    return np.array(found)


def failed_unreported(fit: Fit, groups: Groups) -> float:
    """The expected failures so far that are waiting to be reported, or never will be."""
    start, ages = 0 * groups.ages, groups.ages
    failed = fit.chances(reported_between(fit.model.at_failure(), start, ages))
    reported = fit.chances(reported_between(fit.model, start, ages))
    return float(_originals(fit, groups) @ np.maximum(failed - reported, 0.0))
