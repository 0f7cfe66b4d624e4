"""The roll-forward of the reserve: on page one, by part, and as the note in the accounts."""

from dataclasses import dataclass

from riskpred.report.blocks import Block, heading, note, table, text
from riskpred.report.field import reserve as reserves
from riskpred.report.field.portfolio import phrases
from riskpred.results import wording
from riskpred.results.field.portfolio import PortfolioDocument, RollForward

MOST_MOVERS, MOST_ROWS = 3, 12
HEADER = ("Opening", "New sales", "Paid", "Change in estimate", "Closing")
DOUBTS = {
    "parts_left_out",
    "previous_parts_differ",
    "previous_units_differ",
    "paid_by_dates",
    "paid_estimated",
    "claims_recoded",
}
MEANINGS = (
    "New sales is the reserve for the units sold since, and what was paid on them. Paid is the "
    "cost of the claims on file now less that of those on file then, so late and restated claims "
    "count. It has no claim that the forecast leaves out, such as one past the warranty. The "
    "change in estimate is the rest. The amounts are not discounted, and are given to the cent so "
    "that they add up, though an estimate is far less exact."
)


@dataclass(frozen=True)
class Section:
    """Lines of the note, with their signs as they are added, and the total that follows them."""

    title: str
    lines: list[reserves.Line]
    total: reserves.Line


def summary(document: PortfolioDocument) -> list[Block]:
    if not (rolled := document["roll_forward"]):
        return []
    header = [phrases.cost_header(document, "Reserve"), *HEADER]
    return [table(header, [[f"Since {_opened(document)}", *_cells(rolled)]])]


def explanation(document: PortfolioDocument) -> str:
    """The parts that moved the estimate most."""
    moved = _moved(document)
    if len(moved) < 2 or not moved[0][1]:
        return ""
    parts = [
        f"“{phrases.name(name, 30)}” ({'+' if change > 0 else '−'}{phrases.money(abs(change))})"
        for name, change in moved[:MOST_MOVERS]
        if change
    ]
    return f"The estimate changed most for {wording.listed(parts)}."


def details(document: PortfolioDocument) -> list[Block]:
    if not (rolled := document["roll_forward"]):
        return []
    parts = _by_change(document)
    rows = [[phrases.name(name), *_cells(own)] for name, own in parts[:MOST_ROWS]]
    if rest := [_amounts(own) for _, own in parts[MOST_ROWS:]]:
        sums = [_to_the_cent(round(sum(column), 2)) for column in zip(*rest, strict=True)]
        rows.append([wording.counted(len(rest), "other part"), *sums])
    header = [phrases.cost_header(document, "Part"), *HEADER]
    said = f"From {_opened(document)} to {_closed(document)}, the largest change in estimate first."
    said += " The workbook has every part." * bool(rest)
    return [
        heading("Roll-forward of the reserve"),
        text(said),
        table(header, [*rows, ["Total", *_cells(rolled)]], has_total=True),
        note(MEANINGS),
    ]


def statement(document: PortfolioDocument) -> list[Section]:
    """The note as a financial statement has it. Each section adds up to the cent."""
    rolled, reserve = document["roll_forward"], document["reserve"]
    if not rolled or not reserve:
        return []
    closing = (f"Balance at {_closed(document)}", rolled["closing"])
    change = ("Changes in estimates for earlier warranties", rolled["change_in_estimate"])
    movements = [
        (f"Balance at {_opened(document)}", rolled["opening"]),
        ("Accruals for warranties issued in the period", rolled["new_sales"]),
        ("Claims paid", -rolled["paid"]),
        change,
    ]
    sections = [Section("Movements in the period", movements, closing)]
    titles = ("The balance, by whether the failure has happened", "The balance, by when it is due")
    for title, ((first, amount), (second, _)) in zip(
        titles, reserves.splits(reserve), strict=False
    ):
        rest = max(round(closing[1] - round(amount, 2), 2), 0.0)
        sections.append(
            Section(title, [(first, round(closing[1] - rest, 2)), (second, rest)], closing)
        )
    if reserve["discounted"] and (worth := reserve["discounted"]["expected"]) is not None:
        lines = [closing, ("Effect of discounting", round(round(worth, 2) - closing[1], 2))]
        total = (reserves.discounted_at(document), round(worth, 2))
        sections.append(Section("The balance, at its present value", lines, total))
    if len(moved := _moved(document)) > 1:
        lines, others = moved[: 2 * MOST_MOVERS], moved[2 * MOST_MOVERS :]
        if others:
            rest = round(sum(amount for _, amount in others), 2)
            lines.append((wording.counted(len(others), "other part"), rest))
        sections.append(Section("The changes in estimates, by part", lines, change))
    return sections


def doubts(document: PortfolioDocument) -> list[str]:
    """The warnings that must go wherever the note goes."""
    return [item["finding"] for item in document["warnings"] if item["code"] in DOUBTS]


def _by_change(document: PortfolioDocument) -> list[tuple[str, RollForward]]:
    parts = [(x["mode"], x["roll_forward"]) for x in document["changes"] if x["roll_forward"]]
    return sorted(parts, key=lambda part: -abs(part[1]["change_in_estimate"]))


def _moved(document: PortfolioDocument) -> list[reserves.Line]:
    return [(name, own["change_in_estimate"]) for name, own in _by_change(document)]


def _amounts(x: RollForward) -> list[float]:
    return [x["opening"], x["new_sales"], -x["paid"], x["change_in_estimate"], x["closing"]]


def _cells(rolled: RollForward) -> list[str]:
    return [_to_the_cent(amount) for amount in _amounts(rolled)]


def _to_the_cent(amount: float) -> str:
    return wording.worded(f"{amount + 0.0:,.2f}".replace("-", "−"), amount + 0.0, decimals=2)


def _opened(document: PortfolioDocument) -> str:
    date = document["previous"]["freeze_date"] if document["previous"] else None
    return wording.long_date(date) if date else "the previous run"


def _closed(document: PortfolioDocument) -> str:
    date = document["freeze_date"]
    return wording.long_date(date) if date else "this run"
