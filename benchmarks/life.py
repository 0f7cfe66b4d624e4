"""What 200 groups, each with its own life, add to the time and the memory of an assessment."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.grouped_fleets import Designs
from benchmarks.harness import Ratio, children_cpu, command, medians, peak_megabytes

CONFIG = """
time_unit: month
data: {life_table: units.csv, freeze_date: 2024-12-31}
model: {variation: {by: [design]}}
forecast: {horizon: 24}
"""


def measure(folder: Path) -> Iterator[Ratio]:
    random = np.random.default_rng(1)
    table = Designs.drawn([4800] * 200, random, 120).table(random, 120)
    table.to_csv(folder / "units.csv", index=False)
    (folder / "groups.yaml").write_text(CONFIG)
    grouped = ("assess", folder / "groups.yaml", "--no-report")
    works = command(folder, *grouped), command(folder, *grouped, "--set", "model.variation=auto")
    with_groups, without = medians(*works, rounds=3, warm=False, clock=children_cpu)
    name = "200 groups over 120 months, `--no-report`, in CPU time"
    yield Ratio(name, with_groups, "the same fleet without `by`", without, 8)
    yield Ratio("Its peak memory", peak_megabytes(folder, *grouped), "the cap", 1000, 1, unit="MB")
