"""The checks that CMH-17 asks for before its ANOVA method: outliers in a lot, and equal spread."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from riskpred.stats.arrays import Floats
from riskpred.stats.families import NORMAL, Family
from riskpred.strength.groups import levene
from riskpred.strength.samples import Samples

LEVEL = 0.05  # of each test, as in the standard
FEWEST = 3  # specimens in a lot, for either test
MOST_OUTLIERS = 10  # in a lot


@dataclass(frozen=True)
class LotChecks:
    spread_p_value: float | None  # Levene's, about the medians; None without two lots to compare
    outliers: dict[int, float]  # the p-value of each, by its place among the specimens


@np.errstate(all="ignore")
def check_lots(sample: Samples, family: Family) -> LotChecks | None:
    """The checks, on the values or a lognormal's logarithms. None unless every value is exact."""
    specimens = sample.specimens
    if specimens is None or specimens.lots is None or not sample.complete:
        return None
    y = family.transform(specimens.values) if family.standard is NORMAL else specimens.values
    if not np.isfinite(y).all():
        return None
    counts, order = specimens.counts, np.argsort(specimens.lots, kind="stable")
    lots = np.split(order, np.flatnonzero(np.diff(specimens.lots[order])) + 1)
    lots = [rows for rows in lots if counts[rows].sum() >= FEWEST]
    outliers = {int(x[i]): p for x in lots for i, p in _outliers(y[x], counts[x]).items()}
    samples = [Samples.of(y[x], specimens.failed[x], counts[x]) for x in lots]
    spread = levene(samples, about_median=True).p_value if len(samples) > 1 else np.nan
    return LotChecks(None if np.isnan(spread) else spread, outliers)


def _outliers(values: Floats, counts: Floats) -> dict[int, float]:
    """The maximum normed residual test, repeated without each outlier until it finds none."""
    counts, found = counts.copy(), dict[int, float]()
    while (size := counts.sum()) >= FEWEST and len(found) < MOST_OUTLIERS:
        squares = (values - counts @ values / size) ** 2 * (counts > 0)
        worst = int(np.argmax(squares))
        share = squares[worst] * size / (size - 1) / (counts @ squares)  # of the sum of squares
        p_value = size * special.betaincc(0.5, size / 2 - 1, min(share, 1.0))
        if not p_value < LEVEL or np.ptp(values[counts > 0]) == 0:
            break
        found[worst], counts[worst] = float(p_value), 0.0
    return found
