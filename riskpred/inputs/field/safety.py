"""What tables say of harm and of a recall: the claims that did harm, and the remedies so far."""

from dataclasses import dataclass, replace

import numpy as np

from riskpred.config.decision import ProgressTable
from riskpred.errors import InputError
from riskpred.inputs import vocabulary
from riskpred.inputs.field.claims.table import matches
from riskpred.inputs.field.clock import Clock
from riskpred.inputs.field.records import Records
from riskpred.inputs.status import code_of
from riskpred.inputs.tables.column import Column
from riskpred.inputs.tables.date_columns import read_dates
from riskpred.inputs.tables.labels import label_key
from riskpred.inputs.tables.numbers import is_missing, parse_number
from riskpred.inputs.tables.reader import Reader
from riskpred.inputs.tables.resolver import Layout, Resolver
from riskpred.inputs.tables.table import Table
from riskpred.notices import Notice, Remedy, listed
from riskpred.results import wording
from riskpred.stats.arrays import Bools, Floats, Ints, totals

# --------------------------------------------------------------------------------------------------
# The claims' columns `harm` and `remedied`.

NO_HARM, UNREAD = -1, -2
NONE_WORDS = {"0", "none", "noharm", "noinjury", "nil"}
REMEDIED = Layout("claims", {"remedied": ("was remedied", "recall done", "recall completed")})


def harms_of_claims(records: Records, scenarios: list[str], reader: Reader) -> Ints | None:
    """For each record, the place of its harm among the scenarios, or NO_HARM.

    With no scenarios, all harms are in place 0. None if no column is named.
    """
    if records.cells is None or "harm" not in (table := records.cells.table.unrecorded()):
        return None
    places = {label_key(name): i for i, name in enumerate(scenarios)}

    def place(cell: object) -> int:
        if label_key(cell) in places:
            return places[label_key(cell)]
        if is_missing(cell) or code_of(cell) in NONE_WORDS:
            return NO_HARM
        return 0 if not scenarios or (len(scenarios) == 1 and _is_yes_or_number(cell)) else UNREAD

    found: Ints = table.columns["harm"].map(place, int)
    rows, failed = records.cells.rows, records.cells.failed
    table.flag_cells(
        (found == UNREAD) & (np.bincount(rows[failed], minlength=len(table)) > 0),
        "harm",
        Remedy(
            f"Write one of {listed(scenarios)}, or add it as a scenario.", keys=("harm.scenarios",)
        ),
        "If nobody was harmed, empty the cell.",
    )
    table.problems.raise_any()
    found = np.where(failed, found[rows], NO_HARM)
    words = table.columns["harm"][rows[found != NO_HARM]].values
    if not scenarios and len(named := [x for x in words if not _is_yes_or_number(x)]) > 1:
        table.ask(
            "harm_words",
            f"Every claim with {listed(named, 6)} under {table.headers['harm']} in {table.name} "
            "was counted as one harm, all of the same severity.",
            Remedy(
                "If they differ in severity, make a scenario of each.", keys=("harm.scenarios",)
            ),
            "Empty the cells of claims that harmed nobody.",
            place=table.column_place("harm"),
        )
    reader.warnings.extend(table.problems.warnings)
    return found


def _is_yes_or_number(cell: object) -> bool:
    return code_of(cell) == "1" or parse_number(cell, ".") > 0


def remedied_claims(records: Records) -> Bools | None:
    """For each record, whether its column says that the unit had been remedied."""
    if records.cells is None:
        return None
    table = records.cells.table
    if "remedied" not in table:
        found = Resolver(table.sheet.header, REMEDIED, ignored=table.spec.ignore).sure
        if not found:
            return None
        table = table.using("remedied", found["remedied"][0])
    table = table.unrecorded()
    codes = table.columns["remedied"].map(lambda x: "0" if is_missing(x) else code_of(x), object)
    table.flag_cells((codes != "0") & (codes != "1"), "remedied", "Write yes or no.")
    table.problems.raise_any()
    return np.asarray(codes == "1")[records.cells.rows]


# --------------------------------------------------------------------------------------------------
# A plan's `progress`: its remedies by count, or by serial number.

NO_BATCH = -1
FEW_UNKNOWN = 0.02  # of the serial numbers


@dataclass(frozen=True)
class RemedyLog:
    """One element for each row that counts, but for `of_claims`."""

    table: Table
    start: float
    times: Floats  # by which its remedies were done
    counts: Floats
    batches: Ints | None = None  # if serial numbers lead to them
    has_failed: Bools | None = None  # its unit has a claim
    of_claims: Floats | None = None  # by when each record's unit was remedied; infinite if never


def remedies_layout(key: str) -> Layout:
    counts = ("remedies", "remedied", "repairs", "units", "units remedied", *vocabulary.COUNT)
    return Layout(
        key,
        {
            "date": ("remedy date", "repair date", "date remedied", "month", "quarter", "period"),
            "count": counts,
            "cumulative": ("cumulative count", "cumulative remedies", "to date", "running total"),
            "serial": (*vocabulary.SERIAL, "vin"),
        },
        counts=("count", "cumulative"),
        dates=("date",),
        required=(("date",), ("count", "cumulative", "serial")),
        totalled=counts,
    )


