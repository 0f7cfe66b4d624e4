"""Wear-out that has not shown yet.

A new failure mode can only add to the hazard, and it climbs too steeply for a smooth effect to
follow. So some of the draws carry one, about as weak as it must be to have gone unnoticed.
"""

import numpy as np

from riskpred.field.fitting.variation.curve import LEAST_COVERED
from riskpred.field.fitting.variation.exposure import Exposure
from riskpred.field.fitting.variation.layout import Layout
from riskpred.field.fitting.variation.likelihood import CellLikelihood
from riskpred.field.model.assumptions import Model
from riskpred.stats.arrays import Floats, weighted_quantile

CHANCE = 0.5  # that there is such a mode
SHAPE = 6.0
WELL_SEEN = 0.9  # the share of the time at risk that lies below the age from which it is scaled
LEVELS_OFF = 1.5  # times that age. Further growth would be a guess that swamps the data.


def unseen_reports(uniforms: Floats) -> Floats:
    """The reports that each draw's mode should have given so far; 0 if it has none.

    With none seen, and a flat prior, that number is exponential with mean 1.
    """
    return np.asarray(-np.log(np.minimum(uniforms / CHANCE, 1.0)))


def with_wear_out(
    u: Floats,
    model: Model,
    layout: Layout,
    exposure: Exposure,
    cells: CellLikelihood,
    so_far: Floats,
) -> Floats:
    """The bands' log hazards, from all the log rates as [level, draw]."""
    bands, middles = slice(layout.offsets[1], None), layout.middle_ages
    well_seen = weighted_quantile(middles[exposure.band], exposure.time, np.array(WELL_SEEN))
    curve = (SHAPE - 1) * np.log(np.minimum(middles / well_seen, LEVELS_OFF))
    kept = model.log_not_retired(middles)
    if model.acting_usage:
        unlimited = model.at_failure().share_covered(middles)
        kept = np.log(np.maximum(model.share_covered(middles), LEAST_COVERED * unlimited))
    added: Floats = (curve + kept)[:, None] + np.log(so_far / cells.total_along(curve + kept, u))
    return np.asarray(np.logaddexp(u[bands], added))
