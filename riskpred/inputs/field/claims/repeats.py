"""Several claims on one unit count once, unless the model counts repeats."""

import re
from contextlib import suppress

import numpy as np
import pandas as pd

from riskpred.field.model.fleet import Rows
from riskpred.inputs.field.mode_labels import mode_labels
from riskpred.inputs.field.rules import doubt, moves_the_answer
from riskpred.inputs.field.spec import DataSpec
from riskpred.inputs.tables.column import Column
from riskpred.inputs.tables.headers import as_text, comparable
from riskpred.inputs.tables.labels import as_labels
from riskpred.inputs.tables.numbers import is_missing
from riskpred.inputs.tables.repeats import CLAIM_NUMBER
from riskpred.inputs.tables.table import Table
from riskpred.notices import Remedy, quoted
from riskpred.results import wording
from riskpred.stats.arrays import Bools, Floats, Ints, group_rows

# Placeholders, and long numbers that a spreadsheet has rounded
NO_SERIAL = re.compile(
    r"0+|9{5,}|x{3,}|\?+|tb[acd]|unk\w*|missing|no serial|\d[.,]\d{1,6}e\+\d+", re.IGNORECASE
)
MANY = 0.05  # of the claims
FEW = 2  # so many repeats are ordinary in the shortest table


def in_any_case(column: Column) -> Column:
    with suppress(TypeError):  # a workbook may hold numbers
        text = "".join(column.values.tolist())
        if text == text.upper() or text == text.lower():
            return column
    capitals = [as_text(cell).upper() for cell in column.values]
    codes, values = pd.factorize(np.array(capitals, dtype=object))
    return Column(values, codes[column.codes])


def failed_units(table: Table) -> Floats:
    """How many units each claim stands for. Beside a serial number, a quantity is of parts."""
    header = table.headers.get("count", "")
    if comparable(header) not in ("qty", "quantity"):
        return table.counts("count")
    if "serial" not in table:
        count = table.counts("count")
        numbered = any(CLAIM_NUMBER.fullmatch(comparable(x)) for x in table.sheet.header)
        if numbered and (count > 1).any() and "count" not in table.spec.columns:
            doubt(table, moves_the_answer(float(np.nansum(count - 1)), len(count)))(
                "quantity_as_units",
                f"{header} in {table.name} was read as the number of failed units.",
                table.block.ignores(
                    "If it counts the parts used in one repair, set it aside.", header
                ),
                table.block.reads("If it does count units, keep it so.", count=header),
                place=table.column_place("count"),
            )
        return count
    count = table.numbers("count", optional=True)
    other = (count != 1) & (count != 0) & ~table.flagged
    one_unit = other.copy()
    one_unit[other] = table.columns["serial"][other].map(_names_a_unit, bool)
    if one_unit.any():
        claims = wording.counted(int(one_unit.sum()), "claim")
        table.note(f"{header} counts parts, so each of {claims} where it is not 1 is one unit")
    table.flag_cells(other & ~one_unit & (count % 1 != 0), "count", "Give a whole number.")
    return np.where(one_unit, 1.0, count)


def _names_a_unit(cell: object) -> bool:
    return not is_missing(cell) and not NO_SERIAL.fullmatch(as_text(cell))


def repeat_claims(table: Table, counted: Bools, rows: Rows, spec: DataSpec) -> tuple[Bools, int]:
    """The counted rows to drop, since they follow an earlier claim on the same unit.

    If instead it is for their sake that every claim counts, only further lines of one repair are
    dropped, and the second value says how many came back.
    """
    repeats = np.zeros(len(table), dtype=bool)
    if "serial" not in table:
        return repeats, 0
    _flag_several_units(table, counted, rows)
    if spec.repeats:
        return repeats, 0
    serials = in_any_case(table.columns["serial"])
    # These two have an element for each distinct serial number.
    shared = np.bincount(serials.codes[counted], minlength=len(serials.values)) > 1
    shared[shared] = [not is_missing(cell) for cell in serials.values[shared]]
    doubted = np.zeros(len(shared), dtype=bool)
    doubted[shared] = [bool(NO_SERIAL.fullmatch(as_text(cell))) for cell in serials.values[shared]]

    sharing = np.flatnonzero((shared & ~doubted)[serials.codes] & counted)
    mode = mode_labels(table).codes if spec.modes_alone else np.zeros(len(table), dtype=int)
    claims, batch = _in_order_by_unit(sharing, serials, rows, mode)
    followers = claims[1:]
    same_serial = np.diff(serials.codes[claims]) == 0
    same_batch = np.diff(batch) == 0
    repeats[followers] = same_serial & same_batch & (np.diff(mode[claims]) == 0)
    if spec.repeats_if_seen and repeats.any():
        lines = _further_lines(table, claims, repeats, rows)
        if comebacks := int(repeats.sum() - lines.sum()):
            _count_lines(table, int(lines.sum()), int(counted.sum()))
            return lines, comebacks
    _count_repeats(table, claims, repeats, int(counted.sum()), spec)
    doubted[serials.codes[followers[same_serial & ~same_batch]]] = True
    if doubted.any():
        example = as_text(serials.values[doubted][0])
        table.warn(
            "serial_not_unique",
            f"Serial numbers such as {quoted(example)} in {table.name} are placeholders, are "
            "rounded, or occur in several batches. Their claims were counted as different units.",
            place=table.column_place("serial"),
        )
    return repeats, 0


