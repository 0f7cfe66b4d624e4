"""Cohorts split so that each part has one set of traits, and the part that each claim is on.

Parts keep their cohort's age, so splitting leaves the steady fit as it is.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from riskpred.field.model.batches import Batches
from riskpred.field.model.fleet import Rows
from riskpred.inputs.field.claim_batches import find_cohorts
from riskpred.inputs.field.claims import Claims
from riskpred.inputs.field.cohorts import NO_MATCH, SEVERAL, UNSTATED, Cohorts, joint_names
from riskpred.inputs.field.grouping import BY, Grouping, scope_key
from riskpred.inputs.field.hindsight import Outcomes, refuse_hindsight
from riskpred.inputs.field.remedies import without_column
from riskpred.inputs.field.shared_columns import ANY, SharedColumn, shared_columns
from riskpred.inputs.field.traits import Traits
from riskpred.inputs.tables.table import Table
from riskpred.notices import Notice, listed, quoted
from riskpred.stats.arrays import Bools, Floats, Ints, group_rows, totals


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
