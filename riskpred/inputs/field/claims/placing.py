"""Placing each claim on its batch: by its serial number, or else by the batch's name or date."""

from dataclasses import replace

import numpy as np

from riskpred.errors import InputError
from riskpred.inputs.field.claims.sales import NO_MATCH, SEVERAL, UNSTATED, Cohorts
from riskpred.inputs.field.claims.table import NOT_LISTED, Claims
from riskpred.inputs.field.rules import doubt, leaving_out, moves_the_answer
from riskpred.inputs.tables.numbers import parse_number
from riskpred.inputs.tables.table import Table
from riskpred.notices import Notice, Remedy, listed
from riskpred.results import wording
from riskpred.results.calendar import MONTH
from riskpred.stats.arrays import Bools, Floats, Ints

EVERY = slice(None)
DATE_SLACK = 1.0  # time units by which a claim's date may miss that of its batch or unit


def cohort_keys(claims: Claims, cohorts: Cohorts) -> Floats:
    """A key for each cohort, equal for those that claims without batch names cannot tell apart."""
    days = claims.days.get(claims.origin)
    if days is None and "batch_age" not in claims.table:
        return np.arange(len(cohorts.names), dtype=float)
    widths = (days.end - days.first)[days.known] if days else np.zeros(0)
    if claims.clock and len(widths) and widths.min() >= 28:
        months = claims.clock.months(-cohorts.ages)
        return np.asarray(np.floor(months / round(widths.min() / MONTH)))
    return -cohorts.ages


def find_cohorts(claims: Claims, cohorts: Cohorts, rows: Ints | slice = EVERY) -> Ints:
    """The cohort of each of these claims; or UNSTATED, NO_MATCH or SEVERAL."""
    first, last = (times[rows] for times in claims.span(claims.origin))
    if "batch_age" in claims.table:
        batch_age = claims.batch_age[rows]
        stated = ~np.isnan(batch_age)
        first = np.where(stated, -batch_age, first)
        last = np.where(stated, -batch_age, last)
    if claims.batches_origin == "age" and claims.origin in claims.days:
        # Ages are seldom exact to the day.
        cohorts = replace(cohorts, first=cohorts.first - 0.5, last=cohorts.last + 0.5)
        first = last = (first + last) / 2
    found = cohorts.find(claims.label[rows], claims.labels, first, last)
    if len(cohorts.names) == 1:
        found[found == UNSTATED] = 0
    return found


def match_labels(claims: Claims, cohorts: Cohorts, batches: Table) -> None:
    """Spell the claims' labels as the batches do; or drop them, if the batches have none."""
    table = claims.table
    if claims.labels and "batch" not in batches:
        if "batch_age" not in table and claims.origin not in table and not claims.units:
            raise InputError.about(
                batches.place,
                f"{table.name} names batches, but {batches.name} has no batch column.",
                "Add it.",
                batches.block.asks("Or say which column it is.", "columns.batch"),
            )
        claims.labels = []
        claims.label = np.full(len(table), -1)
    claims.labels = _as_named(claims.labels, cohorts.names)


def _as_named(labels: list[str], names: list[str]) -> list[str]:
    """The labels spelled as the batches' names. Exports turn batch 3 into 3.0."""
    known = set(names)
    if known.issuperset(labels):
        return labels
    by_value: dict[float, list[str]] = {}
    for name in known:
        if not np.isnan(value := parse_number(name, ".")):
            by_value.setdefault(value, []).append(name)

    def named(label: str) -> str:
        if label in known:
            return label
        alike = by_value.get(parse_number(label, "."), [])
        return alike[0] if len(alike) == 1 else label

    return [named(label) for label in labels]


def placed_by_serial(claims: Claims, cohort: Ints, cohorts: Cohorts) -> Ints:
    """Each claim's cohort: that of its unit if that is listed, else the one given."""
    if claims.units is None:
        return cohort
    listed = claims.units.of_claims(cohorts.of_row)
    return np.where(listed >= 0, listed, cohort)


def check_against_units(claims: Claims, among: Bools, cohorts: Cohorts) -> None:
    """Ask about the claims whose own batch or dates differ from those of their units.

    The serial number may be the mistake, so only dates that hardly move the ages are let pass.
    """
    table, units, clock = claims.table, claims.units, claims.clock
    if units is None:
        return
    among = among & (units.row >= 0)

    def tell(role: str, differs: Bools, row: int, is_large: bool) -> None:
        doubt(table, is_large)(
            "serial_contradicted",
            f"The unit's {table.headers[role]} was used for "
            f"{wording.counted(int(differs.sum()), 'claim')} whose own differs, as in "
            f"{table.place_of(row)}: {table.describe_cell(role, row)}, but for that serial number "
            f"in {units.table.name}, {units.table.describe_cell(role, int(units.row[row]))}.",
            "Correct the one that is wrong.",
            table.block.ignores("Or go by the list of units alone.", table.headers[role]),
            place=table.place_of_all([row, *np.flatnonzero(differs)], role),
        )

    if claims.labels:
        codes = {name: i for i, name in enumerate(dict.fromkeys(cohorts.names))}
        stated = np.array([*(codes.get(name, NO_MATCH) for name in claims.labels), -1])
        of_cohorts = np.array([*(codes[name] for name in cohorts.names), -1])
        listed = of_cohorts[units.of_claims(cohorts.of_row)]
        differs = among & (claims.label >= 0) & (listed >= 0) & (stated[claims.label] != listed)
        if differs.any():
            tell("batch", differs, int(np.argmax(differs)), is_large=True)
    for role in [role for role in units.days if role in claims.days]:
        assert clock is not None
        own, of_unit = claims.days[role], units.days_of_claims(role)
        differs = among & ((own.first >= of_unit.end) | (own.end <= of_unit.first))
        if not differs.any():
            continue
        later = np.fmax(own.first - of_unit.end + 1, 0) - np.fmax(of_unit.first - own.end + 1, 0)
        far = differs & (np.abs(later) > min(31, DATE_SLACK * clock.unit_days) + 1)
        event = claims.middle(claims.events[0]) if claims.events else np.zeros(len(table))
        days_in_service = np.nansum((event - claims.middle(role))[among]) * clock.unit_days
        shift = abs(later[differs].sum()) / max(days_in_service, 1)
        shifts_ages = moves_the_answer(shift * among.sum(), among.sum())
        tell(role, differs, int(np.argmax(far if far.any() else differs)), far.any() or shifts_ages)


