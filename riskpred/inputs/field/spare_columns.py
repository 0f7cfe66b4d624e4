"""The columns that nothing used, and the records that `by` would give with each of them.

Nothing is read until the records are asked for, since most commands never ask.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import TypeVar

import numpy as np

from riskpred import limits
from riskpred.errors import InputError
from riskpred.inputs.field.grouping import NAME_AND_DATE, Grouping
from riskpred.inputs.field.records import Records
from riskpred.inputs.tables import dates
from riskpred.inputs.tables.column import Column
from riskpred.inputs.tables.headers import as_text, find_column, words_of
from riskpred.inputs.tables.labels import as_labels
from riskpred.inputs.tables.numbers import parse_number
from riskpred.inputs.tables.table import Table
from riskpred.inputs.vocabulary import FOLLOWS
from riskpred.stats.arrays import Ints, group_rows

AnyRecords = TypeVar("AnyRecords", bound=Records)
SAMPLE_ROWS = 5000


def with_spare_columns(
    records: AnyRecords, table: Table, grouping: Grouping, regroup: Callable[[Grouping], Records]
) -> AnyRecords:
    """The records, able to give themselves by each spare column. `regroup` may raise InputError."""
    header = table.sheet.header
    only_for_where = {condition.role for condition in table.conditions}
    taken = {i for role, i in table.positions.items() if role not in only_for_where}
    taken |= {*table.ignored, *grouping.by.values()}
    spare = {
        as_text(cell): i
        for i, cell in enumerate(header)
        if i not in taken and cell != "" and not FOLLOWS.search(words_of(cell, digits=False))
    }
    if not spare:  # and then the tables need not be kept
        return records
    return replace(records, regrouped=partial(_regrouped, table, spare, grouping, regroup))


def _regrouped(
    table: Table, spare: dict[str, int], grouping: Grouping, regroup: Callable[[Grouping], Records]
) -> Iterator[tuple[str, Records]]:
    for name, position in spare.items():
        named_alone = find_column(table.sheet.header, name) == [position]
        if named_alone and _holds_groups(table, position, grouping):
            try:
                records = regroup(grouping.also_by(name, position))
            except InputError:
                continue
            yield name, records


def _holds_groups(table: Table, position: int, grouping: Grouping) -> bool:
    first_rows = table.rows[:SAMPLE_ROWS] - table.sheet.header_row - 1
    sample = as_labels(Column.of(table.sheet.columns[position][first_rows]))
    if len(sample.values) > limits.BY_VALUES:  # spares reading a million serial numbers
        return False
    column = as_labels(table.column_at(position))
    if len(column.values) < 2 or all(map(_is_date, column.values)):
        return False
    return not any(_same_groups(column.codes, codes) for codes in _as_batches(table, grouping))


def _is_date(label: str) -> bool:
    return bool(dates.readings(label)) and bool(np.isnan(parse_number(label, ".")))


def _as_batches(table: Table, grouping: Grouping) -> Iterator[Ints]:
    """The rows as grouped by their batch's name, by its date or age, and by all that parts them."""
    known = [table.columns[role].codes for role in NAME_AND_DATE if role in table]
    yield from known
    known += [as_labels(table.column_at(position)).codes for position in grouping.by.values()]
    if len(known) > 1:
        yield group_rows(*known)[1]


def _same_groups(one: Ints, other: Ints) -> bool:
    """Whether two numberings, each from 0 with no gaps, part the rows alike."""
    if one.max() != other.max():
        return False
    first, _ = group_rows(one, other)
    return bool(len(first) == one.max() + 1)
