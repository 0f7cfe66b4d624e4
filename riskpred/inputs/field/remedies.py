"""Remedies that field data of every form may need."""

from collections.abc import Sequence

from riskpred.notices import Remedy

COUNT_REPEATS = Remedy(
    "If units are repaired and fail again, count every failure.", {"model.repeats": "count"}
)
CHOOSE_MODE = Remedy("If it is a failure mode, choose one.", keys=("data.where",))
LEAVE_OUT = {
    "before_service": "Leave out claims from before service.",
    "past_warranty": "Leave out claims past the warranty.",
}


def leaving_out(reason: str, already: Sequence[str]) -> Remedy:
    """The remedy that leaves out one more kind of claim."""
    return Remedy(LEAVE_OUT[reason], {"data.leave_out": list(dict.fromkeys([*already, reason]))})


def without_column(name: str) -> Remedy:
    """The remedy for a column by which the rate cannot vary."""
    return Remedy(f"Do not let the rate vary by {name}.", keys=("model.variation.by",))