def _further_lines(table: Table, in_order: Ints, later: Bools, rows: Rows) -> Bools:
    """The claims that are only further lines of one repair: on the same unit, part and time."""
    own = rows[in_order]
    marks = [np.cumsum(~later[in_order]), own.upper, np.nan_to_num(own.failed_at)]
    if "mode" in table:
        marks.append(mode_labels(table).codes[in_order])
    firsts, _ = group_rows(*marks)
    lines = later.copy()
    lines[in_order[firsts]] = False
    return lines


def _count_lines(table: Table, lines: int, claims: int) -> None:
    table.leave_out("another line of the same repair", lines)
    if lines > max(FEW, MANY * claims):
        table.warn(
            "many_repeats",
            f"{lines:,} of the {claims:,} claims in {table.name} have the serial number and date "
            "of an earlier one, and were left out as further lines of one repair.",
            Remedy("If each is a repair of its own, count them all.", {"model.repeats": "count"}),
            place=table.column_place("serial"),
        )


def further_lines(table: Table, counted: Ints) -> tuple[Ints, Ints]:
    """The rows left out as more lines of a counted repair, and its place among the `counted`.

    A line that repeats the cost too is taken for a copy.
    """
    if "serial" not in table or len(counted) == len(table):
        return counted[:0], counted[:0]
    serials = in_any_case(table.columns["serial"])
    roles = [role for role in ("age", "failure_date") if role in table] or ["report_date"]
    marks = [serials.codes, *(table.columns[role].codes for role in roles)]
    if "mode" in table:
        marks.append(mode_labels(table).codes)
    _, repair = group_rows(*marks)
    owner = np.full(len(table), -1)
    owner[repair[counted]] = np.arange(len(counted))
    _, line = group_rows(repair, table.columns["cost"].codes)
    rest = np.flatnonzero((owner[repair] >= 0) & ~np.isin(line, line[counted]))
    rest = rest[serials[rest].map(_names_a_unit, bool)]
    return rest, owner[repair[rest]]


def _flag_several_units(table: Table, counted: Bools, rows: Rows) -> None:
    if (several := counted & (rows.count > 1)).any():
        several[several] = ~table.columns["serial"][several].map(is_missing, bool)
        table.flag_cells(
            several,
            "count",
            "A serial number is one unit. Give a count of 1.",
            table.block.ignores(
                "If the column counts parts, set it aside.", table.headers["count"]
            ),
        )


def _count_repeats(table: Table, in_order: Ints, later: Bools, claims: int, spec: DataSpec) -> None:
    """Record the dropped claims, as repeats or as claims for another part, and warn of them."""
    repeats = int(later.sum())
    if repeats and "mode" in table and not spec.modes_alone:
        unit = np.cumsum(~later[in_order])
        firsts, _ = group_rows(unit, as_labels(table.columns["mode"]).codes[in_order])
        if others := len(firsts) - int(unit[-1]):
            repeats -= others
            table.leave_out("later claim on a unit, for another part or mode", others)
            header = table.headers["mode"]
            remedy = Remedy(
                f"To count them, forecast one {header} at a time.", keys=("data.where",)
            )
            if spec.by_mode:
                remedy = Remedy(
                    "To count them, let a unit go on after a failure.",
                    {"portfolio.ends_life": False},
                )
            table.warn(
                "several_modes",
                f"The forecast is of each unit's first claim, whatever its {header}, so it leaves "
                f"out {wording.counted(others, 'later claim')} for another {header} in "
                f"{table.name}.",
                remedy,
                place=table.column_place("mode"),
            )
    table.leave_out("repeat claim on a serial number", repeats)
    if repeats > max(FEW, MANY * claims):
        one_part = Remedy("If they are for different parts, choose one.", keys=("data.where",))
        table.warn(
            "many_repeats",
            f"{repeats:,} of the {claims:,} claims in {table.name} follow an earlier one on the "
            "same serial number, and were left out: the forecast is of first failures, not of all "
            f"claims.",
            Remedy("Count every claim.", {"model.repeats": "count"}),
            "" if spec.by_mode else one_part,
            place=table.column_place("serial"),
        )


def _in_order_by_unit(claims: Ints, serials: Column, rows: Rows, mode: Ints) -> tuple[Ints, Ints]:
    """These claims by serial number, batch, mode and time; and the batch of each."""
    serial = serials.codes[claims]
    own = rows[claims]
    # A claim with no batch is on the unit whose batch is known.
    batch_of_serial = np.full(len(serials.values), -1)
    np.maximum.at(batch_of_serial, serial, own.batch)
    batch = np.where(own.batch < 0, batch_of_serial[serial], own.batch)
    when = np.where(np.isnan(own.failed_at), own.reported_at, own.failed_at)
    order = np.lexsort((own.upper, when, mode[claims], batch, serial))
    return claims[order], batch[order]
