"""Which columns of a sheet could play each role of a table, and which are chosen.

The reader's own match is trusted. A word in a header, or the look of the cells, is only a guess.
"""

import re
from dataclasses import replace

import numpy as np

from riskpred.inputs.field.life_layout import by_context
from riskpred.inputs.field.spare_columns import FOLLOWS
from riskpred.inputs.field.stand_ins import STANDS_FOR
from riskpred.inputs.inspection.found import Candidate, ColumnProfile, Kind, Role
from riskpred.inputs.inspection.sheets import Source, layout_of
from riskpred.inputs.status_words import CODES, WORDS
from riskpred.inputs.strength_lots import headed_as_lots
from riskpred.inputs.tables.dates import readings
from riskpred.inputs.tables.headers import candidates, comparable, find_column
from riskpred.inputs.tables.layout import Layout
from riskpred.inputs.tables.numbers import parse_numbers
from riskpred.notices import quoted

UNIT = re.compile(
    r"\b(hour|hr|day|week|month|year|minute|second|(?:kilo)?cycle|mile|km|kilomet(?:er|re))s?\b"
)
# In the order in which roles choose, so that "entry_years" is the entry before it can be the age
CLUES = {
    "entry_date": r"entry|entered",
    "entry": r"entry|entered|truncat\w*",
    "lower": r"last inspect\w*|last ok|lower|left|from|start",
    "upper": r"upper|right|to|end",
    "start_date": r"sales?|sold|in service|install\w*|start\w*|first|commission\w*|regist\w*"
    r"|deliver\w*|purchase\w*",
    "ship_date": r"ship\w*|dispatch\w*|buil[dt]|manufact\w*|mfg|produc\w*",
    "failure_date": r"fail\w*|repair\w*|event|occur\w*|incident|breakdown",
    "report_date": r"report\w*|paid|claim\w*|receiv\w*|return\w*",
    "end_date": r"end\w*|last|remov\w*|fail\w*|stop\w*",
    "age": rf"age|time|life\w*|ttf|duration|mileage|odometer|{UNIT.pattern}",
    "units": r"units|qty|quantity|volume|sold|sales|ship\w*|built|produced|population",
    "status": r"status|state|result|outcome|event|censor\w*|fail\w*|mode",
    "serial": r"serial|vin|sn",
    "value": r"strength|stress|load|force|mpa|mor|value",
}
# Leaving these out changes the numbers, so a likely column is asked about though none is required.
WORTH_ASKING: dict[Kind, set[str]] = {
    "batches": {"serial", "start_date", "units"},
    "failures": {"serial", "count", "start_date", "failure_date", "report_date"},
    "life_table": {"count", "entry", "entry_date", "start_date"},
    "strengths": {"count", "status"},
}
RANK = {"header": 0, "word": 1, "cells": 2}
MOST_STATUSES = 12


def words_of(header: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])|[\W_]+", " ", header).lower().strip()


def unit_in(header: str) -> str:
    """The unit of time or use that a header names; '' if none."""
    found = UNIT.search(words_of(header))
    return {"hr": "hour"}.get(found[1], found[1]) if found else ""


def find_roles(source: Source, kind: Kind) -> dict[str, Role]:
    layout = layout_of(kind)
    matched = candidates(source.sheet.header, layout, {})
    if kind == "life_table":
        for role, name in by_context(source.sheet.header, layout, {}).items():
            columns = find_column(source.sheet.header, name)
            if all(_suits(source.profiles[i], layout, role) for i in columns):
                matched.setdefault(role, columns)
    for stand_in, role in STANDS_FOR.items():
        # The config names these outright. A build date is left to the reader, as a last resort.
        if stand_in in matched and role not in matched and role != "ship_date":
            matched[role] = matched.pop(stand_in)
    ranked = {role: _ranked(source, layout, role, matched.get(role, [])) for role in layout.columns}
    if kind == "strengths":  # lots called A, B and C are no status, and numbered ones no values
        lots = headed_as_lots(source.sheet.header)
        ranked = {
            role: tuple(x for x in found if x.position not in lots or role in ("group", "order"))
            for role, found in ranked.items()
        }
    roles = {role: Role(found) for role, found in ranked.items()}
    for role, columns in matched.items():
        roles[role] = Role(ranked[role], ranked[role][0], doubtful=len(columns) > 1)
    if kind == "life_table" and _may_be_claims(source, roles):
        roles["failure_date"] = replace(roles["failure_date"], doubtful=True)
    for role in dict.fromkeys([*CLUES, *layout.columns]):
        if role not in roles or roles[role].chosen:
            continue
        taken = {x.chosen.position for x in roles.values() if x.chosen}
        free = [x for x in ranked[role] if x.position not in taken and x.evidence == "word"]
        needed = any(role in group for group in missing(roles, kind))
        if free and (needed or role in WORTH_ASKING[kind]):
            # A lone column headed "hours", in a table that needs an age, can be nothing else.
            plain = role == "age" and len(free) == 1 and UNIT.fullmatch(words_of(free[0].header))
            roles[role] = Role(ranked[role], free[0], doubtful=not plain or kind != "life_table")
    return roles


