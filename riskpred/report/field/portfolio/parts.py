"""The ranking of the parts, and a small panel for each."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from riskpred.report import blocks
from riskpred.report.blocks import Block, Card, figure, heading, table, text
from riskpred.report.field import words
from riskpred.report.field.portfolio import alarms, phrases
from riskpred.report.field.portfolio.charts import part_chart
from riskpred.results import wording
from riskpred.results.common import StoredNotice
from riskpred.results.field.portfolio import FittedMode, PortfolioDocument

# --------------------------------------------------------------------------------------------------
# The ranking of the parts, and those that it leaves out.

MOST_IN_FIGURE = 12
MOST_IN_TABLE = 25
LONGEST_NAME = 120


def ranked_by(document: PortfolioDocument) -> str:
    return "cost to come" if phrases.parts_are_priced(document) else "reports to come"


def leaders(document: PortfolioDocument, most: int) -> Block:
    """The top of the ranking, with the other parts in one row."""
    parts = phrases.fitted_parts(document)
    shown = parts if len(parts) <= most else parts[: most - 1]
    rows = _rows(document, shown, 34)
    if rest := parts[len(shown) :]:
        rows.append(_others_row(document, rest))
    first = f"Parts by {ranked_by(document)} in {phrases.span(document)}"
    header, *rows = [[first, *_header(document)], *rows, _total_row(document)]
    if phrases.parts_are_priced(document):  # the names need the room of the count's interval
        header, *rows = [[*row[:3], *row[4:]] for row in (header, *rows)]
    return table(header, rows, has_total=True)


def ranking(document: PortfolioDocument) -> list[Block]:
    parts = phrases.fitted_parts(document)
    header = ["Part", *_header(document)]
    shown, rest = parts[:MOST_IN_TABLE], parts[MOST_IN_TABLE:]
    others = [_others_row(document, rest)] if rest else []
    rows = [*_rows(document, shown, LONGEST_NAME), *others, _total_row(document)]
    if any(part["reserve"] for part in parts):
        header.append(phrases.cost_header(document, "Reserve"))
        reserves = [phrases.best_cost(part["reserve"]) for part in shown]
        reserves += [sum(phrases.best_cost(part["reserve"]) or 0 for part in rest)] * len(others)
        reserves.append(phrases.best_cost(document["reserve"]))
        for row, reserve in zip(rows, reserves, strict=True):
            row.append(phrases.money(reserve))
    found = [heading(f"Parts by {ranked_by(document)}")]
    if len(parts) > 1:
        which = f"The first {MOST_IN_FIGURE} parts" if len(parts) > MOST_IN_FIGURE else "Each part"
        found.append(figure("ranking", f"{which}, in the next {phrases.span(document)}."))
    said = (
        f"The forecasts are for the next {phrases.span(document)}. The parts’ "
        "intervals do not add up to that of the total, since they will not all be high at once."
    )
    if any(phrases.best(part["expected"], part["integrated"]) is None for part in parts):
        said += " A dash means that the data are too thin for one expected value."
    said += " The workbook has every part." * bool(rest)
    return [*found, text(said), table(header, rows, has_total=True)]


def left_out(document: PortfolioDocument) -> list[Block]:
    failed = phrases.failed_parts(document)
    if not failed:
        return []
    rows = [
        [phrases.name(part["mode"], LONGEST_NAME), part["error"], wording.exact(part["reports"])]
        for part in failed
    ]
    return [
        heading("Parts left out of the total"),
        table(["Part", "Why it has no forecast", "Reports so far"], rows, words=2),
    ]


def _header(document: PortfolioDocument) -> list[str]:
    interval = words.interval_name(document)
    header = ["Reports so far", "To come", interval]
    if phrases.parts_are_priced(document):
        header += [phrases.cost_header(document, "Cost"), interval]
    return [*header, "Share"]


def _rows(document: PortfolioDocument, parts: Sequence[FittedMode], most: int) -> list[list[str]]:
    flags = alarms.flags(document)
    return [
        [
            f"{rank}. {phrases.name(part['mode'], most)}"
            + (" (alarm)" if part["mode"] in flags else ""),
            wording.exact(part["reports"]),
            *phrases.count_cells(part["expected"], part["integrated"]),
            *(phrases.cost_cells(part["cost"]) if phrases.parts_are_priced(document) else []),
            _share(document, amount(document, part)[0]),
        ]
        for rank, part in enumerate(parts, 1)
    ]


def _others_row(document: PortfolioDocument, parts: Sequence[FittedMode]) -> list[str]:
    """One row that sums these parts. It has no intervals, since those do not add up."""
    count = sum(part["expected"] or 0 for part in parts)
    cost = sum(part["cost"]["expected"] or 0 for part in parts if part["cost"])
    is_priced = phrases.parts_are_priced(document)
    return [
        wording.counted(len(parts), "other part"),
        wording.exact(sum(part["reports"] for part in parts)),
        wording.expected(count),
        "",
        *([phrases.money(cost), ""] if is_priced else []),
        _share(document, cost if is_priced else count),
    ]


def _total_row(document: PortfolioDocument) -> list[str]:
    last, is_priced = document["forecast"][-1], phrases.parts_are_priced(document)
    return [
        "Total",
        wording.exact(sum(part["reports"] for part in phrases.fitted_parts(document))),
        *phrases.count_cells(last["expected"], last["integrated"]),
        *(phrases.cost_cells(last["cost"]) if is_priced else []),
        "",
    ]


def amount(document: PortfolioDocument, part: FittedMode) -> tuple[float | None, Sequence[float]]:
    """The expected cost or count by which the part is ranked, and its interval."""
    if not phrases.parts_are_priced(document):
        return phrases.best(part["expected"], part["integrated"]), part["integrated"]
    return phrases.best_cost(part["cost"]), part["cost"]["interval"] if part["cost"] else []


def _share(document: PortfolioDocument, value: float | None) -> str:
    last = document["forecast"][-1]
    total = phrases.best(last["expected"], last["integrated"])
    if phrases.parts_are_priced(document):
        total = phrases.best_cost(last["cost"])
    if value is None or not total:
        return wording.NONE
    share = value / total
    if share < 0.001:
        return wording.worded("< 0.1%", share, decimals=2, notation="percent")
    return wording.worded(f"{share:.1%}", share, decimals=1, notation="percent")


# --------------------------------------------------------------------------------------------------
# A small panel for each part, with its warnings.


@dataclass(frozen=True)
class _Shared:
    """A kind of warning that several parts have. It is given in full once, under a label."""

    label: str
    example: StoredNotice  # that of the first part
    first: str
    parts: int
    alike: bool  # all have the same message


def panels(document: PortfolioDocument) -> list[Block]:
    shared, flags = _shared_warnings(document), alarms.flags(document)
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
        f"{words.interval_name(document)}, all cumulative and each on its own scale. The "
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
