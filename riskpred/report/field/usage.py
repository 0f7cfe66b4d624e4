"""Which scale a result's ages are on, if its model has usage."""

from riskpred.config.usage import Usage
from riskpred.results import wording
from riskpred.results.config import field_config
from riskpred.results.field.assess import AssessDocument
from riskpred.results.field.sections import FieldDocument


def usage_of(document: FieldDocument) -> Usage | None:
    return field_config(document).model.usage


def scale_label(scale: tuple[str, str]) -> str:
    """The label of an axis of ages or of use, with its unit."""
    what, unit = scale
    return f"{what.capitalize()} ({wording.shortened(wording.plural(unit), 30)})"


def data_scale(document: AssessDocument) -> tuple[str, str]:
    """What the data's own ages measure, and its unit."""
    usage, found = usage_of(document), document["diagnostics"]
    if usage and found["ages_in_use"]:
        return "use", usage.unit
    return "age", document["time_unit"]
