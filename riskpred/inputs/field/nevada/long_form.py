"""A chart as a list, with one row for each pair of shipment and period."""

from dataclasses import replace
from typing import Any

import numpy as np

from riskpred import limits
from riskpred.config.data import Nevada
from riskpred.errors import InputError
from riskpred.inputs.field.nevada import words
from riskpred.inputs.field.nevada.chart import (
    Chart,
    chosen_rows,
    grouping_of,
    returns_in,
    shipment_labels,
)
from riskpred.inputs.field.nevada.periods import spans
from riskpred.inputs.field.spec import DataSpec
from riskpred.inputs.tables.dates import month_named, readings
from riskpred.inputs.tables.headers import as_text, comparable, spelled_out
from riskpred.inputs.tables.labels import as_labels
from riskpred.inputs.tables.numbers import parse_number
from riskpred.inputs.tables.reader import Reader
from riskpred.inputs.tables.resolver import Layout, Resolver
from riskpred.inputs.tables.sheet import Sheet, check_size
from riskpred.inputs.tables.table import Table
from riskpred.inputs.vocabulary import REPORT, TOTALLED
from riskpred.notices import Notice, Remedy
from riskpred.stats.arrays import Floats, Ints, group_rows

PERIODS = ("period", "week", "month", "quarter", "year")
AGE_WORDS = (
    *("lag", "age", "mis", "development", "development month", "development months", "dev"),
    *(form.format(x) for x in PERIODS for form in ("{}s in service", "{} in service", "age {}s")),
)
RETURN_WORDS = (
    *REPORT,
    *(form.format(x) for x in PERIODS for form in ("return {}", "{} returned", "claim {}")),
)
LAYOUT = Layout(
    "nevada",
    {
        "batch": words.SHIPMENT_WORDS,
        "units": (*words.UNIT_HEADERS, *words.LIKELY_UNIT_HEADERS),
        "period": (*AGE_WORDS, *RETURN_WORDS),
        "returns": ("returned", "failures", "claims", "quantity returned", "units returned"),
    },
    counts=("units", "returns"),
    required=(("batch",), ("units",), ("period",), ("returns",)),
    totalled=TOTALLED,
)


def is_long(sheet: Sheet, block: Nevada) -> bool:
    if {"period", "returns"} & set(block.columns):
        return True
    found = Resolver(sheet.header, LAYOUT, block.columns, block.ignore).sure
    has_periods = sum(map(words.names_a_period, sheet.header)) > 1
    return set(LAYOUT.columns) <= set(found) and not has_periods


def read_long(spec: DataSpec, reader: Reader, sheet: Sheet) -> Chart:
    block = spec.data.nevada
    assert block is not None
    sheet.block.refuse(
        sheet.place,
        f"{sheet.name} is a list, with a row for each shipment and period",
        "transposed",
    )
    roles = Resolver.of(sheet, LAYOUT).positions(sheet)
    source = chosen_rows(spec, reader, sheet, replace(LAYOUT, grouped_by=spec.columns), roles)
    stated_units = source.counts("units", optional=True)
    counts = returns_in(source, "returns")
    labels = shipment_labels(source)
    source.flag_cells(source.missing("period"), "period", "Give every row its period.")
    if (source.missing("period") | source.missing("batch")).any():
        raise source.problems.error()
    grouping = grouping_of(spec, source, roles)
    firsts, shipment = _shipments(source, labels, grouping.codes(source))
    period = {spelling(source.headers["period"]) for spelling in (comparable, spelled_out)}
    by_age = not period.isdisjoint(map(comparable, AGE_WORDS))
    headers, column = _periods(source, labels, by_age or block.layout == "age")
    check_size(source.place, len(firsts), len(headers))
    _check_pairs(source, shipment, column)
    units = _units(source, stated_units, shipment)
    source.problems.raise_any()

    source_rows = np.full((len(firsts), len(headers)), -1)
    source_rows[shipment, column] = np.arange(len(source))
    columns = {role: cells[firsts] for role, cells in source.columns.items()}
    # Ages would begin at 0 or 1.
    late = as_text(headers[0]).isdigit() and int(as_text(headers[0])) > 1
    by_age = by_age or bool(
        words.development_months(headers) and period.isdisjoint(map(comparable, RETURN_WORDS))
    )
    by_return = late or not period.isdisjoint(map(comparable, RETURN_WORDS))
    chart = Chart(
        table=replace(source, columns=columns, rows=source.rows[firsts]),
        labels=[labels[i] for i in firsts],
        headers=headers,
        roles=["returns"] * len(headers),
        units=units,
        returns=np.where(source_rows < 0, np.nan, counts[source_rows]),
        grouping=grouping,
        source=source,
        source_rows=source_rows,
        layout="age" if by_age else "calendar" if by_return else None,
    )
    chart.note("one row for each shipment and period")
    return chart


