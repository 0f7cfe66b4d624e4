"""The traits of a life table's rows. Here a column may also say what became of each unit."""

from dataclasses import dataclass, replace

import numpy as np

from riskpred.errors import InputError
from riskpred.field.model.fleet import Kind, Rows
from riskpred.field.model.risk_sets import followed
from riskpred.inputs.field.grouping import BY, Grouping
from riskpred.inputs.field.hindsight import Outcomes, refuse_hindsight
from riskpred.inputs.field.life_modes import shares_a_value
from riskpred.inputs.field.records import LifeRecords
from riskpred.inputs.field.remedies import CHOOSE_MODE, without_column
from riskpred.inputs.field.traits import Traits
from riskpred.inputs.status_words import Status
from riskpred.inputs.tables.labels import as_labels
from riskpred.inputs.tables.numbers import is_missing
from riskpred.inputs.tables.table import Table
from riskpred.notices import listed, quoted
from riskpred.stats.arrays import Bools, Ints

OUTCOMES = ("age", "lower", "upper", "end_date", "report_date", "status", "count")


@dataclass(frozen=True)
class LifeRows:
    table: Table
    status: Ints  # as the table states it, whatever the freeze and the chosen failure mode
    table_rows: Ints  # of the records
    repeats: bool

    def traits(self, grouping: Grouping, rows: Rows) -> Traits:
        """The attributes of these rows of the records, and the plans that cover them."""
        for name, position in grouping.by.items():
            self._refuse_an_outcome(name, position)
            if not self.table.problems:
                self._refuse_hindsight(name, position, rows)
        used = self._among_all(self.table_rows)
        at_risk = self._among_all(self.table_rows[(rows.kind == Kind.RUNNING) & (rows.count > 0)])
        return grouping.traits(self.table, used, at_risk)[self.table_rows]

    def regrouped(self, records: LifeRecords, grouping: Grouping) -> LifeRecords:
        """The records that a grouping with one more column would have given."""
        name = list(grouping.by)[-1]
        self._refuse_a_likely_outcome(name, grouping.by[name])
        unrecorded = replace(self, table=self.table.unrecorded())
        return replace(records, traits=unrecorded.traits(grouping, records.rows))

    def _among_all(self, rows: Ints) -> Bools:
        found = np.zeros(len(self.table), dtype=bool)
        found[rows] = True
        return found

    def _refuse_an_outcome(self, name: str, position: int) -> None:
        place = self.table.sheet.column_place(position).at_key(BY)
        if (role := self.table.role_at(position)) in OUTCOMES:
            raise InputError.about(
                place,
                f"{BY} names {quoted(name)}, which {self.table.name} gives as the {role} of its "
                "rows.",
                "Name a column that every unit has from its start.",
            )
        column = as_labels(self.table.column_at(position))
        failed = self.status == Status.FAILED
        stated = failed & ~column.map(is_missing, bool)
        if failed.all() or not stated.any():
            return
        blank_if_unfailed = column.blank[~failed].mean() > 0.5 and not column.blank[failed].any()
        if blank_if_unfailed or not shares_a_value(column, failed, ~failed):
            shared = ~failed & np.isin(column.codes, column.codes[stated])
            raise InputError.about(
                place,
                f"{BY} names {quoted(name)}, but in {self.table.name} its values, such as "
                f"{listed(column[stated].values, 4)}, are known only for failed units: "
                f"{stated.sum():,} of the {failed.sum():,} failed rows have one, and "
                f"{shared.sum():,} of the {(~failed).sum():,} others.",
                without_column(name),
                CHOOSE_MODE,
            )

    def _refuse_hindsight(self, name: str, position: int, rows: Rows) -> None:
        counted = rows.count > 0
        column = as_labels(self.table.column_at(position))[self.table_rows[counted]]
        rows = rows[counted]
        outcomes = Outcomes(
            rows.count * ~(rows.failed & self.repeats),
            rows.count * rows.failed,
            lambda chosen: followed(rows, chosen.astype(int), 2, self.repeats),
        )
        refuse_hindsight(name, column, outcomes, self.table.sheet.column_place(position))

    def _refuse_a_likely_outcome(self, name: str, position: int) -> None:
        """Refuse a column that may tell the outcome.

        A user may name it, but it is not suggested.
        """
        codes = as_labels(self.table.column_at(position)).codes
        of_running = np.unique(codes[self.status == Status.RUNNING])
        of_failures = codes[self.status == Status.FAILED]
        apart = np.isin(of_failures, of_running).sum() < len(of_failures) / 2
        if len(of_running) == 1 or (len(of_running) and apart):
            raise InputError(f"{quoted(name)} may say what became of each unit.")
