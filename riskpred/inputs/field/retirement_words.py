"""What the status means in a tracked sample, whose events are retirements."""

from collections.abc import Collection

from riskpred.errors import InputError
from riskpred.inputs.status_words import WORDS, Status, code_of
from riskpred.inputs.tables.table import Table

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
