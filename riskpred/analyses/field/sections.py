"""Parts of results.json that several field commands share."""

from typing import cast

import numpy as np

from riskpred.analyses.field.study import Study
from riskpred.analyses.fit_section import PARAMETER_LEVEL, parameter_rows
from riskpred.field.model.assumptions import Pmf
from riskpred.field.model.fleet import Fleet
from riskpred.field.prediction.fleet_fit import FleetFit
from riskpred.field.prediction.forecast import Forecast
from riskpred.results.field.assess import RetirementEstimate
from riskpred.results.field.sections import (
    CountInterval,
    DataSection,
    DelayRow,
    ForecastRow,
    Prediction,
    SalesLagRow,
)
from riskpred.results.fit import FitSection
from riskpred.stats.arrays import Ints


def data_section(fleet: Fleet) -> DataSection:
    return {
        "units": fleet.units,
        "failures": fleet.reports,
        "batches": len(set(fleet.batches.names)) or len(set(fleet.running.upper.tolist())),
    }


def delay_rows(delay: Pmf) -> list[DelayRow]:
    pairs = zip(delay.values, delay.masses, strict=True)
    return [{"delay": wait, "probability": mass} for wait, mass in pairs]


def sales_lag_rows(study: Study) -> list[SalesLagRow]:
    pairs = zip(study.model.sales_lag.values, study.model.sales_lag.masses, strict=True)
    return [{"lag": wait, "probability": mass} for wait, mass in pairs]


def retirement_section(study: Study) -> RetirementEstimate | None:
    tracked, found = study.tracked, study.model.retiring_from_new.retirement
    if tracked is None or found is None:
        return None
    return {
        "mean": found.mean,
        "shape": 1 / found.sigma,
        "units": int(tracked.count.sum()),
        "retired": int(tracked.count[tracked.failed].sum()),
    }


def field_fit_section(fit: FleetFit) -> FitSection | None:
    """The steady model's parameters, or their bounds."""
    if (curve := fit.life) is None:
        return None
    return {
        "distribution": curve.family.name,
        "log_likelihood": curve.log_likelihood,
        "aic": curve.aic,
        "parameters": parameter_rows(curve.parameters(PARAMETER_LEVEL)),
    }


def predictions(forecast: Forecast) -> list[Prediction]:
    """Each column of a forecast."""

    def optional(bounds: Ints | None, column: int) -> CountInterval | None:
        return None if bounds is None else bounds[:, column].tolist()

    expected = forecast.expected.tolist()
    return [
        {
            "expected": None if np.isnan(expected[column]) else expected[column],
            "calibrated": optional(forecast.calibrated, column),
            "integrated": forecast.integrated[:, column].tolist(),
            "plugin": optional(forecast.plugin, column),
            "planning_bound": bound,
            "interval": forecast.interval[:, column].tolist(),
        }
        for column, bound in enumerate(forecast.planning_bound.tolist())
    ]


def forecast_rows(study: Study, counts: list[Prediction]) -> list[ForecastRow]:
    """One count for each horizon, with its date."""
    pairs = zip(study.horizon_rows, counts, strict=True)
    return [cast(ForecastRow, {**horizon, **count, "cost": None}) for horizon, count in pairs]
