"""The roles that columns seem to have from how they fit together, whatever their headers.

Claims share a key or a date with the units that were sold. Dates follow one another. An identifier
that repeats, with one last row for each of its values, names a unit that was repaired. Each such
finding goes to the resolver as a `Clue`, which ranks it above a word in a header.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import permutations, product
from operator import is_

import numpy as np

from riskpred.inputs import vocabulary as words
from riskpred.inputs.status import code_of
from riskpred.inputs.tables.headers import comparable
from riskpred.inputs.tables.profiles import ColumnProfile
from riskpred.inputs.tables.resolver import Clue, Evidence, Resolver
from riskpred.stats.arrays import Bools, Floats

NEARLY_ALL = 0.9  # of the rows must fit; the rest may be totals, slips or cut off by the sample
FEWEST_ROWS = 6  # so many rows in one order are no accident
ORIGINS = ("start_date", "ship_date", "build_date")
EVENTS = ("failure_date", "report_date")


@dataclass
class Fit:
    """The roles that a table's cells point to, beside those that its headers make sure."""

    resolver: Resolver
    columns: dict[str, ColumnProfile] = field(default_factory=dict)
    settled: set[str] = field(default_factory=set)  # the roles that need no question

    @property
    def clues(self) -> tuple[Clue, ...]:
        return tuple(Clue(role, Evidence.FIT, partial(is_, x)) for role, x in self.columns.items())

    def column(self, *roles: str) -> ColumnProfile | None:
        """The column of the first of these roles that has one."""
        sure = {role: self.resolver.profiles[x[0]] for role, x in self.resolver.sure.items()}
        known = {x: y for x, y in sure.items() if y not in self.columns.values()} | self.columns
        return next((known[role] for role in roles if role in known), None)

    def role_of(self, column: ColumnProfile) -> str | None:
        return next(
            (x for x in (*self.columns, *self.resolver.sure) if self.column(x) is column), None
        )

    def free(self, role: str) -> list[ColumnProfile]:
        """The columns without a role whose cells could have this one, the likeliest first."""
        found = (self.resolver.profiles[x.position] for x in self.resolver.candidates(role))
        free = [column for column in found if not self.role_of(column)]
        if role in self.resolver.layout.measures:  # 20240315 is a number, but no age
            return [
                x
                for x in free
                if not (self.resolver.guess("start_date", x) and words.is_plainly_dated(x))
            ]
        return free

    def hinted(self, role: str, column: ColumnProfile) -> bool:
        """Whether the column points to the role by itself, as by a word in its header."""
        return self.column(role) is column or bool(self.resolver.guess(role, column, Evidence.SIGN))

    def give(self, role: str, column: ColumnProfile, settled: bool = False) -> None:
        """Give the role this column, unless it has one."""
        if not self.column(role):
            self.columns[role] = column
            self.settled |= {role} if settled else set()


def _nearly_all(rows: Bools) -> bool:
    return bool(len(rows) and rows.mean() >= NEARLY_ALL)


def _gaps(first: Floats, second: Floats) -> Floats:
    """The differences in the rows that have both values."""
    return np.asarray((second - first)[np.isfinite(first) & np.isfinite(second)])


def _precedes(first: Floats, second: Floats) -> bool:
    gaps = _gaps(first, second)
    return _nearly_all(gaps >= 0) and bool(gaps.any())


def _dates(fit: Fit) -> list[ColumnProfile]:
    """The columns of dates that tell of each row, the earliest first.

    The day of the export is the same in every row, and the end of a warranty follows its start by
    a fixed term. A spreadsheet's day numbers may be amounts, so they give way to plain dates.
    """
    found = [fit.resolver.profiles[x.position] for x in fit.resolver.candidates("start_date")]
    found += [x for role in fit.resolver.layout.dates if (x := fit.column(role)) and x not in found]
    found = [x for x in found if np.isfinite(x.days).any()]
    found = [x for x in found if x.distinct > 1 or x.filled < FEWEST_ROWS or x.blank] or found
    if any(x.holds == "dates" for x in found):
        found = [x for x in found if x.holds == "dates" or words.is_plainly_dated(x)]

    def ends_a_term(column: ColumnProfile) -> bool:
        terms = (_gaps(other.days, column.days) for other in found)
        return any(len(x) >= FEWEST_ROWS and x.min() > 80 and np.ptp(x) <= 3 for x in terms)

    def earlier(column: ColumnProfile) -> int:
        return sum(_gaps(other.days, column.days).sum() > 0 for other in found)

    return sorted((x for x in found if not ends_a_term(x)), key=earlier)


