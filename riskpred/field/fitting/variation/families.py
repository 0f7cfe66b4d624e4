"""Rival curves in age, weighed by their evidence.

Beyond the oldest age the age effect fades and the curve takes over, so its family matters.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from riskpred.errors import NoEstimateError
from riskpred.field.fitting.variation.curve import LOG_SHAPES
from riskpred.field.fitting.variation.history import History
from riskpred.field.fitting.variation.regression import LEVEL, SHAPE, Regression
from riskpred.field.model.assumptions import Model
from riskpred.stats.families import FAMILIES
from riskpred.stats.fitting import latent


@dataclass(frozen=True)
class Curve:
    """One family's fit."""

    model: Model
    regression: Regression
    mode: latent.Mode
    weight: float = 1.0


def weigh_families(history: History, settled: latent.Mode) -> tuple[list[Curve], float]:
    """The curves with their weights, and the log of their evidence over that of the first.

    `settled` is the mode under the history's own family.
    """
    own = Curve(history.model, history.regression, settled)
    if not history.variation.weighs_families:
        return [own], 0.0
    model = replace(history.model, family=FAMILIES["lognormal"])
    regression = history.regression_under(model)
    try:
        mode = latent.climb(regression, _nearest(own, regression))
        rival = Curve(model, regression, latent.settle(regression, mode, regression.blocks, 2))
    except NoEstimateError:
        return [own], 0.0
    curves = [own, rival]
    evidences = np.array(
        [latent.log_evidence(x.regression, x.mode, regression.blocks) for x in curves]
    )
    weights = special.softmax(evidences).tolist()
    gain = special.logsumexp(evidences) - np.log(len(curves)) - evidences[0]
    return [replace(x, weight=w) for x, w in zip(curves, weights, strict=True)], float(gain)


def _nearest(fitted: Curve, other: Regression) -> latent.Mode:
    """A start for another family: the level and shape that come nearest to the fitted curve."""
    regression, x = fitted.regression, fitted.mode.x.copy()
    expected = regression.cells.expected_by_level(regression.log_rates(x[:, None])[:, 0])
    shares = expected[regression.bands] / expected[regression.bands].sum()
    gaps = regression.curves.at(regression.mean_log_shape + x[SHAPE:]) - other.curves.log_hazards
    levels = shares @ gaps
    best = int(np.argmin((shares @ (gaps - levels) ** 2)[1:-1])) + 1
    x[LEVEL] += levels[best]
    x[SHAPE] = LOG_SHAPES[best] - other.mean_log_shape
    return latent.Mode(x, fitted.mode.precisions, other.information(x))
