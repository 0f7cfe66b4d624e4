"""Rows that were pasted twice, told apart from rows that are equal by chance."""

import re

import numpy as np
import pandas as pd

from riskpred.inputs.tables.column import Column
from riskpred.inputs.tables.headers import as_text
from riskpred.inputs.tables.table import Table
from riskpred.results import wording
from riskpred.stats.arrays import Ints

CODE = "repeated_rows"
SERIAL = re.compile(r"(serial|vin|s/?n)(\W*(no|nr|num|number|id))?\W*")
ODDS = 1000  # against a block's repeating by chance, anywhere in the table
FEWEST_PAIRS = 14  # so many different rows all come in pairs once in 2^14 tables
WINDOW = 8  # rows
SHIFTS = 3  # how many distances between a block and its copy are tried, for each width of window


def warn_of_repeats(table: Table) -> None:
    rows, kinds = _equal_rows(table)
    if not len(rows):
        return
    keys = -1 - np.arange(len(table))
    keys[rows] = kinds
    gaps = _gaps(keys)
    if block := _repeated_block(keys, gaps):
        start, stop, shift = block
        row = start
        copy, original = (
            f"{table.row_name(start - back)} to {table.row_name(stop - 1 - back)}"
            for back in (0, shift)
        )
        whose = "" if table.sheet.joined else f" of {table.name}"
        found = f"Rows {copy}{whose} repeat rows {original}, cell for cell."
    elif len(copies := _copies(table, keys, gaps)):
        row = copies[0]
        found = (
            f"{table.name} repeats {wording.counted(len(copies), 'row')} cell for cell: row "
            f"{table.row_name(row)} is row {table.row_name(row - gaps[row])} again."
        )
    else:
        return
    table.warn(
        CODE,
        found,
        "If they were pasted twice, delete the copies.",
        "If they are separate events, add a column that numbers the rows.",
        place=table.place_of(row),
    )


def has_repeats(table: Table) -> bool:
    """Whether repeated rows were warned of, so that what follows from them needs no warning."""
    files = [part.place for part in table.sheet.parts]
    return any(x.code == CODE and x.place.table in files for x in table.problems.warnings)


def _equal_rows(table: Table) -> tuple[Ints, Ints]:
    """The rows that equal another in every column, used or not, and a code for each such set."""
    rows: Ints = np.arange(len(table))
    kinds: Ints = np.zeros(len(table), dtype=np.int64)
    known = {table.positions[role]: column for role, column in table.columns.items()}
    # The most varied column goes first, and leaves few rows for the others.
    order = sorted(known, key=lambda position: -len(known[position].values))
    order += [i for i in range(len(table.sheet.columns)) if i not in known]
    for position in order:
        if not len(rows):
            break
        if position in known:
            codes = known[position].codes[rows]
        else:
            cells = table.sheet.columns[position][table.rows[rows] - table.sheet.header_row - 1]
            codes = Column.of(cells).codes
        kinds = pd.factorize(kinds * (codes.max() + 1) + codes)[0] if kinds.any() else codes
        shared = np.bincount(kinds)[kinds] > 1
        rows, kinds = rows[shared], kinds[shared]
    return rows, kinds


def _gaps(keys: Ints) -> Ints:
    """How far back each key was last seen; 0 if it is new."""
    order = np.argsort(keys, kind="stable")
    gaps = np.zeros(len(keys), dtype=np.int64)
    gaps[order[1:]] = np.where(np.diff(keys[order]) == 0, np.diff(order), 0)
    return gaps


def _repeated_block(keys: Ints, gaps: Ints) -> tuple[int, int, int] | None:
    """The start and stop of a copy, and how far it is below its original.

    A row last seen g rows ago had a chance of about 1/g to come here. That holds in sorted tables
    too, where equal rows lie close together, and so count for little.
    """
    size = len(keys)
    surprise = np.append(0.0, np.cumsum(np.log(np.maximum(gaps, 1))))
    half = size // 2
    if np.array_equal(keys[:half], keys[half:]) and surprise[-1] - surprise[half] > np.log(ODDS):
        return half, size, half
    best, block = np.log(ODDS * float(size) ** 2), None
    for shift in _likely_shifts(keys, gaps):
        same = np.concatenate([[False], keys[shift:] == keys[:-shift], [False]])
        starts, stops = np.flatnonzero(np.diff(same)).reshape(-1, 2).T + shift
        # In a pattern that goes round and round, one turn is all the evidence there is.
        scores = surprise[np.minimum(stops, starts + shift)] - surprise[starts]
        if len(scores) and scores.max() > best:
            run = scores.argmax()
            best, block = scores[run], (int(starts[run]), int(stops[run]), shift)
    return block


def _likely_shifts(keys: Ints, gaps: Ints) -> list[int]:
    """The commonest distances between equal rows, and between equal runs of rows."""
    runs = keys.copy()
    for back in range(1, WINDOW):  # a hash, which may overflow
        runs[back:] = runs[back:] * 1_000_003 + keys[:-back]
    shifts: set[int] = set()
    for distances in (gaps, _gaps(runs)):
        votes = np.bincount(distances, weights=np.log(np.maximum(distances, 1)))
        voted = np.flatnonzero(votes)
        shifts.update(voted[np.argsort(-votes[voted])[:SHIFTS]].tolist())
    return sorted(shifts)


def _copies(table: Table, keys: Ints, gaps: Ints) -> Ints:
    """The rows copied in any order: all are in pairs, or one recurs with its serial number."""
    again = np.flatnonzero(gaps)
    sizes = np.bincount(keys[keys >= 0])
    in_pairs = (keys >= 0).all() and not (sizes % 2).any()
    # Tests of 10 specimens at each level are even too, so most rows must come just twice.
    if in_pairs and (sizes == 2).sum() >= max(FEWEST_PAIRS, (sizes > 2).sum()):
        return again
    if "serial" in table and table.layout.name != "life_table":
        return again[:0]  # the readers of sales and claims have rules for these
    for position, header in enumerate(table.sheet.header):
        if SERIAL.fullmatch(as_text(header).lower().replace("_", " ")):
            # "n/a" and 0 name no unit, and nor does a number that many rows share.
            column = table.column_at(position)
            rare = np.bincount(column.codes)[column.codes[again]] <= 3
            real = [bool(re.search("[1-9]", as_text(column.at(row)))) for row in again[rare]]
            return np.compress(real, again[rare])
    return again[:0]
