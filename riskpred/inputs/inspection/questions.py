"""What the files leave open: columns, statuses, repairs, time unit, freeze and horizon."""

from collections.abc import Iterator
from datetime import date
from typing import Any

import numpy as np

from riskpred.config.data import iso_date
from riskpred.inputs.field.nevada.read import PLANNED_SALES
from riskpred.inputs.inspection.fit import FEWEST_ROWS, end_of_histories
from riskpred.inputs.inspection.forms import reading_as
from riskpred.inputs.inspection.found import (
    NAMES,
    Key,
    Kind,
    Setting,
    answers_to,
    question,
)
from riskpred.inputs.inspection.parts import follow_in_time, where_is
from riskpred.inputs.inspection.roles import Reading
from riskpred.inputs.inspection.sheets import Source, is_number, layout_of
from riskpred.inputs.inspection.trial import Trial
from riskpred.inputs.status import (
    OPPOSITE,
    SOUND_WORDS,
    Status,
    classify,
    code_of,
    is_history,
)
from riskpred.inputs.tables import dates
from riskpred.inputs.tables.column import Column
from riskpred.inputs.tables.headers import as_text
from riskpred.inputs.tables.numbers import parse_number
from riskpred.inputs.tables.sheet import Sheet
from riskpred.inputs.vocabulary import LIKELY_FAILED, unit_in
from riskpred.notices import Notice, Place, Remedy, quoted
from riskpred.results import wording

# --------------------------------------------------------------------------------------------------
# What the files leave open: columns, sheets, the unit of time, the freeze, the horizon.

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
    "batch": "the name of the batch",
    "cost": "what each failure cost, from which to forecast the cost and the reserve",
    "failed": "the number of units that failed at that age",
    "running": "the number of units that had not failed at that age",
    "value": "the strength or life of specimens tested to failure",
}
AGES = ("age", "upper", "lower")
BLANKS = "data.nevada.blank_is_zero"
ANOTHER = "Or give another."


def block_of(reading: Reading) -> Key:
    return ("data",) if reading.kind == "strengths" else ("data", reading.kind)


def of_table(reading: Reading, others: list[Source]) -> Iterator[Setting | Notice]:
    """The table's file, sheet and columns. `others` are the sheets of data that nothing uses."""
    block, source = block_of(reading), reading.source
    place = source.sheet.place
    where = where_is([x.address for x in source.parts or [source]])
    last = list(where)[-1]
    if source.parts:  # the key that lists them
        last = next(key for key, value in where.items() if isinstance(value, list))
    doubts = []
    if source.parts and not source.stated and not follow_in_time(reading):
        names = "; ".join(x.sheet.name for x in source.parts)
        doubts.append(f"Do these together make up {NAMES[reading.kind]}: {names}?")
        doubts.append("They have the same columns, and are read as one table.")
    if rivals := [x.sheet.name for x in others if _could_replace(x, reading)]:
        doubts.append(f"Is this the one table of {NAMES[reading.kind]}?")
        doubts.append(f"{'; '.join(rivals)} may hold the same, and is not read.")
    for key, value in where.items():
        if doubts and key == last:
            dotted = ".".join((*block, key))
            kept = Remedy(f"Read {source.sheet.name}", {dotted: value}, suggested=True)
            text = " ".join([*doubts, "If not, say what each table is."])
            yield Notice("question", key, place.at_key(dotted), text, (kept,))
        else:
            yield Setting((*block, key), value)
    for name, role in reading.roles.items():
        if not (chosen := role.chosen) or is_number(chosen.header):  # values with no header
            continue
        key_of_role = (*block, "columns", name)
        if role.doubtful:
            text = f"Is {quoted(chosen.header)} {MEANINGS.get(name, f'the {name}')}?"
            if (reading.kind, name) == ("life_table", "failure_date"):
                text = f"Does the table list the unfailed units too, with no date? {text}"
            if (reading.kind, name) == ("batches", "serial") and "units" not in reading.positions:
                text = f"{text.removesuffix('?')}, so that each row is one unit?"
            headers = {x.header: x.header for x in (chosen, *role.candidates)}
            at = source.sheet.column_place(chosen.position)
            yield question(key_of_role, at, text, {**headers, None: "None of these"}, chosen.header)
        elif role.named:
            yield Setting(key_of_role, chosen.header)


def unit_of_ages(readings: tuple[Reading, ...]) -> str:
    """The unit of time that `of_time` sets or suggests, and month if it has none to suggest."""
    headers = [
        x.source.profiles[x.positions[r]].header for x in readings for r in AGES if r in x.positions
    ]
    return max(map(unit_in, headers), default="") or "month"


def _could_replace(source: Source, reading: Reading) -> bool:
    """Whether the sheet could be the same kind of table, or field data of another form."""
    if source.headers == reading.source.headers or source.stated == reading.kind:
        return True
    # If the cells alone made the one table, they may make another.
    unheaded = reading.kind == "failures" and not reading_as(reading.source, reading.kind)
    if unheaded and reading_as(source, reading.kind, by_cells=True):
        return True
    kinds: set[Kind] = {reading.kind, "life_table", "nevada"}
    if reading.kind not in ("batches", "failures"):
        kinds |= {"batches", "failures"}
    return any(reading_as(source, kind) for kind in kinds)


