"""What the data show, in a sentence for each effect that matters and for each stated change."""

from collections.abc import Sequence

from riskpred.report.blocks import Block, points
from riskpred.report.field.variation import (
    OTHER_BATCHES,
    effect_name,
    effects_of,
    levels_of,
    named,
    reference_of,
)
from riskpred.report.field.words import varying_family
from riskpred.results import wording
from riskpred.results.field.assess import AssessDocument
from riskpred.results.field.variation import (
    ChangeRow,
    Contrast,
    EffectRow,
    LevelRow,
    VariationSection,
)
from riskpred.results.wording import interval, long_date, ratio

MOST_VALUES = 3  # of a column, that its sentence names
MOST_CHANGES = 6  # that have a sentence of their own
LITTLE_GAIN = 0.8  # an interval with no ratio below this rules out a useful fix


def findings(document: AssessDocument, variation: VariationSection) -> list[Block]:
    family = wording.family(varying_family(document))
    said = [
        _finding(variation, effect, family)
        for effect in variation["effects"]
        if effect["matters"] and not _told_by_a_change(variation, effect)
    ]
    changes = variation["changes"]
    said += [_change(row, changes) for row in changes[-MOST_CHANGES:]]
    if earlier := changes[:-MOST_CHANGES]:
        said.append(_earlier_changes(earlier))
    # The user asked about these columns, so silence would not answer.
    said += [
        _largest_difference(effect_name(effect), levels_of(variation, effect))
        for effect in effects_of(variation, "column")
        if not effect["matters"]
    ]
    title = "What the data show"
    compared = (
        x["contrast"] for x in variation["effects"] if x["matters"] or x["kind"] == "column"
    )
    if any(compared) or any(row["interval"] for row in changes):
        title += f" (with {wording.level(document['level'])} intervals)"
    return [points(title, said)] if said else []


def _finding(variation: VariationSection, effect: EffectRow, family: str) -> str:
    contrast = effect["contrast"]
    if contrast is None:
        return (
            f"The rate changes with age in a way that one {family} curve does not follow. There "
            "may be more than one failure mode."
        )
    levels = levels_of(variation, effect)
    if effect["kind"] == "column":
        return _column(effect_name(effect), levels, contrast)
    if effect["kind"] == "batch":
        return _batch(levels, contrast)
    if effect["kind"] == "season":
        compared = _times(contrast, f"that in {contrast['against']}")
        return f"The rate follows the seasons: in {contrast['first']} it is {compared}."
    start, end = contrast["span"]
    to_date = contrast["last"] == levels[-1]["level"]
    if effect["kind"] == "build":
        if to_date:
            return f"Builds since {start} fail at {_times(contrast, 'the earlier rate')}."
        when = f"of {start}" if start == end else f"from {start} to {end}"
        return f"Builds {when} fail at {_times(contrast, 'the rate of the others')}."
    if to_date:
        return f"Since {start}, the fleet has failed at {_times(contrast, 'the earlier rate')}."
    when = f"In {start}" if start == end else f"From {start} to {end}"
    return f"{when}, the fleet failed at {_times(contrast, 'the rate of other months')}."


def _times(row: Contrast | LevelRow | ChangeRow, what: str = "") -> str:
    said = f"{ratio(row['ratio'])} times {what}".strip()
    return f"{said} ({interval(row['interval'], ratio)})"


def _batch(levels: list[LevelRow], contrast: Contrast) -> str:
    others = named("batch", contrast["against"]) if contrast["against"] else "the others"
    compared = _times(contrast, f"the rate of {others}")
    if contrast["first"] == OTHER_BATCHES:
        return f"Most batches fail at {compared}."
    worst = next(row for row in levels if row["level"] == contrast["first"])
    reports = wording.counted(round(worst["reports"]), "report")
    units = wording.counted(worst["units"] or 0, "unit")
    return (
        f"The worst batch, {wording.shortened(worst['level'], 40)}, fails at {compared}. It has "
        f"{reports} from {units}."
    )


