"""python -m benchmarks [NAME ...]: print each ratio beside its target; exit 1 if one is missed."""

import os
import sys
import tempfile
from importlib import import_module
from pathlib import Path

NAMES = ["assess", "reports", "defaults", "variation", "ranges", "sweep", "portfolio", "reading"]
NAMES += ["coverage", "tail", "cliffs_waits", "cliffs_fraction", "cliffs_large", "remedies", "app"]
NAMES += ["life"]


def main() -> int:
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # for the peers and the baseline too
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # else the baseline may time the compiler
    names = sys.argv[1:] or NAMES
    if unknown := set(names) - set(NAMES):
        sys.exit(f"Unknown: {', '.join(unknown)}. The benchmarks are {', '.join(NAMES)}.")
    print("| Work | Measured | Beside | Ratio | Target |\n|---|---|---|---|---|")
    met = True
    for name in names:
        with tempfile.TemporaryDirectory() as folder:
            for ratio in import_module(f"benchmarks.{name}").measure(Path(folder)):
                print(ratio, flush=True)
                met &= ratio.met
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
