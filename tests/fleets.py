"""Fleets simulated unit by unit with NumPy alone, as users' tables."""

import numpy as np
import pandas as pd

MONTH = 30.4375
FREEZE = pd.Timestamp("2024-12-31")


def dated(seed=1, months=36, units=2000, shape=2.0, scale=120.0, shelf=(0,), delay=(0,)):
    """Sales on the 15th of each month, and one row for each claim by the freeze.

    The waits in the shop and for the report are drawn evenly from the months given.
    """
    random = np.random.default_rng(seed)
    shipped = pd.date_range(end=FREEZE, periods=months, freq="MS") + pd.Timedelta(days=14)
    batch = np.repeat(np.arange(months), units)
    waits = [random.choice(shelf, len(batch)), scale * random.weibull(shape, len(batch))]
    waits.append(random.choice(delay, len(batch)))
    days = np.floor(0.5 + np.minimum(np.cumsum(waits, axis=0), 1000) * MONTH)
    sold, failed, reported = (shipped[batch] + pd.to_timedelta(x, unit="D") for x in days)
    names = np.array([f"L{i + 1}" for i in range(months)])
    claims = pd.DataFrame(
        {
            "batch": names[batch],
            "ship_date": shipped[batch],
            "start_date": sold,
            "failure_date": failed,
            "report_date": reported,
            "age": waits[1],
        }
    )[reported <= FREEZE].reset_index(drop=True)
    ages = ((FREEZE - shipped).days + 0.5) / MONTH
    return pd.DataFrame({"batch": names, "units": units, "date": shipped, "age": ages}), claims
