"""A table of batches or sales, as cohorts of units that started together."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from riskpred.errors import InputError
from riskpred.inputs.field.claims.repeats import in_any_case
from riskpred.inputs.field.claims.sales_by_period import check_periods
from riskpred.inputs.field.claims.table import lists_units
from riskpred.inputs.field.clock import Clock, period_name
from riskpred.inputs.field.rules import doubt, moves_the_answer, warn_of_shipments
from riskpred.inputs.field.spec import DataSpec
from riskpred.inputs.tables.date_columns import read_dates
from riskpred.inputs.tables.dates import Days
from riskpred.inputs.tables.repeats import has_repeats, leave_out_copies
from riskpred.inputs.tables.table import Table
from riskpred.notices import Remedy
from riskpred.results import wording
from riskpred.stats.arrays import Bools, Floats, Ints, group_rows, totals

# --------------------------------------------------------------------------------------------------
# Units that started together, and finding the ones that each claim belongs to.

# In place of a claim's cohort
UNSTATED = -1
NO_MATCH = -2
SEVERAL = -3


@dataclass(frozen=True)
class Cohorts:
    """Sets of units that each started between two times. Several may share a batch's name."""

    names: list[str]
    first: Floats
    last: Floats
    units: Floats
    table_rows: Ints  # each one's first
    of_row: Ints  # each table row's cohort; -1 if it has none
    row_units: Floats

    def __getitem__(self, chosen: Ints) -> "Cohorts":
        place = np.full(len(self.names) + 1, -1)  # the last serves rows with no cohort, -1
        place[chosen] = np.arange(len(chosen))
        return Cohorts(
            [self.names[i] for i in chosen],
            self.first[chosen],
            self.last[chosen],
            self.units[chosen],
            self.table_rows[chosen],
            place[self.of_row],
            self.row_units,
        )

    @property
    def ages(self) -> Floats:
        return -(self.first + self.last) / 2 + 0.0  # adding 0 turns -0 into 0

    def merged(self, keys: Floats, named: bool) -> "Cohorts":
        """The cohorts with those of equal key joined, each starting at its units' mean time."""
        _, index, group = np.unique(keys, return_index=True, return_inverse=True)
        if len(index) == len(keys):
            return self
        weights = self.units + 1e-9
        first = totals(group, weights * self.first) / totals(group, weights)
        last = totals(group, weights * self.last) / totals(group, weights)
        return Cohorts(
            joint_names(self.names, group, len(index), named),
            first.round(10),
            last.round(10),
            totals(group, self.units),
            self.table_rows[index],
            np.append(group, -1)[self.of_row],
            self.row_units,
        )

    def find(self, label: Ints, labels: list[str], first: Floats, last: Floats) -> Ints:
        """The one cohort with each claim's label (-1: any) that overlaps its start (NaN: any).

        A claim with neither is UNSTATED.
        """
        members: dict[str, list[int]] = {}
        for i, name in enumerate(self.names):
            members.setdefault(name, []).append(i)
        candidates = [members.get(name, []) for name in labels]
        by_label = [_only(own) for own in candidates]
        # A last entry serves the claims with no label, whose code is -1.
        candidates.append(list(range(len(self.names))))
        by_label.append(UNSTATED)
        found = np.array(by_label)[label]
        undecided = np.flatnonzero(((found == UNSTATED) | (found == SEVERAL)) & ~np.isnan(first))
        if labels:
            undecided = undecided[np.argsort(label[undecided], kind="stable")]
        for rows in np.split(undecided, np.flatnonzero(np.diff(label[undecided])) + 1):
            if len(rows):
                among = np.array(candidates[label[rows[0]]])
                found[rows] = self._overlapping(among, first[rows], last[rows])
        return found

    def _overlapping(self, among: Ints, first: Floats, last: Floats) -> Ints:
        if not len(among):
            return np.full(len(first), NO_MATCH)
        among = among[np.argsort(self.first[among], kind="stable")]
        # Many claims share a start, and each distinct one is looked up once.
        codes, distinct = pd.factorize(first)
        sample = np.empty(len(distinct), dtype=np.int64)
        sample[codes] = np.arange(len(codes))
        if len(distinct) < len(first) and (last == last[sample][codes]).all():
            return self._overlapping(among, distinct, last[sample])[codes]
        # Periods that only touch do not overlap; a moment overlaps what holds it.
        slack = 1e-9 * np.abs(first) * np.where(first == last, 1, -1)
        start = np.searchsorted(np.maximum.accumulate(self.last[among]), first - slack)
        size = np.searchsorted(self.first[among], last + slack, side="right") - start
        match = among[np.minimum(start, len(among) - 1)]
        return np.select([size == 1, size > 1], [match, SEVERAL], NO_MATCH)


