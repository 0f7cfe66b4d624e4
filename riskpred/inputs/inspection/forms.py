"""Which of the sheets are the data, and in which form."""

import re
from dataclasses import dataclass
from itertools import permutations

from riskpred.config.data import Nevada
from riskpred.errors import InputError
from riskpred.inputs.field.nevada.long_form import is_long
from riskpred.inputs.inspection.fit import Fit, fit_life_table, fit_pair
from riskpred.inputs.inspection.found import NAMES, Form, Kind, Role
from riskpred.inputs.inspection.roles import (
    Reading,
    completed_by_cells,
    find_roles,
    missing,
    resolver_of,
)
from riskpred.inputs.inspection.sheets import OTHER_ROWS, Source, is_number
from riskpred.inputs.status import WORDS
from riskpred.inputs.strengths.forms import layout_with_ends
from riskpred.inputs.tables.dates import month_named, readings
from riskpred.inputs.tables.headers import comparable
from riskpred.inputs.tables.resolver import Resolver
from riskpred.inputs.vocabulary import LIKELY_FAILED, holds_calendar_years, unit_in
from riskpred.notices import Notice, listed, quoted

ENDS = ("end_date", "failure_date")
HALVES: tuple[Kind, Kind] = ("batches", "failures")
CODE = re.compile(r"(?!m\d|q\d|w\d|y\d)[^\W\d]+ ?\d+")  # a header such as F1 or Field 2


@dataclass(frozen=True)
class Choice:
    form: Form
    readings: tuple[Reading, ...]


def holds_data(source: Source) -> bool:
    """Whether the sheet has a column of numbers or dates, as a sheet of remarks has not."""
    return any(profile.holds in ("numbers", "dates") for profile in source.profiles)


def reading_as(
    source: Source, kind: Kind, by_cells: bool = False, fit: Fit | None = None
) -> Reading | None:
    """The sheet as this kind of table, if it can be one. With `by_cells`, cells alone may tell."""
    stated = source.stated == kind
    if source.stated and not stated:
        return None
    if kind == "nevada":
        return Reading(source, kind) if stated or _is_a_chart(source) else None
    if kind == "strengths" and stated and (ends := _ends_of_strengths(source)):
        return Reading(source, kind, ends)
    if kind == "life_table":
        fit = fit_life_table(resolver_of(source, kind))
    roles = find_roles(source, kind, fit)
    if by_cells or stated or (kind == "life_table" and roles["status"].chosen):
        roles = completed_by_cells(source, kind, roles)
    dated = kind == "life_table" and any(roles[x].chosen for x in ENDS)
    if dated and not stated and not _is_of_dated_units(Reading(source, kind, roles)):
        return None
    if kind == "strengths" and missing(roles, kind):
        # With no word to go by, only a lone column of numbers, or one with decimals, will do.
        numbers = [x for x in source.profiles if x.holds == "numbers"]
        measured = any(not x.is_whole for x in numbers)
        if all(x.holds != "dates" for x in source.profiles) and (measured or len(numbers) == 1):
            roles = completed_by_cells(source, kind, roles)
    return None if missing(roles, kind) else Reading(source, kind, roles)


def _ends_of_strengths(source: Source) -> dict[str, Role]:
    """The roles of a table that gives each strength as two ends, and so has no value to guess."""
    resolver = Resolver(source.sheet.header, layout_with_ends(""), profiles=source.profiles)
    if not resolver.complete or "value" in resolver.sure:
        return {}
    ranked = {role: tuple(resolver.candidates(role)) for role in resolver.sure}
    return {role: Role(found, found[0]) for role, found in ranked.items()}


def choose(sources: list[Source]) -> Choice | None:
    """The likeliest form. A sheet that could serve as well is asked about later."""
    stated = _stated_kinds(sources)

    def every(kind: Kind) -> list[Reading]:
        among = [x for x in sources if not stated or x.stated == kind]
        found = [x for source in among if (x := reading_as(source, kind))]
        return sorted(found, key=lambda x: (not x.sure, -x.weight, -len(x.source.sheet.columns[0])))

    charts, lives, strengths = every("nevada"), every("life_table"), every("strengths")
    # A life table has the columns of claims, but its rows are not all failures.
    whole = [x.source for x in [*charts, *lives] if x.sure and _lists_survivors(x)]
    pair, is_likely = _best_pair(sources, whole) if stated <= {*HALVES} else (None, False)
    if pair and is_likely:
        _refuse_years_as_ages(pair.readings[0])
        return pair
    if lives and lives[0].sure:
        return Choice("life_table", (lives[0],))
    if charts:
        return Choice("nevada", (charts[0],))
    if strengths and strengths[0].sure:
        return Choice("strengths", (strengths[0],))
    if pair:
        return pair
    if lives := [x for x in lives if not _takes_units_for_ages(x)]:
        return Choice("life_table", (lives[0],))
    if strengths and not any(x.sure for kind in HALVES for x in every(kind)):
        return Choice("strengths", (strengths[0],))
    return None


