"""python -m benchmarks.close_validation [BOOKS [FLEETS]]: closes, discounting and spares.

It prints the tables of docs/validation.md, and exits 1 if a target is missed. The truth comes from
benchmarks/books.py, which shares no code with riskpred.
"""

import sys
import tempfile

import numpy as np
from joblib import Parallel, delayed

import riskpred
from benchmarks.books import PARTS, simulate

BOOKS, FLEETS, FIRST_CLOSE, CLOSES = 12, 300, 36, 12
MOST_CHANGE, LEAST_SUFFICING = 0.10, 0.93
DISCOUNT, SUPPORT, MONTHS = 0.08, 30, 30
STOCK = {"Pump": 0.2, "Board": 0.11}  # over the monthly sales: about six months' claims


def closes(seed: int) -> list[float]:
    """Over the last reserve: the year's changes, a month's typical one, and the draws' share.

    Odd books have both dates of a claim, and even ones the repair date alone.
    """
    book, dates = simulate(seed, FIRST_CLOSE + CLOSES), 1 + seed % 2
    changes, closing = [], None
    with tempfile.TemporaryDirectory() as folder:
        for month in range(FIRST_CLOSE, FIRST_CLOSE + CLOSES + 1):
            config = book.export(month, dates)
            config["portfolio"] = {"previous": folder if month > FIRST_CLOSE else None}
            result = riskpred.portfolio(config, jobs=1)
            result.save(folder, report=False)
            if rolled := result.roll_forward:
                assert abs(rolled["paid"] - book.paid(month - 1, month)) < 0.005
                assert closing in (None, rolled["opening"])
                closing = rolled["closing"]
                changes.append(rolled["change_in_estimate"])
    config["forecast"]["seed"], config["portfolio"] = 2, None
    redrawn = riskpred.portfolio(config, jobs=1).reserve["expected"]
    return [x / closing for x in (sum(changes), np.median(np.abs(changes)), redrawn - closing)]


def fleet(seed: int, units: int = 500, steady: bool = False) -> dict[str, tuple[float, float]]:
    """For one part, what was forecast beside what then came."""
    name = list(PARTS)[seed % 2]
    book = simulate(1000 + seed, MONTHS, units, {name: PARTS[name]})
    config, came = book.export(MONTHS), book.to_come(MONTHS)
    stock = round(STOCK[name] * units)
    config["forecast"] |= {"horizon": SUPPORT, "step": 6, "discount": DISCOUNT}
    config["forecast"]["spares"] = {"stock": stock}
    config["model"] |= {"variation": None} if steady else {}
    (part,) = riskpred.portfolio(config, jobs=1).to_dict()["modes"]
    reserve, spares, years = part["reserve"], part["spares"], (came.filed - MONTHS) / 12
    return {
        "Reserve": (reserve["expected"], came.cost.sum()),
        "Discounted": (reserve["discounted"]["expected"], came.cost @ (1 + DISCOUNT) ** -years),
        "Effect of discounting": (
            reserve["expected"] - reserve["discounted"]["expected"],
            came.cost @ (1 - (1 + DISCOUNT) ** -years),
        ),
        "Due in twelve months": (reserve["within_a_year"], came.cost[years < 1].sum()),
        "Claims on their way": (reserve["on_their_way"], came.cost[came.failed < MONTHS].sum()),
        "Stock out in six months": (spares["runs_out"][0]["chance"], (years < 0.5).sum() > stock),
        "Stock needed": (spares["needed"], len(came)),
    }


def main(books: int = BOOKS, fleets: int = FLEETS) -> int:
    met = True
    if books:
        found = np.array(Parallel(-1)(delayed(closes)(seed) for seed in range(books)))
        year, month, draws = np.median(np.abs(found), axis=0)
        print(f"Of the reserve, in the median of {books} books:")
        print(f"  the year's changes {year:.1%}; a month's {month:.1%}; another seed {draws:.1%}")
        print("  each book's year:", *(f"{x:+.1%}" for x in found[:, 0]), flush=True)
        met = year < MOST_CHANGE
    for steady in (False, True) if fleets else ():
        trials = Parallel(-1)(delayed(fleet)(seed, steady=steady) for seed in range(fleets))
        print(
            f"Means of {fleets} fleets, with a rate that {'is steady' if steady else 'may vary'}:"
        )
        for name in trials[0]:
            said, came = np.array([trial[name] for trial in trials], dtype=float).T
            error = np.std(said - came) / np.sqrt(fleets)
            print(f"  {name}: {said.mean():,.2f} against {came.mean():,.2f} (± {error:,.2f})")
        print(f"  The stock needed sufficed in {np.mean(came <= said):.1%}", flush=True)
        met &= np.mean(came <= said) >= LEAST_SUFFICING
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
