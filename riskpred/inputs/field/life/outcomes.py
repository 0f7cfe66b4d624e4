"""Which units of a life table failed, and what `where` means for those that did not."""

import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np
from scipy import special

from riskpred.config.data import StatusTable
from riskpred.errors import InputError
from riskpred.inputs.status import (
    END_WORDS,
    HISTORY_WORDS,
    KEYS,
    SOUND_WORDS,
    WORDS,
    Status,
    as_outcomes,
    code_of,
    is_history,
    read_status,
)
from riskpred.inputs.tables.column import Column
from riskpred.inputs.tables.headers import as_text, comparable
from riskpred.inputs.tables.numbers import is_missing
from riskpred.inputs.tables.reader import Reader
from riskpred.inputs.tables.selection import judge, meeting
from riskpred.inputs.tables.table import Table
from riskpred.inputs.tables.where import Condition
from riskpred.notices import Remedy, listed, quoted
from riskpred.results.csv_files import RETIREMENT_SAMPLE
from riskpred.stats.arrays import Bools, Floats, Ints

# --------------------------------------------------------------------------------------------------
# What the status means in a tracked sample, whose events are retirements.

RETIRED = ("retired", "scrapped", "decommissioned", "deregistered", "disposed", "out of service")


def retirement_words(table: Table, codes: Collection[str]) -> dict[str, Status]:
    """What each status means. Beside a word for retirement, a failure only ends the watch."""
    failed = [code for code in codes if WORDS.get(code) == Status.FAILED]
    removed = [code for code in codes if WORDS.get(code) == Status.REMOVED]
    if getattr(table.spec, "failed_code", None):
        return dict.fromkeys(failed, Status.REMOVED)
    if retired := [code for code in map(code_of, RETIRED) if code in codes]:
        return dict.fromkeys(failed, Status.REMOVED) | dict.fromkeys(retired, Status.FAILED)
    if failed and removed:
        raise InputError.about(
            table.place.at_column(table.headers["status"]),
            f"{table.name} has both failed and removed units, so it is not clear which retired.",
            table.block.asks("Give the word for a retirement.", "failed_code"),
        )
    return dict.fromkeys(removed, Status.FAILED)


# --------------------------------------------------------------------------------------------------
# Which units of a life table failed, and what `where` means for those that did not.

SAYS_MODE = re.compile(r"mode|cause|fail|fault|defect|symptom|reason")
NO_MODE = {"ok", "nofailure", "nofault", "notapplicable", "0"}
LOPSIDED = 20  # the odds that `where` keeps a failure, over those that it keeps a survivor


def select_units(table: Table, repeats: bool, reader: Reader) -> tuple[Table, Ints, Ints]:
    """The rows that `where` chooses; each one's outcome; and its Status as the table states it.

    Dropping rows by their failure mode would drop the survivors, so the other modes are censored
    instead.
    """
    if not table.conditions:
        stated = row_statuses(table, repeats)
        return table, as_outcomes(stated), stated
    failed = as_outcomes(row_statuses(table.unrecorded(), repeats)) == Status.FAILED
    counts = np.nan_to_num(table.unrecorded().counts("count"))
    modes = [x for x in table.conditions if _names_a_mode(x, table, failed, counts)]
    table = replace(table, conditions=[x for x in table.conditions if x not in modes])
    _ask_of_lost_survivors(table, failed, counts)
    table = reader.selected(table)
    stated = row_statuses(table, repeats)
    status = as_outcomes(stated)
    for mode in modes:
        failed = status == Status.FAILED
        status[failed & ~meeting(table, [mode], among=failed)] = Status.REMOVED
        table.warn(
            "other_modes_censored",
            f"{quoted(mode.key)} in {table.name} was taken as the failure mode. Unfailed units "
            "were kept, and those that failed in another mode count as removed at that age.",
            place=mode.place,
        )
    return table, status, stated


def row_statuses(table: Table, repeats: bool) -> Ints:
    """Each row's Status. With `repeats`, the words of a repair history are understood."""
    if "status" in table:
        return read_status(table, _words_in_context(table, repeats))
    if "failure_date" not in table:
        return np.where(table.missing("upper"), Status.RUNNING, Status.FAILED)
    running = table.missing("end_date")  # the same column, in the role that may have an open end
    header = table.headers["failure_date"]
    table.account.setdefault("notes", []).append(f"an empty {header} means running")
    if len(table) and not running.any():
        table.ask(
            "no_survivors",
            f"Every row of {table.name} has a {header}, so all the units are taken to have failed.",
            Remedy(
                "If it lists only claims, give it as the failures, beside a table of the units.",
                keys=("data.failures", "data.batches"),
            ),
            place=table.column_place("failure_date"),
        )
    return np.where(running, Status.RUNNING, Status.FAILED)


