"""A chart as a grid: a label, the units shipped, then the returns of each period."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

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
from riskpred.inputs.field.nevada.transposed import TurnedTable, turn
from riskpred.inputs.field.spec import DataSpec
from riskpred.inputs.tables.checks import total_label
from riskpred.inputs.tables.column import Column
from riskpred.inputs.tables.headers import as_text, comparable
from riskpred.inputs.tables.numbers import is_missing, parse_number
from riskpred.inputs.tables.reader import Reader
from riskpred.inputs.tables.resolver import Layout, Resolver
from riskpred.inputs.tables.sheet import Sheet
from riskpred.inputs.vocabulary import TOTALLED
from riskpred.notices import Remedy, listed, quoted

SAMPLE_ROWS = 50
COUNTED_PERIOD = re.compile(r"(day|week|month|quarter|year|period)?s?\d{1,4}")


def read_wide(spec: DataSpec, reader: Reader, sheet: Sheet) -> Chart:
    block = spec.data.nevada
    assert block is not None
    turned = turn(sheet, block)
    sheet = turned.sheet if turned else sheet
    roles, periods = _find_columns(sheet, block, spec)
    layout = Layout(
        "nevada",
        dict.fromkeys(roles, ()),
        counts=("units", *periods),
        totalled=TOTALLED,
        grouped_by=spec.columns,
    )
    table = chosen_rows(spec, reader, sheet, layout, roles | periods)
    table.account["columns"] = {role: table.headers[role] for role in roles}
    headers = [sheet.header[i] for i in periods.values()]
    noun = "period" if turned else "column"
    table = replace(table, called={role: f"{noun} {table.headers[role]!r}" for role in periods})
    if turned:
        table = TurnedTable.of(table, turned)
    _check_is_chart(sheet, block, periods)
    units = table.counts("units")
    returns = np.column_stack([returns_in(table, role) for role in periods])
    labels = shipment_labels(table)
    chart = Chart(
        table=table,
        labels=labels,
        headers=headers,
        roles=list(periods),
        units=units,
        returns=returns,
        grouping=grouping_of(spec, table, roles),
        source=table,
        source_rows=np.broadcast_to(np.arange(len(table))[:, None], returns.shape),
    )
    if turned:
        chart.note(f"transposed, with the units in row {turned.file_rows[roles['units']]}")
    elif "units" not in block.columns and not words.means_units(table.headers["units"]):
        chart.note("the units’ column was known by its place, not by its header")
    return _periods_alone(chart, block)


def _find_columns(
    sheet: Sheet, block: Nevada, spec: DataSpec
) -> tuple[dict[str, int], dict[str, int]]:
    """By role, the positions of the label and the units; and those of the periods."""
    aside = sheet.positions_of([*block.where, *spec.data.where, *block.ignore, *spec.by])
    roles = _roles(sheet, block.columns, aside)
    aside |= sheet.positions_of(spec.columns)  # only now, since a plan may name the label
    total = total_label(TOTALLED)
    edge = -1 if _ends_with_units(sheet, roles["units"]) else max(roles.values())
    aside |= set(roles.values())
    periods = [
        i
        for i, cell in enumerate(sheet.header)
        if i > edge
        and i not in aside
        and cell != ""
        and not total.match(as_text(cell))
        and not _holds_remarks(sheet, i)
    ]
    if parse_number(sheet.header[roles["units"]], ".") >= 0:
        raise InputError.about(
            sheet.header_place,
            f"{sheet.header_place} is not the header of a Nevada chart: a label, the units "
            "shipped, then one column for each period.",
            "Add the header or the column of units.",
            sheet.block.asks("Or say which row is the header.", "header_row"),
        )
    if not periods:
        raise _no_chart(sheet)
    return roles, {f"period {k}": i for k, i in enumerate(periods)}


def _ends_with_units(sheet: Sheet, units: int) -> bool:
    named = list(map(words.names_a_period, sheet.header))
    return sum(named[:units]) > 1 and not any(named[units + 1 :])


def _no_chart(sheet: Sheet) -> InputError:
    return InputError.about(
        sheet.header_place,
        f"{sheet.header_place} is not the header of a Nevada chart, since it does not name "
        f"periods: {listed(as_text(cell) for cell in sheet.header if cell != '')}.",
        "Head the periods with dates or 1, 2, 3.",
        sheet.block.asks(
            "If each row is one period of one shipment, name its batch, units, period and returns.",
            "columns",
        ),
        Remedy(
            "A list of claims, or one of ages, is another kind of table.",
            keys=("data.failures", "data.life_table"),
        ),
    )


def _check_is_chart(sheet: Sheet, block: Nevada, periods: dict[str, int]) -> None:
    """Check that columns which are not headed as periods at least form a triangle."""
    named = [words.names_a_period(sheet.header[i]) for i in periods.values()]
    if block.layout or 2 * sum(named) >= len(named):
        return
    filled = np.column_stack(
        [~Column.of(sheet.columns[i]).map(is_missing, bool) for i in periods.values()]
    )
    filled = filled[filled.any(axis=1)]
    lengths = filled.sum(axis=1)
    rises = np.diff(filled.astype(int))
    flush = (rises >= 0).all() or (rises <= 0).all()
    one_row = len(filled) == 1 and len(periods) > 2
    if not one_row and not (
        flush and len(set(lengths)) > min(len(filled), len(periods), 3) - 1 > 0
    ):
        raise _no_chart(sheet)


def _periods_alone(chart: Chart, block: Nevada) -> Chart:
    """A header that is unlike the others heads the rows' totals, nothing, or something unknown."""
    named = np.array([words.names_a_period(header) for header in chart.headers])
    if named.all() or named.sum() < max(2, len(named) / 2):
        return chart
    # A first period may be spelled out: 'First', 2, 3, or 'Same month', 1, 2.
    second = "1" if block.first_return == "shipment_period" else "2"
    named[0] |= re.findall(r"\d+", as_text(chart.headers[1])) == [second]
    totals = np.nansum(chart.returns[:, named], axis=1)
    for column in np.flatnonzero(~named).tolist():
        header = as_text(chart.headers[column])
        cells = chart.returns[:, column]
        differs = (np.nan_to_num(cells) != totals) & ~chart.table.flagged
        if not np.isnan(cells).all() and differs.any():
            chart.table.problems.raise_any()
            raise InputError.at(
                chart.header_place(column),
                f"the header {quoted(header)} is not a period, as the others are.",
                "Correct it.",
                chart.table.block.ignores("Or set that column aside.", header),
                chart.table.block.reads("If it heads the units shipped, read it so.", units=header),
            )
        chart.table.account["unused_columns"].append(header)
    kept = np.flatnonzero(named).tolist()
    return replace(
        chart,
        headers=[chart.headers[i] for i in kept],
        roles=[chart.roles[i] for i in kept],
        returns=chart.returns[:, kept],
        source_rows=chart.source_rows[:, kept],
    )


