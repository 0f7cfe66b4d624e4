"""Simulated steady warranty books with late claims, drawn unit by unit with NumPy alone.

Times are in months from the first sale. A failed unit is repaired and goes on, and its claim comes
on file after a lognormal wait with a mean of one month.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

FIRST_MONTH, WARRANTY, COST_SIGMA = np.datetime64("2021-01"), 24, 0.5
PARTS = {  # the Weibull shape, claims for each unit in the warranty, and the mean cost
    "Pump": (1.5, 0.03, 300.0),
    "Board": (0.9, 0.02, 200.0),
}


@dataclass(frozen=True)
class Book:
    units: int  # sold in each month
    claims: pd.DataFrame  # all that will ever come: part, sold, failed, filed, cost

    def export(self, month: int, dates: int = 2) -> dict:
        """The config at the end of so many months, with the repair date alone or with both."""
        known = self.claims[self.claims.filed < month]
        table = {"part": known.part, "start_date": _days(known.sold), "cost": known.cost}
        table["failure_date"] = _days(known.failed)
        if dates == 2:
            table["report_date"] = _days(known.filed)
        sales = {"start_date": (FIRST_MONTH + np.arange(month)).astype(str), "units": self.units}
        return {
            "time_unit": "month",
            "data": {
                "batches": pd.DataFrame(sales),
                "failures": {"file": pd.DataFrame(table), "columns": {"cost": "cost"}},
                "freeze_date": str((FIRST_MONTH + month).astype("datetime64[D]") - 1),
            },
            "model": {"warranty": WARRANTY, "repeats": "count"},
            "forecast": {"horizon": 12, "replicates": 20},
        }

    def to_come(self, month: int) -> pd.DataFrame:
        """The claims on the units sold by then that are not on file."""
        return self.claims[(self.claims.sold < month) & (self.claims.filed >= month)]

    def paid(self, start: int, end: int) -> float:
        return float(self.claims.cost[self.claims.filed.between(start, end, "left")].sum())


def simulate(seed: int, months: int, units: int = 1500, parts: dict = PARTS) -> Book:
    random = np.random.default_rng([seed, 24])
    sold = np.repeat(np.arange(months), units) + random.random(months * units)
    tables = []
    for part, (shape, claims, price) in parts.items():
        own = np.repeat(sold, random.poisson(claims, len(sold)))
        failed = own + WARRANTY * random.random(len(own)) ** (1 / shape)
        wait = np.minimum(random.lognormal(-0.32, 0.8, len(own)), 6.0)
        cost = random.lognormal(np.log(price) - COST_SIGMA**2 / 2, COST_SIGMA, len(own))
        columns = {"sold": own, "failed": failed, "filed": failed + wait, "cost": cost.round(2)}
        tables.append(pd.DataFrame({"part": part} | columns))
    return Book(units, pd.concat(tables, ignore_index=True))


def _days(times: pd.Series) -> np.ndarray:
    months, shares = np.divmod(times.to_numpy(), 1)
    first, following = ((FIRST_MONTH + months.astype(int) + x).astype("M8[D]") for x in (0, 1))
    return (first + ((following - first).astype(int) * shares).astype(int)).astype(str)
