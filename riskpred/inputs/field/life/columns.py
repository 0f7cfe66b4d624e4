"""Finding a life table in its file, and settling what each column stands for."""

from dataclasses import replace
from functools import partial
from typing import Any

from riskpred.config.base import TableSpec
from riskpred.errors import InputError
from riskpred.inputs.field import layouts
from riskpred.inputs.field.life.layout import life_table
from riskpred.inputs.field.spec import DataSpec
from riskpred.inputs.field.usage import check_unit, find_reading, names_a_reading, with_readings
from riskpred.inputs.open_ends import with_open_ends
from riskpred.inputs.status import refuse_codes_without_status
from riskpred.inputs.tables.headers import as_text, unit_among_words, unit_named
from riskpred.inputs.tables.reader import Reader
from riskpred.inputs.tables.resolver import Layout, Resolver
from riskpred.inputs.tables.sheet import COMPLETE, Sheet
from riskpred.inputs.tables.table import Table
from riskpred.notices import Remedy
from riskpred.results.csv_files import RETIREMENT_SAMPLE


def find_life_table(spec: DataSpec, reader: Reader) -> tuple[Table, bool]:
    """The table, and whether its ages are in units of use."""
    block = spec.data.life_table
    assert block is not None
    layout = replace(life_table(spec.time_unit), grouped_by=spec.columns)
    if spec.tracked:
        layout = replace(layout, name=RETIREMENT_SAMPLE)
    unit = spec.usage_unit
    sheet = reader.sheet(block, layout.name, partial(_score_with_use, layout, block, unit))
    given = _with_mode(sheet) if spec.by_mode else block.columns
    use = None if unit is None else _use_as_age(sheet, layout, given, unit)
    if use:
        given = {role: x for role, x in given.items() if role != "usage"} | {"age": use}
        layout = replace(layout, unit="")
    resolver = Resolver.of(sheet, layout, given)
    if "mode" in given and not resolver.sure.keys() & {"status", "upper", "failure_date", "failed"}:
        # The mode says which units failed, since nothing else does.
        resolver = Resolver.of(sheet, layout, given | {"status": given["mode"]})
    roles = resolver.positions(sheet)
    table = reader.table(sheet, layout, roles, spec.data.where)
    refuse_codes_without_status(table)
    reader.where_values.check(spec.data.where)
    table = _with_failure_dates(with_open_ends(table))
    if not use:
        return with_readings(table, unit), False
    check_unit(table, "age", unit or "")
    table.account["columns"]["usage"] = table.account["columns"].pop("age")
    return table, True


def _use_as_age(sheet: Sheet, layout: Layout, given: dict[str, str], unit: str) -> str | None:
    """The header of the use so far, if nothing in the table gives a time."""
    resolver = Resolver.of(sheet, layout, given)
    found = {role: resolver.header_of(role) for role in resolver.sure}
    if found.keys() & {"upper", "end_date"} or found.keys() >= {"start_date", "failure_date"}:
        return None
    if "age" in found:  # Age (hours), in a config whose time is in months
        stated = unit_among_words(found["age"])
        in_use = stated and stated == unit_named(unit) != unit_named(layout.unit)
        return found["age"] if in_use else None
    if "usage" in given:
        return given["usage"]
    taken = sheet.positions_of([*found.values(), *sheet.block.spec.ignore])
    position = find_reading(sheet, taken, unit)
    return None if position is None else as_text(sheet.header[position])


def _score_with_use(layout: Layout, block: TableSpec, unit: str | None, row: list[Any]) -> float:
    score = _score(layout, block, row)
    if unit is None or score >= COMPLETE:
        return score
    named = block.columns.get("usage")
    uses = [named] if named else [x for x in row if isinstance(x, str) and names_a_reading(x, unit)]
    as_age = block.model_copy(
        update={"columns": block.columns | dict(zip(["age"], uses, strict=False))}
    )
    return max(score, _score(layout, as_age, row))


def _with_mode(sheet: Sheet) -> dict[str, str]:
    """The block's `columns`, with the best header that names a mode."""
    named = sheet.block.spec.columns
    modes = Layout("modes", {"mode": ()}, substitutes=layouts.MODES)
    header = Resolver.of(sheet, modes, {}).header_of("mode")
    return {"mode": header} | named if header else named


def _score(layout: Layout, block: TableSpec, row: list[Any]) -> float:
    """A row's score as the header. One that is complete only by context ranks lower."""
    resolver = Resolver(row, layout, block.columns)
    found = len(resolver.sure.keys() - {"serial"})
    if not layout.unmet(resolver.by_header_alone - {"failure_date"}):
        return COMPLETE + found
    return COMPLETE + found / len(layout.columns) if resolver.complete else found


def _with_failure_dates(table: Table) -> Table:
    """The table with the failure date as its end date, unless other columns give the outcome."""
    if "failure_date" not in table:
        return table
    timed = "age" in table or "end_date" in table
    if (timed and "status" in table) or ("lower" in table and "upper" in table):
        return table.not_using("failure_date")
    if "end_date" in table:
        raise InputError.about(
            table.sheet.header_place,
            f"{table.name} has both an end date and a failure date, but no status.",
            "Add a status column, and give each failed or removed unit its end date.",
            table.block.ignores(
                "If no unit was removed, set the end date aside.", table.headers["end_date"]
            ),
        )
    if "start_date" not in table:
        raise InputError.about(
            table.sheet.header_place,
            f"{table.name} has a failure date, but no column for the start of service.",
            table.block.asks("Say which column it is.", "columns.start_date"),
            Remedy(
                "If you know only when units were built or shipped, give the units and the "
                "failures as two tables.",
                keys=("data.batches", "data.failures"),
            ),
        )
    return table.with_column("end_date", table.positions["failure_date"])