# --------------------------------------------------------------------------------------------------
# A table of units, and one of the claims on them.

SHORTEST_CODE = 1000  # smaller numbers may be in both tables by chance


@dataclass(frozen=True)
class Pair:
    units: Fit
    claims: Fit
    links: int  # 2 for a key that they share, and 1 for a date


@dataclass(frozen=True)
class _Key:
    """A column of the claims whose values each name one row of the units."""

    of_units: ColumnProfile
    of_claims: ColumnProfile

    def days(self, of_units: ColumnProfile) -> Floats:
        """For each claim, the date that its unit has in this column."""
        rows = self.of_units.rows_of(self.of_claims)
        days = np.full(len(rows), np.nan)
        days[rows >= 0] = of_units.in_rows(rows[rows >= 0]).days
        return days


def fit_pair(of_units: Resolver, of_claims: Resolver) -> Pair:
    """How two tables fit together, if the first lists units and the second their claims."""
    units, claims = Fit(of_units), Fit(of_claims)
    starts, dates = _dates(units), _dates(claims)
    key = next(_keys(units, claims, starts, dates), None)
    shared = _shared_date(units, claims, starts, dates, key)
    if shared:
        start, origin = shared
        role = units.role_of(start) or claims.role_of(origin) or _origin_role(units, start)
        if not units.column(role) or units.column(role) is start:
            plain = _is_plain_origin(units, role, start)
            units.give(role, start, plain)
            claims.give(role, origin, plain)
        dates = dates[dates.index(origin) + 1 :]
        dates = [x for x in dates if _precedes(origin.days, x.days)]
    elif starts and not units.column("age", *ORIGINS):
        before = [x for x in starts if key and dates and _precedes(key.days(x), dates[-1].days)]
        start = max(
            before or starts[::-1], key=lambda x: (units.hinted("start_date", x), starts.index(x))
        )
        role = _origin_role(units, start)
        units.give(role, start, len(starts) == 1 and _is_plain_origin(units, role, start))
    if shared or key:
        _fit_events(claims, dates)
    counts = _counts_of_units(units, key)
    if key:
        _fit_key(units, claims, key, counts, bool(shared))
    if counts and not units.column("serial"):
        rivals = [x for x in counts if words.names_a_quantity(x)]
        units.give("units", counts[0], bool(shared or key) and rivals == counts[:1])
    if not key:
        _fit_count_of_claims(claims)
    return Pair(units, claims, 2 * bool(key) + bool(shared))


def _same_header(one: ColumnProfile, other: ColumnProfile) -> bool:
    return comparable(one.header) == comparable(other.header)


def _is_plain_origin(fit: Fit, role: str, column: ColumnProfile) -> bool:
    """Whether the header tells what began on that date, which no cells can."""
    return fit.hinted(role, column) and not words.VAGUE_START.search(column.words)


def _origin_role(units: Fit, column: ColumnProfile) -> str:
    shipped = units.hinted("ship_date", column) and not units.hinted("start_date", column)
    return "ship_date" if shipped else "start_date"


def _keys(
    units: Fit, claims: Fit, starts: list[ColumnProfile], dates: list[ColumnProfile]
) -> Iterator[_Key]:
    def labels(fit: Fit, dated: list[ColumnProfile]) -> list[ColumnProfile]:
        found = [x for x in fit.resolver.profiles if x.header and x not in dated]
        found = [x for x in found if x.holds == "text" or x.is_whole]
        return [x for x in found if fit.role_of(x) in (None, "serial", "batch")]

    unique = [x for x in labels(units, starts) if x.is_unique and x.distinct > 1]
    pairs = product(unique, labels(claims, dates))
    for ours, theirs in sorted(pairs, key=lambda pair: not _same_header(*pair)):
        if theirs.is_whole:
            small = np.nanmin(theirs.numbers) < SHORTEST_CODE
            if theirs.numbers_the_rows or (small and not _same_header(ours, theirs)):
                continue
        if not _nearly_all(ours.rows_of(theirs)[~theirs.sample.blank] >= 0):
            continue
        key = _Key(ours, theirs)
        # Each claim follows its unit's start. With the tables swapped, it would not.
        if not (starts and dates) or any(_precedes(key.days(x), dates[-1].days) for x in starts):
            yield key


