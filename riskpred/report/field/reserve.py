"""The words and tables on the reserve's parts, which assessments and portfolios share."""

from riskpred.report.blocks import INDENT, Block, table
from riskpred.report.field import words
from riskpred.results import wording
from riskpred.results.config import field_config
from riskpred.results.field.money import Reserve
from riskpred.results.field.sections import FieldDocument
from riskpred.results.wording import in_currency, money

Line = tuple[str, float]


def splits(reserve: Reserve) -> list[list[Line]]:
    """Each way of splitting the reserve that this result has."""
    both = (
        (
            ("Claims on their way", reserve["on_their_way"]),
            ("Failures to come", reserve["failures_to_come"]),
        ),
        (
            ("Due in the next twelve months", reserve["within_a_year"]),
            ("Due later", reserve["later"]),
        ),
    )
    found = ([(label, x) for label, x in lines if x is not None] for lines in both)
    return [lines for lines in found if lines]


def discounted_at(document: FieldDocument) -> str:
    return f"Discounted at {wording.level(field_config(document).forecast.discount or 0)} a year"


def in_brief(document: FieldDocument, reserve: Reserve) -> str:
    """For page one. It is empty if there is nothing to add to the reserve itself."""
    currency, shares = words.currency(document), []
    if late := reserve["on_their_way"]:
        shares.append(f"{in_currency(money(late), currency)} is for claims on their way")
    if soon := reserve["within_a_year"]:
        due = in_currency(money(soon), currency) if reserve["later"] else "all"
        shares.append(f"{due} falls due in the next twelve months")
    said = [f"Of the reserve, {', and '.join(shares)}."] if shares else []
    if worth := reserve["discounted"]:
        amount = money(worth["expected"])
        if worth["expected"] is None or words.is_outside(reserve["expected"], reserve["interval"]):
            amount = wording.interval(worth["interval"], money)
        said.append(f"{discounted_at(document)}, the reserve is {in_currency(amount, currency)}.")
    return " ".join(said)


def split_table(document: FieldDocument, reserve: Reserve) -> Block:
    rows = [
        [f"{INDENT}{'and' if place else 'of which'} {label.lower()}", money(amount), ""]
        for lines in splits(reserve)
        if all(amount for _, amount in lines)  # else one part is the whole
        for place, (label, amount) in enumerate(lines)
    ]
    if worth := reserve["discounted"]:
        bounds = wording.interval(worth["interval"], money)
        rows.append([discounted_at(document), money(worth["expected"]), bounds])
    whole = ["In all", money(reserve["expected"]), wording.interval(reserve["interval"], money)]
    expected = words.with_currency("Expected", words.currency(document))
    header = ["Reserve", expected, f"{wording.level(document['level'])} interval"]
    return table(header, [whole, *rows])
