"""The one solver for a scalar equation.

SciPy's `brentq` is not used, since importing it would add a tenth to the time of `tail`.
"""

from collections.abc import Callable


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
