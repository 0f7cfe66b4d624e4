"""Reading a status column: whether each unit failed, is running or was removed."""

from collections.abc import Iterable, Mapping
from enum import IntEnum
from typing import Any

import numpy as np

from riskpred.config.base import as_labels
from riskpred.config.data import StatusTable
from riskpred.errors import InputError
from riskpred.inputs.tables.headers import as_text, comparable
from riskpred.inputs.tables.numbers import is_missing, parse_number
from riskpred.inputs.tables.table import Table
from riskpred.notices import Remedy, quoted
from riskpred.stats.arrays import Ints

# --------------------------------------------------------------------------------------------------
# What the words and codes of a status column mean. One that is not understood means nothing.


class Status(IntEnum):
    UNREAD = 0  # not understood
    FAILED = 1
    RUNNING = 2
    REMOVED = 3
    LEFT_CENSORED = 4  # failed at some time before the row's age
    INTERVAL_CENSORED = 5


FAILED_WORDS = ("f", "failed", "fail", "failure", "uncensored", "notcensored", "exact", "dead")
RUNNING_WORDS = (
    *("s", "c", "suspended", "suspension", "censored", "rightcensored", "runout", "survived"),
    *("running", "working", "operating", "inservice", "alive", "unfailed", "notfailed"),
)
WORDS = {
    **dict.fromkeys(FAILED_WORDS, Status.FAILED),
    **dict.fromkeys(RUNNING_WORDS, Status.RUNNING),
    "removed": Status.REMOVED,
    "leftcensored": Status.LEFT_CENSORED,
    "interval": Status.INTERVAL_CENSORED,
    "intervalcensored": Status.INTERVAL_CENSORED,
}
# These may describe a claim or a repair, so they mean running only once the failures are named.
SOUND_WORDS = (
    *("ok", "okay", "good", "fine", "healthy", "intact", "pass", "passed", "active", "inuse"),
    *("operational", "functioning", "functional", "surviving", "survivor", "stillrunning"),
    *("stillworking", "stillinservice", "none", "nofailure", "nofault", "susp", "0"),
)
REPAIR_WORDS = ("repair", "repaired", "replacement", "replaced", "claim", "recurrence")
END_WORDS = ("end", "endofobservation", "endofhistory", "endofrecord", "endofstudy")
HISTORY_WORDS = dict.fromkeys(REPAIR_WORDS, Status.FAILED) | dict.fromkeys(
    END_WORDS, Status.RUNNING
)
SIDES = {"left": Status.LEFT_CENSORED, "right": Status.RUNNING}
CODES = {"yes": "1", "y": "1", "true": "1", "no": "0", "n": "0", "false": "0"}
FAILED_CODE_BY_HEADER = {"failed": "1", "failure": "1", "event": "1", "censored": "0"}
OPPOSITE = {"0": "1", "1": "0"}


def code_of(cell: Any) -> str:
    """A cell's code, which is equal for cells that say the same, such as Yes, 1 and 1.0."""
    value = parse_number(cell, ".")
    word = comparable(cell) if np.isnan(value) else f"{value:.15g}"
    return CODES.get(word, word)


def is_history(codes: Iterable[str]) -> bool:
    """Whether these are the codes of repairs, and of the ends of units' records."""
    found = set(codes)
    return bool(found & {*END_WORDS}) and bool(found & {*REPAIR_WORDS, *FAILED_WORDS})


def classify(header: str, cells: Iterable[Any]) -> dict[str, Status]:
    """What each of a column's distinct cells means if the config says nothing of them."""
    codes = {as_text(cell): code_of(cell) for cell in cells}
    known = meanings(header, set(codes.values()), {})
    return {word: known.get(code, Status.UNREAD) for word, code in codes.items()}


def meanings(header: str, codes: set[str], stated: Mapping[str, Status]) -> dict[str, Status]:
    """The meaning of each of a column's codes that is understood. `stated` has the config's."""
    known = WORDS | _zero_and_one(header, stated) | dict(stated)
    if any(stated.get(code) == Status.FAILED for code in codes):
        known = dict.fromkeys(SOUND_WORDS, Status.RUNNING) | known
    # Beside another word for running, Left and Right may be the side that failed.
    if "right" in codes and not any(known.get(x) == Status.RUNNING for x in codes - {"right"}):
        known = SIDES | known
    return {code: known[code] for code in codes if code in known}


def _zero_and_one(header: str, stated: Mapping[str, Status]) -> dict[str, Status]:
    """What 0 and 1 mean, if the user or the header says. JMP and R use them in opposite ways."""
    for code, other in OPPOSITE.items():
        if stated.get(code) == Status.FAILED:
            return {other: Status.RUNNING}
    if Status.FAILED in stated.values():
        return {}
    for code, other in OPPOSITE.items():
        if stated.get(code) == Status.RUNNING:
            return {other: Status.FAILED}
    if failed := FAILED_CODE_BY_HEADER.get(comparable(header)):
        return {failed: Status.FAILED, OPPOSITE[failed]: Status.RUNNING}
    return {}


