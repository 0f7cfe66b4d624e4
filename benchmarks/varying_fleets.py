"""Simulated fleets whose rate varies, drawn unit by unit with NumPy alone.

Each has 36 monthly builds of 1,500 units and a warranty of 36 months, and is frozen after the last.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

BUILDS, UNITS, WARRANTY = 36, 1500, 36
AGES = np.linspace(0, WARRANTY, 721)
SALES_LAG = {0: 0.2, 1: 0.4, 2: 0.3, 4: 0.1}
DELAY = {0: 0.5, 1: 0.3, 3: 0.2}
RETIREMENT = {"mean": 40, "shape": 2}
RETIREMENT_SCALE = 45.135  # 40 / gamma(1.5)


def plain(rate: float) -> np.ndarray:
    return rate * (AGES / 36) ** 1.5


def seasonal(build: int) -> np.ndarray:
    """Its low is in the middle of the three months after the freeze."""
    month = build + 0.5 + (AGES[1:] + AGES[:-1]) / 2
    factor = np.exp(-0.9 * np.cos(2 * np.pi * (month - BUILDS - 1.5) / 12)) / 1.2
    return np.append(0, np.cumsum(np.diff(plain(0.04)) * factor))


@dataclass(frozen=True)
class Kind:
    hazard: Callable[[int], np.ndarray]  # from a build, counted from 0, to its cumulative hazard
    horizon: int = 12
    model: dict = field(default_factory=dict)
    accept: tuple[str, ...] = ()  # the questions that such a fleet rightly raises


WAITS = {"retirement": RETIREMENT, "delay": {"pmf": DELAY}, "sales_lag": {"pmf": SALES_LAG}}
KINDS = {
    "Steady": Kind(lambda build: plain(0.04)),
    "A fix after 18 builds, to 0.3 times": Kind(lambda b: plain(0.052 * (0.3 if b >= 18 else 1))),
    "Builds after the 24th at 4 times": Kind(lambda b: plain(0.02 * (4 if b >= 24 else 1))),
    "The 28th build at 10 times": Kind(lambda b: plain(0.02 * (10 if b == 27 else 1))),
    "A season; the 3 months of its low": Kind(seasonal, horizon=3),
    "Early failures and wear-out": Kind(
        lambda build: 0.01 * -np.expm1(-AGES / 2) + 0.03 * (AGES / 36) ** 4
    ),
    "Failures level off": Kind(
        lambda build: 0.012 * -np.expm1(-((AGES / 8) ** 1.5)),
        accept=("claims_stop_before_warranty",),
    ),
    "Builds worsen by 4% a month": Kind(lambda build: plain(0.02 * np.exp(build / 24))),
    "The fix, with retirement, delay and a sales lag": Kind(
        lambda build: plain(0.1 * (0.3 if build >= 18 else 1)), model=WAITS
    ),
    "A third fails; builds after the 24th at 2 times": Kind(
        lambda build: plain(1.1 * (2 if build >= 24 else 1))
    ),
    "The same, with retirement, delay and a sales lag": Kind(
        lambda build: plain(1.6 * (2 if build >= 24 else 1)), model=WAITS
    ),
}


def simulate(kind: Kind, seed: int) -> tuple[dict, int]:
    """A config with `variation: auto`, and the reports that then came by its horizon."""
    random = np.random.default_rng([seed, 5])
    build = np.repeat(np.arange(BUILDS), UNITS)
    age = BUILDS - 0.5 - build
    life = np.concatenate(
        [
            np.interp(random.exponential(size=UNITS), kind.hazard(b), AGES, right=np.inf)
            for b in range(BUILDS)
        ]
    )
    reported = life.copy()
    if kind.model:
        retired = RETIREMENT_SCALE * random.weibull(RETIREMENT["shape"], len(life))
        reported[retired < life] = np.inf
        for pmf in (SALES_LAG, DELAY):
            reported += random.choice(list(pmf), len(life), p=list(pmf.values()))
    known = reported <= age
    batches = {"batch": range(BUILDS), "units": UNITS, "age": age[::UNITS]}
    config = {
        "time_unit": "month",
        "data": {
            "batches": pd.DataFrame(batches),
            "failures": pd.DataFrame({"batch": build[known], "age": life[known].round(1)}),
            "rounding": 0.1,
            "freeze_date": "2024-12-31",
        },
        "model": {"warranty": WARRANTY, "variation": "auto", **kind.model},
        "forecast": {"horizon": kind.horizon, "step": kind.horizon},
        "accept": list(kind.accept),
    }
    return config, int((~known & (reported <= age + kind.horizon)).sum())
