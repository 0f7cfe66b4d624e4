"""python -m benchmarks.tail_bounds: how often the one-sided bounds hold, for docs/validation.md."""

import numpy as np

from benchmarks.field_validation import line
from riskpred.stats.families import FAMILIES
from riskpred.stats.lifetime import LOG_SIGMA
from riskpred.strength.bounds import Bounds
from riskpred.strength.fit import Cut, fit_one
from riskpred.strength.procedure import Procedure
from riskpred.strength.samples import OneFamily, Samples, draw

PROBABILITIES, SAMPLES = np.array([0.01, 0.10]), 20_000
POPULATIONS = {
    "normal": OneFamily("normal", 120, 10),
    "weibull": OneFamily("weibull", np.log(120), 1 / 12),
}


def bounds_of(sample: Samples, name: str, above: float | None) -> Bounds:
    cut = Cut.at(sample, None, above)
    return Bounds(sample, cut, fit_one(sample, cut, FAMILIES[name])[0], 0.95)


def held(name: str, size: int, above: float | str | None, count: int = SAMPLES) -> np.ndarray:
    """The percentages, as [end, probability]. Samples with the same cut share their factors."""
    family, population = FAMILIES[name], POPULATIONS[name]
    samples = draw(population, size, count, np.random.default_rng([size, 1]))
    procedure = Procedure(family, None, above)
    cuts, fits = procedure.quantiles(samples), procedure.fit(samples)
    sigma, z = np.exp(fits.theta[LOG_SIGMA]), family.standard.quantile(PROBABILITIES)
    ends = np.empty((2, len(z), count))
    for cut in np.unique(cuts):
        alike = cuts == cut
        one = Samples(samples.values[:, [np.argmax(alike)]], samples.failed, samples.weights)
        reach = bounds_of(one, name, cut).factors(PROBABILITIES) - z
        ends[..., alike] = fits.quantiles(PROBABILITIES)[:, alike] + reach[..., None] * sigma[alike]
    truth = family.transform(population.quantile(PROBABILITIES))[:, None]
    return 100 * np.mean([ends[0] <= truth, ends[1] >= truth], axis=2)


def cells(percentages: np.ndarray) -> list[str]:
    return [f"{lower:.1f} / {upper:.1f}" for lower, upper in percentages.T]


def main() -> None:
    for above, label, sizes in (
        (None, "None", (6, 18, 30, 200)),
        (0.5, "Median", (18, 30, 200)),
        ("auto", "`auto`", (30, 200)),
    ):
        for size in sizes:
            count = SAMPLES // 10 if above == "auto" else SAMPLES
            line(
                label,
                str(size),
                *(x for k in POPULATIONS for x in cells(held(k, size, above, count))),
            )


if __name__ == "__main__":
    main()
