"""Simulated fleets whose groups differ in shape and size, drawn unit by unit with NumPy alone."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

MONTH = 30.4375
FREEZE = pd.Timestamp("2024-12-31")
SIZES = (150, 300, 600, 1500, 4000, 10_000)


@dataclass(frozen=True)
class Designs:
    """Each design has a Weibull life, in months."""

    units: np.ndarray
    shapes: np.ndarray
    scales: np.ndarray

    @classmethod
    def drawn(cls, units, random: np.random.Generator, months: int = 36) -> "Designs":
        """Shapes from 0.7 to 3, and from 4% to 30% failed by the last month."""
        shapes = np.exp(random.uniform(np.log(0.7), np.log(3), len(units)))
        shares = np.exp(random.uniform(np.log(0.04), np.log(0.3), len(units)))
        return cls(np.array(units), shapes, months / (-np.log1p(-shares)) ** (1 / shapes))

    def lives(self, share: float) -> np.ndarray:
        return self.scales * (-np.log1p(-share)) ** (1 / self.shapes)

    def table(self, random: np.random.Generator, months: int = 36) -> pd.DataFrame:
        """A dated life table of units that started in the middle of so many months."""
        design = np.repeat(np.arange(len(self.units)), self.units)
        starts = pd.date_range(end=FREEZE, periods=months, freq="MS") + pd.Timedelta(days=15)
        start = starts[random.integers(months, size=len(design))]
        life = self.scales[design] * random.weibull(self.shapes[design])
        end = start + pd.to_timedelta(np.floor(0.5 + MONTH * np.minimum(life, 2 * months)), "D")
        rows = pd.DataFrame(
            {
                "design": [f"D{i}" for i in design],
                "start_date": start,
                "end_date": end.where(end <= FREEZE),
                "status": np.where(end <= FREEZE, "failed", "running"),
            }
        )
        return rows.groupby(list(rows), dropna=False).size().rename("count").reset_index()


def config_of(table: pd.DataFrame | str, horizon: int = 12) -> dict:
    return {
        "time_unit": "month",
        "data": {"life_table": table, "freeze_date": f"{FREEZE:%Y-%m-%d}"},
        "model": {"variation": {"by": ["design"]}},
        "forecast": {"horizon": horizon, "step": horizon, "replicates": 20},
    }


# --------------------------------------------------------------------------------------------------
# Young fleets, some of whose units are dead on arrival.

FORMS = ("ages", "dates", "claims", "chart")
PAST, AHEAD = 6, 12  # months


def young_fleet(
    form: str, shape: float, random: np.random.Generator, dead=0.02, each=5000, new=False
) -> tuple[dict, int]:
    """A config with six months of data, and the failures of the next twelve.

    3% of the others fail in a year. `dead` may differ by month. With `new`, sales go on.
    """
    month = np.repeat(np.arange(-PAST, AHEAD * new), each)
    start = month + (random.random(len(month)) if form != "ages" else 0.5)
    life = 12 * (random.exponential(size=len(month)) / 0.03) ** (1 / shape)
    shares = np.broadcast_to(dead, PAST)[np.minimum(month + PAST, PAST - 1)]
    life[random.random(len(month)) < shares] = 0.0
    units = pd.DataFrame({"month": month, "start": start, "age": life, "end": start + life})
    config = {
        "time_unit": "month",
        "data": _tables(form, units[units.month < 0]),
        "forecast": {"horizon": AHEAD, "step": AHEAD, "replicates": 20},
    }
    if new:
        config["forecast"]["future_units"] = {i + 0.5: each for i in range(AHEAD)}
    return config, int(units.end.between(0, AHEAD).sum())


def _tables(form: str, units: pd.DataFrame) -> dict:
    def date(times: pd.Series) -> pd.Series:
        whole = np.floor(times.clip(upper=0)).astype(int)
        first = pd.DatetimeIndex(np.datetime64("2025-01") + whole.to_numpy())
        days = np.floor(times % 1 * first.days_in_month).to_numpy()
        return pd.Series(first + pd.to_timedelta(days, "D"), times.index)

    failed, freeze = units[units.end < 0], {"freeze_date": f"{FREEZE:%Y-%m-%d}"}
    sales = units.groupby("month").size().rename("units").reset_index()
    if form == "ages":
        batches = sales.assign(batch=sales.month, batch_age=-0.5 - sales.month)
        failures = pd.DataFrame({"batch": failed.month, "age": failed.age})
        return {"batches": batches.drop(columns="month"), "failures": failures}
    if form == "dates":
        rows = {
            "start_date": date(units.start),
            "end_date": date(units.end).where(units.end < 0),
            "status": np.where(units.end < 0, "failed", "running"),
        }
        return {"life_table": pd.DataFrame(rows).value_counts(dropna=False).reset_index(), **freeze}
    names = date(sales.month).dt.strftime("%Y-%m")
    if form == "claims":  # sales by month, and claims by day
        batches = pd.DataFrame({"batch": names, "start_date": names, "units": sales.units})
        claims = {
            "batch": date(failed.month).dt.strftime("%Y-%m"),
            "failure_date": date(failed.end),
        }
        return {"batches": batches, "failures": pd.DataFrame(claims), **freeze}
    counts = pd.crosstab(failed.month, np.floor(failed.end).astype(int))
    counts = counts.reindex(index=sales.month, columns=sales.month, fill_value=0)
    counts = counts.where(np.triu(np.ones(counts.shape, dtype=bool))).set_axis(names, axis=1)
    chart = pd.concat([names, sales.units, counts.reset_index(drop=True)], axis=1)
    return {"nevada": chart.set_axis(["Month", "Units", *names], axis=1)}
