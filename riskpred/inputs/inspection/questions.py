"""What the files leave open: columns, sheets, the unit of time, the freeze, the horizon."""

import re
from collections.abc import Iterator
from datetime import date

import numpy as np

from riskpred.config.data import iso_date
from riskpred.inputs.inspection.forms import NAMES, Reading, reading_as
from riskpred.inputs.inspection.found import Key, Kind, Question, Setting
from riskpred.inputs.inspection.roles import unit_in
from riskpred.inputs.inspection.sheets import Source, is_number, layout_of
from riskpred.inputs.inspection.trial import Trial
from riskpred.inputs.strength_lots import LOT_KEY, headed_as_lots
from riskpred.inputs.tables import dates
from riskpred.inputs.tables.column import Column
from riskpred.inputs.tables.headers import as_text, candidates
from riskpred.inputs.tables.numbers import parse_number
from riskpred.notices import Place, listed, quoted

FREEZE: Key = ("data", "freeze_date")
HORIZON: Key = ("forecast", "horizon")
LAST_DAY = "What is the last day that the data cover, such as the day of the export?"
MEANINGS = {
    "age": "the age",
    "lower": "the age at which a unit was last seen working",
    "upper": "the age by which a unit had failed",
    "entry": "the age at which observation began",
    "entry_date": "the date on which observation began",
    "start_date": "the date of entry into service",
    "ship_date": "the date of shipment",
    "failure_date": "the date of failure",
    "report_date": "the date on which the failure came on file",
    "end_date": "the date of failure or removal",
    "units": "the number of units, failed ones included",
    "count": "the number of units that a row stands for",
    "status": "the column that says whether a unit failed",
    "serial": "the unit's serial number",
    "value": "the strength or life of specimens tested to failure",
}
AGES = ("age", "upper", "lower")
# How a reader offers the choice between two values of a key
EITHER = re.compile(r"(\w+): '?([\w.,]+?)'?(?: if [^;:]*?)?,? or \1: '?(\w+|[.,])'?")


def block_of(reading: Reading) -> Key:
    return ("data",) if reading.kind == "strengths" else ("data", reading.kind)


def of_table(reading: Reading, others: list[Source]) -> Iterator[Setting | Question]:
    """The table's file, sheet and columns. `others` are the sheets of data that nothing uses."""
    block, source = block_of(reading), reading.source
    place = source.sheet.place
    where = {"file": str(source.path)} | ({"sheet": place.sheet} if place.sheet else {})
    rivals = [x.sheet.name for x in others if _could_replace(x, reading)]
    for key, value in where.items():
        if rivals and key == list(where)[-1]:
            text = (
                f"Is this the one table of {NAMES[reading.kind]}? {'; '.join(rivals)} may hold the "
                "same, and is not read. If they belong together, paste them into one table."
            )
            yield Question((*block, key), text, place, value)
        else:
            yield Setting((*block, key), value)
    known = _found_unaided(reading)
    for name, role in reading.roles.items():
        if not (chosen := role.chosen) or is_number(chosen.header):  # values with no header
            continue
        key_of_role = (*block, "columns", name)
        if role.doubtful:
            rest = [x.header for x in role.candidates if x is not chosen]
            text = f"Is {quoted(chosen.header)} {MEANINGS.get(name, f'the {name}')}? If not, "
            if (reading.kind, name) == ("life_table", "failure_date"):
                text = f"Does the table list the unfailed units too, with no date? {text}"
            text += f"name another, such as {listed(rest, 4)}, or " if rest else ""
            at = source.sheet.column_place(chosen.position)
            options = (chosen.header, *rest)
            yield Question(key_of_role, f"{text}delete the line.", at, chosen.header, options)
        elif chosen.position not in known.get(name, []):
            yield Setting(key_of_role, chosen.header)


def _found_unaided(reading: Reading) -> dict[str, list[int]]:
    """The columns that the config need not name.

    Naming some may complete the header, after which the others are matched more strictly.
    """
    if not reading.roles:
        return {}
    header, layout = reading.source.sheet.header, layout_of(reading.kind)
    known = candidates(header, layout, {})
    named = {
        name: role.chosen.header
        for name, role in reading.roles.items()
        if role.chosen and (role.doubtful or role.chosen.position not in known.get(name, []))
    }
    return {name: x for name, x in candidates(header, layout, named).items() if name not in named}


def _could_replace(source: Source, reading: Reading) -> bool:
    """As the same kind of table, or as field data of another form."""
    kinds: set[Kind] = {reading.kind, "life_table", "nevada"}
    if reading.kind not in ("batches", "failures"):
        kinds |= {"batches", "failures"}
    return any(reading_as(source, kind) for kind in kinds)


def of_time(readings: tuple[Reading, ...]) -> Iterator[Setting | Question]:
    """The unit, and the freeze if there are dates."""
    ages = [(x.source.sheet, x.positions[r]) for x in readings for r in AGES if r in x.positions]
    units = {unit_in(as_text(sheet.header[i])) for sheet, i in ages}
    if not ages:
        yield Setting(("time_unit",), "month", "or day, week, quarter or year")
    elif len(units) == 1 and "" not in units:
        yield Setting(("time_unit",), units.pop(), "from the header of the ages")
    else:
        place = ages[0][0].column_place(ages[0][1])
        text = (
            f"In what unit is {quoted(place.column)}: hour, day, month, year, km, cycle or other?"
        )
        yield Question(("time_unit",), text, place, max(units) or None)
    latest = [found for reading in readings for found in _latest_dates(reading)]
    if latest:
        # Sales may be on file for longer than claims are.
        claims = readings[-1].source.sheet.place
        latest = [x for x in latest if x[1].at_column(None) == claims] or latest
        day, place, _ = max(latest, key=lambda found: found[0])
        if all(settled for *_, settled in latest):
            text = f"{LAST_DAY} The latest date is {day}, under {quoted(place.column)}."
            yield Question(FREEZE, text, place, str(day))
        else:
            yield Question(
                FREEZE, f"{LAST_DAY} Write it as year-month-day.", place, None, (str(day),)
            )


