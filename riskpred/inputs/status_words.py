"""What the words and codes of a status column mean. One that is not understood means nothing."""

from collections.abc import Iterable, Mapping
from enum import IntEnum
from typing import Any

import numpy as np

from riskpred.inputs.tables.headers import as_text, comparable
from riskpred.inputs.tables.numbers import parse_number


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
