"""Forecasts of real disk drives and GPUs, each from what was known at a freeze, and their score.

The files are in the folder that RISKPRED_REFERENCE_DATA names. docs/validation.md credits them.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

import riskpred

STEP = 3  # months; every horizon is a multiple of it
COLUMNS = ["start_date", "entry_date", "end_date", "status", "count"]


@dataclass(frozen=True)
class Freeze:
    fleet: str
    date: str
    rows: pd.DataFrame  # of the units under observation by then; some end later
    months: np.ndarray
    observed: np.ndarray


def freezes(folder: Path) -> list[Freeze]:
    asked = pd.read_csv(folder / "real_forecasts.csv")
    tables = {name: pd.read_csv(folder / name) for name in asked.file.unique()}
    found = []
    for (name, fleet, date), own in asked.groupby(["file", "fleet", "freeze_date"]):
        table = tables[name]
        rows = table.loc[(table.fleet == fleet) & (table.entry_date <= date), COLUMNS]
        found.append(Freeze(fleet, date, rows, own.months.to_numpy(), own.observed.to_numpy()))
    return found


def config_of(freeze: Freeze, steady: bool = False) -> dict:
    replicates = 1000 if steady else 20  # by default they play no part in the interval
    return {
        "time_unit": "month",
        "data": {"life_table": freeze.rows, "freeze_date": freeze.date},
        "model": {"variation": None} if steady else {},
        "forecast": {"horizon": int(freeze.months.max()), "step": STEP, "replicates": replicates},
    }


def forecast(freeze: Freeze, steady: bool = False) -> np.ndarray:
    """For each horizon: the expected count, and the two ends of the interval."""
    result = riskpred.assess(config_of(freeze, steady)).to_dict()
    rows = [result["forecast"][months // STEP - 1] for months in freeze.months]
    return np.array([[row["expected"], *row["interval"]] for row in rows])


def plain_rule(freeze: Freeze, months: int) -> np.ndarray:
    """The failures per unit-month of the last months, with half a failure added, carried on."""
    rows, now = freeze.rows, pd.Timestamp(freeze.date)
    start = now - pd.DateOffset(months=months)
    entry, end = (pd.to_datetime(rows[f"{x}_date"]) for x in ("entry", "end"))
    running, counts = ~(end <= now), rows["count"]
    watched = (end.where(~running, now) - entry.clip(lower=start)).dt.days.clip(lower=0) / 30.4375
    failures = counts[~running & (end > start) & (rows.status == "failed")].sum()
    return (failures + 0.5) / (watched @ counts) * counts[running].sum() * freeze.months


def mean_error(observed: np.ndarray, expected: np.ndarray) -> float:
    return float(np.mean(np.abs(np.log1p(expected) - np.log1p(observed))))


def summary(observed: np.ndarray, forecasts: np.ndarray) -> dict[str, float]:
    """The interval score of Gneiting and Raftery (2007) at 90%, on the scale log(1 + count)."""
    came, (expected, lower, upper) = np.log1p(observed), np.log1p(forecasts.T)
    missed_by = np.maximum(lower - came, 0) + np.maximum(came - upper, 0)
    return {
        "below": np.mean(came < lower),
        "above": np.mean(came > upper),
        "score": np.mean(upper - lower + 20 * missed_by),
        "width": np.exp(np.median(upper - lower)),
        "error": np.exp(np.median(np.abs(expected - came))),
        "mean_error": mean_error(observed, forecasts[:, 0]),
    }


def shares_at_median_age(folder: Path) -> pd.DataFrame:
    """For each model of drive: its share failed by its median age, as fitted and as counted."""
    path, freeze = folder / "backblaze_drives.csv", "2017-03-31"
    table = pd.read_csv(path, parse_dates=["start_date", "entry_date", "end_date"])
    last = table.end_date.fillna(pd.Timestamp(freeze))
    table["age"] = ((last - table.start_date).dt.days + 0.5) / 30.4375
    table["entry"] = (table.entry_date - table.start_date).dt.days / 30.4375
    rows = pd.DataFrame({name: _kaplan_meier(own) for name, own in table.groupby("fleet")}).T
    config = {
        "time_unit": "month",
        "data": {"life_table": str(path), "freeze_date": freeze},
        "model": {"variation": {"by": ["fleet"]}},
        "forecast": {"horizon": 12, "replicates": 20, "life": {"ages": rows.age.tolist()}},
    }
    shares = riskpred.assess(config).life_by_group.set_index(["level", "age"]).probability
    rows["fitted"] = [shares[name, age] for name, age in rows.age.items()]
    return rows.assign(inside=rows.fitted.between(rows.lower, rows.upper))


def _kaplan_meier(rows: pd.DataFrame) -> dict[str, float]:
    """With late entry, at the median age. The 95% band is Greenwood's, on the log-log scale."""
    age = float(np.median(np.repeat(rows.age, rows["count"])))
    failed = rows[(rows.status == "failed") & (rows.age <= age)].groupby("age")["count"].sum()
    at_risk = np.array([rows["count"] @ ((rows.entry < x) & (rows.age >= x)) for x in failed.index])
    left = np.prod(1 - failed / at_risk)
    error = np.sqrt(np.sum(failed / at_risk / (at_risk - failed))) / -np.log(left)
    lower, upper = 1 - left ** np.exp(1.96 * error * np.array([-1, 1]))
    return {"age": age, "counted": 1 - left, "lower": lower, "upper": upper}
