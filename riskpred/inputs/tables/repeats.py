"""Rows that were pasted twice, told apart from rows that are equal by chance."""

import re
from collections.abc import Iterable
from contextlib import suppress

import numpy as np
import pandas as pd

from riskpred.errors import InputError
from riskpred.inputs.tables.column import Column
from riskpred.inputs.tables.date_columns import read_dates
from riskpred.inputs.tables.dates import readings
from riskpred.inputs.tables.headers import as_text, comparable, is_number
from riskpred.inputs.tables.table import Table
from riskpred.notices import Remedy
from riskpred.results import wording
from riskpred.stats.arrays import Bools, Floats, Ints, group_rows

CODE = "repeated_rows"
SERIAL = re.compile(r"(serial|vin|s/?n)(\W*(no|nr|num|number|id))?\W*")
CLAIM_NUMBER = re.compile(r"(warranty)?(claim|rma|ticket|case)(no|nr|num|number|id|ref)|rma")
IDENTIFIER = re.compile(r"[\w#/-]*\d[\w/-]*|[^\W\d]+[ .#-]+\d[\w/.-]*")
NEARLY_ALL = 0.9
FEWEST_NUMBERED = 8  # rows from which a column's cells alone show that it numbers them
FEWEST_PERIODS = 4
MOST_BLOCKS = 20
ODDS = 1000  # against a block's repeating by chance, anywhere in the table
FEWEST_PAIRS = 14  # so many different rows all come in pairs once in 2^14 tables
WINDOW = 8  # rows
SHIFTS = 3  # how many distances between a block and its copy are tried, for each width of window


def copies_to_leave_out(table: Table) -> Bools:
    """The rows that were entered twice, if the config leaves them out. Otherwise, asks."""
    original = _originals(table)
    copies = original >= 0
    if table.spec.leave_out_copies or not copies.any():
        return copies
    rows = np.flatnonzero(copies)
    shown = ", ".join(
        f"row {table.row_name(row)} is row {table.row_name(original[row])} again"
        for row in rows[:3]
    )
    if len(rows) > 3:
        shown += f", and so on to row {table.row_name(rows[-1])}"
    table.ask(
        CODE,
        f"{table.name} repeats {wording.counted(len(rows), 'row')}: {shown}. Every row was "
        "counted.",
        leave_out_copies(table),
        place=table.place_of_all(np.column_stack([rows, original[rows]]).ravel()),
    )
    return np.zeros(len(table), dtype=bool)


def leave_out_copies(table: Table) -> Remedy:
    return table.block.sets("If they were entered twice, count each once.", leave_out_copies=True)


def has_repeats(table: Table) -> bool:
    """Whether repeated rows were asked about, so that what follows from them needs no warning."""
    places = {table.place, *(part.place for part, _ in table.parts)}
    return any(x.code == CODE and x.place.table in places for x in table.problems.warnings)


def _originals(table: Table) -> Ints:
    """For each row that is a copy, the first row that equals it; -1 for the others."""
    every = np.arange(len(table))
    original = np.full(len(table), -1)
    # The most varied column goes first, and leaves few rows for the others.
    varied = sorted(table.columns, key=lambda role: -len(table.columns[role].values))
    used = [table.positions[role] for role in varied]
    used += table.sheet.positions_of(table.layout.grouped_by)
    numbers = _headed_as_claim_numbers(table)
    rows, kinds = _equal_in(table, [*used, *numbers], every, np.zeros_like(every))
    if len(rows) and numbers and "serial" not in table:  # a serial number joins a claim's lines
        first = rows[_firsts(kinds)]
        again = (first < rows) & _names_something(_cells(table, numbers[0], rows))
        original[rows[again]] = first[again]
    others = sorted(set(range(len(table.sheet.columns))) - {*used, *numbers})
    rows, kinds = _equal_in(table, others, rows, kinds)
    if len(rows):
        keys, first = -1 - every, every.copy()
        keys[rows], first[rows] = kinds, rows[_firsts(kinds)]
        again = first < every
        copies = _identified(table, again, numbers) | _period_twice(table, again)
        copies |= _pasted(keys)
        original = np.where(copies & (original < 0), first, original)
    return original


