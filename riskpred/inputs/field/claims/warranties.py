"""Warranty terms that differ among batches, as a column of the table of units."""

import re

import numpy as np

from riskpred.errors import InputError
from riskpred.inputs.field.spec import DataSpec
from riskpred.inputs.tables.column import Column
from riskpred.inputs.tables.headers import as_text, length_in_days, split_unit
from riskpred.inputs.tables.profiles import ColumnProfile
from riskpred.inputs.tables.resolver import Resolver
from riskpred.inputs.tables.table import Table
from riskpred.notices import Remedy
from riskpred.results import wording
from riskpred.results.calendar import DAYS
from riskpred.stats.arrays import Bools, Floats

ROLE = "warranty"
HEADERS = tuple(
    f"{name} {unit}".strip()
    for name in ("warranty", "warranty term", "warranty period", "warranty length")
    for unit in ("", "years", "yrs", "months", "weeks", "days")
)
WITH_UNIT = re.compile(r"([\d.,]+)[ -]*([^\W\d]+\.?)")
MOST_TERMS = 24
USUAL_YEARS = (0.2, 30.0)  # the longest term of a fleet lies between these


def holds_terms(column: ColumnProfile) -> bool:
    """A column so headed may hold a flag, a plan's name or the day on which cover ends instead."""
    values = [value for value, _ in column.commonest]
    is_flag = set(values) <= {"0", "1"} and not split_unit(column.header)[1]
    return any(x[:1].isdigit() for x in values) and not is_flag and column.holds != "dates"


def take_if_terms(resolver: Resolver) -> None:
    own = resolver.sure.get(ROLE, []) if resolver.profiles else []
    if not all(holds_terms(resolver.profiles[i]) for i in own):
        resolver.give_up(ROLE)


def read_warranties(table: Table, spec: DataSpec, used: Bools) -> Floats | None:
    """Each row's warranty in the time unit. An empty cell has the model's."""
    if ROLE not in table:
        return None
    header, blank = table.headers[ROLE], table.missing(ROLE)
    terms = _lengths(table, spec.time_unit)
    set_aside = table.block.ignores("If it is not the warranty’s length, set it aside.", header)
    table.flag_cells(
        used & ~blank & ~(terms > 0),
        ROLE,
        f"Give the warranty’s length in {wording.plural(spec.time_unit)}, as a number above 0.",
        set_aside,
    )
    if spec.warranty is None:
        usual = Remedy("Or give the warranty of all such rows.", keys=("model.warranty",))
        table.flag_cells(used & blank, ROLE, "Give every row its warranty.", usual, set_aside)
    table.problems.raise_any()
    terms = np.where(blank, spec.warranty or np.inf, terms)
    distinct = np.unique(terms[used])
    if len(distinct) > MOST_TERMS:
        raise InputError.about(
            table.place.at_column(header),
            f"{header} in {table.name} has {len(distinct):,} different warranties, over the limit "
            f"of {MOST_TERMS}.",
            "Round them to the usual terms.",
            set_aside,
        )
    if len(distinct):
        _ask_if_odd(table, spec, distinct, set_aside)
    return terms


def _lengths(table: Table, time_unit: str) -> Floats:
    """The cells in the time unit. A cell or the header may name another, as in “2 years”."""
    column, of_header = table.columns[ROLE], split_unit(table.headers[ROLE])[1]
    numbers, factors = column.values.copy(), np.ones(len(column.values))
    for i, cell in enumerate(column.values):
        unit = of_header
        if found := WITH_UNIT.fullmatch(as_text(cell)):
            numbers[i], unit = found.groups()
        if unit and unit != time_unit:
            factors[i] = (length_in_days(unit) or np.nan) / (length_in_days(time_unit) or np.nan)
    values, _ = table.parsed(Column.of(numbers[column.codes]), ROLE)
    return np.asarray(values * factors[column.codes]).round(6)


def _ask_if_odd(table: Table, spec: DataSpec, terms: Floats, set_aside: Remedy) -> None:
    header, longest = table.headers[ROLE], float(terms[-1])
    span = wording.duration(longest, spec.time_unit)
    if len(terms) > 1:
        span = f"{wording.exact(terms[0])} to {span}"
    table.note(f"{header} gives each batch its warranty: {span}")
    said, place = f"{header} in {table.name} gives warranties of {span}", table.place
    years = longest * (length_in_days(spec.time_unit) or np.nan) / DAYS["year"]
    if spec.warranty and not np.isclose(terms, spec.warranty, rtol=0.02).any():
        table.ask(
            "warranties_disagree",
            f"{said}, but the warranty is stated as "
            f"{wording.duration(spec.warranty, spec.time_unit)}. The column was followed.",
            Remedy("If the column is right, go by it alone.", {"model.warranty": None}),
            set_aside,
            place=place.at_column(header),
        )
    elif not spec.warranty and (years < USUAL_YEARS[0] or years > USUAL_YEARS[1]):
        table.ask(
            "warranties_unusual",
            f"{said}, which looks like another unit.",
            f"Name the unit in the header, as in “{header} (days)”.",
            set_aside,
            place=place.at_column(header),
        )
