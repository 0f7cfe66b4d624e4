"""Sales with one row for each period, in which a period comes again or the units only ever rise."""

import numpy as np

from riskpred.inputs.field.clock import period_name
from riskpred.inputs.tables.dates import Days
from riskpred.inputs.tables.repeats import alike_but_for_numbers, evenly_spaced, has_repeats
from riskpred.inputs.tables.table import Table
from riskpred.stats.arrays import Floats, Ints

FEWEST_PERIODS = 6
MOST_REPEATED = 0.2  # of the periods; with more, the table is a list of orders
FEWEST_TOTALS = 12  # fewer periods may well all rise, after a launch
LEAST_GROWTH = 5


def check_periods(table: Table, origin: str, starts: Days, units: Floats, rows: Ints) -> None:
    """Ask about these rows of sales, if they are listed period by period and seem to overcount."""
    if "units" not in table:
        return
    rows = rows[starts.known[rows]]
    days, period, listings = np.unique(starts.first[rows], return_inverse=True, return_counts=True)
    if len(days) < FEWEST_PERIODS or not evenly_spaced(days):
        return
    again = listings[period] > 1
    if not again.any():
        _ask_if_running_totals(table, units[rows[np.argsort(period)]])
    elif (listings > 1).mean() <= MOST_REPEATED and not has_repeats(table):
        sold = again & (units[rows] > 0)
        twice = alike_but_for_numbers(table, rows[sold], period[sold])
        if len(twice):
            _ask_about_period(table, origin, starts, units, twice)


def _ask_about_period(table: Table, origin: str, starts: Days, units: Floats, rows: Ints) -> None:
    first, second = rows[starts.first[rows] == starts.first[rows[0]]][:2]
    table.ask(
        "period_repeated",
        f"{table.name} has one row for most periods, but "
        f"{period_name(starts.first[first], starts.end[first])} has {units[first]:,.0f} units in "
        f"row {table.row_name(first)} and {units[second]:,.0f} in row {table.row_name(second)}. "
        "They were added up.",
        "If one corrects the other, delete the old one. If a date is mistyped, correct it.",
        place=table.place_of_all(rows, origin),
    )


def _ask_if_running_totals(table: Table, units: Floats) -> None:
    """Sales go up and down. In running totals it is the rises that do, unlike a planned ramp's."""
    if len(units) < FEWEST_TOTALS:
        return
    rises = np.diff(units)
    falls = np.flatnonzero(rises < 0)
    yearly = len(set(falls % 12)) <= 1 and (3 * units[falls + 1] < units[falls]).all()
    turns = np.diff(rises[rises >= 0])
    if (
        yearly
        and turns.min() < -1
        and turns.max() > 1
        and units.max() >= LEAST_GROWTH * units.min()
    ):
        pattern = "falls only once a year" if len(falls) else f"never falls in {len(units)} periods"
        table.ask(
            "sales_never_fall",
            f"{table.headers['units']} in {table.name} {pattern}, so it may be a running total, of "
            f"{units[falls].sum() + units[-1]:,.0f} units in all. The rows were added up, to "
            f"{units.sum():,.0f}.",
            "If so, give each period its own units: its row less the one before.",
            place=table.place.at_column(table.headers["units"]),
        )
