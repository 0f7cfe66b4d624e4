"""A million remedies by serial number, beside the same fleet without them. It is simulated."""

import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.harness import Ratio, children_cpu, command, medians, peak_megabytes
from benchmarks.recalled_fleets import RecalledFleet, Truth


def measure(folder: Path) -> Iterator[Ratio]:
    truth = Truth(units=1_450_000, began=12, completion=0.8)
    config = RecalledFleet(truth, np.random.default_rng(1)).config(by_serial=True)
    blocks = config["data"]["failures"], config["recall"]["first"]["progress"]
    remedies = len(blocks[1]["file"])
    for number, block in enumerate(blocks):
        block["file"].to_csv(path := folder / f"{number}.csv", index=False)
        block["file"] = path.name
    config["data"]["batches"].to_csv(folder / "units.csv", index=False)
    config["data"]["batches"] = "units.csv"
    (path := folder / "recall.yaml").write_text(json.dumps(config))
    work = ("assess", path)
    without = command(folder, *work, "--set", "recall.first=null")
    ours, theirs = medians(
        command(folder, *work), without, rounds=3, warm=False, clock=children_cpu
    )
    name = f"`assess` with its report: {remedies:,} remedies by serial number, in CPU time"
    yield Ratio(name, ours, "without them", theirs, 2)
    yield Ratio("Its peak memory", peak_megabytes(folder, *work), "the cap", 2000, 1, unit="MB")