def read_log(
    block: ProgressTable,
    key: str,
    start: float | None,
    records: Records,
    clock: Clock,
    reader: Reader,
) -> RemedyLog:
    """The remedies up to the freeze. `start` is the plan's, if the config states it."""
    own = reader.fresh()
    (table,) = own.tables((block, remedies_layout(key)))
    table = own.selected(table)
    role = next(x for x in ("serial", "count", "cumulative") if x in table)
    # The last days of quarters would otherwise be read as three single months.
    days = read_dates(table, ["date"], precision=None if role == "serial" else "day")
    first, last = clock.span(days["date"])
    table.flag_cells(table.missing("date") & ~table.flagged, "date", "Give the remedy's date.")
    counts = np.ones(len(table)) if role == "serial" else table.counts(role)
    own.problems.raise_any()
    kept = first < 0
    table = table.without(~kept, "after the freeze")
    if not counts[kept].sum():
        raise InputError.about(
            table.place.at_key(key),
            f"{table.name} has no remedy by the freeze.",
            Remedy("Until it has, state the plan's start and completion instead.", keys=(key,)),
        )
    if role == "serial":
        log = _by_serial(table, first[kept], last[kept], records)
    else:
        is_total = role == "cumulative" or block.cumulative
        log = _by_count(table, first[kept], last[kept], counts[kept], is_total, start, clock)
    if start is not None and start >= log.times[log.counts > 0].min():
        raise InputError.about(
            table.place,
            f"{table.name} has remedies from before the plan's start.",
            Remedy("Take the start from the table.", {key.replace(".progress", ".start"): None}),
        )
    table.account["units"] = int(log.counts.sum())
    reader.warnings.extend(own.warnings)
    return log if start is None else replace(log, start=start)


def _by_count(
    table: Table,
    first: Floats,
    last: Floats,
    counts: Floats,
    is_total: bool | None,
    start: float | None,
    clock: Clock,
) -> RemedyLog:
    ends, index, group = np.unique(last, return_index=True, return_inverse=True)
    begins, counts = first[index], totals(group, counts)
    if is_total:
        falls = np.diff(counts, prepend=0.0) < 0
        table.flag(
            falls[group],
            lambda i: Notice.at(table.place_of(i), "the running total falls.", "Correct it."),
        )
        table.problems.raise_any()
        counts = np.diff(counts, prepend=0.0)
    elif is_total is None and len(counts) > 1 and (np.diff(counts) >= 0).all():
        table.ask(
            "remedies_never_fall",
            f"The counts in {table.name} never fall, as running totals would not. They were read "
            "as each period's own remedies.",
            table.block.sets("They are running totals.", cumulative=True),
            table.block.sets("They are each period's own.", cumulative=False),
        )
    width = float((ends - begins).max())
    names_periods = width * clock.unit_days > 2  # months or quarters
    if names_periods and (len(ends) == 1 or np.diff(ends).min() < 1.5 * width):
        return RemedyLog(table, float(begins[0]), ends, counts)
    if len(ends) == 1 and start is None:
        raise InputError.about(
            table.place,
            f"{table.name} has one date, which does not show when the remedies began.",
            Remedy("Give the start.", keys=(table.block.key.replace(".progress", ".start"),)),
        )
    gap = float(np.median(np.diff(ends))) if len(ends) > 1 else 0.0
    # A month that stands for its quarter opens it if it is January, April, July or October.
    places = clock.months(begins) / (3 if names_periods else 1)
    opens_months = np.abs(places - places.round()).max() < 1e-6
    if opens_months and gap and not is_total:
        table.note("each date taken to begin its period")
        return RemedyLog(
            table, float(begins[0]), np.append(begins[1:], min(begins[-1] + gap, 0)), counts
        )
    table.note("each date taken to end its period")
    return RemedyLog(table, float(ends[0] - gap), ends, counts)


def _by_serial(table: Table, first: Floats, last: Floats, records: Records) -> RemedyLog:
    serials = table.columns["serial"]
    table.flag_cells(serials.blank, "serial", "Give the unit's serial number.")
    table.problems.raise_any()
    times = np.full(len(serials.values), np.inf)
    np.minimum.at(times, serials.codes, last)
    table.leave_out("a unit's later remedies", len(table) - len(times))
    log = RemedyLog(table, float(first.min()), times, np.ones(len(times)))
    if records.cells and "serial" in (claims := records.cells.table):
        failing = claims.columns["serial"]
        place = matches(failing, serials)[failing.codes[records.cells.rows]]
        counted = records.cells.failed & (place >= 0)
        has_failed = np.bincount(place[counted], minlength=len(times)) > 0
        log = replace(log, has_failed=has_failed, of_claims=np.append(times, np.inf)[place])
    if records.units is None:
        return log
    listed_serials = records.units.table.columns["serial"]
    of_value = np.full(len(listed_serials.values) + 1, NO_BATCH)  # the last serves no match, -1
    of_value[listed_serials.codes] = records.units.batches
    batches = of_value[matches(serials, listed_serials)]
    _tell_of_unknown(table, serials, batches == NO_BATCH, records.units.table.name)
    return replace(log, batches=batches, counts=log.counts * (batches != NO_BATCH))


def _tell_of_unknown(table: Table, serials: Column, unknown: Bools, units: str) -> None:
    if not unknown.any():
        return
    row = int(np.argmax(unknown[serials.codes]))
    if unknown.all():
        raise InputError.at(
            table.place_of(row, "serial"),
            f"{table.describe_cell('serial', row)}, and no unit of {units} has this or any other "
            "serial number of the table.",
            "Write the serial numbers alike in both.",
        )
    table.leave_out("not among the units", int(unknown.sum()))
    (table.ask if unknown.mean() > FEW_UNKNOWN else table.warn)(
        "remedied_unit_not_found",
        f"No unit of {units} has {wording.counted(int(unknown.sum()), 'serial number')} of "
        f"{table.name}, as in row {table.rows[row]}, where {table.describe_cell('serial', row)}. "
        "Those remedies were left out.",
        "Correct the serial numbers, or add the units.",
        place=table.place_of_all(np.flatnonzero(unknown[serials.codes]), "serial"),
    )
