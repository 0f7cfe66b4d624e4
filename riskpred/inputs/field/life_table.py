"""Field data as a life table: failed and running units in one list."""

from dataclasses import replace
from functools import partial

import numpy as np

from riskpred.field.model.fleet import Fleet, Kind, Rows
from riskpred.inputs.field.clock import Clock
from riskpred.inputs.field.costs import read_costs
from riskpred.inputs.field.dated_life import dated_units
from riskpred.inputs.field.grouping import Grouping
from riskpred.inputs.field.life_ages import aged_units, has_intervals, with_entry
from riskpred.inputs.field.life_columns import find_life_table
from riskpred.inputs.field.life_modes import select_units
from riskpred.inputs.field.life_on_file import observed_from
from riskpred.inputs.field.life_serials import warn_of_repeated_serials
from riskpred.inputs.field.life_traits import LifeRows
from riskpred.inputs.field.mode_labels import parts_among, read_modes
from riskpred.inputs.field.readings import read_readings
from riskpred.inputs.field.records import LifeRecords, Origins
from riskpred.inputs.field.repair_history import as_history
from riskpred.inputs.field.rules import warn_of_ranges_on
from riskpred.inputs.field.spare_columns import with_spare_columns
from riskpred.inputs.field.spec import DataSpec
from riskpred.inputs.status import as_outcomes
from riskpred.inputs.status_words import Status
from riskpred.inputs.tables.date_columns import read_dates
from riskpred.inputs.tables.reader import Reader
from riskpred.inputs.tables.table import Table
from riskpred.notices import quoted


def read_life_table(spec: DataSpec, reader: Reader) -> LifeRecords:
    data = spec.data
    table, in_use = find_life_table(spec, reader)
    grouping = Grouping.of(spec, table)
    table, status, stated = select_units(table, spec.repeats, reader)
    warn_of_ranges_on(table, ["age", "lower", "upper", "end_date", "report_date"])
    if not spec.repeats:
        warn_of_repeated_serials(table)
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
    if spec.repeats:
        rows, table_rows = as_history(table, rows, table_rows, as_outcomes(stated) == Status.FAILED)
    costs = read_costs(table, table_rows, rows.count * rows.failed)
    if not reader.problems:
        table.account["units"] = Fleet(rows, repeats=spec.repeats).units
        table.account["retired" if spec.tracked else "failures"] = fleet.reports
        if removed := int(rows.count[rows.kind == Kind.REMOVED].sum()):
            table.account["removed"] = removed
    life_rows = LifeRows(table, as_outcomes(stated), table_rows, spec.repeats)
    records = LifeRecords(
        batches=fleet.batches,
        rows=rows,
        origins=Origins.of(table, table_rows, [_age_role(table, dated)]),
        freeze=data.freeze,
        clock=clock,
        problems=reader.problems,
        observed_from=observed_from(table, rows, data.first_on_file, clock if dated else None),
        modes=read_modes(table, table_rows[rows.failed]) if spec.by_mode else None,
        costs=costs,
        age_slack=slack[table_rows],
        report_width=report_width,
        noticed=parts_among(table, table_rows[rows.failed & (rows.count > 0)]),
        dated=dated,
        ages_in_use=in_use,
        flagged=table.flagged[table_rows],
        headers=table.headers,
        traits=life_rows.traits(grouping, rows),
        scope_columns=grouping.scope_columns(table),
    )
    return with_spare_columns(records, table, grouping, partial(life_rows.regrouped, records))


def _pass_over_entry_dates(table: Table) -> None:
    header = table.headers["entry_date"]
    if "entry" in table:
        reason = f"{quoted(table.headers['entry'])} gives the entry"
        other = table.block.ignores("Or go by the dates.", table.headers["entry"])
    else:
        reason = "the table was read by its ages"
        other = table.block.asks("Or give the age when observation began.", "columns.entry")
    table.mark_unused("entry_date")
    table.warn(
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
