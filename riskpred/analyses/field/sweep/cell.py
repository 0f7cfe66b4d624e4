"""The work of one cell of a sweep. This is what a worker runs."""

from typing import TypedDict

from riskpred.analyses.field.costs import cost_warnings, priced_rows
from riskpred.analyses.field.decision import weigh_plans
from riskpred.analyses.field.fitted import fit_study
from riskpred.analyses.field.sections import field_fit_section, predictions
from riskpred.analyses.field.study import Study
from riskpred.analyses.field.warnings import forecast_warnings
from riskpred.analyses.run import reason_of
from riskpred.errors import NoEstimateError
from riskpred.field.model.observations import log_dates_factor
from riskpred.field.prediction.forecast import forecast
from riskpred.results.common import StoredNotice, stored
from riskpred.results.document import plain
from riskpred.results.field.sweep import BaseCell, FailedCell, FittedCell, SweepCell
from riskpred.stats.counts.mixture import Mixture


class Finished(TypedDict):
    row: SweepCell
    mixtures: list[Mixture]  # the integrated distributions
    reason: StoredNotice | None  # why it has no estimate
    dates: float  # what the failures' dates add to the steady model's log-likelihood


def assess_cell(name: BaseCell, study: Study) -> Finished:
    try:
        fitted = fit_study(study)
    except NoEstimateError as error:
        failed: FailedCell = {**name, "fitted": False, "error": str(error)}
        return {"row": failed, "mixtures": [], "dates": 0.0, "reason": stored(reason_of(error))}
    predictor = fitted.predictor
    found = forecast(predictor, fitted.at_risk, study.horizons)
    rows = priced_rows(fitted, predictions(found))
    decision = weigh_plans(fitted, rows[-1])
    row: FittedCell = {
        "settings": name["settings"],
        "scenario": name["scenario"],
        "fitted": True,
        "fit": field_fit_section(fitted.fit),
        "headline": predictor.headline,
        "forecast": rows,
        "recall": decision.rows,
        "risk": decision.risk,
        "warnings": [stored(x) for x in (*forecast_warnings(fitted, found), *cost_warnings(study))],
        "weight": None,
        "varies": fitted.fit.varies,
        "log_bayes_factor": fitted.fit.log_bayes_factor,
    }
    dates = log_dates_factor(study.fleet.rows, study.model)
    return {"row": plain(row), "mixtures": found.mixtures, "dates": dates, "reason": None}
