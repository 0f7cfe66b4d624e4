"""A life table that gives each unit's dates, and the time from which its failures are on file."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from riskpred.errors import InputError
from riskpred.field.model.fleet import Batches, Fleet, Kind, Rows
from riskpred.inputs.field.claims.sales import cohort_names, distinct_rows
from riskpred.inputs.field.clock import Clock
from riskpred.inputs.field.rules import after_freeze, dated_ages, flag_order
from riskpred.inputs.field.spec import DataSpec
from riskpred.inputs.status import Status
from riskpred.inputs.tables.date_columns import read_dates
from riskpred.inputs.tables.dates import Days
from riskpred.inputs.tables.table import Table
from riskpred.notices import Remedy
from riskpred.results import wording
from riskpred.stats.arrays import Bools, Floats, Ints, totals

# --------------------------------------------------------------------------------------------------
# `data.observed_from` in a life table: all the units are listed, but not their early failures.

KEY = "data.observed_from"


def failed_earlier(
    table: Table, events: dict[str, Days], first: date | None, among: Bools
) -> Bools:
    """The failures that were reported before the records begin. They count as running."""
    if first is None:
        return np.zeros(len(table), dtype=bool)
    ends = events["end_date"].end
    if "report_date" in events:
        ends = np.fmax(ends, events["report_date"].end)
    earlier: Bools = among & (ends <= first.toordinal())
    if earlier.any():
        rows = wording.counted(int(earlier.sum()), "row")
        note = f"{rows} with a failure before {first}, taken as running"
        table.account.setdefault("notes", []).append(note)
    return earlier


def observed_from(table: Table, first: date | None, clock: Clock | None) -> float:
    """The time from which failures are on file, on the clock of a table read by its dates."""
    if first is None:
        return -np.inf
    place = table.place.at_key(KEY)
    instead = "If the table lists only units that still worked on that day, remove the date"
    if clock is None:
        raise InputError.about(
            place,
            f"{KEY} needs a life table with dates, but {table.name} was read by its ages.",
            Remedy("Give start and end dates, and the freeze date.", keys=("data.freeze_date",)),
            Remedy(
                f"{instead}, and give each unit's age on that day in a column `entry`.", keys=(KEY,)
            ),
        )
    return float(clock.time(np.array([float(first.toordinal())]))[0])


# --------------------------------------------------------------------------------------------------
# A life table that gives each unit's dates.

FEWEST_ON_ONE_DAY = 10  # units
EVENTS = ("end_date", "report_date")


@dataclass(frozen=True)
class DatedUnits:
    fleet: Fleet  # as it stood at the freeze
    table_rows: Ints  # for each of its rows, like the slack
    clock: Clock
    age_slack: Floats  # how long after the middle of its day or month a unit may have started
    report_width: float


def dated_units(table: Table, status: Ints, spec: DataSpec) -> DatedUnits:
    for role in ("age", "lower", "upper"):
        table.mark_unused(role)
    roles = ["start_date", *EVENTS]
    if "entry" not in table:
        roles.append("entry_date")
    days = read_dates(table, roles)
    starts = days["start_date"]
    failed = status == Status.FAILED
    events = {role: x.where(failed) for role, x in days.items() if role in EVENTS}
    clock = Clock.of(spec, table.place, starts, list(events.values()))
    unsold = _unsold(table, status)
    _flag_dates(table, days, status, unsold)

    begun = starts.first < clock.end
    table.leave_out("started after the freeze", int((starts.known & ~begun).sum()))
    if "entry_date" in days:
        unseen = begun & (days["entry_date"].first >= clock.end)
        table.leave_out("entered after the freeze", int(unseen.sum()))
        begun &= ~unseen
    failed_later = after_freeze(table, clock, events) & begun
    if failed_later.any():
        table.account["after_freeze"] = int(failed_later.sum())
    not_on_file = failed_later | failed_earlier(table, events, spec.data.first_on_file, begun)
    status = np.where(not_on_file, Status.RUNNING, status)
    removed = _removed(status, days["end_date"], clock) & ~not_on_file
    count = table.counts("count")
    running = begun & (status == Status.RUNNING)
    _account_for_unsold(table, unsold, count, np.nansum(count[running]))
    _doubt_early_ends(table, days["end_date"], count * running, removed)
    kind = np.select([status == Status.FAILED, removed], [Kind.FAILED, Kind.REMOVED], Kind.RUNNING)
    rows = _rows(kind, count, days, clock, spec.data.rounding)
    if "entry_date" in days:
        rows = _with_entry_dates(rows, days["entry_date"], starts, clock)
    kept = np.flatnonzero(begun & ~table.flagged)
    slack = clock.span(starts)[1] - clock.middle(starts)
    fleet = _in_batches(table, rows, kept, starts, clock)
    return DatedUnits(fleet, kept, clock, slack[kept], clock.usual_width(days.get("report_date")))


def _unsold(table: Table, status: Ints) -> Bools:
    """The running units that have no date at all. A table of nothing else has lost its dates."""
    undated = table.missing("start_date") & table.missing("end_date") & table.missing("entry_date")
    return np.asarray(undated & (status == Status.RUNNING) & ~undated.all())


def _doubt_early_ends(table: Table, ends: Days, running: Floats, removed: Bools) -> None:
    """Say that unfailed units were taken as removed. `running` has each row's unfailed units.

    If most ended early, or many on one day, those are likelier the dates of an export.
    """
    early = removed & (running > 0)
    if not early.any():
        return
    units, total = running[early].sum(), np.nansum(running)
    on_one_day = totals(np.unique(ends.first[early], return_inverse=True)[1], running[early]).max()
    many = units > total / 2 or on_one_day >= max(total / 10, FEWEST_ON_ONE_DAY)
    (table.ask if many else table.warn)(
        "ended_before_freeze",
        f"{table.name} has {wording.counted(units, 'unfailed unit')}, of {total:,.0f}, with an end "
        "date before the freeze, taken as removed and left out of the forecast.",
        "If they are still running, empty that date.",
        Remedy("Or make it the freeze date.", keys=("data.freeze_date",)),
        place=table.column_place("end_date"),
    )


def _account_for_unsold(table: Table, unsold: Bools, count: Floats, running: float) -> None:
    """Where most unfailed units have no date, it may be known only once a unit fails."""
    table.leave_out("unsold", int(unsold.sum()))
    if units := int(np.nansum(count[unsold])):
        table.account["unsold"] = units
        (table.ask if units > running else table.warn)(
            "unsold_left_out",
            f"{table.name} has {wording.counted(units, 'unit')} with no "
            f"{table.headers['start_date']}, first in row {table.row_name(int(unsold.argmax()))}, "
            "taken as unsold and left out of the fit and the forecast.",
            "If they are in service, date them.",
            Remedy(
                "To forecast unsold units, say when they will enter service.",
                keys=("forecast.future_units",),
            ),
            place=table.first_cell({"start_date": unsold}),
        )


def _flag_dates(table: Table, days: dict[str, Days], status: Ints, unsold: Bools) -> None:
    table.flag_cells(
        table.missing("start_date") & ~unsold,
        "start_date",
        "Give the date. Only unsold stock, which is running and has no other date, may lack it.",
    )
    if "failure_date" in table and "status" in table:
        table.flag_cells(
            days["end_date"].known & (status == Status.RUNNING),
            "status",
            "But the unit has a failure date. Correct one.",
            table.block.ignores(
                "If that date says which units failed, set this column aside.",
                table.headers["status"],
            ),
        )
    open_ended = table.missing("end_date") & (status != Status.RUNNING)
    table.flag_cells(open_ended, "end_date", "Only a running unit may lack it.")
    flag_order(table, "start_date", "end_date", days, ~table.flagged)
    flag_order(table, "entry_date", "end_date", days, ~table.flagged)
    flag_order(table, "end_date", "report_date", days, (status == Status.FAILED) & ~table.flagged)


def _removed(status: Ints, ends: Days, clock: Clock) -> Bools:
    """The unfailed units that ended before the freeze. In its last period, the status decides."""
    ended_earlier = (status != Status.FAILED) & (ends.end < clock.end)
    stated = (status == Status.REMOVED) & (ends.first < clock.end)
    return np.asarray(ended_earlier | stated)


def _rows(kind: Ints, count: Floats, days: dict[str, Days], clock: Clock, rounding: float) -> Rows:
    failed = kind == Kind.FAILED
    start = clock.middle(days["start_date"])
    end_first, end_last = clock.span(days["end_date"])
    end_middle = (end_first + end_last) / 2
    # A failure early in the month of its sale still has an age above 0.
    age_zero = np.where(start >= end_last, end_first, start)
    lower, upper = dated_ages(age_zero, (end_first, end_last), rounding)
    removed_at = np.where(days["end_date"].coarse, end_middle, end_last)
    last_seen = np.where(kind == Kind.REMOVED, removed_at, 0.0)
    unfailed_age = np.maximum(last_seen - start, 0.0).round(10)
    reported_at = clock.middle(days["report_date"]) if "report_date" in days else np.nan
    return Rows.of(
        kind,
        np.where(failed, lower, unfailed_age),
        np.where(failed, upper, unfailed_age),
        count,
        batch_age=np.where(failed, (-start).round(10), np.inf),
        failed_at=np.where(failed, end_middle, np.nan),
        reported_at=np.where(failed, reported_at, np.nan),
    )


def _with_entry_dates(rows: Rows, entries: Days, starts: Days, clock: Clock) -> Rows:
    """The rows with their ages at entry: as the entry's period begins, but not before the start."""
    wait = clock.time(entries.first) - clock.middle(starts)
    entry = np.fmax(wait, 0.0).round(10)  # with no date, the unit was watched from its start
    # A removal that is known by month is put in its middle, which may be before the day of entry.
    lower = np.maximum(rows.lower, entry)
    upper = np.maximum(rows.upper, entry)
    return replace(rows, entry=entry, lower=lower, upper=upper)


def _in_batches(table: Table, rows: Rows, kept: Ints, starts: Days, clock: Clock) -> Fleet:
    """The kept rows, with a batch for each pair of label and start date."""
    labels, label = table.labels("batch")
    index, batch = distinct_rows(label[kept], starts.first[kept])
    firsts = kept[index]
    names = cohort_names(labels, label, starts, firsts)
    ages = (-clock.middle(starts)[firsts]).round(10)
    rows = replace(rows[kept], batch=batch)
    return Fleet(rows, Batches(tuple(names), ages, totals(batch, rows.count)))