def _refuse_years_as_ages(sales: Reading) -> None:
    """Raise InputError if the sales seem to be dated by a column of years, and not by dates."""
    source, age = sales.source, sales.positions.get("age")
    if age is not None and not source.stated and holds_calendar_years(source.profiles[age]):
        raise InputError.about(
            source.sheet.header_place,
            f"{source.sheet.place} has calendar years under {quoted(source.profiles[age].header)}, "
            "but no column of dates.",
            "Give the year and month in one column, such as 2024-03, headed start_date.",
            "If only the year is known, change its header to start_date.",
        )


def _takes_units_for_ages(life_table: Reading) -> bool:
    """Whether the sheet is rather a table of sales, whose claims are missing."""
    sales, age = reading_as(life_table.source, "batches"), life_table.positions.get("age")
    return sales is not None and age is not None and sales.positions.get("units") == age


def _stated_kinds(sources: list[Source]) -> set[Kind]:
    """What the user says that the tables are. Raises InputError if they make no one form."""
    stated = {x.stated: x for x in sources if x.stated and x.stated != "unused"}
    if len(stated) > 1 and stated.keys() != {*HALVES}:
        given = ", and ".join(f"{x.sheet.name} as {NAMES[kind]}" for kind, x in stated.items())
        raise InputError.about(
            next(iter(stated.values())).sheet.place,
            f"These do not go together: {given}.",
            "Give sales with their claims, or else one life table, chart or table of strengths.",
        )
    return set(stated)


def _best_pair(sources: list[Source], whole: list[Source]) -> tuple[Choice | None, bool]:
    """The likeliest units and claims, and whether their headers or shared columns show it."""
    by_header = {(x, kind): reading_as(x, kind) for x in sources for kind in HALVES}
    ranked = []
    for of_units, of_claims in permutations(sources, 2):
        if of_claims in whole or of_claims.headers == of_units.headers:
            continue
        pair = fit_pair(resolver_of(of_units, "batches"), resolver_of(of_claims, "failures"))
        units = reading_as(of_units, "batches", True, pair.units)
        claims = reading_as(of_claims, "failures", True, pair.claims)
        if units and claims:
            headed = [
                x for x in (by_header[of_units, "batches"], by_header[of_claims, "failures"]) if x
            ]
            rank = (
                bool(of_units.stated) + bool(of_claims.stated),
                sum(x.sure for x in headed) == 2,
                pair.links,
                len(headed),
                units.sure + claims.sure,
                units.weight + claims.weight,
                len(of_units.sheet.columns[0]) + len(of_claims.sheet.columns[0]),
            )
            ranked.append((rank, Choice("claims", (units, claims)), pair.links or len(headed) == 2))
    if not ranked:
        return None, False
    (stated, *_), choice, is_likely = max(ranked, key=lambda x: x[0])
    if stated < len({x.stated for x in sources} & {*HALVES}):
        return None, False
    return choice, bool(is_likely)


def why_unused(source: Source) -> Notice:
    """The error that says what a sheet of data lacks, when no form was found."""
    place = source.sheet.place
    halves = [x for kind in HALVES if (x := reading_as(source, kind))]
    headers = listed(profile.header for profile in source.profiles if profile.header)
    if source.stated and source.stated != "unused" and not halves:
        roles = completed_by_cells(source, source.stated, find_roles(source, source.stated))
        needs = ", and ".join(x[0] for x in missing(roles, source.stated))
        return Notice.about(
            source.sheet.header_place,
            f"{place} cannot be read as {NAMES[source.stated]}, since no column could be its "
            f"{needs}. They are {headers}.",
            "Add that column.",
        )
    if not halves:
        return Notice.about(
            source.sheet.header_place,
            f"{place} has no columns that make a known table. They are {headers}.",
            "Say what it is, or rename them: a life table has age and status; sales have units and "
            "start_date; claims have failure_date; strengths have value.",
            code="unknown_table",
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
    words = [comparable(value) for value in values]
    return any(map(is_number, values)) or any(
        x in WORDS or LIKELY_FAILED.fullmatch(x) for x in words
    )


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
    # Numbered fields are no periods, unless they are blank where a period is still to come.
    if all(CODE.fullmatch(x.words) and not unit_in(x.header) for x in periods):
        periods = periods if len({x.blank for x in periods}) > 2 else []
    dated = [x for x in periods if not is_number(x.header) and readings(x.header)]
    return len(dated) >= 2 or (len(periods) >= 3 and 2 * len(periods) >= len(source.profiles))