def _shipments(table: Table, labels: list[Any], groups: list[Ints]) -> tuple[Ints, Ints]:
    """Each shipment's first row, and each row's shipment. Numbered ones go by their numbers."""
    _, found = group_rows(as_labels(table.columns["batch"]).codes, *groups)
    _, firsts = np.unique(found, return_index=True)
    numbers = np.array([parse_number(labels[i], ".") for i in firsts])
    if all(month_named(labels[i]) for i in firsts):
        numbers = _month_order([labels[i] for i in firsts])
    order = np.argsort(firsts) if np.isnan(numbers).any() else np.lexsort((firsts, numbers))
    return firsts[order], np.argsort(order)[found]


def _month_order(names: list[Any]) -> Floats:
    """Months without years run from the end of their longest gap; without one, as they come."""
    months = np.array([month_named(name) for name in names], dtype=float)
    present = np.unique(months)
    gaps = np.diff(present, prepend=present[-1] - 12)
    if gaps.max() == 1:
        return np.full(len(names), np.nan)
    return np.asarray((months - present[np.argmax(gaps)]) % 12)


def _periods(table: Table, labels: list[Any], by_age: bool) -> tuple[list[Any], Ints]:
    """The periods in order, and the place of each row's period among them."""
    column = table.columns["period"]
    cells = list(column.values)
    if all(map(month_named, cells)):
        order = np.argsort(_month_order(cells), kind="stable")
        return [cells[i] for i in order], np.argsort(order)[column.codes]
    if sum(bool(readings(cell)) for cell in cells) > len(cells) / 2:
        undated = column.map(lambda cell: not readings(cell), bool)
        table.flag_cells(undated, "period", "Write a date, as in the other rows.")
        # The labels may settle the order of day and month.
        first, _ = spans(table, cells + [x for x in dict.fromkeys(labels) if readings(x)])
        _, at, numbers = np.unique(first[: len(cells)], return_index=True, return_inverse=True)
        return [cells[i] for i in at], numbers[column.codes]
    counted = column.map(lambda cell: parse_number(cell, "."))
    wrong = ~((counted >= 0) & (counted <= limits.TABLE_COLUMNS) & (counted % 1 == 0))
    table.flag_cells(wrong, "period", "Give a date, or the period's number: 1, 2, 3.")
    if wrong.any():
        raise table.problems.error()
    ages, column_of = np.unique(counted.astype(np.int64), return_inverse=True)
    if words.development_months(headers := list(map(str, ages))):
        return headers, column_of
    lowest = int(min(counted.min(), 1) if by_age else counted.min())
    return list(map(str, range(lowest, int(counted.max()) + 1))), counted.astype(np.int64) - lowest


def _check_pairs(table: Table, shipment: Ints, column: Ints) -> None:
    if len(table) > 1 and shipment.max() + 1 == len(table):
        raise InputError.about(
            table.place,
            f"{table.name} has one row for each shipment, so it does not show in which periods "
            "the returns came.",
            "Give a row for each period of each shipment.",
            Remedy(
                "Totals to date belong in a life table, as intervals from 0 to each shipment's "
                "age.",
                keys=("data.life_table",),
            ),
        )
    pairs = shipment * (column.max() + 1) + column
    _, firsts, pair = np.unique(pairs, return_index=True, return_inverse=True)
    earlier = firsts[pair]

    def repeat(i: int) -> Notice:
        return Notice.at(
            table.place_of(i, "period"),
            f"{table.describe_cell('batch', i)} and {table.describe_cell('period', i)}, as in "
            f"row {table.row_name(earlier[i])}.",
            "Keep one row for each pair.",
            table.block.asks("If another column tells them apart, choose by it.", "where"),
            Remedy("Or let the rate vary by it.", keys=("model.variation.by",)),
        )

    table.flag(earlier != np.arange(len(table)), repeat)


def _units(table: Table, stated: Floats, shipment: Ints) -> Floats:
    """Each shipment's units, which any or all of its rows may give."""
    units = np.full(shipment.max() + 1, np.nan)
    known = np.flatnonzero(stated >= 0)
    firsts, pair = group_rows(shipment[known], stated[known])
    # Where its rows differ, the commonest figure is taken, and of those the greatest.
    ranked = known[firsts[np.lexsort((stated[known[firsts]], np.bincount(pair)))]]
    units[shipment[ranked]] = stated[ranked]
    none_given = ~np.isin(shipment, shipment[~table.missing("units")])
    table.flag_cells(none_given, "units", "Give the units of that shipment.")

    def differs(i: int) -> Notice:
        return Notice.at(
            table.place_of(i, "units"),
            f"{table.describe_cell('units', i)}, but {units[shipment[i]]:,.0f} in another row of "
            f"the shipment {as_text(table.columns['batch'].at(i))}.",
            "Give the units that were shipped, not those that are left.",
        )

    table.flag(~table.flagged & (abs(stated - units[shipment]) > 0), differs)
    return units
