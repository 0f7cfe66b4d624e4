"""The `life` section: B-lives, then the shares failing by given ages, as if no unit retired.

With usage, the scale that was not fitted takes its limits from the matching point of the other.
"""

import numpy as np

from riskpred.analyses.fit_section import PARAMETER_LEVEL
from riskpred.config.field import Life
from riskpred.field.fitting.fit import Fit
from riskpred.field.fitting.zero_failures import ZeroFailureBound
from riskpred.field.model.other_scale import OtherScale
from riskpred.field.model.usage import Usage
from riskpred.results.common import Interval
from riskpred.results.field.assess import LifeRow
from riskpred.stats.fitting.estimate import Estimate
from riskpred.stats.lifetime import Lifetime


def life_rows(fit: Fit | ZeroFailureBound | None, asked: Life) -> list[LifeRow]:
    if fit is None:
        return []
    if fit.model.usage:
        return _on_both_scales(fit, fit.model.usage, asked)
    return _own(fit, asked)


def _row(probability: float | None, age: float | None, profile: Interval) -> LifeRow:
    return {
        "probability": probability,
        "age": age,
        "profile": profile,
        "use": None,
        "use_profile": None,
    }


def _own(fit: Fit | ZeroFailureBound, asked: Life) -> list[LifeRow]:
    """On the failure distribution's own scale."""
    return _estimated(fit.estimate, asked) if isinstance(fit, Fit) else _bounded(fit.worst, asked)


def _on_both_scales(fit: Fit | ZeroFailureBound, usage: Usage, asked: Life) -> list[LifeRow]:
    other = OtherScale(usage, fit.lifetime if isinstance(fit, Fit) else fit.worst)
    rows: list[LifeRow] = []
    for own in _own(fit, asked.model_copy(update={"ages": []})):
        converted = _other_life(fit, other, own)
        by_age, by_use = (converted, own) if usage.drives_failure else (own, converted)
        rows.append({**by_age, "use": by_use["age"], "use_profile": by_use["profile"]})
    if usage.drives_failure:
        shares = [_share_by_age(fit, other, age) for age in asked.ages]
    else:
        shares = _own(fit, asked.model_copy(update={"probabilities": []}))
    return rows + [{**row, "use_profile": [None, None]} for row in shares]


def _other_life(fit: Fit | ZeroFailureBound, other: OtherScale, own: LifeRow) -> LifeRow:
    share = own["probability"]
    assert share is not None
    life = other.quantile(share)
    if not isinstance(fit, Fit):
        return _row(share, None, [life, None])
    if not np.isfinite(life):
        return _row(share, None, [None, None])
    matching = fit.lifetime.cdf(other.typical_life(np.array([life])))
    (found,) = fit.estimate.quantiles(matching, PARAMETER_LEVEL)
    lower, upper = life * np.array(found.profile) / found.estimate
    if own["profile"][1] == np.inf:  # so many may never fail
        upper = np.inf
    return _row(share, life, [lower, upper])


def _share_by_age(fit: Fit | ZeroFailureBound, other: OtherScale, age: float) -> LifeRow:
    ages = np.array([age], dtype=float)
    share = float(other.cdf(ages)[0])
    if not isinstance(fit, Fit):
        return _row(None, age, [0, share])
    use = other.typical_life(ages)
    ends = fit.estimate.cdf_intervals(use, PARAMETER_LEVEL)[:, 0]
    if fit.model.defective_fraction is None:
        ends = np.minimum(ends * share / fit.lifetime.cdf(use), 1.0)
    else:  # each end is the fitted curve, moved along its axis
        ends = other.cdf(age * np.nan_to_num(fit.lifetime.values_at(ends) / use, posinf=1e30))
    return _row(share, age, ends.tolist())


def _estimated(estimate: Estimate, asked: Life) -> list[LifeRow]:
    rows: list[LifeRow] = []
    lives = estimate.quantiles(np.array(asked.probabilities), PARAMETER_LEVEL)
    for share, life in zip(asked.probabilities, lives, strict=True):
        rows.append(_row(share, life.estimate, list(life.profile)))
    if asked.ages:
        ages = np.array(asked.ages)
        bounds = estimate.cdf_intervals(ages, PARAMETER_LEVEL).T.tolist()
        for share, age, ends in zip(estimate.lifetime.cdf(ages), ages, bounds, strict=True):
            rows.append(_row(share, age, ends))
    return rows


def _bounded(worst: Lifetime, asked: Life) -> list[LifeRow]:
    rows: list[LifeRow] = []
    soonest = worst.values_at(np.array(asked.probabilities))
    for share, age in zip(asked.probabilities, soonest, strict=True):
        rows.append(_row(share, None, [age, None]))
    for age, share in zip(asked.ages, worst.cdf(np.array(asked.ages)), strict=True):
        rows.append(_row(None, age, [0, share]))
    return rows