def _months(days: Floats) -> Floats:
    known = np.isfinite(days)
    months = np.full(len(days), np.nan)
    first = np.datetime64("0001-01-01")
    months[known] = (first + (days[known] - 1).astype(int)).astype("datetime64[M]").astype(float)
    return months


def _shared_date(
    units: Fit,
    claims: Fit,
    starts: list[ColumnProfile],
    dates: list[ColumnProfile],
    key: _Key | None,
) -> tuple[ColumnProfile, ColumnProfile] | None:
    """A date of the units, and the column in which the claims repeat it."""
    ranked = []
    for start, origin in product(starts, dates):
        roles = {units.role_of(start), claims.role_of(origin)} - {None}
        if len(roles) > 1 or not roles <= {*ORIGINS}:
            continue
        same = (
            _same_header(start, origin) or units.role_of(start) == claims.role_of(origin) in roles
        )
        later = [x for x in dates if _precedes(origin.days, x.days)]
        aged = claims.column("age") or (
            same and any(claims.hinted("age", x) for x in claims.free("age"))
        )
        if not later and not aged:
            continue
        days = origin.days[np.isfinite(origin.days)]
        if key:
            exact = _gaps(key.days(start), origin.days) == 0
            by_month = _gaps(_months(key.days(start)), _months(origin.days)) == 0
        else:
            exact, by_month = np.isin(days, start.days), np.isin(_months(days), _months(start.days))
            # A failure falls in some month of sale too.
            if not same and any(claims.hinted(x, origin) for x in EVENTS):
                by_month &= any(claims.hinted(x, origin) for x in ORIGINS)
        if _nearly_all(by_month) or (same and not key and start.has_more_rows):
            # Of all the waits from one date to the next, the time to failure is the longest.
            wait = min((np.median(_gaps(origin.days, x.days)) for x in later), default=0)
            rank = _nearly_all(exact), same, wait, starts.index(start)
            ranked.append((rank, (start, origin)))
    return max(ranked, key=lambda x: x[0])[1] if ranked else None


def _fit_events(claims: Fit, dates: list[ColumnProfile]) -> None:
    """Of the dates that follow the start, the first is the failure and the next its report."""
    free = [x for x in dates if not claims.role_of(x)]
    if claims.column("failure_date") or not free:
        return
    if report := claims.column("report_date"):
        free = [x for x in free if _precedes(x.days, report.days)]
    chains = [pair for pair in permutations(free, 2) if _precedes(pair[0].days, pair[1].days)]
    if chains and not report:
        chain = max(chains, key=lambda pair: sum(map(claims.hinted, EVENTS, pair)))
        for role, column in zip(EVENTS, chain, strict=True):
            plain = len(free) == 2 and column.filled >= FEWEST_ROWS
            claims.give(role, column, plain and claims.hinted(role, column))
    elif free:
        first = max(free, key=lambda x: claims.hinted("failure_date", x))
        reported = claims.hinted("report_date", first) and not claims.hinted("failure_date", first)
        claims.give("report_date" if reported and not report else "failure_date", first)


def _counts_of_units(units: Fit, key: _Key | None) -> list[ColumnProfile]:
    """The columns that may count the units, the likeliest first.

    An amount is a count times a price, so it rises with the count and is larger. A code or a price
    has few values.
    """
    found = [x for x in units.free("units") if x.is_whole and not (key and x is key.of_units)]

    priced = [
        (count, amount)
        for count, amount in product(found, units.resolver.profiles)
        if amount.holds == "numbers" and _precedes(count.numbers, amount.numbers)
        if not amount.identifies and _correlation(count.numbers, amount.numbers) > 0.7
    ]

    def rank(column: ColumnProfile) -> tuple[bool, ...]:
        return (
            any(column is amount for _, amount in priced),
            not words.names_a_quantity(column),
            not units.hinted("units", column),
            not any(column is count for count, _ in priced),
            column.distinct <= min(3, column.filled / 4),
        )

    return sorted(found, key=rank)


