"""Phrases that the pages of a tail analysis share."""

from riskpred.results import wording
from riskpred.results.config import tail_config
from riskpred.results.tail.percentiles import GroupSection, PercentileRow, TailDocument

MOST_GROUPS_SHOWN = 9


def measure(value: float | None) -> str:
    return wording.number(value, 4)


def group_cell(document: TailDocument, name: str) -> list[str]:
    """The group's cell of a row, if there are several groups."""
    return [wording.shortened(name, 40)] if len(document["groups"]) > 1 else []


def censored_by_cut(group: GroupSection) -> str:
    parts = []
    if group["lower_cut_value"] is not None:
        parts.append(f"below {measure(group['lower_cut_value'])}")
    if group["cut_value"] is not None:
        share = group["cut_quantile"]
        aside = f" ({wording.level(round(share, 3))})" if share else ""
        parts.append(f"above {measure(group['cut_value'])}{aside}")
    return " and ".join(parts) or "none"


def percentile_name(probability: float) -> str:
    return wording.capitalised(wording.percentile(probability))


def is_upper_tail(document: TailDocument) -> bool:
    return min(tail_config(document).probabilities) > 0.5


def bound_name(document: TailDocument) -> str:
    side = "upper" if is_upper_tail(document) else "lower"
    return f"{wording.level(document['bound_level'])} {side} bound"


def basis_name(row: PercentileRow) -> str | None:
    if row["basis"] and row["lower_bound"] is not None:
        return f"{row['basis']}-basis"
    return None


def has_intervals(document: TailDocument) -> bool:
    return any(item["code"] == "interval_values" for item in document["warnings"])
