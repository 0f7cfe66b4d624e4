"""What the config's `report` block adds to page one. Its text is printed as given."""

from dataclasses import replace

from riskpred.config.report import Report
from riskpred.report import blocks
from riskpred.report.blocks import Pages

BLANK = "_" * 26
SIGN_OFF = "\n".join(
    f"\n{role} by {BLANK}    Signature {BLANK}    Date {BLANK[:14]}"
    for role in ("Prepared", "Approved")
)


def with_authorship(pages: Pages, given: Report) -> Pages:
    labelled = {"Author": given.author, "Date": given.date, "Reference": given.reference}
    byline = " · ".join(f"{label}: {value}" for label, value in labelled.items() if value)
    summary = [blocks.note(byline)] if byline else []
    summary += pages.summary
    if notes := (given.notes or "").strip():
        summary.append(blocks.text(f"Notes: {notes}"))
    if given.sign_off:
        summary.append(blocks.note(SIGN_OFF))
    return replace(pages, summary=summary)
