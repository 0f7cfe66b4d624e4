"""A recall under way: how far it has come, where it is heading, and whether its remedy works."""

from __future__ import annotations

from typing import TYPE_CHECKING

from riskpred.report import draw, style
from riskpred.report.blocks import Block, figure, heading, note, points, table
from riskpred.report.field.timeline import mark_freeze, time_axis
from riskpred.report.field.words import (
    amount,
    currency,
    interval_name,
    share_with_interval,
    with_currency,
)
from riskpred.results import wording
from riskpred.results.field.assess import AssessDocument
from riskpred.results.field.decision import ProgressSection, RecallRow
from riskpred.results.wording import duration, exact

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _begun(document: AssessDocument) -> list[tuple[str, ProgressSection]]:
    return [(row["name"], row["progress"]) for row in document["recall"] if row["progress"]]


def summary(document: AssessDocument) -> list[Block]:
    unit, said = document["time_unit"], []
    for name, progress in _begun(document):
        ahead = progress["share_ahead"]
        said.append(
            f"“{wording.shortened(name, 40)}” has remedied {exact(round(progress['remedied']))} "
            f"units. It has reached {wording.percent(progress['share'], 2)} of those in service "
            f"that it covers, and in {duration(round(ahead['horizon'], 1), unit)} should reach "
            f"{share_with_interval(ahead)}. {_whether_it_works(progress)}"
        )
    return [points("The recall so far", said)] if said else []


def _whether_it_works(progress: ProgressSection) -> str:
    found, basis = progress["effectiveness"], progress["effectiveness_basis"]
    if basis == "assumed":
        return "Its remedy is taken always to work: the claims do not show whether it does."
    if basis == "stated":
        return f"Its remedy is taken to prevent {share_with_interval(found)} of failures."
    claims = (
        f"{exact(progress['claims_remedied'])} of the "
        f"{wording.counted(progress['claims'] or 0, 'claim')} since it began were on remedied units"
    )
    lower, upper = found["interval"]
    if upper < 0:
        return f"Remedied units fail more often than the others: {claims}."
    if lower <= 0:
        most = wording.percent(upper, 2)
        return (
            f"The claims do not show that the remedy works: it prevents at most {most}; {claims}."
        )
    return f"The remedy prevents {share_with_interval(found)} of failures: {claims}."


def details(document: AssessDocument) -> list[Block]:
    if not (begun := [(row, row["progress"]) for row in document["recall"] if row["progress"]]):
        return []
    unit = document["time_unit"]
    span = duration(document["forecast"][-1]["horizon"], unit)

    def cells(row: RecallRow, progress: ProgressSection) -> dict[str, str]:
        began = progress["start_date"]
        found = {
            "Began": began or f"{duration(-progress['start'], unit, wording.number)} ago",
            "Units remedied so far": exact(round(progress["remedied"])),
            "Units in service, unremedied": exact(round(progress["unremedied"])),
            "Share remedied in the end": share_with_interval(progress["completion"]),
            f"Halfway there after ({wording.plural(unit)})": _half_time(progress),
            f"Remedies still to do, within {span}": amount(row["units_remedied"]),
            f"Failures that it averts within {span}": amount(row["failures_averted"]),
        }
        if row["harms_averted"]:
            found[f"Harms that it averts within {span}"] = amount(row["harms_averted"])
        if any(other["cost"] for other, _ in begun):
            cost = with_currency(
                "Cost of its remedies and of the claims to come", currency(document)
            )
            found[cost] = amount(row["cost"], money=True)
        return found

    columns = [cells(*pair) for pair in begun]
    header = ["Under way", *(wording.shortened(row["name"], 40) for row, _ in begun)]
    return [
        heading("The recall so far"),
        figure("progress"),
        table(header, [[label, *(own[label] for own in columns)] for label in columns[0]]),
        note(
            f"Intervals are at {wording.level(document['level'])}. Early counts hardly bound the "
            "share remedied in the end. Every forecast in this report takes the recall to go on."
        ),
    ]


def _half_time(progress: ProgressSection) -> str:
    found = progress["half_time"]
    said = wording.number(found["expected"], 2)
    if found["interval"][0] == found["interval"][1]:
        return said
    return wording.with_interval(said, wording.interval(found["interval"], wording.expected))


def progress_figure(document: AssessDocument) -> Figure:
    figure, (axes,) = style.panels(1.7)
    for i, (name, progress) in enumerate(_begun(document)):
        course, colour = progress["course"], style.SERIES[i % 6]
        lower, upper = course["band"]
        label = style.series_label(name)
        draw.line(axes, course["times"], course["shares"], label=label, color=colour)
        draw.band(axes, course["times"], (lower, upper), colour, interval_name(document))
    mark_freeze(axes)
    axes.set(ylabel="Share remedied", xmargin=0.0, ylim=(0, 1))
    style.as_percent(axes.yaxis)
    time_axis(axes, document, "")
    style.legend(figure)
    return figure
