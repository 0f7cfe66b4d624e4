"""Finding and naming the parts of a result on a rate that varies."""

from riskpred.config.field import Variation
from riskpred.results import wording
from riskpred.results.config import field_config
from riskpred.results.field.assess import AssessDocument
from riskpred.results.field.sections import FieldDocument
from riskpred.results.field.variation import EffectKind, EffectRow, LevelRow, VariationSection

EFFECT_NAMES: dict[EffectKind, str] = {
    "build": "build date",
    "batch": "batch",
    "calendar": "calendar month",
    "season": "season",
    "age": "age",
}
OTHER_BATCHES = "all other batches"  # the level of those with no rate of their own
BLANK = "(blank)"


def variation_asked(document: FieldDocument) -> Variation | None:
    return field_config(document).model.variation if document["worked_out"]["varies"] else None


def effect_name(effect: EffectRow) -> str:
    if effect["kind"] == "column":
        return wording.shortened(effect["effect"], 30)
    return EFFECT_NAMES[effect["kind"]]


def named(noun: str, value: str, most: int = 40) -> str:
    """A level with its noun, such as "Plant South", but not "Plant Plant 2"."""
    value = wording.shortened(value, most) or BLANK
    if value == OTHER_BATCHES or value.lower().startswith(f"{noun.lower()} "):
        return value
    return f"{noun} {value}"


def effects_of(variation: VariationSection, *kinds: EffectKind) -> list[EffectRow]:
    """The effects of these kinds that have levels to compare."""
    return [x for x in variation["effects"] if x["kind"] in kinds and x["contrast"]]


def has_own_rates(document: AssessDocument) -> bool:
    """Whether units of the same age may fail at different rates."""
    variation = document["variation"]
    return variation is not None and bool(effects_of(variation, "column", "build", "batch"))


def levels_of(variation: VariationSection, effect: EffectRow) -> list[LevelRow]:
    # A user's column may have the name of another effect.
    key = (effect["kind"], effect["effect"])
    return [row for row in variation["levels"] if (row["kind"], row["effect"]) == key]


def reference_of(levels: list[LevelRow]) -> LevelRow:
    """The level that a column's ratios are relative to. It alone has an interval of no width."""
    return min(levels, key=lambda row: row["interval"][1] / row["interval"][0])


def extremes(levels: list[LevelRow], most: int) -> list[LevelRow]:
    """The levels to show, worst first. Of too many, mostly the worst and a few of the best."""
    ranked = sorted(levels, key=lambda row: -row["ratio"])
    if len(ranked) <= most:
        return ranked
    worst = worst_kept(most)
    return ranked[:worst] + ranked[worst - most :]


def worst_kept(most: int) -> int:
    return most - max(most // 4, 1)
