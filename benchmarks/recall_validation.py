"""python -m benchmarks.recall_validation [FLEETS]: a recall under way, beside what came."""

import sys
from dataclasses import replace

import numpy as np

from benchmarks.recalled_fleets import RecalledFleet, Truth
from riskpred.analyses.field.decision import weigh_plans
from riskpred.analyses.field.fitted import fit_study
from riskpred.analyses.field.load import Loader
from riskpred.analyses.run import read_config
from riskpred.config.field import FieldConfig

KINDS = {
    "Two quarters' counts": (Truth(), False),
    "The same, with a slow tail": (Truth(slow_tail=True), False),
    "Serial numbers, both plans begun": (Truth(began=12, second_began=3), True),
}
QUANTITIES = ("Failures", "Harms", "Effectiveness", "Share a year on")


def judged(truth: Truth, by_serial: bool, seed: int, **model: object) -> list[tuple[float, bool]]:
    """For each quantity, the estimate's error and whether its interval held."""
    random = np.random.default_rng([seed, truth.began, truth.slow_tail])
    pace = {"completion": random.uniform(0.35, 0.85), "half_time": random.uniform(1.5, 5)}
    fleet = RecalledFleet(replace(truth, **pace), random)
    config = fleet.config(by_serial)
    config["model"] |= model
    study = Loader().study(read_config(FieldConfig, config))
    _, first, second = weigh_plans(fit_study(study, with_steady=False)).rows
    progress = first["progress"]
    found = second["failures"], second["harms"], progress["effectiveness"], progress["share_ahead"]
    came = (*fleet.to_come(with_second=True), truth.works, fleet.share_remedied(12))
    return [
        (x["expected"] / true - 1, x["interval"][0] <= true <= x["interval"][1])
        for x, true in zip(found, came, strict=True)
    ]


def main(fleets: int = 60) -> None:
    print("| Median error, its median size, and held |", " | ".join(QUANTITIES), "|")
    print("|---" * 5 + "|")
    for name, kind in KINDS.items():
        errors, held = np.array([judged(*kind, seed) for seed in range(fleets)]).T
        cells = [
            f"{np.median(x):+.0%}, {np.median(np.abs(x)):.0%}, {y.mean():.0%}"
            for x, y in zip(errors, held, strict=True)
        ]
        print(f"| {name} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
