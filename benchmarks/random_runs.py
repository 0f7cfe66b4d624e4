"""python -m benchmarks.random_runs [RUNS [FIRST_SEED]]: what must hold for any fleet and options.

It prints each fault with its seed, and exits 1 if there is one.
"""

import sys
import time
import traceback
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from joblib import Parallel, delayed

import riskpred
from benchmarks.random_fleets import random_run
from riskpred.report.pages import report_pages

RUNS = 1000
DRAWN = 25  # one run in so many draws its figures too
INTERVALS = {"calibrated", "integrated", "plugin", "interval", "wald", "profile"}
SHARES = {"probability", "any_harm", "per_unit", "per_unit_upper", "failures_per_unit", "p_value"}
SHARES |= {"below", "above", "weight", "share"}
NEVER_NEGATIVE = {"expected", "in_service", "failed_unreported", "planning_bound"}
GROWING = ("interval", "calibrated", "integrated", "plugin", "planning_bound", "expected")


def trial(seed: int) -> tuple[str, list[str]]:
    """How the run ended, and its faults."""
    command, config = random_run(seed)
    try:
        run = getattr(riskpred, command)
        result = run(config) if command == "assess" else run(config, jobs=1)
        document = result.to_dict()
        summary = report_pages(document).summary
        if seed % DRAWN == 0:
            result.figures()
    except riskpred.RiskpredError as error:
        return type(error).__name__, []
    except Exception:
        return "crash", [traceback.format_exc(limit=-3)]
    public = {key: x for key, x in document.items() if key not in ("config", "diagnostics")}
    faults = list(_faults(public, command))
    if document["worked_out"]["repeats"] == "count":  # a unit may then fail more than once
        faults = [fault for fault in faults if "failures_per_unit is no share" not in fault]
    if command == "assess":
        faults += _answer_faults(document, summary)
    return "result", faults


def _faults(value: object, path: str) -> Iterator[str]:
    key = path.rpartition(".")[2]
    if isinstance(value, dict):
        for name, item in value.items():
            yield from _faults(item, f"{path}.{name}")
    elif isinstance(value, list) and key in INTERVALS:
        if None not in value and not value[0] <= value[1]:
            yield f"{path} is not ordered: {value}"
    elif isinstance(value, list):
        if key in ("forecast", "pooled"):
            yield from _falls(value, path)
        for item in value:
            yield from _faults(item, path)
    elif isinstance(value, int | float):
        if key in SHARES and not 0 <= value <= 1:
            yield f"{path} is no share: {value}"
        pays_for_itself = "cost_per_harm_averted" in path
        if key in NEVER_NEGATIVE and value < 0 and not pays_for_itself:
            yield f"{path} is negative: {value}"


def _falls(rows: list[dict], path: str) -> Iterator[str]:
    for before, after in pairwise(rows):
        for key in GROWING:
            pair = [x if isinstance(x, list) else [x] for x in (before.get(key), after.get(key))]
            if any(a is not None and b < a * (1 - 1e-9) for a, b in zip(*pair, strict=True)):
                yield f"{path}.{key} falls from {pair[0]} to {pair[1]}"


def _answer_faults(document: dict, summary: list[dict]) -> Iterator[str]:
    last = document["forecast"][-1]
    expected, (lower, upper) = last["expected"], last["interval"]
    outside = expected is not None and not lower - 0.5 <= expected <= upper + 0.5
    if outside and summary[0]["text"].startswith("Expect about"):
        yield f"the answer is {expected}, outside {lower} to {upper}"


def _timed(seed: int) -> tuple[int, float, str, list[str]]:
    start = time.process_time()
    ending, faults = trial(seed)
    return seed, time.process_time() - start, ending, faults


def main() -> int:
    runs, first = [*map(int, sys.argv[1:]), *(RUNS, 0)[len(sys.argv) - 1 :]]
    found = Parallel(-1)(delayed(_timed)(seed) for seed in range(first, first + runs))
    for seed, _, _, faults in found:
        for fault in faults[:3]:
            print(f"Seed {seed}: {fault}")
    slowest = sorted(found, key=lambda row: -row[1])[:3]
    print(dict(Counter(row[2] for row in found)))
    print("Slowest:", ", ".join(f"seed {seed}, {seconds:.1f} s" for seed, seconds, *_ in slowest))
    return int(any(row[3] for row in found))


if __name__ == "__main__":
    sys.exit(main())
