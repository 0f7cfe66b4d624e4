"""Use: meter readings at failure, and a sample of the fleet's rates of use."""

import re
from collections.abc import Container
from typing import Any

import numpy as np

from riskpred.config.base import TableSpec
from riskpred.errors import InputError
from riskpred.inputs.tables.headers import (
    as_text,
    comparable,
    split_unit,
    unit_among_words,
    unit_named,
)
from riskpred.inputs.tables.reader import Reader
from riskpred.inputs.tables.resolver import Layout
from riskpred.inputs.tables.sheet import Sheet
from riskpred.inputs.tables.table import Table
from riskpred.inputs.vocabulary import COUNT
from riskpred.notices import Remedy, listed, quoted
from riskpred.results import wording
from riskpred.results.csv_files import USAGE_SAMPLE
from riskpred.stats.arrays import Bools, Floats

# --------------------------------------------------------------------------------------------------
# The `usage` column: what the odometer or hour meter showed.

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
    values, decimal = table.parsed(table.columns[role], role)
    wrong = ~table.missing(role) & ~((values >= 0) & (values < 1e30))
    table.flag_cells(
        wrong & among,
        role,
        f"Give a plain number from 0 up, with {decimal!r} as its decimal mark and no unit, or "
        "leave the cell empty.",
    )
    return np.where(among & ~wrong, values, np.nan)


# --------------------------------------------------------------------------------------------------
# `model.usage.rate.sample`: the rates of use of some units of the fleet.

FEW = 30
MOST = 5_000_000
PERIODS = {"daily": "day", "weekly": "week", "monthly": "month", "yearly": "year", "annual": "year"}


def sample_layout(unit: str, time_unit: str) -> Layout:
    singulars = [unit.removesuffix("s")] if unit else USUAL_UNITS
    units = [name + ending for name in singulars for ending in ("", "s")]
    period = time_unit.removesuffix("s")
    rates = [f"{name} {per}{period}" for name in (*units, "mileage") for per in ("per ", "")]
    return Layout(
        USAGE_SAMPLE,
        {
            "rate": ("usage rate", "use rate", "rate of use", *rates),
            "usage": ("odometer", "mileage", "reading", "hour meter", *units),
            "age": ("time in service", f"{period}s in service"),
            "count": COUNT,
        },
        measures=("age",),
        counts=("count",),
        unit=time_unit,
        required=(("rate", "usage"),),
    )


def read_rates(block: TableSpec, unit: str, time_unit: str, reader: Reader) -> Floats:
    """The rate of use of each unit in the sample."""
    (table,) = reader.tables((block, sample_layout(unit, time_unit)))
    table = reader.selected(table)
    role = "rate" if "rate" in table else "usage"
    check_unit(table, role, unit)
    table = table.without(table.missing(role), f"no {role}")
    rates = read_readings(table, np.ones(len(table), dtype=bool), role)
    table.flag_cells(
        rates == 0, role, "Give a small value for an idle unit, or empty the cell if it is unknown."
    )
    if role == "rate":
        _check_period(table, time_unit)
    else:
        rates = rates / _ages(table)
    count = table.counts("count")
    reader.problems.raise_any()
    units = int(count.sum())
    if not 2 <= units <= MOST:
        raise InputError.about(
            table.place,
            f"{table.name} gives the rate of {wording.counted(units, 'unit')}.",
            f"Give from 2 to {MOST:,}.",
            Remedy("Or state the rate's mean and standard deviation.", keys=("model.usage.rate",)),
        )
    if units < FEW:
        table.warn(
            "few_rates",
            f"{table.name} gives the rates of only {units} units, and the intervals do not allow "
            "for the error of their mean.",
            Remedy("To allow for it, give the mean as a range.", keys=("model.usage.rate.mean",)),
        )
    table.account["units"] = units
    return np.repeat(rates, count.astype(int))


def _ages(table: Table) -> Floats:
    if "age" not in table:
        raise InputError.about(
            table.sheet.header_place,
            f"{table.name} has {table.headers['usage']}, but no age column to make rates of it.",
            table.block.asks("Say which column holds the age.", "columns.age"),
            table.block.reads(
                "If the values are rates already, read them so.", rate=table.headers["usage"]
            ),
        )
    ages = table.numbers("age")
    table.flag_cells(ages == 0, "age", "A unit of age 0 has no rate yet. Remove its row.")
    return np.where(ages > 0, ages, np.nan)


def _check_period(table: Table, time_unit: str) -> None:
    for role in ("usage", "age"):
        table.mark_unused(role)
    header = table.headers["rate"]
    words = header.casefold().replace("_", " ")
    per = re.search(r"(?:\bper\b|/)(.*)", words)
    adjectives = (period for word, period in PERIODS.items() if word in words)
    stated = unit_among_words(per[1]) if per else next(adjectives, None)
    if stated and unit_named(time_unit) not in (None, stated):
        raise InputError.at(
            table.sheet.header_place.at_column(header),
            f"{quoted(header)} is a rate for each {stated}, but time_unit is {quoted(time_unit)}.",
            f"Convert the column to use per {time_unit}, and correct its header.",
        )
