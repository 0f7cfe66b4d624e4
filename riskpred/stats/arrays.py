"""Array types and small index helpers."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
Derivatives = tuple[Floats, Floats, Floats]  # value[b], gradient[k, b], hessian[k, k, b]
SERIES_REACH = 0.125  # up to which five terms of e^x - 1 hold single precision
SHORT_SERIES_REACH = 0.01  # and three


def chunks(total: int, size: int) -> Iterator[slice]:
    """Slices that cover range(total), each of at most `size` (and at least one) items."""
    size = max(size, 1)
    for start in range(0, total, size):
        yield slice(start, min(start + size, total))


def spans(starts: Ints, lengths: Ints) -> tuple[Ints, Ints]:
    """Every member of the ranges [start, start + length), with the index of its range."""
    owner = np.repeat(np.arange(len(lengths)), lengths)
    offset = np.arange(len(owner)) - np.repeat(np.cumsum(lengths) - lengths, lengths)
    return owner, starts[owner] + offset


def group_rows(*columns: NDArray[Any]) -> tuple[Ints, Ints]:
    """Number the distinct rows in sorted order: (one row of each group, each row's group)."""
    # A column with one value would cost a sort and change nothing.
    columns = tuple(x for x in columns if (x[1:] != x[:1]).any()) or columns[:1]
    order = np.lexsort([_short(x) for x in reversed(columns)])
    new = np.zeros(len(order), dtype=bool)
    new[:1] = True
    for column in columns:
        ordered = column[order]
        new[1:] |= ordered[1:] != ordered[:-1]
    group = np.empty(len(order), dtype=np.int64)
    group[order] = np.cumsum(new) - 1
    return order[new], group


def _short(column: NDArray[Any]) -> NDArray[Any]:
    """In two bytes if that changes no value, since NumPy sorts those many times faster."""
    with np.errstate(invalid="ignore"):
        short = column.astype(np.int16) if column.dtype.kind in "iuf" else column
    return short if np.array_equal(short, column) else column


def totals(index: Ints, values: NDArray[Any], size: int = 0) -> Floats:
    """The sum of the values that share each index."""
    return np.bincount(index, values, size).astype(np.float64, copy=False)


def expm1(x: Floats) -> Floats:
    """e^x - 1. For small values in single precision, its series is far quicker than NumPy's."""
    if x.dtype != np.float32:
        return np.expm1(x)
    reach = np.maximum(-x.min(initial=0), x.max(initial=0))
    terms = 3 if reach <= SHORT_SERIES_REACH else 5
    with np.errstate(over="ignore", invalid="ignore"):
        found = x * (1 / math.factorial(terms))
        for power in range(terms - 1, 0, -1):
            found += 1 / math.factorial(power)
            found *= x
    if not reach <= SERIES_REACH:
        far = np.abs(x) > SERIES_REACH
        found[far] = np.expm1(x[far])
    return found


def totals_by_value(values: Floats, count: Floats) -> tuple[Floats, Floats]:
    """The distinct values in order, and the total count of each."""
    if (count == 1).all():  # sorting values is far quicker than finding their order
        distinct, rows = np.unique(values, return_counts=True)
        return distinct, rows.astype(np.float64)
    distinct, index = np.unique(values, return_inverse=True)
    return distinct, totals(index, count)


def weighted_quantile(values: Floats, weights: Floats, levels: Floats) -> Floats:
    """Quantiles of a weighted sample, interpolated between the middles of its steps."""
    distinct, index = np.unique(values, return_inverse=True)
    share = totals(index, weights) / weights.sum()
    return np.interp(levels, np.cumsum(share) - share / 2, distinct)
