"""What `defective_fraction: estimate` adds to the time of an assessment."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import Ratio, command, medians, peak_megabytes

ESTIMATED = ("--set", "model.failure.defective_fraction=estimate")
CONFIG = """
time_unit: month
data: {batches: sales.csv, failures: claims.csv, freeze_date: 2024-12-31}
model:
  variation: null
  retirement: {distribution: weibull, mean: 98, shape: 1.5}
  delay: {pmf: {0: 0.62, 1: 0.31, 2: 0.04, 3-5: 0.004, 6-9: 0.003, 10-15: 0.001}}
forecast: {horizon: 24}
"""
# The share of units that can fail, and their Weibull scale in days
FLEETS = {"show the fraction": (0.008, 500.0), "leave it open": (1.0, 26_000.0)}


def measure(folder: Path) -> Iterator[Ratio]:
    for name, (fraction, scale) in FLEETS.items():
        run = ("assess", thousand_claims(folder, fraction, scale), "--no-report")
        works = command(folder, *run, *ESTIMATED), command(folder, *run)
        estimated, plain = medians(*works, rounds=3, warm=False)
        work = f"`defective_fraction: estimate`, 1,000 dated claims that {name}, `--no-report`"
        yield Ratio(work, estimated, "without it", plain, 5)
        peak = peak_megabytes(folder, *run, *ESTIMATED)
        yield Ratio("Its peak memory", peak, "the cap", 2000, 1, unit="MB")


def thousand_claims(folder: Path, fraction: float, scale: float) -> Path:
    """Simulated: five years of daily sales, with the config's retirement and delay."""
    random, days = np.random.default_rng(1), pd.date_range(end="2024-12-31", periods=1826)
    daily, month = 120, 365.25 / 12
    start = np.repeat(np.arange(len(days)), daily)
    life = scale * random.weibull(1.5, len(start))
    retirement = 108.56 * month * random.weibull(1.5, len(start))
    waits = [0.62, 0.31, 0.04] + [0.004] * 3 + [0.003] * 4 + [0.001] * 6
    delay = month * random.choice(len(waits), len(start), p=waits)
    fails = (random.random(len(start)) < fraction) & (life < retirement)
    failure = np.floor(start + 0.5 + life).astype(int)
    known = random.choice(np.flatnonzero(fails & (failure + delay < len(days))), 1000, False)
    claims = {"start_date": days[start[known]], "failure_date": days[failure[known]]}
    pd.DataFrame(claims).to_csv(folder / "claims.csv", index=False)
    pd.DataFrame({"start_date": days, "units": daily}).to_csv(folder / "sales.csv", index=False)
    (folder / "fraction.yaml").write_text(CONFIG)
    return folder / "fraction.yaml"