def _words_in_context(table: Table, repeats: bool) -> dict[str, Status]:
    """What the status means in a repair history, and in a column that also names the mode."""
    assert isinstance(table.spec, StatusTable)
    cells = {code_of(cell): cell for cell in table.columns["status"].values}
    if table.layout.name == RETIREMENT_SAMPLE:
        return retirement_words(table, cells)
    words = {code: HISTORY_WORDS[code] for code in cells if code in HISTORY_WORDS}
    if not repeats:
        if is_history(cells) and not any(getattr(table.spec, key) for key in KEYS):
            raise InputError.about(
                table.place.at_column(table.headers["status"]),
                f"{table.name} looks like a history of repairs: its {table.headers['status']} "
                f"holds {listed(map(as_text, cells.values()))}.",
                table.block.asks("Say which column names the unit.", "columns.serial"),
                table.block.asks(
                    "If each row is a unit of its own, say which words mean failed and running.",
                    "failed_code",
                    "running_code",
                ),
            )
        words = {}
    if table.positions.get("mode") != table.positions["status"] or table.spec.failed_code:
        return words
    for code, cell in cells.items():
        if code not in WORDS and code not in words:
            sound = _is_no_mode(cell) or code in SOUND_WORDS or code in END_WORDS
            words[code] = Status.RUNNING if sound else Status.FAILED
    unstated = not table.spec.running_code
    if cells and unstated and all((WORDS | words)[code] == Status.FAILED for code in cells):
        table.ask(
            "no_survivors",
            f"Every row of {table.name} names a failure in {table.headers['mode']}, so all the "
            "units are taken to have failed.",
            table.block.asks("If a name means running, say which.", "running_code"),
            place=table.column_place("mode"),
        )
    return words


def _ask_of_lost_survivors(table: Table, failed: Bools, counts: Floats) -> None:
    """Ask about a filter that keeps failures, but drops the unfailed units beside them."""
    kept = meeting(table, table.conditions)
    if (~failed).any() and failed[kept].all():
        table.ask(
            "where_no_survivors",
            f"The filter kept no unfailed unit of {table.name}, so all the units are taken to have "
            "failed.",
            "If it names a failure mode, leave that column empty on the unfailed rows.",
            place=table.conditions[0].place,
        )
        return
    failures, lost_failures = counts[failed & kept].sum(), counts[failed & ~kept].sum()
    survivors, lost = counts[~failed & kept].sum(), counts[~failed & ~kept].sum()
    if lost <= survivors or failures * lost <= LOPSIDED * lost_failures * survivors:
        return
    by_chance = special.betainc(failures, lost_failures + 1, survivors / (survivors + lost))
    if by_chance < 0.001:
        keys = ", ".join(condition.key for condition in table.conditions)
        table.ask(
            "where_drops_survivors",
            f"The filter kept {failures:,.0f} of the {failures + lost_failures:,.0f} failures in "
            f"{table.name}, but only {survivors:,.0f} of the {survivors + lost:,.0f} unfailed "
            f"units. That is right only if every unit has its {keys} from the start.",
            "If it is a failure mode, leave that column empty on the unfailed rows.",
            place=table.conditions[0].place,
        )


def _is_no_mode(cell: object) -> bool:
    word = comparable(cell)
    return is_missing(cell) or word in NO_MODE or WORDS.get(word) == Status.RUNNING


def _names_a_mode(condition: Condition, table: Table, failed: Bools, counts: Floats) -> bool:
    """Whether the column has no other role, and failed and unfailed rows share no value in it.

    Some may, if the header speaks of failure and most unfailed units are said to have no mode.
    """
    is_mode = table.positions.get("mode") == condition.column
    if failed.all() or (table.role_at(condition.column) and not is_mode):
        return False
    column = table.columns[condition.role]
    if shares_a_value(column, failed, ~failed):
        without = column.map(_is_no_mode, bool)
        if not (
            SAYS_MODE.search(comparable(condition.key))
            and counts[~failed & without].sum() > counts[~failed].sum() / 2
            and counts[failed & without].sum() < counts[failed].sum() / 2
        ):
            return False
    # Limits also suit measurements and serial numbers, of which no two rows share a value either.
    of_unfailed = column.codes[~failed & ~table.missing(condition.role)]
    if not condition.lists_values and len(np.unique(of_unfailed)) > 1:
        return False
    return bool(judge(table, condition).holds[failed].any())


def shares_a_value(column: Column, failed: Bools, unfailed: Bools) -> bool:
    of_failures = column.codes[failed & ~column.map(is_missing, bool)]
    return bool(np.isin(column.codes[unfailed], of_failures).any())
