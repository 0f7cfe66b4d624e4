"""What `riskpred check` found. It is printed, and never saved."""

from typing import Literal, TypedDict

from riskpred.results.common import BaseDocument, NoDiagnostics, StoredConfig
from riskpred.results.field.sections import DataSection


class StrengthCounts(TypedDict):
    values: int
    groups: int


class CostTotals(TypedDict):
    """Of the counted claims that have a cost."""

    claims: int
    total: float
    mean: float
    largest: float


class NoCounts(TypedDict):
    """The empty counts of a config that reads no data."""


class CheckDocument(BaseDocument):
    command: Literal["check"]
    level: float | None
    time_unit: str | None
    freeze_date: str | None
    data: DataSection | StrengthCounts | NoCounts
    costs: CostTotals | None
    cells: int | None  # of a sweep
    modes: dict[str, int] | None  # of a portfolio, with their reports
    config: StoredConfig
    diagnostics: NoDiagnostics