def _firsts(kinds: Ints) -> Ints:
    """For each element, where the first of its kind is."""
    first = np.full(kinds.max() + 1, len(kinds))
    np.minimum.at(first, kinds, np.arange(len(kinds)))
    return first[kinds]


def _cells(table: Table, position: int, rows: Ints) -> Column:
    if position in table.positions.values():
        return table.column_at(position)[rows]
    return Column.of(table.sheet.columns[position][table.rows[rows] - table.sheet.header_row - 1])


def _equal_in(table: Table, positions: Iterable[int], rows: Ints, kinds: Ints) -> tuple[Ints, Ints]:
    """Those rows that equal another of their kind in these columns, and a code for each set."""
    for position in positions:
        if not len(rows):
            break
        codes = _cells(table, position, rows).codes
        kinds = pd.factorize(kinds * (codes.max() + 1) + codes)[0] if kinds.any() else codes
        shared = np.bincount(kinds)[kinds] > 1
        rows, kinds = rows[shared], kinds[shared]
    return rows, kinds


# --------------------------------------------------------------------------------------------------
# Single copies: of a row with a number of its own, or of a period in a table that has each once.


def _headed_as_claim_numbers(table: Table) -> list[int]:
    headers = [comparable(as_text(cell).replace("#", "no")) for cell in table.sheet.header]
    found = [i for i, header in enumerate(headers) if CLAIM_NUMBER.fullmatch(header)]
    return found[:1] if table.layout.name == "failures" else []


def _names_something(column: Column) -> Bools:
    """The cells that are not n/a, 0, 99999, or a number that a spreadsheet has rounded."""
    nothing = re.compile(r"[^1-9]*|9{5,}|\d[.,]\d+[eE]\+\d+")
    return column.map(lambda cell: not nothing.fullmatch(as_text(cell)), bool)


