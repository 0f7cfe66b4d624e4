"""The scale on which a field result's failure distribution was fitted."""

from riskpred.results.config import field_config
from riskpred.results.field.sections import FieldDocument


def life_scale(document: FieldDocument) -> tuple[str, str]:
    """Whether the failure distribution is of age or of use, and its unit."""
    usage = field_config(document).model.usage
    if usage and "failure" in usage.drives:
        return "use", usage.unit
    return "age", document["time_unit"]


def life_unit(document: FieldDocument) -> str:
    return life_scale(document)[1]
