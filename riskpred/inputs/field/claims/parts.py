"""Cohorts split so that each part has one set of traits, and the part that each claim is on."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from riskpred.errors import InputError
from riskpred.field.model.fleet import Batches, Rows
from riskpred.inputs.field.claims.placing import find_cohorts
from riskpred.inputs.field.claims.sales import NO_MATCH, SEVERAL, UNSTATED, Cohorts, joint_names
from riskpred.inputs.field.claims.table import Claims
from riskpred.inputs.field.grouping import BY, Grouping, Outcomes, refuse_hindsight, scope_key
from riskpred.inputs.field.records import Traits
from riskpred.inputs.field.rules import CHOOSE_MODE, without_column
from riskpred.inputs.field.spec import DataSpec
from riskpred.inputs.tables.column import Column
from riskpred.inputs.tables.headers import as_text
from riskpred.inputs.tables.labels import as_labels, label_key
from riskpred.inputs.tables.numbers import is_missing
from riskpred.inputs.tables.selection import judge
from riskpred.inputs.tables.table import Table
from riskpred.inputs.tables.where import Condition, named_column
from riskpred.notices import Notice, listed, quoted
from riskpred.stats.arrays import Bools, Floats, Ints, group_rows, totals

# --------------------------------------------------------------------------------------------------
# The columns that a grouping names in the table of batches, and that the claims have too.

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
    if grouping.warranty is not None:
        for ours in _deciding_the_warranty(batches, grouping.warranty):
            theirs = _same_column(batches, ours, claims, "columns.warranty")
            if theirs is not None and ours not in labelled:
                terms = _by_label(batches.column_at(ours), claims.table, theirs)
                # With other values, the claims' column means something else, such as a flag.
                if np.isin(terms.of_claims, [ANY, *np.unique(terms.of_units)]).all():
                    found.append(terms)
    for condition in grouping.conditions:
        theirs = _same_column(batches, condition.column, claims, condition.setting)
        if condition.has_range and theirs is not None:
            found.append(_by_range(batches, condition, claims.table, theirs))
    return found


def _deciding_the_warranty(batches: Table, warranty: int) -> Iterator[int]:
    """The column of warranties, and any unused one, such as the market, that settles them."""
    yield warranty
    terms = batches.column_at(warranty).codes
    if not np.ptp(terms):
        return
    for position in range(len(batches.sheet.header)):
        if batches.role_at(position) is None and position not in batches.ignored:
            codes = batches.column_at(position).codes
            if len(group_rows(codes, terms)[0]) == len(np.unique(codes)):
                yield position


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


# --------------------------------------------------------------------------------------------------
# Cohorts split so that each part has one set of traits, and the part that each claim is on.
#
# Parts keep their cohort's age, so splitting leaves the steady fit as it is.


@dataclass(frozen=True)
class Parts:
    table: Table  # of batches
    cohorts: Cohorts
    grouping: Grouping
    traits: Traits  # of each part
    table_rows: Ints  # each part's first
    of_row: Ints  # each table row's part; -1 if it was left out
    shared: list[SharedColumn]

    @classmethod
    def of(
        cls, table: Table, cohorts: Cohorts, grouping: Grouping, traits: Traits, claims: Claims
    ) -> "Parts":
        used = np.flatnonzero(cohorts.of_row >= 0)
        first, part = group_rows(cohorts.of_row[used], *(x[used] for x in traits.codes))
        of_row = np.full(len(table), -1)
        of_row[used] = part
        shared = shared_columns(table, grouping, claims)
        return cls(table, cohorts, grouping, traits[used[first]], used[first], of_row, shared)

    @property
    def cohort(self) -> Ints:
        """The cohort of each part."""
        return self.cohorts.of_row[self.table_rows]

    @property
    def batches(self) -> Batches:
        ages = self.cohorts.ages[self.cohort]
        return self.traits.given_to(Batches(self._names(), ages, self._units))

    @property
    def _units(self) -> Floats:
        used = self.of_row >= 0
        return totals(self.of_row[used], self.cohorts.row_units[used])

    def _names(self) -> tuple[str, ...]:
        """Each part's name. Batches whose attributes differ share no joint name."""
        if "batch" not in self.table or not self.traits.attributes:
            return tuple(self.cohorts.names[i] for i in self.cohort)
        _, alike = group_rows(self.cohort, *self.traits.attribute_codes)
        labels, label = self.table.labels("batch")
        used = np.flatnonzero((self.of_row >= 0) & (label >= 0))
        first, _ = group_rows(self.of_row[used], label[used])
        rows = np.sort(used[first])
        own = [labels[i] for i in label[rows]]
        names = joint_names(own, alike[self.of_row[rows]], alike.max() + 1, named=True)
        return tuple(names[i] for i in alike)

    def narrowed(self, claims: Claims, cohort: Ints) -> Ints:
        """Each claim's cohort, also where only its values in the shared columns settle that."""
        unsettled = cohort == SEVERAL
        if self._varying:  # otherwise it is enough to share out the claims that have no batch
            unsettled |= cohort == UNSTATED
        cohort = cohort.copy()
        for rows, parts in self._possible_parts(np.flatnonzero(unsettled)):
            if len(among := np.unique(self.cohort[parts])):
                found = find_cohorts(claims, self.cohorts[among], rows)
                cohort[rows[found >= 0]] = among[found[found >= 0]]
        return cohort

    def placed(self, claims: Claims, rows: Rows, table_rows: Ints) -> Rows:
        """The claims, each on its part and not its cohort. One that fits no one part is flagged."""
        cohort = np.full(len(claims.table), UNSTATED)
        cohort[table_rows] = rows.batch
        part = cohort.copy()
        size = len(self.cohorts.names)
        for own, parts in self._possible_parts(np.flatnonzero(cohort >= 0)):
            only = np.full(size, NO_MATCH)
            only[self.cohort[parts]] = parts
            only[np.bincount(self.cohort[parts], minlength=size) > 1] = SEVERAL
            part[own] = only[cohort[own]]
        if claims.units:
            of_unit = claims.units.of_claims(self.of_row)
            part = np.where((of_unit >= 0) & (self.cohort[of_unit] == cohort), of_unit, part)
        table = claims.table
        table.flag(part == NO_MATCH, lambda i: self._contradicted(table, i, int(cohort[i])))
        table.flag(part == SEVERAL, lambda i: self._undecided(table, i, int(cohort[i])))
        if self._varying:
            unplaced = np.zeros(len(table), dtype=bool)
            unplaced[table_rows] = rows.batch < 0
            table.flag(unplaced, lambda i: self._without_batch(claims, i))
        rows = replace(rows, batch=np.maximum(part[table_rows], UNSTATED))
        if self._varying and not table.problems:
            self._refuse_hindsight(rows)
        return rows

    def _refuse_hindsight(self, rows: Rows) -> None:
        units = self._units
        failures = totals(rows.batch, rows.count, len(units))
        outcomes = Outcomes.of_batches(self.cohorts.ages[self.cohort], units, failures)
        for name in self._varying:
            place = self.table.sheet.column_place(self.grouping.by[name])
            refuse_hindsight(name, self.traits.attributes[name], outcomes, place)

    @property
    def _varying(self) -> list[str]:
        return [name for name, x in self.traits.attributes.items() if len(x.values) > 1]

    def _possible_parts(self, claims: Ints) -> Iterator[tuple[Ints, Ints]]:
        """Sets of these claims that agree in the shared columns, and the parts that they fit."""
        if not len(claims):
            return
        if not self.shared:
            yield claims, np.arange(len(self.table_rows))
            return
        # A list of sales may repeat a few kinds of row a million times.
        kinds, _ = group_rows(self.of_row, *(x.of_units for x in self.shared))
        kinds = kinds[self.of_row[kinds] >= 0]
        _, alike = group_rows(*(x.of_claims[claims] for x in self.shared))
        in_order = claims[np.argsort(alike, kind="stable")]
        for rows in np.split(in_order, np.cumsum(np.bincount(alike))[:-1]):
            yield rows, np.unique(self.of_row[self._fitting(kinds, int(rows[0]))])

    def _fitting(self, table_rows: Ints, claim: int) -> Ints:
        fits: Bools = np.ones(len(table_rows), dtype=bool)
        for column in self.shared:
            if column.of_claims[claim] != ANY:
                fits &= column.of_units[table_rows] == column.of_claims[claim]
        return table_rows[fits]

    def _contradicted(self, claims: Table, claim: int, cohort: int) -> Notice:
        own = np.flatnonzero(self.cohorts.of_row == cohort)
        stated = [x for x in self.shared if x.of_claims[claim] != ANY]
        wrong = [x for x in stated if x.of_claims[claim] not in x.of_units[own]] or stated
        cells = " and ".join(f"{x.header} is {quoted(x.cell(claim))}" for x in wrong)
        return Notice.at(
            claims.place_of(claim).at_column(wrong[0].header),
            f"{cells}, but batch {quoted(self.cohorts.names[cohort])} in {self.table.name} has "
            "no such units.",
            "Correct one of them.",
            claims.block.ignores(
                f"If the column means something else in {claims.name}, set it aside.",
                wrong[0].header,
            ),
        )

    def _undecided(self, claims: Table, claim: int, cohort: int) -> Notice:
        own = self._fitting(np.flatnonzero(self.cohorts.of_row == cohort), claim)
        traits = self.traits[np.unique(self.of_row[own])]
        batch = f"the claim is on batch {quoted(self.cohorts.names[cohort])} of {self.table.name}"
        for name, column in traits.attributes.items():
            if len(column.values) > 1:
                return Notice.at(
                    claims.place_of(claim).at_key(BY),
                    f"{batch}, whose {name} may be {listed(column.values, 6)}.",
                    f"Give the claim its {name} too.",
                    without_column(name),
                )
        if traits.warranties is not None and np.ptp(traits.warranties):
            header = self.table.headers["warranty"]
            return Notice.at(
                claims.place_of(claim),
                f"{batch}, whose units have different warranties.",
                f"Give the claim its {header} too, or its serial number.",
            )
        plan = next(plan for plan, covered in traits.scopes.items() if len(set(covered)) > 1)
        keys = ", ".join(condition.key for condition in self.grouping.scopes[plan])
        return Notice.at(
            claims.place_of(claim).at_key(scope_key(plan)),
            f"{batch}, of which {scope_key(plan)} covers only a part.",
            f"Give the claim its {keys} as exactly as the batches have it, or let the plan cover "
            "whole batches.",
        )

    def _without_batch(self, claims: Claims, claim: int) -> Notice:
        return Notice.at(
            claims.table.place_of(claim).at_key(BY),
            f"the claim has no batch, so it cannot be set against the units of one "
            f"{self._varying[0]}.",
            f"Give its batch or {claims.origin}.",
            without_column(self._varying[0]),
        )
