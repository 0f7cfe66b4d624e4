"""A table of batches or sales, as cohorts."""

import numpy as np

from riskpred.errors import InputError
from riskpred.inputs.field.clock import Clock
from riskpred.inputs.field.cohorts import Cohorts, cohort_names, distinct_rows
from riskpred.inputs.field.rules import warn_of_shipments
from riskpred.inputs.field.serials import in_any_case
from riskpred.inputs.field.spec import DataSpec
from riskpred.inputs.field.unit_list import lists_units
from riskpred.inputs.tables.date_columns import read_dates
from riskpred.inputs.tables.dates import Days
from riskpred.inputs.tables.table import Table
from riskpred.notices import Remedy
from riskpred.results import wording
from riskpred.stats.arrays import Bools, Floats, Ints, group_rows, totals


def choose_origin(table: Table, spec: DataSpec) -> str:
    """The column that batches' ages count from."""
    roles = ["start_date", "age", "ship_date"]
    if spec.from_shipment:
        roles = ["ship_date", "age", "start_date"]
    if spec.data.freeze is None:
        roles.insert(0, "age")
    origin = next(role for role in roles if role in table)
    if origin == "start_date" and spec.from_shipment:
        raise InputError.about(
            table.place.at_column(table.headers[origin]).at_key("model.sales_lag"),
            f"{table.name} gives start_date, the entry into service, so model.sales_lag would "
            "count the wait twice.",
            Remedy("Remove the lag.", {"model.sales_lag": None}),
            table.block.reads(
                "Only if those dates are shipments, read them so.",
                ship_date=table.headers[origin],
                **dict.fromkeys(table.spec.columns.keys() & {origin}),
            ),
        )
    return origin


def read_sales_dates(table: Table, origin: str, with_service: bool) -> dict[str, Days]:
    """The dates that ages count from; and beside shipments, if asked, the starts of service."""
    roles = [origin, "start_date"] if origin == "ship_date" and with_service else [origin]
    for role in ("start_date", "age", "ship_date"):
        if role not in roles:
            table.mark_unused(role)
    if origin == "ship_date":
        warn_of_shipments(table)
    return {} if origin == "age" else read_dates(table, roles)


def cohorts_by_date(
    table: Table, origin: str, days: dict[str, Days], clock: Clock, starts_unknown: bool
) -> Cohorts:
    units, starts = _units(table), days[origin]
    labels, label = _labels(table)
    undated = table.missing(origin)
    unsold = _unsold(table)
    table.flag_cells(undated & ~unsold, origin, "Give every row its date.")
    first, last = clock.span(starts)
    late = first >= 0
    table.leave_out("started after the freeze", int(late.sum()))
    table.leave_out("not yet in service", int((undated & unsold).sum()))
    if origin == "ship_date" and "start_date" in days:
        unsold |= days["start_date"].first >= clock.end
    shipped = 0.0 if starts_unknown else units[unsold & ~undated & ~late].sum()
    _count_unsold(table, units[unsold & undated].sum(), shipped)
    kept = np.flatnonzero(~late & ~(undated & unsold))
    # A list of sales may have many rows for one date.
    index, cohort = distinct_rows(label[kept], starts.first[kept])
    rows = kept[index]
    names = cohort_names(labels, label, starts, rows)
    of_row = np.full(len(table), -1)
    of_row[kept] = cohort
    return Cohorts(names, first[rows], last[rows], totals(cohort, units[kept]), rows, of_row, units)


def _unsold(table: Table) -> Bools:
    """The rows with no start of service. A bare quantity with no date may be a total instead."""
    if "start_date" not in table:
        return np.zeros(len(table), dtype=bool)
    unsold = table.missing("start_date")
    if unsold.any() and not lists_units(table):
        unsold &= ~table.missing("ship_date")
    return unsold


def _count_unsold(table: Table, left_out: float, shipped: float) -> None:
    if not left_out + shipped > 0:
        return
    table.account["unsold"] = int(left_out + shipped)
    if left_out:
        table.note(
            f"the forecast leaves out {wording.counted(left_out, 'unsold unit')} (to add them, "
            "give forecast.future_units)",
        )
    if shipped:
        table.note(
            f"the units and the forecast include {wording.counted(shipped, 'unsold unit')}, "
            "since shipments enter service by the sales lag",
        )


def cohorts_by_age(table: Table, grouped_by: list[Ints]) -> Cohorts:
    """The cohorts of batches with ages.

    Rows may share a name only if they differ in `grouped_by`.
    """
    units = _units(table)
    labels, label = _labels(table)
    start = -table.numbers("age")
    repeated = _seen_before(group_rows(label, *grouped_by)[1]) & (label >= 0)
    table.flag_cells(repeated, "batch", "An earlier row has that name; change one.")
    # A row with no name of its own is a cohort by itself.
    label = np.where(repeated | (label < 0), -1 - np.arange(len(table)), label)
    rows, cohort = distinct_rows(label, start)
    if labels:
        names = [labels[code] if code >= 0 else "" for code in label[rows]]
    else:
        names = [str(i + 1) for i in range(len(table))]
    return Cohorts(names, start[rows], start[rows], totals(cohort, units), rows, cohort, units)


def _units(table: Table) -> Floats:
    """The units in each row. With no such column, each serial number is one unit."""
    units = table.counts("units")
    if not lists_units(table):
        table.mark_unused("serial")
        return units
    serials = table.columns["serial"]
    if "units" not in table:
        again = _seen_before(serials.codes)
        table.flag_cells(again & serials.blank, "serial", "Give every unit its serial number.")
        remedy = "An earlier row has it too. Keep one row for each unit."
        table.flag_cells(again & ~serials.blank, "serial", remedy)
    again = _seen_before(in_any_case(serials).codes) & ~serials.blank & ~table.flagged
    if len(rows := np.flatnonzero(again)):
        table.warn(
            "serial_repeated",
            f"An earlier serial number comes again in {wording.counted(len(rows), 'row')} "
            f"of {table.name}, as in row {table.rows[rows[0]]}, where "
            f"{table.describe_cell('serial', int(rows[0]))}. Each was counted as one more unit, "
            "which lowers the failure rate.",
            "Keep one row for each unit.",
            place=table.place_of(int(rows[0]), "serial"),
        )
    return units


def _labels(table: Table) -> tuple[list[str], Ints]:
    labels, label = table.labels("batch")
    if "batch" in table:
        table.flag_cells(label < 0, "batch", "Name every batch, or remove the column.")
    return labels, label


def _seen_before(codes: Ints) -> Bools:
    _, firsts = np.unique(codes, return_index=True)
    again = np.ones(len(codes), dtype=bool)
    again[firsts] = False
    return again
