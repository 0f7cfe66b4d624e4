"""A coverage study of Product B."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import PRODUCT_B, Ratio, command, import_baseline, medians


def measure(folder: Path) -> Iterator[Ratio]:
    (base,) = medians(import_baseline)
    (seconds,) = medians(command(folder, "coverage", PRODUCT_B, "--jobs", 2), rounds=3, warm=False)
    name = "`coverage` with its report: 1,000 fleets, 1,000 replicates, two horizons, two jobs"
    yield Ratio(name, seconds, "import baseline", base, 30)
