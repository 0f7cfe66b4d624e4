"""Parts of results.json that several commands share."""

from dataclasses import asdict

from riskpred.field.fleet import Fleet
from riskpred.field.forecast import Forecast
from riskpred.results.document import Row
from riskpred.stats.estimate import Estimate

PARAMETER_LEVEL = 0.95


def fit_section(estimate: Estimate, level: float = PARAMETER_LEVEL) -> Row:
    return {
        "distribution": estimate.family.name,
        "log_likelihood": estimate.log_likelihood,
        "aic": estimate.aic,
        "parameters": {name: asdict(x) for name, x in estimate.parameters(level).items()},
    }


def data_section(fleet: Fleet) -> Row:
    return {
        "units": int(fleet.rows.count.sum()),
        "failures": fleet.reports,
        "batches": len(set(fleet.names)) or len(set(fleet.running.upper.tolist())),
    }


def count_rows(forecast: Forecast) -> list[Row]:
    """Each column of a forecast, without its horizon."""
    columns = {
        "expected": forecast.expected,
        "calibrated": forecast.calibrated.T,
        "integrated": forecast.integrated.T,
        "plugin": forecast.plugin.T,
        "planning_bound": forecast.planning_bound,
    }
    values = zip(*(column.tolist() for column in columns.values()), strict=True)
    return [dict(zip(columns, row, strict=True)) for row in values]
