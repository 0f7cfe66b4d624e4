"""A sheet as one kind of table: each role gets the resolver's sure column, or its best guess."""

from dataclasses import dataclass, field, replace

from riskpred.inputs.inspection.fit import Fit
from riskpred.inputs.inspection.found import Kind, Role
from riskpred.inputs.inspection.sheets import Source, layout_of
from riskpred.inputs.tables.resolver import Candidate, Evidence, Resolver
from riskpred.inputs.vocabulary import ROLE_WORDS, names_an_age

# Leaving these out changes the numbers, so a likely column is asked about though none is required.
WORTH_ASKING: dict[Kind, set[str]] = {
    "batches": {"serial", "start_date", "units"},
    "failures": {"serial", "count", "start_date", "failure_date", "report_date", "cost"},
    "life_table": {"count", "entry", "entry_date", "start_date", "cost"},
    "strengths": {"count", "status"},
}


@dataclass(frozen=True)
class Reading:
    """A sheet, taken as one kind of table."""

    source: Source
    kind: Kind
    roles: dict[str, Role] = field(default_factory=dict)

    @property
    def positions(self) -> dict[str, int]:
        return {name: role.chosen.position for name, role in self.roles.items() if role.chosen}

    @property
    def sure(self) -> bool:
        """Whether the table has all that it needs without a doubtful column."""
        certain = {name: Role(()) if x.doubtful else x for name, x in self.roles.items()}
        return not certain or not missing(certain, self.kind)

    @property
    def weight(self) -> float:
        return sum(0.4 if role.doubtful else 1 for role in self.roles.values() if role.chosen)


def resolver_of(source: Source, kind: Kind) -> Resolver:
    return Resolver(source.sheet.header, layout_of(kind), profiles=source.profiles)


def find_roles(source: Source, kind: Kind, fit: Fit | None = None) -> dict[str, Role]:
    """Each role's candidates, and the chosen one, if the sheet is this kind of table."""
    fit = fit or Fit(resolver_of(source, kind))
    layout = replace(fit.resolver.layout, clues=(*fit.clues, *fit.resolver.layout.clues))
    resolver = Resolver(source.sheet.header, layout, profiles=source.profiles)
    wanted = {*WORTH_ASKING[kind], *resolver.sure, *fit.columns}.union(*layout.required)
    names = [*layout.columns, *(x for x in layout.on_request if x in wanted)]
    ranked = {role: resolver.candidates(role) for role in names}
    if "value" in ranked:  # whole numbers may only number the rows
        ranked["value"].sort(key=lambda x: (x.evidence, source.profiles[x.position].is_whole))
    roles = {role: Role(tuple(found)) for role, found in ranked.items()}
    for role, found in ranked.items():
        if best := [x for x in found if x.evidence == Evidence.FIT]:
            roles[role] = replace(roles[role], chosen=best[0], doubtful=role not in fit.settled)
    for role, columns in resolver.sure.items():
        if not roles[role].chosen and ranked[role][0] in _free(roles, role):
            roles[role] = replace(roles[role], chosen=ranked[role][0], doubtful=len(columns) > 1)
    if kind == "life_table" and _may_be_claims(source, roles):
        roles["failure_date"] = replace(roles["failure_date"], doubtful=True)
    for role in dict.fromkeys([*ROLE_WORDS, *names]):
        if role not in roles or roles[role].chosen or _is_displaced(role, roles):
            continue
        free = [x for x in _free(roles, role) if x.evidence <= Evidence.SIGN]
        needed = any(role in group for group in missing(roles, kind))
        if free and (needed or role in WORTH_ASKING[kind]):
            # A lone column headed "hours", in a table that needs an age, can be nothing else.
            plain = (
                role == "age" and len(free) == 1 and names_an_age(source.profiles[free[0].position])
            )
            doubtful = not plain or kind != "life_table"
            roles[role] = replace(roles[role], chosen=free[0], doubtful=doubtful)
    return roles


def _is_displaced(role: str, roles: dict[str, Role]) -> bool:
    """Whether columns of failed and running counts do the role's work."""
    return role in ("status", "count") and "failed" in roles and bool(roles["failed"].chosen)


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


def completed_by_cells(source: Source, kind: Kind, roles: dict[str, Role]) -> dict[str, Role]:
    """The roles, with each need met by the free column whose cells suit it best, if any does."""
    roles = dict(roles)
    dates = layout_of(kind).dates
    for group in missing(roles, kind):
        if any(roles[role].chosen for role in group):
            continue
        free = [(role, x) for role in group for x in _free(roles, role)]
        profiles = source.profiles
        free = [(role, x) for role, x in free if role != "serial" or profiles[x.position].is_unique]
        # Any number might be an age, so outside a life table only a date is evidence.
        if kind in ("batches", "failures") and "age" in group and not source.stated:
            free = [(role, x) for role, x in free if role in dates]
        if free:
            role, candidate = min(
                free,
                key=lambda x: (
                    x[0] not in dates,
                    x[0] != "serial" and profiles[x[1].position].identifies,
                ),
            )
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