def _correlation(one: Floats, other: Floats) -> float:
    both = np.isfinite(one) & np.isfinite(other)
    if both.sum() < FEWEST_ROWS or not (np.ptp(one[both]) and np.ptp(other[both])):
        return 0.0
    return float(np.corrcoef(one[both], other[both])[0, 1])


def _fit_key(units: Fit, claims: Fit, key: _Key, counts: list[ColumnProfile], dated: bool) -> None:
    """The key is a batch if a column counts its units, and otherwise a serial number."""
    ours, theirs = key.of_units, key.of_claims
    counted = units.column("units") or any(units.hinted("units", x) for x in counts)
    comes_often = theirs.filled >= 1.5 * theirs.distinct or ours.filled <= 2 * theirs.distinct
    batched = counted or (counts and (comes_often or words.names_lots(ours.header)))
    stated = units.role_of(ours) or claims.role_of(theirs)
    role = stated or ("batch" if batched else "serial")
    if role == "batch" and dated:  # the date places the claims
        return
    # With no column that could count them, each row can only be one unit.
    plain = stated or units.hinted(role, ours) or (counted if batched else not counts)
    settled = (
        bool(plain) and theirs.distinct >= FEWEST_ROWS and (batched or not comes_often or stated)
    )
    units.give(role, ours, bool(settled))
    claims.give(role, theirs, bool(settled))


def _fit_count_of_claims(claims: Fit) -> None:
    """A count is mostly 1, unless the claims are summed up in one row for each pair of dates."""
    dates = [x.sample.codes for role in (*ORIGINS, *EVENTS) if (x := claims.column(role))]
    monthly = all(
        x.distinct <= len(np.unique(_months(x.days))) + 1
        for role in EVENTS
        if (x := claims.column(role))
    )
    summed = len(dates) > 1 and monthly and np.unique(dates, axis=1).shape[1] == len(dates[0])
    for column in claims.free("count"):
        ones = np.mean(column.numbers == 1)
        varies = column.is_whole and column.filled >= FEWEST_ROWS and np.nanmax(column.numbers) > 1
        if varies and (ones > 0.7 or (summed and np.nanmin(column.numbers) <= 3)):
            claims.give("count", column)


# --------------------------------------------------------------------------------------------------
# A life table.

WIDE_SPREAD = 0.3  # ages scatter by more than this share of their mean, and strengths by less


def fit_life_table(resolver: Resolver) -> Fit:
    fit = Fit(resolver)
    _fit_history(fit)
    _fit_intervals(fit)
    _fit_counts_at_ages(fit)
    if not fit.column("age", "lower"):
        _fit_dated_units(fit)
    if not fit.column("lower", "end_date", "failure_date"):
        _fit_ages(fit)
    return fit


def _ages(fit: Fit) -> list[ColumnProfile]:
    """The columns that may be the age, the likeliest first."""
    if age := fit.column("age"):
        return [age]
    found = [x for x in fit.free("age") if fit.hinted("age", x) or not (x.numbers < 0).any()]
    return sorted(
        found,
        key=lambda x: (
            not fit.hinted("age", x),
            fit.hinted("entry", x) or fit.hinted("count", x),
            x.identifies,
            x.distinct <= 3,
            _spread(x) < WIDE_SPREAD,
            -x.distinct,
        ),
    )


def _spread(column: ColumnProfile) -> float:
    return float(np.nanstd(column.numbers) / (np.nanmean(column.numbers) or 1))


def _statuses(fit: Fit) -> list[ColumnProfile]:
    status = fit.column("status", "failed")
    return [status] if status else [x for x in fit.free("status") if 1 < len(x.sample.values) <= 4]