def _holds_remarks(sheet: Sheet, column: int) -> bool:
    """Whether neither the header nor any cell is a period or a count."""
    filled = [cell for cell in Column.of(sheet.columns[column]).values if not is_missing(cell)]
    wordy = all(np.isnan(parse_number(cell, ".")) for cell in filled)
    return bool(filled) and wordy and not words.names_a_period(sheet.header[column])


def _sample(sheet: Sheet, column: int) -> list[Any]:
    return [x for x in Column.of(sheet.columns[column][:SAMPLE_ROWS]).values if x != ""]


def _holds_periods(sheet: Sheet, column: int) -> bool:
    cells = _sample(sheet, column)
    return sum(map(words.is_date, cells)) > len(cells) / 2


def _holds_numbers(sheet: Sheet, column: int) -> bool:
    cells = _sample(sheet, column)
    return sum(map(words.is_number, cells)) > len(cells) / 2


def _roles(sheet: Sheet, renamed: dict[str, str], aside: set[int]) -> dict[str, int]:
    """The label and the units: as named, else by a header that means units, else the first two."""
    header = sheet.header
    layout = Layout("nevada", {"batch": (), "units": ()})
    matched = Resolver(header, layout, renamed).positions(sheet)
    roles = {role: i for role, i in matched.items() if role in renamed}
    used = [
        i
        for i, cell in enumerate(header)
        if cell != "" or any(str(x).strip() for x in sheet.columns[i])
    ]
    leading = used[:4]
    # The first column may be the label even if `where` chooses by it.
    free = used[:1] + [i for i in used[1:] if i not in aside]
    if "units" not in roles:
        roles["units"] = _units(sheet, [i for i in leading if i not in aside], free)
    units = roles["units"]
    if _ends_with_units(sheet, units):
        leading = free = [i for i in free if not words.names_a_period(header[i])]
    dated = [
        i for i in leading if i != units and (i in free or i < units) and _holds_periods(sheet, i)
    ]
    before = [i for i in free if i < units]
    after = [i for i in free if i > units][:1]
    if dated:
        roles.setdefault("batch", dated[0])
    elif before:
        roles.setdefault("batch", max(before))
    elif after and comparable(header[after[0]]) in words.LABEL_WORDS:
        roles.setdefault("batch", after[0])
    return roles


def _units(sheet: Sheet, leading: list[int], free: list[int]) -> int:
    header = sheet.header
    worded = [i for i in leading if comparable(header[i]) in words.UNIT_WORDS]
    if worded := [i for i in worded if not _holds_periods(sheet, i)]:
        return max(worded)
    if len(free) < 2:
        raise _no_chart(sheet)
    first, second = free[:2]
    likely = [i for i in leading if words.means_units(header[i]) and _holds_numbers(sheet, i)]
    if likely and max(likely) > first:
        return max(likely)
    if _holds_periods(sheet, second) and _holds_numbers(sheet, first):
        return first
    name = header[second]
    is_period = words.is_date(words.date_in(name)) or COUNTED_PERIOD.fullmatch(comparable(name))
    is_label = comparable(name) in words.LABEL_WORDS or not _holds_numbers(sheet, second)
    if likely and (is_period or is_label or words.names_a_period(name)):
        return first
    if is_period and not words.is_number(name):
        raise InputError.about(
            sheet.header_place,
            f"{sheet.name} has no column that is headed as the units shipped.",
            "Add one before the periods.",
            sheet.block.asks("Or say which column it is.", "columns.units"),
            sheet.block.sets(
                "If the first row holds them, read a shipment from each column.", transposed=True
            ),
        )
    return second
