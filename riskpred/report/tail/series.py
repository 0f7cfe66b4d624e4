"""The groups as the figures of a tail analysis show them."""

from dataclasses import dataclass

from riskpred.report import style
from riskpred.report.tail.words import MOST_GROUPS_SHOWN
from riskpred.results import wording
from riskpred.results.tail.diagnostics import GroupDiagnostics
from riskpred.results.tail.percentiles import GroupSection, TailDocument


@dataclass(frozen=True)
class GroupSeries:
    """A group, with the look that it has in every figure."""

    section: GroupSection
    diagnostics: GroupDiagnostics
    colour: str
    dashes: str
    label: str | None  # a group that is alone needs none


def group_series(document: TailDocument) -> list[GroupSeries]:
    sections = document["groups"][:MOST_GROUPS_SHOWN]
    return [
        GroupSeries(
            section,
            document["diagnostics"]["groups"][i],
            colour=style.SERIES[i % len(style.SERIES)],
            dashes=style.DASHES[i % 3],
            label=style.series_label(section["name"], 24) if len(sections) > 1 else None,
        )
        for i, section in enumerate(sections)
    ]


def value_label(document: TailDocument, what: str = "Value") -> str:
    return f"{what} ({wording.shortened(document['unit'], 20)})" if document["unit"] else what
