"""The `fit` section, which field and strength results share."""

from collections.abc import Mapping
from typing import Any

from riskpred.results.fit import FitSection, Parameter
from riskpred.stats.fitting.estimate import Estimate, Quantity

PARAMETER_LEVEL = 0.95


def fit_section(estimate: Estimate, level: float = PARAMETER_LEVEL) -> FitSection:
    return {
        "distribution": estimate.family.name,
        "log_likelihood": estimate.log_likelihood,
        "aic": estimate.aic,
        "parameters": parameter_rows(estimate.parameters(level)),
    }


def parameter_rows(parameters: Mapping[str, Quantity]) -> Any:
    """Each parameter's row, by its name. Which names there are depends on the model."""
    return {name: _parameter(x) for name, x in parameters.items()}


def _parameter(x: Quantity) -> Parameter:
    return {
        "estimate": x.estimate,
        "std_error": x.std_error,
        "wald": list(x.wald),
        "profile": list(x.profile),
    }
