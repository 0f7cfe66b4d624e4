"""The columns that set units apart: those that `by` and the plans name, and spare ones."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar

import numpy as np

from riskpred import limits
from riskpred.errors import InputError
from riskpred.field.model.risk_sets import RiskSets
from riskpred.inputs.field.records import Records, Traits
from riskpred.inputs.field.rules import without_column
from riskpred.inputs.field.spec import DataSpec
from riskpred.inputs.tables import dates
from riskpred.inputs.tables.column import Column
from riskpred.inputs.tables.headers import as_text, find_column, words_of
from riskpred.inputs.tables.labels import as_labels
from riskpred.inputs.tables.numbers import parse_number
from riskpred.inputs.tables.selection import meeting
from riskpred.inputs.tables.table import Table
from riskpred.inputs.tables.where import Condition, needed_column
from riskpred.inputs.vocabulary import FOLLOWS
from riskpred.notices import Notice, Place, Remedy, listed, quoted
from riskpred.placeholders import placeholders
from riskpred.results import wording
from riskpred.stats.arrays import Bools, Floats, Ints, group_rows, totals
from riskpred.stats.log_rank import against_the_rest

# --------------------------------------------------------------------------------------------------
# The columns of the table of units that `by` and the plans' `where` name.

BY = "model.variation.by"
NAME_AND_DATE = ("batch", "age", "start_date", "ship_date")


def scope_key(plan: str) -> str:
    return f"recall.{plan}.where"


@dataclass(frozen=True)
class Grouping:
    by: Mapping[str, int]  # positions among the sheet's columns, by the config's names
    scopes: Mapping[str, list[Condition]]  # by plan
    warranty: int | None = None  # the position of the column of warranties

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
        return cls(by, scopes, table.positions.get("warranty"))

    def __bool__(self) -> bool:
        return bool(self.by or self.scopes) or self.warranty is not None

    def also_by(self, name: str, position: int) -> "Grouping":
        return replace(self, by={**self.by, name: position})

    @property
    def conditions(self) -> list[Condition]:
        return [condition for scope in self.scopes.values() for condition in scope]

    def codes(self, table: Table) -> list[Ints]:
        """For each column that is named, which value each row has."""
        positions = {*self.by.values(), *(condition.column for condition in self.conditions)}
        positions |= set() if self.warranty is None else {self.warranty}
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
            table.place_of(row).at_column(header).at_key(BY),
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


# --------------------------------------------------------------------------------------------------
# Columns of `by` that were filled in with the outcome known.
#
# If a value is recorded when a unit fails, the units without one seem never to fail. Most of those
# in service are among them, so a rate for each value forecasts far too few failures.

BY_CHANCE = 0.002  # in each direction
UNLIKE = 1.5  # the ratio of rates, either way, at which a placeholder follows the outcome
UNLIKE_IF_NONE = 5.0  # "none" may be a real value, such as no coating
LEAST_IN_BAND = 20  # units


@dataclass(frozen=True)
class Outcomes:
    """The units and failures of some sets of units, with one element for each set."""

    units: Floats
    failures: Floats
    compared: Callable[[Bools], RiskSets]  # the others and the chosen sets, at equal ages

    @classmethod
    def of_batches(cls, ages: Floats, units: Floats, failures: Floats) -> "Outcomes":
        """The outcomes of batches.

        Those of one age share their waits, so need no model to compare.
        """
        age = np.unique(ages, return_inverse=True)[1]
        sizes = totals(age, units)
        band = np.unique((np.cumsum(sizes) - sizes) // LEAST_IN_BAND, return_inverse=True)[1][age]
        bands = int(band.max()) + 1

        def compared(chosen: Bools) -> RiskSets:
            failed, at_risk = (
                totals(chosen * bands + band, x, 2 * bands).reshape(2, -1)
                for x in (failures, units)
            )
            return RiskSets(failed, at_risk * failed.any(axis=0))

        return cls(units, failures, compared)


def refuse_hindsight(name: str, column: Column, outcomes: Outcomes, place: Place) -> None:
    """Refuse a column whose labels, one for each set of units, follow from the outcome."""
    if not outcomes.failures.any():
        return
    units, failures = (
        totals(column.codes, x, len(column.values)) for x in (outcomes.units, outcomes.failures)
    )
    for values, least, most in _suspects(column, units, failures):
        sets = outcomes.compared(values[column.codes])
        *_, chance, ratio = against_the_rest(sets.failures, sets.at_risk, 1)
        if chance > BY_CHANCE or least < ratio < most:
            continue
        words = [x for x in column.values[values] if x != ""]
        held = " or ".join(["empty"] * ("" in column.values[values]) + [*map(quoted, words[:3])])
        renamed = f"If {listed(words, 3)} is such a value, give it another name in the table."
        raise InputError.about(
            place.at_key(BY),
            f"{BY} names {quoted(name)}, but in {place.at_column(None)} it is {held} for "
            f"{units[values].sum():,.0f} of the {units.sum():,.0f} units, and for "
            f"{failures[values].sum():,.0f} of the {failures.sum():,.0f} failures. So it seems to "
            "have been filled in by what became of each unit, and a rate for each value would give "
            "a wrong forecast.",
            without_column(name),
            "Or give every unit the value that it had at its start.",
            renamed if words else "",
        )


def _suspects(
    column: Column, units: Floats, failures: Floats
) -> Iterator[tuple[Bools, float, float]]:
    """Sets of values, each with the limits of a believable ratio of its rate to the others'."""
    unstated = placeholders(column.values)
    if unstated.any():
        yield unstated, 1 / UNLIKE, UNLIKE
    if unstated.sum() > 1:  # one may mark the failed units, and another the rest
        for i in np.flatnonzero(unstated):
            yield np.arange(len(unstated)) == i, 1 / UNLIKE, UNLIKE
    if (none := np.array([x.casefold() == "none" for x in column.values])).any():
        yield none, 1 / UNLIKE_IF_NONE, np.inf
    if ((failures == 0) | (failures >= units)).all():  # whatever the words, they tell the outcome
        yield failures == 0, 1 / UNLIKE, np.inf


# --------------------------------------------------------------------------------------------------
# The columns that nothing used, and the records that `by` would give with each of them.
#
# Nothing is read until the records are asked for, since most commands never ask.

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
