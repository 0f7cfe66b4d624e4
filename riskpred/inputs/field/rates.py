"""`model.usage.rate.sample`: the rates of use of some units of the fleet."""

import re

import numpy as np

from riskpred.config.base import TableSpec
from riskpred.errors import InputError
from riskpred.inputs.field.readings import USUAL_UNITS, check_unit, read_readings
from riskpred.inputs.tables.layout import Layout
from riskpred.inputs.tables.reader import Reader
from riskpred.inputs.tables.table import Table
from riskpred.inputs.tables.units import unit_among_words, unit_named
from riskpred.inputs.vocabulary import COUNT
from riskpred.notices import Remedy, quoted
from riskpred.results import wording
from riskpred.results.frames import USAGE_SAMPLE
from riskpred.stats.arrays import Floats

FEW = 30
MOST = 5_000_000
PERIODS = {"daily": "day", "weekly": "week", "monthly": "month", "yearly": "year", "annual": "year"}


def _layout(unit: str, time_unit: str) -> Layout:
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
    (table,) = reader.tables((block, _layout(unit, time_unit)))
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
