"""Rates of failure compared within sets of units that are alike: the log-rank test.

Failures and units at risk are given as [value, set].
"""

import numpy as np
from scipy import special

from riskpred.stats.arrays import Floats


def against_the_rest(
    failures: Floats, at_risk: Floats, value: int
) -> tuple[float, float, float, float]:
    """Observed and expected failures, the smaller tail's chance, and the ratio to the rest."""
    rest = np.arange(len(failures)) != value
    beside = (at_risk[value] > 0) & at_risk[rest].any(axis=0)
    if not beside.any():
        return 0.0, 0.0, 1.0, 1.0
    own, own_units = failures[value, beside], at_risk[value, beside]
    other, other_units = failures[rest].sum(axis=0)[beside], at_risk[rest].sum(axis=0)[beside]
    observed = float(own.sum())
    total = observed + float(other.sum())
    if not total:
        return 0.0, 0.0, 1.0, 1.0
    expected = float((own + other) @ (own_units / (own_units + other_units)))
    # A sum of unequal chances has lighter tails than the binomial of its mean (Hoeffding, 1956),
    # so this holds however few the failures.
    share = min(expected / total, 1.0)
    tail = min(_at_least(observed, total, share), _at_least(total - observed, total, 1 - share))
    return observed, expected, tail, rate_ratio(own, own_units, other, other_units)


def _at_least(count: float, trials: float, chance: float) -> float:
    """The binomial tail, also between whole counts."""
    return float(special.betainc(count, trials - count + 1, chance)) if count > 0 else 1.0


@np.errstate(divide="ignore", invalid="ignore")
def rate_ratio(one: Floats, one_units: Floats, other: Floats, other_units: Floats) -> float:
    """Mantel and Haenszel's."""
    units = np.maximum(one_units + other_units, 1e-300)
    return float((one @ (other_units / units)) / (other @ (one_units / units)))
