"""The options that cannot go together. docs/config.md lists them."""

from riskpred.config import field as schema
from riskpred.errors import InputError
from riskpred.notices import Place


def refuse_combinations(config: schema.FieldConfig) -> None:
    model = config.model
    if model.retirement and model.retirement.estimate == "removed" and not config.data.life_table:
        raise InputError.about(
            Place(key="model.retirement.estimate"),
            "model.retirement.estimate is removed, but only a life table has removed units.",
            "Give the path of a tracked sample, or assume model.retirement's mean and shape.",
        )
    if model.usage and "retirement" in model.usage.drives and not model.retirement:
        raise InputError.about(
            Place(key="model.usage.drives"),
            "model.usage.drives has retirement, but there is no model.retirement.",
            "Add that, for a unit with the mean rate of use; or take retirement out of drives.",
        )
    estimated = model.retirement and model.retirement.estimate
    if model.usage and "retirement" in model.usage.drives and estimated:
        raise InputError.about(
            Place(key="model.usage.drives"),
            "model.usage.drives has retirement, which cannot be combined with "
            "model.retirement.estimate: the sample's spread already holds that of use, which "
            "would count twice.",
            "Take retirement out of drives; or state the retirement of a unit with the mean rate.",
        )


def refuse_what_needs_a_calendar(config: schema.FieldConfig) -> None:
    """For a life table in units of use."""
    model = config.model
    assert model.usage is not None
    stated: dict[str, object] = {
        "model.retirement": model.retirement,
        "model.delay": isinstance(model.delay, schema.Wait),
        "model.sales_lag": isinstance(model.sales_lag, schema.Wait),
        "model.warranty": model.warranty,
        "model.variation": model.variation not in (None, schema.Variation()),
        "model.usage.drives without failure": "failure" not in model.usage.drives,
    }
    if keys := [key for key, given in stated.items() if given]:
        raise InputError.about(
            Place(key=keys[0].split()[0]),
            f"A life table in units of use cannot be combined with {' or '.join(keys)}: it does "
            "not give the units' ages.",
            f"Set {'those' if len(keys) > 1 else 'that'} to null, or give the table an age column.",
        )
