"""A life table with a column of counts for each outcome, in place of a status and a count."""

import re
from collections.abc import Callable
from dataclasses import fields, replace

import numpy as np

from riskpred.errors import InputError
from riskpred.inputs.tables.column import Column
from riskpred.inputs.tables.headers import words_of
from riskpred.inputs.tables.numbers import parse_numbers
from riskpred.inputs.tables.profiles import ColumnProfile
from riskpred.inputs.tables.resolver import Resolver
from riskpred.inputs.tables.table import Table
from riskpred.notices import Notice, quoted
from riskpred.stats.arrays import Bools, Floats

# --------------------------------------------------------------------------------------------------
# Finding the columns. A column headed Failed may as well be a status, so the cells decide.

OUTCOME_WORDS = {
    "failed": r"f|fail(s|ed|ures?)?|broken?|dead|deaths|died|events|defective|defects|returns"
    r"|returned|claims|repairs|replacements|recurrences",
    "running": r"s|c|running|susp(ended|ensions?)?|(right )?censor(ed|ings)|surviv(ed|ors|ing)"
    r"|unfailed|not failed|working|operating|in service|alive|intact|ok|good|run ?outs?",
    "removed": r"removed|removals|withdrawn|withdrawals|scrapped",
}
COUNTED = tuple(OUTCOME_WORDS)
COUNTING_WORDS = re.compile(r"\b(n|no|nr|num|number|qty|quantity|count|of|units|items|still)\b")
LEAST_SHARE = 0.8  # of a column's cells decide what it holds; the others may be slips


def take_counts(resolver: Resolver) -> None:
    """Give the roles `failed`, `running` and `removed` to columns that count such units."""
    sure, named = resolver.sure, resolver.named
    if "status" in named or "failure_date" in sure:
        return
    found = {role: sure.get(role) or _headed(resolver, role) for role in COUNTED}
    found = {role: columns for role, columns in found.items() if columns}
    taken = {i for columns in found.values() for i in columns}
    stated = bool(named.keys() & COUNTED)
    if not stated and not taken.issuperset(sure.get("status", [])):
        return
    if stated or ("failed" in found and len(found) > 1 and _are_counts(resolver, taken)):
        sure.update(found)
        if "failed" in found:
            sure.pop("status", None)
    elif not sure.keys() & {"status", "upper"}:
        _take_repairs(resolver, found.get("failed") or sure.get("count") or _headed(resolver, ""))


def _headed(resolver: Resolver, role: str) -> list[int]:
    """The free columns of numbers that are headed as this outcome; with no role, as a number."""
    free = {*resolver._free, *resolver.sure.get("status", [])}
    return [
        i
        for i, cell in enumerate(resolver.header)
        if isinstance(cell, str)
        and cell
        and i in free
        and re.fullmatch(
            OUTCOME_WORDS.get(role, ""), " ".join(COUNTING_WORDS.sub("", words_of(cell)).split())
        )
        and (not resolver.profiles or resolver.profiles[i].holds == "numbers")
    ]


def _numbers(profile: ColumnProfile) -> Floats:
    return np.fmax(*(parse_numbers(profile.sample, mark) for mark in ".,"))


def _are_counts(resolver: Resolver, columns: set[int]) -> bool:
    """Whether the columns say more than a status does, which marks each row as one outcome."""
    if not resolver.profiles:
        return "status" not in resolver.sure
    cells = np.array([_numbers(resolver.profiles[i]) for i in columns])
    units = np.nansum(cells[:, ~np.isnan(cells).all(axis=0)], axis=0)
    lists_units = resolver.sure.keys() & {"count", "serial", "end_date"}
    return bool((units > 1).any() or ((units == 0).any() and not lists_units))


def _take_repairs(resolver: Resolver, columns: list[int]) -> None:
    """Take a count for that of repairs, if it has a 0 for each value of some other column."""
    if len(columns) != 1 or not resolver.profiles:
        return
    ends = int((_numbers(resolver.profiles[columns[0]]) == 0).sum())
    others = (x for i, x in enumerate(resolver.profiles) if i != columns[0])
    if ends and any(LEAST_SHARE * x.distinct <= ends <= x.distinct / LEAST_SHARE for x in others):
        if resolver.sure.get("count") == columns:
            del resolver.sure["count"]
            resolver.named.pop("count", None)
        resolver.sure["failed"] = columns


# --------------------------------------------------------------------------------------------------
# Turning the counts into rows with a status and a count, which the rest of the reader knows.

FEWEST_STEPS = 3  # from one age to the next, to show that a column counts the same units again


