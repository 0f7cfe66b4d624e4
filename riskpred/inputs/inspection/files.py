"""The one way in: from a user's files to an Inspection."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from riskpred.errors import InputError
from riskpred.inputs.field.nevada.read import PLANNED_SALES
from riskpred.inputs.inspection import questions
from riskpred.inputs.inspection.forms import (
    Choice,
    choose,
    holds_data,
    why_unused,
)
from riskpred.inputs.inspection.found import (
    NAMES,
    FoundTable,
    Inspection,
    Setting,
    Stated,
    answers_to,
    asked_key,
    suggested_answer,
)
from riskpred.inputs.inspection.parts import with_parts_joined
from riskpred.inputs.inspection.questions import of_status
from riskpred.inputs.inspection.roles import Reading, as_read
from riskpred.inputs.inspection.sheets import Source, read_source, read_sources, with_stated_uses
from riskpred.inputs.inspection.suggestions import suggest
from riskpred.inputs.inspection.trial import Trial, try_reading
from riskpred.notices import Notice, Place

ROUNDS = 4  # an answer lets the readers go on to their next question
LONGEST_TITLE = 100
MAY_VARY = Setting(
    ("model", "variation"),
    "auto",
    "the rate may drift, and differ by build; null assumes that it is steady",
)


def inspect_files(paths: Sequence[Path], stated: Stated | None = None) -> Inspection:
    """What the files hold. Nothing is written, and bad input is among the problems, not raised."""
    inspection = Inspection()
    sources: list[Source] = []
    unread: list[Notice] = []
    stated = {(path.resolve(), title): use for (path, title), use in (stated or {}).items()}
    for path in dict.fromkeys(path.resolve() for path in paths):
        found, problems = read_sources(path)
        if not found and not problems:
            problems = [Notice.about(Place(path.name), f"{path.name} has no cells.", "Fill it.")]
        # One bad sheet need not stop the work, but a file that gives nothing does.
        if stated.get((path, None)) != "unused":
            (unread if found else inspection.problems).extend(problems)
        try:
            sources += with_stated_uses(path, found, stated) if found else []
        except InputError as error:
            inspection.problems += [*problems, *error.problems]
    data = [x for x in sources if x.stated != "unused" and holds_data(x)]
    try:
        choice = None if inspection.problems else _choice_among(data)
    except InputError as error:
        choice, inspection.problems = None, list(error.problems)
    if choice is None:
        if not inspection.problems:
            inspection.problems = [*unread, *_why_no_form(sources, data)]
        inspection.tables = [_passed_over(source) for source in sources]
        return inspection
    choice = _as_read(choice)
    used = {part: x for x in choice.readings for part in x.source.parts or [x.source]}
    told = all(x.source.stated for x in choice.readings)
    others = [x for x in data if x not in used and (x.stated or not told)]
    _configure(inspection, choice, others)
    inspection.problems += unread
    inspection.tables = [
        _taken(source, used[source], inspection) if source in used else _passed_over(source)
        for source in sources
    ]
    return inspection


def _choice_among(data: list[Source]) -> Choice | None:
    """Sales and claims may come in parts. Several life tables or charts are seldom one fleet's."""
    joined = with_parts_joined(data)
    choice = choose(joined)
    if choice and choice.form != "claims":
        (reading,) = choice.readings
        if reading.source.parts and (reading.kind == "nevada" or not reading.source.stated):
            return choose(data)
    return choice


def _why_no_form(sources: list[Source], data: list[Source]) -> list[Notice]:
    wanted = [x for x in sources if x.stated != "unused"]
    if not wanted:
        return [Notice.about(Place(), "Every table is set aside.", "Say which hold the data.")]
    return [why_unused(x) for x in [x for x in data if x.stated] or data or wanted]


def _as_read(choice: Choice) -> Choice:
    """The choice with the columns that the readers will take, now that the unit is known."""
    if choice.form == "nevada":
        return choice
    unit = "" if choice.form == "strengths" else questions.unit_of_ages(choice.readings)
    readings = (replace(x, roles=as_read(x.source, x.kind, x.roles, unit)) for x in choice.readings)
    return replace(choice, readings=tuple(readings))


def _configure(inspection: Inspection, choice: Choice, others: list[Source]) -> None:
    readings = choice.readings
    inspection.form = choice.form
    title = readings[-1].source.path.stem[:LONGEST_TITLE]
    _add(inspection, [Setting(("title",), title, "heads the report")])
    for reading in readings:
        _add(inspection, questions.of_table(reading, others))
        _add(inspection, of_status(reading))
    if choice.form in ("claims", "life_table"):
        _add(inspection, questions.of_time(readings))
    trial = _settled(inspection)
    if choice.form == "nevada":
        _add(inspection, questions.of_chart(readings[0], trial))
        trial = _settled(inspection)
        _add(inspection, questions.of_planned_sales(trial))
    unit = next((x.value for x in inspection.settings if x.key == ("time_unit",)), None)
    if choice.form != "strengths":
        _add(inspection, [MAY_VARY, questions.of_horizon(unit, readings[0])])
    inspection.suggestions = list(suggest(choice, trial, unit == "month"))
    # What follows from an answer taken at random says nothing of the files.
    if not any(answers_to(x) and suggested_answer(x) is None for x in inspection.questions):
        inspection.accounts = trial.accounts
        inspection.problems += trial.problems
        inspection.warnings = [x for x in trial.warnings if x.code != PLANNED_SALES]


def _settled(inspection: Inspection) -> Trial:
    """The trial after the readers have asked all their questions."""
    for _ in range(ROUNDS):
        trial = try_reading(inspection)
        asked = set(map(asked_key, inspection.questions))
        new = {asked_key(x): x for x in questions.raised_by(trial) if asked_key(x) not in asked}
        if not new:
            break
        _add(inspection, new.values())
    return trial


def _add(inspection: Inspection, items: Iterable[Setting | Notice]) -> None:
    for item in items:
        if isinstance(item, Notice):
            inspection.questions.append(item)
        else:
            inspection.settings.append(item)


def _passed_over(source: Source) -> FoundTable:
    sheet = source.sheet
    reason = "not used" if holds_data(source) else "passed over: no column of numbers or dates"
    rows = len(sheet.columns[0])
    return FoundTable(
        source.path,
        sheet.place,
        sheet.header_row,
        source.profiles,
        source.preview,
        rows,
        None,
        reason,
    )


def _taken(source: Source, reading: Reading, inspection: Inspection) -> FoundTable:
    for account in inspection.accounts:  # a chart's header is found by its own reader
        row = account["header_row"]
        if account["file"] == source.sheet.name and 0 < row != source.sheet.header_row:
            source = read_source(source.path, source.sheet.place.sheet, row)
    table = _passed_over(source)
    return replace(table, kind=reading.kind, reason=NAMES[reading.kind], roles=reading.roles)
