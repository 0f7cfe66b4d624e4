"""The price of warranty terms: the claims and the cost that one new unit will bring."""

import numpy as np

from riskpred.analyses.field.costs import pricing
from riskpred.analyses.field.fitted import Fitted
from riskpred.analyses.field.study import NEW_UNIT, last_claim_under, price_factors
from riskpred.config.field import Term
from riskpred.field.model.fleet import oldest_covered
from riskpred.field.prediction.cost import DRAWS
from riskpred.field.prediction.covered import with_cover
from riskpred.results.field.money import PerUnit, PricedTerm
from riskpred.stats.arrays import Floats, weighted_quantile

STEPS = 32  # in which inflation is followed


def term_rows(fitted: Fitted) -> list[PricedTerm]:
    return [_priced(fitted, term) for term in fitted.study.forecast.terms]


@np.errstate(all="ignore")
def _priced(fitted: Fitted, term: Term) -> PricedTerm:
    """The intervals are those of the mean over many units, so they have no part for chance."""
    study, predictor = fitted.study, fitted.predictor
    unit, end = predictor.future(NEW_UNIT), last_claim_under(study, term.warranty)
    best, draws = (
        with_cover(chances, term.warranty, term.limit)
        for chances in (predictor.best, predictor.draws)
    )
    (chance,) = draws.reports(unit, np.array([end]))
    claims = np.nan_to_num(unit.units @ chance.astype(np.float64))
    steps = np.linspace(0.0, end, STEPS + 1)[1:]
    by_step = np.array([unit.units @ chance[:, 0] for chance in best.reports(unit, steps)])
    # As in the forecast, the centre is the median if the rate varies, and else the estimate.
    expected = float(np.median(claims) if fitted.fit.varies else by_step.sum())
    low, high = (1 - predictor.level) / 2, (1 + predictor.level) / 2
    weights = predictor.weights

    def per_unit(centre: float, ends: Floats) -> PerUnit:
        if predictor.bounds_only:
            return {"expected": None, "interval": [0.0, float(ends[1])]}
        return {"expected": centre, "interval": ends.tolist()}

    cost = None
    if prices := pricing(study):
        factor = float(np.average(price_factors(study, steps), weights=by_step + 1e-300))
        costs = factor * claims[weights.equally_likely(np.argsort(claims), DRAWS)] * prices.means
        cost = per_unit(expected * factor * prices.costs.mean, np.quantile(costs, [low, high]))
    ends = [
        weighted_quantile(claims, weights.sets[side], np.array(level))
        for side, level in ((0, low), (-1, high))
    ]
    ahead, past = study.model.from_the_freeze.usage, study.model.usage
    limit = term.limit or (ahead.limit if ahead else np.inf)
    return {
        "warranty": term.warranty,
        "limit": limit if np.isfinite(limit) else None,
        "claims_per_unit": per_unit(expected, np.array(ends)),
        "cost_per_unit": cost,
        "extrapolated": bool(
            term.warranty > oldest_covered(study.fleet, study.model) * (1 + 1e-9)
            or (past and limit > past.limit)
        ),
    }
