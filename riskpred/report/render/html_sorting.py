"""The order of a table's cells, worked out here so that the page's script need not read them."""

import re
from collections.abc import Sequence

from riskpred.results.wording import NONE, Worded

DIGITS = re.compile(r"(\d+(?:\.\d+)?)")


def ranks(rows: Sequence[Sequence[str]]) -> list[list[int | None]]:
    """Each cell's place in its column. Equal cells share one, and an empty cell has none."""
    columns = []
    for cells in zip(*rows, strict=True):
        keys = [None if cell in ("", NONE) else _key(cell) for cell in cells]
        places = {key: place for place, key in enumerate(sorted({key for key in keys if key}))}
        columns.append([places[key] if key else None for key in keys])
    return [list(row) for row in zip(*columns, strict=True)]


def _key(cell: str) -> tuple[float | str, ...]:
    """What a cell sorts by: numbers first, then names, with "lot 9" before "lot 10"."""
    if isinstance(cell, Worded):
        return 0, cell.value, *(end.value for end in cell.ends if end)
    return 1, *(float(x) if i % 2 else x.casefold() for i, x in enumerate(DIGITS.split(cell)))
