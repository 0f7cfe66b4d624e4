"""Keys that fit these data, for the user to switch on."""

from collections.abc import Iterator

from riskpred import limits
from riskpred.inputs.field import layouts
from riskpred.inputs.field.records import NO_SALES_LAG
from riskpred.inputs.field.usage import names_a_reading
from riskpred.inputs.inspection.forms import Choice
from riskpred.inputs.inspection.found import (
    Setting,
)
from riskpred.inputs.inspection.questions import block_of
from riskpred.inputs.inspection.roles import Reading
from riskpred.inputs.inspection.sheets import OTHER_ROWS
from riskpred.inputs.inspection.trial import Trial
from riskpred.inputs.tables.headers import unit_among_words
from riskpred.inputs.tables.profiles import ColumnProfile
from riskpred.inputs.tables.resolver import Evidence, Resolver
from riskpred.inputs.vocabulary import FOLLOWS, has_word_of, names_lots


def suggest(choice: Choice, trial: Trial, in_months: bool) -> Iterator[Setting]:
    units, failures = choice.readings[0], choice.readings[-1]
    groups = [x for x in _labels(units) if x.blank <= OTHER_ROWS and x.distinct <= limits.BY_VALUES]
    groups = [x for x in groups if not FOLLOWS.search(x.words)]
    if choice.form == "strengths":
        groups = [x for x in groups if not names_lots(x.header)]  # `tail` allows for lots unasked
        if groups and "group" not in units.positions:
            others = "".join(f", or by {x.header}" for x in groups[1:4])
            note = f"To compare groups{others}:"
            yield Setting(("data", "columns", "group"), groups[0].header, note)
        return
    modes = [x for x in _labels(failures) if _may_be("mode", x)]
    if modes and choice.form != "nevada":
        mode = modes[0]
        held = ", ".join(f"{value} ({rows:,})" for value, rows in mode.commonest[:5])
        note = (
            f"Every {mode.header} counts as a failure. `riskpred portfolio` forecasts each, and "
            f"their total. To assess one, of {held}:"
        )
        yield Setting(("data", "where"), {mode.header: mode.commonest[0][0]}, note)
    if choice.form != "nevada":
        yield from _of_claims(failures, modes, trial)
    if trial.records:  # a column that is filled in only after a failure is no group
        usable = {column for column, _ in trial.records.regrouped()}
        groups = [x for x in groups if x.header in usable]
    if by := [x.header for x in groups if x not in modes and x.holds == "text"][:2]:
        note = "To give each value of a column its own rate, in place of the line above:"
        yield Setting(("model", "variation"), {"by": by}, note)
    if any(warning.code == NO_SALES_LAG for warning in trial.warnings):
        note = "Units are taken to start when shipped. If they wait, give your shares by wait:"
        yield Setting(("model", "sales_lag"), {"pmf": {"0": 0.2, "1-4": 0.2}}, note)
    if in_months and choice.form != "life_table":
        note = "If failures come on file only under warranty, give its length in months:"
        yield Setting(("model", "warranty"), 36, note)


def _of_claims(failures: Reading, modes: list[ColumnProfile], trial: Trial) -> Iterator[Setting]:
    columns = (*block_of(failures), "columns")
    if modes and not Resolver.of(failures.source.sheet, layouts.failures("")).header_of("mode"):
        yield Setting((*columns, "mode"), modes[0].header, "For `riskpred portfolio`:")
    if "status" in failures.positions and not modes:
        status = failures.source.profiles[failures.positions["status"]]
        if _may_be("mode", status):
            note = "To forecast each mode and their total, list all under failed_code and run "
            yield Setting((*columns, "mode"), status.header, f"{note}`riskpred portfolio`, with:")
    yield from _of_readings(failures)


def _of_readings(failures: Reading) -> Iterator[Setting]:
    """A `usage` block for a column of readings, without the rate, which claims would overstate."""
    for i, profile in enumerate(failures.source.profiles):
        free = i not in failures.positions.values() and profile.holds == "numbers"
        if free and names_a_reading(profile.header, ""):
            unit = unit_among_words(profile.header) or (
                "hour" if "hour" in profile.header.casefold() else "mile"
            )
            note = (
                f"If {profile.header} is the use at failure, and use wears units out: check the "
                "unit, and give the mean and sd of the use in each time_unit. Take them from the "
                "whole fleet, since claims come from its heavy users:"
            )
            rate = {"mean": "YOUR_MEAN", "sd": "YOUR_SD"}
            yield Setting(("model", "usage"), {"unit": unit, "rate": rate}, note)
            return


def _may_be(role: str, column: ColumnProfile) -> bool:
    return bool(Resolver([], layouts.failures("")).guess(role, column, Evidence.SIGN))


def _labels(reading: Reading) -> list[ColumnProfile]:
    """The columns without a role, or with that of the mode, whose values come again and again."""
    used = {i for role, i in reading.positions.items() if role != "mode"}
    return [
        profile
        for i, profile in enumerate(reading.source.profiles)
        if i not in used
        and profile.header
        and not has_word_of("serial")(profile)
        and profile.holds in ("text", "numbers")
        and 1 < profile.distinct <= profile.filled / 2
    ]
