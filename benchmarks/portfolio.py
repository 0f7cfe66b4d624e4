"""A whole warranty book: its time, its memory, and how the time grows with the parts."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

from benchmarks.harness import Ratio, command, import_baseline, medians, peak_megabytes

MONTHS, UNITS, WARRANTY, CLAIMS_A_PART = 48, 100_000, 36, 5000
FIRST = np.datetime64("2021-01")


def write_book(folder: Path, parts: int) -> Path:
    """Simulated monthly sales, and one dated, priced row for each claim. Returns the config."""
    random = np.random.default_rng(parts)
    sizes = random.lognormal(0, 1, parts)
    counts = random.multinomial(parts * CLAIMS_A_PART, sizes / sizes.sum())
    months = FIRST + np.arange(MONTHS)
    watched = np.minimum(MONTHS - np.arange(MONTHS), WARRANTY)
    tables = []
    for part, count in enumerate(counts):
        shape = random.uniform(0.8, 2.5)
        weights = watched**shape * random.lognormal(0, 0.15, MONTHS)
        build = random.choice(MONTHS, count, p=weights / weights.sum())
        age = watched[build] * random.random(count) ** (1 / shape)
        month = months[build] + age.astype(int)
        first = month.astype("datetime64[D]")
        days = ((month + 1).astype("datetime64[D]") - first).astype(int)
        columns = {
            "batch": months[build].astype(str),
            "failure_date": first + (age % 1 * days).astype(int),
            "mode": f"Part {part + 1:03}",
            "cost": random.lognormal(random.uniform(4, 6), 0.6, count).round(2),
        }
        tables.append(pd.DataFrame(columns))
    folder.mkdir(exist_ok=True)
    pd.concat(tables).to_csv(folder / "claims.csv", index=False)
    sales = {"batch": months.astype(str), "start_date": months.astype("datetime64[D]")}
    pd.DataFrame({**sales, "units": UNITS}).to_csv(folder / "sales.csv", index=False)
    claims = {"file": "claims.csv", "columns": {"cost": "cost"}}
    config = {
        "time_unit": "month",
        "data": {"batches": "sales.csv", "failures": claims, "freeze_date": "2024-12-31"},
        "model": {"warranty": WARRANTY, "repeats": "count"},
        "forecast": {"horizon": 12},
    }
    (folder / "book.yaml").write_text(yaml.safe_dump(config), encoding="utf-8")
    return folder / "book.yaml"


def measure(folder: Path) -> Iterator[Ratio]:
    few, many = (["portfolio", write_book(folder / str(n), n), "--jobs", 2] for n in (20, 200))
    works = import_baseline, command(folder, *few), command(folder, *many)
    base, small, large = medians(*works, rounds=3, warm=False)
    name = "`portfolio` with its report: 200 parts, a million claims, two jobs"
    yield Ratio(name, large, "import baseline", base, 25)
    yield Ratio("The same", large, "a tenth of the parts and claims", small, 12)
    peak = peak_megabytes(folder, *many)
    yield Ratio("Its peak memory, workers included", peak, "the limit", 2000, 1, unit="MB")
