"""The costs and the warnings of a sweep's cells. Each cell comes with its label."""

from riskpred.report.blocks import Block, heading, table
from riskpred.results import wording
from riskpred.results.field.sweep import SweepCell
from riskpred.results.wording import in_currency, interval, money

MOST_NAMED = 8  # cells, beside one warning


def cell_costs(cells: list[tuple[str, SweepCell]]) -> list[Block]:
    rows = []
    for label, cell in cells:
        if cell["fitted"] and (cost := cell["forecast"][-1]["cost"]):
            currency = cost["currency"]
            said = (
                money(cost["expected"]),
                interval(cost["interval"], money),
                money(cost["planning_bound"]),
            )
            rows.append([label, *(in_currency(amount, currency) for amount in said)])
    if not rows:
        return []
    header = ["Cell", "Expected", "Interval", "Bound"]
    return [heading("Cost of the reports by the horizon"), table(header, rows)]


def cell_warnings(cells: list[tuple[str, SweepCell]]) -> list[Block]:
    """The table of every distinct warning, with the cells that have it."""
    labels: dict[str, list[str]] = {}
    for label, cell in cells:
        said = [x["message"] for x in cell["warnings"]] if cell["fitted"] else [cell["error"]]
        for message in said:
            labels.setdefault(message, []).append(label)
    if not labels:
        return []
    rows = [[_named(named, len(cells)), message] for message, named in labels.items()]
    return [heading("The cells’ warnings"), table(["Cells", "Warning"], rows, words=2)]


def _named(labels: list[str], cells: int) -> str:
    if len(labels) == cells:
        return "All"
    named = [wording.shortened(label, 160) for label in labels[:MOST_NAMED]]
    if len(labels) > MOST_NAMED:
        named.append(f"and {len(labels) - MOST_NAMED:,} more")
    return "\n".join(named)
