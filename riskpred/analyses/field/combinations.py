"""The options that cannot go together. docs/config.md lists them."""

from riskpred.analyses.field.samples import ASSUME_RETIREMENT
from riskpred.config import field as schema
from riskpred.errors import InputError
from riskpred.notices import Place, Remedy

DRIVES = "model.usage.drives"


def refuse_combinations(config: schema.FieldConfig) -> None:
    model = config.model
    if model.retirement and model.retirement.estimate == "removed" and not config.data.life_table:
        raise InputError.about(
            Place(key="model.retirement.estimate"),
            "model.retirement.estimate is removed, but only a life table has removed units.",
            Remedy("Give the path of a tracked sample.", keys=("model.retirement.estimate",)),
            ASSUME_RETIREMENT,
        )
    if model.usage and "retirement" in model.usage.drives and not model.retirement:
        raise InputError.about(
            Place(key="model.usage.drives"),
            "model.usage.drives has retirement, but there is no model.retirement.",
            Remedy("Add that, for a unit with the mean rate of use.", keys=("model.retirement",)),
            _use_drives_no_retirement(config),
        )
    estimated = model.retirement and model.retirement.estimate
    if model.usage and "retirement" in model.usage.drives and estimated:
        raise InputError.about(
            Place(key="model.usage.drives"),
            "model.usage.drives has retirement, which cannot be combined with "
            "model.retirement.estimate: the sample's spread already holds that of use, which "
            "would count twice.",
            _use_drives_no_retirement(config),
            Remedy(
                "Or state the retirement of a unit with the mean rate.", keys=("model.retirement",)
            ),
        )


def _use_drives_no_retirement(config: schema.FieldConfig) -> Remedy:
    assert config.model.usage is not None
    drives = [x for x in config.model.usage.drives if x != "retirement"]
    return _model_remedy(config, "Let use not drive retirement.", {DRIVES: drives})


def _model_remedy(config: schema.FieldConfig, label: str, settings: dict[str, object]) -> Remedy:
    """Where parts have their own models, the keys may have to be set in one of those."""
    if config.portfolio and config.portfolio.models:
        return Remedy(label, keys=(*settings, "portfolio.models"))
    return Remedy(label, settings)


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
        DRIVES: "failure" not in model.usage.drives,
    }
    if keys := [key for key, given in stated.items() if given]:
        names = [f"{key} without failure" if key == DRIVES else key for key in keys]
        settings: dict[str, object] = {key: ["failure"] if key == DRIVES else None for key in keys}
        raise InputError.about(
            Place(key=keys[0]),
            f"A life table in units of use cannot be combined with {' or '.join(names)}: it does "
            "not give the units' ages.",
            _model_remedy(config, f"Do without {'those' if len(keys) > 1 else 'that'}.", settings),
            "Or give the table an age column.",
        )
