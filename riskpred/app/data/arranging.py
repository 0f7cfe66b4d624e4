"""Pointing a config at other sheets. What was settled stays, and what is in doubt is asked."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from riskpred.analyses.init import config_text, place_for
from riskpred.app import config_file
from riskpred.app.assumptions.saving import as_suggested, effective
from riskpred.app.config_file import value_at
from riskpred.app.data import uploads
from riskpred.app.data.answers import UNIT, WHERE_IS
from riskpred.app.data.reading import Preview, previews_of
from riskpred.app.data.sheets import LEAST_LIKENESS, Entry, Tables, as_stated, present_tables
from riskpred.app.data.slots import CHART, CLAIMS, SALES, STRENGTHS, Edits, Slot, open_keys, opened
from riskpred.app.projects import Project
from riskpred.config.data import iso_date
from riskpred.config.layers import Tree
from riskpred.errors import InputError
from riskpred.files import write_whole
from riskpred.inputs.inspection.files import MAY_VARY, inspect_files
from riskpred.inputs.inspection.found import (
    Inspection,
    Key,
    Setting,
    asked_key,
    question,
    suggested_answer,
)
from riskpred.inputs.inspection.parts import where_is
from riskpred.inputs.inspection.questions import FREEZE, HORIZON, latest_dates
from riskpred.inputs.inspection.sheets import read_source
from riskpred.inputs.tables.headers import comparable
from riskpred.notices import Notice, Place
from riskpred.results import wording

SHEETS = Place(key="sheets")
PLANNED: Key = ("forecast", "future_units")
REPEATS: Key = ("model", "repeats")


def start(project: Project, inspection: Inspection) -> None:
    """Write the first config, for waiting files whose form was found."""
    places = uploads.places_for(project, uploads.waiting(project))
    _save(project, _described(project, inspection, places), places)


def arrange(project: Project, written: str, tables: Tables, afresh: bool) -> None:
    """Save this config so that it reads these tables, and take the waiting files.

    If it starts afresh, as it must between strengths and field data, the old one is kept beside it.
    """
    _check_form(tables)
    places = uploads.places_for(project, {x.path for entries in tables.values() for x in entries})
    marked = {} if afresh else effective(project, written)
    tree = as_suggested(marked)
    old = previews_of(tree)
    present = present_tables(tree, old)
    afresh = not any(x.kind for x in present) or (STRENGTHS in present) != (STRENGTHS in tables)
    if afresh:
        written, present = _described(project, _inspected(tables), places), {}
    changed = {slot: entries for slot, entries in tables.items() if entries != present.get(slot)}
    edits: Edits = {}
    if not afresh:
        edits = _for_other_columns(tree, tables, present, old)
        gone: Edits = {slot.key: None for slot in present if slot not in tables}
        where_now = _pointed_at(project, changed, {})
        trial = config_file.edited(project, written, edits | where_now | gone)
        new = previews_of(as_suggested(effective(project, trial)))
        edits |= _freeze_edits(marked, (present, old), (tables, new))
    edits |= _pointed_at(project, changed, places)
    edits |= {slot.key: None for slot in present if slot not in tables}
    _save(project, config_file.edited(project, written, edits), places, keeps_old=afresh)


def _check_form(tables: Tables) -> None:
    data = [slot for slot in tables if slot.kind]
    is_whole = {*data} == {SALES, CLAIMS} or (len(data) == 1 and data[0] not in (SALES, CLAIMS))
    if is_whole and (STRENGTHS not in tables or len(tables) == 1):
        return
    finding = "No sheet is marked as the data."
    if data and len(tables) > 1 and not {*data} < {SALES, CLAIMS}:
        titles = wording.listed([f"“{slot.title}”" for slot in tables])
        finding = f"{titles} do not go together."
    elif data:
        lacking = CLAIMS if SALES in data else SALES
        finding = f"“{data[0].title}” needs “{lacking.title}” beside it."
    remedy = "Give sales with their claims, or else one life table, chart or table of strengths."
    raise InputError.about(SHEETS, finding, remedy)


def _save(
    project: Project, text: str, places: Mapping[Path, Path], keeps_old: bool = False
) -> None:
    with uploads.moved(places):
        if keeps_old and project.config_path.exists():
            old = project.config_path.read_bytes()
            write_whole(place_for(Path("config-earlier.yaml"), old, project.folder, []), old)
        config_file.replace(project, text)
    uploads.discard(project)


def _name(project: Project, path: Path, places: Mapping[Path, Path]) -> str:
    return Path(os.path.relpath(places.get(path, path), project.folder)).as_posix()


def _pointed_at(project: Project, tables: Tables, places: Mapping[Path, Path]) -> Edits:
    edits: Edits = {}
    for slot, entries in tables.items():
        where = where_is([(_name(project, x.path, places), x.title) for x in entries])
        if all(x.title for x in entries):  # these are for text, which the old file may have been
            where |= {"encoding": None, "separator": None}
        edits |= {(*slot.key, key): x for key, x in (where | {"sheet": where.get("sheet")}).items()}
    return edits


# --------------------------------------------------------------------------------------------------
# What the files themselves say of tables that are new to the config.


def _inspected(tables: Tables) -> Inspection:
    """What the data suggest. If no column can be guessed, the user is left to pick them all."""
    stated = as_stated(tables)
    found = inspect_files([path for path, _ in stated], stated)
    if found.form:
        return found
    if STRENGTHS in tables:
        return Inspection(form="strengths")
    asked = [
        question(UNIT, Place(), "In what unit are ages counted?", {"month": "month"}, "month"),
        question(HORIZON, Place(), "How far ahead should the forecast go?", {24: "24"}, 24),
    ]
    return Inspection(settings=[MAY_VARY], questions=asked)


def _described(project: Project, found: Inspection, places: Mapping[Path, Path]) -> str:
    title = Setting(("title",), project.name, "heads the report")
    found = replace(found, settings=[title, *(x for x in found.settings if x.key != title.key)])
    names = {str(x.path): _name(project, x.path, places) for x in found.tables}
    return config_text(found, "tail" if found.form == "strengths" else "assess", names)


def _headers(entry: Entry, table: Preview) -> set[str]:
    """The sheet's headers, if it is laid out as the table is."""
    spec = table.sheet.block.spec
    try:
        return set(read_source(entry.path, entry.title, spec.header_row).headers)
    except (
        InputError
    ):  # it may need the table's encoding. If not, its reader will say what is wrong
        return set(map(comparable, table.headers))


