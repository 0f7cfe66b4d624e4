"""A result's warnings: each finding beside the headline, and each whole message at the end.

A message states its finding first. What tells the analyst to do something is its remedy.
"""

import math
import re
from dataclasses import replace

from riskpred.config.yaml_io import TABLE_SUFFIXES
from riskpred.report import blocks
from riskpred.report.blocks import Pages
from riskpred.report.reconciliation import PROVENANCE
from riskpred.results import wording
from riskpred.results.common import StoredNotice

SENTENCE_END = re.compile(r"(?<=\.) ")
ORDER = (
    "(?:add|change|check|choose by|confirm|correct|delete|empty|fill|format|give|keep|leave that"
    "|move|multiply|name|raise|remove|rename|set|spell|take cost|try|use the|widen|write) "
)
REMEDY = re.compile(rf"^(?:else |otherwise )?{ORDER}|^(?:if|to|unless) [^:]*?, {ORDER}", re.I)
REMEDY_AT_END = re.compile(rf"[:;] {ORDER}.*")
NOT_A_FILE = rf"(?!(?:txt|{'|'.join(suffix[1:] for suffix in TABLE_SUFFIXES)})\b)"
KEY = re.compile(
    r"(?<![\w./\\“'-])(?:data|model|forecast|harm|recall|sweep|backtest|coverage|portfolio)"
    rf"\.{NOT_A_FILE}(?P<rest>[a-z_]+(?:\.\w+)*)|`(?P<quoted>\w+)`|\btime_unit\b"
)
SHORTEST = 130  # characters: a warning takes at least a line


def finding(message: str) -> str:
    """The message without its remedies, and with any config key put into words."""
    first, *others = (REMEDY_AT_END.sub(".", x) for x in SENTENCE_END.split(message))
    kept = [first, *(x for x in others if not REMEDY.search(x) and not KEY.search(x))]
    return KEY.sub(_in_words, " ".join(kept))


def _in_words(key: re.Match[str]) -> str:
    name = wording.setting_name(key["rest"] or key["quoted"] or key[0])
    said = "the filter" if name == "where" else f"the “{name}” setting"
    return said if key.start() else wording.capitalised(said)


def with_warnings(pages: Pages, warnings: list[StoredNotice], room: float = math.inf) -> Pages:
    """`room` is how many characters page one has for them."""
    messages = [item["message"] for item in warnings]
    shown, left_off = [], 0
    for said in dict.fromkeys(map(finding, messages)):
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
        summary.insert(1, blocks.cautions(shown))  # straight after the answer
    if rest := [message for message in messages if message not in shown]:
        end = details.index(PROVENANCE)
        details[end:end] = [blocks.heading("Warnings, with their remedies"), blocks.cautions(rest)]
    return replace(pages, summary=summary, details=details)
