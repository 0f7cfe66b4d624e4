"""The sections that every command's report shares: authorship, warnings and a fit's parameters."""

import math
from dataclasses import replace

from riskpred.config.base import Report
from riskpred.report import blocks
from riskpred.report.blocks import Block, Pages
from riskpred.report.reconciliation import PROVENANCE
from riskpred.results import wording
from riskpred.results.common import FitSection, Parameter, ParameterName, StoredNotice
from riskpred.results.wording import interval, number

# --------------------------------------------------------------------------------------------------
# What the config's `report` block adds to page one. Its text is printed as given.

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


# --------------------------------------------------------------------------------------------------
# A result's warnings: each finding beside the headline, and each whole message at the end.

SHORTEST = 130  # characters: a warning takes at least a line


def with_warnings(pages: Pages, warnings: list[StoredNotice], room: float = math.inf) -> Pages:
    """The pages with the warnings added. `room` is how many characters page one has for them."""
    messages = [item["message"] for item in warnings]
    shown, left_off = [], 0
    for said in dict.fromkeys(item["finding"] for item in warnings):
        if (needed := max(len(said), SHORTEST)) <= room:
            shown.append(said)
            room -= needed
        else:
            left_off += 1
    if left_off:
        more = wording.counted(left_off, "more warning" if shown else "warning")
        shown.append(f"See “Warnings” for {more}.")
    summary, appendix = list(pages.summary), list(pages.appendix)
    if shown:
        summary.insert(1, blocks.warnings(shown))  # straight after the answer
    if rest := [message for message in messages if message not in shown]:
        end = appendix.index(PROVENANCE)
        appendix[end:end] = [blocks.heading("Warnings, with their remedies"), blocks.warnings(rest)]
    return replace(pages, summary=summary, appendix=appendix)


# --------------------------------------------------------------------------------------------------
# The table of a fit's parameters.

PARAMETER_NAMES: dict[ParameterName, str] = {
    "shape": "Shape β",
    "scale": "Scale η",
    "mu": "Location μ",
    "sigma": "Spread σ",
    "defective_fraction": "Defective fraction",
}


def parameters_table(fit: FitSection, level: float) -> Block:
    """The intervals are those of the profile likelihood."""
    share = wording.level(level)
    header = ["Parameter", "Estimate", "Standard error", f"{share} interval"]
    return blocks.table(header, [_row(name, x) for name, x in fit["parameters"].items()])


def _row(name: ParameterName, parameter: Parameter) -> list[str]:
    estimate = parameter["estimate"]
    error = parameter["std_error"]
    fixed = estimate is not None and parameter["profile"] == [estimate, estimate]
    return [
        PARAMETER_NAMES[name],
        _four_digits(estimate),
        number(error),
        "fixed" if fixed else interval(parameter["profile"], _four_digits),
    ]


def _four_digits(value: float | None) -> str:
    return number(value, 4)
