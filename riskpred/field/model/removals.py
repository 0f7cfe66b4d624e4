"""Retirement in a fleet whose removals were seen.

A running unit is then known to be in service. So the data follow a model with no retirement, which
only carries it along for predictions.
"""

from dataclasses import dataclass, fields, replace

from riskpred.errors import InputError
from riskpred.field.model.assumptions import Model, Retirement
from riskpred.notices import Place


@dataclass(frozen=True)
class RetiresAhead(Model):
    retirement_ahead: Retirement | None = None


def as_fitted(model: Model) -> Model:
    """What the data follow: the model itself, unless its retirement begins at the freeze."""
    if not (model.retires_from_freeze and model.retirement):
        return model
    if model.usage and model.usage.drives_retirement:
        raise InputError.about(
            Place(key="model.usage.drives"),
            "model.usage.drives has retirement, which cannot be combined with removed units: "
            "those still in service would no longer have the stated rates of use.",
            "Take retirement out of drives.",
        )
    values = {x.name: getattr(model, x.name) for x in fields(Model)}
    return replace(RetiresAhead(**values), retirement=None, retirement_ahead=model.retirement)


def with_retirement(model: Model) -> Model:
    """The model that `as_fitted` was given."""
    if not isinstance(model, RetiresAhead):
        return model
    values = {x.name: getattr(model, x.name) for x in fields(Model)}
    return replace(Model(**values), retirement=model.retirement_ahead)
