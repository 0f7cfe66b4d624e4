"""A small panel for each part, with its warnings."""

from collections.abc import Mapping
from dataclasses import dataclass

from riskpred.report import blocks
from riskpred.report.blocks import Block, Card, heading, table, text
from riskpred.report.cautions import SENTENCE_END
from riskpred.report.field import words
from riskpred.report.field.portfolio import alarm_pages, phrases
from riskpred.report.field.portfolio.charts import part_chart
from riskpred.report.field.portfolio.part_pages import LONGEST_NAME
from riskpred.results import wording
from riskpred.results.field.portfolio import FittedMode, PortfolioDocument


@dataclass(frozen=True)
class _Shared:
    """A warning that several parts have, apart from the sentences with their own figures."""

    label: str
    message: str  # that of the first part
    first: str
    parts: int
    common: set[str]  # the sentences that all have


def panels(document: PortfolioDocument) -> list[Block]:
    shared, flags = _shared_warnings(document), alarm_pages.flags(document)
    pairs = zip(document["modes"], document["diagnostics"]["panels"], strict=True)
    cards = [
        Card(
            title=f"{rank}. {phrases.name(part['mode'], LONGEST_NAME)}",
            flag=flags.get(part["mode"], ""),
            lines=_numbers(document, part),
            chart=part_chart(document, panel, part["reports"]) if panel else None,
            warnings=_warnings(part, shared),
        )
        for rank, (part, panel) in enumerate(pairs, 1)
        if part["fitted"]
    ]
    said = (
        "Each chart has a part’s reports so far in black, and those expected in blue with their "
        f"{phrases.interval_name(document)}, all cumulative and each on its own scale. The "
        f"forecasts are for {phrases.span(document)}. Intervals are in brackets."
    )
    found = [heading("Each part"), text(said)]
    if shared:
        rows = [[x.label, _in_full(x), wording.exact(x.parts)] for x in shared.values()]
        found.append(table(["", "Warnings that several parts share", "Parts"], rows, words=2))
    return [*found, blocks.cards(cards, across=3)]


def _numbers(document: PortfolioDocument, part: FittedMode) -> list[str]:
    to_come = phrases.in_a_line(phrases.count_cells(part["expected"], part["integrated"]))
    lines = [f"{wording.exact(part['reports'])} so far; {to_come} to come"]
    for what, cost in (("Cost", part["cost"]), ("Reserve", part["reserve"])):
        if cost:
            said = phrases.in_a_line(phrases.cost_cells(cost), words.currency(document))
            lines.append(f"{what} {said}")
    return lines


def _shared_warnings(document: PortfolioDocument) -> dict[str, _Shared]:
    """By code, with the commonest first."""
    messages: dict[str, dict[str, str]] = {}
    for part in phrases.fitted_parts(document):
        for warning in part["warnings"]:
            messages.setdefault(warning["code"], {}).setdefault(part["mode"], warning["message"])
    shared: dict[str, _Shared] = {}
    for code, by_part in sorted(messages.items(), key=lambda item: -len(item[1])):
        common = set.intersection(*(set(SENTENCE_END.split(x)) for x in by_part.values()))
        if len(by_part) > 1 and common:
            first, message = next(iter(by_part.items()))
            shared[code] = _Shared(f"W{len(shared) + 1}", message, first, len(by_part), common)
    return shared


def _in_full(shared: _Shared) -> str:
    if shared.common.issuperset(SENTENCE_END.split(shared.message)):
        return shared.message
    return f"As for {phrases.name(shared.first)}: {shared.message}"


def _warnings(part: FittedMode, shared: Mapping[str, _Shared]) -> list[str]:
    said, labels = [], []
    for warning in part["warnings"]:
        found = shared.get(warning["code"])
        if found is None:
            said.append(warning["message"])
        elif own := [x for x in SENTENCE_END.split(warning["message"]) if x not in found.common]:
            said.append(f"{found.label}: {' '.join(own)}")
        else:
            labels.append(found.label)
    return [*said, f"See {wording.listed(labels)}."] if labels else said
