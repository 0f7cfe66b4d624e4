"""From a life table to its records, with the traits of its rows."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from riskpred.errors import InputError
from riskpred.field.model.fleet import Fleet, Kind, Rows
from riskpred.field.model.risk_sets import followed
from riskpred.inputs.field.clock import Clock
from riskpred.inputs.field.costs import read_costs
from riskpred.inputs.field.grouping import (
    BY,
    Grouping,
    Outcomes,
    refuse_hindsight,
    with_spare_columns,
)
from riskpred.inputs.field.life.ages import aged_units, has_intervals, with_entry
from riskpred.inputs.field.life.columns import find_life_table
from riskpred.inputs.field.life.counts import COUNTED, check_counted_columns, unfolded
from riskpred.inputs.field.life.dates import dated_units, observed_from
from riskpred.inputs.field.life.histories import as_history, doubt_repeated_serials, find_history
from riskpred.inputs.field.life.outcomes import select_units, shares_a_value
from riskpred.inputs.field.mode_labels import parts_among, read_modes
from riskpred.inputs.field.records import Cells, LifeRecords, Origins, Traits
from riskpred.inputs.field.rules import CHOOSE_MODE, warn_of_ranges_on, without_column
from riskpred.inputs.field.spec import DataSpec
from riskpred.inputs.field.usage import read_readings
from riskpred.inputs.status import Status, as_outcomes
from riskpred.inputs.tables.date_columns import read_dates
from riskpred.inputs.tables.labels import as_labels
from riskpred.inputs.tables.numbers import is_missing
from riskpred.inputs.tables.reader import Reader
from riskpred.inputs.tables.table import Table
from riskpred.notices import listed, quoted
from riskpred.stats.arrays import Bools, Ints

# --------------------------------------------------------------------------------------------------
# The traits of a life table's rows. Here a column may also say what became of each unit.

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


# --------------------------------------------------------------------------------------------------
# Field data as a life table: failed and running units in one list.


def read_life_table(spec: DataSpec, reader: Reader) -> LifeRecords:
    data = spec.data
    table, in_use = find_life_table(spec, reader)
    table, is_history = _with_status(table, spec)
    grouping = Grouping.of(spec, table)
    table, status, stated = select_units(table, is_history, reader)
    warn_of_ranges_on(table, ["age", "lower", "upper", "end_date", "report_date"])
    if not is_history:
        doubt_repeated_serials(table, status == Status.FAILED)
    has_dates = "start_date" in table and "end_date" in table
    has_ages = ("age" in table or "lower" in table) and "failure_date" not in table
    dated = has_dates and (data.freeze is not None or not has_ages)
    clock: Clock | None
    slack, report_width = np.zeros(len(table)), 0.0
    if "entry_date" in table and ("entry" in table or not dated):
        _pass_over_entry_dates(table)
    if dated:
        table.flag_cells(
            stated != as_outcomes(stated),
            "status",
            "Such a failure needs ages: give the table as lower and upper, without end dates.",
        )
        units = dated_units(table, status, spec)
        fleet, table_rows, clock = units.fleet, units.table_rows, units.clock
        slack[table_rows], report_width = units.age_slack, units.report_width
        rows = with_entry(table, fleet.rows, table_rows)
    else:
        fleet = aged_units(table, status, stated, data.rounding)
        table_rows = np.arange(len(table))
        rows = with_entry(table, fleet.rows, table_rows)
        rows, clock = (rows, None) if in_use else _with_start_dates(table, rows, spec)
    if spec.usage_unit is not None and not in_use:
        failed = np.bincount(table_rows[rows.failed], minlength=len(table)) > 0
        rows = replace(rows, reading=read_readings(table, failed)[table_rows])
    later_repairs = 0
    if is_history:
        repair = as_outcomes(stated) == Status.FAILED
        rows, table_rows, later_repairs = as_history(table, rows, table_rows, repair, spec)
    repeats = spec.repeats or later_repairs > 0
    costs = read_costs(table, table_rows, rows.count * rows.failed)
    if not reader.problems:
        table.account["units"] = Fleet(rows, repeats=repeats).units
        table.account["retired" if spec.tracked else "failures"] = Fleet(rows).reports
        if removed := int(rows.count[rows.kind == Kind.REMOVED].sum()):
            table.account["removed"] = removed
    life_rows = LifeRows(table, as_outcomes(stated), table_rows, repeats)
    records = LifeRecords(
        batches=fleet.batches,
        rows=rows,
        origins=Origins.of(table, table_rows, [_age_role(table, dated)]),
        freeze=data.freeze,
        clock=clock,
        problems=reader.problems,
        observed_from=observed_from(table, data.first_on_file, clock if dated else None),
        modes=read_modes(table, table_rows[rows.failed]) if spec.by_mode else None,
        costs=costs,
        cells=Cells(table, table_rows[rows.count > 0], rows.failed[rows.count > 0]),
        age_slack=slack[table_rows],
        report_width=report_width,
        noticed=replace(
            parts_among(table, table_rows[rows.failed & (rows.count > 0)]),
            repeat_claims=later_repairs,
        ),
        dated=dated,
        ages_in_use=in_use,
        flagged=table.flagged[table_rows],
        headers=table.headers,
        traits=life_rows.traits(grouping, rows),
        scope_columns=grouping.scope_columns(table),
    )
    return with_spare_columns(records, table, grouping, partial(life_rows.regrouped, records))


def _with_status(table: Table, spec: DataSpec) -> tuple[Table, bool]:
    """The table with any counts of outcomes as a status and a count; and if it is a history."""
    counted = table.columns.keys() & COUNTED
    if counted:
        table = check_counted_columns(table)
    history = None if spec.tracked or len(counted) > 1 else find_history(table, spec.repeats)
    table = table if history is None else history
    if counted == {"failed"} and history is None:
        header = table.headers["failed"]
        table.ask(
            "no_survivors",
            f"{table.name} counts failures in {quoted(header)}, but no running units, so all the "
            "units are taken to have failed.",
            table.block.asks("Say which column counts the running units.", "columns.running"),
            table.block.asks(
                "If a 0 ends a unit's record, say which names the unit.", "columns.serial"
            ),
            place=table.column_place("failed"),
        )
    if counted:
        table = unfolded(table, zero_ends_history=history is not None)
    return table, spec.repeats or history is not None


def _pass_over_entry_dates(table: Table) -> None:
    header = table.headers["entry_date"]
    if "entry" in table:
        reason = f"{quoted(table.headers['entry'])} gives the entry"
        other = table.block.ignores("Or go by the dates.", table.headers["entry"])
    else:
        reason = "the table was read by its ages"
        other = table.block.asks("Or give the age when observation began.", "columns.entry")
    table.mark_unused("entry_date")
    (table.warn if "entry" in table else table.ask)(
        "unused_column",
        f"Column {quoted(header)} of {table.name} was not used, since {reason}.",
        table.block.ignores("Set it aside.", header),
        other,
        place=table.column_place("entry_date"),
    )


def _age_role(table: Table, dated: bool) -> str:
    """The column that a row's age was read from."""
    if dated:
        return "end_date"
    return "upper" if has_intervals(table) else "age"


def _with_start_dates(table: Table, rows: Rows, spec: DataSpec) -> tuple[Rows, Clock | None]:
    """The rows with the ages of the failures' batches, and the clock, if the dates give them."""
    if "start_date" not in table or spec.data.freeze is None:
        return rows, None
    starts = read_dates(table, ["start_date"])["start_date"]
    clock = Clock.of(spec, table.place, starts, [])
    batch_age = np.where(rows.failed & starts.known, -clock.middle(starts), np.inf)
    return replace(rows, batch_age=batch_age), clock
