"""Which sheets are the data, in which form, and which column has each role."""

from dataclasses import dataclass, field, replace
from itertools import product

from riskpred.config.data import Nevada
from riskpred.inputs.field.nevada.long_form import is_long
from riskpred.inputs.inspection.found import Form, Kind, Role
from riskpred.inputs.inspection.sheets import OTHER_ROWS, Source, is_number, layout_of
from riskpred.inputs.status import WORDS
from riskpred.inputs.tables.dates import month_named, readings
from riskpred.inputs.tables.headers import comparable, words_of
from riskpred.inputs.tables.resolver import Candidate, Evidence, Resolver
from riskpred.inputs.vocabulary import ROLE_WORDS, UNIT
from riskpred.notices import Notice, listed

# --------------------------------------------------------------------------------------------------
# The column that `init` chooses for each role: the resolver's sure one, or else its best guess.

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


# --------------------------------------------------------------------------------------------------
# Which of the sheets are the data, and in which form.

ENDS = ("end_date", "failure_date")
NAMES: dict[Kind, str] = {
    "batches": "the units that were sold or shipped",
    "failures": "failures or claims",
    "life_table": "a life table",
    "nevada": "a Nevada chart",
    "strengths": "strengths",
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


@dataclass(frozen=True)
class Choice:
    form: Form
    readings: tuple[Reading, ...]


def holds_data(source: Source) -> bool:
    """Whether the sheet has a column of numbers or dates, as a sheet of remarks has not."""
    return any(profile.holds in ("numbers", "dates") for profile in source.profiles)


def reading_as(source: Source, kind: Kind, by_cells: bool = False) -> Reading | None:
    """The sheet as this kind of table, if it can be one. With `by_cells`, cells alone may tell."""
    if kind == "nevada":
        return Reading(source, kind) if _is_a_chart(source) else None
    roles = find_roles(source, kind)
    if by_cells:
        roles = completed_by_cells(roles, kind)
    if kind == "life_table":
        if roles["status"].chosen:
            roles = completed_by_cells(roles, kind)
        if any(x in roles and roles[x].chosen for x in ENDS) and not _is_of_dated_units(
            Reading(source, kind, roles)
        ):
            return None
    if kind == "strengths" and missing(roles, kind):
        # With no word to go by, only a lone column of numbers, or one with decimals, will do.
        numbers = [x for x in source.profiles if x.holds == "numbers"]
        measured = any(not value.isdigit() for x in numbers for value, _ in x.commonest)
        if all(x.holds != "dates" for x in source.profiles) and (measured or len(numbers) == 1):
            roles = completed_by_cells(roles, kind)
    return None if missing(roles, kind) else Reading(source, kind, roles)


def choose(sources: list[Source]) -> Choice | None:
    """The likeliest form. A sheet that could serve as well is asked about later."""

    def every(kind: Kind, by_cells: bool = False) -> list[Reading]:
        found = [x for source in sources if (x := reading_as(source, kind, by_cells))]
        return sorted(found, key=lambda x: (not x.sure, -x.weight, -len(x.source.sheet.columns[0])))

    charts, lives = every("nevada"), every("life_table")
    batches, failures, strengths = every("batches"), every("failures"), every("strengths")
    # A life table has the columns of claims, but its rows are not all failures.
    whole = [x.source for x in [*charts, *lives] if x.sure and _lists_survivors(x)]
    if pair := _best_pair(batches, failures, whole):
        return pair
    if lives and lives[0].sure:
        return Choice("life_table", (lives[0],))
    if charts:
        return Choice("nevada", (charts[0],))
    if strengths and strengths[0].sure:
        return Choice("strengths", (strengths[0],))
    if pair := _best_pair(every("batches", True), every("failures", True), whole):
        return pair
    if lives:
        return Choice("life_table", (lives[0],))
    if strengths and not any(x.sure for x in [*batches, *failures]):
        return Choice("strengths", (strengths[0],))
    return None


def why_unused(source: Source) -> Notice:
    """The error that says what a sheet of data lacks, when no form was found."""
    place = source.sheet.place
    halves = [x for kind in ("batches", "failures") if (x := reading_as(source, kind))]
    headers = listed(profile.header for profile in source.profiles if profile.header)
    if not halves:
        return Notice.about(
            source.sheet.header_place,
            f"{place} has no columns that make a known table. They are {headers}.",
            "Rename them: a life table has age and status; sales have units and start_date; "
            "claims have failure_date; strengths have value.",
        )
    kind = max(halves, key=lambda x: (x.sure, x.weight)).kind
    other: Kind = "failures" if kind == "batches" else "batches"
    return Notice.about(
        place,
        f"{place} seems to list {NAMES[kind]}, but no table lists {NAMES[other]}.",
        "Give that file too.",
        "If this one has both failed and unfailed units, add a column `status` that says failed or "
        "running.",
        code="half_of_the_data",
    )


def _best_pair(
    batches: list[Reading], failures: list[Reading], whole: list[Source]
) -> Choice | None:
    pairs = [
        (units, claims)
        for units, claims in product(batches, failures)
        if claims.source is not units.source and claims.source not in whole
    ]
    if not pairs:
        return None
    best = max(pairs, key=lambda pair: (sum(x.sure for x in pair), sum(x.weight for x in pair)))
    return Choice("claims", best)


def _is_of_dated_units(reading: Reading) -> bool:
    """Whether the rows are dated units and not claims, which have dates too but all failed."""
    positions = reading.positions
    if "start_date" not in positions and "age" not in positions:
        return False
    ends = [reading.source.profiles[positions[x]] for x in ("status", *ENDS) if x in positions]
    if "status" in positions and (reading.sure or _lists_survivors(reading)):
        return True
    return any(profile.blank > OTHER_ROWS for profile in ends)


def _lists_survivors(reading: Reading) -> bool:
    """Whether the table has unfailed units. A claim's status, such as paid, does not show that."""
    positions = reading.positions
    if "status" not in positions:
        return "failure_date" not in positions
    values = [value for value, _ in reading.source.profiles[positions["status"]].commonest]
    return any(is_number(value) or comparable(value) in WORDS for value in values)


def _is_a_chart(source: Source) -> bool:
    """Whether the sheet has counts under periods, or in a row for each pair of periods."""
    if is_long(source.sheet, Nevada(file=source.path)):
        return True
    periods = [
        profile
        for profile in source.profiles
        if profile.holds in ("numbers", "nothing")
        and (any(map(str.isdigit, profile.header)) or month_named(profile.header))
    ]
    dated = [x for x in periods if not is_number(x.header) and readings(x.header)]
    return len(dated) >= 2 or (len(periods) >= 3 and 2 * len(periods) >= len(source.profiles))
