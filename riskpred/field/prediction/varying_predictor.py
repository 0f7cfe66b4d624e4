"""The predictor of a rate that varies, whose expected count is the median of the draws' means.

That median comes nearer to what happens than the count at the mode. So the mode's future periods
are scaled until the fleet's count follows it. Every group is scaled alike, and so counts still add
up over periods, groups and plans.
"""

from dataclasses import replace

import numpy as np

from riskpred.field.fitting.variation.rates import Rates, Variant, VaryingFit
from riskpred.field.model.groups import Groups
from riskpred.field.prediction.chances import Chances
from riskpred.field.prediction.joined import JoinedChances
from riskpred.field.prediction.predictor import Predictor
from riskpred.field.prediction.retiring import retiring
from riskpred.field.prediction.varying import VaryingChances
from riskpred.stats.arrays import Floats
from riskpred.stats.counts.weights import Weights

GROUPS = 32  # of each stratum, in which the median is followed
MIDDLE = 0.2  # the share of the draws that is averaged, so that periods are not ragged
LARGEST_FACTOR = 1e6


@np.errstate(all="ignore")
def varying_predictor(fit: VaryingFit, future: Groups, level: float) -> Predictor:
    """`future` are the units still to come."""
    weights = Weights.scaled(np.ones(len(fit.wears_out)))
    parts = _chances_by_variant(fit)
    best = _chances(Variant(fit.model, fit.layout, fit.typical), fit.best)
    predictor = Predictor(
        best=retiring(best, fit.model),
        draws=_joined(parts),
        weights=weights,
        level=level,
        reports=fit.fleet.reports,
        narrower_priors=[weights.within(~fit.wears_out)] if fit.wears_out.any() else [],
        strata=fit.layout.strata,
        sockets=fit.model.sockets,
    )
    groups = predictor.groups(fit.fleet.running).plus(predictor.future(future)).condensed(GROUPS)
    if not len(groups):
        return predictor
    counts = np.sort(np.hstack([_counts_ahead(part, groups) for part in parts]), axis=1)
    edge = round(counts.shape[1] * (1 - MIDDLE) / 2)
    periods = fit.best.periods.copy()
    periods[fit.layout.periods_seen :, 0] *= _factors(best, groups, counts[:, edge:-edge].mean(1))
    scaled = replace(best, rates=replace(fit.best, periods=periods), _so_far={})
    return replace(predictor, best=retiring(scaled, fit.model))


def chances_of_draws(fit: VaryingFit) -> Chances:
    return _joined(_chances_by_variant(fit))


def _joined(parts: list[VaryingChances]) -> Chances:
    each = [retiring(part, part.model) for part in parts]
    return each[0] if len(each) == 1 else JoinedChances(each)


def _chances_by_variant(fit: VaryingFit) -> list[VaryingChances]:
    numbers, starts = np.unique(fit.variant_of, return_index=True)
    runs = map(slice, starts, [*starts[1:], None])
    return [_chances(fit.variants[i], fit.draws[run]) for i, run in zip(numbers, runs, strict=True)]


def _chances(variant: Variant, rates: Rates) -> VaryingChances:
    return VaryingChances(variant.model, variant.layout, variant.typical, rates)


def _counts_ahead(chances: VaryingChances, groups: Groups) -> Floats:
    """The mean failures from the freeze to the end of each period, as [period, draw]."""
    counts, hazard = [], None
    for rise in chances.hazards_ahead(groups):
        hazard = rise if hazard is None else hazard + rise
        counts.append(-groups.units.astype(hazard.dtype) @ np.expm1(-hazard))
    return np.nan_to_num(np.array(counts, dtype=np.float64))


def _factors(best: VaryingChances, groups: Groups, wanted: Floats) -> Floats:
    """For each future period's rate, the factor that gives the wanted count by its end."""
    factors, factor, left, so_far = [], 1.0, groups.units, 0.0
    for rises, total in zip(best.hazards_ahead(groups), wanted.tolist(), strict=True):
        rise, missing = rises[:, 0], total - so_far
        # Once the cover has ended, later failures keep the last factor.
        if left @ rise > 1e-6 * so_far and missing > 0:
            factor = 0.0
            for _ in range(8):  # Newton's steps rise to the root, since the count is concave
                gap = missing + left @ np.expm1(-factor * rise)
                slope = max((left * rise) @ np.exp(-factor * rise), 1e-300)
                factor = min(factor + gap / slope, LARGEST_FACTOR)
                if gap < 1e-4 * missing:
                    break
        failing = -left * np.expm1(-factor * rise)
        left, so_far = left - failing, so_far + failing.sum()
        factors.append(factor)
    return np.array(factors)
