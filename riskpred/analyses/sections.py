"""What field and strength results share: the `fit` section, and short numbers for figures."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from riskpred.results.common import FitSection, Parameter
from riskpred.stats.arrays import Floats, Ints
from riskpred.stats.fitting.estimate import Estimate, Quantity

# --------------------------------------------------------------------------------------------------
# The `fit` section, which field and strength results share.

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


# --------------------------------------------------------------------------------------------------
# Keeping the numbers behind figures few and short.

MOST_POINTS = 600


def brief(values: Floats) -> Any:
    """The array as nested lists with six digits, which is all that a figure can show."""
    return np.array([float(f"{x:.6g}") for x in values.ravel()]).reshape(values.shape).tolist()


def thinned(size: int, most: int = MOST_POINTS) -> Ints:
    """The indices to draw: all the first ones, where plots spread out, and some of the rest."""
    if size <= most:
        return np.arange(size)
    both = np.concatenate([np.geomspace(1, size, most // 2), np.linspace(1, size, most // 2)])
    return np.unique(both.round().astype(np.int64)) - 1
