"""python -m benchmarks.cost_validation: how often the 90% interval of a cost holds.

Each simulated part has a few claims with costs, and about twice as many to come. The count's
distribution is given exactly, so that only the pricing is on trial. Each interval is judged
against many futures, whose claims are drawn and added one by one.
"""

from collections.abc import Callable

import numpy as np
from scipy import stats

from benchmarks.field_validation import line
from riskpred.field.prediction.cost import ClaimCosts, Pricing, cost_draws, shrunk
from riskpred.field.prediction.recall import Amount
from riskpred.stats.arrays import Floats, Ints

LEVEL, ENDS = 0.9, [0.05, 0.95]
SAMPLES, BOOKS, FUTURES, DRAWS = 200, 40, 20_000, 2000
KNOWN_COUNT = 200

Law = Callable[[np.random.Generator, int], Floats]


def lognormal(sigma: float) -> Law:
    return lambda random, size: random.lognormal(0, sigma, size)


def gamma(shape: float) -> Law:
    return lambda random, size: random.gamma(shape, 1, size)


def mixed(share: float, factor: float) -> Law:
    """A share of the repairs costs `factor` times as much as the others."""
    return lambda random, size: (
        random.lognormal(0, 0.5, size) * np.where(random.random(size) < share, factor, 1)
    )


LAWS = {
    "Lognormal, sigma 0.3": lognormal(0.3),
    "Lognormal, sigma 0.7": lognormal(0.7),
    "Lognormal, sigma 1": lognormal(1.0),
    "Lognormal, sigma 1.5": lognormal(1.5),
    "Gamma, shape 4": gamma(4),
    "Gamma, shape 1": gamma(1),
    "5% cost 10 times as much": mixed(0.05, 10),
    # The model's constants were chosen without these.
    "Gamma, shape 0.5": gamma(0.5),
    "Pareto, index 2": lambda random, size: 1 + random.pareto(2, size),
    "30% cost nothing": mixed(0.3, 0),
    "15% cost 5 times as much": mixed(0.15, 5),
    "2% cost 30 times as much": mixed(0.02, 30),
}


def count_to_come(claims: int, is_known: bool) -> stats.rv_discrete:
    """With the doubt that so few claims leave in their rate, or with a known rate."""
    return stats.poisson(KNOWN_COUNT) if is_known else stats.nbinom(claims + 0.5, 1 / 3)


def added_up(law: Law, counts: Ints, random: np.random.Generator) -> Floats:
    owners = np.repeat(np.arange(len(counts)), counts)
    return np.bincount(owners, law(random, len(owners)), len(counts))


def judged(interval: Floats, futures: Floats) -> tuple[float, float, float]:
    """The shares below and above the interval, and its upper end over the one with known costs."""
    lower, upper = interval
    return np.mean(futures < lower), np.mean(futures > upper), upper / np.quantile(futures, ENDS[1])


def one_part(law: Law, claims: int, samples: int = SAMPLES, is_known: bool = False) -> Floats:
    """As `assess` prices it. The figures of `judged`, as [figure, sample]."""
    random, count = np.random.default_rng([1, claims]), count_to_come(claims, is_known)
    futures = added_up(law, count.rvs(FUTURES, random), random)
    amount = Amount(count.mean(), count.interval(LEVEL))
    prices = (Pricing.of(ClaimCosts.of(law(random, claims)), LEVEL, i) for i in range(samples))
    return np.array([judged(x.cost(amount, 1.0).interval, futures) for x in prices]).T


def book(law: Law, parts: int, claims: int, books: int = BOOKS) -> tuple[Floats, Floats, float]:
    """As `portfolio` prices it: the figures of the parts and of the total, and the total's bias.

    The parts' prices differ, with a standard deviation of 0.7 in their logarithms.
    """
    random, count = np.random.default_rng([2, parts, claims]), count_to_come(claims, False)
    futures = np.array([added_up(law, count.rvs(DRAWS, random), random) for _ in range(parts)])
    each, totals, means = [], [], []
    for _ in range(books):
        prices = random.lognormal(0, 0.7, parts)
        own = [ClaimCosts.of(price * law(random, claims)) for price in prices]
        costs = shrunk(own)
        counts = count.rvs((parts, 1, DRAWS), random)
        pairs = zip(counts, costs, strict=True)
        drawn = np.vstack([cost_draws(x, y, np.ones(1), random) for x, y in pairs])
        true = prices[:, None] * futures
        each.append(np.mean(list(map(judged, np.quantile(drawn, ENDS, axis=1).T, true)), axis=0))
        totals.append(judged(np.quantile(drawn.sum(axis=0), ENDS), true.sum(axis=0)))
        means.append([sum(x.mean for x in modes) / prices.sum() for modes in (costs, own)])
    expected, unbiased = np.mean(means, axis=0)  # the plain means share the samples' luck
    return np.array(each).T, np.array(totals).T, expected / unbiased - 1


def cell(figures: Floats) -> str:
    below, above, reach = figures
    return f"{100 * below.mean():.1f} / {100 * above.mean():.1f} ({np.median(reach):.2f})"


def main() -> None:
    print("Percent below / above (the upper end over that with known costs)\n")
    designs = [(3, False), (8, False), (30, False), (300, False), (8, True), (30, True)]
    line("Costs", *(f"{n} costs" + ", known rate" * is_known for n, is_known in designs))
    line(*["---"] * (len(designs) + 1))
    errors = []
    for name, law in LAWS.items():
        found = [one_part(law, n, SAMPLES if n < 100 else 60, is_known) for n, is_known in designs]
        errors += [stats.sem(x[:2], axis=1) for x in found]
        line(name, *map(cell, found))
    print(f"\nStandard errors: median {np.median(errors):.1%}, at most {np.max(errors):.1%}\n")
    line("Costs", "Parts", "Costs of each", "A part", "The total", "Bias of the expected total")
    line(*["---"] * 6)
    for name in ("Lognormal, sigma 0.3", "Lognormal, sigma 1.5", "5% cost 10 times as much"):
        for parts, claims in ((3, 8), (20, 3), (20, 8)):
            each, total, bias = book(LAWS[name], parts, claims)
            line(name, parts, claims, cell(each), cell(total), f"{bias:+.0%}")


if __name__ == "__main__":
    main()
