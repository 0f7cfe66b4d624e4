"""The `life` section: B-lives, then the shares failing by given ages, as if no unit retired."""

import numpy as np

from riskpred.analyses.fit_section import PARAMETER_LEVEL as LEVEL
from riskpred.config.field import Life
from riskpred.field.fitting.life import Limited
from riskpred.field.prediction.fleet_fit import FleetFit
from riskpred.results.field.assess import LifeRow


def life_rows(fit: FleetFit, asked: Life) -> list[LifeRow]:
    curve, usage = fit.life, fit.model.usage
    if curve is None:
        return []
    rows: list[LifeRow] = []
    lives = curve.lives(np.array(asked.probabilities), LEVEL)
    for share, own in zip(asked.probabilities, lives, strict=True):
        by_age, by_use = own, None
        if usage:
            other = curve.other_life(usage, share, own, LEVEL)
            by_age, by_use = (other, own) if usage.drives_failure else (own, other)
        rows.append(_row(share, by_age.estimate, by_age, by_use))
    if usage and usage.drives_failure:
        shares = [curve.share_by_age(usage, age, LEVEL) for age in asked.ages]
    else:
        shares = curve.shares(np.array(asked.ages), LEVEL)
    no_use = Limited(None, None, None) if usage else None
    pairs = zip(asked.ages, shares, strict=True)
    return rows + [_row(found.estimate, age, found, no_use) for age, found in pairs]


def _row(share: float | None, age: float | None, limits: Limited, use: Limited | None) -> LifeRow:
    return {
        "probability": share,
        "age": age,
        "profile": [limits.lower, limits.upper],
        "use": use.estimate if use else None,
        "use_profile": [use.lower, use.upper] if use else None,
    }
