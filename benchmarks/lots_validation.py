"""python -m benchmarks.lots_validation: the table of docs/validation.md, from simulated lots."""

from dataclasses import replace
from itertools import product

import numpy as np
from scipy import special

from benchmarks.field_validation import line
from riskpred.stats.arrays import Floats
from riskpred.stats.families import FAMILIES, Family
from riskpred.stats.lifetime import LOG_SIGMA
from riskpred.strength.lots import lot_bounds
from riskpred.strength.procedure import Procedure
from riskpred.strength.samples import Samples, Specimens

PROBABILITIES, LEVEL = np.array([0.01, 0.1]), 0.95
SAMPLES, PIVOTS = 2000, 20_000
DESIGNS = {"5 of 6": [6] * 5, "5 of 20": [20] * 5, "2, 3, 5, 8, 12": [2, 3, 5, 8, 12]}
LOT_SHARES = [0.0, 0.25, 0.5, 0.75, 0.9]  # of the variance


def drawn(family: Family, lots: np.ndarray, share: float, samples: int, seed: int) -> Floats:
    """Specimens of a lot share a normal effect; all lots together follow the standard family."""
    random = np.random.default_rng(seed)
    effects = random.normal(size=(lots.max() + 1, samples))[lots]
    z = np.sqrt(share) * effects + np.sqrt(1 - share) * random.normal(size=effects.shape)
    return family.restore(family.standard.quantile(special.ndtr(z)))


def fitted(values: Floats, procedure: Procedure) -> tuple[Floats, Floats]:
    ones = np.ones((len(values), 1))
    fits = procedure.fit(Samples(np.sort(values, axis=0), ones > 0, ones))
    return fits.quantiles(PROBABILITIES), np.exp(fits.theta[LOG_SIGMA])


def coverage(procedure: Procedure, sizes: list[int]) -> Floats:
    """As [lot share, (pooled lower, lower, upper), probability]."""
    family, lots = procedure.family, np.repeat(np.arange(len(sizes)), sizes)
    truth, ones = family.standard.quantile(PROBABILITIES), np.ones(len(lots))
    y, sigma = fitted(drawn(family, lots, 0.0, PIVOTS, 0), procedure)
    high, low = np.nanquantile((y - truth[:, None]) / sigma, [LEVEL, 1 - LEVEL], axis=1)
    held = np.zeros((len(LOT_SHARES), 3, len(PROBABILITIES)))
    for i, share in enumerate(LOT_SHARES):
        values = drawn(family, lots, share, SAMPLES, i + 1)
        y, sigma = fitted(values, procedure)
        for column, centre, spread in zip(values.T, y.T, sigma, strict=True):
            specimens = Specimens(column, ones > 0, ones, np.arange(len(lots)), lots)
            sample = replace(Samples.of(column, ones > 0, ones), specimens=specimens)
            pooled = centre - high * spread, centre - low * spread
            lower, upper = lot_bounds(sample, family, PROBABILITIES, LEVEL, pooled)
            held[i] += [pooled[0] <= truth, lower <= truth, upper >= truth]
    return 100 * held / SAMPLES


def main() -> None:
    shares = [f"{share:.0%}" for share in LOT_SHARES]
    line("Lots", "Family", "Cut", *shares, "Pooled, worst", "Upper, worst")
    line(*["---"] * (len(shares) + 5))
    for design, name, cut in product(DESIGNS, ("normal", "weibull"), (None, 0.5)):
        held = coverage(Procedure(FAMILIES[name], None, cut), DESIGNS[design])
        lower = [f"{first:.1f} / {tenth:.1f}" for first, tenth in held[:, 1]]
        worst = [f"{held[:, end].min():.1f}" for end in (0, 2)]
        line(design, name, "median" if cut else "none", *lower, *worst)


if __name__ == "__main__":
    main()
