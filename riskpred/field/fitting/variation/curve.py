"""The steady model's hazard of a report in each band of age, for every shape.

It is the rise of -log(1 - q G) over the band. At each shape, the scale is the one that gives the
reports observed, so this is the curve of a typical unit, which the effects then multiply.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from riskpred.field.fitting.life import WEAR_OUT_SHAPE
from riskpred.field.fitting.variation.exposure import Exposure
from riskpred.field.fitting.variation.layout import Layout
from riskpred.field.fitting.variation.likelihood import CellLikelihood
from riskpred.field.model.assumptions import Model
from riskpred.field.model.windows import AgeRanges, Windows, make_bands
from riskpred.stats.arrays import Floats, totals, weighted_quantile
from riskpred.stats.lifetime import POSITION, Lifetime, cell_probabilities, log_terms

FLATTEST_SHAPE, STEEPEST_SHAPE = 0.02, 50.0
LOG_SHAPES = np.linspace(np.log(FLATTEST_SHAPE), np.log(STEEPEST_SHAPE), 261)
SHAPES = np.exp(LOG_SHAPES)
LEAST_COVERED = 1e-4  # of the hazard, so that failures can be told from reports past a limit on use
LOWEST, HIGHEST = -600.0, 30.0  # of the log of a band's cumulative hazard


@dataclass(frozen=True)
class Curves:
    lifetime: Lifetime  # one column for each shape, or one for a fixed shape
    log_hazards: Floats  # [band, column]

    def at(self, log_shapes: Floats) -> Floats:
        """The log hazards, as [band, shape]. They are nearly linear in the shape."""
        if len(self.lifetime) == 1:
            return np.repeat(self.log_hazards, len(log_shapes), axis=1)
        shapes = np.exp(np.minimum(np.maximum(log_shapes, LOG_SHAPES[0]), LOG_SHAPES[-1]))
        below = SHAPES[1:-1].searchsorted(shapes)
        starts, slopes = self._segments
        found: Floats = slopes[below]
        found *= (shapes - SHAPES[below])[:, None]
        found += starts[below]
        return found.T

    @cached_property
    def _segments(self) -> tuple[Floats, Floats]:
        """The log hazards and their slopes up to the next of `SHAPES`, each as [shape, band]."""
        starts = np.ascontiguousarray(self.log_hazards.T)
        return starts, np.diff(starts, axis=0) / np.diff(SHAPES)[:, None]

    def slope(self, log_shape: float) -> Floats:
        step = LOG_SHAPES[1] - LOG_SHAPES[0]
        middle = min(max(log_shape, LOG_SHAPES[1]), LOG_SHAPES[-2])
        below, above = self.at(np.array([middle - step, middle + step])).T
        return np.asarray((above - below) / (2 * step))

    def lifetime_at(self, log_shapes: Floats) -> Lifetime:
        if len(self.lifetime) == 1:
            return self.lifetime
        position = np.interp(log_shapes, LOG_SHAPES, self.lifetime.theta[POSITION])
        fraction = np.full(len(log_shapes), self.lifetime.fraction[0])
        return replace(self.lifetime, theta=np.stack([position, -log_shapes]), fraction=fraction)


@np.errstate(all="ignore")
def typical_curves(model: Model, layout: Layout, exposure: Exposure, reports: float) -> Curves:
    log_sigma = -LOG_SHAPES if model.sigma is None else np.log([model.sigma])
    fraction = np.full(len(log_sigma), model.defective_fraction)
    seen = layout.ages[layout.ages <= layout.oldest]
    per_hazard = totals(exposure.band, exposure.time, len(seen) - 1) / np.diff(seen)

    def lifetime(position: Floats) -> Lifetime:
        theta = np.stack([position, log_sigma])
        return Lifetime(
            model.family, float(np.log(layout.oldest * model.life_per_age)), theta, fraction
        )

    # The effects' level takes up what is left, so a rough root will do.
    standard, rises = model.family.standard, hazard_rises(model, seen)
    hazard = np.full(len(log_sigma), reports / per_hazard.max())
    for _ in range(4):
        share = np.clip(-np.expm1(-hazard) / model.reported_fraction / fraction, 1e-200, 1 - 1e-9)
        position = standard.quantile(share)
        if model.repeats:
            position = standard.at_hazard(np.maximum(hazard / model.reported_fraction, 1e-200))
        expected = per_hazard @ rises(lifetime(position))
        hazard = np.minimum(hazard * np.clip(reports / expected, 1e-3, 1e3), 20.0 * model.sockets)
    found = lifetime(position)
    log_rises = np.log(hazard_rises(model, layout.ages)(found))
    log_rises += np.log(reports / np.maximum(expected, 1e-200))
    log_rises = np.clip(np.nan_to_num(log_rises, nan=LOWEST), LOWEST, HIGHEST)
    return Curves(found, log_rises - np.log(np.diff(layout.ages))[:, None])


@np.errstate(all="ignore")
def share_within_limit(model: Model, edges: Floats, lifetime: Lifetime) -> Floats:
    """The share of each band's hazard that the limit on use leaves, as [band, column]."""
    assert model.usage is not None
    unlimited = replace(model, usage=replace(model.usage, limit=np.inf))
    share = hazard_rises(model, edges)(lifetime) / hazard_rises(unlimited, edges)(lifetime)
    return np.asarray(np.clip(np.nan_to_num(share, nan=1.0), LEAST_COVERED, 1.0))


