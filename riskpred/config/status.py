"""The block of a table that says of each row whether it failed."""

from typing import Annotated, Any

from pydantic import BeforeValidator

from riskpred.config.about import About
from riskpred.config.base import Labels, TableSpec, as_labels


def _one_or_several(value: Any) -> Any:
    labels = as_labels(value)
    return labels[0] if len(labels) == 1 else labels


class StatusTable(TableSpec):
    failed_code: Annotated[
        Annotated[str | list[str], BeforeValidator(_one_or_several)] | None,
        About(
            "Statuses of failures",
            "The values of the status that mean a failure.",
            unset="detected",
            see="life-tables.md#status",
        ),
    ] = None
    running_code: Annotated[
        Labels,
        About("Statuses of running units", "Those that mean that a unit is still in service."),
    ] = []
    removed_code: Annotated[
        Labels,
        About(
            "Statuses of removed units",
            "Those that mean that a unit left service without this failure.",
        ),
    ] = []
    left_censored_code: Annotated[
        Labels,
        About(
            "Statuses of earlier failures",
            "Those that mean a failure at some time before the row's age.",
        ),
    ] = []