def _column(name: str, levels: list[LevelRow], contrast: Contrast) -> str:
    reference = reference_of(levels)
    ranked = sorted((row for row in levels if row is not reference), key=lambda x: -x["ratio"])
    higher = [row for row in ranked if row["interval"][0] > 1]
    lower = [row for row in reversed(ranked) if row["interval"][1] < 1]
    base = named(name, reference["level"])
    clear = higher + lower
    if not clear:  # the values differ from each other, though none does from the reference
        others = named(name, contrast["against"]) if contrast["against"] else "the others"
        worst = wording.capitalised(named(name, contrast["first"]))
        return f"{worst} fails at {_times(contrast, f'the rate of {others}')}."
    first, *rest = clear[:MOST_VALUES]
    if higher:
        parts = [f"{named(name, first['level'])} fails at {_times(first, f'the rate of {base}')}"]
        parts += [f"{named(name, row['level'])} at {_times(row)}" for row in rest]
    else:  # the reference is the worst, and so is the subject
        parts = [f"{base} fails at {_times_over(first, name, 'the rate')}"]
        parts += [f"at {_times_over(row, name, 'that')}" for row in rest]
    if more := len(clear[MOST_VALUES:]):
        parts.append(f"{more} more of the {len(levels)} {'differs' if more == 1 else 'differ'} too")
    return wording.capitalised("; ".join(parts)) + "."


def _times_over(row: LevelRow, name: str, what: str) -> str:
    """The phrase for the reference's rate as a multiple of this level's rate."""
    lower, upper = row["interval"]
    inverse: LevelRow = {**row, "ratio": 1 / row["ratio"], "interval": [1 / upper, 1 / lower]}
    return _times(inverse, f"{what} of {named(name, row['level'])}")


def _is_clear(bounds: Sequence[float] | None) -> bool:
    return bounds is not None and (bounds[0] > 1 or bounds[1] < 1)


def _told_by_a_change(variation: VariationSection, effect: EffectRow) -> bool:
    """Whether an effect's contrast is the step at a stated change, which has its own sentence."""
    contrast = effect["contrast"]
    if effect["kind"] != "build" or contrast is None:
        return False
    levels = levels_of(variation, effect)
    for change in variation["changes"][-MOST_CHANGES:]:
        after = [row["level"] for row in levels if (row["time"] or 0.0) > change["time"]]
        if _is_clear(change["interval"]) and after[:1] == [contrast["first"]]:
            return after[-1] == contrast["last"]
    return False


def _change(row: ChangeRow, changes: list[ChangeRow]) -> str:
    question = f"Did the change of {long_date(row['date'])} work?"
    bounds = row["interval"]
    if bounds is None:
        if row["time"] >= 0:
            return f"{question} The data cannot tell yet: it comes after the freeze."
        return f"{question} The data cannot tell yet: they lack builds on one side of it."
    others = [other["time"] for other in changes if other["interval"]]
    builds = (
        "builds since then" if row["time"] == max(others) else "builds from then to the next change"
    )
    before = "the earlier rate" if row["time"] == min(others) else "the rate just before"
    compared = f"{builds} fail at {_times(row, before)}"
    if bounds[1] < 1:
        return f"{question} Yes, so far: {compared}."
    if bounds[0] > 1:
        return f"{question} No: {compared}."
    if bounds[0] >= LITTLE_GAIN:
        return f"{question} There is no sign that it did: {compared}."
    reports = wording.counted(round(row["reports_after"]), "report")
    return (
        f"{question} The data cannot tell yet: on {reports}, the estimate is {_times(row, before)}."
    )


def _earlier_changes(rows: list[ChangeRow]) -> str:
    intervals = [row["interval"] for row in rows if row["interval"]]
    fell = sum(upper < 1 for _, upper in intervals)
    rose = sum(lower > 1 for lower, _ in intervals)
    return (
        f"Of {wording.counted(len(rows), 'earlier change')}, the rate clearly fell after "
        f"{fell or 'none'} and rose after {rose or 'none'}. A later table gives each one."
    )


def _largest_difference(name: str, levels: list[LevelRow]) -> str:
    """For a column whose differences are too small, or too uncertain, to count as a finding."""
    reference = reference_of(levels)
    others = [row for row in levels if row is not reference]
    furthest = max(others, key=lambda row: max(row["ratio"], 1 / row["ratio"]))
    compared = _times(furthest, f"the rate of {named(name, reference['level'])}")
    said = f"The largest difference by {name}: {named(name, furthest['level'])} fails at {compared}"
    return f"{said}." if _is_clear(furthest["interval"]) else f"{said}, which may be chance."
