"""python -m benchmarks.terms_validation [FLEETS]: a cover that changes, and the price of terms.

It prints a table of docs/validation.md. The fleets are drawn unit by unit with NumPy alone, and are
run with the defaults.
"""

import sys
from dataclasses import dataclass

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import riskpred

FLEETS, MONTHS, HORIZON = 40, 30, 24
SHAPE, SCALE, USE, USE_SIGMA = 1.4, 170.0, 1000.0, 0.5
FIRST_MONTH = np.datetime64("2022-01")


@dataclass(frozen=True)
class Cover:
    past: tuple[float, ...]  # the warranty of each plant's units so far
    ahead: float | None = None
    limit: float | None = None  # on use, which then drives failure
    limit_ahead: float | None = None


COVERS = {
    "12 months become 24": Cover((12,), 24),
    "24 months become 12": Cover((24,), 12),
    "12 or 24 months, by batch": Cover((12, 24)),
    "Those become 36": Cover((12, 24), 36),
    "18,000 miles become 30,000": Cover((36,), None, 18_000, 30_000),
}


def _lives(random: np.random.Generator, size: int, by_use: bool) -> tuple[np.ndarray, np.ndarray]:
    """Each unit's age and use at its failure."""
    rate = USE * random.lognormal(-(USE_SIGMA**2) / 2, USE_SIGMA, size)
    life = SCALE * random.weibull(SHAPE, size)
    age = life * USE / rate if by_use else life
    return age, age * rate


def _days(months: np.ndarray) -> np.ndarray:
    whole = FIRST_MONTH + np.floor(months).astype(int)
    first, length = whole.astype("M8[D]"), (whole + 1).astype("M8[D]") - whole.astype("M8[D]")
    return (first + (months % 1 * length.astype(int)).astype(int)).astype(str)


def simulate(seed: int, cover: Cover, units: int = 1500) -> tuple[dict, int]:
    """The config of an export with late claims, and the reports that come within the horizon."""
    random, size = np.random.default_rng([seed, 7]), MONTHS * units
    sold = np.repeat(np.arange(MONTHS), units) + random.random(size)
    past = np.resize(cover.past, size)
    age, use = _lives(random, size, cover.limit is not None)
    failed = sold + age
    filed = failed + np.minimum(random.lognormal(-0.32, 0.8, size), 6.0)
    covered_then = (age <= past) & (use <= (cover.limit or np.inf))
    covered_now = (age <= (cover.ahead or past)) & (use <= (cover.limit_ahead or np.inf))
    covered = np.where(failed < MONTHS, covered_then, covered_now)
    known = covered & (filed < MONTHS)
    sales = pd.DataFrame({"start_date": (FIRST_MONTH + sold.astype(int)).astype(str)})
    days = {"start_date": sold, "failure_date": failed, "report_date": filed}
    claims = pd.DataFrame({name: _days(x[known]) for name, x in days.items()})
    model: dict = {"warranty": cover.past[0]}
    if len(cover.past) > 1:
        sales["warranty"], claims["warranty"], model = past, past[known], {}
    if cover.limit:
        rate = {"mean": USE, "sd": USE * float(np.sqrt(np.expm1(USE_SIGMA**2)))}
        model["usage"] = {"rate": rate, "limit": cover.limit, "unit": "mile"}
    config = {
        "time_unit": "month",
        "data": {
            "batches": sales.value_counts(sort=False).rename("units").reset_index(),
            "failures": claims,
            "freeze_date": str((FIRST_MONTH + MONTHS).astype("M8[D]") - 1),
            "leave_out": ["past_warranty"],  # a day's rounding puts a few past it
        },
        "model": model,
        "forecast": {
            "horizon": HORIZON,
            "step": HORIZON,
            "replicates": 20,
            "warranty": cover.ahead,
            "limit": cover.limit_ahead,
        },
    }
    return config, int((covered & ~known & (filed < MONTHS + HORIZON)).sum())


def true_price(warranty: float, limit: float | None) -> float:
    """The claims for each new unit."""
    age, use = _lives(np.random.default_rng(0), 2_000_000, limit is not None)
    return float(np.mean((age <= warranty) & (use <= (limit or np.inf))))


def _trial(seed: int, cover: Cover, prices: dict[int, float]) -> list[list[float]]:
    """For the forecast and then each term: the truth, the expected value and the interval."""
    config, came = simulate(seed, cover)
    config["forecast"]["terms"] = list(prices)
    found = riskpred.assess(config).to_dict()
    said = [found["forecast"][-1], *(term["claims_per_unit"] for term in found["terms"])]
    truths = [came, *prices.values()]
    return [[x, y["expected"], *y["interval"]] for x, y in zip(truths, said, strict=True)]


def main(fleets: int = FLEETS) -> None:
    print("Median error, and how often the 90% interval held")
    for name, cover in COVERS.items():
        prices = {term: true_price(term, cover.limit_ahead) for term in (12, 36)}
        trials = Parallel(-1)(delayed(_trial)(seed, cover, prices) for seed in range(fleets))
        truth, expected, lower, upper = np.array(trials).T
        errors = np.median(expected / truth - 1, axis=1)
        held = np.mean((lower <= truth) & (truth <= upper), axis=1)
        labels = ["forecast", *(f"price of {term}" for term in prices)]
        cells = zip(labels, errors, held, strict=True)
        print(name, *(f"{x} {error:+.1%}, {share:.0%}" for x, error, share in cells), sep=" | ")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