class UnfoldedTable(Table):
    """A table that has a row for each outcome of the file's row, and names that row only once."""

    def flag(self, wrong: Bools, problem: Callable[[int], Notice]) -> None:
        found = np.flatnonzero(wrong)
        firsts = found[np.unique(self.rows[found], return_index=True)[1]]
        super().flag(np.isin(np.arange(len(self)), firsts), problem)
        self.flagged[found] = True


def unfolded(table: Table, zero_ends_history: bool = False) -> Table:
    """The table with a row for each count above 0. An empty cell counts none."""
    roles = [role for role in COUNTED if role in table]
    counts = {role: table.counts(role, optional=True) for role in roles}
    # A cell that was refused stands for one unit, so that the rest of its row is checked too.
    counts = {
        role: np.where(table.missing(role), 0.0, np.where((x >= 0) & (x % 1 == 0), x, 1.0))
        for role, x in counts.items()
    }
    if zero_ends_history:
        counts["running"] = (counts["failed"] == 0).astype(float)
        table.note(f"a 0 in {table.headers['failed']} ends a unit’s record")
    elif "running" in counts and not table.flagged.any():
        counts["running"] = _counted_once(table, counts)
    grid = np.column_stack(list(counts.values()))
    row, outcome = np.nonzero(grid)
    columns = {role: column[row] for role, column in table.columns.items()}
    columns["status"] = Column.of(np.array(list(counts), dtype=object)[outcome])
    columns["count"] = Column.of(grid[row, outcome].astype(object))
    positions = {"status": table.positions["failed"], "count": table.positions[roles[-1]]}
    table = replace(
        table, columns=columns, positions=table.positions | positions, rows=table.rows[row]
    )
    return UnfoldedTable(**{item.name: getattr(table, item.name) for item in fields(table)})


def check_counted_columns(table: Table) -> Table:
    """The table without a `count`, which can only be a total beside the counts of outcomes."""
    block = table.block
    if "failed" not in table:
        role = next(role for role in COUNTED if role in table)
        raise InputError.about(
            table.column_place(role),
            f"{table.name} counts the {role} units in {quoted(table.headers[role])}, but no "
            "column counts the failed ones.",
            block.asks("Say which column does.", "columns.failed"),
        )
    failed = quoted(table.headers["failed"])
    for role in {"status", "count"} & table.spec.columns.keys() & table.columns.keys():
        raise InputError.about(
            table.column_place(role),
            f"{failed} in {table.name} counts the failed units, so the table cannot have a "
            f"{role} column too.",
            block.ignores(f"Set the {role} aside.", table.headers[role]),
        )
    if "count" in table and "running" not in table:
        raise InputError.about(
            table.column_place("count"),
            f"{table.name} has {quoted(table.headers['count'])} beside {failed}, which may be the "
            "units at risk, those of a batch, or those that had not failed.",
            "Add a column Running, with the unfailed units whose record ends at each age.",
            block.reads("If it holds just those, read it so.", running=table.headers["count"]),
        )
    return table.not_using("count")


def _counted_once(table: Table, counts: dict[str, Floats]) -> Floats:
    """The running units. A column of those left after each age counts them again in every row."""
    running = counts["running"]
    gone = sum((x for role, x in counts.items() if role != "running"), np.zeros(len(table)))
    age = table.unrecorded().numbers("upper" if "upper" in table else "age", optional=True)
    batch = table.unrecorded().labels("batch")[1]
    order = np.lexsort((age, batch))
    follows = np.diff(batch[order]) == 0
    before, after = order[:-1][follows], order[1:][follows]
    falls = running[before] - running[after]
    if np.count_nonzero(falls) < FEWEST_STEPS or not (age[after] > age[before]).all():
        return running
    header = table.headers["running"]
    for moment, lost in (("end", gone[after]), ("start", gone[before])):
        if (falls == lost).all():
            table.note(f"{header} read as the units left at the {moment} of each row’s period")
            left = running - gone if moment == "start" else running.copy()
            left[before] = 0
            return np.maximum(left, 0)
    may_be_left = not re.search("susp|censor|run ?out", words_of(header))
    if may_be_left and ((falls >= gone[after]).all() or (falls >= gone[before]).all()):
        table.ask(
            "running_may_be_at_risk",
            f"{quoted(header)} in {table.name} falls with age by at least the failures, as if it "
            f"counted the same units again in each row. They were taken as {running.sum():,.0f} "
            "different units.",
            "If they are the same, give in each row only the unfailed units whose record ends at "
            "that age, and head the column Suspended.",
            place=table.column_place("running"),
        )
    return running
