"""The work of one cell of a sweep. This is what a worker runs."""

import numpy as np

from riskpred.analyses.cautions import forecast_cautions
from riskpred.analyses.sections import count_rows, fit_section
from riskpred.analyses.study import Study, fit_study
from riskpred.errors import NoEstimateError
from riskpred.field import outlook
from riskpred.field.forecast import forecast
from riskpred.results.document import Row, plain


def assess_cell(study: Study) -> Row:
    """The cell's row of results.json, with its integrated distributions under `mixtures`."""
    try:
        uncertainty = fit_study(study)
    except NoEstimateError as error:
        return {"error": str(error)}
    horizons = study.forecast.horizons
    found = forecast(uncertainty, study.at_risk, outlook.reports(study.model, np.array(horizons)))
    row: Row = plain(
        {
            "fit": fit_section(uncertainty.fit.estimate),
            "forecast": study.dated(count_rows(found)),
            "recall": [],
            "warnings": list(forecast_cautions(uncertainty, found, horizons[-1], study.time_unit)),
            "mixtures": [mixture.packed() for mixture in found.mixtures],
        }
    )
    return row
