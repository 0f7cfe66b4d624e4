"""The rows of a table that meet the conditions of a `where`."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from riskpred.errors import Problems
from riskpred.inputs.tables.ranges import Placing, place_in_range
from riskpred.inputs.tables.table import Table
from riskpred.inputs.tables.where import Condition
from riskpred.notices import Notice, Remedy
from riskpred.stats.arrays import Bools


@dataclass(frozen=True)
class Verdict:
    """A condition's verdict on each row.

    A cell that a range cannot place neither holds nor fails.
    """

    holds: Bools
    fails: Bools
    placing: Placing | None = None


def judge(table: Table, condition: Condition) -> Verdict:
    allowed = condition.allows(table.column_at(condition.column))
    if not condition.has_range:
        return Verdict(allowed, ~allowed)
    placing = place_in_range(table, condition)
    return Verdict(allowed & placing.inside, ~allowed | placing.outside, placing)


def meeting(table: Table, conditions: Sequence[Condition], among: Bools | None = None) -> Bools:
    """The rows that meet all the conditions.

    One that cannot be judged, and matters, is an error.
    """
    verdicts = [judge(table, condition) for condition in conditions]
    chosen = np.ones(len(table), dtype=bool) if among is None else among.copy()
    for verdict in verdicts:
        chosen &= ~verdict.fails
    problems = Problems()
    for condition, verdict in zip(conditions, verdicts, strict=True):
        unclear = np.flatnonzero(chosen & ~verdict.holds).tolist()
        problems.extend(map(partial(_unclear, table, condition, verdict), unclear), len(unclear))
    if problems:
        table.problems.add_all(problems)
        table.problems.raise_any()
    return chosen


def _unclear(table: Table, condition: Condition, verdict: Verdict, row: int) -> Notice:
    assert verdict.placing is not None
    table = table.with_column(condition.role, condition.column)
    place = table.place_of(row, condition.role)
    cell = table.describe_cell(condition.role, row)
    if verdict.placing.unread[row]:
        return Notice.at(
            place,
            f"{cell}, but the range of {condition.setting} needs a {verdict.placing.kind}.",
            "Correct it.",
            Remedy(
                "Or leave that value out, with `not` beside the range ('' for an empty cell).",
                keys=(condition.setting,),
            ),
        )
    return Notice.at(
        place,
        f"{cell}, which lies partly inside the range of {condition.setting}.",
        "Let the range begin and end with whole periods, or give exact dates.",
    )
