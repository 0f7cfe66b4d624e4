"""python -m benchmarks.tail_validation: the strength tables of docs/validation.md."""

from functools import partial

import numpy as np

from benchmarks.field_validation import line
from riskpred.runtime.workers import Runner
from riskpred.stats.arrays import weighted_quantile
from riskpred.stats.families import FAMILIES
from riskpred.stats.fitting.prior import Belief
from riskpred.strength import bayes, bootstrap
from riskpred.strength.fit import Cut, fit_one
from riskpred.strength.procedure import DECILES, Procedure
from riskpred.strength.samples import OneFamily, Samples, TwoRegimes, draw

WEIBULL, PROBABILITIES = FAMILIES["weibull"], np.array([0.01, 0.05])
SAMPLES, REPLICATES = 2000, 1000
STRENGTH = OneFamily("weibull", np.log(120), 1 / 12)
POPULATIONS = {
    "Two-regime (0.5, 1.2; change at 100)": TwoRegimes((0.5, 1.2), (400, 400), 100),
    "Weibull (0.5, 400)": OneFamily("weibull", np.log(400), 2),
    "Normal (120, 10)": OneFamily("normal", 120, 10),
    "Two-regime (0.5, 1.2; change at 20)": TwoRegimes((0.5, 1.2), (400, 400), 20),
    "Two-regime (2, 6; change at 300)": TwoRegimes((2, 6), (400, 300), 300),
    "Lognormal (σ 0.25)": OneFamily("lognormal", 5, 0.25),
    "Loglogistic (σ 0.1)": OneFamily("loglogistic", 5, 0.1),
    "Logistic (120, 6)": OneFamily("logistic", 120, 6),
    "Smallest extreme value (120, 8)": OneFamily("sev", 120, 8),
}


def intervals(size: int, seed: int) -> dict[str, np.ndarray]:
    """Each 95% interval on one Weibull sample cut at its median, as [probability, end]."""
    random, procedure = np.random.default_rng([size, seed]), Procedure(WEIBULL, None, 0.5)
    sample = draw(STRENGTH, size, 1, random)
    estimate, fits = fit_one(sample, Cut.at(sample, None, 0.5), WEIBULL)
    own, y, error = (
        estimate.quantiles(PROBABILITIES, 0.95),
        fits.quantiles(PROBABILITIES)[:, 0],
        fits.errors(PROBABILITIES)[:, 0],
    )
    found = {
        "Profile": [x.profile for x in own],
        "Wald": [x.wald for x in own],
    }
    for name, draws in (
        ("rows", bootstrap.resampled(sample, REPLICATES, random)),
        ("parametric", bootstrap.simulated(sample, estimate, REPLICATES, random)),
    ):
        refits = bootstrap.refits(sample, procedure, draws, PROBABILITIES, int)
        found[f"Bootstrap-t, {name}"] = np.exp(refits.studentized(y, error, 0.95))
        found[f"Bootstrap percentile, {name}"] = np.exp(refits.percentile(y, 0.95))
    grid = bayes.posterior(estimate, 0.01, Belief(True, 10, 200), Belief(True, 1, 100))
    z = WEIBULL.standard.quantile(PROBABILITIES)[:, None]
    values = np.exp(estimate.reference + (z - grid.theta[0]) * np.exp(grid.theta[1]))
    found["Bayesian, wide log-uniform priors"] = [
        weighted_quantile(x, grid.weights, np.array([0.025, 0.975])) for x in values
    ]
    ranks = np.array([bootstrap.order_interval(sample, p, 0.95) for p in PROBABILITIES])
    found["No model: ranks"] = np.where(np.isnan(ranks), [-np.inf, np.inf], ranks)
    plain, error = (x[:, 0] for x in bootstrap.empirical(sample, PROBABILITIES))
    refits = bootstrap.without_a_model(
        sample, bootstrap.resampled(sample, REPLICATES, random), PROBABILITIES
    )
    found["No model: bootstrap-t"] = refits.studentized(plain, error, 0.95)
    found["No model: bootstrap percentile"] = refits.percentile(plain, 0.95)
    return {name: np.array(ends) for name, ends in found.items()}


def coverage() -> None:
    truth, table = STRENGTH.quantile(PROBABILITIES), {}
    for size in (40, 200):
        runs = Runner().all(lambda seed, size=size: partial(intervals, size, seed), SAMPLES, float)
        for name in runs[0]:
            ends = np.array([run[name] for run in runs])
            high, low = (
                100 * np.mean(x, axis=0) for x in (ends[..., 0] > truth, ends[..., 1] < truth)
            )
            table.setdefault(name, []).extend(
                "–" if np.isnan(ends[:, i]).all() else f"{high[i]:.1f} / {low[i]:.1f}"
                for i in range(2)
            )
    for name, cells in table.items():
        line(name, *cells)


def nearest_to_empirical(sample: Samples, random: np.random.Generator) -> np.ndarray:
    """The rival rule: the cut whose bootstrapped 5th percentile is nearest the empirical one."""
    (draws,) = bootstrap.resampled(sample, 100, random)
    procedures = [Procedure(WEIBULL, None, cut) for cut in DECILES]
    gaps = [
        np.exp(x.fit(draws).quantiles(PROBABILITIES)[1]) - sample.quantile(0.05) for x in procedures
    ]
    return (
        procedures[np.nanargmin(np.nanmean(np.square(gaps), axis=1))]
        .fit(sample)
        .quantiles(PROBABILITIES)
    )


def errors(population: OneFamily | TwoRegimes) -> list[str]:
    random, truth = np.random.default_rng(1), population.quantile(PROBABILITIES)[:, None]
    samples = draw(population, 200, 10_000, random)
    found = [
        Procedure(WEIBULL, None, cut).fit(samples).quantiles(PROBABILITIES)
        for cut in [*DECILES, "auto"]
    ]
    each = (Samples(samples.values[:, [i]], samples.failed, samples.weights) for i in range(1000))
    found.append(np.hstack([nearest_to_empirical(sample, random) for sample in each]))
    *fixed, auto, rival = (
        100 * np.sqrt(np.nanmean((np.exp(y) / truth - 1) ** 2, axis=1)) for y in found
    )
    best = np.min(fixed, axis=0)
    return [
        cell
        for i in (1, 0)
        for cell in (f"{best[i]:.3g}", f"{auto[i] / best[i]:.2f}", f"{rival[i] / best[i]:.2f}")
    ]


def main() -> None:
    populations = list(POPULATIONS.values())
    rows = Runner().all(lambda i: partial(errors, populations[i]), len(populations), float)
    for name, row in zip(POPULATIONS, rows, strict=True):
        line(name, *row)
    coverage()


if __name__ == "__main__":
    main()