def hazard_rises(model: Model, edges: Floats) -> Callable[[Lifetime], Floats]:
    """The rise of -log(1 - q G) over each band. With usage, G is the mean over the rates."""
    if (usage := model.acting_usage) is None:
        return _Rises(model, edges).under
    size = len(edges) - 1
    ranges = AgeRanges.of(np.arange(size), edges[:-1], edges[1:], np.ones(1), size)
    limited, unlimited = (
        Windows.of(replace(model, usage=x), ranges, 10.0, spacing=0.1)
        for x in (usage, replace(usage, limit=np.inf))
    )

    def hazards(windows: Windows, lifetime: Lifetime) -> Floats:
        chance = np.maximum(windows.apply(windows.pieces(lifetime)), 0.0)
        return model.sockets * _hazards(chance * model.reported_fraction * lifetime.fraction)

    return lambda life: np.maximum(hazards(limited, life), LEAST_COVERED * hazards(unlimited, life))


def _hazards(chance: Floats) -> Floats:
    left = np.maximum(1 - np.cumsum(chance, axis=0), 1e-12)
    return np.asarray(np.log1p(chance / left))


class _Rises:
    def __init__(self, model: Model, edges: Floats) -> None:
        self._model = model
        self._bands = make_bands(np.log(edges[1:]), model.retirement, 10.0, np.inf)

    def under(self, lifetime: Lifetime) -> Floats:
        """The rise of -log(1 - q G) over each band, as [band, column]."""
        return self._model.sockets * self._of_socket(lifetime)

    def _of_socket(self, lifetime: Lifetime) -> Floats:
        model, standard = self._model, self._model.standard
        offsets = self._bands.edges[:, None] - lifetime.reference
        share = model.reported_fraction * lifetime.fraction
        if model.retirement is None and (share == 1).all():
            log_left = log_terms(standard, "right", offsets, lifetime.theta)
            return np.maximum(-np.diff(log_left, axis=0, prepend=0.0), 0.0)
        chance = (
            share * self._bands.fold(cell_probabilities(standard, offsets, lifetime.theta))[:-1]
        )
        return _hazards(chance)


# --------------------------------------------------------------------------------------------------
# Wear-out that has not shown yet.
#
# A new failure mode can only add to the hazard, and it climbs too steeply for a smooth effect to
# follow. So some of the draws carry one, about as weak as it must be to have gone unnoticed.

CHANCE = 0.5  # that there is such a mode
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
    bands, middles = layout.band_levels, layout.middle_ages
    well_seen = weighted_quantile(middles[exposure.band], exposure.time, np.array(WELL_SEEN))
    curve = (WEAR_OUT_SHAPE - 1) * np.log(np.minimum(middles / well_seen, LEVELS_OFF))
    kept = model.log_not_retired(middles)
    if model.acting_usage:
        unlimited = model.at_failure().share_covered(middles)
        kept = np.log(np.maximum(model.share_covered(middles), LEAST_COVERED * unlimited))
    added: Floats = (curve + kept)[:, None] + np.log(so_far / cells.total_along(curve + kept, u))
    return np.asarray(np.logaddexp(u[bands], added))
