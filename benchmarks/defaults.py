"""What the defaults cost, beside version 0.1 with `variation: auto`. It needs the git history."""

import io
import subprocess
import sys
import tarfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.harness import CONFIGS, Ratio, children_cpu, medians

EARLIER = "a2bf5e5"
RUNS = [("assess", "claims", 1.5), ("assess", "plants", 1.5), ("portfolio", "portfolio", 1.3)]


def measure(folder: Path) -> Iterator[Ratio]:
    root = CONFIGS.parent
    archive = subprocess.run(["git", "archive", EARLIER], cwd=root, check=True, capture_output=True)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder / EARLIER, filter="data")
    for command, example, target in RUNS:
        words = [
            sys.executable,
            "-m",
            "riskpred",
            command,
            f"configs/{example}.yaml",
            "--no-report",
        ]
        words += ["--out", str(folder / "out"), *["--jobs", "1"] * (command == "portfolio")]
        run = partial(subprocess.run, words, check=True, capture_output=True)
        works = (partial(run, cwd=checkout) for checkout in (root, folder / EARLIER))
        ours, theirs = medians(*works, clock=children_cpu)
        name = f"`{command}` on the `{example}` example by default, `--no-report`, in CPU time"
        yield Ratio(name, ours, "version 0.1 with `variation: auto`", theirs, target)
