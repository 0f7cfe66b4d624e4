"""A `NoEstimateError` that keeps its finding apart from its remedies."""

from riskpred.errors import NoEstimateError
from riskpred.notices import NOWHERE, Notice, Remedy

NO_ESTIMATE = "no_estimate"


class _ExplainedError(NoEstimateError):
    problems: tuple[Notice, ...]  # an attribute, so that pickle keeps it


def no_estimate(finding: str, *remedies: Remedy | str) -> NoEstimateError:
    problem = Notice.about(NOWHERE, finding, *remedies, code=NO_ESTIMATE)
    error = _ExplainedError(str(problem))
    error.problems = (problem,)
    return error


def reason_of(error: NoEstimateError) -> Notice:
    """The error as a notice. One that was made from text alone has no remedies."""
    if isinstance(error, _ExplainedError):
        return error.problems[0]
    return Notice.about(NOWHERE, str(error), code=NO_ESTIMATE)
