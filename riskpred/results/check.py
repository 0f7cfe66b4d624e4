"""What `riskpred check` found. It is printed, and never saved."""

from typing import Literal, TypedDict, final

from riskpred.results.common import BaseDocument, NoDiagnostics, StoredConfig
from riskpred.results.field.sections import DataSection


@final
class StrengthCounts(TypedDict):
    values: int
    groups: int


class CheckDocument(BaseDocument):
    command: Literal["check"]
    level: float | None
    time_unit: str | None
    freeze_date: str | None
    data: DataSection | StrengthCounts | None
    cells: int | None  # of a sweep
    modes: dict[str, int] | None  # of a portfolio, with their reports
    config: StoredConfig
    diagnostics: NoDiagnostics
