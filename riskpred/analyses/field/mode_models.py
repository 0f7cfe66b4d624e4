"""`portfolio.models`: each mode's own model, laid over the common one."""

from collections.abc import Collection, Mapping

from riskpred.analyses.run import resolved
from riskpred.config import field as schema
from riskpred.config.base import Block, validate
from riskpred.config.layers import merge
from riskpred.errors import InputError
from riskpred.inputs.tables.labels import label_key, spelled_alike
from riskpred.notices import Place, Remedy, listed, quoted, suggestion

KEY = "portfolio.models"


class _Models(Block):
    models: dict[str, schema.Model]


class _Layered(Block):
    """Shaped as the config is, so that an error names the key that the user wrote."""

    portfolio: _Models


def mode_models(config: schema.FieldConfig) -> dict[str, schema.Model]:
    layers = config.portfolio.models if config.portfolio else {}
    for names in spelled_alike(layers):
        raise InputError.about(
            Place(key=KEY), f"{KEY} has {listed(names)}, which are one mode.", "Keep one."
        )
    common = resolved(config.model, keep_frames=True)
    if "variation" not in config.model.model_fields_set:  # its default depends on the mode's model
        del common["variation"]
    tree = {"portfolio": {"models": {name: merge(common, x) for name, x in layers.items()}}}
    models = validate(_Layered, tree, "config").portfolio.models
    for name, model in models.items():
        for key, value in _shared(model).items():
            if value != _shared(config.model).get(key):
                raise InputError.about(
                    Place(key=f"{KEY}.{name}.{key}"),
                    f"{KEY}.{name} sets {key}, which must be the same for all modes.",
                    Remedy("Move it to the model of all modes.", keys=(f"model.{key}",)),
                    Remedy("Or assess this mode alone.", keys=("data.where",)),
                )
    return models


def _shared(model: schema.Model) -> dict[str, object]:
    """What is read once for all modes, by key."""
    block = resolved(model)
    shared = {key: block[key] for key in ("sales_lag", "repeats")}
    shared |= {f"usage.{key}": (block["usage"] or {}).get(key) for key in ("rate", "unit")}
    if model.retirement and model.retirement.estimate:
        shared["retirement.estimate"] = block["retirement"]["estimate"]
    return shared


def widest(common: schema.Model, own: Collection[schema.Model]) -> schema.Model:
    """The model under which one reading serves every mode: the longest cover, and all of `by`."""
    models = [common, *own]
    warranties = [model.warranty for model in models if model.warranty]
    warranty = max(warranties) if len(warranties) == len(models) else None
    variation = common.variation
    if varying := [model.variation for model in models if model.variation]:
        by = list(dict.fromkeys(column for block in varying for column in block.by))
        variation = varying[0].model_copy(update={"by": by})
    usage = common.usage
    if usage:
        limits = [model.usage.limit for model in models if model.usage and model.usage.limit]
        limit = max(limits) if len(limits) == len(models) else None
        usage = usage.model_copy(update={"limit": limit})
    update = {"warranty": warranty, "variation": variation, "usage": usage}
    if common.repeats == "auto" and any(x.failure.defective_fraction != 1 for x in models):
        return common.model_copy(update=update | {"repeats": "first"})
    return common.model_copy(update=update)


def refuse_unknown_modes(models: Mapping[str, schema.Model], names: list[str]) -> None:
    known = set(map(label_key, names))
    for name in models:
        if label_key(name) not in known:
            raise InputError.about(
                Place(key=f"{KEY}.{name}"),
                f"{KEY} names {quoted(name)}, but no counted failure has that mode.",
                f"{suggestion(name, names)}Remove it, or choose from {listed(names)}.",
            )
