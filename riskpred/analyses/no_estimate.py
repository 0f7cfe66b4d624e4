"""A `NoEstimateError` that keeps its finding apart from its remedies."""

from riskpred.errors import NoEstimateError
from riskpred.notices import NOWHERE, Notice, Remedy

NO_ESTIMATE = "no_estimate"


def no_estimate(finding: str, *remedies: Remedy | str) -> NoEstimateError:
    problem = Notice.about(NOWHERE, finding, *remedies, code=NO_ESTIMATE)
    error = NoEstimateError(str(problem))
    vars(error)["problems"] = (problem,)  # as an InputError has them; pickle keeps an attribute
    return error


def reason_of(error: NoEstimateError) -> Notice:
    """The error as a notice. One that was made from text alone has no remedies."""
    problems = vars(error).get("problems")
    return problems[0] if problems else Notice.about(NOWHERE, str(error), code=NO_ESTIMATE)
