"""A `NoEstimateError` that keeps its finding apart from its remedies."""

from riskpred.errors import NoEstimateError
from riskpred.notices import NOWHERE, Notice, Remedy

NO_ESTIMATE = "no_estimate"


def no_estimate(finding: str, *remedies: Remedy | str) -> NoEstimateError:
    return NoEstimateError.about(NOWHERE, finding, *remedies, code=NO_ESTIMATE)


def reason_of(error: NoEstimateError) -> Notice:
    """The error as a notice. One that was made from text alone has no remedies."""
    return error.problems[0]
