"""python -m benchmarks.alarm_validation: false alarms, true ones, and Titan's first.

It prints the figures of docs/validation.md, and exits 1 if a target is missed. Each part is fitted
once, and books of twenty are drawn from those fits. Titan needs RISKPRED_REFERENCE_DATA.
"""

import os
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.alarm_parts import Part, simulate
from benchmarks.real_fleets import COLUMNS
from riskpred.analyses import run
from riskpred.analyses.field.fitted import varying_fit
from riskpred.analyses.field.load import Loader
from riskpred.config.field import FieldConfig
from riskpred.field.checks.alarms import Evidence, evidence, sounding
from riskpred.field.fitting.variation.fit import VaryingFit
from riskpred.runtime.process import one_thread

PARTS, BOOKS, EACH_STEADY, RECENT = 20, 4000, 30, 3
MOST_FALSE, LEAST_TRUE = 0.10, 0.85
STEADY = {
    "Plain": Part(),
    "A season": Part(season=0.9),
    "A season, with a sales lag and a delay": Part(season=0.9, waits=True),
    "A sales lag and a delay": Part(waits=True),
    "A bad plant takes over, in `by`": Part(plants=True),
    "A stated fix, to 0.3 times": Part(change=0.3),
    "A season, with repeats counted": Part(season=0.5, repeats=True),
}
# The part, the alarm that it should raise, and how many are fitted
FAULTY = {
    "The newest 9 builds at 4 times": (Part(worse=9), "builds", 40),
    "The last 3 months at 3 times": (Part(surge=3), "recent", 15),
}


@one_thread()
def fit_of(config: dict) -> VaryingFit:
    return varying_fit(Loader().study(run.read_config(FieldConfig, config)))


@one_thread()
def evidence_of(config: dict) -> list[Evidence]:
    return evidence(fit_of(config), RECENT, np.random.default_rng(0))


def steady_part(kind: Part, seed: int) -> Part:
    """With a rate, a shape and a peak of its own: from about 20 claims to several thousand."""
    random = np.random.default_rng([seed, 7])
    rate, shape = np.exp(random.uniform(np.log([0.001, 0.7]), np.log([0.08, 3.0])))
    return replace(kind, rate=rate, shape=shape, peak=random.uniform(0, 12))


def books(steady: list[list[Evidence]]) -> list[list[Evidence]]:
    random = np.random.default_rng(8)
    chosen = (random.choice(len(steady), PARTS, replace=False) for _ in range(BOOKS))
    return [[x for i in parts for x in steady[i]] for parts in chosen]


def sounds_in_a_book(own: Evidence) -> bool:
    """With no help from the book's other tests, which could only make it likelier."""
    return bool(sounding([own, *[replace(own, p_value=1.0)] * (2 * PARTS - 1)])[0])


def share_sounding(part: Part, test: str, count: int) -> float:
    found = (x for seed in range(count) for x in evidence_of(simulate(part, 1000 + seed)))
    return sum(sounds_in_a_book(x) for x in found if x.kind == test) / count


def titan(folder: Path, freeze: str) -> dict:
    table = pd.read_csv(folder / "titan_gpus.csv")
    rows = table.loc[(table.lot == "old") & (table.entry_date <= freeze), [*COLUMNS, "cage"]]
    return {
        "time_unit": "month",
        "data": {"life_table": rows, "freeze_date": freeze},
        "model": {"variation": {"by": ["cage"]}},
        "forecast": {"horizon": 12, "step": 12},
    }


def print_titan(folder: Path) -> None:
    print("\n| Titan's freeze | Test | Observed | Expected | p | Alone | Among twenty |")
    print("|---|---|---|---|---|---|---|")
    for freeze in pd.date_range("2014-12-31", "2016-04-30", freq="ME").strftime("%Y-%m-%d"):
        found = evidence_of(titan(folder, freeze))
        for x, alone in zip(found, sounding(found), strict=True):
            among = sounds_in_a_book(x)
            counts = f"{x.observed:.0f} | {x.expected:.1f} | {x.p_value:.2g}"
            print(f"| {freeze} | {x.kind} | {counts} | {alone} | {among} |", flush=True)


def main() -> int:
    steady: list[list[Evidence]] = []
    print("| Steady part | Builds: p < 0.05 | Least p | Recent: p < 0.05 | Least p |")
    print("|---|---|---|---|---|")
    for name, kind in STEADY.items():
        seeds = range(len(steady), len(steady) + EACH_STEADY)
        own = [evidence_of(simulate(steady_part(kind, seed), seed)) for seed in seeds]
        steady += own
        cells = []
        for test in ("builds", "recent"):
            p = np.array([x.p_value for part in own for x in part if x.kind == test])
            cells += [f"{(p < 0.05).sum()} of {len(p)}", f"{p.min():.2g}"]
        print(f"| {name} | {' | '.join(cells)} |", flush=True)
    false = np.mean([sounding(book).any() for book in books(steady)])
    print(f"\nBooks of {PARTS} steady parts with any alarm: {false:.1%}\n")

    shares = {}
    print("| Faulty part | Fitted | Alarm |\n|---|---|---|")
    for name, (part, test, count) in FAULTY.items():
        shares[part] = share_sounding(part, test, count)
        print(f"| {name} | {count} | {shares[part]:.0%} |", flush=True)
    if folder := os.environ.get("RISKPRED_REFERENCE_DATA"):
        print_titan(Path(folder))
    return 0 if false <= MOST_FALSE and shares[Part(worse=9)] >= LEAST_TRUE else 1


if __name__ == "__main__":
    sys.exit(main())