def _only(cohorts: list[int]) -> int:
    if not cohorts:
        return NO_MATCH
    return cohorts[0] if len(cohorts) == 1 else SEVERAL


def joint_names(names: list[str], group: Ints, groups: int, named: bool) -> list[str]:
    """A name for each group. `named`: these are the user's own, not dates or row numbers."""
    members: list[dict[str, None]] = [{} for _ in range(groups)]
    for name, member in zip(names, group, strict=True):
        members[member][name] = None
    return [_joint_name(list(own), named) for own in members]


def _joint_name(names: list[str], named: bool) -> str:
    if not named:
        return names[0]
    if len(names) < 4:
        return " + ".join(names)
    return f"{names[0]} and {len(names) - 1} more"


def distinct_rows(label: Ints, start: Floats) -> tuple[Ints, Ints]:
    """The first row of each pair of label and start, in order of appearance; each row's pair."""
    first, group = group_rows(label, start)
    order = np.argsort(first)
    return first[order], np.argsort(order)[group]


def cohort_names(labels: list[str], label: Ints, starts: Days, rows: Ints) -> list[str]:
    """For each of these rows its label, else its period, else ''."""

    def name(row: int) -> str:
        if label[row] >= 0:
            return labels[int(label[row])]
        if np.isnan(starts.first[row]):
            return ""
        return period_name(starts.first[row], starts.end[row])

    return [name(row) for row in rows]


# --------------------------------------------------------------------------------------------------
# A table of batches or sales, as cohorts.


def choose_origin(table: Table, spec: DataSpec) -> str:
    """The column that batches' ages count from."""
    roles = ["start_date", "age", "ship_date"]
    if spec.from_shipment:
        roles = ["ship_date", "age", "start_date"]
    if spec.data.freeze is None:
        roles.insert(0, "age")
    origin = next(role for role in roles if role in table)
    if origin == "start_date" and spec.from_shipment:
        raise InputError.about(
            table.place.at_column(table.headers[origin]).at_key("model.sales_lag"),
            f"{table.name} gives start_date, the entry into service, so model.sales_lag would "
            "count the wait twice.",
            Remedy("Remove the lag.", {"model.sales_lag": None}),
            table.block.reads(
                "Only if those dates are shipments, read them so.",
                ship_date=table.headers[origin],
                **dict.fromkeys(table.spec.columns.keys() & {origin}),
            ),
        )
    return origin


def read_sales_dates(table: Table, origin: str, with_service: bool) -> dict[str, Days]:
    """The dates that ages count from; and beside shipments, if asked, the starts of service."""
    roles = [origin, "start_date"] if origin == "ship_date" and with_service else [origin]
    for role in ("start_date", "age", "ship_date"):
        if role not in roles:
            table.mark_unused(role)
    if origin == "ship_date":
        warn_of_shipments(table)
    return {} if origin == "age" else read_dates(table, roles)


def cohorts_by_date(
    table: Table, origin: str, days: dict[str, Days], clock: Clock, starts_unknown: bool
) -> Cohorts:
    units, starts = _units(table), days[origin]
    labels, label = _labels(table)
    undated = table.missing(origin)
    unsold = _unsold(table)
    table.flag_cells(undated & ~unsold, origin, "Give every row its date.")
    first, last = clock.span(starts)
    late = first >= 0
    table.leave_out("started after the freeze", int(late.sum()))
    table.leave_out("not yet in service", int((undated & unsold).sum()))
    if origin == "ship_date" and "start_date" in days:
        unsold |= days["start_date"].first >= clock.end
    shipped = 0.0 if starts_unknown else units[unsold & ~undated & ~late].sum()
    _count_unsold(table, units[unsold & undated].sum(), shipped)
    kept = np.flatnonzero(~late & ~(undated & unsold))
    check_periods(table, origin, starts, units, kept)
    # A list of sales may have many rows for one date.
    index, cohort = distinct_rows(label[kept], starts.first[kept])
    rows = kept[index]
    names = cohort_names(labels, label, starts, rows)
    of_row = np.full(len(table), -1)
    of_row[kept] = cohort
    return Cohorts(names, first[rows], last[rows], totals(cohort, units[kept]), rows, of_row, units)


