"""Simulated warranty exports, drawn unit by unit with NumPy alone, and what then happened.

Each fleet has 42 monthly builds with a Weibull life of shape 1.2, of which 1.2% fail by 12 months.
The export is taken at the end of the last build's month. Times are in months from the first build.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

BUILDS, HORIZON, FIRST_MONTH = 42, 12, np.datetime64("2022-01")
SHAPE, FAILED_BY_12 = 1.2, 0.012
HIGHEST_FACTOR = 3.0  # that any rate below reaches
PARTS = {"Pump": 0.5, "Valve": 0.3, "Seal": 0.15, "Board": 0.05}
Wait = Callable[[np.random.Generator, int], np.ndarray]
Rate = Callable[[np.ndarray, np.ndarray], np.ndarray]  # from the build and the time, to a factor


def uniform(shortest: float, longest: float) -> Wait:
    return lambda random, size: random.uniform(shortest, longest, size)


NO_WAIT = uniform(0, 0)


def long_tailed(random: np.random.Generator, size: int) -> np.ndarray:
    """Lognormal, with a median of half a month and a mean of one."""
    return 0.5 * np.exp(np.sqrt(2 * np.log(2)) * random.standard_normal(size))


def level(build: np.ndarray, time: np.ndarray) -> np.ndarray:
    return np.ones(len(time))


def season(build: np.ndarray, time: np.ndarray) -> np.ndarray:
    """It is falling from its peak as the export is taken."""
    return np.exp(0.5 * np.cos(2 * np.pi * (time - BUILDS + 3) / 12))


def fix(build: np.ndarray, time: np.ndarray) -> np.ndarray:
    return np.where(build >= 24, 0.3, 1.0)


def step(factor: float, months_before: float) -> Rate:
    return lambda build, time: np.where(time >= BUILDS - months_before, factor, 1.0)


@dataclass(frozen=True)
class Kind:
    wait: Wait = NO_WAIT  # from the repair until the claim is on file
    stock: Wait | None = None  # from shipment to sale
    rate: Rate = level
    units: int = 1500  # in each build
    stale: int = 0  # days from the export to the freeze date that the user gives
    portfolio: bool = False
    posted: int = 0  # months between the runs in which claims come on file; 0 if they come daily
    exact_starts: bool = False  # on the claims; the sales are by month


@dataclass(frozen=True)
class Export:
    config: dict  # with no `model` block
    came: int  # the claims that came on file in the next 12 months
    on_their_way: int  # the repairs before the freeze that were not on file


def _days(times: np.ndarray) -> np.ndarray:
    month = FIRST_MONTH + np.floor(times).astype("timedelta64[M]")
    first, following = (x.astype("datetime64[D]") for x in (month, month + np.timedelta64(1, "M")))
    return first + np.floor((following - first).astype(int) * (times % 1)).astype("timedelta64[D]")


def simulate(kind: Kind, dates: int, seed: int) -> Export:
    """With the repair date alone, or with the date on which the claim came too."""
    random = np.random.default_rng([seed, 20])
    build = np.repeat(np.arange(BUILDS), kind.units)
    sold = build + random.random(len(build))
    if kind.stock:
        sold += kind.stock(random, len(build))
    # Failures at the highest rate are thinned to the true one. Few units fail twice, so a few
    # rounds find nearly all first failures.
    scale = 12 / (-np.log1p(-FAILED_BY_12) * HIGHEST_FACTOR) ** (1 / SHAPE)
    hazard, failed = np.zeros(len(build)), np.full(len(build), np.inf)
    for _ in range(5):
        hazard += random.exponential(size=len(build))
        time = sold + scale * hazard ** (1 / SHAPE)
        kept = random.random(len(build)) < kind.rate(build, time) / HIGHEST_FACTOR
        failed = np.where(kept, np.minimum(failed, time), failed)
    filed = failed + kind.wait(random, len(build))
    if kind.posted:  # two days before a month's end
        filed = np.ceil((filed + 0.07) / kind.posted) * kind.posted - 0.07
    known, freeze = filed < BUILDS, BUILDS + kind.stale / 31
    months = (FIRST_MONTH + np.arange(BUILDS).astype("timedelta64[M]")).astype(str)
    origin = "ship_date" if kind.stock else "start_date"
    claims = {origin: months[build[known]], "failure_date": _days(failed[known]).astype(str)}
    if kind.stock or kind.exact_starts:
        claims["start_date"] = _days(sold[known]).astype(str)
    if dates == 2:
        claims["report_date"] = _days(filed[known]).astype(str)
    if kind.portfolio:
        claims["part"] = random.choice(list(PARTS), known.sum(), p=list(PARTS.values()))
    config = {
        "time_unit": "month",
        "data": {
            "batches": pd.DataFrame({origin: months, "units": kind.units}),
            "failures": pd.DataFrame(claims),
            "freeze_date": str(_days(np.array([freeze - 0.01]))[0]),
        },
        "forecast": {"horizon": HORIZON, "step": HORIZON, "replicates": 20},
    }
    came = ~known & (filed < freeze + HORIZON)
    return Export(config, int(came.sum()), int((~known & (failed < freeze)).sum()))
