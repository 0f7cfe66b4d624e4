"""The pages on where the uncertainty comes from, and what the data say of each range."""

from collections.abc import Callable

from riskpred.report.blocks import Block, figure, heading, note, table, text
from riskpred.report.field import words
from riskpred.report.field.ranges import SHARES, source_name
from riskpred.results import wording
from riskpred.results.field.assess import AssessDocument
from riskpred.results.field.uncertainty import UncertaintyShare

NOT_ASSUMED = {"fit": "The fit to the failures", "chance": "Chance"}
SLIGHT = 0.1  # of the variance; without it an interval is only 5% narrower


def shares_of(document: AssessDocument) -> list[UncertaintyShare]:
    """The shares of the variance: assumptions first, largest first. Empty if none is uncertain."""
    rows = document["uncertainty"]
    if all(row["source"] in NOT_ASSUMED for row in rows):
        return []
    return sorted(rows, key=lambda row: (row["source"] in NOT_ASSUMED, -row["share"]))


def label(source: str) -> str:
    return NOT_ASSUMED.get(source) or wording.capitalised(source_name(source))


def whole_percent(share: float) -> str:
    return wording.worded("< 1%" if share < 0.005 else f"{share:.0%}", share)


def what_to_measure(document: AssessDocument) -> list[Block]:
    found = [*_shares(document), *_ranges(document), *_decisions(document)]
    return [heading("What to go and measure"), *found] if found else []


def _shares(document: AssessDocument) -> list[Block]:
    if not (rows := shares_of(document)):
        return []
    name, share = source_name(rows[0]["source"]), rows[0]["share"]
    said = (
        f"Of the uncertain assumptions, the {name} matters most, with {whole_percent(share)} of "
        "the forecast’s variance. Measuring it would narrow the interval."
    )
    if share < SLIGHT:
        said = (
            f"No uncertain assumption has as much as {SLIGHT:.0%} of the forecast’s variance, so "
            "measuring one would hardly narrow the interval."
        )
    span = words.ahead(document["forecast"][-1], document["time_unit"])
    caption = (
        f"Shares of the variance of the reports within {span}. The fit’s shrinks as failures come "
        "in. Nothing that can be measured removes that of chance."
    )
    return [text(said), figure("uncertainty", caption)]


def _ranges(document: AssessDocument) -> list[Block]:
    if not (ranges := document["ranges"]):
        return []
    rows = []
    for found in ranges:
        form: Callable[[float | None], str] = wording.number
        if found["key"] in SHARES:
            form = wording.percent
        cells = [
            wording.with_interval(form(x["median"]), wording.interval(x["interval"], form))
            for x in (found["prior"], found["posterior"])
        ]
        rows.append([label(found["key"]), *cells, "yes" if found["moved"] else "hardly"])
    header = ["Median (central 99%)", "As given", "With the data", "Moved"]
    blocks = [table(header, rows)]
    if any(found["moved"] for found in ranges):
        caption = "The ranges that the data moved. The intervals use them as moved."
        blocks.append(figure("ranges", caption))
    return blocks


def _decisions(document: AssessDocument) -> list[Block]:
    counts: list[tuple[str, dict[str, float]]] = []
    for row in document["recall"]:
        if not row["uncertainty"]:
            continue
        parts = {"failures": row["uncertainty"]["failures"], "harms": row["uncertainty"]["harms"]}
        for what, shares in parts.items():
            if shares and any(x["source"] not in NOT_ASSUMED for x in shares):
                name = f"{wording.shortened(row['name'], 40)}: {what}"
                counts.append((name, {label(x["source"]): x["share"] for x in shares}))
    if not counts:
        return []
    sources = list(dict.fromkeys(source for _, shares in counts for source in shares))
    sources.sort(key=lambda source: source in NOT_ASSUMED.values())
    rows = [
        [name, *(whole_percent(shares[x]) if x in shares else wording.NONE for x in sources)]
        for name, shares in counts
    ]
    return [
        table(["Share of the variance", *sources], rows),
        note("In this table the fit’s share takes in any ranges of the model itself."),
    ]
