"""The remedies that several warnings and errors about a field model share."""

from riskpred.analyses.field.study import Study
from riskpred.field.fitting.model_ranges import FRACTION, SHAPE, SIGMA
from riskpred.notices import Remedy

GIVE_DATES = Remedy("Give batches or dates, and a time unit such as month.", keys=("time_unit",))


def shape_key(study: Study) -> str:
    return SHAPE if study.model.family.has_shape else SIGMA


def state_the_shape(study: Study) -> Remedy:
    example = "{range: [1, 4]}" if study.model.family.has_shape else "{range: [0.3, 1.5]}"
    return Remedy(
        "Say what tests or earlier products show of the failure mode’s shape: give a range, such "
        f"as {example}, or one number if it is known.",
        keys=(shape_key(study),),
    )


def let_the_rate_vary(
    study: Study, label: str, by: list[str] | None = None, keys: tuple[str, ...] = ()
) -> list[Remedy]:
    """Switch variation on, or name its columns. Empty for a table in units of use: it has none."""
    if study.model.ages_in_use:
        return []
    settings: dict[str, object] = {"model.variation": "auto"}
    if by:
        settings = (
            {"model.variation.by": by} if study.variation else {"model.variation": {"by": by}}
        )
    if study.model.defective_fraction is None and FRACTION not in study.ranges:
        label = f"{label.removesuffix('.')}, in place of the estimated defective fraction."
        settings[FRACTION] = 1
    return [Remedy(label, settings, keys)]
