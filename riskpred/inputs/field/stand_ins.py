"""The dates of a business system's export, which serve in place of the ones that the model needs.

Tables that can be read without them are, so that a saved config keeps its numbers.
"""

from dataclasses import replace

from riskpred.inputs.field.spec import DataSpec
from riskpred.inputs.tables.table import Table

STANDS_FOR = {
    "in_service_dt": "start_date",
    "build_date": "ship_date",
    "repair_date": "failure_date",
    "paid_date": "report_date",
}


def note(table: Table, phrase: str) -> None:
    """Say in the table's account what was decided."""
    table.account.setdefault("notes", []).append(phrase)


def needs_stand_ins(batches: Table, failures: Table, spec: DataSpec) -> bool:
    origins = ["age", "ship_date"] if spec.from_shipment else ["age", "ship_date", "start_date"]
    events = ["age", "failure_date", "report_date"]
    readable = any(x in batches for x in origins) and any(x in failures for x in events)
    named = not STANDS_FOR.keys().isdisjoint([*batches.spec.columns, *failures.spec.columns])
    return named or spec.estimates_lag or not readable


def with_stand_ins(batches: Table, failures: Table, spec: DataSpec) -> tuple[Table, Table]:
    """The tables with each stand-in under the role that it serves, or marked as unused."""
    if needs_stand_ins(batches, failures, spec):
        batches = _promoted(batches, "in_service_dt")
        for role in ("in_service_dt", "repair_date", "paid_date"):
            failures = _promoted(failures, role)
        # A build date never displaces the start of service, but a sales lag may count from it.
        lacks_origin = spec.from_shipment or "start_date" not in batches
        if (
            lacks_origin
            and "build_date" in batches
            and not {"age", "ship_date"} & {*batches.columns}
        ):
            note(batches, "the build date stands in for shipment")
            batches = _promoted(batches, "build_date")
            failures = _promoted(_unused(failures, "ship_date"), "build_date")
    return _without_the_rest(batches), _without_the_rest(failures)


def _promoted(table: Table, stand_in: str) -> Table:
    role = STANDS_FOR[stand_in]
    if stand_in not in table or role in table:
        return table
    columns = table.account["columns"]
    columns[role] = columns.pop(stand_in)
    return _unused(table.with_column(role, table.positions[stand_in]), stand_in)


def _unused(table: Table, role: str) -> Table:
    if role not in table:
        return table
    table.mark_unused(role)
    return replace(
        table,
        positions={name: i for name, i in table.positions.items() if name != role},
        columns={name: column for name, column in table.columns.items() if name != role},
    )


def _without_the_rest(table: Table) -> Table:
    for stand_in, role in STANDS_FOR.items():
        would_help = stand_in != "build_date" and role not in table and "age" not in table
        if stand_in in table and would_help:
            table.warn_unused(table.headers[stand_in], role)
        table = _unused(table, stand_in)
    return table
