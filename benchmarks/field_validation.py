"""python -m benchmarks.field_validation: the field tables of docs/validation.md."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

import riskpred

PRODUCT_B = Path(__file__).resolve().parent.parent / "configs" / "product_b.yaml"
FLEETS = 2000
STEADY = {"variation": None}
# Twelve monthly batches of 5,000 units. The old fleet retires, and reports with a delay.
FLEET_AGES = {"young": np.arange(1, 13), "old": np.arange(49, 61)}
OLD = {"retirement": {"mean": 80, "shape": 2}, "delay": {"pmf": {0: 0.6, 1: 0.3, "2-3": 0.05}}}
# About so many failures, the family, 1 / sigma, the fleet, and whether the shape is fixed
DESIGNS = [
    (4, "weibull", 0.7, "young", False),
    (4, "weibull", 1.5, "old", False),
    (4, "weibull", 3, "young", False),
    (4, "lognormal", 0.7, "old", False),
    (8, "weibull", 0.7, "old", False),
    (8, "weibull", 3, "old", False),
    (8, "lognormal", 1.5, "young", False),
    (32, "weibull", 0.7, "young", False),
    (32, "weibull", 1.5, "young", False),
    (32, "lognormal", 3, "old", False),
    (300, "weibull", 1.5, "old", False),
    (300, "weibull", 3, "young", False),
    (300, "lognormal", 0.7, "young", False),
    (4, "weibull", 3, "young", True),
    (8, "lognormal", 1.5, "old", True),
    (32, "weibull", 0.7, "old", True),
]


def design(failures: int, family: str, shape: float, fleet: str, fixed: bool) -> dict:
    ages, model = FLEET_AGES[fleet], OLD if fleet == "old" else {}
    standard = stats.gumbel_l if family == "weibull" else stats.norm
    mus = np.linspace(2, 20, 3000)
    expected = 5000 * standard.cdf(shape * (np.log(ages) - mus[:, None])).sum(axis=1)
    mu = mus[np.argmin(np.abs(expected * (0.85 if model else 1) - failures))]
    failure = {"distribution": family, "shape": shape if fixed else None}
    return {
        "data": {
            "batches": pd.DataFrame({"units": 5000, "age": ages}),
            "failures": pd.DataFrame({"age": []}),
            "rounding": 1,
        },
        "model": STEADY | model | {"failure": failure},
        "forecast": {"horizon": 60},
        "coverage": {
            "fleets": FLEETS,
            "horizons": [6, 60],
            "truth": model | {"failure": {"distribution": family, "shape": shape, "mu": mu}},
        },
    }


def line(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def misses(rows: pd.DataFrame, horizon: float, method: str) -> str:
    row = rows[(rows.horizon == horizon) & (rows.method == method)].iloc[0]
    return f"{100 * row.below:.1f} / " * (method != "planning_bound") + f"{100 * row.above:.1f}"


def backtest(name: str, config: object) -> None:
    for row in riskpred.backtest(config).to_dict()["rewinds"]:
        found = [row["failures"], f"{row['expected']:.1f}", "{} to {}".format(*row["calibrated"])]
        line(
            name,
            f"{row['rewind']:g}",
            *found,
            row["planning_bound"],
            row["observed"],
            row["outcome"],
        )


def main() -> None:
    rows = riskpred.coverage({"extends": PRODUCT_B, "coverage": {"fleets": FLEETS}}).rows
    for method in rows.method.unique():
        line("Product B", method, *(misses(rows, horizon, method) for horizon in (12, 200)))
    unsure = {
        "model": {"failure": {"defective_fraction": "estimate"}},
        "coverage": {"fleets": 500, "replicates": 200},
    }
    rows = riskpred.coverage({"extends": PRODUCT_B, **unsure}).rows
    for method in rows.method.unique():
        line(
            "Fraction estimated", method, *(misses(rows, horizon, method) for horizon in (12, 200))
        )
    backtest("Product B", PRODUCT_B)
    if folder := os.environ.get("RISKPRED_REFERENCE_DATA"):
        drives = pd.read_csv(Path(folder) / "backblaze_2013.csv").query("first_date > '2013-04-10'")
        table = {"file": drives, "columns": {"start_date": "first_date", "end_date": "last_date"}}
        data = {"life_table": table, "freeze_date": "2013-12-31"}
        config = {"time_unit": "day", "data": data, "model": STEADY, "forecast": {"horizon": 30}}
        backtest("Backblaze", config | {"backtest": {"rewind": [30, 60, 90, 120, 150, 180]}})
    for failures, family, shape, fleet, fixed in DESIGNS:
        result = riskpred.coverage(design(failures, family, shape, fleet, fixed))
        simulated, rows = result.simulated, result.rows
        name = f"{family} {shape:g}" + ", fixed" * fixed
        bounds = (misses(rows, horizon, "planning_bound") for horizon in (6, 60))
        others = (misses(rows, 60, method) for method in ("integrated", "calibrated", "plugin"))
        line(
            f"{simulated['mean_failures']:.0f}",
            name,
            fleet,
            simulated["no_estimate"],
            *bounds,
            *others,
        )


if __name__ == "__main__":
    main()
