"""Numerical rules: integrating, interpolating, and solving one equation."""

from collections.abc import Callable
from functools import cache

import numpy as np

from riskpred.stats.arrays import Floats

# --------------------------------------------------------------------------------------------------
# Rules for integrating and interpolating smooth functions.

STENCIL = 8  # evenly spaced nodes that give a value between the middle two
BEFORE = STENCIL // 2 - 1  # of them lie before those two


@cache
def gauss_legendre(order: int) -> tuple[Floats, Floats]:
    """Points and weights on (0, 1)."""
    nodes, weights = np.polynomial.legendre.leggauss(order)
    return (nodes + 1) / 2, weights / 2


def lagrange_shares(places: Floats) -> Floats:
    """Shares[place, node], for places from 0 to 1 between a stencil's middle nodes."""
    run = np.arange(STENCIL)
    distance = places + BEFORE - run[:, None]
    shares = np.empty((len(places), STENCIL))
    for i in run:
        shares[:, i] = distance[run != i].prod(axis=0) / np.prod(i - run[run != i])
    return shares


# --------------------------------------------------------------------------------------------------
# The one solver for a scalar equation.
#
# SciPy's `brentq` is not used, since importing it would add a tenth to the time of `tail`.


def find_root(excess: Callable[[float], float], low: float, high: float) -> float:
    """Where a decreasing function passes 0, by bisection to the last digit.

    If it does not pass 0 between the two ends, the result is the nearer end.
    """
    ends = low, high
    while low < (middle := (low + high) / 2) < high:
        if excess(middle) > 0:
            low = middle
        else:
            high = middle
    return next((end for end in ends if end in (low, high)), middle)