def name_unknown_serials(
    claims: Claims, among: Bools, cohort: Ints, cohorts: Cohorts, age: Floats
) -> None:
    """Flag the claims on no unit in service, or doubt them if their own columns place them."""
    table, units = claims.table, claims.units
    if units is None:
        return
    name = units.table.name
    unknown = among & (units.row == NOT_LISTED)
    has_age = ~np.isnan(age) | ~np.isnan(claims.span("start_date")[0])
    lost = unknown & (cohort < 0) & ~((cohort == UNSTATED) & has_age)
    remedy = (
        f"No unit of {name} has that serial number. Correct it, add the unit, or remove the claim."
    )
    leave_out = leaving_out("unlisted_units", claims.spec.data.leave_out)
    table.flag_cells(lost, "serial", remedy, leave_out)
    if len(kept := np.flatnonzero(unknown & ~lost)):
        doubt(table, moves_the_answer(len(kept), among.sum()))(
            "serial_not_found",
            f"No unit of {name} has the serial number of {wording.counted(len(kept), 'claim')}, "
            f"as in {table.row_in_file(kept[0])}, where "
            f"{table.describe_cell('serial', int(kept[0]))}. They were counted against the listed "
            "units. If units are missing from the list, the rate is too high.",
            "Add any missing units.",
            leave_out,
            place=table.place_of_all(kept, "serial"),
        )
    if not units.table.flagged.any():

        def unsold(i: int) -> Notice:
            cell = units.table.describe_cell(claims.batches_origin, int(units.row[i]))
            return Notice.at(
                table.place_of(i, "serial"),
                f"{table.describe_cell('serial', i)}, which was not in service by the freeze: in "
                f"{name}, {cell}.",
                "Give the unit its date, or remove the claim.",
            )

        table.flag(among & (units.row >= 0) & (units.of_claims(cohorts.of_row) < 0), unsold)


def flag_misplaced(
    claims: Claims, among: Bools, cohort: Ints, cohorts: Cohorts, batches: Table
) -> None:
    """Flag the claims that fit no cohort, or several."""
    table = claims.table
    names = dict.fromkeys(cohorts.names)
    unknown = claims.with_label(lambda name: name not in names)
    if claims.units:  # a listed unit goes first, and `check_against_units` has asked
        among = among & (claims.units.row < 0)
    if unknown.any():
        table.flag_cells(among & unknown, "batch", f"{batches.name} has only {listed(names, 6)}.")
    _flag_wrong_start(claims, among & ~unknown, cohort, cohorts, batches)

    def ambiguous(i: int) -> Notice:
        return Notice.at(
            table.place_of(i),
            f"several rows of {batches.name} fit this claim.",
            f"Give its batch and its {claims.origin} as exactly as they do.",
        )

    table.flag(among & (cohort == SEVERAL), ambiguous)


def _flag_wrong_start(
    claims: Claims, among: Bools, cohort: Ints, cohorts: Cohorts, batches: Table
) -> None:
    table = claims.table
    remedies = [Remedy(f"That does not match its batch, or any, in {batches.name}. Correct one.")]
    slack: Floats | float
    if "batch_age" in table:
        role = "batch_age"
        first = last = -claims.batch_age
        slack = 1e-9 * np.abs(first)
    elif claims.origin in table:
        role = claims.origin
        first, last = claims.span(role)
        slack = DATE_SLACK
        remedies += [
            batches.block.asks(
                f"If the dates in {batches.name} stand for months, say so.", "date_precision"
            ),
            batches.block.asks("If they are shipments, read them as such.", "columns.ship_date"),
        ]
    else:
        return
    own = np.maximum(cohort, 0)  # any cohort will do for the claims that have none
    apart = (first > cohorts.last[own] + slack) | (last < cohorts.first[own] - slack)
    # A claim's batch may be the very row that could not be read.
    unmatched = (cohort == NO_MATCH) & ~np.isnan(cohorts.first).any()
    table.flag_cells(among & (unmatched | (apart & (cohort >= 0))), role, *remedies)
