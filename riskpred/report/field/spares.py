"""The words and tables on spares, for one part and for a book."""

from riskpred.report.blocks import Block, heading, note, table, text
from riskpred.report.field import words
from riskpred.results import wording
from riskpred.results.field.assess import AssessDocument
from riskpred.results.field.money import RunsOut, Spares
from riskpred.results.field.portfolio import PortfolioDocument

MOST_ROWS, MOST_PARTS = 8, 20
Document = AssessDocument | PortfolioDocument


def summary(document: AssessDocument) -> list[Block]:
    if not (spares := document["spares"]):
        return []
    said = (
        f"{wording.counted(spares['needed'], 'spare')} will cover the reports of the next "
        f"{_span(document)}, at a service level of {wording.level(spares['service_level'])}."
    )
    if spares["stock"] is not None:
        said += (
            f" The chance that the stock of {spares['stock']:,} runs out by then is "
            f"{_chance(spares['runs_out'][-1])}."
        )
        if half := _first_past(spares, 0.5):
            said += f" It will more likely than not be gone {_by(document, half)}."
    return [text(said + _goes_on(document, [spares]))]


def details(document: AssessDocument) -> list[Block]:
    if not (spares := document["spares"]):
        return []
    found = [heading("Spares"), *(summary(document) if document["risk"] else [])]
    shown = words.spread_horizons(spares["runs_out"], document["time_unit"], MOST_ROWS)
    if rows := [[_when(document, row), _chance(row)] for row in shown]:
        header = ["Within", f"Chance that the stock of {spares['stock']:,} has run out"]
        found.append(table(header, rows))
    return [*found, note(_what_counts(document))]


def book_summary(document: PortfolioDocument) -> str:
    parts = _of_parts(document)
    if not parts:
        return ""
    stocked = [x for x in parts.values() if x["stock"] is not None]
    if not stocked:
        return "The stock that each part needs is under “Spares”."
    level = wording.level(stocked[0]["service_level"])
    return (
        f"For a service level of {level}, stock is short in {sum(map(_is_short, stocked))} "
        f"of {wording.counted(len(stocked), 'part')} with a stated stock; see “Spares”."
    )


def book_details(document: PortfolioDocument) -> list[Block]:
    if not (parts := _of_parts(document)):
        return []
    every = list(parts.values())
    ranked = sorted(parts.items(), key=lambda part: -_chance_of_running_out(part[1]))[:MOST_PARTS]
    header = ["Part", "Needed"]
    rows = [[wording.shortened(name, 60), wording.exact(x["needed"])] for name, x in ranked]
    said = (
        f"The stock that lasts the next {_span(document)} with a chance of "
        f"{wording.level(every[0]['service_level'])}, for each part by itself."
    )
    if any(x["stock"] is not None for x in every):
        header += ["In stock", "Short by", "Chance of running out", "At risk by", "Likely out by"]
        rows = [row + _stock_cells(document, x) for row, (_, x) in zip(rows, ranked, strict=True)]
        said += (
            " A stock is at risk once it no longer gives that service level, and likely out once "
            "the chance that it has run out passes a half."
        )
    said += _goes_on(document, every)
    if len(ranked) < len(every):
        said += f" These are the first {len(ranked)} of {len(every):,} parts; the workbook has all."
    return [heading("Spares"), text(said), table(header, rows), note(_what_counts(document))]


def _of_parts(document: PortfolioDocument) -> dict[str, Spares]:
    return {x["mode"]: x["spares"] for x in document["modes"] if x["fitted"] and x["spares"]}


def _chance_of_running_out(spares: Spares) -> float:
    return spares["runs_out"][-1]["chance"] if spares["runs_out"] else 0.0


def _is_short(spares: Spares) -> bool:
    return spares["stock"] is not None and spares["needed"] > spares["stock"]


def _stock_cells(document: Document, spares: Spares) -> list[str]:
    if spares["stock"] is None:
        return [wording.NONE] * 5
    rows = _first_past(spares, 1 - spares["service_level"]), _first_past(spares, 0.5)
    return [
        wording.exact(spares["stock"]),
        wording.exact(max(spares["needed"] - spares["stock"], 0)),
        _chance(spares["runs_out"][-1]),
        *(x["date"] or _when(document, x) if x else wording.NONE for x in rows),
    ]


def _first_past(spares: Spares, chance: float) -> RunsOut | None:
    return next((row for row in spares["runs_out"] if row["chance"] > chance), None)


def _chance(row: RunsOut) -> str:
    if row["chance"] < 0.001:
        return wording.worded("under 0.1%", row["chance"])
    return wording.chance(row["chance"])


def _when(document: Document, row: RunsOut) -> str:
    return words.ahead(row, document["time_unit"])


def _by(document: Document, row: RunsOut) -> str:
    return f"by {wording.long_date(row['date'])}" if row["date"] else f"in {_when(document, row)}"


def _span(document: Document) -> str:
    return wording.duration(document["forecast"][-1]["horizon"], document["time_unit"])


def _goes_on(document: Document, parts: list[Spares]) -> str:
    """That the horizon is not the end of the demand, where it is not."""
    ends = [x["last_report"] for x in parts if x["last_report"] is not None]
    if len(ends) < len(parts):
        return " Reports go on after that."
    if max(ends) <= document["forecast"][-1]["horizon"]:
        return ""
    span = wording.duration(max(ends), document["time_unit"], wording.expected)
    return f" The units so far bring reports for up to {span}; a last order needs a longer horizon."


def _what_counts(document: Document) -> str:
    said = (
        "Each report takes one spare, and the horizon stands for the end of support. Failures that "
        "bring no report, such as those past the warranty, are not counted, nor is any recall."
    )
    if (late := document["late_reports"]) and late["interval"][1]:
        said += " Claims on their way are counted, though their spares may have been used already."
    return said