def _latest_dates(reading: Reading) -> Iterator[tuple[date, Place, bool]]:
    """Each date column's last day, and whether the order of day and month is settled."""
    sheet = reading.source.sheet
    used = [i for role, i in reading.positions.items() if role in layout_of(reading.kind).dates]
    cells = {i: list(dates.without_times(Column.of(sheet.columns[i])).values) for i in used}
    every = [cell for column in cells.values() for cell in column]
    orders = dates.possible_orders(every, [dates.readings(cell) for cell in every])
    today = date.today().toordinal()
    for i, column in cells.items():
        spans = [x[o] for x in map(dates.readings, column) for o in ["", *orders] if o in x]
        # A date still to come is a plan, a placeholder or a slip, and no end of the data.
        if days := [min(int(end) - 1, today) for first, end in spans if first <= today]:
            last = date.fromordinal(max(days))
            if len(days) > 2 and all(date.fromordinal(day).day == 1 for day in days):
                last = date.fromisoformat(iso_date(f"{last:%Y-%m}"))  # they stand for months
            yield last, sheet.column_place(i), len(orders) < 2


def of_chart(reading: Reading, trial: Trial) -> Iterator[Setting | Question]:
    """A chart's dates give its unit and its end, but its last periods may be still to come."""
    records, place = trial.records, reading.source.sheet.place
    if not records or not records.freeze:
        text = "How long is one period of the chart: a month, week, quarter or year?"
        yield Question(("time_unit",), text, place, "month")
        return
    yield Setting(("time_unit",), "month", "or day, week, quarter or year")
    freeze, rows = records.freeze.isoformat(), records.rows
    text = f"{LAST_DAY} The chart ends on {freeze}."
    quiet = round(float(np.min(rows.batch_age - rows.upper))) if len(rows.upper) else 0
    if quiet > 0:
        year, month = divmod(12 * records.freeze.year + records.freeze.month - 1 - quiet, 12)
        freeze = iso_date(f"{year}-{month + 1}")
        text += f" It has no return after {freeze}: keep that date if the later zeros are to come."
    yield Question(FREEZE, text, place, freeze)


def of_horizon(unit: str | None, reading: Reading) -> Setting | Question:
    """`unit` is None while it is in question."""
    if unit == "month":
        return Setting(HORIZON, 24, "months to forecast")
    place = reading.source.sheet.place
    text = f"How far ahead should the forecast go, in the time_unit{f' ({unit})' if unit else ''}?"
    if reading.kind == "nevada":
        return Question(HORIZON, text, place, 12)
    columns = [reading.source.samples[i] for role, i in reading.positions.items() if role in AGES]
    ages = np.array([parse_number(cell, ".") for column in columns for cell in column.values])
    oldest = float(np.max(ages[np.isfinite(ages)], initial=0))
    if oldest <= 0:
        return Question(HORIZON, text, place)
    text += f" The ages here reach about {oldest:,.6g}."
    return Question(HORIZON, text, place, float(f"{oldest / 2:.1g}"))


def raised_by(trial: Trial, readings: tuple[Reading, ...]) -> Iterator[Question]:
    """The readers' problems and warnings that a key of the table's block answers."""
    for reading in readings:
        sheet, block = reading.source.sheet, block_of(reading)
        for problem in trial.problems:
            place = problem.place
            if (place.file, place.sheet) != (sheet.place.file, sheet.place.sheet):
                continue
            if place.key == LOT_KEY and place.column:
                lots = [as_text(sheet.header[i]) for i in headed_as_lots(sheet.header)]
                text = f"Which of {listed(lots)} is the lot? If one's lots lie within the other's, "
                text += "name the one with the larger lots."
                yield Question((*block, "columns", "lot"), text, place, None, tuple(lots))
            elif either := EITHER.search(problem.advice):
                key, *options = either.groups()
                text = f"{problem} Which is it?".replace(problem.advice, "").replace("  ", " ")
                text += f" Write {listed(options).replace(', ', ' or ')}."
                yield Question((*block, key), text, place, None, tuple(options))
        for warning in trial.warnings:
            if sheet.name not in str(warning):
                continue
            if warning.code in ("first_of_month", "last_of_month"):
                text = "Dates here all fall at one end of a month. Do they stand for the whole "
                text += "month (month), or for that very day (day)?"
                options = ["month", "day"]
                yield Question((*block, "date_precision"), text, sheet.place, "month", (*options,))
            elif warning.code == "nevada_first_return":
                text = "Are the first column's returns from the period after the first shipment "
                text += "(next_period), or from that of the shipment (shipment_period)?"
                periods = ("next_period", "shipment_period")
                yield Question((*block, "first_return"), text, sheet.place, periods[0], periods)
            elif warning.code == "nevada_never_falls":
                text = "No row of the chart ever falls. Are its cells running totals (true), or "
                text += "the returns of each period (false)?"
                yield Question((*block, "cumulative"), text, sheet.place, None, (False, True))
