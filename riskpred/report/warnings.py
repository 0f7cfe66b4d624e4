"""A result's warnings: each finding beside the headline, and each whole message at the end."""

import math
from dataclasses import replace

from riskpred.report import blocks
from riskpred.report.blocks import Pages
from riskpred.report.reconciliation import PROVENANCE
from riskpred.results import wording
from riskpred.results.common import StoredNotice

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
    summary, details = list(pages.summary), list(pages.details)
    if shown:
        summary.insert(1, blocks.warnings(shown))  # straight after the answer
    if rest := [message for message in messages if message not in shown]:
        end = details.index(PROVENANCE)
        details[end:end] = [blocks.heading("Warnings, with their remedies"), blocks.warnings(rest)]
    return replace(pages, summary=summary, details=details)
