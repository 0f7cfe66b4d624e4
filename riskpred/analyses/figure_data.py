"""Keeping the numbers behind figures few and short."""

from typing import Any

import numpy as np

from riskpred.stats.arrays import Floats, Ints

MOST_POINTS = 600


def brief(values: Floats) -> Any:
    """The array as nested lists with six digits, which is all that a figure can show."""
    return np.array([float(f"{x:.6g}") for x in values.ravel()]).reshape(values.shape).tolist()


def thinned(size: int, most: int = MOST_POINTS) -> Ints:
    """The indices to draw: all the first ones, where plots spread out, and some of the rest."""
    if size <= most:
        return np.arange(size)
    both = np.concatenate([np.geomspace(1, size, most // 2), np.linspace(1, size, most // 2)])
    return np.unique(both.round().astype(np.int64)) - 1
