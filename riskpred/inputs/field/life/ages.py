"""A life table that gives ages, or intervals of age."""

import re
from dataclasses import replace

import numpy as np

from riskpred.errors import InputError
from riskpred.field.model.fleet import Fleet, Kind, Rows
from riskpred.inputs.field.rules import rounded
from riskpred.inputs.status import Status
from riskpred.inputs.tables.headers import as_text, comparable, spelled_out
from riskpred.inputs.tables.table import Table
from riskpred.notices import quoted
from riskpred.stats.arrays import Bools, Floats, Ints

OPENS_AN_INTERVAL = re.compile(
    r"inspect|^(last|prev|prior|start|begin|from|since|left|low|earliest|after)"
    r"|(start|begin|from|left|lower|low|min)$|^(lo|l|t0|t1|time0|time1|minage|mintime)$"
)
LIKE_AGES = 0.2  # of the greatest age


def aged_units(table: Table, status: Ints, stated: Ints, rounding: float) -> Fleet:
    """The fleet of a life table that gives ages. `stated` tells the kinds of censoring apart."""
    for role in ("end_date", "report_date"):
        table.mark_unused(role)
    failed = status == Status.FAILED
    if has_intervals(table):
        lower, upper = _intervals(table, failed)
    elif "age" in table and "status" in table:
        lower, upper = _ages(table, failed, stated)
    else:
        raise InputError.about(
            table.place,
            f"{table.name} needs age with status, lower with upper, or start_date and end_date "
            "with status.",
            "Add the missing column.",
            table.block.asks("Or say which column it is.", "columns"),
        )
    lower = np.where(failed & (stated == Status.LEFT_CENSORED) & (lower == upper), 0.0, lower)
    exact = failed & (lower == upper)
    rounded_lower, rounded_upper = rounded(upper, rounding)
    lower = np.where(exact, rounded_lower, lower)
    upper = np.where(exact, rounded_upper, upper)
    kind = np.full(len(table), Kind.FAILED)
    kind[status == Status.RUNNING] = Kind.RUNNING
    kind[status == Status.REMOVED] = Kind.REMOVED
    count = table.counts("count")
    names, batch = table.labels("batch" if "batch" in table else "start_date")
    return Fleet.undated(Rows.of(kind, lower, upper, count, batch), tuple(names))


def has_intervals(table: Table) -> bool:
    return "lower" in table and "upper" in table


def _says_start(table: Table) -> bool:
    """Such a header may as well give the age at which observation began."""
    by_default = "lower" in table and "lower" not in table.spec.columns
    return by_default and comparable(table.headers["lower"]).startswith("start")


def _intervals(table: Table, failed: Bools) -> tuple[Floats, Floats]:
    table.mark_unused("age")
    lower = table.numbers("lower", optional=True)
    upper = table.numbers("upper", optional=True)
    table.flag_cells((upper < lower) & ~table.flagged, "upper", "It cannot be below the lower age.")
    table.flag_cells(table.missing("lower") & table.missing("upper"), "lower", "Give an age.")
    if "status" in table:
        table.flag_cells(failed & table.missing("upper"), "upper", "A failed row needs it.")
    open_to_doubt = _says_start(table) and "entry" not in table and "failed" not in table
    if open_to_doubt and (~failed & (lower < upper)).any():
        start, end = table.headers["lower"], table.headers["upper"]
        table.ask(
            "start_may_be_entry",
            f"Failures in {table.name} were taken to lie between {quoted(start)} and "
            f"{quoted(end)}, but unfailed rows have both too.",
            table.block.reads(
                f"If {quoted(start)} is when observation began, read it as that.",
                entry=start,
                age=end,
            ),
            table.block.reads("If not, keep this reading.", lower=start),
            place=table.column_place("lower"),
        )
    upper = np.where(np.isnan(upper), lower, upper)
    return np.where(failed, np.nan_to_num(lower), upper), upper


def _ages(table: Table, failed: Bools, stated: Ints) -> tuple[Floats, Floats]:
    """Beside `lower`, a failure's age is the end of its interval."""
    ages = table.numbers("age")
    if "lower" in table and not _says_start(table):
        lower = table.numbers("lower", optional=True)
        table.flag_cells(
            failed & table.missing("lower") & (stated != Status.LEFT_CENSORED),
            "lower",
            "Give the last age at which the unit worked: 0 if it was never inspected, or the "
            "failure's own age if that is exact.",
        )
        table.flag_cells(
            failed & (lower > ages) & ~table.flagged, "lower", "It cannot be above the row's age."
        )
        return np.where(failed, np.nan_to_num(lower), ages), ages
    table.flag_cells(
        failed & (stated == Status.INTERVAL_CENSORED),
        "status",
        table.block.asks("Name the column with the start of the interval.", "columns.lower"),
    )
    _ask_of_other_ends(table, failed, ages)
    return ages, ages


def _ask_of_other_ends(table: Table, failed: Bools, ages: Floats) -> None:
    """Ask if failures that are read as exact seem to have been found at inspections."""
    age, block = table.headers["age"], table.block
    for role in ("lower", "upper"):
        table.mark_unused(role)
    ignored = table.ignored
    for position, cell in enumerate(table.sheet.header):
        role_there = table.role_at(position)
        opens = role_there in (None, "lower") and OPENS_AN_INTERVAL.search(
            spelled_out(as_text(cell))
        )
        if position in ignored or not (opens or role_there == "upper"):
            continue
        others, _ = table.parsed(table.column_at(position))
        gaps = (ages - others)[failed & ~np.isnan(others)] * (1 if opens else -1)
        if not (gaps > 0).any() or (gaps < 0).mean() > 0.1:
            continue
        header = as_text(cell)
        remedies = [block.reads("If failures lie between the two, read them so.", lower=age)]
        if opens:
            remedies = [
                block.reads("If it is the age at which observation began, use it.", entry=header),
                block.reads(
                    "If it is the last age at which the unit worked, use it.", lower=header
                ),
            ]
        # Numbers far below the ages, such as a count of previous owners, are hardly ages.
        like_ages = np.nanmax(others) >= LIKE_AGES * np.nanmax(ages)
        (table.ask if like_ages else table.warn)(
            "unused_column",
            f"Column {quoted(header)} of {table.name} was not used, so each failure was put "
            f"exactly at its {quoted(age)}.",
            *remedies,
            block.ignores("Otherwise set it aside.", header),
            place=table.sheet.column_place(position),
        )


def with_entry(table: Table, rows: Rows, table_rows: Ints) -> Rows:
    if "entry" not in table:
        return rows
    entry = np.nan_to_num(table.numbers("entry", optional=True))[table_rows]
    late = np.zeros(len(table), dtype=bool)
    late[table_rows] = (entry > rows.upper) | ((entry == rows.upper) & (rows.lower < rows.upper))
    table.flag_cells(late & ~table.flagged, "entry", "A unit must enter before its row's age.")
    return replace(rows, entry=entry, lower=np.maximum(rows.lower, entry))