# --------------------------------------------------------------------------------------------------
# Reading a status column: did the unit fail, is it running, or was it removed?

KEYS = {
    "failed_code": Status.FAILED,
    "running_code": Status.RUNNING,
    "removed_code": Status.REMOVED,
    "left_censored_code": Status.LEFT_CENSORED,
}


def read_status(table: Table, implied: dict[str, Status] | None = None) -> Ints:
    """Each row's Status. Those that are not understood are flagged.

    `implied` gives the codes that the kind of table explains, unless the config does.
    """
    column = table.columns["status"]
    words = {code_of(cell): as_text(cell) for cell in column.values}
    stated = (implied or {}) | _stated(table)
    known = meanings(table.headers["status"], set(words), stated)
    _refuse_open_codes(table, set(words) - {""}, known, stated)
    known |= _the_other_of_two(table, words, known, stated)
    _record(table, words, known, stated)
    status = column.map(lambda cell: known.get(code_of(cell), Status.UNREAD), int)
    unread = status == Status.UNREAD
    table.flag_cells(
        unread & ~column.blank,
        "status",
        "Write failed (F), running (S or C) or removed.",
        table.block.asks(
            "Or say whether it means failed, running, removed (out of service, as by another "
            "failure mode) or left-censored (failed at some earlier age).",
            *KEYS,
        ),
    )
    running = [*getattr(table.spec, "running_code", []), ""]
    if_empty = table.block.sets("Or read an empty cell as a running unit.", running_code=running)
    table.flag_cells(unread & column.blank, "status", "Fill it in.", if_empty)
    return status


def refuse_codes_without_status(table: Table) -> None:
    """Refuse a table with no status column if the config gives codes for one."""
    if "status" not in table:
        remedy = table.block.asks("Say which column holds the status.", "columns.status")
        table.block.refuse(table.place, f"{table.name} has no status column", *KEYS, remedy=remedy)


def _one_and_two(table: Table) -> list[Remedy]:
    return [
        table.block.sets("Read 2 as a failure, as R does.", failed_code="2", running_code="1"),
        table.block.sets("Read 1 as a failure.", failed_code="1", running_code="2"),
    ]


def _stated(table: Table) -> dict[str, Status]:
    assert isinstance(table.spec, StatusTable)
    stated: dict[str, Status] = {}
    for key, status in KEYS.items():
        for word in as_labels(getattr(table.spec, key) or []):
            if stated.setdefault(code_of(word), status) != status:
                raise InputError.about(
                    table.place.at_column(table.headers["status"]),
                    f"The block of {table.name} gives the status {quoted(word)} two meanings.",
                    table.block.asks(
                        "Give it only one of them.",
                        *(x for x in KEYS if KEYS[x] in (status, stated[code_of(word)])),
                    ),
                )
    return stated


def _refuse_open_codes(
    table: Table, codes: set[str], known: dict[str, Status], stated: dict[str, Status]
) -> None:
    """Refuse the whole column at once, where its convention is unclear and no cell is at fault."""
    unknown = codes - set(known)
    if Status.FAILED in stated.values() or not unknown:
        return
    if codes == {"1", "2"}:
        held, remedies = "the codes 1 and 2", _one_and_two(table)
        doubt = "which programs use in opposite ways"
    elif unknown.intersection(OPPOSITE):
        held = "codes such as 0 and 1"
        doubt = "and its header does not say which is a failure (JMP uses 0, R uses 1)"
        remedies = [table.block.sets(f"Read {x} as a failure.", failed_code=x) for x in OPPOSITE]
    else:
        return
    header = table.headers["status"]
    message = f"column {quoted(header)} holds {held}, {doubt}."
    raise InputError.at(table.place.at_column(header), message, *remedies, code="status_unclear")


def _the_other_of_two(
    table: Table,
    words: dict[str, str],
    known: dict[str, Status],
    stated: dict[str, Status],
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
    remedies = [
        table.block.sets("If that is right, keep it so.", running_code=words[code]),
        table.block.sets(
            "If those units are out of service, as by another failure mode, count them as removed.",
            removed_code=[*getattr(table.spec, "removed_code", []), words[code]],
        ),
    ]
    if set(words) == {"1", "2"}:
        remedies = _one_and_two(table)
    if not is_missing(words[code]):
        table.ask(
            "status_assumed",
            f"{table.headers['status']} {word} in {table.name} was taken to mean running, since "
            "nothing else in that column does.",
            *remedies,
            place=table.column_place("status"),
        )
    return {code: Status.RUNNING}


def _record(
    table: Table, words: dict[str, str], known: dict[str, Status], stated: dict[str, Status]
) -> None:
    """Record how the statuses were read, but for the words that can mean nothing else."""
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
    """The statuses with every kind of failure as FAILED."""
    censored = np.isin(status, [Status.LEFT_CENSORED, Status.INTERVAL_CENSORED])
    return np.where(censored, Status.FAILED, status)
