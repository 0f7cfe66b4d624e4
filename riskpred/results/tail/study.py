"""The result of `tail-study`."""

from typing import Literal, TypedDict

from riskpred.results.common import BaseDocument, NoDiagnostics, StoredConfig

UpperCut = float | Literal["auto"] | None


class StudyRow(TypedDict):
    """The errors of one percentile at one cut, in percent of its true value.

    They are None if no sample had an estimate.
    """

    cut_quantile: UpperCut
    probability: float
    true: float
    scaled_rmse: float | None
    scaled_bias: float | None
    rmse_error: float | None
    failed: int


class TailStudyDocument(BaseDocument):
    command: Literal["tail-study"]
    level: None
    rows: list[StudyRow]
    config: StoredConfig
    diagnostics: NoDiagnostics
