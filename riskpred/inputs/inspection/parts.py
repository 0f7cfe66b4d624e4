"""Sales or claims that are split over sheets or files with the same columns, as one table."""

from contextlib import suppress
from itertools import pairwise

import numpy as np

from riskpred.config.base import TableSpec
from riskpred.errors import InputError
from riskpred.inputs.inspection.roles import Reading
from riskpred.inputs.inspection.sheets import Source, header_score, layout_of
from riskpred.inputs.tables.headers import comparable
from riskpred.inputs.tables.reader import Reader

MOST_SHARED = 0.5  # of a table's rows may be in another part too; with more it is an earlier export


def with_parts_joined(sources: list[Source]) -> list[Source]:
    """The sources, with one in place of each set that has the same headers and other rows."""
    alike: dict[object, list[Source]] = {}
    for source in sources:
        alike.setdefault((source.headers, source.stated), []).append(source)
    return [source for group in alike.values() for source in _joined(group)]


def _joined(parts: list[Source]) -> list[Source]:
    first = parts[0]
    if len(parts) > 1 and (first.stated or not repeat_one_another(parts)):
        spec = TableSpec.model_validate(where_is([x.address for x in parts]))
        with suppress(InputError):
            sheet = Reader().sheet(spec, "data", header_score)
            return [Source(first.path, sheet, first.stated, tuple(parts))]
    return parts


def where_is(parts: list[tuple[str, str | None]]) -> dict[str, object]:
    """The keys `file` and `sheet` of the table that these files and sheets make up."""
    files, sheets = [file for file, _ in parts], [sheet for _, sheet in parts]
    where: dict[str, object] = {"file": files if len(set(files)) > 1 else files[0]}
    return where | ({"sheet": sheets if len(set(sheets)) > 1 else sheets[0]} if any(sheets) else {})


def repeat_one_another(parts: list[Source]) -> bool:
    """Whether most rows of one of these tables are in another too, as in two months' exports."""
    seen: set[tuple[object, ...]] = set()
    for part in parts:
        named = sorted((x for x in part.profiles if x.header), key=lambda x: comparable(x.header))
        rows = set(zip(*(x.sample.values[x.sample.codes] for x in named), strict=True))
        if len(rows & seen) > MOST_SHARED * min(len(rows), len(seen)):
            return True
        seen |= rows
    return False


def follow_in_time(reading: Reading) -> bool:
    """Whether each part covers a time of its own, as one for each year does."""
    source = reading.source
    for role in reading.positions.keys() & layout_of(reading.kind).dates:
        header = comparable(source.profiles[reading.positions[role]].header)
        columns = [
            x for part in source.parts for x in part.profiles if comparable(x.header) == header
        ]
        days = [x.days[np.isfinite(x.days)] for x in columns]
        spans = sorted((x.min(), x.max()) for x in days if len(x))
        if len(spans) == len(days) and all(a[1] < b[0] for a, b in pairwise(spans)):
            return True
    return False
