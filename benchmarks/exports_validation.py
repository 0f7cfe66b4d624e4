"""python -m benchmarks.exports_validation [FLEETS [WORD ...]]: default forecasts of untidy exports.

It prints the table of docs/validation.md, and exits 1 if a target is missed. With words, it runs
only the kinds whose names hold one.
"""

import sys

import numpy as np
from joblib import Parallel, delayed

import riskpred
from benchmarks.exports import NO_WAIT, Kind, fix, long_tailed, season, simulate, step, uniform

LARGEST_ERROR, LEAST_HELD, MOST_FALLS = 0.15, 0.88, 0.05
KINDS = {
    "No wait": Kind(),
    "A wait of 0 to 6 days": Kind(uniform(0, 0.2)),
    "0 to 1 month": Kind(uniform(0, 1)),
    "0 to 2 months": Kind(uniform(0, 2)),
    "1 to 3 months": Kind(uniform(1, 3)),
    "0 to 2, with 200 units a build": Kind(uniform(0, 2), units=200),
    "0 to 2, with 8,000 units a build": Kind(uniform(0, 2), units=8000),
    "A long tail, with a mean of 1": Kind(long_tailed),
    "0 to 1, posted at each month's end": Kind(uniform(0, 1), posted=1),
    "0 to 2, and claims know the day of sale": Kind(uniform(0, 2), exact_starts=True),
    "0 to 6 days, in an export 28 days stale": Kind(uniform(0, 0.2), stale=28),
    "0 to 6 days, and stock for 1 to 5 months": Kind(uniform(0, 0.2), uniform(1, 5)),
    "A portfolio of four parts, 0 to 2": Kind(uniform(0, 2), portfolio=True),
    "A season, and 0 to 2": Kind(uniform(0, 2), rate=season),
    "A fix, and 0 to 2": Kind(uniform(0, 2), rate=fix),
}
# These have no target: with one date, a fall in the last months cannot be told from late claims.
REAL_CHANGES = {
    "No wait; a real fall to 0.3, six months back": Kind(rate=step(0.3, 6)),
    "The same, two months back": Kind(rate=step(0.3, 2)),
    "No wait; a real rise to 2, six months back": Kind(rate=step(2, 6)),
    "The same, two months back ": Kind(rate=step(2, 2)),
    "That fall, and a wait of 0 to 2": Kind(uniform(0, 2), rate=step(0.3, 2)),
    "That rise, and a wait of 0 to 2": Kind(uniform(0, 2), rate=step(2, 2)),
}


def judged(kind: Kind, dates: int, seed: int) -> dict[str, float]:
    export = simulate(kind, dates, seed)
    if kind.portfolio:
        result = riskpred.portfolio(export.config, jobs=1).to_dict()
    else:
        result = riskpred.assess(export.config).to_dict()
    last, late = result["forecast"][-1], result["late_reports"]
    lower, upper = last["interval"]
    return {
        "error": last["expected"] / export.came - 1,
        "held": lower <= export.came <= upper,
        "width": upper / max(lower, 1),
        "fall": names_a_fall(result),
        "late_held": late["interval"][0] <= export.on_their_way <= late["interval"][1],
    }


def names_a_fall(result: dict) -> bool:
    """Whether page one says that the rate has been lower since some month."""
    variation = result.get("variation") or {"effects": [], "levels": []}
    months = [row["level"] for row in variation["levels"] if row["kind"] == "calendar"]
    return any(
        effect["matters"] and effect["contrast"]["ratio"] < 1
        for effect in variation["effects"]
        if effect["kind"] == "calendar" and effect["contrast"]["last"] in months[-2:]
    )


def summary(rows: list[dict[str, float]]) -> dict[str, float]:
    return {
        key: (np.median if key in ("error", "width") else np.mean)([row[key] for row in rows])
        for key in rows[0]
    }


def main(fleets: int, words: list[str]) -> int:
    print("| Fleet | Dates | Median error | Held | Width | A fall is named | Late claims held |")
    print("|---|---|---|---|---|---|---|")
    met = True
    for name, kind in (KINDS | REAL_CHANGES).items():
        if words and not any(word in name for word in words):
            continue
        for dates in (1,) if kind.wait is NO_WAIT else (1, 2):  # or both dates would be the same
            found = summary(Parallel(-1)(delayed(judged)(kind, dates, i) for i in range(fleets)))
            cells = "{error:+.0%} | {held:.0%} | {width:.2f} | {fall:.0%} | {late_held:.0%}"
            print(f"| {name.strip()} | {dates} | {cells.format(**found)} |", flush=True)
            good = abs(found["error"]) <= LARGEST_ERROR and found["held"] >= LEAST_HELD
            met &= name in REAL_CHANGES or (good and found["fall"] <= MOST_FALLS)
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 40, sys.argv[2:]))
