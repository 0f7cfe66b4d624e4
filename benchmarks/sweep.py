"""Sweeps: their time, their speed-up on two jobs, and their memory."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import PRODUCT_B, Ratio, command, import_baseline, medians, peak_megabytes


def _sweep(means: int, *settings: str) -> list[object]:
    grid = {
        "model.retirement.mean": [80 + 20 * i / means for i in range(means)],
        "model.retirement.shape": [1.2 + i / 10 for i in range(10)],
    }
    pairs = [("--set", x) for x in (f"sweep.grid={grid}", "forecast.step=12", *settings)]
    return ["sweep", PRODUCT_B, *(word for pair in pairs for word in pair)]


def measure(folder: Path) -> Iterator[Ratio]:
    (base,) = medians(import_baseline)
    whole, one, two = medians(
        command(folder, *_sweep(10), "--jobs", 2),
        *(command(folder, *_sweep(10), "--no-report", "--jobs", jobs) for jobs in (1, 2)),
        rounds=5,
        warm=False,
    )
    name = "`sweep` with its report: 100 cells, 10,000 replicates, 25 horizons, two jobs"
    yield Ratio(name, whole, "import baseline", base, 20)
    yield Ratio("The same, `--no-report`", two, "one job", one, 1.6, faster=True)
    # One horizon keeps the results themselves small.
    small, large = (
        peak_megabytes(folder, *_sweep(means, "forecast.step=300"), "--no-report", "--jobs", 2)
        for means in (10, 100)
    )
    yield Ratio(
        "Peak memory of 1,000 cells, workers included", large, "100 cells", small, 1.1, unit="MB"
    )
