"""The column that `init` chooses for each role: the resolver's sure one, or else its best guess."""

from dataclasses import replace

from riskpred.inputs.inspection.found import Kind, Role
from riskpred.inputs.inspection.sheets import Source, layout_of
from riskpred.inputs.tables.headers import words_of
from riskpred.inputs.tables.layout import Evidence
from riskpred.inputs.tables.resolver import Candidate, Resolver
from riskpred.inputs.vocabulary import ROLE_WORDS, UNIT

# Leaving these out changes the numbers, so a likely column is asked about though none is required.
WORTH_ASKING: dict[Kind, set[str]] = {
    "batches": {"serial", "start_date", "units"},
    "failures": {"serial", "count", "start_date", "failure_date", "report_date"},
    "life_table": {"count", "entry", "entry_date", "start_date"},
    "strengths": {"count", "status"},
}


def unit_in(header: str) -> str:
    """The unit of time or use that a header names; '' if none."""
    found = UNIT.search(words_of(header))
    return {"hr": "hour"}.get(found[1], found[1]) if found else ""


def find_roles(source: Source, kind: Kind) -> dict[str, Role]:
    """Each role's candidates, and the chosen one, if the sheet is this kind of table."""
    layout = layout_of(kind)
    resolver = Resolver(source.sheet.header, layout, profiles=source.profiles)
    ranked = {role: resolver.candidates(role) for role in layout.columns}
    if "value" in ranked:  # whole numbers may only number the rows
        ranked["value"].sort(key=lambda x: (x.evidence, _holds_whole_numbers(source, x)))
    roles = {role: Role(tuple(found)) for role, found in ranked.items()}
    for role, columns in resolver.sure.items():
        roles[role] = replace(roles[role], chosen=ranked[role][0], doubtful=len(columns) > 1)
    if kind == "life_table" and _may_be_claims(source, roles):
        roles["failure_date"] = replace(roles["failure_date"], doubtful=True)
    for role in dict.fromkeys([*ROLE_WORDS, *layout.columns]):
        if role not in roles or roles[role].chosen:
            continue
        free = [x for x in _free(roles, role) if x.evidence <= Evidence.SIGN]
        needed = any(role in group for group in missing(roles, kind))
        if free and (needed or role in WORTH_ASKING[kind]):
            # A lone column headed "hours", in a table that needs an age, can be nothing else.
            plain = role == "age" and len(free) == 1 and UNIT.fullmatch(words_of(free[0].header))
            doubtful = not plain or kind != "life_table"
            roles[role] = replace(roles[role], chosen=free[0], doubtful=doubtful)
    return roles


def _holds_whole_numbers(source: Source, candidate: Candidate) -> bool:
    return all(value.isdigit() for value, _ in source.profiles[candidate.position].commonest)


def _free(roles: dict[str, Role], role: str) -> list[Candidate]:
    """The role's candidates that no role has chosen."""
    taken = {x.chosen.position for x in roles.values() if x.chosen}
    return [x for x in roles[role].candidates if x.position not in taken]


def _may_be_claims(source: Source, roles: dict[str, Role]) -> bool:
    """Whether the rows may be claims: they have no status, and most have a date of failure."""
    chosen = roles["failure_date"].chosen
    if chosen is None or roles["status"].chosen:
        return False
    profile = source.profiles[chosen.position]
    return profile.blank < profile.filled


def missing(roles: dict[str, Role], kind: Kind) -> list[tuple[str, ...]]:
    """The needs of such a table that no chosen column meets."""
    return layout_of(kind).unmet({name for name, role in roles.items() if role.chosen})


def completed_by_cells(roles: dict[str, Role], kind: Kind) -> dict[str, Role]:
    """The roles, with each need met by the free column whose cells suit it best, if any does."""
    roles = dict(roles)
    dates = layout_of(kind).dates
    needs = missing(roles, kind)
    if kind == "life_table" and needs and len(roles["end_date"].candidates) > 1:
        needs.insert(0, ("start_date",))  # of two dates, the start usually stands first
    for group in needs:
        if any(roles[role].chosen for role in group):
            continue
        free = [(role, x) for role in group for x in _free(roles, role)]
        # Any number might be an age, so outside a life table only a date is evidence.
        if kind in ("batches", "failures") and "age" in group:
            free = [(role, x) for role, x in free if role in dates]
        if free:
            role, candidate = min(free, key=lambda pair: pair[0] not in dates)
            roles[role] = Role(roles[role].candidates, candidate, doubtful=True)
    return roles


def as_read(source: Source, kind: Kind, roles: dict[str, Role], unit: str) -> dict[str, Role]:
    """The roles as the reader will have them, given this unit of time and these choices.

    A choice that the reader would not make unaided is marked, so that the config names it.
    """
    layout, header = layout_of(kind, unit), source.sheet.header
    chosen = {name: role.chosen for name, role in roles.items() if role.chosen}
    named = {
        name: x.header
        for name, x in chosen.items()
        if roles[name].doubtful or x.evidence != Evidence.SURE
    }
    while True:  # naming one column may change what another header is taken for
        resolver = Resolver(header, layout, named, profiles=source.profiles)
        lost = {x for x in chosen.keys() - named if resolver.sure.get(x) != [chosen[x].position]}
        if not lost:
            break
        named |= {name: chosen[name].header for name in lost}
    roles = {name: replace(role, named=name in named) for name, role in roles.items()}
    for name in resolver.sure.keys() - chosen.keys():
        ranked = tuple(resolver.candidates(name))
        roles[name] = Role(ranked, ranked[0], doubtful=len(resolver.sure[name]) > 1)
    return roles
