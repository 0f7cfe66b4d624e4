"""Questions about dates that can be read, but are unlikely to be the ones that were meant."""

from datetime import date

import numpy as np

from riskpred.inputs.tables import dates
from riskpred.inputs.tables.column import Column
from riskpred.inputs.tables.dates import ISO, Days, readings
from riskpred.inputs.tables.headers import as_text
from riskpred.inputs.tables.table import Table
from riskpred.results import wording
from riskpred.stats.arrays import Bools, Floats, totals

# --------------------------------------------------------------------------------------------------
# Dates far from all others: placeholders, and slips in the year.

# Excel counts days from 1899, 1900 or 1904, and Unix from 1970, which is 1969 west of Greenwich.
EXCEL_ZEROS = (date(1899, 12, 1).toordinal(), date(1904, 1, 2).toordinal())
UNIX_ZEROS = (date(1969, 12, 31).toordinal(), date(1970, 1, 1).toordinal())
FAR = 5 * 365  # days
LONE_SHARE = 0.01
FEWEST_OTHERS = 6
MOST_NAMED = 5  # rows


def placeholder_remedy(table: Table, role: str) -> str:
    if table.may_be_open(role):
        return "Give the real date, or empty the cell if the unit is still running."
    return "Give the real date, or its month or year if no more is known."


def ask_about_far_dates(table: Table, columns: dict[str, Column], found: dict[str, Days]) -> None:
    """`found` has the days of each column's distinct cells."""
    every = np.concatenate([days.first for days in found.values()])
    uses = np.concatenate([column.uses for column in columns.values()])
    known = ~np.isnan(every)
    days, group = np.unique(every[known], return_inverse=True)
    counts = totals(group, uses[known].astype(float))
    stand_in = ((days >= EXCEL_ZEROS[0]) & (days <= EXCEL_ZEROS[1])) | np.isin(days, UNIX_ZEROS)
    stand_in &= days < days[~stand_in].min(initial=np.inf) - FAR
    stand_in[~stand_in] = _far_turns_of_the_year(days[~stand_in])
    lone = _lone(days[~stand_in], counts[~stand_in])
    for role, column in columns.items():
        if (cells := np.isin(found[role].first, days[stand_in])).any():
            finding = (
                ". Systems write such a day where they have no date. It was read as a real one."
            )
            remedy = placeholder_remedy(table, role)
            _ask_at_rows(table, role, cells[column.codes], "placeholder_date", finding, remedy)
        if (cells := np.isin(found[role].first, lone)).any():
            finding = ", years away from the table's other dates. It was read as written."
            remedy = "If the year is mistyped, correct it."
            _ask_at_rows(table, role, cells[column.codes], "far_off_date", finding, remedy)


def _far_turns_of_the_year(days: Floats) -> Bools:
    """Which of these sorted days is a first or last one like 2000-01-01 or 2099-12-31.

    It must be far from the rest, however many rows have it.
    """

    def is_turn(day: float) -> bool:
        return f"{date.fromordinal(int(day)):%m-%d}" in ("01-01", "12-31")

    found = np.zeros(len(days), dtype=bool)
    inner = days[1:-1]
    if len(inner) >= FEWEST_OTHERS and 2 * sum(map(is_turn, inner[:50])) < len(inner[:50]):
        least_gap = max(FAR, (inner[-1] - inner[0]) / 2)
        found[0] = is_turn(days[0]) and inner[0] - days[0] > least_gap
        found[-1] = is_turn(days[-1]) and days[-1] - inner[-1] > least_gap
    return found


def _lone(days: Floats, counts: Floats) -> Floats:
    """The few days at either end that are further from the rest than the rest are wide."""
    few = max(2, min(MOST_NAMED, counts.sum() / 10), LONE_SHARE * counts.sum())
    gaps = np.diff(days)
    before = np.cumsum(counts)[:-1]
    early = np.flatnonzero((gaps > FAR) & (before <= few))
    late = np.flatnonzero((gaps > FAR) & (counts.sum() - before <= few))
    start = early[-1] + 1 if len(early) else 0
    stop = late[0] + 1 if len(late) else len(days)
    if counts[start:stop].sum() < FEWEST_OTHERS:
        return days[:0]
    first, last = days[start], days[stop - 1]
    far: Bools = np.maximum(first - days, days - last) > last - first
    return days[far]