def _unsold(table: Table) -> Bools:
    """The rows with no start of service. A bare quantity with no date may be a total instead."""
    if "start_date" not in table:
        return np.zeros(len(table), dtype=bool)
    unsold = table.missing("start_date")
    if unsold.any() and not lists_units(table):
        unsold &= ~table.missing("ship_date")
    return unsold


def _count_unsold(table: Table, left_out: float, shipped: float) -> None:
    if not left_out + shipped > 0:
        return
    table.account["unsold"] = int(left_out + shipped)
    if left_out:
        table.note(
            f"the forecast leaves out {wording.counted(left_out, 'unsold unit')} (to add them, "
            "give forecast.future_units)",
        )
    if shipped:
        table.note(
            f"the units and the forecast include {wording.counted(shipped, 'unsold unit')}, "
            "since shipments enter service by the sales lag",
        )


def cohorts_by_age(table: Table, grouped_by: list[Ints]) -> Cohorts:
    """The cohorts of batches with ages.

    Rows may share a name only if they differ in `grouped_by`.
    """
    units = _units(table)
    labels, label = _labels(table)
    start = -table.numbers("age")
    repeated = _seen_before(group_rows(label, *grouped_by)[1]) & (label >= 0)
    copies = leave_out_copies(table) if has_repeats(table) else ""
    table.flag_cells(repeated, "batch", "An earlier row has that name; change one.", copies)
    # A row with no name of its own is a cohort by itself.
    label = np.where(repeated | (label < 0), -1 - np.arange(len(table)), label)
    rows, cohort = distinct_rows(label, start)
    if labels:
        names = [labels[code] if code >= 0 else "" for code in label[rows]]
    else:
        names = [str(i + 1) for i in range(len(table))]
    return Cohorts(names, start[rows], start[rows], totals(cohort, units), rows, cohort, units)


def _units(table: Table) -> Floats:
    """The units in each row. With no such column, each serial number is one unit."""
    units = table.counts("units")
    if not lists_units(table):
        table.mark_unused("serial")
        return units
    serials = table.columns["serial"]
    if "units" not in table:
        again = _seen_before(serials.codes)
        table.flag_cells(again & serials.blank, "serial", "Give every unit its serial number.")
        remedy = "An earlier row has it too. Keep one row for each unit."
        copies = leave_out_copies(table) if has_repeats(table) else ""
        table.flag_cells(again & ~serials.blank, "serial", remedy, copies)
    again = _seen_before(in_any_case(serials).codes) & ~serials.blank & ~table.flagged
    if len(rows := np.flatnonzero(again)) and not has_repeats(table):
        doubt(table, moves_the_answer(len(rows), len(table)))(
            "serial_repeated",
            f"An earlier serial number comes again in {wording.counted(len(rows), 'row')} "
            f"of {table.name}, as in row {table.row_name(rows[0])}, where "
            f"{table.describe_cell('serial', int(rows[0]))}. Each was counted as one more unit, "
            "which lowers the failure rate.",
            "Keep one row for each unit.",
            place=table.place_of_all(rows, "serial"),
        )
    return units


def _labels(table: Table) -> tuple[list[str], Ints]:
    labels, label = table.labels("batch")
    if "batch" in table:
        table.flag_cells(label < 0, "batch", "Name every batch, or remove the column.")
    return labels, label


def _seen_before(codes: Ints) -> Bools:
    _, firsts = np.unique(codes, return_index=True)
    again = np.ones(len(codes), dtype=bool)
    again[firsts] = False
    return again
