"""The pages on how the rate varies."""

from riskpred.report.blocks import Block, figure, heading, note, table, text
from riskpred.report.field import words
from riskpred.report.field.variation import (
    BLANK,
    effect_name,
    effects_of,
    extremes,
    levels_of,
    named,
    reference_of,
)
from riskpred.report.field.worked_out import counts_repeats, varying_family
from riskpred.results import wording
from riskpred.results.field.assess import AssessDocument
from riskpred.results.field.variation import ChangeRow, EffectRow, LevelRow, VariationSection
from riskpred.results.wording import exact, interval, ratio

MOST_VALUES = 20


def rates(document: AssessDocument, variation: VariationSection) -> list[Block]:
    return [
        *_builds(document, variation),
        *_groups(document, variation),
        *_calendar(variation),
        *_ages(document),
    ]


def _verdict(effects: list[EffectRow]) -> str:
    """The sentences on which effects are clear and which may be chance."""
    clear = [effect_name(effect) for effect in effects if effect["matters"]]
    unclear = [effect_name(effect) for effect in effects if not effect["matters"]]
    said = []
    if clear:
        said.append(f"The rate clearly varies by {wording.listed(clear)}.")
    if unclear:
        said.append(f"No clear pattern was found by {wording.listed(unclear, 'or')}.")
    return " ".join(said)


def _builds(document: AssessDocument, variation: VariationSection) -> list[Block]:
    found = []
    if effects := effects_of(variation, "build"):
        found += [
            text(_verdict(effects)),
            figure(
                "rate_by_build",
                "Each build’s rate over the mean of all builds, at the same age and with all else "
                "equal. A unit’s build date is taken to be the date of its batch.",
            ),
        ]
    if variation["changes"]:
        found += _changes(variation["changes"], document["level"])
    drawn = document["diagnostics"]["variation"]
    if effects and drawn and drawn["claims_at_age"]:
        caption = (
            "Reports per thousand units of each build, by fixed ages in service. They are counted "
            "and not fitted, and allow for any reporting delay. Builds that are too young, or "
            "have very few units, are left out."
        )
        found.append(figure("claims_by_build", caption))
    return [heading("The rate by build date"), *found] if found else []


def _changes(changes: list[ChangeRow], level: float) -> list[Block]:
    header = ["Stated change", "Reports before", "Reports after", "Rate ratio"]
    rows = [
        [
            wording.long_date(row["date"]),
            exact(round(row["reports_before"])),
            exact(round(row["reports_after"])),
            ratio(row["ratio"]),
            interval(row["interval"], ratio),
        ]
        for row in changes
    ]
    return [
        table([*header, f"{wording.level(level)} interval"], rows),
        note(
            "The rate of the builds after a change over that of those before it, each as far as "
            "any other change. Below 1 is a gain. It rests on the ages that both have reached, and "
            "anything else that changed in the builds at that time counts too."
        ),
    ]


def _groups(document: AssessDocument, variation: VariationSection) -> list[Block]:
    effects = effects_of(variation, "column", "batch")
    if not effects:
        return []
    caption = (
        "Each group’s rate, at the same age and with all else equal. A group with few reports is "
        "drawn towards the others."
    )
    found = [
        heading("The rate by group"),
        text(_verdict(effects)),
        figure("rate_by_group", caption),
    ]
    for effect in effects_of(variation, "column"):
        found += _values(document, effect_name(effect), levels_of(variation, effect))
    return found


def _values(document: AssessDocument, name: str, levels: list[LevelRow]) -> list[Block]:
    reference = reference_of(levels)
    shown = extremes(levels, MOST_VALUES)
    rows = [
        [
            wording.shortened(row["level"], 60) or BLANK,
            exact(row["units"]),
            exact(round(row["reports"])),
            exact(1) if row is reference else ratio(row["ratio"]),
            "reference" if row is reference else interval(row["interval"], ratio),
            words.estimate_with_interval(row["expected"], row["integrated"]),
        ]
        for row in shown
    ]
    level = wording.level(document["level"])
    header = [
        wording.capitalised(name),
        "Units",
        "Reports",
        "Rate ratio",
        f"{level} interval",
        "Reports to come",
    ]
    span = words.ahead(document["forecast"][-1], document["time_unit"])
    said = (
        f"Ratios are to {named(name, reference['level'], 60)}, which has the most "
        f"units. Reports to come are within {span}, with their {level} interval."
    )
    if document["fleet"]["future_units"]:
        said += " They leave out future units."
    if len(shown) < len(levels):
        said += f" These are the highest and lowest of {len(levels):,}; levels.csv has all."
    return [table(header, rows), note(said)]


def _calendar(variation: VariationSection) -> list[Block]:
    effects = effects_of(variation, "calendar", "season")
    if not effects:
        return []
    caption = "The rate of the whole fleet over its mean, allowing for the units’ ages and builds."
    if len(effects) > 1:
        rest = "what remains" if effects[1]["matters"] else "each month, with that included"
        caption += f" Right: what comes back every year. Left: {rest}."
    return [
        heading("The rate over the calendar"),
        text(_verdict(effects)),
        figure("rate_by_calendar", caption),
    ]


def _ages(document: AssessDocument) -> list[Block]:
    repeats = counts_repeats(document)
    unit = "a unit, repeats included" if repeats else "a unit that has not failed"
    found = [
        heading("The rate by age"),
        figure(
            "rate_by_age",
            f"The rate of reports from {unit}, at the fleet’s mean of all else. "
            "A rising line is wear-out, and a falling one is early failures.",
        ),
    ]
    if (drawn := document["diagnostics"]["variation"]) and drawn["groups"]:
        family = wording.family(varying_family(document))
        plot = "The mean cumulative count" if repeats else f"A probability plot on {family} paper"
        caption = (
            f"{plot}, of the groups with the most reports. Points "
            "are counted, allowing for any reporting delay, and lines are fitted. A group that "
            "lies higher fails sooner."
        )
        found.append(figure("probability_by_group", caption))
    return found
