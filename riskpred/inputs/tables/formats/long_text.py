"""The columns of a long text, read as bytes so that only its distinct cells become strings.

Making a string of every cell, and then finding the distinct ones, takes three times as long.
"""

from itertools import zip_longest
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from riskpred.inputs.tables.column import Column
from riskpred.stats.arrays import Ints

LONG = 20_000  # lines
WIDEST = 40  # bytes; wider cells, such as remarks, would take too much memory
MIXER = np.uint64(0x9E3779B97F4A7C15)


def byte_types(head: list[list[str]]) -> dict[int, Any]:
    """For each column, a type of whole 8-byte words with room for the cells of these first rows."""
    longest = [max(len(x.encode()) for x in cells) for cells in zip_longest(*head, fillvalue="")]
    return {
        i: f"S{size // 8 * 8 + 8}" if size < WIDEST else object for i, size in enumerate(longest)
    }


def _numbered(hashes: NDArray[np.uint64]) -> tuple[Ints, Ints]:
    """A code for each hash, in order of appearance; and for each code a row that has it."""
    every = np.arange(len(hashes))
    sample = hashes[:: len(hashes) // 1000 + 1]
    if len(np.unique(sample)) <= 0.97 * len(sample):
        codes, distinct = pd.factorize(hashes, size_hint=1 << 12)
        rows = np.empty(len(distinct), dtype=np.int64)
        rows[codes] = every
        return codes, rows
    # For serial numbers, a sort finds the few that recur sooner than a hash table holds them all.
    ordered = np.sort(hashes)
    shared = np.flatnonzero(pd.Series(hashes).isin(ordered[1:][ordered[1:] == ordered[:-1]]))
    _, firsts, kind = np.unique(hashes[shared], return_index=True, return_inverse=True)
    first = every.copy()
    first[shared] = shared[firsts[kind]]
    is_new = first == every
    return (np.cumsum(is_new) - 1).take(first), np.flatnonzero(is_new)


def decoded(cells: NDArray[np.bytes_]) -> Column | None:
    """The cells as a column of text, not yet trimmed; None if any may have been cut short."""
    cells = np.ascontiguousarray(cells)
    if cells.view(np.uint8)[cells.itemsize - 1 :: cells.itemsize].any():
        return None
    words = cells.view(np.uint64).reshape(len(cells), cells.itemsize // 8)
    hashes = np.zeros(len(cells), dtype=np.uint64)
    for word in words.T:
        hashes ^= word
        hashes *= MIXER
        hashes ^= hashes >> np.uint64(32)
    codes, rows = _numbered(hashes)
    own = words.take(rows, axis=0)
    if not np.array_equal(own.take(codes, axis=0), words):  # two cells with one hash
        return None
    # Each cell ends in padding. All of it goes but the last byte, which then parts the cells.
    letters = own.view(np.uint8)
    kept = letters != 0
    kept[:, -1] = True
    texts = letters[kept].tobytes().decode().split("\0")
    return Column(np.fromiter(texts, object, len(rows)), codes)
