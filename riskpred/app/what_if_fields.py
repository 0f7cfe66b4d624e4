"""The settings that a what-if may change. None of them names a file."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, get_args

from riskpred.analyses import run
from riskpred.app import confine
from riskpred.app.assumptions_form import sections
from riskpred.app.projects import Project
from riskpred.app.results_lines import leaves
from riskpred.config.field import Failure, FieldConfig
from riskpred.config.tail import Family, TailConfig
from riskpred.errors import InputError
from riskpred.notices import Place, quoted
from riskpred.results import wording

Changes = dict[tuple[str, ...], Any]
FAMILIES = {
    ("model", "failure", "distribution"): get_args(Failure.model_fields["distribution"].annotation),
    ("distribution",): (*get_args(Family), "auto"),
}
# Offered even where the config gives no number
ALWAYS = {
    "model.failure.defective_fraction",
    "model.warranty",
    "forecast.horizon",
    "forecast.level",
    "forecast.cost_per_report",
    "censor_above_quantile",
    "censor_below_quantile",
    "bound_level",
}
GROUPS = {"model": "Assumptions", "forecast": "Forecast", "harm": "Harm"}


@dataclass(frozen=True)
class Field:
    keys: tuple[str, ...]
    value: Any
    worded: str = ""  # its label under Assumptions, if it has one

    @property
    def name(self) -> str:
        return ".".join(self.keys)

    @property
    def group(self) -> str:
        if self.keys[0] == "recall":
            return f"Plan: {self.keys[1]}"
        return GROUPS.get(self.keys[0], "Assumptions")

    @property
    def label(self) -> str:
        if self.worded:
            return self.worded
        own = self.keys[2:] if self.keys[0] == "recall" else self.keys[1:] or self.keys
        return wording.capitalised(" ".join(own).replace("_", " "))

    @property
    def text(self) -> str:
        return "" if self.value is None else wording.setting(self.value)

    @property
    def choices(self) -> tuple[str, ...]:
        return FAMILIES.get(self.keys, ())

    def parsed(self, text: str) -> Any:
        if not text:
            return None
        if text in (self.choices or ("estimate", "auto")):
            return text
        try:
            ends = [float(end) for end in re.split(r"\s+to\s+", text, maxsplit=1)]
        except ValueError:
            ends = [math.nan]
        if self.choices or not all(map(math.isfinite, ends)):
            remedy = "Give a number with no commas, such as 0.5, or a range, such as 70 to 130."
            if self.choices:
                remedy = f"Choose {wording.listed(self.choices, 'or')}."
            raise InputError.about(Place(key=self.name), f"{self.label} is {quoted(text)}.", remedy)
        numbers = [int(end) if end.is_integer() and abs(end) < 1e15 else end for end in ends]
        return numbers[0] if len(numbers) == 1 else {"range": numbers}


def schema_of(project: Project) -> type[FieldConfig] | type[TailConfig]:
    return TailConfig if project.kind == "tail" else FieldConfig


def fields_of(project: Project) -> list[Field]:
    confine.check(project)
    config = run.resolved(run.read_config(schema_of(project), project.config_path))
    labels = _form_labels(project, config)
    return [
        Field(keys, value, labels.get(".".join(keys), ""))
        for keys, value in leaves(config)
        if _offered(keys, value)
    ]


def _form_labels(project: Project, config: dict[str, Any]) -> dict[str, str]:
    """Each with its section's title, since several sections have a shape or a mean."""
    unit, labels = config.get("time_unit", ""), {}
    for section in sections(project.kind, config):
        for field in section.fields:
            label = field.label.replace("{unit}", unit)
            is_of_model = field.name.startswith("model.")
            labels[field.name] = f"{section.title} · {label}" if is_of_model else label
    return labels


def _offered(keys: tuple[str, ...], value: Any) -> bool:
    if keys in FAMILIES or ".".join(keys) in ALWAYS:
        return True
    if keys[0] not in ("model", "harm", "recall") or {"where", "estimate", "sample"} & set(keys):
        return False
    is_range = isinstance(value, dict) and "range" in value
    return is_range or (type(value) in (int, float) and keys[-1] != "severity")


def changes_in(fields: list[Field], typed: Mapping[str, str]) -> Changes:
    changes = {
        field.keys: field.parsed(text)
        for field in fields
        if (text := typed.get(field.name, field.text).strip()) != field.text
    }
    if ("model", "failure", "distribution") in changes:
        # Another family replaces the whole block, but what the form shows must still hold.
        block = [x for x in fields if x.keys[:2] == ("model", "failure") and x.value != 1]
        fixed = [x for x in fields if x.name in ("model.failure.shape", "model.failure.sigma")]
        changes = {field.keys: field.value for field in [*block, *fixed]} | changes
    for field in fields:
        may_be_empty = field.value is None or field.keys[-1] in ("warranty", "cost_per_report")
        if changes.get(field.keys, "") is None and not may_be_empty:
            raise InputError.about(
                Place(key=field.name),
                f"{field.label} is empty.",
                "Give a value here, or remove the setting under Assumptions.",
            )
    return changes
