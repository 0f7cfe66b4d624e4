"""The pages that show the data."""

from riskpred.report.blocks import Block, figure, heading, text
from riskpred.report.field.usage import data_scale
from riskpred.results.field.assess import AssessDocument
from riskpred.results.wording import counted, exact, expected


def data(document: AssessDocument) -> list[Block]:
    found = [heading("The data"), text(_totals(document)), _events(document)]
    if len(document["diagnostics"]["raw_delay"] or []) > 1:
        caption = (
            "Recent failures with long delays are not on file yet, so the raw delays are too "
            "short. The model uses the corrected ones."
        )
        found.append(figure("delay", caption))
    return found


def _totals(document: AssessDocument) -> str:
    counts = document["data"]
    fleet = document["fleet"]
    said = f"{counted(counts['failures'], 'failure')} among {exact(counts['units'])} units."
    if fleet["failed_unreported"]:
        hidden = expected(fleet["failed_unreported"])
        said += f" Failures so far with no report are estimated at {hidden}."
    if fleet["future_expected"]:
        said += f" Future units account for {expected(fleet['future_expected'])} further reports."
    return said


def _events(document: AssessDocument) -> Block:
    events = document["diagnostics"]["events"]
    if events["calendar"]:
        caption = "Each line runs from a batch’s start to the freeze."
        if document["data"]["batches"] > len(events["lines"]):
            caption += " A label such as +6 adds the next six batches to the line."
    else:
        caption = f"Each line is a group of units, drawn up to its {data_scale(document)[0]}."
    return figure("events", f"{caption} Marks are failures; larger marks stand for more.")
