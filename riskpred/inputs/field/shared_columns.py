"""The columns that a grouping names in the table of batches, and that the claims have too."""

from dataclasses import dataclass

import numpy as np

from riskpred.errors import InputError
from riskpred.inputs.field.claims import Claims
from riskpred.inputs.field.grouping import BY, Grouping, scope_key
from riskpred.inputs.field.remedies import CHOOSE_MODE
from riskpred.inputs.field.spec import DataSpec
from riskpred.inputs.tables.column import Column
from riskpred.inputs.tables.headers import as_text
from riskpred.inputs.tables.labels import as_labels, label_key
from riskpred.inputs.tables.numbers import is_missing
from riskpred.inputs.tables.selection import judge
from riskpred.inputs.tables.table import Table
from riskpred.inputs.tables.where import Condition, named_column
from riskpred.notices import quoted
from riskpred.stats.arrays import Ints

ANY = -1  # in place of a claim's value, where it does not say


@dataclass(frozen=True)
class SharedColumn:
    """A column of both tables. A claim can be on a row's units only if their codes are equal."""

    header: str  # in the claims
    cells: Column  # of the claims
    of_units: Ints
    of_claims: Ints

    def cell(self, claim: int) -> str:
        return as_text(self.cells.at(claim))


def shared_columns(batches: Table, grouping: Grouping, claims: Claims) -> list[SharedColumn]:
    labelled = {x.column: x.setting for x in grouping.conditions if not x.has_range}
    labelled |= dict.fromkeys(grouping.by.values(), BY)
    found = []
    for position, owner in sorted(labelled.items()):
        if (theirs := _same_column(batches, position, claims, owner)) is not None:
            found.append(_by_label(batches.column_at(position), claims.table, theirs))
    for condition in grouping.conditions:
        theirs = _same_column(batches, condition.column, claims, condition.setting)
        if condition.has_range and theirs is not None:
            found.append(_by_range(batches, condition, claims.table, theirs))
    return found


def _same_column(batches: Table, position: int, claims: Claims, owner: str) -> int | None:
    table = claims.table
    role = batches.role_at(position)
    # These have found the claim's cohort already, or mean something else in a table of claims.
    if role in ("batch", claims.batches_origin, "age", "units"):
        return None
    if role is not None and role in table:
        return table.positions[role]
    header = as_text(batches.sheet.header[position])
    theirs = named_column(table.sheet, header, {}, owner)
    return None if theirs in table.ignored else theirs


def _by_label(ours: Column, claims: Table, position: int) -> SharedColumn:
    ours = as_labels(ours)
    places = {label_key(value): i for i, value in enumerate(ours.values) if value != ""}
    no_such = len(ours.values)
    cells = claims.column_at(position)
    codes = cells.map(lambda x: places.get(label_key(x), ANY if is_missing(x) else no_such), int)
    return SharedColumn(as_text(claims.sheet.header[position]), cells, ours.codes, codes)


def _by_range(batches: Table, condition: Condition, claims: Table, position: int) -> SharedColumn:
    place = claims.sheet.column_place(position)
    theirs = Condition(condition.key, position, condition.choice, place, condition.setting)
    verdict = judge(claims, theirs)
    cells = claims.column_at(position)
    codes = np.select([cells.blank, verdict.holds, verdict.fails], [ANY, 1, 0], ANY)
    inside = judge(batches, condition).holds.astype(int)
    return SharedColumn(as_text(claims.sheet.header[position]), cells, inside, codes)


def refuse_columns_of_claims_alone(spec: DataSpec, batches: Table, claims: Table) -> None:
    names = [(name, BY) for name in spec.by]
    names += [(key, scope_key(plan)) for plan, where in spec.scopes.items() for key in where]
    for name, owner in names:
        if named_column(batches.sheet, name, batches.positions, owner) is not None:
            continue
        if (position := named_column(claims.sheet, name, claims.positions, owner)) is not None:
            raise InputError.about(
                claims.sheet.column_place(position).at_key(owner),
                f"{owner} names {quoted(name)}, which {claims.name} has but {batches.name} has "
                "not, so it is unknown for the units that did not fail.",
                f"Add it to {batches.name}, with a row for each value.",
                CHOOSE_MODE,
            )
