"""What a coverage study's figure draws is what its result says."""

import numpy as np
import pytest
from drawings import (
    Drawn,
    assert_bars,
    assert_close,
    assert_lines,
    column,
    document_of,
    horizontal,
    segments,
    tick_labels,
)

METHODS = {
    "plugin": "Plug-in",
    "calibrated": "Calibrated",
    "integrated": "Integrated",
    "planning_bound": "Planning bound",
}


@pytest.mark.parametrize(("panel", "side", "methods"), [(0, "below", 3), (1, "above", 4)])
def test_misses(panel, side, methods):
    document = document_of("coverage")
    for i, row in enumerate(document["rows"]):  # many stored shares are 0, which shows no scale
        row[side], row[f"{side}_error"] = 0.1 + i / 100, 0.01 + i / 1000
    axes = Drawn(document)["misses"].axes[panel]
    wanted, whiskers = [], []
    for i, method in enumerate(list(METHODS)[:methods]):
        rows = [row for row in document["rows"] if row["method"] == method]
        places = np.arange(len(rows)) + 0.17 * (i - 1.5)
        shares, errors = column(rows, side), column(rows, f"{side}_error")
        wanted.append((METHODS[method], places, shares))
        whiskers.append(
            [
                [(x, share - 2 * error), (x, share + 2 * error)]
                for x, share, error in zip(places, shares, errors, strict=True)
            ]
        )
    assert_bars(axes, *wanted)
    assert_close(segments(axes), whiskers)
    assert_lines(axes, horizontal(0.05, "Nominal"))
    assert tick_labels(axes.xaxis) == [f"{row['horizon']:g}" for row in rows]
