"""The columns of the table of units that `by` and the plans' `where` name."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from riskpred import limits
from riskpred.errors import InputError
from riskpred.inputs.field.spec import DataSpec
from riskpred.inputs.field.traits import Traits
from riskpred.inputs.tables.column import Column
from riskpred.inputs.tables.headers import as_text
from riskpred.inputs.tables.labels import as_labels
from riskpred.inputs.tables.selection import meeting
from riskpred.inputs.tables.table import Table
from riskpred.inputs.tables.where import Condition, needed_column
from riskpred.notices import Notice, Place, Remedy, quoted
from riskpred.results import wording
from riskpred.stats.arrays import Bools, Ints

BY = "model.variation.by"
NAME_AND_DATE = ("batch", "age", "start_date", "ship_date")


def scope_key(plan: str) -> str:
    return f"recall.{plan}.where"


@dataclass(frozen=True)
class Grouping:
    by: Mapping[str, int]  # positions among the sheet's columns, by the config's names
    scopes: Mapping[str, list[Condition]]  # by plan

    @classmethod
    def of(cls, spec: DataSpec, table: Table, roles: Mapping[str, int] | None = None) -> "Grouping":
        """The grouping that the config asks for.

        A column is named by header, or by one of `roles`.
        """
        sheet = table.sheet
        roles = roles or table.positions
        by: dict[str, int] = {}
        for name in spec.by:
            position = needed_column(sheet, name, roles, BY)
            if position in by.values():
                raise InputError.about(
                    sheet.column_place(position).at_key(BY),
                    f"{BY} names the column {quoted(name)} twice.",
                    "Remove one.",
                )
            by[name] = position
        scopes: dict[str, list[Condition]] = {}
        for plan, where in spec.scopes.items():
            owner = scope_key(plan)
            scopes[plan] = []
            for key, choice in where.items():
                position = needed_column(sheet, key, roles, owner)
                place = sheet.column_place(position).at_key(owner)
                scopes[plan].append(Condition(key, position, choice, place, owner))
        return cls(by, scopes)

    def __bool__(self) -> bool:
        return bool(self.by or self.scopes)

    def also_by(self, name: str, position: int) -> "Grouping":
        return replace(self, by={**self.by, name: position})

    @property
    def conditions(self) -> list[Condition]:
        return [condition for scope in self.scopes.values() for condition in scope]

    def codes(self, table: Table) -> list[Ints]:
        """For each column that is named, which value each row has."""
        positions = {*self.by.values(), *(condition.column for condition in self.conditions)}
        return [as_labels(table.column_at(position)).codes for position in sorted(positions)]

    def scope_columns(self, table: Table) -> dict[str, tuple[str, ...]]:
        """Each scope's columns but the batch's name and date, spelled as `by` has them."""
        names = {position: name for name, position in self.by.items()}
        return {
            plan: tuple(
                names.get(condition.column, condition.key)
                for condition in scope
                if table.role_at(condition.column) not in NAME_AND_DATE
            )
            for plan, scope in self.scopes.items()
        }

    def traits(self, table: Table, used: Bools, at_risk: Bools) -> Traits:
        """The traits of every row.

        Only `used` rows are checked; a plan must cover one `at_risk`.
        """
        attributes = {name: _labels(table, i, used) for name, i in self.by.items()}
        scopes = {plan: _covered(table, scope, used) for plan, scope in self.scopes.items()}
        for plan, covered in scopes.items():
            if not (covered & at_risk).any() and not table.problems:
                keys = ", ".join(condition.key for condition in self.scopes[plan])
                raise InputError.about(
                    Place(key=scope_key(plan)),
                    f"{scope_key(plan)} covers no unit of {table.name} that is in service at the "
                    f"freeze, by its {keys}.",
                    "Widen it, or remove the plan.",
                )
        return Traits(attributes, scopes)


def _labels(table: Table, position: int, used: Bools) -> Column:
    column = as_labels(table.column_at(position))
    place = table.sheet.column_place(position).at_key(BY)
    header = as_text(table.sheet.header[position])

    blank = column.blank & used
    share = f"{blank.sum():,} of the {used.sum():,} rows"

    def empty(row: int) -> Notice:
        return Notice.at(
            place.at_row(table.rows[row]),
            f"{header} is empty, but {BY} names it. It is empty in {share}.",
            "Give every row its value; a word such as 'unknown' will do.",
            Remedy(
                "If it is filled in when a unit fails, do not let the rate vary by it.", keys=(BY,)
            ),
        )

    if blank.any():
        table.flag(blank, empty)
        table.problems.raise_any()
    if (size := len(np.unique(column.codes[used]))) > limits.BY_VALUES:
        raise InputError.about(
            place,
            f"{BY} names {quoted(header)}, which has {size:,} values in {table.name}, over the "
            f"limit of {limits.BY_VALUES}.",
            "Group them in a new column, and name that.",
        )
    return column


def _covered(table: Table, scope: list[Condition], used: Bools) -> Bools:
    for condition in scope:
        column = table.column_at(condition.column)
        if condition.named:
            condition.check_named(list(column.values))
        if condition.lists_values and (
            blank := int((used & column.blank & ~condition.allows(column)).sum())
        ):
            table.warn(
                "where_blank",
                f"{condition.key} is empty in {wording.counted(blank, 'row')} of {table.name}, "
                "which a recall plan therefore does not cover.",
                "If those are merged cells, fill in every row.",
                place=condition.place,
            )
    return meeting(table, scope, among=used)
