"""Assumptions that were given as ranges, in words."""

from collections.abc import Callable

from riskpred.config.base import Range, ranges_in
from riskpred.results import wording
from riskpred.results.config import field_config
from riskpred.results.field.sections import FieldDocument

TRACKED = "model.retirement.estimate"
FRACTION = "model.failure.defective_fraction"
NAMES = {
    "model.failure.shape": "failure shape",
    "model.failure.sigma": "failure spread σ",
    FRACTION: "share that can fail",
    "model.retirement.mean": "mean retirement age",
    "model.retirement.shape": "retirement shape",
    "model.retirement.sd": "retirement spread",
    TRACKED: "estimated retirement",
    "model.reported_fraction": "share reported",
    "model.usage.rate.mean": "mean rate of use",
}
SHARES = (FRACTION, "model.reported_fraction")


def is_range(value: object) -> bool:
    return isinstance(value, Range)


def number_or_range(value: float, form: Callable[[float], str] = wording.exact) -> str:
    """An assumption in words: its number, or its range such as "85 to 110"."""
    if isinstance(value, Range):
        return wording.worded(" to ".join(map(form, value.ends)), value.ends[0])
    return form(value)


def basis(*values: object) -> str:
    """The basis of these values in the table of assumptions: "range" if any is one."""
    return "range" if any(map(is_range, values)) else "assumed"


def range_keys(block: object, key: str) -> list[str]:
    """The dotted keys of the ranges in the config's block that has this key."""
    return [found for found, _ in ranges_in(block, key)]


def model_sources(document: FieldDocument) -> list[str]:
    """The keys of the model's assumptions that the intervals cover."""
    model = field_config(document).model
    tracked = [TRACKED] if model.retirement and model.retirement.mean is None else []
    return [*range_keys(model, "model"), *tracked]


def decision_sources(document: FieldDocument) -> list[str]:
    config = field_config(document)
    return [*range_keys(config.harm, "harm"), *range_keys(config.recall, "recall")]


def source_name(key: str) -> str:
    """The name of the assumption with this key, without an article or its plan's name."""
    if key.startswith("harm."):
        return "share causing harm"
    if key.startswith("recall."):
        return f"recall {key.rpartition('.')[2]}"
    return NAMES.get(key, wording.setting_name(key))


def named_sources(keys: list[str]) -> str:
    return wording.listed(list(dict.fromkeys(map(source_name, keys))))