def _ask_at_rows(
    table: Table, role: str, wrong: Bools, code: str, finding: str, remedy: str
) -> None:
    """Ask at each wrong row, or once if they are many. The finding follows the cell's value."""
    rows = np.flatnonzero(wrong).tolist()
    others = ""
    if len(rows) > MOST_NAMED:
        shown = ", ".join(map(table.row_name, rows[1 : MOST_NAMED + 1]))
        shown += ", ..." * (len(rows) > MOST_NAMED + 1)
        others = f" (and likewise in {wording.counted(len(rows) - 1, 'more row')}: {shown})"
    for row in rows[:1] if others else rows:
        cell = f"{table.place_of(row)}: {table.describe_cell(role, row)}"
        place = table.place_of_all(rows if others else [row], role)
        table.ask(code, f"{cell}{others}{finding}", remedy, place=place)


# --------------------------------------------------------------------------------------------------
# Dates whose day and month Excel swapped, when it opened a file in the other date order.

TYPED_SINCE = 0.1  # the share of a column's true dates that may have been entered afterwards
SWAP_REMEDY = (
    "Use the original export, without saving it in Excel; or swap day and month back in the true "
    "dates. Converting text to dates would only hide the swap."
)


def ask_about_swapped_dates(table: Table, role: str, column: Column) -> None:
    """Excel swaps where it can, and leaves the rest as text.

    So no true date is after the 12th, and every date in text is. Firsts of months all convert,
    and become the first twelve days of January.
    """
    converted: dict[int, tuple[int, ...]] = {}  # by code: year, month and day
    text: list[int] = []
    late = 0
    for code, cell in enumerate(column.values):
        if iso := ISO.match(str(cell)):
            converted[code] = tuple(map(int, iso.groups()))
            late += converted[code][2] > 12
            if late > TYPED_SINCE * len(column.values):
                return
        elif orders := {"dmy", "mdy"}.intersection(readings(cell)):
            if len(orders) > 1:
                return
            text.append(code)
    swapped = [code for code, (_, month, day) in converted.items() if month != day <= 12]
    if not swapped or late > TYPED_SINCE * len(converted):
        return
    row = int(np.argmax(column.codes == swapped[0]))
    years, months, days = map(set, zip(*converted.values(), strict=True))
    if text:
        pattern = (
            f"mixes true dates up to the 12th of a month (row {table.row_name(row)}) with text, "
            f"all after the 12th (row {table.row_name(int(np.argmax(column.codes == text[0])))})"
        )
    elif months == {1} and len(years) > 1 and len(days) >= FEWEST_OTHERS:
        pattern = f"has only the first 12 days of January, in {len(years)} years"
    else:
        return
    table.ask(
        "half_converted_dates",
        f"{table.headers[role]} in {table.name} {pattern}. Excel does that when it opens a file in "
        "the other date order, and swaps day and month. The dates were read as they stand.",
        SWAP_REMEDY,
        place=table.place_of_all(
            [row, *(int(np.argmax(column.codes == code)) for code in text[:1])], role
        ),
    )


# --------------------------------------------------------------------------------------------------
# Numbers in place of dates, which may count from another day than the one assumed.


def check_day_numbers(table: Table, columns: dict[str, Column], found: dict[str, Days]) -> None:
    """Note the columns of day numbers, and ask if their days do not suit the freeze."""
    latest = max(float(np.nanmax(days.first, initial=0)) for days in found.values())
    for role, column in columns.items():
        cell = next(filter(dates.is_day_number, column.values), None)
        if cell is None:
            continue
        from_1904 = isinstance(cell, dates.NumberFrom1904)
        since = f"days since {'1904-01-01' if from_1904 else '1899-12-30'}"
        table.note(f"the numbers in {table.headers[role]} read as {since}")
        after = latest - table.freeze.toordinal() if table.freeze else 0
        if after <= -dates.DAYS_TO_1904 or (from_1904 and after > 365):
            table.ask(
                "day_numbers",
                f"{table.headers[role]} in {table.name} holds numbers such as {as_text(cell)}, "
                f"which were read as Excel’s {since}. The table then ends on "
                f"{date.fromordinal(int(latest))}, {abs(after) / 365.25:.1f} years "
                f"{'after' if after > 0 else 'before'} the freeze, so they may count from another "
                "day.",
                "Export the column as dates. Older Macs count from 1904, SAS and Stata from 1960, "
                "and Unix from 1970.",
                place=table.column_place(role),
            )
            return