def of_time(readings: tuple[Reading, ...]) -> Iterator[Setting | Notice]:
    """The settings or questions for the unit of time, and for the freeze if there are dates."""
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
        yield _open_question(("time_unit",), place, text, max(units) or None)
    latest = [
        found
        for x in readings
        for found in latest_dates(
            x.source.sheet,
            [i for role, i in x.positions.items() if role in layout_of(x.kind).dates],
        )
    ]
    if latest:
        # Sales may be on file for longer than claims are.
        claims = readings[-1].source.sheet.place
        latest = [x for x in latest if x[1].at_column(None) == claims] or latest
        day, place, _ = max(latest, key=lambda found: found[0])
        if all(settled for *_, settled in latest):
            text = f"{LAST_DAY} The latest date is {day}, under {quoted(place.column)}."
            yield _open_question(FREEZE, place, text, str(day))
        else:
            answers = {str(day): str(day)}
            yield question(FREEZE, place, LAST_DAY, answers, None, "Write it as year-month-day.")


def latest_dates(sheet: Sheet, used: list[int]) -> Iterator[tuple[date, Place, bool]]:
    """The last day in each of these columns, and whether the order of day and month is settled."""
    cells = {i: list(dates.without_times(Column.of(sheet.columns[i])).values) for i in used}
    every = [cell for column in cells.values() for cell in column]
    orders = dates.possible_orders(every, [dates.readings(cell) for cell in every])
    if stated := sheet.block.spec.date_order:
        orders = [stated]
    today = date.today().toordinal()
    for i, column in cells.items():
        spans = [x[o] for x in map(dates.readings, column) for o in ["", *orders] if o in x]
        # A date still to come is a plan, a placeholder or a slip, and no end of the data.
        if days := [min(int(end) - 1, today) for first, end in spans if first <= today]:
            last = date.fromordinal(max(days))
            if len(days) > 2 and all(date.fromordinal(day).day == 1 for day in days):
                last = date.fromisoformat(iso_date(f"{last:%Y-%m}"))  # they stand for months
            yield last, sheet.column_place(i), len(orders) < 2


def of_chart(reading: Reading, trial: Trial) -> Iterator[Setting | Notice]:
    """The settings or questions for a chart's unit and freeze. Its last periods may be to come."""
    records, place = trial.records, reading.source.sheet.place
    if not records or not records.freeze:
        text = "How long is one period of the chart: a month, week, quarter or year?"
        yield _open_question(("time_unit",), place, text, "month")
        return
    yield Setting(("time_unit",), "month", "or day, week, quarter or year")
    freeze, rows = records.freeze.isoformat(), records.rows
    text = f"{LAST_DAY} The chart ends on {freeze}."
    quiet = round(float(np.min(rows.batch_age - rows.upper))) if len(rows.upper) else 0
    if quiet > 0:
        year, month = divmod(12 * records.freeze.year + records.freeze.month - 1 - quiet, 12)
        freeze = iso_date(f"{year}-{month + 1}")
        text += f" It has no return after {freeze}: keep that date if the later zeros are to come."
    yield _open_question(FREEZE, place, text, freeze)


def of_planned_sales(trial: Trial) -> Iterator[Notice]:
    """The question whether a chart's rows after the freeze are units to forecast."""
    for notice in trial.warnings:
        if notice.code == PLANNED_SALES:
            ((key, units),) = notice.remedies[0].settings.items()
            text = (
                f"{notice.place.table} has {wording.counted(sum(units.values()), 'unit')} in rows "
                "after the freeze. Are they planned sales, to be forecast too? Their times count "
                "from the suggested freeze."
            )
            answers = (
                Remedy("Yes: forecast them too", {key: units}, suggested=True),
                Remedy("No: only the units shipped so far", {key: None}),
            )
            yield Notice("question", "future_units", notice.place.at_key(key), text, answers)


def of_horizon(unit: str | None, reading: Reading) -> Setting | Notice:
    """The horizon as a setting or a question. `unit` is None while it is in question."""
    if unit == "month":
        return Setting(HORIZON, 24, "months to forecast")
    place = reading.source.sheet.place
    named = f" ({unit})" if unit else ""
    text = f"How far ahead should the forecast go, in the unit of the ages{named}?"
    if reading.kind == "nevada":
        return _open_question(HORIZON, place, text, 12)
    columns = [
        reading.source.profiles[i].sample for role, i in reading.positions.items() if role in AGES
    ]
    ages = np.array([parse_number(cell, ".") for column in columns for cell in column.values])
    oldest = float(np.max(ages[np.isfinite(ages)], initial=0))
    if oldest <= 0:
        return _open_question(HORIZON, place, text, None)
    text += f" The ages here reach about {oldest:,.6g}."
    return _open_question(HORIZON, place, text, float(f"{oldest / 2:.1g}"))


