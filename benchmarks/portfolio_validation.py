"""python -m benchmarks.portfolio_validation [BOOKS]: totals of simulated warranty books.

It prints the table of docs/validation.md, and exits 1 if a target is missed.
"""

import sys

import numpy as np
from joblib import Parallel, delayed
from ruamel.yaml import YAML

import riskpred
from data.simulated.book import simulate
from riskpred.config.examples import bundled

SHOCKS = {"Like the example": 0.0, "With a shared calendar shock": 0.25}
TOTALS = ["Claims in 12 months", "Cost in 12 months", "Reserve"]
BOOKS, FIRST_SEED = 25, 100
MOST_ERROR, LEAST_HELD = 0.07, 0.88


def trial(shock: float, seed: int) -> list[list[float]]:
    """For each total: its error, whether its interval held, and the ratio of that one's ends."""
    book = simulate(np.random.default_rng(seed), shock)
    config = YAML(typ="safe").load(bundled("configs") / "portfolio.yaml")
    config["data"]["batches"] = book.sales
    config["data"]["failures"] = {"file": book.claims, "columns": {"mode": "Part", "cost": "Cost"}}
    result = riskpred.portfolio(config, jobs=1).to_dict()
    last, year = result["forecast"][-1], book.to_come[book.to_come["Time"] < 12]
    totals = [
        (last["expected"], last["integrated"], len(year)),
        (last["cost"]["expected"], last["cost"]["interval"], year["Cost"].sum()),
        (result["reserve"]["expected"], result["reserve"]["interval"], book.to_come["Cost"].sum()),
    ]
    return [
        [expected / came - 1, lower <= came <= upper, upper / lower]
        for expected, (lower, upper), came in totals
    ]


def main(books: int = BOOKS) -> int:
    print("| Books | Total | Median error | Median size of error | Held | Width |")
    print("|---|---|---|---|---|---|")
    met = True
    for kind, (name, shock) in enumerate(SHOCKS.items(), 1):
        seeds = FIRST_SEED * kind + np.arange(books)
        trials = np.array(Parallel(-1)(delayed(trial)(shock, seed) for seed in seeds))
        for total, (errors, held, widths) in zip(TOTALS, trials.transpose(1, 2, 0), strict=True):
            error = np.median(errors)
            print(
                f"| {name} | {total} | {error:+.1%} | {np.median(np.abs(errors)):.1%} | "
                f"{held.sum():.0f} of {books} | {np.median(widths):.2f} |",
                flush=True,
            )
            met &= abs(error) <= MOST_ERROR and held.mean() >= LEAST_HELD
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
