"""The result of `tail`."""

from typing import Literal, TypedDict

from riskpred.results.common import BaseDocument, StoredConfig
from riskpred.results.tail.comparison import (
    CommonShape,
    Difference,
    DifferingRange,
    GroupTest,
    KaplanMeierRow,
)
from riskpred.results.tail.diagnostics import TailDiagnostics
from riskpred.results.tail.group import GroupSection


class CensoredRow(TypedDict):
    row: int | None  # in the input; None if equal rows were merged
    group: str
    value: float
    status: Literal["left censored", "failed", "right censored", "in an interval"]
    count: int
    interval: list[float | None] | None  # of a value that is known only so


class TailDocument(BaseDocument):
    command: Literal["tail"]
    level: float
    unit: str
    bound_level: float
    groups: list[GroupSection]
    common_shape: CommonShape | None
    tests: list[GroupTest]
    differences: list[Difference]
    curves_differ: list[DifferingRange]
    kaplan_meier: list[KaplanMeierRow]
    censored: list[CensoredRow]
    config: StoredConfig
    diagnostics: TailDiagnostics
