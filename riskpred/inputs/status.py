"""Reading a status column: did the unit fail, is it running, or was it removed?"""

import numpy as np

from riskpred.config.base import as_labels
from riskpred.config.status import StatusTable
from riskpred.errors import InputError
from riskpred.inputs.status_words import OPPOSITE, Status, code_of, meanings
from riskpred.inputs.tables.date_columns import Warn
from riskpred.inputs.tables.headers import as_text
from riskpred.inputs.tables.numbers import is_missing
from riskpred.inputs.tables.table import Table
from riskpred.notices import quoted
from riskpred.stats.arrays import Ints

KEYS = {
    "failed_code": Status.FAILED,
    "running_code": Status.RUNNING,
    "removed_code": Status.REMOVED,
    "left_censored_code": Status.LEFT_CENSORED,
}
SAY_WHAT = (
    "Write failed (F), running (S or C) or removed, or list it in the table's block under "
    "failed_code, running_code, removed_code (out of service, as by another failure mode) or "
    "left_censored_code (failed at some earlier age)."
)
IF_EMPTY = (
    "Fill it in. If an empty cell is a running unit, add running_code: '' to the table's block."
)
ONE_AND_TWO = (
    "In R, 2 is a failure: give failed_code: 2 and running_code: 1 in the table's block. "
    "If 1 is the failure, give failed_code: 1 and running_code: 2."
)


def read_status(table: Table, warn: Warn, implied: dict[str, Status] | None = None) -> Ints:
    """Each row's Status. Those that are not understood are flagged.

    `implied` gives the codes that the kind of table explains, unless the config does.
    """
    column = table.columns["status"]
    words = {code_of(cell): as_text(cell) for cell in column.values}
    stated = (implied or {}) | _stated(table)
    known = meanings(table.headers["status"], set(words), stated)
    _refuse_open_codes(table, set(words) - {""}, known, stated)
    known |= _the_other_of_two(table, words, known, stated, warn)
    _record(table, words, known, stated)
    status = column.map(lambda cell: known.get(code_of(cell), Status.UNREAD), int)
    unread = status == Status.UNREAD
    table.flag_cells(unread & ~column.blank, "status", SAY_WHAT)
    table.flag_cells(unread & column.blank, "status", IF_EMPTY)
    return status


def _stated(table: Table) -> dict[str, Status]:
    assert isinstance(table.spec, StatusTable)
    stated: dict[str, Status] = {}
    for key, status in KEYS.items():
        for word in as_labels(getattr(table.spec, key) or []):
            if stated.setdefault(code_of(word), status) != status:
                raise InputError.about(
                    table.place.at_column(table.headers["status"]),
                    f"The block of {table.name} gives the status {quoted(word)} two meanings.",
                    f"Remove it from {key}, or from the other key.",
                )
    return stated


def _refuse_open_codes(
    table: Table, codes: set[str], known: dict[str, Status], stated: dict[str, Status]
) -> None:
    """One message for the column, where the cause is the convention and not a cell."""
    unknown = codes - set(known)
    if Status.FAILED in stated.values() or not unknown:
        return
    if codes == {"1", "2"}:
        held, remedy = "the codes 1 and 2", ONE_AND_TWO
        doubt = "which programs use in opposite ways"
    elif unknown.intersection(OPPOSITE):
        held = "codes such as 0 and 1"
        doubt = "and its header does not say which is a failure (JMP uses 0, R uses 1)"
        remedy = "Add failed_code: 0 or failed_code: 1 to the table's block."
    else:
        return
    header = table.headers["status"]
    message = f"column {quoted(header)} holds {held}, {doubt}."
    raise InputError.at(table.place.at_column(header), message, remedy)


def _the_other_of_two(
    table: Table,
    words: dict[str, str],
    known: dict[str, Status],
    stated: dict[str, Status],
    warn: Warn,
) -> dict[str, Status]:
    """The user has named the failures, and only one value is left that could mean running."""
    unknown = set(words) - set(known)
    named = any(stated.get(code) == Status.FAILED for code in words)
    if not named or Status.RUNNING in {*known.values(), *stated.values()}:
        return {}
    if "" in unknown:
        return {"": Status.RUNNING}
    if len(unknown) != 1:
        return {}
    (code,) = unknown
    word = quoted(words[code])
    remedy = (
        f"If that is right, add running_code: {word} to the table's block. If those units are out "
        f"of service, as by another failure mode, add removed_code: {word}."
    )
    if set(words) == {"1", "2"}:
        remedy = ONE_AND_TWO
    if not is_missing(words[code]):
        warn(
            "status_assumed",
            f"{table.headers['status']} {word} in {table.name} was taken to mean running, since "
            f"nothing else in that column does. {remedy}",
        )
    return {code: Status.RUNNING}


def _record(
    table: Table, words: dict[str, str], known: dict[str, Status], stated: dict[str, Status]
) -> None:
    """All but the words that can mean nothing else."""
    plain = meanings("", set(words) - {"right"}, {})
    decided = {x: known[x] for x in words if x in known and (x in stated or x not in plain)}
    if failed := [code for code, status in (stated | decided).items() if status == Status.FAILED]:
        table.account["failed_code"] = " or ".join(failed)
    for code, status in decided.items():
        if status != Status.FAILED and (code not in OPPOSITE or not failed):
            which = f"status {quoted(words[code])}" if code else "an empty status"
            meaning = status.name.lower().replace("_", "-")
            table.account.setdefault("notes", []).append(f"{which} means {meaning}")


def as_outcomes(status: Ints) -> Ints:
    """With every kind of failure as FAILED."""
    censored = np.isin(status, [Status.LEFT_CENSORED, Status.INTERVAL_CENSORED])
    return np.where(censored, Status.FAILED, status)
