"""A small panel for each part, with its warnings."""

from collections.abc import Mapping
from dataclasses import dataclass

from riskpred.report import blocks
from riskpred.report.blocks import Block, Card, heading, table, text
from riskpred.report.field import words
from riskpred.report.field.portfolio import alarm_pages, phrases
from riskpred.report.field.portfolio.charts import part_chart
from riskpred.report.field.portfolio.part_pages import LONGEST_NAME
from riskpred.results import wording
from riskpred.results.common import StoredNotice
from riskpred.results.field.portfolio import FittedMode, PortfolioDocument


@dataclass(frozen=True)
class _Shared:
    """A kind of warning that several parts have. It is given in full once, under a label."""

    label: str
    example: StoredNotice  # that of the first part
    first: str
    parts: int
    alike: bool  # all have the same message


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
    """The warnings that several parts have, by code, with the commonest first."""
    by_code: dict[str, dict[str, StoredNotice]] = {}
    for part in phrases.fitted_parts(document):
        for warning in part["warnings"]:
            by_code.setdefault(warning["code"], {}).setdefault(part["mode"], warning)
    shared: dict[str, _Shared] = {}
    for code, by_part in sorted(by_code.items(), key=lambda item: -len(item[1])):
        first, example = next(iter(by_part.items()))
        alike = all(x["message"] == example["message"] for x in by_part.values())
        if len(by_part) > 1 and (alike or example["remedies"]):  # else they share no words
            shared[code] = _Shared(f"W{len(shared) + 1}", example, first, len(by_part), alike)
    return shared


def _in_full(shared: _Shared) -> str:
    message = shared.example["message"]
    return message if shared.alike else f"As for {phrases.name(shared.first)}: {message}"


def _warnings(part: FittedMode, shared: Mapping[str, _Shared]) -> list[str]:
    said, labels = [], []
    for warning in part["warnings"]:
        found = shared.get(warning["code"])
        if found is None or warning["remedies"] != found.example["remedies"]:
            said.append(warning["message"])
        elif not found.alike or warning["finding"] != found.example["finding"]:
            said.append(f"{found.label}: {warning['finding']}")
        else:
            labels.append(found.label)
    return [*said, f"See {wording.listed(labels)}."] if labels else said