def _may_be_claims(source: Source, roles: dict[str, Role]) -> bool:
    """With no status, an empty date of failure is a running unit; but claims have gaps too."""
    chosen = roles["failure_date"].chosen if "failure_date" in roles else None
    if chosen is None or roles["status"].chosen:
        return False
    profile = source.profiles[chosen.position]
    return profile.blank < profile.filled


def missing(roles: dict[str, Role], kind: Kind) -> list[tuple[str, ...]]:
    """The needs of such a table that no chosen column meets."""
    required = layout_of(kind).required
    return [group for group in required if not any(roles[role].chosen for role in group)]


def completed_by_cells(roles: dict[str, Role], kind: Kind) -> dict[str, Role]:
    """With each need met by the free column whose cells suit it best, if there is one."""
    roles = dict(roles)
    dates = layout_of(kind).dates
    needs = missing(roles, kind)
    if kind == "life_table" and needs and len(roles["end_date"].candidates) > 1:
        needs.insert(0, ("start_date",))  # of two dates, the start usually stands first
    for group in needs:
        if any(roles[role].chosen for role in group):
            continue
        taken = {x.chosen.position for x in roles.values() if x.chosen}
        free = [(role, x) for role in group for x in roles[role].candidates]
        free = [(role, x) for role, x in free if x.position not in taken]
        # Any number might be an age, so outside a life table only a date is evidence.
        if kind in ("batches", "failures") and "age" in group:
            free = [(role, x) for role, x in free if role in dates]
        if free:
            role, candidate = min(free, key=lambda pair: pair[0] not in dates)
            roles[role] = Role(roles[role].candidates, candidate, doubtful=True)
    return roles


def _ranked(source: Source, layout: Layout, role: str, matched: list[int]) -> tuple[Candidate, ...]:
    found = []
    for i, profile in enumerate(source.profiles):
        header = profile.header
        if i in matched:
            found.append(Candidate(i, header, "header", "its header is a known name"))
        elif header and _suits(profile, layout, role):
            if reason := _clue(source, i, layout, role):
                found.append(Candidate(i, header, "word", reason))
            elif profile.holds != "numbers" or role not in layout.dates:
                found.append(Candidate(i, header, "cells", f"it holds {profile.holds}"))

    def rank(candidate: Candidate) -> tuple[int, bool]:
        profile = source.profiles[candidate.position]
        whole = all(value.isdigit() for value, _ in profile.commonest)
        return RANK[candidate.evidence], role == "value" and whole  # those may number the rows

    return tuple(sorted(found, key=rank))


def _clue(source: Source, position: int, layout: Layout, role: str) -> str:
    profile = source.profiles[position]
    if role in CLUES and (word := re.search(rf"\b({CLUES[role]})\b", words_of(profile.header))):
        return f"its header has {quoted(word[0])} and it holds {profile.holds}"
    if role == "status" and any(comparable(value) in WORDS for value, _ in profile.commonest):
        return "it holds words such as failed or running"
    if role == "status" and all(comparable(value) in CODES for value, _ in profile.commonest):
        return "it holds yes and no"
    if role == "count" and layout.name == "life_table" and _looks_counted(source, position):
        return "it holds whole numbers, small and large"
    hint = layout.hints.get(role)
    if hint and hint(profile.header, source.samples[position]):
        return "its header and cells look like one"
    return ""


def _looks_counted(source: Source, position: int) -> bool:
    """As where a row stands for a few failures or many survivors; not as rows are numbered."""
    profile = source.profiles[position]
    numbers = parse_numbers(source.samples[position], ".")
    numbers = numbers[np.isfinite(numbers)]
    if not len(numbers) or (numbers % 1).any() or FOLLOWS.search(words_of(profile.header)):
        return False
    numbering = profile.distinct == profile.filled and np.ptp(numbers) < 2 * profile.filled
    return bool(1 <= numbers.min() <= 3 and numbers.max() >= 10 and not numbering)


def _suits(profile: ColumnProfile, layout: Layout, role: str) -> bool:
    values = [value for value, _ in profile.commonest]
    if role in layout.dates:
        numbered = profile.holds == "numbers" and all(len(x) > 4 and readings(x) for x in values)
        return profile.holds == "dates" or numbered
    if role in layout.measures or role in layout.counts:
        return profile.holds == "numbers"
    if role == "status":
        return 0 < profile.distinct <= (MOST_STATUSES if profile.holds == "text" else 3)
    return profile.holds in ("text", "numbers")
