"""The families side by side, on one sample and cut."""

import numpy as np

from riskpred.errors import NoEstimateError
from riskpred.stats.families import FAMILIES, Family
from riskpred.stats.fitting.estimate import Estimate
from riskpred.strength.fit import Cut, fit_one
from riskpred.strength.samples import Samples

Ranking = dict[str, Estimate | str]  # least AIC first; a family that has no fit, with the reason


def rank_families(sample: Samples, cut: Cut) -> Ranking:
    found: Ranking = {}
    for name, family in FAMILIES.items():
        try:
            found[name] = fit_one(sample, cut, family)[0]
        except NoEstimateError as reason:
            found[name] = str(reason)
    return dict(sorted(found.items(), key=lambda item: aic_of(item[1])))


def aic_of(fit: Estimate | str) -> float:
    return np.inf if isinstance(fit, str) else fit.aic


def best_family(ranking: Ranking) -> Family:
    """The first family of the ranking.

    The exponential fits even equal values, but is no answer where no other family has a fit.
    """
    if isinstance(reason := ranking["normal"], str):
        raise NoEstimateError(reason)
    return FAMILIES[next(iter(ranking))]


def best_for_lower_half(sample: Samples, below: float | None) -> Family:
    """The family that best fits the sample's lower half, or all of it if that has no fit."""
    ranking = rank_families(sample, Cut.at(sample, below, (1 + (below or 0)) / 2))
    if isinstance(ranking["normal"], str):
        ranking = rank_families(sample, Cut.at(sample, None, None))
    return best_family(ranking)
