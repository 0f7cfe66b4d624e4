"""Finding a life table in its file, and settling what each column stands for."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from riskpred.config.base import TableSpec
from riskpred.errors import InputError
from riskpred.inputs.field import life_layout
from riskpred.inputs.field.layouts import MODE
from riskpred.inputs.field.readings import check_unit, find_reading, names_a_reading, with_readings
from riskpred.inputs.field.spec import DataSpec
from riskpred.inputs.status import refuse_codes_without_status
from riskpred.inputs.tables import dates
from riskpred.inputs.tables.column import Column
from riskpred.inputs.tables.headers import as_text, candidates, find_column, match_columns
from riskpred.inputs.tables.layout import Layout
from riskpred.inputs.tables.numbers import parse_number
from riskpred.inputs.tables.reader import Reader
from riskpred.inputs.tables.sheet import COMPLETE, HEAD_ROWS, Sheet
from riskpred.inputs.tables.table import Table
from riskpred.inputs.tables.units import unit_among_words, unit_named
from riskpred.notices import Remedy
from riskpred.results.frames import RETIREMENT_SAMPLE

OPEN_ENDS = {"upper": {"inf", "+inf", "infinity", "∞"}, "lower": {"-inf", "-infinity", "-∞"}}


def find_life_table(spec: DataSpec, reader: Reader) -> tuple[Table, bool]:
    """The table, and whether its ages are in units of use."""
    block = spec.data.life_table
    assert block is not None
    layout = replace(life_layout.life_table(spec.time_unit), grouped_by=spec.columns)
    if spec.tracked:
        layout = replace(layout, name=RETIREMENT_SAMPLE)
    unit = spec.usage_unit
    sheet = reader.sheet(block, layout.name, partial(_score_with_use, layout, block, unit))
    given = _with_mode(sheet, block) if spec.by_mode else block.columns
    use = None if unit is None else _use_as_age(sheet, layout, given, block, unit)
    if use:
        given = {role: x for role, x in given.items() if role != "usage"} | {"age": use}
        layout = replace(layout, unit="")
    given = _with_mode_as_status(sheet, layout, given, block)
    named = life_layout.by_context(sheet.header, layout, given, block.ignore)
    if not block.columns.keys() & {"lower", "upper"}:
        named = _as_dates_if_so(named, sheet)
    roles = match_columns(
        sheet.header, layout, named | given, sheet.header_place, sheet.block, block.ignore
    )
    table = reader.table(sheet, layout, roles, spec.data.where)
    refuse_codes_without_status(table)
    reader.where_values.check(spec.data.where)
    table = _with_failure_dates(_with_open_ends(table))
    if not use:
        return with_readings(table, unit), False
    check_unit(table, "age", unit or "")
    table.account["columns"]["usage"] = table.account["columns"].pop("age")
    return table, True


def _use_as_age(
    sheet: Sheet, layout: Layout, given: dict[str, str], block: TableSpec, unit: str
) -> str | None:
    """The header of the use so far, if nothing in the table gives a time."""
    found = life_layout.by_context(sheet.header, layout, given, block.ignore)
    for role, columns in candidates(sheet.header, layout, given, block.ignore).items():
        if columns:
            found[role] = as_text(sheet.header[columns[0]])
    if found.keys() & {"upper", "end_date", "failure_date"}:
        return None
    if "age" in found:  # Age (hours), in a config whose time is in months
        stated = unit_among_words(found["age"])
        in_use = stated and stated == unit_named(unit) != unit_named(layout.unit)
        return found["age"] if in_use else None
    if "usage" in given:
        return given["usage"]
    taken = sheet.positions_of([*found.values(), *block.ignore])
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


def _with_mode(sheet: Sheet, block: TableSpec) -> dict[str, str]:
    """`columns`, with the first header that names a mode."""
    ignored = sheet.positions_of(block.ignore)
    found = [i for x in ("mode", *MODE) for i in find_column(sheet.header, x) if i not in ignored]
    return {"mode": as_text(sheet.header[found[0]])} | block.columns if found else block.columns


def _with_mode_as_status(
    sheet: Sheet, layout: Layout, given: dict[str, str], block: TableSpec
) -> dict[str, str]:
    """The mode says which units failed, if nothing else does."""
    if "mode" not in given:
        return given
    found = {*candidates(sheet.header, layout, given, block.ignore)}
    found |= life_layout.by_context(sheet.header, layout, given, block.ignore).keys()
    return (
        given if found & {"status", "upper", "failure_date"} else given | {"status": given["mode"]}
    )


def _score(layout: Layout, block: TableSpec, row: list[Any]) -> float:
    """A header that says it all ranks above one that is complete only by context."""

    def complete(roles: set[str]) -> bool:
        return all(roles.intersection(needed) for needed in layout.required)

    found = {role for role, columns in candidates(row, layout, block.columns).items() if columns}
    found.discard("serial")
    if complete(found - {"failure_date"}):
        return COMPLETE + len(found)
    found |= life_layout.by_context(row, layout, block.columns).keys()
    return COMPLETE + len(found) / len(layout.columns) if complete(found) else len(found)


def _as_dates_if_so(named: dict[str, str], sheet: Sheet) -> dict[str, str]:
    """Start and End may be ages or dates, and only their cells tell."""
    if "lower" not in named or "upper" not in named or named.keys() & {"start_date", "end_date"}:
        return named
    cells = sheet.columns[find_column(sheet.header, named["lower"])[0]][:HEAD_ROWS]
    starts = dates.without_times(Column.of(cells))
    dated = starts.map(lambda x: np.isnan(parse_number(x, ".")) and bool(dates.readings(x)), bool)
    if dated.sum() <= len(cells) / 2:
        return named
    as_dates = {"lower": "start_date", "upper": "end_date"}
    return {as_dates.get(role, role): header for role, header in named.items()}


def _with_open_ends(table: Table) -> Table:
    """With infinite ends as empty cells."""
    columns = dict(table.columns)
    for role in OPEN_ENDS.keys() & columns.keys():
        column = columns[role]
        infinite = [as_text(cell).lower() in OPEN_ENDS[role] for cell in column.values]
        if any(infinite):
            emptied = Column.of(np.where(infinite, "", column.values))
            columns[role] = Column(emptied.values, emptied.codes[column.codes])
    return replace(table, columns=columns)


def _with_failure_dates(table: Table) -> Table:
    """The failure date serves as the end date, if nothing else tells what became of the units."""
    if "failure_date" not in table:
        return table
    timed = "age" in table or "end_date" in table
    if (timed and "status" in table) or ("lower" in table and "upper" in table):
        table.mark_unused("failure_date")
        columns = {role: x for role, x in table.columns.items() if role != "failure_date"}
        positions = {role: table.positions[role] for role in columns}
        return replace(table, columns=columns, positions=positions)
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