def end_of_histories(serial: ColumnProfile, status: ColumnProfile, times: Floats) -> str | None:
    """The status that each unit has once, in its last row, if other rows are its repairs."""
    known = np.isfinite(times) & ~serial.sample.blank
    unit, times = serial.sample[known].codes, times[known]
    statuses = status.sample[known]
    if len(statuses.values) < 2 or not 2 <= unit.max() + 1 < len(unit):
        return None
    last = np.full(unit.max() + 1, -np.inf)
    np.maximum.at(last, unit, times)
    for code, value in enumerate(statuses.values):
        ends = statuses.codes == code
        once = np.bincount(unit[ends], minlength=len(last)) == 1
        repaired = np.unique(unit[~ends])
        at_last = (times == last[unit])[ends & np.isin(unit, repaired)]
        if _nearly_all(once) and _nearly_all(once[repaired]) and _nearly_all(at_last):
            return code_of(value)
    return None


def _fit_history(fit: Fit) -> None:
    if fit.column("running"):
        return
    if (count := fit.column("count")) and np.nanmax(count.numbers, initial=0) > 1:
        return  # groups, each with a last row of survivors
    serial = fit.column("serial")
    serials = [serial] if serial else [x for x in fit.free("serial") if x.distinct < x.filled]
    for unit, status, age in product(serials, _statuses(fit), _ages(fit)):
        if len({unit, status, age}) == 3 and end_of_histories(unit, status, age.numbers):
            plain = unit.distinct >= FEWEST_ROWS and unit.filled - unit.distinct >= FEWEST_ROWS
            counts = fit.column("failed") or (status.is_whole and status.distinct > 2)
            outcome = "failed" if counts else "status"
            for role, column in (("serial", unit), (outcome, status), ("age", age)):
                fit.give(role, column, plain)
            return


def _fit_intervals(fit: Fit) -> None:
    """Two ages in order, of which the later is open for the units that did not fail."""
    if fit.column("age", "upper", "end_date", "failure_date"):
        return
    lowers = [x] if (x := fit.column("lower")) else fit.free("lower")
    found = []
    for lower, upper in product(lowers, fit.free("upper")):
        hints = fit.hinted("lower", lower) + fit.hinted("upper", upper)
        is_open = np.isnan(upper.numbers[np.isfinite(lower.numbers)]).mean() > 1 - NEARLY_ALL
        related = (
            is_open
            and not fit.column("status")
            and _correlation(lower.numbers, upper.numbers) > 0.5
        )
        if _precedes(lower.numbers, upper.numbers) and (hints == 2 or related):
            found.append((hints, _correlation(lower.numbers, upper.numbers), lower, upper))
    if found:
        hints, _, lower, upper = max(found, key=lambda x: x[:2])
        fit.give("lower", lower, hints == 2)
        fit.give("upper", upper, hints == 2)


def _fit_counts_at_ages(fit: Fit) -> None:
    """One row for each age in order, with the number that failed and the number that did not."""
    if fit.column("status", "failed", "count", "upper", "end_date", "failure_date"):
        return
    ages = [
        x
        for x in _ages(fit)
        if x.is_unique and _nearly_all(_gaps(x.numbers[:-1], x.numbers[1:]) > 0)
    ]
    ages.sort(key=lambda x: not fit.hinted("age", x))
    counts = [x for x in fit.free("failed") if x.is_whole and x not in ages[:1]]
    if (
        not ages
        or len(counts) != 2
        or any(fit.hinted("status", x) and x.distinct <= 2 for x in counts)
    ):
        return
    # Beside a status, a count is never 0.
    if any(x.distinct <= 2 for x in counts) and any(
        np.nanmin(x.numbers) > 0 and x.distinct > 2 for x in counts
    ):
        return
    counts.sort(key=lambda x: (not fit.hinted("failed", x), np.nansum(x.numbers)))
    if words.WHOLE_FLEET.search(counts[1].words):  # it has the failed units too
        return
    for role, column in zip(("age", "failed", "running"), (ages[0], *counts), strict=True):
        fit.give(role, column, role == "age" and words.names_an_age(column))


