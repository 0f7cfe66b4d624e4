"""The `report` block: who made a report, and whether it is to be signed."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from riskpred.config.about import About, Section
from riskpred.config.base import Block, as_label

Line = Annotated[str, Field(max_length=200), BeforeValidator(as_label)]
Notes = Annotated[str, Field(max_length=2000), BeforeValidator(as_label)]
TITLE = About("Title", "Name the product or part.", section=Section.REPORT, likely=True)
REPORT = About(
    "Report", manual="Author, notes and sign-off.", see="#the-report-block", section=Section.REPORT
)


class Report(Block):
    author: Annotated[
        Line | None, About("Author", "Who made the analysis. It is printed under the title.")
    ] = None
    date: Annotated[
        Line | None,
        About("Date", "Printed under the title as you type it, and never filled in for you."),
    ] = None
    reference: Annotated[
        Line | None,
        About("Reference", "Your case or document number. It is printed under the title."),
    ] = None
    notes: Annotated[
        Notes | None,
        About(
            "Notes", "Anything that a reader should know. It is printed at the foot of page one."
        ),
    ] = None
    sign_off: Annotated[
        bool, About("Sign-off", "Adds lines on which the preparer and the approver sign and date.")
    ] = False
