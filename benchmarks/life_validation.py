"""python -m benchmarks.life_validation: lives by group, on simulated fleets and on real drives.

It prints the tables of docs/validation.md, and exits 1 if a target is missed.
"""

import os
import sys
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import riskpred
from benchmarks.grouped_fleets import FORMS, SIZES, Designs, config_of, young_fleet
from benchmarks.real_fleets import shares_at_median_age

FLEETS, YOUNG_FLEETS = 100, 12
LEAST_HELD, FEWEST_IN_BAND, MOST_ERROR = 0.9, 9, 0.2


def trial(seed: int) -> pd.DataFrame:
    """Each B-life whose true value is within its group's ages: was it held, and the log errors."""
    random = np.random.default_rng([seed, 25])
    designs = Designs.drawn(SIZES, random)
    result = riskpred.assess(config_of(designs.table(random)))
    rows = result.life_by_group.dropna(subset="level").merge(
        result.life_groups, on=["column", "level"]
    )
    design = rows.level.str[1:].astype(int)
    truth = np.array([designs.lives(p)[i] for p, i in zip(rows.probability, design, strict=True)])
    alone = rows.scale.astype(float) * (-np.log1p(-rows.probability)) ** (1 / rows["shape"])
    found = {
        "units": designs.units[design],
        "held": (rows.interval_lower <= truth) & ~(rows.interval_upper < truth),
        "error": np.abs(np.log(rows.age / truth)),
        "alone": np.abs(np.log(alone / truth)),
    }
    return pd.DataFrame(found)[truth <= rows.oldest_age]


def simulated_groups() -> bool:
    rows = pd.concat(Parallel(-1)(delayed(trial)(seed) for seed in range(FLEETS)))
    print("| Units in the group | B-lives | Held | Error | Error, fitted alone | No fit alone |")
    print("|---" * 6 + "|")
    met = rows.held.mean() >= LEAST_HELD
    for units, own in [*rows.groupby("units"), ("All", rows)]:
        both = own.dropna()
        error, alone = (np.sqrt(np.mean(both[key] ** 2)) for key in ("error", "alone"))
        cells = f"{own.held.mean():.1%} | {error:.3f} | {alone:.3f} | {len(own) - len(both)}"
        print(f"| {units} | {len(own)} | {cells} |", flush=True)
        met &= units != SIZES[0] or error < alone
    return met


def real_drives() -> bool:
    rows = shares_at_median_age(Path(os.environ["RISKPRED_REFERENCE_DATA"]))
    print("\n| Model | Median age, months | riskpred | Kaplan-Meier | Its 95% band |")
    print("|---" * 5 + "|")
    for x in rows.itertuples():
        band = f"{x.lower:.1%} to {x.upper:.1%}" + ("" if x.inside else ": outside")
        print(f"| {x.Index} | {x.age:.0f} | {x.fitted:.1%} | {x.counted:.1%} | {band} |")
    return rows.inside.sum() >= FEWEST_IN_BAND


def young_trial(form: str, shape: float, seed: int) -> dict:
    """The forecasts with the dead set apart and left in, and of the same fleet with none dead."""
    found = {"form": form, "shape": shape}
    for name, dead, apart in (("apart", 0.02, True), ("left in", 0.02, False), ("none", 0.0, True)):
        random = np.random.default_rng([seed, FORMS.index(form), round(10 * shape)])
        config, came = young_fleet(form, shape, random, dead)
        result = riskpred.assess(config | {"model": {"variation": {"dead_on_arrival": apart}}})
        (row,) = result.to_dict()["forecast"]
        found[name] = abs(row["expected"] / came - 1)
        found[f"{name}: found"] = result.to_dict()["dead_on_arrival"] is not None
        found[f"{name}: held"] = row["interval"][0] <= came <= row["interval"][1]
    return found


def young_fleets() -> bool:
    asked = product(FORMS, (0.7, 1.0, 1.5), range(YOUNG_FLEETS))
    rows = pd.DataFrame(Parallel(-1)(delayed(young_trial)(*x) for x in asked))
    print("\n| Fleets | Median error | Left in | None dead | Held | Found | Found with none dead |")
    print("|---" * 7 + "|")
    for name, own in [*rows.groupby("form"), *rows.groupby("shape"), ("All", rows)]:
        cells = [*own[["apart", "left in", "none"]].median()]
        cells += [*own[["apart: held", "apart: found", "none: found"]].mean()]
        print(f"| {name} | {' | '.join(f'{x:.0%}' for x in cells)} |", flush=True)
    return rows.apart.median() <= MOST_ERROR


def main() -> int:
    return 0 if all([simulated_groups(), real_drives(), young_fleets()]) else 1


if __name__ == "__main__":
    sys.exit(main())
