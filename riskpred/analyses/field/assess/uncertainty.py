"""What to go and measure: each range's share of the variance, and what the data say of it."""

import numpy as np
from scipy import special

from riskpred.analyses.field.fitted import Fitted
from riskpred.analyses.sections import brief
from riskpred.results.field.assumptions import RangeResult, RangeSummary, UncertaintyShare
from riskpred.stats.arrays import Floats
from riskpred.stats.fitting.prior import Belief

ENDS = special.ndtri(np.array([0.005, 0.995]))
SHIFTED, NARROWED = 0.3, 0.85  # in the prior's standard deviations


def uncertainty_shares(fitted: Fitted) -> list[UncertaintyShare]:
    """Each source's share of the variance at the horizon, largest first. Empty with no range."""
    if (ranges := fitted.fit.ranges) is None:
        return []
    shares = ranges.variance_shares(fitted.predictor, fitted.at_risk, fitted.study.forecast.horizon)
    order = sorted(shares, key=lambda source: -shares[source])
    return [{"source": source, "share": shares[source]} for source in order]


def range_results(fitted: Fitted) -> list[RangeResult]:
    """Each posterior is drawn as its prior is: normal on the log or logit scale."""
    if fitted.fit.ranges is None:
        return []
    rows: list[RangeResult] = []
    for key, belief in fitted.fit.ranges.beliefs.items():
        if (
            key.endswith(".effectiveness")
            and fitted.study.under_way
            and fitted.study.under_way.comparison
        ):
            continue  # it is an estimate, which the plan's progress gives
        mean, sd = fitted.fit.ranges.moments(key, fitted.predictor.weights)
        sd, steps = max(sd, 1e-6), np.linspace(-3.5, 3.5, 57)
        scores = np.union1d(steps.round(6), (mean + sd * steps).round(6))
        rows.append(
            {
                "key": key,
                "values": belief.at_score(scores).tolist(),
                "prior": _summary(belief, scores, 0.0, 1.0)
                | {"interval": [belief.low, belief.high]},
                "posterior": _summary(belief, scores, mean, sd),
                "moved": abs(mean) > SHIFTED or sd < NARROWED,
            }
        )
    return rows


def _summary(belief: Belief, scores: Floats, mean: float, sd: float) -> RangeSummary:
    return {
        "median": float(belief.at_score(np.array(mean))),
        "interval": belief.at_score(mean + sd * ENDS).tolist(),
        "density": brief(belief.density_at(scores, mean, sd)),
    }
