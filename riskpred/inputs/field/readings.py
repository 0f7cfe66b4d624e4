"""The `usage` column: what the odometer or hour meter showed."""

import re
from collections.abc import Container
from typing import Any

import numpy as np

from riskpred.errors import InputError
from riskpred.inputs.tables.headers import as_text, comparable
from riskpred.inputs.tables.numbers import parse_numbers
from riskpred.inputs.tables.sheet import Sheet
from riskpred.inputs.tables.table import Table
from riskpred.inputs.tables.units import split_unit, unit_among_words, unit_named
from riskpred.notices import Remedy, listed, quoted
from riskpred.stats.arrays import Bools, Floats

USUAL_UNITS = ("mile", "km", "hour", "cycle")
METER = re.compile(r"usage|use|reading|odo|odometer|mileage|(hour)?meter")
AROUND = re.compile(
    r"^(failure|fail|repair|claim|vehicle|engine|machine|operating|running|run|total|current)"
    r"|((at|to)(failure|repair|claim)|(?<=.)reading)$"
)


def names_a_reading(header: Any, unit: str | None) -> bool:
    """Whether the header is that of a meter's reading. Beside miles, Hours are those of labour."""
    text = as_text(header)
    for written in (text, split_unit(text)[0]):
        word = AROUND.sub("", comparable(written))
        if METER.fullmatch(word):
            return True
        if unit and word and word.removesuffix("s") == comparable(unit).removesuffix("s"):
            return True
        if unit_named(word) in ((unit_named(unit) or "",) if unit else USUAL_UNITS):
            return len(word) > 1
    return False


def find_reading(sheet: Sheet, taken: Container[int], unit: str) -> int | None:
    """The one free column of readings, if there is any."""
    header = sheet.header
    found = [i for i, x in enumerate(header) if i not in taken and names_a_reading(x, unit)]
    found = [i for i in found if comparable(header[i]) == "usage"] or found
    if len(found) > 1:
        names = [as_text(header[i]) for i in found]
        raise InputError.at(
            sheet.header_place.at_column(names[0]),
            f"{listed(names)} could each be the usage column.",
            *sheet.block.choices("usage", names),
            code="several_columns",
        )
    return found[0] if found else None


def with_readings(table: Table, unit: str | None) -> Table:
    """The table with its `usage` column in use; or unused, if the model has no usage."""
    if unit is None:
        table.mark_unused("usage")
        return table
    if "usage" not in table:
        taken = {i for i in range(len(table.sheet.header)) if table.role_at(i)} | table.ignored
        position = find_reading(table.sheet, taken, unit)
        if position is None:
            return table
        table = table.using("usage", position)
    check_unit(table, "usage", unit)
    return table


def check_unit(table: Table, role: str, unit: str) -> None:
    header = table.headers[role]
    stated = unit_among_words(header)
    if stated in USUAL_UNITS and unit_named(unit) not in (None, stated):
        raise InputError.at(
            table.sheet.header_place.at_column(header),
            f"{quoted(header)} names the unit {stated}, but model.usage.unit is {quoted(unit)}.",
            Remedy(
                f"Change the unit to {stated}, and give the rate and the limit in it too.",
                keys=("model.usage.unit",),
            ),
            "Or convert the column, and correct its header.",
        )


def read_readings(table: Table, among: Bools, role: str = "usage") -> Floats:
    """Every row's reading, or not a number if it is empty. Only the rows `among` are checked."""
    if role not in table:
        return np.full(len(table), np.nan)
    decimal = table.decimal_with(role)
    values = parse_numbers(table.columns[role], decimal)
    wrong = ~table.missing(role) & ~((values >= 0) & (values < 1e30))
    table.flag_cells(
        wrong & among,
        role,
        f"Give a plain number from 0 up, with {decimal!r} as its decimal mark and no unit, or "
        "leave the cell empty.",
    )
    return np.where(among & ~wrong, values, np.nan)
