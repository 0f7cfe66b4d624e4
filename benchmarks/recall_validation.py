"""python -m benchmarks.recall_validation [FLEETS [MORE]]: a recall under way, beside what came."""

import sys
from dataclasses import replace

import numpy as np

from benchmarks.recalled_fleets import RecalledFleet, Truth
from riskpred.analyses.field.decision import weigh_plans
from riskpred.analyses.field.fitted import fit_study
from riskpred.analyses.field.load import Loader
from riskpred.analyses.field.study import Study
from riskpred.analyses.run import read_config
from riskpred.config.field import FieldConfig

KINDS = {
    "Two quarters' counts": (Truth(), False),
    "The same, with a slow tail": (Truth(slow_tail=True), False),
    "Three quarters' counts, with a slow start": (Truth(began=9, ramp=2), False),
    "Serial numbers, both plans begun": (Truth(began=12, second_began=3), True),
}
QUANTITIES = ("Failures", "Harms", "Effectiveness", "Share a year on")


def drawn(truth: Truth, by_serial: bool, seed: int, **model: object) -> tuple[RecalledFleet, Study]:
    random = np.random.default_rng([seed, truth.began, truth.slow_tail])
    pace = {"completion": random.uniform(0.35, 0.85), "half_time": random.uniform(1.5, 5)}
    pace["half_time"] *= (1 + truth.ramp) / 2
    fleet = RecalledFleet(replace(truth, **pace), random)
    config = fleet.config(by_serial)
    config["model"] |= model
    return fleet, Loader().study(read_config(FieldConfig, config))


def effectiveness_held(truth: Truth, by_serial: bool, seed: int) -> bool:
    """It needs no fit, so it can be tried on many more fleets."""
    claims = drawn(truth, by_serial, seed)[1].under_way.comparison
    low, high = claims.effectiveness(np.array([0.05, 0.95]))
    return bool(low <= truth.works <= high)


def judged(truth: Truth, by_serial: bool, seed: int, **model: object) -> list[tuple[float, bool]]:
    """For each quantity, the estimate's error and whether its interval held."""
    fleet, study = drawn(truth, by_serial, seed, **model)
    _, first, second = weigh_plans(fit_study(study, with_steady=False)).rows
    progress = first["progress"]
    found = second["failures"], second["harms"], progress["effectiveness"], progress["share_ahead"]
    came = (*fleet.to_come(with_second=True), truth.works, fleet.share_remedied(12))
    return [
        (x["expected"] / true - 1, x["interval"][0] <= true <= x["interval"][1])
        for x, true in zip(found, came, strict=True)
    ]


def main(fleets: int = 36, quick_fleets: int = 400) -> None:
    for name, kind in KINDS.items() if quick_fleets else ():
        held = np.mean([effectiveness_held(*kind, seed) for seed in range(quick_fleets)])
        print(f"{name}: the effectiveness was held in {held:.1%} of {quick_fleets}", flush=True)
    print("| Median error, its median size, and held |", " | ".join(QUANTITIES), "|")
    print("|---" * 5 + "|")
    for name, kind in KINDS.items() if fleets else ():
        errors, held = np.array([judged(*kind, seed) for seed in range(fleets)]).T
        cells = [
            f"{np.median(x):+.0%}, {np.median(np.abs(x)):.0%}, {y.mean():.0%}"
            for x, y in zip(errors, held, strict=True)
        ]
        print(f"| {name} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
