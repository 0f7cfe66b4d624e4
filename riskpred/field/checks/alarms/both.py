"""The tests that one part's data allow."""

import numpy as np

from riskpred.field.checks.alarms.alarm import Evidence
from riskpred.field.checks.alarms.builds import newest_builds
from riskpred.field.checks.alarms.recent import last_periods
from riskpred.field.fitting.variation.fit import VaryingFit
from riskpred.field.model.fleet import Kind

FEWEST_REPORTS = 5
MOST_UNPLACED = 0.1  # the share of failures with no batch, and so with neither a build nor a date


@np.errstate(all="ignore")
def evidence(fit: VaryingFit, recent: int, random: np.random.Generator) -> list[Evidence]:
    """Up to one of each kind, alarming or not. `recent` is a number of the fit's periods."""
    failures, reports = fit.fleet.failures, fit.fleet.reports
    unplaced = failures.count @ (failures.kind == Kind.UNPLACED)
    if not fit.variation.months or reports < FEWEST_REPORTS or unplaced > MOST_UNPLACED * reports:
        return []
    return [x for x in (newest_builds(fit), last_periods(fit, recent, random)) if x]
