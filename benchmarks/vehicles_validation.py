"""python -m benchmarks.vehicles_validation [FLEETS]: default forecasts of steady vehicle fleets.

The fleets are simulated like the `vehicles` example. It prints the figures of docs/validation.md.
"""

import runpy
import sys

import numpy as np
from joblib import Parallel, delayed

import riskpred
from benchmarks.harness import CONFIGS
from riskpred.config.layers import merge, read_tree

SCRIPT = CONFIGS.parent / "data" / "simulated" / "vehicles.py"


def judged(seed: int) -> list[float]:
    """The claims that came in 12 months; then each model's expected count and interval."""
    sales, claims = runpy.run_path(str(SCRIPT))["simulate"](np.random.default_rng([seed, 6]))
    data = {"batches": sales, "failures": claims[claims["Time"] < 0].drop(columns="Time")}
    own = {"data": data, "forecast": {"step": 12, "replicates": 20, "life": None}}
    result = riskpred.assess(merge(read_tree(CONFIGS / "vehicles.yaml"), own)).to_dict()
    last, steady = result["forecast"][-1], result["variation"]["steady"]
    came = claims["Time"].between(0, 12).sum()
    return [came, last["expected"], *last["interval"], steady["expected"], *steady["interval"]]


def main(fleets: int) -> None:
    came, *rest = np.transpose(Parallel(-1)(delayed(judged)(i) for i in range(fleets)))
    print(f"{came.mean():.0f} claims came on average.")
    print("| Model | Mean error | Its spread | Least | Most | Below | Above |")
    print("|---|---|---|---|---|---|---|")
    for name, (expected, lower, upper) in (("By default", rest[:3]), ("Steady", rest[3:])):
        error = expected / came.mean() - 1
        print(
            f"| {name} | {error.mean():+.1%} | {error.std():.1%} | {expected.min():.0f} "
            f"| {expected.max():.0f} | {np.mean(came < lower):.0%} | {np.mean(came > upper):.0%} |"
        )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 60)
