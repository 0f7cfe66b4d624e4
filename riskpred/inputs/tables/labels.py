"""Labels as people type them: one value may be spelled in several ways."""

import re
from collections.abc import Iterable

import numpy as np

from riskpred.inputs.tables.column import Column
from riskpred.inputs.tables.headers import as_text

WHOLE = re.compile(r"(-?\d+)\.0{1,2}")  # 1.000 may be a thousand, and version 1.10 is not 1.1


def label_key(cell: object) -> str:
    """A key that is equal for labels that differ only in case or spacing, or as 1 does from 1.0."""
    return without_point_zero("".join(as_text(cell).casefold().split()))


def without_point_zero(text: str) -> str:
    whole = WHOLE.fullmatch(text)
    return whole[1] if whole else text


def spelled_alike(labels: Iterable[str]) -> list[list[str]]:
    """Each set of these distinct labels that may be one label."""
    spellings: dict[str, list[str]] = {}
    for label in labels:
        spellings.setdefault(label_key(label), []).append(label)
    return [found for found in spellings.values() if len(found) > 1]


def as_labels(column: Column) -> Column:
    """The column with each value under its first spelling."""
    places: dict[str, int] = {}
    spellings: list[str] = []
    for cell in column.values:
        if places.setdefault(label_key(cell), len(places)) == len(spellings):
            text = " ".join(as_text(cell).split())
            spellings.append(label_key(text) if WHOLE.fullmatch(text) else text)
    codes = column.map(lambda cell: places[label_key(cell)], int)
    return Column(np.array(spellings, dtype=object), codes)
