"""Whole assessments with their PDF, HTML page and workbook."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import (
    CONFIGS,
    PRODUCT_B,
    Ratio,
    command,
    import_baseline,
    medians,
)


def measure(folder: Path) -> Iterator[Ratio]:
    base, plants, product_b = medians(
        import_baseline,
        command(folder, "assess", CONFIGS / "plants.yaml"),
        command(folder, "assess", PRODUCT_B),
        rounds=15,
    )
    yield Ratio("The `plants` example, with all reports", plants, "import baseline", base, 3)
    yield Ratio("Product B, with all reports", product_b, "import baseline", base, 2.2)