def _for_other_columns(
    tree: Tree, tables: Tables, present: Tables, old: Mapping[Slot, Preview]
) -> Edits:
    """The edits for each table whose sheet lacks a column that was in use, or is new altogether."""
    renamed, other = _renamed_and_other(tables, present, old)
    if not renamed and not other:
        return {}
    suggested = _suggested(_inspected(tables))
    edits: Edits = {slot.key: None for slot in other}
    for key, (value, is_asked) in suggested.items():
        slot = next((x for x in (*other, *renamed) if key[: len(x.key)] == x.key), None)
        if slot and slot in renamed:
            if key[-2] == "columns" and _takes_over(key[-1], value, old[slot], renamed[slot]):
                edits |= opened(key, value)
        elif (slot and key[-1] not in WHERE_IS) or (other and key in (REPEATS, PLANNED)):
            edits |= opened(key, value) if is_asked else {key: value}
    if other and STRENGTHS not in tables:
        unit, is_asked = suggested.get(UNIT, (None, True))
        if is_asked or unit != value_at(tree, UNIT):
            edits |= opened(UNIT, unit or value_at(tree, UNIT))
            edits |= opened(HORIZON, suggested[HORIZON][0] or value_at(tree, HORIZON))
    return edits


def _renamed_and_other(
    tables: Tables, present: Tables, old: Mapping[Slot, Preview]
) -> tuple[dict[Slot, set[str]], list[Slot]]:
    """The later exports that lack a column in use, with their headers; and the unrelated tables."""
    renamed, other = {}, []
    for slot, entries in tables.items():
        if not slot.kind or any(x in present.get(slot, []) for x in entries):
            continue
        if slot not in present or any(entries[0] in own for own in present.values()):
            other.append(slot)
        elif table := old.get(slot):
            headers, had = _headers(entries[0], table), {*map(comparable, table.headers)} - {""}
            used = {comparable(table.headers[i]) for i in table.positions.values()}
            if len(headers & had) < LEAST_LIKENESS * len(had):
                other.append(slot)
            elif not used <= headers:
                renamed[slot] = headers
    return renamed, other


def _takes_over(role: str, header: str, table: Preview, still_there: set[str]) -> bool:
    """Whether the role has lost its column, and the header is one that the old table lacked."""
    lost = (
        role in table.positions
        and comparable(table.headers[table.positions[role]]) not in still_there
    )
    return lost and comparable(header) not in map(comparable, table.headers)


def _suggested(found: Inspection) -> dict[Key, tuple[Any, bool]]:
    """Each key's value, and whether the user must confirm it."""
    asked = {asked_key(x): (suggested_answer(x), True) for x in found.questions}
    return {x.key: (x.value, False) for x in found.settings} | asked


# --------------------------------------------------------------------------------------------------
# The freeze date. A mended file keeps it, but last month's would cut a newer export.

State = tuple[Tables, Mapping[Slot, Preview]]


def _freeze_edits(marked: Tree, before: State, after: State) -> Edits:
    (present, _), (tables, _) = before, after
    slot = next(x for x in tables if x.kind and x is not SALES)  # the table of the failures
    if slot is STRENGTHS or tables[slot] == present.get(slot):
        return {}
    old, new = _last_days(*before), _last_days(*after)
    try:
        freeze = iso_date(value_at(as_suggested(marked), FREEZE))
    except ValueError:  # there is none. A chart's last period stands for it
        is_needed = slot in new and (slot is not CHART or slot not in present)
        return opened(FREEZE, new[slot]) if is_needed else {}
    if slot not in new:
        return opened(FREEZE, freeze) if slot in present else {FREEZE: None}
    is_renamed = {x.path.name for x in tables[slot]} != {x.path.name for x in present.get(slot, [])}
    is_older = is_renamed and new[slot] < min(old.get(slot, freeze), freeze)
    is_newer = any(day > max(old.get(x, ""), freeze) for x, day in new.items())
    if not (is_newer or is_older or slot not in present or FREEZE in open_keys(marked)):
        return {}
    edits = opened(FREEZE, None if is_newer and new[slot] <= freeze else new[slot])
    if slot is CHART and (planned := _asked_of_chart(tables).get(PLANNED)):
        edits |= opened(PLANNED, suggested_answer(planned))
    return edits


def _last_days(tables: Tables, previews: Mapping[Slot, Preview]) -> dict[Slot, str]:
    """The last day that each table of the data reaches, if it has dates."""
    if CHART in tables:
        asked = _asked_of_chart(tables).get(FREEZE)
        return {CHART: suggested_answer(asked)} if asked else {}
    days = {
        slot: [str(day) for day, *_ in latest_dates(table.sheet, table.date_columns)]
        for slot, table in previews.items()
        if slot.kind
    }
    return {slot: max(own) for slot, own in days.items() if own}


def _asked_of_chart(tables: Tables) -> dict[Key, Notice]:
    return {asked_key(x): x for x in _inspected(tables).questions}
