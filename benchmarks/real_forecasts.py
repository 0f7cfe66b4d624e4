"""python -m benchmarks.real_forecasts: the 389 real forecasts, beside the steady model and a peer.

It prints the table of docs/validation.md, and exits 1 if a target is missed.
"""

import os
import sys
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import surpyval
from joblib import Parallel, delayed

from benchmarks.real_fleets import Freeze, forecast, freezes, mean_error, plain_rule, summary

TARGETS = {"above": 0.065, "below": 0.05, "score": 3.05, "mean_error": 0.555}
MONTH = pd.Timedelta(days=30.4375)
HALF_DAY = pd.Timedelta(hours=12)


def by_surpyval(freeze: Freeze) -> np.ndarray:
    """Its Weibull fit with late entry, and its own forecast and interval."""
    rows, now = freeze.rows, pd.Timestamp(freeze.date)
    start, entry, end = (pd.to_datetime(rows[f"{x}_date"]) for x in ("start", "entry", "end"))
    running, counts = ~(end <= now).to_numpy(), rows["count"].to_numpy()
    ages = ((end.where(~running, now) - start + HALF_DAY) / MONTH).to_numpy()
    failed = ~running & (rows.status == "failed").to_numpy()
    entered = ((entry - start) / MONTH).to_numpy()
    model = surpyval.Weibull.fit(x=ages, c=np.where(failed, 0, 1), n=counts, tl=entered)
    found = surpyval.forecast(model, ages[running], freeze.months, n=counts[running], alpha_ci=0.1)
    return np.column_stack([found.expected, found.lower, found.upper])


METHODS = {
    "SurPyval": by_surpyval,
    "riskpred, steady": partial(forecast, steady=True),
    "riskpred, by default": forecast,
}


def show(name: str, observed: np.ndarray, forecasts: np.ndarray) -> dict[str, float]:
    found = summary(observed, forecasts)
    cells = "{below:.1%} | {above:.1%} | {score:.2f} | {width:.1f} | {error:.2f} | {mean_error:.3f}"
    print(f"| {name} | {len(observed)} | {cells.format(**found)} |", flush=True)
    return found


def main() -> int:
    asked = freezes(Path(os.environ["RISKPRED_REFERENCE_DATA"]))
    observed = np.concatenate([x.observed for x in asked])
    gpus = np.concatenate([np.full(len(x.months), "cage" in x.fleet) for x in asked])
    print("| Method | Forecasts | Count below | Count above | Score | Width | Error | Mean error |")
    print("|---" * 8 + "|")
    for name, method in METHODS.items():
        forecasts = np.vstack(Parallel(-1)(delayed(method)(x) for x in asked))
        found = show(name, observed, forecasts)
    show("The same, drives alone", observed[~gpus], forecasts[~gpus])
    show("The same, GPUs alone", observed[gpus], forecasts[gpus])
    for months in (6, 12):
        error = mean_error(observed, np.concatenate([plain_rule(x, months) for x in asked]))
        print(f"| The plain rule, {months} months | {len(observed)} | | | | | | {error:.3f} |")
    return 0 if all(found[key] <= most for key, most in TARGETS.items()) else 1


if __name__ == "__main__":
    sys.exit(main())
