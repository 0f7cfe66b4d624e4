"""A recall under way: how far it has come, where it is heading, and whether its remedy works."""

from __future__ import annotations

from typing import TYPE_CHECKING

from riskpred.report import draw, style
from riskpred.report.blocks import Block, figure, heading, note, points, table
from riskpred.report.field.timeline import time_axis
from riskpred.report.field.words import share_with_interval
from riskpred.results import wording
from riskpred.results.field.assess import AssessDocument
from riskpred.results.field.decision import ProgressSection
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
            f"units, or {wording.percent(progress['share'], 2)} of those in service that it covers."
            f" In {duration(round(ahead['horizon'], 1), unit)} that is expected to be "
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
        f"{wording.counted(progress['claims'] or 0, 'claim')} since were on remedied units"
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
    if not (begun := _begun(document)):
        return []
    unit = document["time_unit"]

    def half_time(progress: ProgressSection) -> str:
        found = progress["half_time"]
        said = wording.number(found["expected"], 2)
        if found["interval"][0] == found["interval"][1]:
            return said
        ends = wording.interval(found["interval"], lambda x: wording.number(x, 2))
        return wording.with_interval(said, ends)

    header = ["Under way", "Since", "Remedied", "Unremedied", "In the end"]
    rows = [
        [
            wording.shortened(name, 40),
            x["start_date"] or f"{duration(-x['start'], unit, wording.number)} ago",
            exact(round(x["remedied"])),
            exact(round(x["unremedied"])),
            share_with_interval(x["completion"]),
            half_time(x),
        ]
        for name, x in begun
    ]
    return [
        heading("The recall so far"),
        figure("progress"),
        table([*header, f"Halfway in ({wording.plural(unit)})"], rows, words=2),
        note(
            f"Intervals are at {wording.level(document['level'])}. Early counts hardly bound the "
            "share remedied in the end. Every forecast in this report takes the recall to go on."
        ),
    ]


def progress_figure(document: AssessDocument) -> Figure:
    figure, (axes,) = style.panels(2.0)
    for i, (name, progress) in enumerate(_begun(document)):
        course, colour = progress["course"], style.SERIES[i % 6]
        lower, upper = course["band"]
        draw.band(axes, course["times"], (lower, upper), colour, name="Interval")
        label = style.series_label(name)
        draw.line(axes, course["times"], course["shares"], label=label, color=colour)
    axes.axvline(0, color=style.GREY, lw=0.8, ls=":")
    axes.set(ylabel="Share remedied", xmargin=0.0, ylim=(0, 1))
    style.as_percent(axes.yaxis)
    time_axis(axes, document)
    style.legend(figure)
    return figure