def _fit_dated_units(fit: Fit) -> None:
    """The first date is the start and the last the end. One between them is the entry."""
    dates = [x for x in _dates(fit) if fit.role_of(x) != "report_date"]
    ordered = [x for x in permutations(dates, 2) if _precedes(x[0].days, x[1].days)]
    ordered = [
        (start, end)
        for start, end in ordered
        if fit.column("start_date") in (None, start)
        and fit.column("end_date", "failure_date") in (None, end)
        and fit.role_of(start) in (None, "start_date")
        and fit.role_of(end) in (None, "end_date", "failure_date")
    ]
    if not ordered:
        return
    start, end = max(
        ordered,
        key=lambda x: (
            fit.hinted("start_date", x[0]) + fit.hinted("end_date", x[1]),
            x[1].blank > 0,
            dates.index(x[1]) - dates.index(x[0]),
        ),
    )
    plain = len(dates) == 2 and end.filled >= FEWEST_ROWS
    fit.give("start_date", start, plain and _is_plain_origin(fit, "start_date", start))
    for status in _statuses(fit):  # its values part the units with an end from those without
        codes, open_end = status.sample.codes, end.sample.blank
        if open_end.any() and not np.isin(codes[open_end], codes[~open_end]).any():
            fit.give("status", status, end.filled >= FEWEST_ROWS and fit.hinted("status", status))
    # If every row has an end, a status must tell the failures. A failure date is a claim's.
    if not end.blank and not fit.column("failure_date") and (statuses := _statuses(fit)):
        fit.give("status", statuses[0])
    if not fit.role_of(end):
        stated = fit.column("status") or any(fit.hinted("status", x) for x in _statuses(fit))
        role = "end_date" if stated else "failure_date"
        fit.give(role, end, plain and role == "end_date" and fit.hinted(role, end))
    for entry in dates:
        between = _precedes(start.days, entry.days) and _precedes(entry.days, end.days)
        if between and not (fit.role_of(entry) or entry.blank or fit.hinted("start_date", entry)):
            fit.give("entry_date", entry)


def _fit_ages(fit: Fit) -> None:
    """Ages scatter widely, beside a column of few values. An entry comes before its age."""
    ages, statuses = _ages(fit), _statuses(fit)
    if not ages:
        return
    age = ages[0]
    statuses = [x for x in statuses if x is not age]
    if not fit.column("failed"):
        hinted = [x for x in statuses if fit.hinted("status", x)]
        aged = fit.hinted("age", age) or _spread(age) > WIDE_SPREAD
        if not statuses or not (hinted or (aged and not words.has_word_of("value")(age))):
            return
        # Groups are of equal size, and failures are seldom just as many as survivors.
        status = max(hinted or statuses, key=lambda x: x.commonest[0][1])
        if not hinted and not fit.hinted("age", age) and len({n for _, n in status.commonest}) == 1:
            return
        fit.give("status", status)
    for count in () if fit.column("failed") else filter(_counts_a_few, fit.free("count")):
        if count is not age and not fit.hinted("entry", count):
            fit.give("count", count)
    others = [x for x in fit.free("entry") if x is not age and not x.identifies]
    if not fit.column("age") and not fit.hinted("age", age):  # the likeliest may be the entry
        later = [x for x in others if _is_entry(age, x)]
        age, others = (later[0], [age]) if later else (age, others)
    entries = [x for x in others if _precedes(x.numbers, age.numbers)]
    for entry in entries:
        if fit.hinted("entry", entry) or (_is_entry(entry, age) and not fit.hinted("count", entry)):
            fit.give("entry", entry, fit.hinted("entry", entry) and entry.filled >= FEWEST_ROWS)
    rivals = [x for x in fit.free("age") if fit.hinted("age", x)]
    fit.give("age", age, rivals == [age] and words.names_an_age(age))


def _counts_a_few(column: ColumnProfile) -> bool:
    """Whether it has small whole numbers that are mostly 1, and too uneven to number groups."""
    if not column.is_whole or column.blank or column.distinct < 3 or column.numbers.min() != 1:
        return False
    has_gaps = column.numbers.max() > column.distinct
    return bool(np.mean(column.numbers == 1) >= (0.25 if has_gaps else 0.6))


def _is_entry(entry: ColumnProfile, age: ColumnProfile) -> bool:
    """Whether it rises with the age and lies below it, but is not the age in a larger unit."""
    return (
        _precedes(entry.numbers, age.numbers)
        and 0.4 < _correlation(entry.numbers, age.numbers) < 0.999
    )
