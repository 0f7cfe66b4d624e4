"""What long waits cost: a delay and a sales lag given by the day, and a delay on many claims."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

from benchmarks.harness import Ratio, command, medians, peak_megabytes

DAYS = pd.date_range(end="2024-12-31", periods=1826)
LONGEST = 180  # days, of either wait
CAP = 2000  # MB
DAYS_IN = {"day": 1, "month": 30}
VARIANTS = {
    "In days: 1,000 claims, a 180-day delay and a 180-day sales lag": "plain",
    "The same with retirement": "retirement",
    "The same with report dates only": "reports",
    "The same with `variation: auto`": "variation",
}


def measure(folder: Path) -> Iterator[Ratio]:
    write_fleet(folder, claims=1000, daily=100, scale=25_000, sales_lag=LONGEST)
    for name, variant in VARIANTS.items():
        days, months = (long_waits(folder, unit, variant) for unit in DAYS_IN)
        yield from _rows(folder, name, days, "in months", months, 3)
    write_fleet(folder, claims=1_000_000, daily=7000, scale=4300, sales_lag=0)
    delayed = _config(folder, "delayed", "month", {"delay": _even_wait("month")})
    prompt = _config(folder, "prompt", "month", {"delay": None})
    yield from _rows(folder, "A million claims with a delay", delayed, "without", prompt, 1.5)


def _rows(
    folder: Path, name: str, config: Path, beside: str, baseline: Path, target: float
) -> Iterator[Ratio]:
    works = command(folder, "assess", config), command(folder, "assess", baseline)
    ours, theirs = medians(*works, rounds=3, warm=False)
    yield Ratio(name, ours, beside, theirs, target)
    peak = peak_megabytes(folder, "assess", config)
    yield Ratio("Its peak memory", peak, "the cap", CAP, 1, unit="MB")


def write_fleet(folder: Path, claims: int, daily: int, scale: float, sales_lag: int) -> None:
    """Simulated: five years of daily batches, and claims with their failure and report dates."""
    random = np.random.default_rng(1)
    start = np.repeat(np.arange(len(DAYS)), daily)
    sale = start + random.integers(0, sales_lag + 1, len(start))
    failure = np.floor(sale + 0.5 + scale * random.weibull(1.5, len(start))).astype(int)
    report = failure + random.integers(0, LONGEST + 1, len(start))
    known = random.choice(np.flatnonzero(report < len(DAYS)), claims, replace=False)
    batch = "ship_date" if sales_lag else "start_date"
    dates = {batch: start, "failure_date": failure, "report_date": report}
    table = pd.DataFrame({column: DAYS[day[known]] for column, day in dates.items()})
    table.to_csv(folder / "claims.csv", index=False)
    table.drop(columns="failure_date").to_csv(folder / "reports.csv", index=False)
    pd.DataFrame({batch: DAYS, "units": daily}).to_csv(folder / "batches.csv", index=False)


def long_waits(folder: Path, unit: str, variant: str) -> Path:
    model: dict[str, object] = {"delay": _even_wait(unit), "sales_lag": _even_wait(unit)}
    if variant == "retirement":
        model["retirement"] = {"distribution": "weibull", "mean": 3000 / DAYS_IN[unit], "shape": 2}
    if variant == "variation":
        model["variation"] = "auto"
    failures = "reports.csv" if variant == "reports" else "claims.csv"
    return _config(folder, f"{variant}_{unit}", unit, model, failures)


def _even_wait(unit: str) -> dict[str, object]:
    longest = LONGEST // DAYS_IN[unit]
    return {"pmf": {f"0-{longest}": 1 / (longest + 1)}}


def _config(
    folder: Path, name: str, unit: str, model: dict[str, object], failures: str = "claims.csv"
) -> Path:
    config = {
        "time_unit": unit,
        "data": {"batches": "batches.csv", "failures": failures, "freeze_date": DAYS[-1].date()},
        "model": {"variation": None} | model,
        "forecast": {"horizon": 720 // DAYS_IN[unit]},
        "accept": [] if model["delay"] else ["delay_ignored"],  # on purpose, as a baseline
    }
    path = folder / f"{name}.yaml"
    path.write_text(yaml.safe_dump(config))
    return path
