"""A result as plain data: the content of results.json."""

import math
from typing import Any, TypeGuard

import numpy as np

from riskpred.commands import command_of
from riskpred.results.check import CheckDocument
from riskpred.results.field.assess import AssessDocument
from riskpred.results.field.portfolio import PortfolioDocument
from riskpred.results.field.studies import BacktestDocument, CoverageDocument
from riskpred.results.field.sweep import SweepDocument
from riskpred.results.tail.percentiles import TailDocument
from riskpred.results.tail.study import TailStudyDocument

FORMAT = 1

FieldResult = (
    AssessDocument | SweepDocument | PortfolioDocument | BacktestDocument | CoverageDocument
)
SavedDocument = FieldResult | TailDocument | TailStudyDocument
Document = SavedDocument | CheckDocument


def is_of_field_data(document: SavedDocument) -> TypeGuard[FieldResult]:
    return command_of(document).of_field_data


def plain(value: Any) -> Any:
    """Strict JSON data: lists for arrays, and null for what is undefined or infinite."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, dict):
        return {str.__str__(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [x if type(x) is float and math.isfinite(x) else plain(x) for x in value]
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    return str.__str__(value) if isinstance(value, str) else value
