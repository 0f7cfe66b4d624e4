"""Reading a long export of dated claims, in CPU time, with pyarrow and with it hidden.

The peers hold pandas back, so this runs in an environment of its own, which has today's. To measure
in the present one, run `python -m benchmarks.reading`.
"""

import json
import subprocess
import sys
import tempfile
import time
import venv
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import CONFIGS, Ratio, Work, medians
from riskpred.analyses.check import run_check
from riskpred.inputs.tables.dates import readings

# pandas reads text far faster if it finds pyarrow, so that must be hidden before it is imported.
TIMING = """import sys
if sys.argv[2] == "without": sys.modules["pyarrow"] = None
from benchmarks.reading import print_times
print_times(sys.argv[1])"""
DATES = ["start_date", "failure_date", "report_date"]


def _check(folder: Path, rows: int) -> Work:
    """Simulated: ten years of daily sales, and claims with a serial number and three dates."""
    random, days = np.random.default_rng(1), np.datetime64("2015-01-01") + np.arange(3650)
    start = random.integers(0, 3600, rows)
    failure = random.integers(start, 3620)
    claims = dict(
        zip(DATES, days[[start, failure, failure + random.integers(0, 30, rows)]], strict=True)
    )
    if not (folder / f"{rows}.csv").exists():
        serials = [f"SN{number:09}" for number in random.integers(0, 10**8, rows)]
        pd.DataFrame({"serial": serials, **claims}).to_csv(folder / f"{rows}.csv", index=False)
    pd.DataFrame({"start_date": days, "units": 10_000}).to_csv(folder / "sales.csv", index=False)
    data = {
        "batches": folder / "sales.csv",
        "failures": folder / f"{rows}.csv",
        "freeze_date": days[-1],
    }

    def check() -> None:
        readings.cache_clear()  # as in a new process
        run_check({"time_unit": "month", "data": data, "forecast": {"horizon": 12}})

    return check


def print_times(folder: str) -> None:
    times = medians(
        _check(Path(folder), 100_000),
        _check(Path(folder), 1_000_000),
        lambda: pd.read_csv(Path(folder, "1000000.csv"), parse_dates=DATES),
        rounds=3,
        clock=time.process_time,
    )
    print(json.dumps([pd.__version__, *times]))


def _ratios(python: str | Path, folder: Path) -> Iterator[Ratio]:
    for pyarrow in ("without", "with"):
        words = [str(python), "-c", TIMING, str(folder), pyarrow]
        version, tenth, whole, peer = json.loads(subprocess.check_output(words, cwd=CONFIGS.parent))
        name = f"Reading and checking a million dated claims, {pyarrow} pyarrow"
        yield Ratio(name, whole, f"`read_csv` with dates, in pandas {version}", peer, 3)
    yield Ratio("The same", whole, "a tenth of the rows", tenth, 12)


def measure(folder: Path) -> Iterator[Ratio]:
    venv.create(folder / "env", with_pip=True)
    python = folder / "env" / ("Scripts" if sys.platform == "win32" else "bin") / "python"
    wanted = [f"{CONFIGS.parent}[parquet]", "psutil"]
    subprocess.run([python, "-m", "pip", "install", "-q", *wanted], check=True)
    yield from _ratios(python, folder)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print(*_ratios(sys.executable, Path(scratch)), sep="\n")