def _identified(table: Table, again: Bools, claim_numbers: list[int]) -> Bools:
    """Those of the rows that come `again` which have a claim, serial or other number."""
    found = np.zeros(len(table), dtype=bool)
    rows, distinct = np.flatnonzero(again), np.flatnonzero(~again)
    sample = distinct[:: len(distinct) // 2000 + 1]
    for position, header in enumerate(table.sheet.header):
        role = table.role_at(position)
        if role == "serial" and table.layout.name == "failures":
            continue  # a unit may have two lines of one repair, which their reader joins
        named = role == "serial" or SERIAL.fullmatch(as_text(header).lower().replace("_", " "))
        if position in claim_numbers:
            found[rows] |= _names_something(_cells(table, position, rows))
        elif named or (role is None and _numbers_rows(table, position, sample)):
            column = table.column_at(position)
            # A number that far more rows share than most do is a placeholder.
            uses = np.bincount(column.codes)
            rare = uses[column.codes[rows]] <= max(3, 2 * np.median(uses))
            if named:  # a unit with other rows has a history, and may have two repairs in a day
                rare &= np.bincount(column.codes[distinct])[column.codes[rows]] == 1
            found[rows] |= rare & _names_something(column[rows])
    return found


def _numbers_rows(table: Table, position: int, rows: Ints) -> bool:
    """Whether the cells of these different rows are identifiers, and not dates or amounts."""
    if position in table.positions.values() or len(rows) < FEWEST_NUMBERED:
        return False
    column = _cells(table, position, rows)
    filled = int((~column.blank).sum())
    texts = [as_text(cell) for cell in column.values if cell != ""]
    if len(texts) < max(FEWEST_NUMBERED, NEARLY_ALL * filled):
        return False
    if sum(bool(IDENTIFIER.fullmatch(text)) for text in texts) < NEARLY_ALL * len(texts):
        return False
    if not all(text.isdecimal() for text in texts):
        return sum(bool(readings(text)) for text in texts[:100]) < len(texts[:100]) / 2
    if not table.layout.required:  # a table that is read by position has measures in any column
        return False
    values = np.array(texts, dtype=float)
    counts_rows = np.ptp(values) < 1.5 * len(table)
    return bool(counts_rows or (len(set(map(len, texts))) == 1 and len(texts[0]) >= 5))


def _period_twice(table: Table, again: Bools) -> Bools:
    """The rows that come `again` in sales which otherwise list each batch, or each period, alike.

    In a ledger of orders, two may be equal. In sales by month and plant, they may not.
    """
    none = np.zeros(len(table), dtype=bool)
    if table.layout.name != "batches" or "units" not in table:
        return none
    dated = [role for role in table.layout.dates if role in table]
    keys = [table.columns[role].codes for role in ("batch", *dated) if role in table]
    if not keys:
        return none
    _, period = group_rows(*keys)
    listings = np.bincount(period[~again])
    usual = np.bincount(listings).argmax()
    if (listings == usual).mean() < 0.8 or 2 * len(np.unique(period[again])) > len(listings):
        return none
    by_name = "batch" in table and len(listings) <= usual * len(table.columns["batch"].values)
    if by_name or any(_has_periods(table, role) for role in dated):
        return np.asarray(again & (listings[period] >= usual))
    return none


def _has_periods(table: Table, role: str) -> bool:
    with suppress(InputError):
        days = read_dates(table.unrecorded(), [role], strict=False)[role]
        return evenly_spaced(np.unique(days.first[days.known]))
    return False


def evenly_spaced(days: Floats) -> bool:
    """Whether these distinct days, in order, begin successive weeks, months or longer periods."""
    steps = np.diff(days)
    if len(days) < FEWEST_PERIODS or (step := np.median(steps)) < 7:
        return False
    return bool((np.abs(steps - step) <= 0.11 * step).mean() >= 0.8)


def alike_but_for_numbers(table: Table, rows: Ints, kinds: Ints) -> Ints:
    """Those rows that no name, such as a batch's or a plant's, tells from another of their kind."""
    names = [table.positions[role] for role in ("batch", "serial") if role in table]
    names += table.sheet.positions_of(table.layout.grouped_by)
    for position in range(len(table.sheet.columns)):
        if not all(x == "" or is_number(x) for x in _cells(table, position, rows).values):
            names.append(position)
    return _equal_in(table, names, rows, kinds)[0]


# --------------------------------------------------------------------------------------------------
# Many copies: a block that comes again, or a table whose rows all come in pairs.


def _pasted(keys: Ints) -> Bools:
    """The copies among rows with these keys. A negative key is of a row that equals no other."""
    copies = np.zeros(len(keys), dtype=bool)
    for _ in range(MOST_BLOCKS):
        rest = np.flatnonzero(~copies)
        if not (block := _repeated_block(keys[rest], _gaps(keys[rest]))):
            break
        copies[rest[block[0] : block[1]]] = True
    if copies.any() or (keys < 0).any():
        return copies
    sizes = np.bincount(keys)
    # Tests of 10 specimens at each level are even too, so most rows must come just twice.
    if not (sizes % 2).any() and (sizes == 2).sum() >= max(FEWEST_PAIRS, (sizes > 2).sum()):
        copies[np.argsort(keys, kind="stable")[1::2]] = True
    return copies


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
    surprise = np.append(0.0, np.cumsum(np.log(np.clip(gaps, 1, _odds_against_a_pair(gaps)))))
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


def _odds_against_a_pair(gaps: Ints) -> float:
    """How many rows repeat alone for each two that repeat together.

    A summary that lists the same dates for one group after another has many such pairs, so there
    a few equal rows in a row are no sign of a copy.
    """
    starts = np.flatnonzero(np.diff(gaps, prepend=-1))
    lengths = np.diff(starts, append=len(gaps))[gaps[starts] > 0]
    pairs = int((lengths == 2).sum())
    return max(float((lengths == 1).sum()) / pairs, 2.0) if pairs >= FEWEST_PAIRS else np.inf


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