def _open_question(key: Key, place: Place, text: str, suggested: Any) -> Notice:
    """A question whose answer the user may type."""
    if suggested is None:
        return question(key, place, text, otherwise="Give it.")
    return question(key, place, text, {suggested: str(suggested)}, suggested, ANOTHER)


def raised_by(trial: Trial) -> Iterator[Notice]:
    """The readers' problems and warnings that a choice between values of one key settles."""
    for notice in [*trial.problems, *trial.warnings]:
        if any(BLANKS in remedy.settings for remedy in notice.remedies):
            text = (
                "Some cells are blank though their periods are over. Does a blank mean no returns?"
            )
            answers = {True: "Yes: read blanks as zeros", False: "No: I will fill them in"}
            yield question(tuple(BLANKS.split(".")), notice.place.table, text, answers, True)
            continue
        keys = {tuple(remedy.settings) for remedy in notice.remedies}
        if len(keys) != 1 or len(dotted := keys.pop()) != 1:
            continue
        key, answers = tuple(dotted[0].split(".")), answers_to(notice)
        text = f"{notice.statement} Which is right?"
        if notice.code == "nevada_first_return":
            yield question(key, notice.place, text, answers, next(iter(answers)))
        elif notice.code == "nevada_never_falls":
            answers = {False: "Read the cells as each period's returns.", **answers}
            yield question(key, notice.place, text, answers)
        elif notice.kind == "error" and len(answers) > 1:
            yield question(key, notice.place, text, answers)


# --------------------------------------------------------------------------------------------------
# What the words of a status column mean, where the reader does not know them.


def of_status(reading: Reading) -> Iterator[Setting | Notice]:
    """A question for each meaning that the statuses which are not understood may have."""
    position = reading.positions.get("status")
    if position is None:
        return
    profile = reading.source.profiles[position]
    if reading.kind == "life_table" and is_history(map(code_of, profile.sample.values)):
        note = "a history of repairs: every one counts, and the unit goes on"
        yield Setting(("model", "repeats"), "count", note)
        return
    meant = classify(profile.header, [value for value, _ in profile.commonest])
    unknown = [word for word, status in meant.items() if status == Status.UNREAD]
    if not unknown:
        return
    if (repairs := _repair_codes(reading)) and len(meant) == 2:
        note = "the other status comes once for each unit, in its last row"
        yield Setting((*block_of(reading), "failed_code"), repairs[0], note)
        return
    rows = dict(profile.commonest)
    held = ", ".join(f"{quoted(word)} ({wording.counted(rows[word], 'row')})" for word in unknown)
    sample = " in the first rows" if profile.has_more_rows else ""
    asked = {}
    if Status.FAILED not in meant.values():
        asked["failed_code"] = "a failure? There may be several."
    zero_and_one = {code_of(word) for word in unknown} <= set(OPPOSITE)
    if not zero_and_one and Status.RUNNING not in meant.values() and not profile.blank:
        asked["running_code"] = "that a unit is still running? There may be none."
    if len(unknown) > len(asked) and not (zero_and_one and asked):
        asked["removed_code"] = (
            "that a unit left service without this failure, as by another mode? There may be none."
        )
    place = reading.source.sheet.column_place(position)
    lead = f"{quoted(profile.header)} holds{sample} {held}. No unit may have two rows. Which means"
    likely = _likely_codes(reading, meant)
    for key, meaning in asked.items():
        answers = {x: x for x in unknown}
        yield question(
            (*block_of(reading), key), place, f"{lead} {meaning}", answers, likely.get(key)
        )
        lead = "Which of those values means"


def _repair_codes(reading: Reading) -> list[str]:
    """The statuses of repairs, if the rows of a life table are plainly units' histories."""
    if reading.kind != "life_table" or not reading.positions.keys() >= {"serial", "age"}:
        return []
    serial, status, age = (
        reading.source.profiles[reading.positions[role]] for role in ("serial", "status", "age")
    )
    end = end_of_histories(serial, status, age.numbers)
    if end is None or serial.filled - serial.distinct < FEWEST_ROWS:
        return []
    return [value for value, _ in status.commonest if code_of(value) != end]


def _likely_codes(reading: Reading, meant: dict[str, Status]) -> dict[str, str]:
    """The failed and the running one of two statuses, if a word or the end dates show them."""
    profiles, positions = reading.source.profiles, reading.positions
    if len(meant) != 2:
        return {}
    failed = [x for x in meant if meant[x] == Status.FAILED or LIKELY_FAILED.fullmatch(code_of(x))]
    running = [x for x in meant if meant[x] == Status.RUNNING or code_of(x) in SOUND_WORDS[:-1]]
    if "end_date" in positions:
        open_end = profiles[positions["end_date"]].sample.blank
        running += map(as_text, profiles[positions["status"]].sample[open_end].values)
    if len(found := {*failed} or meant.keys() - running) != 1:
        return {}
    return {"failed_code": min(found), "running_code": min(meant.keys() - found)}
